"""Small random theories as explicit matrices, and the many ways to spell one as a model.

A theory has left-handed Weyl fermions ψ_i and real scalars φ_a under U(1) × SU(2), and some multiplets come in two
copies. With φ_0 = 1, so that masses and cubic terms are included,

    -L = (Y^a_ij φ_a ψ_i ψ_j/2 + h.c.) + λ_abcd φ_a φ_b φ_c φ_d/4!

A spelling declares fields, and knows each of their components as a combination of the ψ or φ. It has a term for every
invariant. Nothing here uses the engine.
"""

import random
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations_with_replacement, permutations, product

import numpy as np

EPSILON = np.array([[0, 1], [-1, 0]])
SPINS = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]]) / 2
HALF = Fraction(1, 2)

# (kind, charge, doublet): each list has Yukawa couplings, and fields that mix with each other or with conjugates
FAMILIES = [
    [("real", 0, 0), ("weyl", 0, 0), ("weyl", 0, 0), ("real", 0, 0)],
    [("complex", 0, 0), ("weyl", 1, 0), ("weyl", -1, 0), ("weyl", 1, 0)],
    [("complex", HALF, 1), ("weyl", -HALF, 1), ("weyl", 0, 0), ("complex", -HALF, 1)],
    [("complex", 0, 1), ("weyl", 0, 1), ("weyl", 0, 0), ("weyl", 0, 1)],
    [("complex", 1, 0), ("weyl", -1, 0), ("weyl", 0, 0), ("weyl", 1, 0), ("real", 0, 0)],
    [("real", 0, 0), ("weyl", HALF, 1), ("weyl", -HALF, 1), ("weyl", HALF, 1)],
    [("complex", HALF, 1), ("weyl", -HALF, 1), ("weyl", 1, 0), ("weyl", HALF, 1), ("weyl", 0, 0)],
]


@dataclass(frozen=True)
class Multiplet:
    """`form[i, c]` is the component i of the copy c, as a vector over the ψ or φ. `doublet` is -1 for a conjugate."""

    kind: str
    charge: Fraction
    doublet: int
    form: np.ndarray
    text: str = ""

    @property
    def has_copies(self):
        return self.form.shape[1] > 1

    def conjugate(self):
        return replace(self, charge=-self.charge, doublet=-self.doublet, form=self.form.conj())

    def turned(self):
        """The same field with its SU(2) index raised or lowered."""
        if not self.doublet:
            return self
        return replace(self, doublet=-self.doublet, form=np.einsum("ij,jcx->icx", EPSILON, self.form))

    def declaration(self, kind, conjugate=False):
        sign = -1 if conjugate else 1
        entry = {"type": kind, "Y": str(sign * self.charge)}
        if self.doublet:
            entry["I"] = 2 * sign * self.doublet
        if self.has_copies:
            entry["copies"] = 2
        return entry


class Theory:
    """Random multiplets, their generators, and random values of all couplings that their symmetry allows."""

    def __init__(self, seed):
        draw = random.Random(seed)
        family = FAMILIES[seed % len(FAMILIES)]
        contents = family[:3] + [each for each in family[3:] if draw.random() < 0.7]
        small = [i for i, (kind, _, doublet) in enumerate(contents) if kind == "weyl" or not doublet]
        copied = draw.sample(small, draw.choice([0, 2]))
        shapes = [(1 + doublet, 1 + (i in copied)) for i, (_, _, doublet) in enumerate(contents)]
        sizes = {"weyl": 0, "scalar": 1}
        places = []
        for (kind, _, _), shape in zip(contents, shapes, strict=True):
            space = "weyl" if kind == "weyl" else "scalar"
            count = shape[0] * shape[1] * (2 if kind == "complex" else 1)
            places.append((space, sizes[space], count))
            sizes[space] += count
        self.sizes = sizes
        self.multiplets = []
        for (kind, charge, doublet), shape, (space, start, count) in zip(contents, shapes, places, strict=True):
            form = np.eye(sizes[space], dtype=complex)[start : start + count]
            if kind == "complex":
                form = (form[::2] + 1j * form[1::2]) / np.sqrt(2)
            self.multiplets.append(Multiplet(kind, Fraction(charge), doublet, form.reshape(*shape, -1)))

        self.gauge = {"g1": draw.uniform(0.5, 1), "g2": draw.uniform(0.5, 1)}
        plain = Spelling(self, self.multiplets)
        self.couplings = sum(draw.uniform(-1, 1) * tensor for _, _, tensor in plain.directions)

    def generators(self, space):
        """The four Hermitian generators on the ψ or the φ, each with its gauge coupling."""
        total = np.zeros((4, self.sizes[space], self.sizes[space]), dtype=complex)
        for each in self.multiplets:
            if (each.kind == "weyl") != (space == "weyl"):
                continue
            size = 1 + each.doublet
            own = np.zeros((4, size, size), dtype=complex)
            own[0] = self.gauge["g1"] * float(each.charge) * np.eye(size)
            own[1:] = self.gauge["g2"] * SPINS if each.doublet else 0
            part = np.einsum("icx,Aij,jcy->Axy", each.form.conj(), own, each.form)
            total += part - part.conj() if each.kind == "complex" else part
        return total

    def packed(self, yukawa, quartic):
        """One real vector, without the vacuum energy and the linear terms."""
        has_two_fields = (np.indices(quartic.shape) > 0).sum(axis=0) >= 2
        return np.concatenate([yukawa.real.ravel(), yukawa.imag.ravel(), (quartic.real * has_two_fields).ravel()])

    def unpacked(self, vector):
        scalars, fermions = self.sizes["scalar"], self.sizes["weyl"]
        real, imaginary, quartic = np.split(vector, [scalars * fermions**2, 2 * scalars * fermions**2])
        return (real + 1j * imaginary).reshape(scalars, fermions, fermions), quartic.reshape((scalars,) * 4)

    def respelled(self, seed):
        """The theory with its fields rotated, conjugated, split, joined and reordered at random."""
        draw = random.Random(seed)
        multiplets = self.multiplets
        if draw.random() < 0.5:
            multiplets = [replace(m, form=m.form[:, [c]]) for m in multiplets for c in range(m.form.shape[1])]
        multiplets = [part for each in multiplets for part in _split(each, draw)]
        multiplets = _rotated(multiplets, np.random.default_rng(seed))
        for i, each in enumerate(multiplets):
            if each.kind == "complex" and draw.random() < 0.5:
                each = each.conjugate()
            multiplets[i] = each.turned() if draw.random() < 0.5 else each
        draw.shuffle(multiplets)
        return Spelling(self, multiplets, draw)


