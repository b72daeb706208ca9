"""Explicit Dirac matrices with integer entries (real and imaginary parts), for checks that share no code with ours."""

from functools import cache, reduce

import numpy as np

_X, _Y, _Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.array([[1, 0], [0, -1]])


@cache
def gammas(dimension):
    """γ^0 … γ^(dimension-1) for the metric (+, -, -, …) and an even dimension."""
    half = dimension // 2
    euclidean = [
        reduce(np.kron, [_Z] * site + [pauli] + [np.eye(2)] * (half - site - 1))
        for site in range(half)
        for pauli in (_X, _Y)
    ]
    return np.array([euclidean[0]] + [1j * matrix for matrix in euclidean[1:]])


def metric(dimension):
    return np.diag([1] + [-1] * (dimension - 1))


def slashed(vector):
    return np.einsum("m,mn,nij->ij", vector, metric(len(vector)), gammas(len(vector)))
