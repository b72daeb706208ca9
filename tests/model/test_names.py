"""Customary names of particles."""

from functools import cache

import pytest

from feyngraph import InputError, load_model
from feynrules.model.model import Model
from feynrules.model.particles import Particle

# The name in `electroweak`, that in MadGraph's Standard Model, and others.
NAMES = r"""
    photon a A gamma γ \gamma Photon
    gluon g
    Z Z z Z0 Z⁰
    W+ W+ w+ W⁺ W^+ W^{+} Wplus w-~
    W- W- w- W⁻ W− Wminus W+bar
    H H h higgs Higgs H0
    e e- e⁻ electron e+~ anti-positron
    e~ e+ e⁺ positron ebar ē antielectron electron~
    mu mu- μ μ⁻ µ⁻ muon
    mu~ mu+ μ⁺ antimuon \mu^+
    tau ta- tau- τ⁻
    tau~ ta+ tau+ τ⁺
    nu_e ve nue νe ν_e νₑ
    nu_mu~ vm~ numubar ν̄_μ ν̄μ anti-nu_mu \bar{\nu}_{\mu}
    nu_tau vt nutau ντ
    t t top
    t~ t~ tbar t_bar t̄ antitop \bar{t}
    b~ b~ bbar
    u~ u~ ū ubar
"""
load_model_once = cache(load_model)
ROWS = [line.split() for line in NAMES.strip().splitlines()]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row[0])
def test_every_name_finds_its_particle_in_either_model(row):
    for model, own in zip(("electroweak", "ufo-sm"), row, strict=False):
        assert {name: load_model_once(model).particle(name).name for name in row} == dict.fromkeys(row, own)


@pytest.mark.parametrize(
    ("model", "name", "own"),
    [
        ("qed", "e+", "electron~"),
        ("qed", "a", "photon"),
        ("qcd", "qbar", "quark~"),
        ("qcd", "antighost", "ghost~"),
        ("scalar-qed", "φ†", "phi~"),
        ("sm", "g", "gluon"),
        ("sm", "Qbar", "Q~"),
    ],
)
def test_names_in_other_models(model, name, own):
    assert load_model(model).particle(name).name == own


@pytest.mark.parametrize(
    ("model", "names"),
    [
        ("sm", "e+ e- electron top h a w+ z"),  # its fields are chiral, and not those of the broken phase
        ("qed", "mu- g"),
        ("electroweak", "T B E G q nu u+ ũ t* a+ ve-"),
    ],
)
def test_a_name_is_not_guessed(model, names):
    for name in names.split():
        with pytest.raises(InputError, match="has no particle"):
            load_model(model).particle(name)


def test_a_models_own_name_wins_and_two_candidates_are_an_error():
    scalars = [Particle(name, name, "scalar", "scalar") for name in ("a", "h", "H", "hbar")]
    model = Model("two", (*scalars, Particle("A", "A", "vector", "photon")), ())
    assert [model.particle(name).name for name in ("a", "h", "H", "hbar", "gamma")] == ["a", "h", "H", "hbar", "A"]
    with pytest.raises(InputError, match="may mean 'h' or 'H'"):
        model.particle("higgs")


def test_the_sign_of_a_charge_does_not_depend_on_which_is_called_the_particle(tmp_path):
    (tmp_path / "model").write_text("[positron, electron, -] [Wm, Wp, +] [mum, mup, -]")
    model = load_model(tmp_path / "model")
    assert [model.particle(name).name for name in ("e-", "e+", "w+", "W-", "μ⁺")] == [
        "electron",
        "positron",
        "Wp",
        "Wm",
        "mup",
    ]
