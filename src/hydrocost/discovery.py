"""Find the modules of a package, so that adding a command, relation or step is adding one file."""

import importlib
import pkgutil
from types import ModuleType


def module_names(package: str) -> list[str]:
    return sorted(module.name for module in pkgutil.iter_modules(importlib.import_module(package).__path__))


def modules_in(package: str) -> list[ModuleType]:
    return [importlib.import_module(f"{package}.{name}") for name in module_names(package)]
