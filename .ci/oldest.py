"""Prints pip constraints that pin each dependency of users to the oldest version that pyproject.toml admits."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["cluster"]:
    name, version = requirement.split(">=")
    print(f"{name}=={version}")
