"""What the tests of pictures and reports share. The geometry here is brute force, and owes nothing to the layout's."""

import dataclasses
import os
import resource
import shutil
import subprocess
from itertools import combinations

import numpy as np
import pytest

from feyngraph.diagram import Diagram
from feyngraph.pictures.layout.layouts import Layouts
from feyngraph.pictures.options import Options
from feyngraph.pictures.picture import arrange
from feynrules.readers.load import load_model

MARKUP = "<b>&_%$"
_LAYOUTS = Layouts()


def layout_of(diagram, **options):
    return arrange(diagram, Options.checked(options), _LAYOUTS)[1]


def polylines(layout, count=48):
    return [arc.at(np.linspace(0, 1, count)) for arc in layout.arcs]


def meet(first, second):
    """How often two polylines cross, away from their ends."""
    a, b, c, d = first[1:-2, None], first[2:-1, None], second[1:-2], second[2:-1]

    def left(start, end, point):
        return ((point - start) * np.conj(end - start)).imag + 1e-9 > 0

    return int(((left(a, b, c) != left(a, b, d)) & (left(c, d, a) != left(c, d, b))).sum())


def count_crossings(layout):
    lines = [arc.at(np.linspace(0, 1, 41 + number) ** 1.01) for number, arc in enumerate(layout.arcs)]
    return sum(meet(first, second) for first, second in combinations(lines, 2))


def faults(diagram, layout, room=0.2):
    """Lines that miss their own vertices, pass within `room` cm of another, or run along each other."""
    found = []
    lines, points = polylines(layout), np.array(layout.points)
    for number, (edge, line) in enumerate(zip(diagram.edges, lines, strict=True)):
        if abs(line[0] - points[edge.tail]) + abs(line[-1] - points[edge.head]) > 1e-6:
            found.append(f"edge {number} misses its ends")
        if layout.arcs[number].length < room:
            found.append(f"edge {number} is too short")
        near = np.nonzero(abs(line[:, None] - points).min(axis=0) < room)[0]
        found += [f"edge {number} passes node {node}" for node in near if node not in edge[:2]]
    for (number, line), (other, beside) in combinations(enumerate(lines), 2):
        close = abs(line[:, None] - beside) < room / 2
        if max(close.any(axis=0).mean(), close.any(axis=1).mean()) > 0.5:
            found.append(f"edges {number} and {other} merge")
    return found


def renamed_photon(name=MARKUP):
    """QED with a photon of this name, which no model file would allow."""
    model = load_model("qed")
    particles = [
        dataclasses.replace(particle, name=name, anti=name, latex="") if particle.name == "photon" else particle
        for particle in model.particles
    ]
    rules = [
        dataclasses.replace(rule, particles=tuple(name if leg == "photon" else leg for leg in rule.particles))
        for rule in model.rules
    ]
    factors = tuple(dataclasses.replace(factor, boson=name) for factor in model.gauge_factors)
    return dataclasses.replace(model, name=name, particles=tuple(particles), rules=tuple(rules), gauge_factors=factors)


def bubble(model="qed", photon="photon", **nodes):
    lines = [(photon, "in", "a"), ("electron", "a", "b", "a"), (photon, "b", "out")]
    return Diagram.from_lines(model, *lines, legs=["in", "out"], nodes=nodes)


def run(program, *arguments, folder):
    if shutil.which(program) is None:
        pytest.skip(f"{program} is not installed")
    done = subprocess.run([program, *arguments], cwd=folder, capture_output=True, timeout=180, check=False)
    assert done.returncode == 0, (done.stdout[-2000:] + done.stderr[-2000:]).decode(errors="replace")
    return done.stdout.decode(errors="replace")


def browsed(path):
    """The document as Chromium has it once its scripts have run."""
    if resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
        pytest.skip("Chromium cannot start under a limit on the address space")
    quiet = ("gpu", "quic", "background-networking", "component-update", "sync")
    flags = ["--headless", "--no-first-run", *(f"--disable-{name}" for name in quiet), "--window-size=1300,900"]
    flags += ["--allow-file-access-from-files", f"--user-data-dir={path.parent / 'profile'}"]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)  # root cannot start it otherwise
    return run("chromium", *flags, "--dump-dom", path.as_uri(), folder=path.parent)


def pdf_text(path):
    return run("pdftotext", "-layout", path.name, "-", folder=path.parent)


def compiled(path):
    """The log of pdflatex, and the text of the PDF that it made."""
    log = run(
        "pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", path.name, folder=path.parent
    )
    return log, pdf_text(path.with_suffix(".pdf"))
