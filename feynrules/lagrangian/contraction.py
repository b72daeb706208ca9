"""Contracting the colour and flavour indices of a product of fields.

An index that is written must occur twice. The others are contracted in the innermost parentheses in which all of
them can be: with δ's; with the ε of SU(N), its indices in the order in which the fields are written; for one
adjoint field, with T, or between two doublets with ε T. Where that leaves a choice, every reading is returned.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, permutations, product
from typing import NamedTuple

from feynrules.errors import InputError
from feynrules.groups.representations import ADJOINT, ANTIFUNDAMENTAL, FUNDAMENTAL, Representation
from feynrules.groups.tensors import Colour, ColourTensor, Group
from feynrules.lagrangian.matrices import doublet_groups, indices_of, sandwiched
from feynrules.lagrangian.products import IMPLICIT, NAMED, Factor, Product
from feynrules.model.particles import Particle

# What each index of a tensor is contracted with.
_PARTNERS: Mapping[str, tuple[Representation, ...]] = {
    "T": (ADJOINT, ANTIFUNDAMENTAL, FUNDAMENTAL),
    "sigma": (ADJOINT, ANTIFUNDAMENTAL, FUNDAMENTAL),
    "f": (ADJOINT,) * 3,
    "d": (ADJOINT,) * 3,
}


class _ColourIndex(NamedTuple):
    """An index that waits for its partner. `number` is a leg, or negative between two tensors."""

    group: Group
    representation: Representation
    number: int
    scopes: tuple[int, ...] = ()
    written: int = 0


def contractions(term: Product, fields: Mapping[str, Particle], groups: Sequence[Group]) -> Iterator[Colour]:
    """The colour tensor of each reading of the product; there is at least one."""
    by_name = {group.name: group for group in groups}
    written: dict[str, list[_ColourIndex]] = defaultdict(list)
    implicit: dict[Group, list[_ColourIndex]] = defaultdict(list)
    term, summed, explicit = sandwiched(term, fields, groups), count(-1, -1), list[ColourTensor]()
    for leg, factor in enumerate(term.fields, 1):
        field = fields[factor.name]
        for (group, representation), index in zip(field.representations, indices_of(factor, fields), strict=True):
            if index == NAMED:
                continue
            slot = _ColourIndex(by_name[group], representation, leg, factor.scopes, factor.written)
            if factor.with_epsilon and group in doublet_groups(field, groups):
                explicit.append(ColourTensor(group, _epsilon(slot), (number := next(summed), leg)))
                slot = slot._replace(representation=representation.dual, number=number)
            (implicit[slot.group] if index == IMPLICIT else written[index]).append(slot)
    explicit += _explicit(written, term.tensors, summed)
    choices = [list(_implicit(group, slots, summed)) for group, slots in implicit.items()]
    return (sum(choice, tuple(explicit)) for choice in product(*choices))


def _explicit(
    written: dict[str, list[_ColourIndex]], tensors: Sequence[Factor], summed: Iterator[int]
) -> Iterator[ColourTensor]:
    uses = [index for index, slots in written.items() for _ in slots] + [i for t in tensors for i in t.indices]
    for index in uses:
        if uses.count(index) != 2:
            raise InputError(f"the index {_shown(index)} must occur twice, not {uses.count(index)} times")
    waiting = {index: slots[0] for index, slots in written.items() if len(slots) == 1}
    for index, slots in written.items():
        if len(slots) == 2:
            _check_partner(index, slots[0], slots[1].group, slots[1].representation.dual)
            yield _delta(*slots)
    pending = list(tensors)
    while pending:  # a tensor learns its group from a neighbour
        tensor = next((tensor for tensor in pending if waiting.keys() & tensor.indices), None)
        if tensor is None:
            raise InputError(f"{pending[0].name} shares no index with a field")
        pending.remove(tensor)
        neighbour = next(waiting[index] for index in tensor.indices if index in waiting)
        kind, partners = _signature(tensor, neighbour)
        for index, partner in zip(tensor.indices, partners, strict=True):
            if index in waiting:
                _check_partner(index, waiting[index], neighbour.group, partner)
            else:
                waiting[index] = _ColourIndex(neighbour.group, partner.dual, next(summed))
        yield ColourTensor(neighbour.group.name, kind, tuple(waiting[index].number for index in tensor.indices))


def _shown(index: str) -> str:
    return repr(index.split()[0])


def _signature(tensor: Factor, neighbour: _ColourIndex) -> tuple[str, tuple[Representation, ...]]:
    group = neighbour.group
    if group.kind == "flavour":
        raise InputError(f"{tensor.name} cannot carry the index that counts copies")
    if tensor.name == "sigma" and group.size != 2:
        raise InputError(f"sigma belongs to SU(2); for {group.name} write T")
    if tensor.name != "eps":
        kind, partners = tensor.name.replace("sigma", "T"), _PARTNERS[tensor.name]
    elif group.size is None or not group.size.is_Integer or neighbour.representation == ADJOINT:
        raise InputError("eps needs fundamental indices of SU(N) with a number for N; for adjoint indices write f")
    else:
        kind, partners = _epsilon(neighbour), (neighbour.representation,) * int(group.size)
    if len(tensor.indices) != len(partners):
        raise InputError(f"{tensor.name} of {group.name} takes {len(partners)} indices")
    return kind, partners


def _check_partner(index: str, slot: _ColourIndex, group: Group, wanted: Representation) -> None:
    if slot.group != group:
        raise InputError(
            f"it is not gauge invariant: the index {_shown(index)} joins {slot.group.name} to {group.name}"
        )
    if slot.representation != wanted and group.kind != "flavour":
        raise InputError(
            f"it is not gauge invariant: the index {_shown(index)} of {group.name} is {slot.representation} "
            f"where it must be {wanted}"
        )


def _epsilon(slot: _ColourIndex) -> str:
    return "eps" if slot.representation == FUNDAMENTAL else "epsbar"


def _delta(first: _ColourIndex, second: _ColourIndex) -> ColourTensor:
    return first.representation.dual.delta(first.group.name, first.number, second.number)


def _implicit(group: Group, slots: list[_ColourIndex], summed: Iterator[int]) -> Iterator[Colour]:
    slots = sorted(slots, key=lambda slot: slot.written)
    # Scopes are numbered as they close, so inner ones come first.
    stages: list[list[Colour]] = []
    for scope in sorted({scope for slot in slots for scope in slot.scopes}):
        if ways := _closures(group, [slot for slot in slots if scope in slot.scopes], summed):
            stages.append(ways)
            slots = [slot for slot in slots if scope not in slot.scopes]
    stages.append(_closures(group, slots, summed))
    if not stages[-1]:
        raise InputError(_why_open(group, slots))
    return (sum(choice, ()) for choice in product(*stages))


def _closures(group: Group, slots: list[_ColourIndex], summed: Iterator[int]) -> list[Colour]:
    """The usual ways to contract all these indices."""
    up = [slot for slot in slots if slot.representation == FUNDAMENTAL]
    down = [slot for slot in slots if slot.representation == ANTIFUNDAMENTAL]
    real = [slot for slot in slots if slot not in up + down]
    if group.kind == "flavour":
        return _pairings(slots)
    if not real and len(up) == len(down):
        return [tuple(map(_delta, down, order)) for order in permutations(up)]
    if group.size == len(slots) and slots in (up, down):
        return [(ColourTensor(group.name, _epsilon(slots[0]), tuple(slot.number for slot in slots)),)]
    if len(real) == len(up) == len(down) == 1:
        return [(ColourTensor(group.name, "T", (real[0].number, down[0].number, up[0].number)),)]
    if group.size == 2 and len(real) == 1 and len(slots) == 3:  # ε T is symmetric
        (first, second), link = up or down, next(summed)
        ends = (link, second.number) if up else (second.number, link)
        generator = ColourTensor(group.name, "T", (real[0].number, *ends))
        return [(ColourTensor(group.name, _epsilon(first), (first.number, link)), generator)]
    return _pairings(slots) if slots == real and (len(real) == 2 or group.size in (2, 3)) else []


def _pairings(slots: list[_ColourIndex]) -> list[Colour]:
    """All products of δ's; only those that join each field to a conjugate one, if there are any."""
    if len(slots) % 2:
        return []
    matchings = [[(0, 1)]] if len(slots) == 2 else [[(0, 1), (2, 3)], [(0, 2), (1, 3)], [(0, 3), (1, 2)]]
    pairs = [[(slots[a], slots[b]) for a, b in matching] for matching in matchings] if slots else [[]]
    unitary = [way for way in pairs if all(a.representation.dual == b.representation for a, b in way)]
    return [tuple(_delta(a, b) for a, b in way) for way in unitary or pairs]


def _why_open(group: Group, slots: list[_ColourIndex]) -> str:
    if group.kind == "flavour":
        advice = "if the coupling carries it, name it, as in Y Q~.p H d.r"
        return f"an index that counts {group.size} copies is left without a partner; {advice}"
    kinds = [slot.representation for slot in slots]
    excess = kinds.count(FUNDAMENTAL) - kinds.count(ANTIFUNDAMENTAL)
    modulus = int(group.size) if group.size is not None and group.size.is_Integer else 0
    if len(slots) == 1 or (excess % modulus if modulus else excess):
        return f"it is not gauge invariant: {' × '.join(map(str, kinds))} of {group.name} holds no singlet"
    return f"its indices of {group.name} can be contracted in several ways; add parentheses or tr, or write the indices"
