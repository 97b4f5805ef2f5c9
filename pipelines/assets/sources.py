"""An asset for each source, and the tables that gather the rows of all of them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

import dagster as dg
import pandas as pd

from hydrocost.errors import HydrocostError
from hydrocost.pipelines.assets.matching import matching
from hydrocost.pipelines.assets.specs import table_spec
from hydrocost.pipelines.io_manager import SOURCE, Content
from hydrocost.pipelines.steps import Caution, Input, Step
from hydrocost.releases.inputs import edit_inputs, source_inputs
from hydrocost.releases.stamps import Stamps
from hydrocost.schemas.catalogue.provenance import LEDGERS
from hydrocost.schemas.registry import INPUTS, loaded_name
from hydrocost.sources.edits.applying import list_as_stale
from hydrocost.sources.edits.edits_file import Edit, read_edits
from hydrocost.sources.folders import Source
from hydrocost.sources.layouts import relations_of
from hydrocost.sources.staging import read_source
from hydrocost.warehouse.build import Build
from hydrocost.warehouse.loading import find_table


def _source_key(source: Source) -> dg.AssetKey:
    return dg.AssetKey([SOURCE, source.id])


def _describe_source(source: Source) -> tuple[str, set[str]]:
    """Gives its title and the tables that it feeds. A descriptor's fault is left for the run to report."""
    ledgers = {table.name for table in LEDGERS}
    try:
        return source.descriptor.title, ledgers.union(*map(relations_of, source.descriptor.tables))
    except HydrocostError:
        return "Its source.toml cannot be read", ledgers


def _count_refused(tables: dict[str, pd.DataFrame]) -> str | None:
    refused = len(tables["quarantine"])
    return f"{refused:,} rows are in quarantine." if refused else None


def _declare_edits(is_wanted: Callable[[str], bool]) -> Input:
    """Declares the keeper's edits of some sources as an input."""
    return Input(
        lambda home: [edit for edit in read_edits(home) if is_wanted(edit.source_id)],
        lambda home: edit_inputs(home, is_wanted),
    )


def build_source_asset(source: Source) -> dg.AssetsDefinition:
    key = _source_key(source)
    spec = dg.AssetSpec(
        key,
        group_name=f"{source.origin}_sources",
        description=f"{_describe_source(source)[0]}. Read as text, parsed, gated and staged as Parquet.",
        kinds={"parquet"},
    )
    nothing_refused = Caution(
        "nothing_refused", key.to_user_string(), "No row went to quarantine.", _count_refused, is_logged=False
    )
    inputs = {
        # A copy reads the descriptor anew, which may have changed since the definitions loaded.
        "source": Input(lambda _: replace(source), lambda _: source_inputs(replace(source))),
        "edits": _declare_edits(lambda source_id: source_id == source.id),
    }

    @Step([spec], inputs, [nothing_refused], name=key.to_python_identifier())
    def stage(source: Source, edits: list[Edit]) -> dict[str, Content]:
        return {key.to_user_string(): read_source(source, edits)}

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

    source_ids = [source.id for source in sources]

    @Step(specs, {"orphans": _declare_edits(lambda source_id: source_id not in source_ids)})
    def staging(build: Build, upstream: Stamps, orphans: list[Edit]) -> dict[str, Content]:
        """Gathers the sources' files by table, and adds the edits whose source is gone."""
        build.remove_other_sources(source_ids)
        files = [file for key in feeds for file in upstream[key.to_user_string()].files]
        tables = {
            name: [file for file in files if PurePosixPath(file.path).stem == find_table(name).name]
            for name in names
        }
        edits = [pd.read_parquet(build.root / file.path) for file in tables["edits"]]
        edits.append(list_as_stale(orphans, "its source is gone"))
        return {**tables, "edits": pd.concat(edits, ignore_index=True)}

    return staging
