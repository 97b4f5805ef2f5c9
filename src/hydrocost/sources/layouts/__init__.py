"""One module for each `layout` of a descriptor. Each has `read(source, spec) -> list[Extract]`.

A layout that fills other tables than its descriptor's `relation` names them all in RELATIONS.
"""

import importlib
from types import ModuleType

from hydrocost.discovery import module_names
from hydrocost.errors import InputError
from hydrocost.settings import suggestion
from hydrocost.sources.descriptor import TableSpec


def find_layout(spec: TableSpec) -> ModuleType:
    layouts = module_names(__name__)
    if spec.layout not in layouts:
        raise InputError(
            f"{spec.file}: there is no layout {spec.layout!r}; {suggestion(spec.layout, layouts)}"
        )
    return importlib.import_module(f"{__name__}.{spec.layout}")


def relations_of(spec: TableSpec) -> tuple[str, ...]:
    """Names the tables that the file can give rows to."""
    return getattr(find_layout(spec), "RELATIONS", (spec.relation,))
