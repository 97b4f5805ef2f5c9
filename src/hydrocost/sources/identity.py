"""Ids that do not move when rows are added, removed or reordered."""

import duckdb
import pandas as pd
import pyarrow as pa

from hydrocost.columnar.keys import perhaps_repeated
from hydrocost.columnar.rows import replaced
from hydrocost.reading.distinct import to_arrow, to_text
from hydrocost.sources.descriptor import KEY

# The cost is left out, so that a corrected cost is the same observation with a new value.
_IDENTIFYING = ("project_name", "country", "capacity_kw", "scope")
_TIE_BREAKERS = ("price_year", "head_m", "district", "developer", "amount")
# DuckDB gives each batch to one thread.
_BATCH_ROWS = 50_000


def row_ids(rows: pd.DataFrame, source_id: str) -> pd.Series:
    """'source:key' where the row has its own key, else 'source:' and a digest of the plant's identity."""
    prefix = f"{source_id}:"
    if KEY not in rows:
        return _digests(rows, prefix)
    ids = prefix + rows[KEY].astype("str")
    return ids.fillna(_digests(rows[keyless], prefix)) if (keyless := ids.isna()).any() else ids


def _digests(rows: pd.DataFrame, prefix: str) -> pd.Series:
    present = [name for name in _IDENTIFYING if name in rows]
    parts = [f"coalesce({name}::VARCHAR, '')" if name in present else "''" for name in _IDENTIFYING]
    plants = pa.Table.from_pandas(rows[present or ["source_ref"]], preserve_index=False)
    with duckdb.connect() as connection:
        connection.execute("SET enable_progress_bar = false; SET arrow_large_buffer_size = true")
        connection.register("plants", pa.Table.from_batches(plants.to_batches(_BATCH_ROWS), plants.schema))
        query = f"SELECT ? || left(md5(concat_ws('|', {', '.join(parts)})), 12) AS id FROM plants"
        text = connection.sql(query, params=[prefix]).to_arrow_table(_BATCH_ROWS)["id"]
    ids = to_text(text, rows.index)
    if not (repeated := perhaps_repeated(ids)).any():
        return ids
    ties = [name for name in _TIE_BREAKERS if name in rows]
    alike = pd.DataFrame({"id": ids.array[repeated]} | {name: rows[name].array[repeated] for name in ties})
    occurrence = alike.sort_values(ties, kind="stable").groupby("id").cumcount().sort_index() + 1
    numbered = alike["id"].mask(occurrence > 1, alike["id"] + "-" + occurrence.astype("str"))
    return to_text(replaced(text, repeated, to_arrow(numbered)), rows.index)
