import codecs
import sys
from fractions import Fraction

import pytest
import sympy
from sympy import I, symbols
from ufo_folders import GAMMA, QCD, Ufo

from feyngraph import DiagramSet, InputError, Refusal, diagrams, draw, load_model, poles
from feynrules.model.checks import check_model
from feynrules.model.rules import Chain, Monomial
from feynrules.readers.ufo import source
from feynrules.readers.ufo.location import ufo_folder

SCALAR = Ufo({"s": ("s", 1, 1, "ZERO")}, {}, [])
CUBIC = SCALAR | Ufo({}, {"y": None}, [("s s s", ("1", "1", "y"))])


def edited(folder, file, old, new, ufo=QCD):
    path = ufo.write(folder) / file
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))
    return folder


def coupling(folder, value, **parameters):
    ufo = SCALAR | Ufo({}, parameters, [("s s s", ("1", "1", value))])
    (term,) = load_model(ufo.write(folder)).rules[0].terms
    return term.coupling


def test_installed_packages_are_named_and_never_imported():
    model = load_model("ufo-sm")
    assert (len(model.particles), len(model.rules), model.incomplete) == (43, 153, ())
    assert not any(rule.unsupported for rule in model.rules) and "ufo_sm" not in sys.modules
    assert load_model("UFO_SM") == model
    check_model(model)
    labels = {name: model.particle(name).latex for name in ("a", "ve~", "ta+", "W-", "G0", "ghA")}
    assert list(labels.values()) == [r"\gamma", r"\bar{\nu}_{e}", r"\tau^{+}", "W^{-}", "G_{0}", ""]
    assert [model.particle(name).style for name in ("a", "Z", "W+", "g", "ghA")] == [
        "photon",
        "Z",
        "W",
        "gluon",
        "ghost",
    ]


@pytest.mark.parametrize(("legs", "loops"), [("g g", 2), ("gh gh~ g", 2), ("q q~ g g", 1)])
def test_a_qcd_ufo_has_the_diagrams_of_qcd(tmp_path, legs, loops):
    names = {"g": "gluon", "q": "quark", "q~": "quark~", "gh": "ghost", "gh~": "ghost~"}
    ours = diagrams("qcd", [names[leg] for leg in legs.split()], loops)
    theirs = diagrams(QCD.write(tmp_path), legs.split(), loops)
    assert sorted(diagram.weight for diagram in theirs) == sorted(diagram.weight for diagram in ours)


def test_diagrams_are_drawn_saved_and_read_back_without_the_folder(tmp_path):
    found = diagrams(QCD.write(tmp_path / "ufo"), ["g", "g"], 1)
    draw(found, tmp_path / "sheet.svg")
    found.save(tmp_path / "set.json")
    (tmp_path / "ufo" / "vertices.py").unlink()
    assert (
        list(DiagramSet.load(tmp_path / "set.json")) == list(found) and "<svg" in (tmp_path / "sheet.svg").read_text()
    )


def test_a_folder_is_found_from_a_file_in_it_and_near_misses_are_explained(tmp_path):
    folder = QCD.write(tmp_path / "ufo")
    assert ufo_folder(folder / "particles.py") == folder
    (tmp_path / "model.tar.gz").write_bytes(b"\x1f\x8b")
    for given, message in (
        (tmp_path, r"has no file particles.py; did you mean .*ufo\?"),
        (tmp_path / "model.tar.gz", "unpack it"),
        ("ufo-absent", "neither a folder nor an installed Python package"),
    ):
        with pytest.raises(InputError, match=message):
            load_model(given)


def test_nothing_in_a_folder_is_run(tmp_path):
    folder, trace = QCD.write(tmp_path / "ufo"), tmp_path / "ran"
    code = f"open({str(trace)!r}, 'w')\n"
    for name in ("__init__.py", "object_library.py", "function_library.py", "py3_model.pkl"):
        (folder / name).write_text(code)
    assert len(load_model(folder).rules) == 4
    with pytest.raises(Refusal, match=r"vertices.py, line 1: this statement is code"):
        load_model(edited(folder, "vertices.py", "import cmath", code))
    with pytest.raises(InputError, match=r"particles.py, line 3: the field 'spin' is not plain data"):
        load_model(edited(folder, "particles.py", "spin = 3", f"spin = {code.strip()}"))
    (rule,) = load_model((SCALAR | Ufo({}, {}, [("s s s", ("1", "1", code))])).write(folder)).rules
    assert rule.unsupported and not trace.exists()


