"""A field's label, type and representations, in the ways that people write them."""

import re
from collections.abc import Mapping
from dataclasses import replace

import sympy

from feynrules.algebra.structure import Chirality
from feynrules.errors import suggestion
from feynrules.groups.representations import ADJOINT, ANTIFUNDAMENTAL, FUNDAMENTAL, Representation
from feynrules.groups.tensors import Group
from feynrules.lagrangian.entries import Entry
from feynrules.model.particles import Kind
from feynrules.text.syntax import excerpt, plain_name, plain_signs
from feynrules.typeset.labels import latex_name

# For each type: the kind, whether it is its own antiparticle, chirality
_TYPES: Mapping[str, tuple[Kind, bool, Chirality]] = {
    "real scalar": ("scalar", True, ""),
    "complex scalar": ("scalar", False, ""),
    "dirac": ("fermion", False, ""),
    "majorana": ("fermion", True, ""),
    "weyl": ("fermion", False, "L"),
    "left weyl": ("fermion", False, "L"),
    "right weyl": ("fermion", False, "R"),
}
_REPRESENTATIONS: Mapping[str, Representation | None] = {
    "singlet": None,
    "fundamental": FUNDAMENTAL,
    "antifundamental": ANTIFUNDAMENTAL,
    "adjoint": ADJOINT,
}
_MULTIPLETS = {"doublet": 2, "triplet": 3, "quartet": 4, "quintet": 5, "sextet": 6, "octet": 8}


def read_label(name: str, table: Mapping[str, Entry]) -> str:
    if "label" not in table:
        return latex_name(name)
    label = table["label"]
    return latex_name(plain_name(label.text())) or label.fail("a label is one letter and a subscript, such as nu_e")


def read_type(entry: Entry) -> tuple[Kind, bool, Chirality]:
    words = set(re.findall(r"[^\W_]+", entry.text().lower())) - {"fermion", "spinor", "handed"}
    if words & {"left", "right"}:
        words.add("weyl")
    for name, properties in _TYPES.items():
        if words == set(name.split()):
            return properties
    entry.fail(f"unknown type {excerpt(entry.text())}; choose from {', '.join(_TYPES)}")


def read_representation(entry: Entry, group: Group) -> Representation | None:
    """By name, or by dimension with a minus sign or a bar for the conjugate."""
    text = plain_signs(entry.text())
    word = re.sub(r"[\s-]", "", text).lower()
    for name, representation in _REPRESENTATIONS.items():
        if not text.startswith("-") and word in (name, name[:3], name.replace("amental", "")):
            return representation
    number, bars = re.subn(r"^-|(?:bar|\*|~|[\u0304\u0305])$", "", text)
    if multiplet := _MULTIPLETS.get(word.removeprefix("anti")):
        number, bars = str(multiplet), bars + word.startswith("anti")
    dimension = None
    if bars < 2 and re.fullmatch(r"[\w\s^*()²-]+", number) and not re.fullmatch(r"[A-Za-z\s-]{4,}", number):
        dimension = sympy.expand(replace(entry, value=number).expression())
    if dimension == 1:
        return None
    if group.size is not None and dimension == FUNDAMENTAL.dimension(group):
        return ANTIFUNDAMENTAL if bars else FUNDAMENTAL
    if group.size is not None and dimension == ADJOINT.dimension(group):
        return ADJOINT
    if dimension is None:
        entry.fail(f"unknown representation {excerpt(text)}{suggestion(text, _REPRESENTATIONS)}")
    sizes = "" if group.size is None else f" (1, {group.size}, -{group.size}, {ADJOINT.dimension(group)})"
    entry.fail(f"{excerpt(text)} is none of the representations of {group.name}: {', '.join(_REPRESENTATIONS)}{sizes}")
