"""Colour tensors as explicit arrays, and random products of them: the independent side of the colour tests."""

import random
from functools import cache
from itertools import combinations, permutations

import numpy as np
import sympy

from feynrules.groups.tensors import ColourTensor


def unitary(size):
    """Gell-Mann's matrices over 2."""
    unit = np.eye(size)
    generators = []
    for i, j in combinations(range(size), 2):
        step = np.outer(unit[i], unit[j])
        generators += [(step + step.T) / 2, (step - step.T) / 2j]
    for k in range(1, size):
        generators.append(np.diag([1] * k + [-k] + [0] * (size - k - 1)) / np.sqrt(2 * k * (k + 1)))
    return np.array(generators, dtype=complex)


def orthogonal(size):
    unit = np.eye(size)
    steps = [np.outer(unit[i], unit[j]) for i, j in combinations(range(size), 2)]
    return np.array([1j * (step - step.T) for step in steps])


def highest(*factors):
    """The irreducible part with the largest Casimir in a product of representations."""
    total = factors[0]
    for factor in factors[1:]:
        one, other = np.eye(len(total[0])), np.eye(len(factor[0]))
        total = np.array([np.kron(a, other) + np.kron(one, b) for a, b in zip(total, factor, strict=True)])
    values, vectors = np.linalg.eigh(np.einsum("aij,ajk->ik", total, total))
    top = vectors[:, values > values[-1] - 1e-8]
    return top.conj().T @ total @ top


REPRESENTATIONS = {
    "SU(2)": lambda: unitary(2),
    "SU(3)": lambda: unitary(3),
    "SU(4)": lambda: unitary(4),
    "SO(5)": lambda: orthogonal(5),
    "spin 1": lambda: highest(unitary(2), unitary(2)),
    "spin 3/2": lambda: highest(unitary(2), unitary(2), unitary(2)),
    "sextet": lambda: highest(unitary(3), unitary(3)),
    # The 15 of SU(3) holds the adjoint twice in R ⊗ R̄: d^abc T^b T^c is no multiple of T^a.
    "15": lambda: highest(unitary(3), unitary(3), -unitary(3).conj()),
}


def einsum(*operands):
    return np.einsum(*operands, optimize=("greedy", 1e8))


@cache
def arrays(name):
    generators = REPRESENTATIONS[name]()
    count, size, _ = generators.shape
    index = np.trace(generators[0] @ generators[0]).real
    three = einsum("aij,bjk,cki->abc", generators, generators, generators)
    f = (three - three.transpose(1, 0, 2)) / (1j * index)

    def symmetrised(matrices):
        four = einsum("aij,bjk,ckl,dli->abcd", *[matrices] * 4)
        return sum(four.transpose(order) for order in permutations(range(4))) / 24

    found = {"T": generators, "f": f, "d": (three + three.transpose(1, 0, 2)) / index}
    found |= {"delta": np.eye(size), "adelta": np.eye(count), "dR": symmetrised(generators), "dA": symmetrised(-1j * f)}
    if size <= 4:
        epsilon = np.zeros((size,) * size)
        for order in permutations(range(size)):
            epsilon[order] = np.linalg.det(np.eye(size)[list(order)])
        found["eps"] = found["epsbar"] = epsilon
    return found


@cache
def invariants(name):
    """The value of each symbol, from its definition in the manual."""
    x = arrays(name)
    count, size, _ = x["T"].shape
    values = {"NA": count, "NR": size, "N": size, "CA": np.sum(x["f"] ** 2) / count}
    values["CF"] = einsum("aij,aji", x["T"], x["T"]) / size
    values["TF"] = np.trace(x["T"][0] @ x["T"][0])
    for symbol, left, right in ("d33", "d", "d"), ("dRR", "dR", "dR"), ("dRA", "dR", "dA"), ("dAA", "dA", "dA"):
        values[symbol] = np.sum(x[left] * x[right]) / count
    overlap = einsum("abxy,cxy,abc", x["dR"], x["d"], x["d"])
    values["dR3"] = overlap / count / values["d33"] if abs(values["d33"]) > 1e-9 else 0
    return {sympy.Symbol(symbol): sympy.Float(np.real(value)) for symbol, value in values.items()}


def explicit(tensors, name):
    """The product as an array over its open indices, in their order."""
    indices = [index for tensor in tensors for index in tensor.indices]
    number = {index: n for n, index in enumerate(sorted(set(indices)))}
    operands = [x for t in tensors for x in (arrays(name)[t.kind], [number[index] for index in t.indices])]
    return einsum(*operands, [n for index, n in number.items() if indices.count(index) == 1]) if tensors else 1


def explicit_sum(result, name):
    return sum(complex(value.xreplace(invariants(name))) * explicit(key, name) for key, value in result.items())


def random_product(seed, legs, vertices, extra=(), group="G"):
    """Random wiring of `vertices` T and f, and the `extra` (kind, slots), with open indices of the kinds `legs`."""
    draw = random.Random(seed)
    for attempt in range(10_000):
        quarks = draw.randint(0, vertices)
        shapes = [("T", "aij")] * quarks + [("f", "aaa")] * (vertices - quarks) + list(extra)
        free = {
            kind: [(n, s) for n, (_, slots) in enumerate(shapes) for s, x in enumerate(slots) if x == kind]
            for kind in "aij"
        }
        if any(len(free[kind]) < legs.count(kind) for kind in "aij"):
            continue
        for places in free.values():
            draw.shuffle(places)
        number = {free[kind].pop(): leg for leg, kind in enumerate(legs, 1)}
        pairs = [*zip(free["i"], free["j"], strict=True), *zip(free["a"][::2], free["a"][1::2], strict=True)]
        joined = [frozenset((first[0], second[0])) for first, second in pairs]
        if attempt < 300 and (any(len(pair) == 1 for pair in joined) or len(set(joined)) < len(joined) - seed % 2):
            continue  # tadpoles and bubbles are too easy to be the common case
        number |= {place: -n for n, pair in enumerate(pairs, 1) for place in pair}
        return tuple(
            ColourTensor(group, kind, tuple(number[n, s] for s in range(len(slots))))
            for n, (kind, slots) in enumerate(shapes)
        )
    raise ValueError("no such product")
