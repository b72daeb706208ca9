import pytest
import sympy
from model_examples import LEFT, MAJORANA

from feyngraph.commands.evaluate import evaluate
from feyngraph.generate.diagrams import diagrams as generate
from feynrules.errors import InputError
from feynrules.exact.symbols import ep, pp
from feynrules.lagrangian.definition import define_model
from feynrules.readers.table import rules

CURRENTS = {"J": {"type": "vector"}, "S": {"type": "scalar"}}
QED = define_model(extends="qed", currents=CURRENTS)
a, nf = sympy.symbols("a nf")


def test_vertices():
    assert [rules(QED).vertex(rule) for rule in QED.rules[1:]] == [
        "I * delta(i1,i2) * [1|gamma(mu3)|2]",
        "I * delta(i1,i2) * [1|1|2]",
    ]


def test_a_source_is_never_an_inner_line():
    assert len(generate(QED, ["J", "J"], 2)) == len(generate("qed", ["photon", "photon"], 2)) == 3
    assert len(generate(QED, ["electron", "electron~"], 1)) == 1


@pytest.mark.parametrize("loops", [1, 2])
def test_the_vector_correlator_is_the_photon_self_energy_over_the_charge_squared(loops):
    current, photon = (evaluate(QED, [leg, leg], loops, order=0, jobs=1).sum for leg in ("J", "photon"))
    assert sympy.expand(current["transverse"] * a * (4 * sympy.pi) ** 2 - photon["transverse"]) == 0
    assert current["longitudinal"] == 0


def test_the_scalar_correlator_has_the_pole_of_a_yukawa_theory():
    (value,) = evaluate(QED, ["S", "S"], 1, jobs=1).sum.values()
    assert sympy.expand(value * (4 * sympy.pi) ** 2) == 2 * nf * pp / ep


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"extends": "qed", "currents": {"J": {"type": "vektor"}}}, "did you mean 'vector'"),
        ({"extends": "qed", "currents": {"photon": {"type": "vector"}}}, "names a particle"),
        ({"extends": "sm", "currents": CURRENTS}, "must name one fermion: Q, t, b"),
        ({"extends": "phi4", "currents": CURRENTS}, "the model has none"),
        ({"extends": "qed", "currents": {"J": {"type": "vector", "fermion": "photon"}}}, "one fermion: electron"),
        ({"fields": {"x": MAJORANA}, "currents": CURRENTS}, "vector current of the Majorana fermion x is zero"),
        ({"fields": {"x": LEFT}, "currents": CURRENTS}, "scalar current of the Weyl fermion x is zero"),
    ],
)
def test_errors(keys, message):
    with pytest.raises(InputError, match=message):
        define_model(**keys)
