"""Tries an installed feyngraph as a new user would. Run it in an empty folder, with the Python of that install."""

import json
import shutil
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import sympy


def feyngraph(*arguments: str) -> dict:
    command = [Path(sys.executable).with_name("feyngraph"), *arguments, "--format", "json"]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def assert_equal(text: str, expected: str) -> None:
    assert sympy.expand(sympy.sympify(text) - sympy.sympify(expected)) == 0, text


for package in ("feyngraph", "feynrules"):
    assert Path(str(files(package))).is_relative_to(sys.prefix), f"{package} is not the installed one"
    assert (files(package) / "py.typed").is_file()

qcd = feyngraph("renormalize", "qcd", "--loops", "2")
assert_equal(qcd["beta"]["a"], "-a**2*(11*CA - 4*TF*nf)/3 - a**3*(34*CA**2 - 20*CA*TF*nf - 12*CF*TF*nf)/3")

shutil.copy(str(files("feynrules") / "lagrangian" / "builtin" / "phi4.toml"), "mine.toml")
assert_equal(feyngraph("renormalize", "mine.toml", "--loops", "1")["beta"]["l"], "(n + 8)*l**2/6")
for model in feyngraph("models")["models"]:
    assert feyngraph("rules", model)["vertices"]

feyngraph("evaluate", "qcd", "gluon", "gluon", "--loops", "1", "--draw", "sheet.pdf", "--report", "report.html")
assert Path("sheet.pdf").read_bytes().startswith(b"%PDF")
assert "<svg" in Path("report.html").read_text(encoding="utf-8")
print(f"The install in {sys.prefix} works.")
