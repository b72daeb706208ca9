"""Expressions as text in the notation, which reads back in. `Layout` is what all printed forms share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import cache
from itertools import starmap
from typing import Generic, TypeVar

from flint import fmpq

from feynrules.notation.core.letters import HAT, bare, mark, square_of
from feynrules.notation.core.powers import Linear, Powers
from feynrules.notation.core.scalars import MINUS_ONE, Atom, Monomial, Scalar
from feynrules.notation.core.terms import Chain, Form, Terms

_FIRST = {"i": 0, "pi": 1, "mu": 2, "n": 3, "eps": 3, "g": 6, "ghat": 7}  # the order of factors; 5 for all others


Printed = TypeVar("Printed")  # text, or typeset mathematics


class _Ranks(dict[tuple[Atom, int], int]):
    """The place of each factor in a product. Sorting a long sum's factors by a dict calls no Python function."""

    def __missing__(self, factor: tuple[Atom, int]) -> int:
        return self.setdefault(factor, _FIRST.get(factor[0].head, 5))


class Layout(ABC, Generic[Printed]):
    """A layout writes one fraction for each structure, with the factors that its terms share in front of their sum."""

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self.factor: Callable[[Atom, int], Printed] = cache(self._factor)
        self._number = cache(self.number)
        self._rank = _Ranks().__getitem__

    @abstractmethod
    def number(self, digits: str) -> Printed: ...

    @abstractmethod
    def atom(self, atom: Atom) -> Printed: ...

    @abstractmethod
    def power(self, base: Printed, exponent: Printed, simple: bool) -> Printed: ...

    @abstractmethod
    def structure(self, form: Form) -> list[Printed]: ...

    @abstractmethod
    def group(self, inside: Printed) -> Printed: ...

    @abstractmethod
    def fraction(self, top: list[Printed], bottom: list[Printed], structure: list[Printed]) -> Printed: ...

    @abstractmethod
    def joined(self, terms: Iterable[tuple[bool, Printed]]) -> Printed:
        """Write a sum. Each term comes without its sign, after a flag that says whether it is negative."""

    def sum(self) -> Printed:
        terms = []
        for form, value in sorted(self.terms.items(), key=lambda term: _place(term[0])):
            terms += self._monomials(value) if form == Form() else [self._term(form, value)]
        return self.joined(terms)

    def polynomial(self, value: Scalar) -> Printed:
        terms = self._monomials(value)
        first = next((at for at, (negative, _) in enumerate(terms) if not negative), 0)
        return self.joined([*terms[first : first + 1], *terms[:first], *terms[first + 1 :]])

    def linear(self, value: Linear) -> Printed:
        parts = [(value.constant, ()), (value.slope, ((Atom("eps"), 1),))]
        return self.joined(self._product(size, self._factors(monomial), [], []) for size, monomial in parts if size)

    def _monomials(self, value: Scalar) -> list[tuple[bool, Printed]]:
        return [self._product(number, self._factors(monomial), [], []) for monomial, number in value.terms()]

    def _factor(self, atom: Atom, power: int) -> Printed:
        return self.atom(atom) if power == 1 else self.power(self.atom(atom), self._number(str(power)), True)

    def _factors(self, monomial: Monomial) -> list[Printed]:
        return list(starmap(self.factor, sorted(monomial, key=self._rank)))

    def _product(
        self, number: fmpq, top: list[Printed], bottom: list[Printed], structure: list[Printed]
    ) -> tuple[bool, Printed]:
        above, _, below = str(number).partition("/")
        is_negative, above = above[0] == "-", above.lstrip("-")
        if above != "1":
            top = [self._number(above), *top]
        if below:
            bottom = [self._number(below), *bottom]
        return is_negative, self.fraction(top, bottom, structure)

    def _term(self, form: Form, value: Scalar) -> tuple[bool, Printed]:
        shared = value.poly.term_content()
        rest = value.poly / shared
        size = fmpq(0)
        for each in rest.coeffs():
            size = size.gcd(each)
        size = size if rest.leading_coefficient() > 0 else -size
        ((monomial, _),) = Scalar(value.ring, shared).terms()
        top, bottom = self._factors(monomial), list[Printed]()
        for base, exponent in readable(form.powers):
            is_below = exponent.constant < 0 and not exponent.slope
            (bottom if is_below else top).append(self._raised(base, exponent * -1 if is_below else exponent))
        if len(rest) > 1:
            top.append(self.group(self.polynomial(Scalar(value.ring, rest / size))))
        return self._product(size, top, bottom, self.structure(form))

    def _raised(self, base: Scalar, exponent: Linear) -> Printed:
        if base.atom and exponent.whole is not None:
            return self.factor(base.atom, exponent.whole)
        is_plain = base.atom or (base.number or 0) > 0
        text = (
            self.atom(base.atom)
            if base.atom
            else self.polynomial(base)
            if is_plain
            else self.group(self.polynomial(base))
        )
        simple = exponent.whole is not None or exponent == Linear.of(0, 1)
        return text if exponent.whole == 1 else self.power(text, self.linear(exponent), simple)


