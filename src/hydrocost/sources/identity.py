"""Ids that do not move when rows are added, removed or reordered."""

import duckdb
import pandas as pd
import pyarrow as pa

from hydrocost.sources.descriptor import KEY

# The cost is left out, so that a corrected cost is the same observation with a new value.
_IDENTIFYING = ("project_name", "country", "capacity_kw", "scope")
_TIE_BREAKERS = ("price_year", "head_m", "district", "developer", "amount")


def row_ids(rows: pd.DataFrame, source_id: str) -> pd.Series:
    """'source:key' where the row has its own key, else 'source:' and a digest of the plant's identity."""
    keys = rows[KEY].astype("str") if KEY in rows else pd.Series(index=rows.index, dtype="str")
    keyless = keys.isna()
    if keyless.any():
        keys = keys.fillna(_digests(rows if keyless.all() else rows[keyless]))
    return f"{source_id}:" + keys


def _digests(rows: pd.DataFrame) -> pd.Series:
    present = [name for name in _IDENTIFYING if name in rows]
    parts = [f"coalesce({name}::VARCHAR, '')" if name in present else "''" for name in _IDENTIFYING]
    with duckdb.connect() as connection:
        connection.execute("SET enable_progress_bar = false")
        connection.register(
            "plants", pa.Table.from_pandas(rows[[*present, "source_ref"]], preserve_index=False)
        )
        found = connection.sql(
            f"""SELECT left(md5(concat_ws('|', {", ".join(parts)})), 12) AS digest, hash(digest) AS number
            FROM plants"""
        ).to_arrow_table()
    digests = pd.Series(pd.array(found["digest"], dtype="str"), index=rows.index)
    # The numbers only find the rows that may share a digest, and sooner than the text would.
    repeated = pd.Series(found["number"].to_numpy(), index=rows.index).duplicated(keep=False)
    if not repeated.any():
        return digests
    alike = rows[repeated].sort_values([name for name in _TIE_BREAKERS if name in rows], kind="stable")
    occurrence = digests[alike.index].to_frame("digest").groupby("digest").cumcount() + 1
    later = occurrence[occurrence > 1]
    return digests + ("-" + later.astype("str")).reindex(rows.index, fill_value="")
