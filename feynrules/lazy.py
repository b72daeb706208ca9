"""A package whose public names are imported when first used, so that a command pays only for what it needs."""

import sys
from collections.abc import Mapping
from importlib import import_module
from types import ModuleType


def export_lazily(package: str, homes: Mapping[str, str]) -> None:
    """Give a package the names in `homes`, each found at "module" or at "module:other_name"."""

    class Package(ModuleType):
        def __getattr__(self, name: str) -> object:
            if name not in homes:
                raise AttributeError(f"module {package!r} has no attribute {name!r}", name=name, obj=self)
            module, _, other_name = homes[name].partition(":")
            vars(self)[name] = getattr(import_module(module), other_name or name)
            return vars(self)[name]

        def __setattr__(self, name: str, value: object) -> None:
            # Importing a subpackage binds it here, and would hide the function of the same name.
            if not (name in homes and isinstance(value, ModuleType)):
                super().__setattr__(name, value)

        def __dir__(self) -> list[str]:
            return sorted({*homes, *(name for name in vars(self) if name.startswith("__"))})

    sys.modules[package].__class__ = Package