def _split(multiplet, draw):
    """A neutral complex scalar may be written as two real ones."""
    if multiplet.kind != "complex" or multiplet.charge or multiplet.doublet or draw.random() < 0.5:
        return [multiplet]
    return [replace(multiplet, kind="real", form=np.sqrt(2) * f) for f in (multiplet.form.real, multiplet.form.imag)]


def _rotated(multiplets, draw):
    classes = {}
    for each in multiplets:
        if each.kind == "complex" and each.charge < 0:
            each = each.conjugate().turned()
        classes.setdefault((each.kind, each.charge, each.doublet, each.has_copies), []).append(each)
    rotated = []
    for (kind, *_), members in classes.items():
        shape = (len(members),) * 2
        unitary, _ = np.linalg.qr(draw.normal(size=shape) + 1j * (kind != "real") * draw.normal(size=shape))
        forms = np.tensordot(unitary, [each.form for each in members], 1)
        rotated += [replace(each, form=form) for each, form in zip(members, forms, strict=True)]
    return rotated


class Spelling:
    """Declared fields and their terms. Each of the `directions` is (parameter, 1 or 1j, its packed tensors)."""

    def __init__(self, theory, multiplets, draw=None):
        self.theory = theory
        self.fields, self.parameters, self.terms, self.directions = {}, {}, [], []
        self._span = []
        scalars, fermions = self._declare(list(multiplets), draw)
        for pair in combinations_with_replacement(fermions, 2):
            barred_first = sorted(pair, key=lambda each: not each.text.endswith("~"))
            for scalar in [[], *([each] for each in scalars)]:
                self._add_invariants([*barred_first, *scalar], draw)
        for count in (2, 3, 4):
            for factors in combinations_with_replacement(scalars, count):
                self._add_invariants(factors, draw)

    def definition(self):
        """The arguments of `define_model`."""
        gauge = {
            "Y": {"group": "U(1)", "boson": "B", "coupling": "g1"},
            "I": {"group": "SU(2)", "boson": "W", "coupling": "g2"},
        }
        return {
            "gauge": gauge,
            "fields": self.fields,
            "parameters": self.parameters,
            "terms": {"potential": self.terms},
        }

    def values(self):
        """The value of each parameter for which this is the theory."""
        basis = np.array([tensor for _, _, tensor in self.directions]).T
        numbers = np.linalg.lstsq(basis, self.theory.couplings, rcond=None)[0]
        assert np.allclose(basis @ numbers, self.theory.couplings)
        values = dict.fromkeys(self.parameters, 0)
        for (name, unit, _), number in zip(self.directions, numbers, strict=True):
            values[name] += unit * float(number)
        return values | self.theory.gauge

    def tensors(self, values):
        """The packed tensors for some values of the parameters, or of their beta functions."""
        return sum((values[name] / unit).real * tensor for name, unit, tensor in self.directions)

    def _declare(self, multiplets, draw):
        """Declare the fields, and return the scalars and the left-handed fermions that terms can hold."""
        scalars, fermions = [], []
        while multiplets:
            each, name = multiplets.pop(0), f"F{len(self.fields)}"
            if each.kind != "weyl":
                self.fields[name] = each.declaration(f"{each.kind} scalar")
                scalars.append(replace(each, text=name))
                scalars += [replace(each.conjugate(), text=f"{name}~")] * (each.kind == "complex")
                continue
            opposite = (-each.charge, abs(each.doublet), each.has_copies)
            partners = [
                i
                for i, m in enumerate(multiplets)
                if m.kind == "weyl" and (m.charge, abs(m.doublet), m.has_copies) == opposite
            ]
            kinds = ["left weyl", "right weyl", *["dirac"] * 2 * bool(partners)]
            kinds += ["majorana"] * 2 * (not each.charge and not each.doublet)
            kind = draw.choice(kinds) if draw else "left weyl"
            self.fields[name] = each.declaration(kind, conjugate=kind == "right weyl")
            fermions.append(replace(each, text=f"{name}~" if kind == "right weyl" else name))
            if kind == "dirac":
                partner = multiplets.pop(partners[0])
                partner = partner if partner.doublet == -each.doublet else partner.turned()
                fermions.append(replace(partner, text=f"{name}~"))
        return scalars, fermions

    def _add_invariants(self, factors, draw):
        if sum(each.charge for each in factors):
            return
        doublets = [i for i, each in enumerate(factors) if each.doublet]
        copies = [i for i, each in enumerate(factors) if each.has_copies]
        for doublet_pairs, copy_pairs in product(_pairings(doublets), _pairings(copies)):
            text, tensor = _contracted(factors, doublet_pairs, copy_pairs)
            units = [unit for unit in (1, 1j) if self._is_new(self._hermitian(factors, unit * tensor))]
            if len(units) == 2 and (not draw or draw.random() < 0.7):
                name = self._new_parameter("complex", text)
                self.directions += [(name, unit, self._hermitian(factors, unit * tensor)) for unit in units]
                continue
            for unit in units:
                name = self._new_parameter("real", text if unit == 1 else f"i {text}")
                self.directions.append((name, 1, self._hermitian(factors, unit * tensor)))

    def _new_parameter(self, kind, text):
        name = f"c{len(self.parameters)}"
        self.parameters[name] = kind
        self.terms.append(f"({name} {text} + h.c.)")
        return name

    def _hermitian(self, factors, tensor):
        """The packed Y and λ of a term plus its conjugate."""
        scalars, fermions = self.theory.sizes["scalar"], self.theory.sizes["weyl"]
        yukawa, quartic = np.zeros((scalars, fermions, fermions), dtype=complex), np.zeros((scalars,) * 4)
        is_yukawa = factors[0].kind == "weyl"
        while tensor.ndim < (3 if is_yukawa else 4):
            tensor = np.multiply.outer(tensor, np.eye(scalars)[0])
        if is_yukawa:
            yukawa = tensor.transpose(2, 0, 1) + tensor.transpose(2, 1, 0)
        else:
            quartic = 2 * symmetrised(tensor.real)
        return self.theory.packed(yukawa, quartic)

    def _is_new(self, vector):
        for old in self._span:
            vector = vector - (vector @ old) * old
        if (length := np.linalg.norm(vector)) < 1e-8:
            return False
        self._span.append(vector / length)
        return True