def test_a_folder_from_python_2_loads_unchanged(tmp_path):
    folder = QCD.write(tmp_path)
    expected = load_model(folder)
    (folder / "object_library.py").write_text("class UFOError(Exception): pass\nraise UFOError, 'bad'\nprint 'x'\n")
    old = "try:\n\timport form_factors\nexcept ImportError, error:\n        print 'none'\nprint\n__author__ = 'Zoë'\n"
    for name, text in QCD.files().items():
        text = text.replace("'\\\\text{G}'", r"ur'\Upsilon \xi \N'").replace("'\\\\text{aS}'", r"'\upsilon'")
        text = text.replace("pdg_code = 1000", "pdg_code = 1000L").replace("pdg_code = 1001", "pdg_code = 0001")
        (folder / name).write_bytes((old + text.replace("Param.MQ", "'MQ'")).encode("latin-1"))
    assert load_model(folder) == expected


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_may_be_saved_on_windows(tmp_path, encoding):
    expected = load_model(QCD.write(tmp_path))
    for name, text in QCD.files().items():
        (tmp_path / name).write_bytes(codecs.encode(text.replace("    ", "\t").replace("\n", "\r\n"), encoding))
    assert load_model(tmp_path) == expected


def test_formulas_are_exact(tmp_path):
    x, y, z = symbols("x y z")
    real = {"x": None, "y": None}
    for text, value in (
        ("-0.16666666666666666*x + 0.25*y/3.", -x / 6 + y / 12),
        ("0.1234567890123457*x", sympy.Rational(1234567890123457, 10**16) * x),
        ("cmath.sqrt(2)*cmath.pi*complex(0,1)*x**-2", sympy.sqrt(2) * sympy.pi * I / x**2),
        ("1/2j*complex(1,x)", -I * (1 + I * x) / 2),
        ("complexconjugate(x*z) + 2*re(z) + cmath.atan(y)", (x + 1) * sympy.conjugate(z) + z + sympy.atan(y)),
    ):
        assert sympy.expand(coupling(tmp_path, text, **real, **{"z*": None}) - value) == 0


def test_constants_of_cmath_are_not_the_parameters_of_the_same_name(tmp_path):
    e, tau = symbols("e tau")
    found = coupling(tmp_path, "cmath.e**2*e + math.e*cmath.exp(e) + cmath.tau*tau*math.pi", e=None, tau=None)
    assert found == sympy.E**2 * e + sympy.E * sympy.exp(e) + 2 * sympy.pi**2 * tau
    diagrams(tmp_path, ["s", "s"], 1).save(tmp_path / "set.json")
    assert DiagramSet.load(tmp_path / "set.json")[0].rules[0].terms[0].coupling == found
    (rule,) = load_model((SCALAR | Ufo({}, {"inf": None}, [("s s s", ("1", "1", "cmath.inf"))])).write(tmp_path)).rules
    assert "unknown name 'cmath.inf'" in rule.unsupported


def test_a_hint_spells_constants_as_a_ufo_does(tmp_path):
    (rule,) = load_model((SCALAR | Ufo({}, {}, [("s s s", ("1", "1", "unheard_of"))])).write(tmp_path)).rules
    assert "choose from 1j, cmath.pi" in rule.unsupported


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("particles.py", "anti2 = p2.anti()", "anti2 = p2.anti()\nParam.MQ.counterterm = {(1,0,0): CT.dM.value}"),
        ("particles.py", "anti2 = p2.anti()", "anti2 = p2.anti()\nm = Param.MQ\nm.loop_particles = [[[5, 21]]],"),
        ("particles.py", "anti2 = p2.anti()", "quark = p2\nanti2 = other = quark.anti()"),
        ("particles.py", "anti2 = p2.anti()", "anti2 = p2.anti()\nheavy = Param.MQ\np2.mass = heavy"),
        ("particles.py", "anti2 = p2.anti()", "anti2 = p2.anti()\nfrom parameters import MQ as m\np2.mass = m"),
        ("particles.py", "anti2 = p2.anti()", "anti2 = p2.anti()\ntriplet = 3\np2.color = triplet"),
        ("particles.py", "anti2 = p2.anti()", "anti2 = p2.anti()\np2.charge = Fraction(2, 3)"),
        ("vertices.py", "V_4 = Vertex(", "Make = Vertex\nV_4 = Make("),
        ("vertices.py", "V_4 = Vertex(", "if __name__ == '__main__':\n    main()\nV_4 = Vertex("),
    ],
)
def test_attributes_and_aliases_leave_the_model_as_it_is(tmp_path, file, old, new):
    expected = load_model(QCD.write(tmp_path))
    assert load_model(edited(tmp_path, file, old, new)) == expected


