"""Colour factors as text: sums of products such as `I/2 f(a,b,c) tr(a,b,c)`. An index that occurs twice is summed."""

import re
from collections import Counter
from itertools import count

import sympy

from feynrules.colour.combination import Product
from feynrules.colour.indices import EPSILONS, SLOTS, check, matrix_product, slots, trace
from feynrules.colour.printing import with_NA
from feynrules.colour.reduction import MAX_TENSORS, reduce
from feynrules.colour.tensors import Colour, ColourTensor, Group
from feynrules.errors import InputError, Refusal
from feynrules.parsing import bounded, parse_expression, power
from feynrules.syntax import Node, excerpt, parse_tree

MAX_PRODUCTS = 2000  # once the brackets are multiplied out
MAX_N = 10**6

_FUNCTIONS = (*SLOTS, *EPSILONS, "tr", "Tr", "TR")
_SYMBOLS = {  # each is a quotient of two closed factors
    "NA": ("adelta(a,a)", "1"),
    "NR": ("tr(1)", "1"),
    "CA": ("f(a,b,c)^2", "adelta(a,a)"),
    "CF": ("tr(a,a)", "tr(1)"),
    "TF": ("tr(a,a)", "adelta(a,a)"),
    "d33": ("d(a,b,c)^2", "adelta(a,a)"),
    "dRR": ("dR(a,b,c,e)^2", "adelta(a,a)"),
    "dRA": ("dR(a,b,c,e) dA(a,b,c,e)", "adelta(a,a)"),
    "dAA": ("dA(a,b,c,e)^2", "adelta(a,a)"),
}

Written = tuple[tuple[str, tuple[str, ...]], ...]  # a product of (function, names of its indices)
Sum = dict[Written, sympy.Expr]


def parse_group(text: str | None, name: str = "colour") -> Group:
    """The group "SU(3)", "su3", "SU(N)" or "SU(Nc)"; None or "simple" is any simple group."""
    plain = "simple" if text is None else "".join(text.split())
    if plain.lower() == "simple":
        return Group(name, "simple")
    match = re.fullmatch(r"(?i:su)_?(?:\((\w+)\)|([0-9]+|N))", plain, re.ASCII)
    if not match or not re.fullmatch(r"[0-9]+|[NnM]\w{0,20}", size := match[1] or match[2]) or size in _SYMBOLS:
        raise InputError(
            f"unknown group {excerpt(text or '')}; write SU(3) or SU(N), or name none for CA, CF and TF of any group"
        )
    if not size.isdigit():
        return Group(name, "SU", sympy.Symbol(size))
    if len(size) > 20 or not 2 <= int(size) <= MAX_N:
        raise InputError(f"the N of SU(N) must be from 2 to {MAX_N:,}, not {excerpt(size, 20)}")
    return Group(name, "SU", sympy.Integer(size))


def colour(text: str, group: str | Group | None = None) -> sympy.Expr:
    """The value of a colour factor. Tensors with open indices are sympy functions of the indices' names.

    >>> colour("tr(a,b,a,b)", "SU(3)")
    -2/3
    >>> colour("f(a,i,j) f(b,j,k) f(c,k,i)")
    CA*f(a, b, c)/2
    """
    space = group if isinstance(group, Group) else parse_group(group)
    legs, terms = parse_colour(text, space)
    total: dict[Colour, sympy.Expr] = {}
    for coefficient, tensors in terms:
        for key, value in reduce(tensors, [space]).items():
            total[key] = total.get(key, 0) + coefficient * value
    return with_NA(sympy.Add(*(sympy.expand(_tidy(value) * _to_sympy(key, legs)) for key, value in total.items())))


def _tidy(value: sympy.Expr) -> sympy.Expr:
    divides_by_sum = any(p.base.is_Add and p.exp.is_negative for p in value.atoms(sympy.Pow))
    return sympy.cancel(value) if divides_by_sum else value


