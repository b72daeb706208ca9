"""Reading masses, Yukawa terms and potentials: a formula becomes a sum of products of fields."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from functools import reduce
from itertools import count, pairwise

import sympy

from feynrules.errors import InputError, Refusal, suggestion
from feynrules.groups.tensors import Group
from feynrules.lagrangian.matrices import doublet_groups, traced
from feynrules.lagrangian.products import Factor, Product, Sum, dagger, enclosed, negative, times
from feynrules.model.model import Parameter
from feynrules.model.particles import Particle
from feynrules.text import parsing
from feynrules.text.syntax import Node, excerpt, parse_tree

MAX_PRODUCTS = 20_000  # formed while the formulas of one model are multiplied out

_TENSORS = {"T": "T", "sigma": "sigma", "tau": "sigma", "f": "f", "d": "d", "eps": "eps", "epsilon": "eps"}
_FUNCTIONS = ("sqrt", "tr", "Tr", "tilde", "bar", "conj", "conjugate", "dagger")
_UNDERSTOOD = ("T", "C", "sigma2", "sigma_2", "tau2", "tau_2", "eps", "epsilon")
_END_OF_SENTENCE = re.compile(r"[.,;]$")
_FOREIGN = {
    "∂": "the kinetic terms are understood, and no other term may have a derivative",
    "=": "write only the right-hand side",
    "\\": "a formula is plain text, not LaTeX",
}
_LEFT, _RIGHT = Product(projector="L"), Product(projector="R")
_BUILT_IN: Mapping[str, Sum] = {
    **{name: [_LEFT] for name in ("PL", "P_L")},
    **{name: [_RIGHT] for name in ("PR", "P_R")},
    **{name: [_RIGHT, *negative([_LEFT])] for name in ("g5", "gamma5", "gamma_5")},
    **{name: [Product(value)] for name, value in {**parsing.CONSTANTS, "i": sympy.I}.items()},
}


class FormulaReader:
    """Reads one formula after another. `fields` has particles and antiparticles; `constants` do not run."""

    def __init__(
        self,
        fields: Mapping[str, Particle],
        groups: Sequence[Group],
        constants: Collection[sympy.Symbol],
        parameters: Collection[Parameter],
    ) -> None:
        self._text = ""
        self._fields, self._groups, self._constants = fields, groups, set(constants)
        self._complex = [parameter.symbol for parameter in parameters if parameter.is_complex]
        self._declared = {name: [Product(factors=(Factor(name),))] for name in fields if not fields[name].is_anti}
        self._declared |= {s.name: [Product(s)] for s in (*constants, *(parameter.symbol for parameter in parameters))}
        self._names = {**_BUILT_IN, **self._derived_names(), **self._declared}
        self._fresh = count()
        self._budget = MAX_PRODUCTS

    def _derived_names(self) -> dict[str, Sum]:
        names = {}
        for name, field in self._fields.items():
            names[f"{name}bar"] = [Product(factors=(Factor(field.anti),))]
            if field.kind == "fermion":
                names |= {f"{name}_{side}": [Product(factors=(Factor(name),), projector=side)] for side in "LR"}
            if doublet_groups(field, self._groups):
                names[f"{name}tilde"] = [Product(factors=(Factor(field.anti, with_epsilon=True),))]
        return names

    def terms(self, text: str) -> tuple[Node, ...]:
        """Begins a formula, whose terms are then to be expanded."""
        self._text = _END_OF_SENTENCE.sub("", unicodedata.normalize("NFD", text))  # NFD makes ū a u and a bar
        for character, advice in _FOREIGN.items():
            if character in self._text:
                raise InputError(f"unexpected character {character!r}: {advice}")
        tree = parse_tree(self._text, set(_FUNCTIONS) - self._names.keys(), self._names)
        return tree.args if tree.kind == "sum" else (tree,)

    def dagger(self, products: Sum) -> Sum:
        return dagger(products, self._fields, self._complex)

    def expand(self, node: Node) -> Sum:
        match node.kind:
            case "number":
                return [Product(parsing.number(node.text))]
            case "name":
                return self._name(node)
            case "sum":
                return self._sum(node)
            case "product":
                return self._product(node)
            case "neg":
                return negative(self.expand(node.args[0]))
            case "inverse":
                return [Product(parsing.power(self._number(node.args[0]), sympy.S.NegativeOne))]
            case "factorial":
                return [Product(parsing.factorial(self._number(node.args[0])))]
            case "group":
                return self._enclosed(self.expand(node.args[0]))
            case "power":
                return self._power(*node.args)
            case "indexed":
                return self._indexed(node)
            case "dagger":
                return self._conjugate(node)
            case "call" if len(node.args) == 1:
                return self._call(node.text, node.args[0])
        advice = {"call": "takes one argument", "abs": "needs an even power", "hc": "must be added to other terms"}
        raise InputError(f"{self._quote(node)} {advice[node.kind]}")

    def source(self, node: Node) -> str:
        return unicodedata.normalize("NFC", self._text[node.start : node.end])

    def _quote(self, node: Node) -> str:
        return excerpt(self.source(node))

    def _name(self, node: Node) -> Sum:
        if node.text not in self._names:
            hint = suggestion(node.text, list(self._declared)[::-1])
            if node.text in _UNDERSTOOD:
                hint = "; a transpose, C and the ε = iσ₂ between two doublets are understood, so leave them out"
            raise InputError(f"{self._quote(node)} is neither in [fields] nor in [parameters]{hint}")
        return [
            product._replace(factors=tuple(field._replace(written=next(self._fresh)) for field in product.factors))
            for product in self._names[node.text]
        ]

    def _number(self, node: Node) -> sympy.Expr:
        value = _as_number(self.expand(node))
        if value is None:
            raise InputError(f"{self._quote(node)} stands where only numbers and parameters can")
        return value

    def _single_field(self, products: Sum) -> Particle | None:
        if len(products) == 1 and len(products[0].factors) == 1 and products[0].fields:
            return self._fields[products[0].fields[0].name]
        return None

    def _call(self, function: str, argument: Node) -> Sum:
        if function == "sqrt":
            return [Product(parsing.power(self._number(argument), sympy.S.Half))]
        products = self.expand(argument)
        if function in ("tr", "Tr"):
            return self._enclosed([traced(product, self._fields, self._groups) for product in products])
        if function != "tilde":
            return self._enclosed(self.dagger(products))
        field = self._single_field(products)
        if field is None or products[0].fields[0].with_epsilon or not doublet_groups(field, self._groups):
            raise InputError(f"a tilde is iσ₂ times the conjugate of an SU(2) doublet; {self._quote(argument)} is none")
        (product,) = self.dagger(products)
        return [product._replace(factors=(product.fields[0]._replace(with_epsilon=True),))]

    def _conjugate(self, node: Node) -> Sum:
        (inner,) = node.args
        products = self.expand(inner)
        while inner.kind == "group":
            (inner,) = inner.args
        field = self._single_field(products)
        if inner.kind == "dagger" and field and field.kind == "scalar" and doublet_groups(field, self._groups):
            raise InputError(f"{self._quote(node)} is conjugated twice; for iσ₂ times the conjugate write tilde(...)")
        return self.dagger(products)

    def _product(self, node: Node) -> Sum:
        factors = [self.expand(factor) for factor in node.args]
        for (left, right), value in zip(pairwise(node.args), map(_as_number, factors[1:]), strict=True):
            between = self._text[left.end : right.start]
            if left.kind == "name" and between[:1] in ("*", "∗") and between[1:2].isspace():
                raise InputError(
                    f"the star after {self._quote(left)} may be a product or a conjugate; "
                    "write a space before it, or † for the conjugate"
                )
            if left.kind == "inverse" and not between and value is not None and value.free_symbols <= self._constants:
                raise InputError(f"{self._quote(right)} may or may not be in the denominator; add parentheses")
        return reduce(self._times, factors)

    def _sum(self, node: Node) -> Sum:
        total: Sum = []
        start = 0
        for term in node.args:
            if (sign := conjugate_sign(term)) and len(total) > start:
                conjugate = self.dagger(total[start:])
                total += conjugate if sign > 0 else negative(conjugate)
                start = len(total)
            else:
                total += self.expand(term)
        self._spend(len(total))
        value = _as_number(total)
        return total if value is None else [Product(parsing.bounded(value))]

    def _spend(self, products: int) -> None:
        self._budget -= products
        if self._budget < 0:
            raise Refusal(f"the terms multiply out to more than the limit of {MAX_PRODUCTS:,} products")

    def _times(self, first: Sum, second: Sum) -> Sum:
        self._spend(max(1, len(first) * len(second)))
        return times(first, second)

    def _enclosed(self, products: Sum) -> Sum:
        scope = next(self._fresh)
        return [enclosed(product, scope) for product in products]

    def _power(self, base: Node, exponent: Node) -> Sum:
        def copy() -> Sum:  # expanded anew each time, so that each has its own scopes and summed indices
            if base.kind != "abs":
                return self.expand(base)
            left, right = (self._enclosed(self.expand(base.args[0])) for _ in range(2))
            return self._enclosed(self._times(self.dagger(left), right))

        result = copy()
        barred = exponent.kind == "dagger"
        field = self._single_field(result)
        if field and field.kind == "fermion" and (exponent.args[0] if barred else exponent).text in ("c", "C"):
            return result if barred else self.dagger(result)  # in a bilinear ψᶜ takes the place of ψ̄
        power = self._number(exponent) / (2 if base.kind == "abs" else 1)
        if base.kind == "abs" and not power.is_Integer:
            raise InputError(f"{self._quote(base)} needs an even power")
        if power.is_Rational and power.q <= 2 and (value := _as_number(result)) is not None:
            return [Product(parsing.power(value, power))]
        if not (power.is_Integer and power >= 0):
            raise InputError(f"the power of {self._quote(base)} must be a whole number, and not negative")
        for _ in range(power - 1):
            result = self._times(result, copy())
        return self._enclosed(result) if power else [Product()]

    def _indexed(self, node: Node) -> Sum:
        base, indices = node.args[0], tuple(index.text for index in node.args[1:])
        if base.kind == "name" and base.text in _TENSORS and base.text not in self._fields:
            name = _TENSORS[base.text]
            return [Product(sympy.Integer(2 if name == "sigma" else 1), (Factor(name, indices, is_field=False),))]
        products = self.expand(base)
        if any(not self._single_field([product]) or product.fields[0].indices for product in products):
            raise InputError(f"{self._quote(node)}: only a field, T, sigma, f, d or eps takes indices")
        return [product._replace(factors=(product.fields[0]._replace(indices=indices),)) for product in products]


def conjugate_sign(term: Node) -> int:
    """1 for "+ h.c.", -1 for "- h.c.", and 0 for any other term."""
    if term.kind == "neg":
        return -conjugate_sign(term.args[0])
    return int(term.kind == "hc")


def _as_number(products: Sum) -> sympy.Expr | None:
    if not all(product.is_number for product in products):
        return None
    return sympy.Add(*(product.coefficient for product in products))
