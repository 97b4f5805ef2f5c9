"""Gathers the declarations in catalogue/, where each module may hold FIELDS, INPUTS and RELATIONS.

INPUTS are what a source can supply, and RELATIONS what the warehouse shows. A table listed in both is
published as it was staged.
"""

from dataclasses import replace
from typing import Any

from hydrocost.discovery import modules_in
from hydrocost.schemas.declare import Field, Table


def _gather(attribute: str) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for module in modules_in("hydrocost.schemas.catalogue"):
        for declared in getattr(module, attribute, ()):
            if declared.name in found:
                raise TypeError(f"{declared.name} is declared twice, the second time in {module.__name__}")
            found[declared.name] = declared
    return found


FIELDS: dict[str, Field] = _gather("FIELDS")
INPUTS: dict[str, Table] = _gather("INPUTS")
RELATIONS: dict[str, Table] = _gather("RELATIONS")
STAGED = "staged_"


def loaded_name(input_name: str) -> str:
    """Names an input in the build: as it is if it is published unchanged, or else staged_<name>."""
    return input_name if RELATIONS.get(input_name) is INPUTS[input_name] else STAGED + input_name


def fields_of(table: Table) -> list[Field]:
    return [replace(FIELDS[name], **table.overrides.get(name, {})) for name in table.names]
