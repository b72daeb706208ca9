"""Massless propagator integrals through three loops.

Momenta are Euclidean, p² = 1, and each loop has the measure exp(ep EulerGamma) d^dk/π^(d/2).
"""

from feynrules.integrals.massless.command import integral
from feynrules.integrals.massless.family import Family
from feynrules.integrals.massless.integrand import Integrand
from feynrules.integrals.massless.table import Table

__all__ = ["Family", "Integrand", "Table", "integral"]
