"""Small UFO folders, written from tables in the layout that FeynRules uses."""

from dataclasses import dataclass, replace

GAMMA = "Gamma(3,2,1)"
LEFT, RIGHT = "ProjM(2,1)", "ProjP(2,1)"
THREE_VECTORS = (
    "P(3,1)*Metric(1,2) - P(3,2)*Metric(1,2) - P(2,1)*Metric(1,3) + P(2,3)*Metric(1,3) "
    "+ P(1,2)*Metric(2,3) - P(1,3)*Metric(2,3)"
)


@dataclass(frozen=True)
class Ufo:
    """particles: {name: (antiname, 2s + 1, colour, mass, further fields)}
    parameters: {name: None if external, else its formula}; a name that ends in "*" is complex
    vertices: [(outgoing particles, (colour, Lorentz structure, coupling), …)]
    """

    particles: dict
    parameters: dict
    vertices: list

    def __or__(self, other):
        return Ufo(self.particles | other.particles, self.parameters | other.parameters, self.vertices + other.vertices)

    def without(self, name):
        particles = {key: value for key, value in self.particles.items() if key != name}
        return replace(self, particles=particles, vertices=[v for v in self.vertices if name not in v[0].split()])

    def files(self):
        files = dict.fromkeys(("parameters", "particles", "couplings", "lorentz", "vertices"), "import cmath\n\n")
        for key, formula in ({"ZERO": "0.0"} | self.parameters).items():
            name, kind = key.rstrip("*"), "complex" if key.endswith("*") else "real"
            nature, value = ("external", 1.5) if formula is None else ("internal", formula)
            files["parameters"] += (
                f"{name} = Parameter(name = {name!r},\n    nature = {nature!r},\n    type = {kind!r},\n"
                f"    value = {value!r},\n    texname = '\\\\text{{{name}}}')\n\n"
            )
        variables = {}
        for n, (name, (anti, spin, colour, mass, *more)) in enumerate(self.particles.items()):
            variables |= {anti: f"P.anti{n}", name: f"P.p{n}"}
            files["particles"] += (
                f"p{n} = Particle(pdg_code = {1000 + n},\n    name = {name!r},\n    antiname = {anti!r},\n"
                f"    spin = {spin},\n    color = {colour},\n    mass = Param.{mass},\n    width = Param.ZERO,\n"
                f"    {', '.join(more)})\n\n" + f"anti{n} = p{n}.anti()\n\n" * (anti != name)
            )
        for n, (legs, *terms) in enumerate(self.vertices, 1):
            for k, (_, structure, value) in enumerate(terms):
                files["lorentz"] += f"L{n}_{k} = Lorentz(name = 'L{n}_{k}',\n    structure = {structure!r})\n\n"
                files["couplings"] += f"GC_{n}_{k} = Coupling(name = 'GC_{n}_{k}',\n    value = {value!r})\n\n"
            each = range(len(terms))
            files["vertices"] += (
                f"V_{n} = Vertex(name = 'V_{n}',\n"
                f"    particles = [ {', '.join(variables[leg] for leg in legs.split())} ],\n"
                f"    color = {[term[0] for term in terms]},\n"
                f"    lorentz = [ {', '.join(f'L.L{n}_{k}' for k in each)} ],\n"
                f"    couplings = {{{','.join(f'({k},{k}):C.GC_{n}_{k}' for k in each)}}})\n\n"
            )
        return {f"{name}.py": text for name, text in files.items()}

    def write(self, folder):
        folder.mkdir(exist_ok=True)
        for name, text in self.files().items():
            (folder / name).write_text(text, encoding="utf-8")
        return folder


YANG_MILLS = Ufo(
    {"g": ("g", 3, 8, "ZERO"), "gh": ("gh~", -1, 8, "ZERO")},
    {"aS": None, "G": "2*cmath.sqrt(aS)*cmath.sqrt(cmath.pi)"},
    [
        ("g g g", ("f(1,2,3)", THREE_VECTORS, "-G")),
        (
            "g g g g",
            ("f(-1,1,2)*f(3,4,-1)", "Metric(1,4)*Metric(2,3) - Metric(1,3)*Metric(2,4)", "complex(0,1)*G**2"),
            ("f(-1,1,3)*f(2,4,-1)", "Metric(1,4)*Metric(2,3) - Metric(1,2)*Metric(3,4)", "complex(0,1)*G**2"),
            ("f(-1,1,4)*f(2,3,-1)", "Metric(1,3)*Metric(2,4) - Metric(1,2)*Metric(3,4)", "complex(0,1)*G**2"),
        ),
        ("gh gh~ g", ("f(1,2,3)", "P(3,2) + P(3,3)", "-G")),
    ],
)
QCD = YANG_MILLS | Ufo({"q": ("q~", 2, 3, "MQ")}, {"MQ": None}, [("q~ q g", ("T(3,2,1)", GAMMA, "complex(0,1)*G"))])
GLUINO = Ufo({"go": ("go", 2, 8, "Mgo")}, {"Mgo": None}, [("go go g", ("f(3,2,1)", GAMMA, "G"))])
