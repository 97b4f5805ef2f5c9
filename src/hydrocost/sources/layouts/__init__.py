"""One module for each `layout` of a descriptor. Each has `read(source, spec) -> list[Extract]`.

A layout only reshapes a file into a relation's columns. The rules that a descriptor declares are applied to
its rows afterwards, in row_path.py. A layout that does not give `observations` names what it fills in
RELATIONS, and one that reads any of LAYOUT_KEYS names them in KEYS.
"""

import importlib
from types import ModuleType

from hydrocost.discovery import module_names
from hydrocost.errors import InputError
from hydrocost.settings import suggestion
from hydrocost.sources.descriptor import TableSpec

LAYOUT_KEYS = ("columns", "defaults", "options")


def list_layouts() -> list[str]:
    return module_names(__name__)


def find_layout(spec: TableSpec) -> ModuleType:
    layouts = list_layouts()
    if spec.layout not in layouts:
        raise InputError(
            f"{spec.file}: there is no layout {spec.layout!r}; {suggestion(spec.layout, layouts)}"
        )
    return importlib.import_module(f"{__name__}.{spec.layout}")


def relations_of(spec: TableSpec) -> tuple[str, ...]:
    """Names the tables that the file can give rows to."""
    if spec.layout == "table":
        # Loading a layout loads pandas, which would double the time of a refresh with nothing to do.
        return (spec.relation,)
    usual = spec.relation if "columns" in keys_of(spec) else "observations"
    relations: tuple[str, ...] = getattr(find_layout(spec), "RELATIONS", (usual,))
    # A plant that has only years gets a record.
    return (*relations, "plants") if "plant_years" in relations else relations


def keys_of(spec: TableSpec) -> tuple[str, ...]:
    """Names those of LAYOUT_KEYS that the table's layout reads."""
    return getattr(find_layout(spec), "KEYS", ())
