"""Which sets of denominators give scaleless integrals."""

from functools import cache

from feynrules.integrals.massless.family import Parent, Sector
from feynrules.integrals.massless.momenta import is_scaleless


@cache
def vanishes(parent: Parent, sector: Sector) -> bool:
    return bool(parent.loops) and (
        sector.bit_count() <= parent.loops or is_scaleless(parent.lines(sector), parent.loops)
    )


@cache
def fatal_losses(parent: Parent, sector: Sector) -> list[Sector]:
    """The least sets of lines without which the sector vanishes, smallest first."""
    fatal: list[Sector] = []
    for lost in sorted((lost for lost in range(sector + 1) if not lost & ~sector), key=int.bit_count):
        if all(smaller & ~lost for smaller in fatal) and vanishes(parent, sector ^ lost):
            fatal.append(lost)
    return fatal
