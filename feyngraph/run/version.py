"""A digest of the code, so that results of different versions never mix."""

import hashlib
from pathlib import Path

import feyngraph
import feynrules


def _digest() -> str:
    digest = hashlib.sha256()
    for package in (feyngraph, feynrules):
        root = Path(package.__path__[0])
        files = {path.relative_to(root).as_posix(): path for kind in ("*.py", "*.toml") for path in root.rglob(kind)}
        for name, path in sorted(files.items()):
            if path.is_file():
                digest.update(name.encode() + hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).digest())
    return digest.hexdigest()[:16]


# Taken on import: files that are replaced while a process runs are not the code that it runs.
CODE_VERSION = _digest()
