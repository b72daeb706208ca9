"""Matrix notation, turned into written indices. As a matrix, an adjoint field is Φ^a T^a.

Factors are multiplied as matrices inside tr(...), and between an antifundamental and a fundamental field. A field with
two indices has its row first, and its conjugate has them exchanged.
"""

import re
from collections.abc import Iterator, Mapping, Sequence

from feynrules.errors import InputError
from feynrules.groups.representations import ADJOINT, ANTIFUNDAMENTAL, FUNDAMENTAL, REAL_COPIES, Representation
from feynrules.groups.tensors import Group
from feynrules.lagrangian.products import IMPLICIT, Factor, Product
from feynrules.model.particles import Particle

Fields = Mapping[str, Particle]
_LETTERS: Mapping[Representation, str] = {ANTIFUNDAMENTAL: "<", ADJOINT: "a", FUNDAMENTAL: ">", REAL_COPIES: "."}


def doublet_groups(field: Particle, groups: Sequence[Group]) -> list[str]:
    su2 = {group.name for group in groups if group.kind == "SU" and group.size == 2}
    return [group for group, representation in field.representations if group in su2 and representation != ADJOINT]


def indices_of(factor: Factor, fields: Fields) -> tuple[str, ...]:
    """One index for each index space of a field."""
    spaces = [group for group, _ in fields[factor.name].representations]
    if factor.indices and len(factor.indices) != len(spaces):
        wanted = f"the indices [{', '.join(spaces)}]" if spaces else "no index"
        raise InputError(f"{factor.name.rstrip('~')} takes {wanted}")
    return factor.indices or (IMPLICIT,) * len(spaces)


class _Chain:
    """The factors of one product, to which indices are added."""

    def __init__(self, product: Product, fields: Fields, groups: Sequence[Group]) -> None:
        self.factors, self._fields, self._groups = list(product.factors), fields, groups

    def open_spaces(self, position: int) -> dict[str, Representation]:
        factor = self.factors[position]
        if not factor.is_field:
            return {}
        field = self._fields[factor.name]
        turned = doublet_groups(field, self._groups) if factor.with_epsilon else ()
        return {
            group: representation.dual if group in turned else representation
            for (group, representation), index in zip(
                field.representations, indices_of(factor, self._fields), strict=True
            )
            if index == IMPLICIT
        }

    def letters(self, group: Group) -> str:
        """For each factor: "<" a row, ">" a column, "a" an adjoint field, "T" a generator, "." anything else."""
        return "".join(
            "T" if self._is_generator(factor, group) else _LETTERS[self.open_spaces(k).get(group.name, REAL_COPIES)]
            for k, factor in enumerate(self.factors)
        )

    def _is_generator(self, factor: Factor, group: Group) -> bool:
        if not _has_one_index(factor) or group.kind == "flavour" or (factor.name == "sigma" and group.size != 2):
            return False
        return all(
            space == group.name
            for other in self.factors
            if other.is_field
            for (space, _), index in zip(self._fields[other.name].representations, other.indices, strict=False)
            if index == factor.indices[0]
        )

    def attach(self, position: int, group: str, index: str) -> None:
        factor = self.factors[position]
        spaces = zip(self._fields[factor.name].representations, indices_of(factor, self._fields), strict=True)
        self.factors[position] = factor._replace(indices=tuple(index if s == group else i for (s, _), i in spaces))

    def as_matrix(self, position: int, group: str, row: str, column: str) -> None:
        factor = self.factors[position]
        if factor.is_field:
            self.attach(position, group, f"adjoint {row}")
            self.factors.append(Factor("T", (f"adjoint {row}", row, column), is_field=False))
        else:
            self.factors[position] = factor._replace(indices=(*factor.indices, row, column))

    def rows_and_columns(self, position: int) -> tuple[str, ...]:
        factor = self.factors[position]
        is_transposed = self._fields[factor.name].is_anti != factor.with_epsilon
        return tuple(self.open_spaces(position))[:: -1 if is_transposed else 1]


def _has_one_index(factor: Factor) -> bool:
    return not factor.is_field and factor.name in ("T", "sigma") and len(factor.indices) == 1


def _links(group: str, positions: Sequence[int]) -> list[str]:
    """Names that no formula can hold."""
    return [f"matrix {group} {position}" for position in positions]


def traced(product: Product, fields: Fields, groups: Sequence[Group]) -> Product:
    chain = _Chain(product, fields, groups)
    positions = [k for k, factor in enumerate(chain.factors) if chain.open_spaces(k) or _has_one_index(factor)]
    adjoint = [group for group in groups if positions and {chain.letters(group)[k] for k in positions} <= {"a", "T"}]
    links = _links("trace", positions)
    ends = list(zip(positions, links, links[1:] + links[:1], strict=True))
    if len(adjoint) == 1:
        for position, row, column in ends:
            chain.as_matrix(position, adjoint[0].name, row, column)
    elif positions and all(_is_complex_matrix(chain.open_spaces(k)) for k in positions):
        for position, row, column in ends:
            for group, index in zip(chain.rows_and_columns(position), (row, column), strict=True):
                chain.attach(position, group, index)
    else:
        raise InputError("tr takes adjoint fields of one group, or complex fields with two indices; write the indices")
    return product._replace(factors=tuple(chain.factors))


def _is_complex_matrix(spaces: Mapping[str, Representation]) -> bool:
    return len(spaces) == 2 and not any(representation.is_real for representation in spaces.values())


def sandwiched(product: Product, fields: Fields, groups: Sequence[Group]) -> Product:
    """With indices on each row × matrices × column."""
    chain = _Chain(product, fields, groups)
    found = [(group.name, positions) for group in groups for positions in _sandwiches(chain.letters(group), group)]
    for position, factor in enumerate(chain.factors):
        if _has_one_index(factor) and sum(position in positions for _, positions in found) != 1:
            raise InputError(
                f"{factor.name} with one index must stand between a conjugate field and a field that have just one "
                f"group to offer it; write {factor.name}[a,i,j]"
            )
    for group, (first, *matrices, last) in found:
        links = _links(group, [*matrices, last])
        chain.attach(first, group, links[0])
        chain.attach(last, group, links[-1])
        for position, row, column in zip(matrices, links, links[1:], strict=False):
            chain.as_matrix(position, group, row, column)
    return product._replace(factors=tuple(chain.factors))


def _sandwiches(letters: str, group: Group) -> Iterator[list[int]]:
    if re.search(r">aa[<>]|<aa<", letters.replace(".", "")):
        raise InputError(f"its adjoint fields of {group.name} may or may not be matrices; write the indices")
    for match in re.finditer(r"<\.*(?:[aT]\.*)+>", letters):
        yield [position for position in range(*match.span()) if letters[position] != "."]
