"""An asset for each table and view in sql/, downstream of the tables that its SQL reads."""

from collections.abc import Sequence
from pathlib import Path

import dagster as dg

from hydrocost.money.breaks import describe_unexplained_breaks
from hydrocost.pipelines.assets.incremental import Results, log_warnings, run_if_stale
from hydrocost.pipelines.assets.matching import matching
from hydrocost.pipelines.assets.specs import gate_specs, table_spec
from hydrocost.pipelines.resources import WorkspaceResource
from hydrocost.releases.stamps import Outcome
from hydrocost.warehouse.building import assemble, normalise
from hydrocost.warehouse.connection import open_for_reading
from hydrocost.warehouse.scripts import trace_lineage

WAREHOUSE = "warehouse"
_BREAKS_EXPLAINED = dg.AssetCheckSpec(
    "breaks_explained",
    asset="series_breaks",
    description="No exchange rate or price index jumps without an explanation. A failure is a warning.",
)


def _script_specs(folder: str) -> list[dg.AssetSpec]:
    return [table_spec(name, folder, deps) for name, deps in trace_lineage(folder).items()]


def build_core_assets() -> dg.AssetsDefinition:
    specs = _script_specs("core")

    @dg.multi_asset(specs=specs, check_specs=[*gate_specs(specs), _BREAKS_EXPLAINED])
    def core(context: dg.AssetExecutionContext, workspace: WorkspaceResource) -> Results:
        """Runs sql/core over the staged rows: money is normalised, and projects are formed."""
        build = workspace.build_for(context)

        def compute(_: Path) -> Outcome:
            counts = normalise(build, [*build.staged_sources(), build.results(matching.op.name)])
            with open_for_reading(build.core) as connection:
                return Outcome(counts, log_warnings(breaks_explained=describe_unexplained_breaks(connection)))

        yield from run_if_stale(context, workspace, compute, outputs=[build.core])

    return core


def build_warehouse_assets(
    core: Sequence[dg.AssetsDefinition], computed: Sequence[dg.AssetsDefinition]
) -> dg.AssetsDefinition:
    """Builds the assets of sql/views, and that of the file which holds the `core` and `computed` tables."""
    specs = [*_script_specs("views"), table_spec("data_dictionary", "provenance")]
    tables = [*specs, *(spec for assets in (*core, *computed) for spec in assets.specs)]
    read_by_others = {dep.asset_key for spec in tables for dep in spec.deps}
    file = dg.AssetSpec(
        WAREHOUSE,
        deps=[spec.key for spec in tables if spec.key not in read_by_others],
        description="All tables, views, macros and comments in one DuckDB file, built aside.",
        group_name="release",
        kinds={"duckdb"},
    )

    @dg.multi_asset(specs=[*specs, file], check_specs=gate_specs(specs))
    def warehouse(context: dg.AssetExecutionContext, workspace: WorkspaceResource) -> Results:
        """Adds the computed tables, sql/views and the comments to a copy of the core."""
        build = workspace.build_for(context)
        results = [build.results(assets.op.name) for assets in computed]
        if build.revision:
            # The tables that this run did not compute stay as they were released.
            results = [folder for folder in results if folder.exists()]
        yield from run_if_stale(
            context, workspace, lambda _: Outcome(assemble(build, results)), outputs=[build.warehouse]
        )

    return warehouse