def _to_sympy(key: Colour, legs: list[str]) -> sympy.Expr:
    names, factors = dict(enumerate(legs, 1)), []
    for _, kind, indices in key:
        for index, slot in zip(indices, slots((kind, indices)), strict=True):
            if index not in names:
                spare = (f"{'b' if slot == 'a' else 'k'}{n}" for n in count(1))
                names[index] = next(name for name in spare if name not in names.values())
        factors.append(sympy.Function(kind)(*(sympy.Symbol(names[index]) for index in indices)))
    return sympy.Mul(*factors)


def parse_colour(text: str, group: Group) -> tuple[list[str], list[tuple[sympy.Expr, Colour]]]:
    """The names of the open indices, which become 1, 2, …, and the terms as (coefficient, tensors)."""
    text = re.sub(r"\b(tr|Tr|TR)\s*\(\s*\)", r"\1(1)", text)
    products = _Reader(text, group).value(parse_tree(text, {*_FUNCTIONS, "sqrt"}))
    terms, signatures = [], []
    for written, coefficient in products.items():
        uses = _uses(written)
        for name, times in uses.items():
            if times > 2:
                raise InputError(
                    f"the colour index {excerpt(name)} occurs {times} times, but a summed one occurs twice"
                )
        legs = sorted(name for name, times in uses.items() if times == 1)
        tensors = _tensors(written, legs, group.name)
        kinds = {i: s for _, kind, ids in tensors for i, s in zip(ids, slots((kind, ids)), strict=True)}
        signatures.append([(name, kinds[n]) for n, name in enumerate(legs, 1)])
        terms.append((bounded(coefficient), tensors))
    for signature in signatures:
        if differing := set(signature) ^ set(signatures[0]):
            raise InputError(f"the open index {excerpt(min(differing)[0])} is not the same in every term of the sum")
    return [name for name, _ in signatures[0]], terms


def _uses(written: Written) -> Counter[str]:
    return Counter(name for _, names in written for name in names)


def _without_deltas(written: Written, legs: list[str]) -> Written:
    """A `delta` takes its kind and its direction from its neighbours. A lone one is fundamental if named i to n."""
    for n, (kind, names) in enumerate(written):
        if kind == "delta" and names[0] != names[1] and not set(names) <= set(legs):
            old, new = names if names[0] not in legs else names[::-1]
            rest = written[:n] + written[n + 1 :]
            return _without_deltas(tuple((k, tuple(new if x == old else x for x in xs)) for k, xs in rest), legs)
    return tuple(
        ("adelta" if kind == "delta" and names[0][0] not in "ijklmn" else kind, names) for kind, names in written
    )


def _tensors(written: Written, legs: list[str], group: str) -> Colour:
    written = _without_deltas(written, legs)
    summed = [name for name in _uses(written) if name not in legs]
    numbers = {name: -n for n, name in enumerate(summed, 1)} | {name: n for n, name in enumerate(legs, 1)}
    product: Product = ()
    free = -len(summed) - 1
    for kind, names in written:
        indices = tuple(numbers[name] for name in names)
        if kind == "tr":
            product += trace(indices, free)
        elif kind == "T":
            product += matrix_product(indices[:-2], indices[-2], indices[-1], free)
        else:
            product += ((kind, indices),)
        free -= len(indices) + 1
    quoted = {number: excerpt(name) for name, number in numbers.items()}
    check(product, quoted.__getitem__)
    return tuple(ColourTensor(group, kind, indices) for kind, indices in product)


