"""An asset for each source, and the tables that gather the rows of all of them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import dagster as dg

from hydrocost.errors import HydrocostError
from hydrocost.pipelines.assets.incremental import Results, run_if_stale
from hydrocost.pipelines.assets.matching import matching
from hydrocost.pipelines.assets.specs import find_table, gate_specs, table_spec
from hydrocost.pipelines.resources import WorkspaceResource
from hydrocost.releases.inputs import source_inputs
from hydrocost.releases.stamps import Outcome
from hydrocost.schemas.catalogue.provenance import LEDGERS
from hydrocost.schemas.registry import INPUTS, RELATIONS, loaded_name
from hydrocost.sources.folders import Source
from hydrocost.sources.layouts import relations_of
from hydrocost.sources.staging import stage_source
from hydrocost.warehouse.building import gather_sources


def _source_key(source: Source) -> dg.AssetKey:
    return dg.AssetKey(["source", source.id])


def _describe_source(source: Source) -> tuple[str, set[str]]:
    """Gives its title and the tables that it feeds. A descriptor's fault is left for the run to report."""
    ledgers = {table.name for table in LEDGERS}
    try:
        return source.descriptor.title, ledgers.union(*map(relations_of, source.descriptor.tables))
    except HydrocostError:
        return "Its source.toml cannot be read", ledgers


def build_source_asset(source: Source) -> dg.AssetsDefinition:
    key = _source_key(source)
    nothing_refused = dg.AssetCheckSpec(
        "nothing_refused", asset=key, description="No row went to quarantine. A failure is a warning."
    )

    @dg.asset(
        key=key,
        group_name=f"{source.origin}_sources",
        description=f"{_describe_source(source)[0]}. Read as text, parsed, gated and staged as Parquet.",
        kinds={"parquet"},
        check_specs=[*gate_specs([dg.AssetSpec(key)]), nothing_refused],
    )
    def stage(context: dg.AssetExecutionContext, workspace: WorkspaceResource) -> Results:
        # A copy reads the descriptor anew, which may have changed since the definitions loaded.
        current, staged = replace(source), workspace.build_for(context).staged(source.id)

        def compute(_: Path) -> Outcome:
            tables = stage_source(current, staged)
            loaded = sum(len(rows) for name, rows in tables.items() if INPUTS[name] not in LEDGERS)
            refused = len(tables["quarantine"])
            warnings = {nothing_refused.name: f"{refused:,} rows are in quarantine."} if refused else {}
            return Outcome({key.to_user_string(): loaded}, warnings)

        yield from run_if_stale(
            context, workspace, compute, outputs=[staged], inputs=lambda: source_inputs(current)
        )

    return stage


def build_staging_assets(sources: Sequence[Source]) -> dg.AssetsDefinition:
    """Builds an asset for each table that sources supply: published as it is, or as staged_<name> for SQL."""
    feeds = {_source_key(source): _describe_source(source)[1] for source in sources}
    names = [name for name in map(loaded_name, INPUTS) if dg.AssetKey(name) not in matching.keys]
    specs = [
        table_spec(
            name,
            "provenance" if find_table(name) in LEDGERS else "staging",
            deps=[key for key, fed in feeds.items() if find_table(name).name in fed],
        )
        for name in names
    ]

    @dg.multi_asset(specs=specs, check_specs=gate_specs(s for s in specs if s.key.path[0] in RELATIONS))
    def staging(context: dg.AssetExecutionContext, workspace: WorkspaceResource) -> Results:
        build = workspace.build_for(context)
        yield from run_if_stale(
            context,
            workspace,
            lambda _: Outcome(gather_sources(build, [source.id for source in sources], names)),
            outputs=[build.source_list],
        )

    return staging
