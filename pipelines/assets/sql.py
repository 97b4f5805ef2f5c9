"""An asset for each table and view in sql/, downstream of the tables that its SQL reads."""

from pathlib import Path

import dagster as dg

from hydrocost.money.breaks import describe_unexplained_breaks
from hydrocost.money.settings import MoneySettings
from hydrocost.pipelines.assets.specs import table_spec
from hydrocost.pipelines.steps import WAREHOUSE, Caution, Step, section
from hydrocost.releases.stamps import Stamps, locate_files
from hydrocost.schemas.registry import RELATIONS
from hydrocost.warehouse.build import Build
from hydrocost.warehouse.building import assemble, normalise
from hydrocost.warehouse.connection import open_for_reading
from hydrocost.warehouse.scripts import trace_lineage


def _script_specs(folder: str) -> list[dg.AssetSpec]:
    lineage = trace_lineage(folder)
    return [table_spec(name, folder, deps) for name, deps in lineage.items() if name in RELATIONS]


def _find_breaks(database: Path) -> str | None:
    with open_for_reading(database) as connection:
        return describe_unexplained_breaks(connection)


_BREAKS_EXPLAINED = Caution(
    "breaks_explained",
    asset="series_breaks",
    description="No exchange rate or price index jumps without an explanation.",
    find=_find_breaks,
)
_WAREHOUSE = dg.AssetSpec(
    WAREHOUSE,
    deps=sorted(RELATIONS),
    description="All tables, views, macros and comments in one DuckDB file, built aside.",
    group_name="release",
    kinds={"duckdb"},
)


@Step(_script_specs("core"), {"settings": section("money", MoneySettings)}, [_BREAKS_EXPLAINED])
def core(build: Build, upstream: Stamps, settings: MoneySettings) -> Path:
    """Runs sql/core over the staged rows: money is normalised, and projects are formed."""
    return normalise(build.core, locate_files(build, upstream), settings)


@Step([*_script_specs("views"), table_spec("data_dictionary", "provenance"), _WAREHOUSE])
def warehouse(build: Build, upstream: Stamps) -> Path:
    """Adds the other tables, sql/views and the comments to a copy of the core."""
    return assemble(build.warehouse, build.core, locate_files(build, upstream))
