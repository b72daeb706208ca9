"""The value of an expression with explicit Dirac matrices, and random vectors for momenta and free indices.

In six dimensions γ5 is made of the first four matrices for the BMHV scheme, and of all six where it anticommutes.
"""

import zlib
from functools import cache, reduce
from itertools import permutations

import numpy as np
from dirac_matrices import gammas, metric

from feynrules.notation.core.letters import bare, components


@cache
def vector(name, size):
    return np.random.default_rng(zlib.crc32(name.encode())).integers(-3, 4, size).astype(float)


@cache
def gamma5(size, scheme):
    used = gammas(size)[: 4 if scheme == "bmhv" else size]
    product = reduce(np.matmul, used)
    return product * 1j if len(used) == 4 else product


@cache
def epsilon(size):
    """With upper indices, and ε^0123 = 1, which tr(γ^μ γ^ν γ^ρ γ^σ γ5) = -4i ε^μνρσ needs."""
    tensor = np.zeros((size,) * 4)
    for order in permutations(range(4)):
        tensor[order] = np.linalg.det(np.eye(4)[list(order)])
    return tensor


def value(x, size, scheme=None):
    """An array with a row and a column index for each line. A scalar multiplies the unit matrix if `x` has no line."""
    total = 0
    for form, scalar in x.terms.items():
        factor = np.prod([_polynomial(base, size) ** exponent.whole for base, exponent in form.powers])
        summed = scalar.grouped(lambda atom: atom.head in ("g", "ghat") and not x.summed.isdisjoint(atom.args))
        for metrics, rest in summed.items():
            total = total + factor * _polynomial(rest, size) * _term(x, form, metrics, size, scheme)
    return total


def _polynomial(scalar, size):
    return sum(float(c) * np.prod([_atom(atom, size) ** k for atom, k in each]) for each, c in scalar.terms())


@cache
def _lower(letter, size):
    return sum(c * vector(name, size) for name, c in components(letter)) * _projector(letter, size)


def _projector(letter, size):
    return np.arange(size) >= (0 if letter == bare(letter) else 4)


@cache
def _atom(atom, size):
    if atom.head in ("g", "ghat"):
        a, b = atom.args
        return _lower("^" + a if atom.head == "ghat" else a, size) @ metric(size) @ _lower(b, size)
    return {"n": size, "eps": 4 - size, "i": 1j}.get(atom.head, vector(str(atom), 1)[0] + 0.5)


def _term(x, form, metrics, size, scheme):
    operands, slots, labels = [], {}, iter(range(52))

    def slot(letter, hat=False):
        """The label of an upper index, which this joins to whatever the letter stands for."""
        label, name = next(labels), bare(letter)
        mask = _projector("^" + name if hat else letter, size)
        if name not in x.summed:
            operands.extend([_lower(letter, size) * mask, [label]])
        elif name in slots:
            other, other_mask = slots.pop(name)
            operands.extend([metric(size) * mask * other_mask, [label, other]])
        else:
            slots[name] = label, mask
        return label

    for atom in (atom for atom, power in metrics for _ in range(power)):
        labelled = [slot(letter, atom.head == "ghat") for letter in atom.args]
        operands.extend([metric(size), labelled])
    for word in form.epsilons:
        labelled = list(map(slot, word))
        operands.extend([epsilon(size), labelled])
    five, unit, ends = gamma5(size, scheme), np.eye(2 ** (size // 2)), []
    chiral = {"g5": five, "L": (unit - five) / 2, "R": (unit + five) / 2}
    for word in [chain.word for chain in form.chains] or [()]:
        start = left = next(labels)
        pending = unit
        for letter in word:
            if letter in chiral:
                pending = pending @ chiral[letter]
            elif bare(letter) not in x.summed:
                pending = pending @ np.tensordot(_lower(letter, size), gammas(size), 1)
            else:
                index, right = slot(letter), next(labels)
                operands.extend([pending @ gammas(size), [index, left, right]])
                pending, left = unit, right
        operands.extend([pending, [left, (right := next(labels))]])
        ends += [start, right]
    assert not slots, "a summed index stands alone"
    return _contracted(list(zip(operands[::2], operands[1::2], strict=True)), ends)


def _contracted(tensors, ends):
    array, labels = tensors.pop()
    while tensors:
        at = min(range(len(tensors)), key=lambda at: len({*labels} ^ {*tensors[at][1]}))
        other, theirs = tensors.pop(at)
        kept = sorted({*labels} ^ {*theirs})
        array, labels = np.einsum(array, labels, other, theirs, kept), kept
    return np.einsum(array, labels, ends)


def agree(a, b):
    return np.allclose(a, b, rtol=0, atol=1e-9 * (1 + np.max(np.abs(a))))
