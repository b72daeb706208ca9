"""Which UFO folder a user means."""

import importlib.util
import os
import re
from pathlib import Path

from feynrules.errors import InputError

DATA_FILES = ("particles.py", "parameters.py", "couplings.py", "lorentz.py", "vertices.py")
_ARCHIVES = (".tar", ".gz", ".tgz", ".bz2", ".xz", ".zip")


def ufo_folder(path: Path) -> Path | None:
    """The folder that a path, or the name of an installed package such as ufo-sm, stands for. None if it is no UFO."""
    if os.path.isdir(path):
        return _checked(path)
    if os.path.exists(path):
        if path.suffix.lower() in _ARCHIVES:
            raise InputError(f"{path} is an archive; unpack it, and name the UFO folder in it")
        return _checked(path.parent) if path.name in (*DATA_FILES, "__init__.py") else None
    if not re.fullmatch(r"ufo[-_][-\w]+", str(path), re.ASCII | re.IGNORECASE):
        return None
    spec = importlib.util.find_spec(str(path).lower().replace("-", "_"))  # a top-level package is found, not imported
    if spec is None or not spec.submodule_search_locations:
        raise InputError(f"{path} is neither a folder nor an installed Python package")
    return _checked(Path(next(iter(spec.submodule_search_locations))))


def _checked(folder: Path) -> Path:
    for name in DATA_FILES:
        if not os.path.isfile(folder / name):
            inner = sorted(folder.glob(f"*/{DATA_FILES[0]}"))
            hint = f"; did you mean {inner[0].parent}?" if inner else ""
            raise InputError(f"{folder} is not a UFO folder: it has no file {name}{hint}")
    return folder