def _place(form: Form) -> tuple:
    return [(ends, -len(word), word) for ends, word in form.chains], form.epsilons, form.powers


def readable(powers: Powers) -> list[tuple[Scalar, Linear]]:
    """With (-g[p,p])^x for (-1)^x g[p,p]^x, and whole powers apart from those in eps."""
    result, phase = [], Linear.of(0)
    for base, exponent in sorted(
        powers, key=lambda power: _FIRST.get(power[0].atom.head, 5) if power[0].atom else 9 * len(power[0].atoms)
    ):
        if base == MINUS_ONE:
            phase += exponent
        elif exponent.slope:
            slope = Linear.of(0, exponent.slope)
            turned = square_of(base) and MINUS_ONE in dict(powers)
            result += [(base, exponent - slope), (-base if turned else base, slope)]
            phase -= slope if turned else 0
        else:
            result.append((base, exponent))
    return [(base, exponent) for base, exponent in [(MINUS_ONE, phase), *result] if exponent]


class Text(Layout[str]):
    def number(self, digits: str) -> str:
        return digits

    def group(self, inside: str) -> str:
        return f"({inside})"

    def fraction(self, top: list[str], bottom: list[str], structure: list[str]) -> str:
        text = " ".join(top + structure) or "1"
        if not bottom:
            return text
        return f"{text}/{bottom[0] if len(bottom) == 1 else self.group(' '.join(bottom))}"

    def joined(self, terms: Iterable[tuple[bool, str]]) -> str:
        text = "".join(f" - {term}" if negative else f" + {term}" for negative, term in terms)
        return "0" if not text else text[3:] if text[1] == "+" else "-" + text[3:]

    def atom(self, atom: Atom) -> str:
        head, args = atom
        if head in ("gam", "log"):
            return f"{head}[{self.linear(args[0]) if head == 'gam' else self.polynomial(args[0])}]"
        return head if not args or atom == ("elog", ("p",)) else f"{head}[{','.join(map(str, args))}]"

    def _factor(self, atom: Atom, power: int) -> str:
        return "mu^1" if (atom.head, power) == ("mu", 1) else super()._factor(atom, power)  # mu alone is an index

    def power(self, base: str, exponent: str, simple: bool) -> str:
        return f"{base}^{exponent if simple else self.group(exponent)}"

    def structure(self, form: Form) -> list[str]:
        return [*(f"e[{','.join(word)}]" for word in form.epsilons), *map(self._chain, form.chains)]

    def _chain(self, chain: Chain) -> str:
        text = ".".join(map(self._letter, chain.word)) or "J"
        return f"({chain.ends[0]}|{text}|{chain.ends[1]})" if chain.ends else "d[g]" if text == "g" else text

    def _letter(self, letter: str) -> str:
        return f"hat[{bare(letter)}]" if mark(letter) == HAT else letter if letter.isidentifier() else f"({letter})"
