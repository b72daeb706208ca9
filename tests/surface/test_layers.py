"""What may import what."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def imported(path):
    """The top-level packages that a file imports, anywhere in it."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def test_feynrules_knows_no_graph():
    files = list((ROOT / "feynrules").rglob("*.py"))
    assert files
    banned = {"feyngraph", "networkx", "matplotlib"}
    assert [(path, name) for path in files for name in imported(path) if name in banned] == []


def test_every_folder_of_code_is_a_package():
    """Or a wheel could leave it out."""
    folders = {path.parent for package in ("feyngraph", "feynrules") for path in (ROOT / package).rglob("*.py")}
    assert [folder for folder in folders if not (folder / "__init__.py").exists()] == []


@pytest.mark.parametrize(
    ("command", "unused"),
    [
        ("--help", "sympy flint"),
        ("renormalize --help", "sympy flint"),
        ("colour tr(a,a)", "networkx matplotlib numpy"),
        ("renormalize qed --loops 1 --jobs 1", "matplotlib distributed tqdm"),
    ],
)
def test_a_command_imports_only_what_it_needs(command, unused):
    script = (
        f"import sys; from feyngraph.cli import main; assert main({command.split()}) == 0\n"
        f"assert not (loaded := set({unused.split()}) & set(sys.modules)), loaded"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
