"""Links that need no scoring, because the sources give a key that joins the records."""

import re
from collections.abc import Sequence
from pathlib import Path

from duckdb import DuckDBPyConnection

from hydrocost.matching.decisions import Decision

# A register names another source's record.
_NAMED_BY_A_REGISTER = """
SELECT plant.record_id, plant.same_as_record_id, plant.source_ref
FROM staged_plants AS plant
SEMI JOIN staged_observations AS cost
    ON cost.record_id = plant.same_as_record_id AND cost.country = plant.country
ORDER BY plant.record_id
"""

# The editions of a series give a plant the same key, or keys that `same_plants` puts in one group.
_KEYED_ALIKE = """
WITH editions AS (
    SELECT source_id, coalesce(policy ->> '$.model.series', source_id) AS series,
        from_json(policy -> '$.same_plants', '[["VARCHAR"]]') AS groups
    FROM sources
    WHERE (policy ->> '$.model.series') IS NOT NULL OR (policy -> '$.same_plants') IS NOT NULL
), records AS (
    SELECT record_id, series, record_id[length(source_id) + 2:] AS key, min(country) AS country,
        min(source_ref) AS source_ref
    FROM staged_observations JOIN editions USING (source_id)
    GROUP BY ALL
), aliases AS (
    SELECT series, unnest(keys) AS key, keys[1] AS plant
    FROM (SELECT series, unnest(groups) AS keys FROM editions)
), members AS (
    SELECT *, key AS plant, false AS is_alias FROM records
    UNION
    SELECT records.*, plant, true FROM records JOIN aliases USING (series, key)
)
SELECT record_id, min(record_id) OVER (PARTITION BY series, country, plant, is_alias) AS first_id, source_ref
FROM members
QUALIFY record_id <> first_id
-- Equal keys come first, so that they stay joined if a person has parted a group.
ORDER BY is_alias, record_id, first_id
"""


def find_keyed_links(connection: DuckDBPyConnection, decisions: Sequence[Decision]) -> list[Decision]:
    """Find the staged plants whose key leads to a cost, except pairs that links.csv has settled."""
    return _find_links(connection, _NAMED_BY_A_REGISTER, decisions)


def find_series_links(connection: DuckDBPyConnection, decisions: Sequence[Decision]) -> list[Decision]:
    """Find the records of a series that their keys join, except pairs that links.csv has settled."""
    return _find_links(connection, _KEYED_ALIKE, decisions)


def _find_links(connection: DuckDBPyConnection, query: str, decisions: Sequence[Decision]) -> list[Decision]:
    settled = {frozenset(decision.record_ids) for decision in decisions}
    return [
        Decision(True, one, other, *_read_place(source_ref), by_key=True)
        for one, other, source_ref in connection.sql(query).fetchall()
        if frozenset((one, other)) not in settled
    ]


def _read_place(source_ref: str) -> tuple[Path, int]:
    """Give the file and the row. A form has no rows, and counts as one."""
    place = re.match(r"(.*?), row (\d+)", source_ref)
    return (Path(place[1]), int(place[2])) if place else (Path(source_ref), 1)