@pytest.mark.parametrize("change", ["Param.MQ.nature = 'internal'", "m = Param.MQ\nm.value = '0'", "a.b.c.d = 1"])
def test_a_change_to_the_data_of_another_file_is_refused(tmp_path, change):
    with pytest.raises(Refusal, match=r"particles.py, line \d: this"):
        load_model(edited(tmp_path, "particles.py", "import cmath", change))


def switched(folder, imports, condition, settings="heavy = True\nlight = False\nflavours = 5\nscheme = 'MW'\n"):
    """The model in which the quark is made massless under a condition."""
    text = f"anti2 = p2.anti()\n{imports}\nif light_already:\n    pass\nelif {condition}:\n    p2.mass = Param.ZERO\n"
    edited(folder, "particles.py", "anti2 = p2.anti()\n", "light_already = 0\n" + text)
    (folder / "configuration.py").write_text(settings)
    return load_model(folder)


@pytest.mark.parametrize(
    ("imports", "condition", "holds"),
    [
        ("import configuration", "configuration.heavy", True),
        ("import configuration", "configuration.light", False),
        ("from . import configuration as c", "not c.light and c.flavours >= 5", True),
        ("from .configuration import scheme as s", "s != 'MW' or s in ('a', 'b')", False),
        ("from configuration import *", "light is False", True),
        ("try:\n    import configuration\nexcept ImportError:\n    pass", "configuration.flavours == 4", False),
    ],
)
def test_an_if_on_a_constant_chooses_its_branch(tmp_path, imports, condition, holds):
    assert (switched(tmp_path, imports, condition).particle("q").mass == 0) == holds


@pytest.mark.parametrize(
    ("imports", "condition"),
    [
        ("import configuration", "configuration.absent"),
        ("import os", "os.environ.get('LIGHT')"),
        ("try:\n    import extra\n    found = True\nexcept ImportError:\n    found = False", "found"),
    ],
)
def test_an_if_that_only_running_could_decide_is_refused(tmp_path, imports, condition):
    with pytest.raises(Refusal, match=r"particles.py, line \d+: the condition of this `if` is not a constant"):
        switched(tmp_path, imports, condition)


def test_a_file_of_switches_is_not_run_either(tmp_path):
    code = f"light = True\nlight = open({str(tmp_path / 'ran')!r}, 'w')\n"
    with pytest.raises(Refusal, match=r"configuration.py, line 2: this statement is code"):
        switched(tmp_path, "import configuration", "configuration.light", code)
    assert not (tmp_path / "ran").exists()


def weak_current(folder, legs, structure):
    particles = {"a": ("a", 3, 1, "M"), "l": ("l~", 2, 1, "ZERO")}
    return load_model(Ufo(particles, {"M": None}, [(legs, ("1", structure, "1"))]).write(folder))


@pytest.mark.parametrize("index", ["'s1'", '"s1"', "s1"])
def test_a_summed_index_may_have_a_name(tmp_path, index):
    expected = weak_current(tmp_path, "l~ l a", "Gamma(3,2,-1)*ProjM(-1,1)")
    assert weak_current(tmp_path, "l~ l a", f"Gamma(3,2,{index})*ProjM({index},1)") == expected
    expected = weak_current(tmp_path, "l~ l a", "Gamma(3,2,-1)*ProjM(-1,-2)*PSlash(-2,1,3)")
    assert weak_current(tmp_path, "l~ l a", f"Gamma(3,2,-1)*ProjM(-1,{index})*PSlash({index},1,3)") == expected


def test_a_left_handed_current_of_2010_stays_left_handed(tmp_path):
    with pytest.warns(UserWarning, match="particles are read as incoming"):
        (rule,) = weak_current(tmp_path, "l~ l a", "Gamma(3,1,'s1')*ProjM('s1',2)").rules
    assert (rule.particles, rule.terms[0].lorentz[0].chains) == (("l~", "l", "a"), (Chain(1, 2, ("mu3",), "L"),))