def symmetrised(tensor):
    """The sum over all orders of the four indices."""
    return sum(tensor.transpose(order) for order in permutations(range(4)))


def _pairings(items):
    if not items:
        yield []
    for other in items[1:]:
        for rest in _pairings([item for item in items[1:] if item != other]):
            yield [(items[0], other), *rest]


def _contracted(factors, doublet_pairs, copy_pairs):
    """A product of fields with every index written, as text and as a tensor over the ψ and φ."""
    gauge, copies = list("ijkl"), list("mnop")
    epsilons = []
    for a, b in doublet_pairs:
        if factors[a].doublet == factors[b].doublet:
            epsilons.append(gauge[a] + gauge[b])
        else:
            gauge[b] = gauge[a]
    for a, b in copy_pairs:
        copies[b] = copies[a]

    words = []
    for each, index, copy in zip(factors, gauge, copies, strict=False):
        written = [index] * bool(each.doublet) + [copy] * each.has_copies
        words.append(each.text + (f"[{','.join(written)}]" if written else ""))
    if factors[0].kind == "weyl":
        words.insert(1, "PL")
    words += [f"eps[{a},{b}]" for a, b in epsilons]

    free = "wxyz"[: len(factors)]
    subscripts = [index + copy + letter for index, copy, letter in zip(gauge, copies, free, strict=False)]
    operands = [each.form for each in factors] + [EPSILON] * len(epsilons)
    return " ".join(words), np.einsum(f"{','.join(subscripts + epsilons)}->{free}", *operands, optimize=True)
