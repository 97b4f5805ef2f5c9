"""The links between the records of one plant."""

from pathlib import Path

import dagster as dg
import pandas as pd

from hydrocost.matching.decisions import read_decisions
from hydrocost.matching.exact_keys import find_keyed_links
from hydrocost.matching.linking import RECORD_COLUMNS, link_records
from hydrocost.matching.settings import MatchingSettings
from hydrocost.pipelines.assets.incremental import Results, log_warnings, run_if_stale
from hydrocost.pipelines.assets.specs import gate_specs, table_spec
from hydrocost.pipelines.resources import WorkspaceResource, progress
from hydrocost.releases.stamps import Outcome
from hydrocost.warehouse.building import store_tables
from hydrocost.warehouse.connection import open_for_writing
from hydrocost.warehouse.loading import show_staged
from hydrocost.warehouse.scripts import script_named

# A record left out of any other block is still compared under a narrower key.
_LAST_RESORTS = ("name and capacity", "exact repeats")

_RECORDS = ["staged_observations", "staged_plants", "sources"]
_TABLES = [
    table_spec("oversized_blocks", "matching", deps=_RECORDS),
    table_spec("match_pairs", "matching", deps=_RECORDS),
    table_spec("staged_record_projects", "matching", deps=["match_pairs"]),
]
_ALL_COMPARED = dg.AssetCheckSpec(
    "all_records_compared",
    asset="oversized_blocks",
    description="No record was left out of its narrowest block. A failure is a warning.",
)


def describe_records_left_out(blocks: pd.DataFrame) -> str | None:
    blocks = blocks[blocks["block_kind"].isin(_LAST_RESORTS)]
    if blocks.empty:
        return None
    return (
        f"Matching passed over up to {blocks.groupby('block_kind')['record_count'].sum().max():,} records of "
        f"{', '.join(sorted(set(blocks['source_id'])))}, since too many share one name and capacity. "
        "See oversized_blocks, or raise max_block_records under [matching] in settings.toml."
    )


@dg.multi_asset(specs=_TABLES, check_specs=[*gate_specs(_TABLES), _ALL_COMPARED])
def matching(context: dg.AssetExecutionContext, workspace: WorkspaceResource) -> Results:
    """Links the records of one plant, and lists the doubtful pairs."""
    build = workspace.build_for(context)

    def compute(folder: Path) -> Outcome:
        settings = build.workspace.settings("matching", MatchingSettings)
        decisions = read_decisions(build.workspace.links_file)
        with open_for_writing() as connection:
            show_staged(connection, build.staged_sources())
            connection.execute(script_named("core", "source_records").text)
            query = f"SELECT {', '.join(RECORD_COLUMNS)} FROM source_records('staged_observations')"
            records = connection.sql(query).to_arrow_table()
            ranks = dict(connection.sql("SELECT source_id, match_rank FROM staged_sources").fetchall())
            keyed = find_keyed_links(connection, decisions)
            tables = link_records(records, ranks, [*keyed, *decisions], settings)
            counts = store_tables(connection, tables, folder)
        if doubtful := (tables["match_pairs"]["status"] == "doubtful").sum():
            progress.info(f"  doubtful pairs left unmerged: {doubtful:,} (see match_review)")
        left_out = describe_records_left_out(tables["oversized_blocks"])
        return Outcome(counts, log_warnings(all_records_compared=left_out))

    yield from run_if_stale(context, workspace, compute)
