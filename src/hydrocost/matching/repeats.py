"""Rows of one table of costs that repeat a plant to the letter. Found by grouping, with no pairs scored."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hydrocost.columnar.keys import mixed, shared
from hydrocost.columnar.rows import rows_of, taken
from hydrocost.matching import comparison
from hydrocost.matching.likeness import Likeness

_ALIKE = (
    "source_id",
    "country",
    "project_name",
    "capacity_kw",
    "district",
    "province",
    "developer",
    "head_m",
)


@dataclass(frozen=True)
class Repeats:
    # Each repeating row, and the row with the least record_id in its group, which stands for the group.
    rows: np.ndarray
    first_rows: np.ndarray
    # Groups too large to be one plant: the row of an example, and record_count.
    oversized: pd.DataFrame

    def apart_from(self, rows: np.ndarray) -> tuple["Repeats", np.ndarray]:
        """Without the groups that hold any of these rows; and every pair of rows within those groups."""
        touched = np.isin(self.first_rows, [*rows, *self.first_rows[np.isin(self.rows, rows)]])
        groups = pd.Series(self.rows[touched]).groupby(self.first_rows[touched])
        pairs = [pair for first, later in groups for pair in combinations([first, *later], 2)]
        rest = Repeats(self.rows[~touched], self.first_rows[~touched], self.oversized)
        return rest, np.array(pairs, np.int64).reshape(-1, 2)


def find_repeats(records: pa.Table, eligible: np.ndarray, name_key: np.ndarray, limit: int) -> Repeats:
    """`name_key` is equal for equal names. It spares most rows the comparison of their text."""
    capacity = records["capacity_kw"].to_numpy()
    rows = np.flatnonzero(eligible & ~np.isnan(capacity))
    rows = rows[shared(mixed(name_key[rows], capacity[rows].view(np.uint64)))]
    rows = rows[np.asarray(pc.sort_indices(taken(records["record_id"], rows)))]
    groups = rows_of(records.select(_ALIKE), rows).to_pandas().assign(row=rows)
    grouped = groups.groupby(list(_ALIKE), dropna=False, sort=False)["row"]
    first, count = grouped.transform("first").to_numpy(), grouped.transform("size").to_numpy()
    repeating, examples = (rows != first) & (count <= limit), (rows == first) & (count > limit)
    oversized = pd.DataFrame({"row": rows[examples], "record_count": count[examples]})
    return Repeats(rows[repeating], first[repeating], oversized.assign(block_kind="exact repeats"))


def repeat_links(records: pa.Table, repeats: Repeats) -> pd.DataFrame:
    """Their rows of match_pairs."""
    later = rows_of(records.select(["record_id", "district", "developer"]), repeats.rows).to_pandas()
    points = Likeness.SAME.points + comparison.SAME_CAPACITY_POINTS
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
            "record_id": taken(records["record_id"], repeats.first_rows).to_pandas(),
            "other_record_id": later["record_id"],
            "status": "linked",
            "match_score": np.minimum(total, 100) / 100,
            "evidence": evidence,
        }
    )
