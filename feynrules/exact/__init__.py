"""Exact arithmetic on FLINT: polynomials, rational functions and Laurent series, and the way to and from sympy."""
