"""The links between the records of one plant."""

import pandas as pd

from hydrocost.matching.decisions import Decision, read_decisions
from hydrocost.matching.exact_keys import find_keyed_links, find_series_links
from hydrocost.matching.linking import RECORD_COLUMNS, link_records
from hydrocost.matching.settings import MatchingSettings
from hydrocost.pipelines.assets.specs import table_spec
from hydrocost.pipelines.resources import progress
from hydrocost.pipelines.steps import Caution, Input, Step, section
from hydrocost.releases.inputs import file_inputs
from hydrocost.schemas.registry import loaded_name
from hydrocost.warehouse.connection import Connection

# A record left out of any other block is still compared under a narrower key.
_LAST_RESORTS = ("name and capacity", "exact repeats")

_RECORDS = ["staged_observations", "staged_plants", "staged_plant_years", "sources"]
_TABLES = [
    table_spec("oversized_blocks", "matching", deps=_RECORDS),
    table_spec("match_pairs", "matching", deps=_RECORDS),
    table_spec("staged_record_projects", "matching", deps=["match_pairs"]),
]
_INPUTS = {
    "settings": section("matching", MatchingSettings),
    "decisions": Input(
        lambda home: read_decisions(home.links_file), lambda home: file_inputs(home.links_file)
    ),
}


def describe_records_left_out(blocks: pd.DataFrame) -> str | None:
    blocks = blocks[blocks["block_kind"].isin(_LAST_RESORTS)]
    if blocks.empty:
        return None
    return (
        f"Matching passed over up to {blocks.groupby('block_kind')['record_count'].sum().max():,} records of "
        f"{', '.join(sorted(set(blocks['source_id'])))}, since too many share one name and capacity. "
        "See oversized_blocks, or raise max_block_records under [matching] in settings.toml."
    )


_ALL_COMPARED = Caution(
    "all_records_compared",
    asset="oversized_blocks",
    description="No record was left out of its narrowest block.",
    find=describe_records_left_out,
)


@Step(_TABLES, _INPUTS, [_ALL_COMPARED])
def matching(
    connection: Connection, settings: MatchingSettings, decisions: list[Decision]
) -> dict[str, pd.DataFrame]:
    """Links the records of one plant, and lists the doubtful pairs."""
    query = f"SELECT {', '.join(RECORD_COLUMNS)} FROM source_records('staged_observations')"
    records = connection.sql(query).to_arrow_table()
    ranks = dict(connection.sql("SELECT source_id, match_rank FROM sources").fetchall())
    keyed = [*find_keyed_links(connection, decisions), *find_series_links(connection, decisions)]
    # Adding a plant's years must not change its id.
    only_years = connection.sql(
        "SELECT record_id FROM staged_plants SEMI JOIN staged_plant_years USING (record_id)"
    )
    juniors = {record_id for (record_id,) in only_years.fetchall()}
    tables = link_records(records, ranks, [*keyed, *decisions], settings, juniors)
    if doubtful := (tables["match_pairs"]["status"] == "doubtful").sum():
        progress.info(f"  doubtful pairs left unmerged: {doubtful:,} (see match_review)")
    return {loaded_name(name): rows for name, rows in tables.items()}
