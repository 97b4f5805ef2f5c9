"""Finds the rows of one table of costs that repeat a plant to the letter, with no pairs scored."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import combinations

import duckdb
import numpy as np
import pandas as pd

from hydrocost.matching import comparison
from hydrocost.matching.similarity import Similarity
from hydrocost.matching.tokens import tokenize

_FIND_GROUPS = """
SELECT *, min(record_id) OVER alike AS first_id, count(*) OVER alike AS record_count
FROM records
WHERE NOT in_register AND isfinite(capacity_kw) AND hash(country, project_name, capacity_kw) IN (
    SELECT hash(country, project_name, capacity_kw) FROM records GROUP BY ALL HAVING count(*) > 1
)
WINDOW alike AS (
    PARTITION BY source_id, country, project_name, capacity_kw, district, province, developer, head_m
)
QUALIFY record_count > 1 AND country IS NOT NULL
ORDER BY record_id
"""


@dataclass(frozen=True)
class Duplicates:
    # Rows of match_pairs, from the least record_id of each group to its other records.
    links: pd.DataFrame
    # Pairs within the groups on which a person has ruled. They are scored like any other pair.
    pairs: list[tuple[str, str]]
    # Rows of oversized_blocks: groups too large to be one plant.
    oversized: pd.DataFrame


def find_duplicates(
    connection: duckdb.DuckDBPyConnection, decided: Collection[str], limit: int
) -> Duplicates:
    """Group the exact duplicates among `records`. `decided` has the ids that a person's decisions name."""
    rows = connection.sql(_FIND_GROUPS).to_arrow_table().to_pandas()
    # Rows with no name of their own, such as "Unnamed", may well be different plants.
    words = rows["project_name"].str.split(" ").explode().astype("str")
    rows = rows[rows.index.isin(tokenize(words).index)]
    first, too_many = rows["record_id"] == rows["first_id"], rows["record_count"] > limit
    ruled_on = ~too_many & rows["first_id"].isin(rows["first_id"][rows["record_id"].isin(decided)])
    groups = rows[ruled_on].groupby("first_id")["record_id"]
    return Duplicates(
        _link_to_first(rows[~first & ~too_many & ~ruled_on]),
        [pair for _, ids in groups for pair in combinations(ids, 2)],
        rows[first & too_many].assign(block_kind="exact repeats"),
    )


def _link_to_first(later: pd.DataFrame) -> pd.DataFrame:
    points = Similarity.SAME.points + comparison.SAME_CAPACITY_POINTS
    evidence = pd.Series(f"repeated name and capacity ({points:+})", index=later.index, dtype="str")
    total = np.full(len(later), points)
    for column, more in (
        ("district", comparison.DISTRICT_POINTS),
        ("developer", comparison.DEVELOPER_POINTS),
    ):
        given = later[column].notna()
        total += more * given.to_numpy()
        evidence = evidence.mask(given, evidence + f"; same {column} ({more:+})")
    return pd.DataFrame(
        {
            "record_id": later["first_id"],
            "other_record_id": later["record_id"],
            "status": "linked",
            "match_score": np.minimum(total, 100) / 100,
            "evidence": evidence,
        }
    )
