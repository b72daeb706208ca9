"""Contraction of a network of tensors, two at a time, in an order that keeps few indices open."""

from collections.abc import Callable, Iterable
from itertools import combinations, product
from math import prod
from typing import NamedTuple

from feynrules.algebra.dirac import Clifford
from feynrules.algebra.tensor import (
    SCALAR,
    Poly,
    Space,
    SpinorChain,
    Structure,
    Tensor,
    Word,
    accumulate,
    expand_index,
    free_indices,
    monomial,
    multiply,
    nonzero,
    size,
    times_metric,
)
from feynrules.errors import Refusal

_TRACE_EARLY = 3  # a trace with up to this many open indices is smaller as a tensor than as words
LINK = -(1 << 20)  # indices summed between two open chains are LINK, LINK + 1, ... in a result


class _Node(NamedTuple):
    tensor: Tensor
    lorentz: frozenset[int]
    spinor: frozenset[int]
    size: int
    has_chains: bool


class _Metrics:
    """A tensor without chains, as the ring in which `Clifford` works when indices are open."""

    __slots__ = ("terms",)

    def __init__(self, terms: Tensor) -> None:
        self.terms = terms

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: "_Metrics") -> "_Metrics":
        terms = dict(self.terms)
        for structure, value in other.terms.items():
            accumulate(terms, structure, value)
        return _Metrics(nonzero(terms))

    def __sub__(self, other: "_Metrics") -> "_Metrics":
        return self + _Metrics({structure: -value for structure, value in other.terms.items()})

    def __mul__(self, other: "_Metrics") -> "_Metrics":
        terms: Tensor = {}
        for ((first, _), a), ((second, _), b) in product(self.terms.items(), other.terms.items()):
            accumulate(terms, (tuple(sorted(first + second)), ()), a * b)
        return _Metrics(terms)


