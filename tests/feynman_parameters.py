"""One-loop integrals by brute force, sharing nothing with the library: Feynman parameters on a deformed contour."""

import numpy as np

PAIRS = {3: [(0, 1), (1, 2), (0, 2)], 4: [(0, 1), (1, 2), (2, 3), (0, 3), (0, 2), (1, 3)]}


def parameter_integral(arguments, power, nodes, strength=1.0):
    """∫ dx δ(1 - Σ x) (F - i0)^(-power), with x_i turned by exp(-i κ (S x)_i), which makes Im F negative."""
    count = 3 if len(arguments) == 6 else 4
    values = [complex(argument) for argument in arguments]
    masses = values[-count:]
    matrix = np.diag(masses)
    for (i, j), invariant in zip(PAIRS[count], values, strict=False):
        matrix[i, j] = matrix[j, i] = (masses[i] + masses[j] - invariant) / 2
    kappa = strength / np.abs(matrix).max()

    # The variables are y_i = ln(x_i/x_last), on a grid that thins out far away.
    grid, step = np.linspace(-2.6, 2.6, nodes, retstep=True)
    axis, widths = 3 * np.sinh(grid), 3 * np.cosh(grid) * step
    inner = np.stack(np.meshgrid(*[np.arange(nodes)] * (count - 2), indexing="ij"), -1).reshape(-1, count - 2)
    total = 0
    for outer, width in zip(axis, widths, strict=True):
        x = np.exp(np.column_stack([np.full(len(inner), outer), axis[inner], np.zeros(len(inner))]))
        x /= x.sum(1, keepdims=True)
        gradient = x @ matrix.real
        z = x * np.exp(-1j * kappa * gradient)
        slopes = (matrix.real - gradient[:, :, None]) * x[:, None, :]
        jacobian = np.linalg.det(np.eye(count - 1) - 1j * kappa * (slopes[:, :-1, :-1] - slopes[:, -1:, :-1]))
        f = ((z @ matrix) * z).sum(1)
        integrand = z.prod(1) * z.sum(1) ** (2 * power - count) * np.exp(-power * np.log(f)) * jacobian
        total += width * (integrand * widths[inner].prod(1)).sum()
    return total
