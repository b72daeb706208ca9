"""A digest of the code keeps the results of different versions from mixing."""

import hashlib
from collections.abc import Iterator
from importlib.resources import files
from importlib.resources.abc import Traversable


def _digest(*packages: Traversable) -> str:
    digest = hashlib.sha256()
    for package in packages:
        for name, content in _sources(package, ""):
            digest.update(name.encode() + hashlib.sha256(content.replace(b"\r\n", b"\n")).digest())
    return digest.hexdigest()[:16]


def _sources(folder: Traversable, prefix: str) -> Iterator[tuple[str, bytes]]:
    """Yield the name and content of each file of code and each built-in model, in a folder on disk or in a zip file."""
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.name.endswith((".py", ".toml")) and entry.is_file():
            yield prefix + entry.name, entry.read_bytes()
        elif entry.name != "__pycache__" and entry.is_dir():
            yield from _sources(entry, f"{prefix}{entry.name}/")


# Taken on import: files that are replaced while a process runs are not the code that it runs.
CODE_VERSION = _digest(files("feyngraph"), files("feynrules"))