class Network:
    """Contracts tensors of one Space, and remembers the traces that it has done.

    The γ5-odd part of a trace is an ε tensor. With `drop_gamma5` the caller vouches that it cannot contribute;
    otherwise meeting one is refused. `prune` may drop from any coefficient the terms that will integrate to zero.
    """

    def __init__(self, space: Space, *, drop_gamma5: bool = False, prune: Callable[[Poly], Poly] | None = None) -> None:
        self.space, self._drop_gamma5, self._prune = space, drop_gamma5, prune
        self._closed = Clifford(space.dot, space.d, space.one)
        self._open = Clifford(
            lambda a, b: _Metrics(monomial(space, [(a, b)], (), space.one)),
            _Metrics({SCALAR: space.d}),
            _Metrics({SCALAR: space.one}),
        )

    def contract(self, tensors: Iterable[Tensor]) -> Tensor:
        """The product in its normal form: basis vectors only, no trace left, and open chains with increasing words.

        An open chain runs from its smaller spinor index, on the left, to its larger one.
        """
        nodes = []
        for tensor in tensors:
            if not (tensor := self._tidy(tensor)):
                return {}
            nodes.append(_node(tensor))
        while len(nodes) > 1:
            i, j = min(combinations(range(len(nodes)), 2), key=lambda at: _cost(nodes[at[0]], nodes[at[1]]))
            a, b = nodes.pop(j).tensor, nodes.pop(i).tensor
            if _has_trace(a) and _has_trace(b):
                a = self._take_traces(a)
            if not (tensor := self._tidy(multiply(self.space, a, b))):
                return {}
            nodes.append(_node(tensor))
        return self._normal_form(self._take_traces(nodes[0].tensor)) if nodes else {SCALAR: self.space.one}

    def _tidy(self, tensor: Tensor) -> Tensor:
        if tensor and _has_trace(tensor) and len(free_indices(tensor)[0]) <= _TRACE_EARLY:
            tensor = self._take_traces(tensor)
        # A sum of momenta is kept as one letter until the basis gives fewer structures.
        carried: dict[int, set[int]] = {}
        for pairs, _ in tensor:
            for index, letter in pairs:
                if letter >= 0:
                    carried.setdefault(index, set()).add(letter)
        for index, letters in carried.items():
            if len(letters) > sum(map(any, zip(*(self.space.vectors[letter] for letter in letters), strict=True))):
                tensor = expand_index(self.space, tensor, index)
        if self._prune:
            tensor = nonzero({structure: self._prune(value) for structure, value in tensor.items()})
        return tensor

    def _take_traces(self, tensor: Tensor) -> Tensor:
        while tensor and _has_trace(tensor):
            self._check_gamma5(tensor)
            result: Tensor = {}
            for (pairs, chains), value in tensor.items():
                at = next((i for i, chain in enumerate(chains) if not chain[0]), None)
                if at is None:
                    accumulate(result, (pairs, chains), value)
                    continue
                _, _, word, projector = chains[at]
                rest = chains[:at] + chains[at + 1 :]
                for (metrics, _), factor in self._trace(word).items():
                    factor = factor / 2 if projector else factor
                    if rest:
                        for structure, small in monomial(self.space, pairs + metrics, rest, factor).items():
                            accumulate(result, structure, value * small)
                    else:
                        accumulate(result, (tuple(sorted(pairs + metrics)), ()), value * factor)
            tensor = nonzero(result)
        return tensor

    def _trace(self, word: Word) -> Tensor:
        if any(letter < 0 and word.count(letter) == 1 for letter in word):
            return self._open.trace(word).terms
        return {SCALAR: self._closed.trace(word)}

    def _check_gamma5(self, tensor: Tensor) -> None:
        if self._drop_gamma5:
            return
        odd: Tensor = {}
        for (pairs, chains), value in tensor.items():
            for i, (left, _, word, projector) in enumerate(chains):
                if projector and not left and len(word) >= 4:
                    structure = (pairs, (*chains[:i], (0, 0, word, "5"), *chains[i + 1 :]))
                    accumulate(odd, structure, value if projector == "R" else -value)
        if nonzero(odd):
            raise Refusal(
                "a closed fermion loop has a trace with one γ5 that can contribute here, and that is ambiguous with "
                "an anticommuting γ5; take the diagram's amplitude() to the calculator and choose the BMHV or Larin "
                "scheme"
            )

    def _normal_form(self, tensor: Tensor) -> Tensor:
        if tensor and next(iter(tensor))[1]:
            # Ordering first keeps the words short when their sums of momenta are written out.
            tensor = self.order_words(self._expand_words(self.order_words(tensor)))
        for index in free_indices(tensor)[0] if tensor else ():
            tensor = expand_index(self.space, tensor, index)
        return tensor

    def order_words(self, tensor: Tensor) -> Tensor:
        """Brings the words of open chains into increasing order. The chains keep their direction."""
        result: Tensor = {}
        while tensor:
            again: Tensor = {}
            for (pairs, chains), value in tensor.items():
                chains = _name_links(chains)
                at = next((i for i, chain in enumerate(chains) if sorted(set(chain[2])) != list(chain[2])), None)
                if at is None:
                    accumulate(result, (pairs, chains), value)
                    continue
                left, right, word, projector = chains[at]
                for ordered, metrics in self._open.ordered(word).items():
                    changed = (*chains[:at], (left, right, ordered, projector), *chains[at + 1 :])
                    for (more, _), factor in metrics.terms.items():
                        part: Tensor = {(pairs, changed): factor}
                        for pair in more:
                            part = times_metric(self.space, part, *pair)
                        for structure, small in part.items():
                            accumulate(again, structure, value * small)
            tensor = nonzero(again)
        return nonzero(result)

    def _expand_words(self, tensor: Tensor) -> Tensor:
        def expanded(chain: SpinorChain) -> list[tuple[int, SpinorChain]]:
            choices = [
                [(letter, 1)] if letter < 0 else [term for term in enumerate(self.space.vectors[letter]) if term[1]]
                for letter in chain[2]
            ]
            return [
                (prod(c for _, c in choice), (chain[0], chain[1], tuple(letter for letter, _ in choice), chain[3]))
                for choice in product(*choices)
            ]

        result: Tensor = {}
        for (pairs, chains), value in tensor.items():
            for choice in product(*map(expanded, chains)):
                structure: Structure = (pairs, tuple(chain for _, chain in choice))
                accumulate(result, structure, value * prod(c for c, _ in choice))
        return nonzero(result)


def _node(tensor: Tensor) -> _Node:
    return _Node(tensor, *free_indices(tensor), size(tensor), bool(next(iter(tensor))[1]))


def _cost(a: _Node, b: _Node) -> tuple[int, int, int]:
    """Fermion lines are put together first, then the bosonic parts, and only then do the two meet."""
    if a.spinor & b.spinor:
        return 0, 0, a.size * b.size
    if not a.lorentz & b.lorentz:
        return 3, len(a.lorentz) + len(b.lorentz), a.size * b.size
    return 1 + (a.has_chains or b.has_chains), len(a.lorentz ^ b.lorentz), a.size * b.size


def _has_trace(tensor: Tensor) -> bool:
    chains = next(iter(tensor))[1]
    return bool(chains) and not chains[0][0]


def _name_links(chains: tuple[SpinorChain, ...]) -> tuple[SpinorChain, ...]:
    """Gives the indices that join two chains their standard names, in the order in which they appear."""
    if len(chains) < 2:
        return chains
    letters = [letter for chain in chains for letter in chain[2]]
    summed = [letter for letter in dict.fromkeys(letters) if letter < 0 and letters.count(letter) == 2]
    names = {letter: LINK + i for i, letter in enumerate(summed)}
    return tuple((left, right, tuple(names.get(x, x) for x in word), side) for left, right, word, side in chains)
