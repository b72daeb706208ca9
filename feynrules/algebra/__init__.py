"""Lorentz tensors and Dirac matrices in d dimensions, with FLINT polynomials as coefficients."""