@pytest.mark.parametrize(("sign", "direction"), [("G", "incoming"), ("-G", "outgoing")])
def test_gauge_invariance_gives_the_direction_of_momenta_in_2010(tmp_path, sign, direction):
    three, four, _, _ = QCD.vertices
    vertices = [
        ("g g g", (*three[1][:2], sign)),
        (four[0], *((colour.replace("-1", "'a1'"), *rest) for colour, *rest in four[1:])),
        ("gh~ gh g", ("f(1,2,3)", "P(3,2) + P(3,3)", sign)),
        ("q~ q g", ("T(3,1,2)", "Gamma(3,1,2)", "complex(0,1)*G")),
    ]
    with pytest.warns(UserWarning, match=f"momenta as {direction}") as caught:
        early = load_model(Ufo(QCD.particles, QCD.parameters, vertices).write(tmp_path / "early"))
    assert len(caught) == 1
    found, expected = (poles(m, ["q", "q~", "g"], 1, jobs=1, cache=False).sum for m in (early, QCD.write(tmp_path)))
    assert found == expected


def test_only_products_are_put_in_for_internal_parameters(tmp_path):
    found = coupling(tmp_path, "product*total", x=None, total="1 - x", product="2*total/x")
    assert found == 2 * sympy.Symbol("total") ** 2 / sympy.Symbol("x")


def test_a_parameter_is_never_confused_with_a_symbol_of_results(tmp_path):
    names = dict.fromkeys(("d", "d_", "I", "pi", "xi", "B0"))
    found = coupling(tmp_path, "d*d_**2*I*pi*xi*B0*complex(0,1)*cmath.pi", **names)
    assert found == I * sympy.pi * sympy.prod(symbols("d__ d_ d_ I_ pi_ xi_ B0_"))


@pytest.mark.filterwarnings("ignore:.*not gauge invariant")
def test_vertices_with_the_same_legs_add_up_in_any_order(tmp_path):
    turned = ("g q~ q", ("T(1,3,2)", "Gamma(1,3,-1)*ProjM(-1,2) + ProjM(3,-1)*Gamma(1,-1,2)", "complex(0,1)*G"))
    rule = load_model((QCD | Ufo({}, {}, [turned])).write(tmp_path)).rule(("q", "q~", "g"))
    assert [(term.coupling, term.lorentz) for term in rule.terms] == [
        (2 * I * sympy.Symbol("G"), (Monomial(1, (), (Chain(2, 1, ("mu3",)),)),))
    ]


@pytest.mark.parametrize(
    ("structure", "expected"),
    [
        ("Gamma5(2,-1)*Gamma(3,-1,1)", {(1, (), ("mu3",), "L"), (-1, (), ("mu3",), "R")}),
        ("P(-1,3)*Gamma(-1,2,-2)*Gamma(3,-2,1)/2.", {(Fraction(-1, 2), (), ("p3", "mu3"), "")}),
        ("PSlash(2,1,1)*P(3,2)", {(1, (("mu3", "p2"),), ("p1",), "")}),
        ("P(-1,3)**2*Gamma(3,2,1)", {(1, (("p3", "p3"),), ("mu3",), "")}),
        ("ProjM(2,-1)*Gamma(3,-1,-2)*ProjM(-2,1)", set()),
    ],
)
@pytest.mark.filterwarnings("ignore:.*not gauge invariant")
def test_lorentz_structures(tmp_path, structure, expected):
    ufo = Ufo(QCD.particles, QCD.parameters, [("q~ q g", ("T(3,2,1)", structure, "1"))])
    monomials = [m for term in load_model(ufo.write(tmp_path)).rules[0].terms for m in term.lorentz]
    assert {(m.coefficient, m.metrics, m.chains[0].gammas, m.chains[0].projector) for m in monomials} == expected


PAIRS = ("1", "Identity(2,1)*Identity(4,3)", "y")