class _Reader:
    def __init__(self, text: str, group: Group) -> None:
        self.text, self.group, self.copies = text, group, count()

    def quote(self, node: Node) -> str:
        return excerpt(self.text[node.start : node.end])

    def value(self, node: Node) -> Sum:
        match node.kind:
            case "call" if node.text != "sqrt":
                return {(self.tensor(node),): sympy.S.One}
            case "sum":
                total: Sum = {}
                for arg in node.args:
                    for written, coefficient in self.value(arg).items():
                        total[written] = total.get(written, 0) + coefficient
                    _limit(len(total), 0)
                return total
            case "product":
                if "/ " in node.text and any(self.is_number_after_division(node, n) for n in range(len(node.args))):
                    raise InputError(f"{self.quote(node)} can be read in two ways; add a '*' or parentheses")
                return _multiply([self.value(arg) for arg in node.args])
            case "neg":
                return {written: -coefficient for written, coefficient in self.value(node.args[0]).items()}
            case "inverse":
                return self.power(node, sympy.S.NegativeOne)
            case "power":
                exponent = self.value(node.args[1])
                if list(exponent) != [()] or not exponent[()].is_Rational:
                    raise InputError(f"the exponent in {self.quote(node)} must be a number")
                return self.power(node, exponent[()])
            case "group":
                return self.value(node.args[0])
        return {(): self.scalar(node)}

    def is_number_after_division(self, node: Node, n: int) -> bool:
        """1/2 f(a,b,c) can only mean one thing, since nothing is divided by a tensor; 1/2 N can mean two."""
        return node.text[max(n - 1, 0) : n + 1] == "/ " and list(self.value(node.args[n])) == [()]

    def scalar(self, node: Node) -> sympy.Expr:
        if node.kind == "name" and node.text in _FUNCTIONS:
            raise InputError(f"{node.text} needs its indices in round brackets, as in f(a,b,c)")
        if node.kind == "name" and self.text.startswith("(", node.end) and node.text not in (*_SYMBOLS, "I", "i", "N"):
            raise InputError(f"unknown colour tensor {excerpt(node.text)}; choose from f, d, T, tr, delta, dR, dA, eps")
        source = self.text[node.start : node.end]
        names = {"i": sympy.I, **dict.fromkeys(_SYMBOLS, sympy.S.One)}
        for name in _SYMBOLS.keys() & set(re.findall(r"[A-Za-z]\w*", source)):
            above, below = (reduce(parse_colour(part, self.group)[1][0][1], [self.group]) for part in _SYMBOLS[name])
            names[name] = sympy.expand(sympy.cancel(above.get((), 0) / below[()]))
        if (size := self.group.size) is not None:
            names |= {"N": size, str(size): size}
        return parse_expression(source, names)

    def tensor(self, node: Node) -> tuple[str, tuple[str, ...]]:
        kind = "tr" if node.text.lower() == "tr" else node.text
        if kind == "tr" and [(arg.kind, arg.text) for arg in node.args] == [("number", "1")]:
            return kind, ()
        if any(arg.kind != "name" for arg in node.args):
            raise InputError(f"the indices in {self.quote(node)} must be names, such as a or b1")
        if kind in SLOTS and (len(node.args) < 3 if kind == "T" else len(node.args) != len(SLOTS[kind])):
            raise InputError(f"{kind} takes {len(SLOTS[kind])} indices, but {self.quote(node)} has {len(node.args)}")
        _limit(0, len(node.args))
        return kind, tuple(arg.text for arg in node.args)

    def power(self, node: Node, exponent: sympy.Expr) -> Sum:
        base = self.value(node.args[0])
        if list(base) == [()]:
            return {(): power(sympy.expand(bounded(base[()])), exponent)}
        if not (exponent.is_Integer and exponent > 0):
            raise InputError(f"{self.quote(node)} holds a tensor, so it can only be raised to a positive whole power")
        _limit(0, exponent)
        return _multiply([{self.copy(w): c for w, c in base.items()} for _ in range(exponent)])

    def copy(self, written: Written) -> Written:
        """The product with summed indices of its own."""
        uses, mark = _uses(written), f"'{next(self.copies)}"
        return tuple((kind, tuple(x + mark if uses[x] == 2 else x for x in names)) for kind, names in written)


def _multiply(factors: list[Sum]) -> Sum:
    result: Sum = {(): sympy.S.One}
    for factor in factors:
        _limit(len(result) * len(factor), max(map(len, result)) + max(map(len, factor)))
        previous, result = result, {}
        for left, first in previous.items():
            for right, second in factor.items():
                result[left + right] = bounded(result.get(left + right, 0) + first * second)
    return result


def _limit(products: int, tensors: int) -> None:
    if products > MAX_PRODUCTS:
        raise Refusal(f"a colour factor may multiply out to at most {MAX_PRODUCTS} products")
    if tensors > MAX_TENSORS:
        raise Refusal(f"a colour factor may have at most {MAX_TENSORS} tensors")
