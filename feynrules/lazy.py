"""A package whose public names are imported when first used, so that a command pays only for what it needs."""

import ast
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType


def export_lazily(package: str) -> None:
    """Make real, each at its first use, the imports that a package lists under `if TYPE_CHECKING`."""
    source = ast.parse(Path(sys.modules[package].__path__[0], "__init__.py").read_bytes())
    lines = [line for block in source.body if isinstance(block, ast.If) for line in block.body]
    homes = {
        alias.asname or alias.name: (str(line.module), alias.name)
        for line in lines
        if isinstance(line, ast.ImportFrom)
        for alias in line.names
    }

    class Package(ModuleType):
        def __getattr__(self, name: str) -> object:
            if name not in homes:
                raise AttributeError(f"module {package!r} has no attribute {name!r}", name=name, obj=self)
            module, name_there = homes[name]
            vars(self)[name] = getattr(import_module(module), name_there)
            return vars(self)[name]

        def __setattr__(self, name: str, value: object) -> None:
            # Importing a subpackage binds it here, and would hide the function of the same name.
            if not (name in homes and isinstance(value, ModuleType)):
                super().__setattr__(name, value)

        def __dir__(self) -> list[str]:
            return sorted({*homes, *(name for name in vars(self) if name.startswith("__"))})

    sys.modules[package].__class__ = Package