@pytest.mark.parametrize(
    ("particle", "vertex", "cause"),
    [
        (("x", 2, 1, "ZERO"), ("x x s", ("1", "C(2,1)", "y")), "charge conjugation"),
        (("x", 1, 1, "ZERO"), ("x x s", ("1", "FormFactor", "y")), "the form factor 'FormFactor'"),
        (("x", 1, 1, "ZERO"), ("x x s", ("1", "2*FF(P(-1,1)*P(-1,2))", "y")), "the form factor 'FF'"),
        (("x", 1, 1, "ZERO"), ("x x s", ("1", "1/P(-1,1)**2", "y")), "not a polynomial"),
        (("x", 1, 1, "ZERO"), ("x x s", ("1", "1", "reglog(y)")), "unknown function 'reglog'"),
        (("x", 1, 1, "ZERO"), ("x x s", ("1", GAMMA, "y")), "does not fit the spins"),
        (("x", 1, 8, "ZERO"), ("x x s", ("1", "1", "y")), "does not fit the colours"),
        (("x~", 1, 6, "ZERO"), ("x~ x s", ("Identity(1,2)", "1", "y")), "'x' is a 6 of colour"),
        (("x", 5, 1, "ZERO"), ("x x s", ("1", "Metric(1001,1002)*Metric(2001,2002)", "y")), "no propagator"),
        (("x", 1, 1, "ZERO", "propagator = Prop.S"), ("x x s", ("1", "1", "y")), "propagator of its own"),
        (("x", 1, 1, "ZERO", "propagating = False"), ("x x s", ("1", "1", "y")), "auxiliary"),
        (("x", 2, 1, "ZERO"), ("x x x x s", PAIRS), "does not fix their sign"),
        (("x~", 2, 1, "ZERO"), ("x x x~ x~ s", PAIRS), "does not fix their sign"),
    ],
)
def test_what_cannot_be_evaluated_is_generated_and_named_when_needed(tmp_path, particle, vertex, cause):
    model = load_model((CUBIC | Ufo({"x": particle}, {}, [vertex])).write(tmp_path))
    (reason,) = (rule.unsupported for rule in model.rules if rule.unsupported)
    assert "'V_2'" in reason
    options = {"jobs": 1, "cache": False}
    plain = diagrams(model, ["s", "s"], 1, keep=lambda diagram: not any(rule.unsupported for rule in diagram.rules))
    assert poles(list(plain), **options).sum["scalar"] != 0
    legs = ["s", "s"] if len(vertex[0].split()) == 3 else ["s", "x", "x~"]
    with pytest.raises(Refusal, match=cause):
        poles(model, legs, 1, **options)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("vertices.py", "C.GC_1_0", "C.GC_1_9", r"vertices.py, line 3: couplings.py has no 'GC_1_9'; did you mean"),
        ("vertices.py", "(0,0)", "(0,4)", "line 3: a key of the couplings is not a pair"),
        ("vertices.py", "P.anti2, P.p2", "P.p0, P.p2", "odd number of fermions"),
        ("vertices.py", "color = ", "colour = ", "the field 'color' is missing"),
        ("particles.py", "name = 'q'", "name = 'g'", "'g' is declared twice"),
        ("particles.py", "name = 'q'", "name = 'a b'", "not one word"),
        ("particles.py", "antiname = 'q~'", "antiname = 'q'", "cannot be its own antiparticle"),
        ("particles.py", "spin = 2", "spin = 'half'", "the field 'spin' has a value of the wrong type"),
        ("particles.py", "Param.MQ", "Param.MX", "parameters.py has no 'MX'"),
        ("parameters.py", "name = 'MQ'", "name = 'M<b>'", "not a name that a formula could hold"),
        ("lorentz.py", "Lorentz(", "Lorentz((", r"lorentz.py, line \d+: "),
    ],
)
def test_a_faulty_folder_gets_the_file_the_line_and_the_cause(tmp_path, file, old, new, message):
    with pytest.raises(InputError, match=message):
        load_model(edited(tmp_path, file, old, new))


def test_a_long_file_is_read_in_pieces_with_the_same_meaning(tmp_path, monkeypatch):
    expected = load_model(QCD.write(tmp_path))
    monkeypatch.setattr(source, "_PIECE", 1)
    quoted = f"import cmath\n'''\n{QCD.files()['vertices.py']}'''\n"
    assert load_model(edited(tmp_path, "vertices.py", "import cmath", quoted)) == expected
    for new in "C.GC_4_0 ?", "C.GC_9":
        with pytest.raises(InputError, match=r"vertices.py, line (21|25): "):
            load_model(edited(tmp_path, "vertices.py", "C.GC_4_0", new))


def test_limits(tmp_path, monkeypatch):
    with pytest.raises(Refusal, match="from 2 to 12 legs, not 13"):
        load_model((SCALAR | Ufo({}, {}, [("s " * 13, ("1", "1", "1"))])).write(tmp_path))
    with pytest.raises((Refusal, InputError), match="nested"):
        load_model(edited(tmp_path, "particles.py", "spin = 3", "spin = " + "-" * 100_000 + "3"))
    monkeypatch.setattr(source, "MAX_BYTES", 100)
    with pytest.raises(Refusal, match="larger than the limit"):
        load_model(QCD.write(tmp_path))
