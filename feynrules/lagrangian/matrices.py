"""Matrix notation, turned into written indices. As a matrix, an adjoint field is Φ^a T^a.

Factors are multiplied as matrices between an antifundamental and a fundamental field, and in traces.py. A field with
two indices has its row first, and its conjugate has them exchanged.
"""

import re
from collections.abc import Iterator, Mapping, Sequence

from feynrules.errors import InputError
from feynrules.groups.representations import ADJOINT, ANTIFUNDAMENTAL, FUNDAMENTAL, REAL_COPIES, Representation
from feynrules.groups.tensors import Group
from feynrules.lagrangian.products import IMPLICIT, NAMED, Factor, Product
from feynrules.model.particles import Particle

Fields = Mapping[str, Particle]
_LETTERS: Mapping[Representation, str] = {ANTIFUNDAMENTAL: "<", ADJOINT: "a", FUNDAMENTAL: ">", REAL_COPIES: "."}


def doublet_groups(field: Particle, groups: Sequence[Group]) -> list[str]:
    su2 = {group.name for group in groups if group.kind == "SU" and group.size == 2}
    return [group for group, representation in field.representations if group in su2 and representation != ADJOINT]


def indices_of(factor: Factor, fields: Fields) -> tuple[str, ...]:
    """One index for each index space of a field."""
    spaces = [group for group, _ in fields[factor.name].representations]
    spaces = spaces[: len(spaces) - len(factor.copies)]
    if factor.indices and len(factor.indices) not in (len(spaces), len(spaces) + len(factor.copies)):
        wanted = f"the indices [{', '.join(spaces)}]" if spaces else "no index"
        raise InputError(f"{factor.name.rstrip('~')} takes {wanted}")
    return (factor.indices[: len(spaces)] or (IMPLICIT,) * len(spaces)) + (NAMED,) * len(factor.copies)


class MatrixChain:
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
        if not has_one_index(factor) or group.kind == "flavour" or (factor.name == "sigma" and group.size != 2):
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
        return tuple(self.open_spaces(position))[:: -1 if self.is_transposed(position) else 1]

    def is_transposed(self, position: int) -> bool:
        factor = self.factors[position]
        return self._fields[factor.name].is_anti != factor.with_epsilon


def has_one_index(factor: Factor) -> bool:
    return not factor.is_field and factor.name in ("T", "sigma") and len(factor.indices) == 1


def _links(group: str, positions: Sequence[int]) -> list[str]:
    """Names that no formula can hold."""
    return [f"matrix {group} {position}" for position in positions]


def sandwiched(product: Product, fields: Fields, groups: Sequence[Group]) -> Product:
    """With indices on each row × matrices × column."""
    chain = MatrixChain(product, fields, groups)
    found = [(group.name, positions) for group in groups for positions in _sandwiches(chain.letters(group), group)]
    for position, factor in enumerate(chain.factors):
        if has_one_index(factor) and sum(position in positions for _, positions in found) != 1:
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
