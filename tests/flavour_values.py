"""Numbers for couplings with flavour indices, and a plain evaluation of the sympy expressions that hold them."""

from itertools import product

import numpy as np
import sympy
from sympy.matrices.expressions.matexpr import MatrixElement


def random_complex(draw, *shape):
    return draw.normal(size=shape) + 1j * draw.normal(size=shape)


def random_unitary(draw, size):
    return np.linalg.qr(random_complex(draw, size, size))[0]


def evaluated(value, point):
    """A number or an array. `point` has a number or an array for each name, and for each free index."""

    def of(part):
        return evaluated(part, point)

    if isinstance(value, sympy.MatrixSymbol):
        return np.reshape(point[value.name], (len(point[value.name]), -1))
    if isinstance(value, sympy.Symbol):
        return point[value.name]
    if isinstance(value, sympy.Identity):
        return np.eye(int(of(value.rows).real))
    if isinstance(value, sympy.ZeroMatrix):
        return np.zeros([int(size) for size in value.shape])
    if isinstance(value, sympy.MatMul):
        matrices = [of(part) for part in value.args if part.is_Matrix]
        scalar = np.prod([of(part) for part in value.args if not part.is_Matrix])
        return scalar * (np.linalg.multi_dot(matrices) if len(matrices) > 1 else matrices[0])
    if isinstance(value, sympy.FunctionMatrix):
        rows, columns = (range(int(size)) for size in value.shape)
        return np.array([[evaluated(value.lamda.expr, point | {"i1": i, "i2": j}) for j in columns] for i in rows])
    if isinstance(value, sympy.Sum):
        names = [index.name for index, _, _ in value.limits]
        choices = product(*(range(int(last) + 1) for _, _, last in value.limits))
        return sum(evaluated(value.function, point | dict(zip(names, each, strict=True))) for each in choices)
    if isinstance(value, sympy.Indexed):
        return point[value.base.name][tuple(map(of, value.indices))]
    if isinstance(value, MatrixElement):
        return of(value.parent)[int(of(value.i).real), int(of(value.j).real)]
    if value.is_Atom:
        return complex(value)
    operations = {
        sympy.Adjoint: lambda x: x.conj().T,
        sympy.Transpose: lambda x: x.T,
        sympy.Trace: np.trace,
        sympy.conjugate: np.conj,
        sympy.KroneckerDelta: lambda i, j: float(i == j),
        sympy.Add: lambda *terms: sum(terms),
        sympy.Mul: lambda *factors: np.prod(factors),
        sympy.Pow: pow,
    }
    return next(f for kind, f in operations.items() if isinstance(value, kind))(*map(of, value.args))
