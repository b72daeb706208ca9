"""Which sets of denominators give scaleless integrals."""

from functools import lru_cache
from itertools import combinations

from feynrules.integrals.ibp.family import Parent, Sector
from feynrules.integrals.ibp.momenta import is_scaleless


@lru_cache(maxsize=2048)  # more than the sectors of all parents
def vanishes(parent: Parent, sector: Sector) -> bool:
    return bool(parent.loops) and (
        sector.bit_count() <= parent.loops or is_scaleless(parent.lines(sector), parent.loops)
    )


@lru_cache(maxsize=4096)  # every sector, for `most` 1 and 2
def fatal_losses(parent: Parent, sector: Sector, most: int) -> list[Sector]:
    """The least sets of up to `most` lines without which the sector vanishes, smallest first."""
    lines = [1 << i for i in range(sector.bit_length()) if sector >> i & 1]
    fatal: list[Sector] = []
    for lost in (sum(chosen) for count in range(most + 1) for chosen in combinations(lines, count)):
        if all(smaller & ~lost for smaller in fatal) and vanishes(parent, sector ^ lost):
            fatal.append(lost)
    return fatal
