from hydrocost.matching.decisions import read_decisions
from hydrocost.matching.linking import RECORD_COLUMNS, link_records
from hydrocost.matching.settings import MatchingSettings
from hydrocost.pipelines.resources import progress
from hydrocost.pipelines.step import Check, Step, Tables
from hydrocost.sources.fetching.catalogue import PUBLIC_SOURCES
from hydrocost.warehouse.build import Build
from hydrocost.warehouse.connection import Connection
from hydrocost.warehouse.scripts import script_named

# Bundled sources come first and public ones next, so that a user's new table renames none of their plants.
_RANKS = "SELECT source_id, if(origin = 'bundled', 0, if(source_id IN ?, 1, 2)) FROM staged_sources"
# A record left out of any other block is still compared under a narrower key.
_LAST_RESORTS = ("name and capacity", "exact repeats")


def _link(connection: Connection, build: Build) -> Tables:
    settings = build.workspace.settings("matching", MatchingSettings)
    decisions = read_decisions(build.workspace.links_file)
    connection.execute(script_named("core", "source_records").text)
    query = f"SELECT {', '.join(RECORD_COLUMNS)} FROM source_records('staged_observations')"
    records = connection.sql(query).to_arrow_table()
    ranks = dict(connection.execute(_RANKS, [list(PUBLIC_SOURCES)]).fetchall())
    tables = link_records(records, ranks, decisions, settings)
    if doubtful := (tables["match_pairs"]["status"] == "doubtful").sum():
        progress.info(f"  doubtful pairs left unmerged: {doubtful:,} (see match_review)")
    return tables


def _records_left_out(tables: Tables) -> str | None:
    blocks = tables["oversized_blocks"]
    blocks = blocks[blocks["block_kind"].isin(_LAST_RESORTS)]
    if blocks.empty:
        return None
    return (
        f"Matching passed over up to {blocks.groupby('block_kind')['record_count'].sum().max():,} records of "
        f"{', '.join(sorted(set(blocks['source_id'])))}, since too many share one name and capacity. "
        "See oversized_blocks, or raise max_block_records under [matching] in settings.toml."
    )


STEPS = (
    Step(
        "matching",
        group="warehouse",
        description="Links the records of one plant, and lists the doubtful pairs.",
        reads="staged",
        compute=_link,
        tables=("match_pairs", "record_projects", "oversized_blocks"),
        checks=(
            Check(
                "all_records_compared",
                "No record was left out of its narrowest block. A failure is a warning.",
                _records_left_out,
                stops_refresh=False,
            ),
        ),
    ),
)
