"""Links that need no scoring, because a register names the other source's record."""

from collections.abc import Sequence
from pathlib import Path

from duckdb import DuckDBPyConnection

from hydrocost.matching.decisions import Decision

_KEYED = r"""
SELECT plant.record_id, plant.same_as_record_id,
    regexp_extract(plant.source_ref, '^(.*?), row (\d+)', ['file', 'row']) AS place
FROM staged_plants AS plant
SEMI JOIN staged_observations AS cost
    ON cost.record_id = plant.same_as_record_id AND cost.country = plant.country
ORDER BY plant.record_id
"""


def find_keyed_links(connection: DuckDBPyConnection, decisions: Sequence[Decision]) -> list[Decision]:
    """Find the staged plants whose key leads to a cost, except pairs that links.csv has settled."""
    settled = {frozenset(decision.record_ids) for decision in decisions}
    return [
        Decision(True, one, other, Path(place["file"]), int(place["row"]), by_key=True)
        for one, other, place in connection.sql(_KEYED).fetchall()
        if frozenset((one, other)) not in settled
    ]
