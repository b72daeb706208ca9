"""The values of the master integrals, with exp(ep EulerGamma) for each loop."""

from functools import cache

from feynrules.integrals.massless.reduction import Master
from feynrules.integrals.series import Series, gamma_series


@cache
def master_series(master: Master, order: int) -> Series:
    """Through ep^order if that much is known, else as far as it is known."""
    value = Series.of(1, order)
    for k, n in master.space.gammas:  # Σ k n is the number of loops, so the factors exp(k ep EulerGamma) are right
        value *= gamma_series(1, k, order) ** n
    assert not master.space.parent.loops
    return value
