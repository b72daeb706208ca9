"""No step after the contraction may lose an ε tensor: it keeps it or refuses."""

from feyngraph.amplitude.structures import StructureNames
from feyngraph.methods.vacuum.local import as_vertex, relabelled
from feyngraph.workers.values import dumps, loads
from feynrules.algebra.structure import SpinorChain, Structure
from feynrules.exact.series import Series
from feynrules.model.rules import Monomial
from feynrules.readers.load import load_model

EPSILON = Structure(epsilons=((-2, -1, 0, 1),))  # ε(mu2, mu1, p1, p2)


def test_a_result_names_it_with_its_indices_in_the_order_of_the_legs():
    names = StructureNames(load_model("qed"), ["photon"] * 3, ["p1", "p2"])
    ((label, sign),) = names.read((), EPSILON)
    assert (str(label), sign) == ("e[mu1,mu2,p1,p2]", -1)


def test_a_counterterm_keeps_it():
    assert as_vertex(EPSILON) == (Monomial(epsilons=(("mu2", "mu1", "p1", "p2"),)),)


def test_a_local_term_keeps_it_when_legs_change_places():
    # ε(mu3, mu1, p1, p3) = -ε(mu3, mu1, p1, p2), since p3 = -p1 - p2.
    ((structure, series),) = relabelled({EPSILON: Series.of(1)}, (0, 2, 1), 4).items()
    assert structure == Structure(epsilons=((-3, -1, 0, 1),))
    assert series.to_sympy() == -1


def test_it_survives_the_way_to_a_worker():
    structure = EPSILON.with_chains([SpinorChain(1, 2, (0,), "L")])
    assert repr(loads(dumps(structure))) == repr(structure)
