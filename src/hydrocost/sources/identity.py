"""Ids that do not move when rows are added, removed or reordered."""

from dataclasses import replace

import duckdb
import pandas as pd
import pyarrow as pa

from hydrocost.reading.distinct import to_text
from hydrocost.schemas.registry import INPUTS
from hydrocost.sources.descriptor import KEY, PLANT_KEY
from hydrocost.sources.extract import Extract

# The cost is left out, so that a corrected cost is the same observation with a new value.
_IDENTIFYING = ("project_name", "country", "capacity_kw", "scope")
_TIE_BREAKERS = ("price_year", "head_m", "district", "developer", "amount")
# DuckDB gives each batch to one thread.
_BATCH_ROWS = 50_000


def assign_ids(extracts: list[Extract], source_id: str) -> list[Extract]:
    """Add `record_id` to costs, plants and years. Rows alike are numbered across a source's files."""
    extracts = list(extracts)
    for relation in {
        extract.relation for extract in extracts if "record_id" in INPUTS[extract.relation].names
    }:
        places = [
            place for place, item in enumerate(extracts) if item.relation == relation and len(item.rows)
        ]
        if not places:
            continue
        make_ids = _make_plant_ids if relation == "plant_years" else _make_row_ids
        ids = make_ids(pd.concat([extracts[place].rows for place in places], ignore_index=True), source_id)
        for place in places:
            rows = extracts[place].rows
            extracts[place] = replace(extracts[place], rows=rows.assign(record_id=ids.array[: len(rows)]))
            ids = ids[len(rows) :]
    return extracts


def have_twins(ids: pd.Series, extracts: list[Extract]) -> "pd.Series[bool]":
    """Mark the ids of rows that are numbered among others alike, and so move as those come and go."""
    first_ids = ids.str.extract(r"^(.+:[0-9a-f]{12})(?:-\d+)?$", expand=False)
    second_ids = first_ids + "-2"
    known = [extract.rows["record_id"] for extract in extracts if "record_id" in extract.rows]
    present = {found for own in known for found in own[own.isin(second_ids)]}
    return second_ids.isin(present)


def _make_row_ids(rows: pd.DataFrame, source_id: str) -> pd.Series:
    """Give each row 'source:key' if it has a key, else 'source:' and a hash of the plant's identity."""
    prefix = f"{source_id}:"
    if KEY not in rows:
        return _hash_identities(rows, prefix)
    ids = prefix + rows[KEY].astype("str")
    return ids.fillna(_hash_identities(rows[keyless], prefix)) if (keyless := ids.isna()).any() else ids


def _make_plant_ids(years: pd.DataFrame, source_id: str) -> pd.Series:
    """Give all years of a plant one id. Its capacity is left out, since that may change over the years."""
    ids = _hash_columns(years.reindex(columns=["project_name", "country"]).astype("str"), f"{source_id}:")
    return (f"{source_id}:" + years[PLANT_KEY].astype("str")).fillna(ids) if PLANT_KEY in years else ids


def _hash_columns(rows: pd.DataFrame, prefix: str) -> pd.Series:
    present = [name for name in _IDENTIFYING if name in rows]
    parts = [f"coalesce({name}::VARCHAR, '')" if name in present else "''" for name in _IDENTIFYING]
    plants = pa.Table.from_pandas(rows[present or ["source_ref"]], preserve_index=False)
    with duckdb.connect() as connection:
        connection.execute("SET enable_progress_bar = false; SET arrow_large_buffer_size = true")
        connection.register("plants", pa.Table.from_batches(plants.to_batches(_BATCH_ROWS), plants.schema))
        query = f"SELECT ? || left(md5(concat_ws('|', {', '.join(parts)})), 12) AS id FROM plants"
        text = connection.sql(query, params=[prefix]).to_arrow_table(_BATCH_ROWS)["id"]
    return to_text(text, rows.index)


def _hash_identities(rows: pd.DataFrame, prefix: str) -> pd.Series:
    ids = _hash_columns(rows, prefix)
    # Rows of one plant are numbered by what else they say, not by their order in the file.
    ties = [name for name in _TIE_BREAKERS if name in rows]
    repeated = rows[ties].assign(id=ids)[ids.duplicated(keep=False)]
    occurrence = repeated.sort_values(ties, kind="stable").groupby("id").cumcount() + 1
    later = occurrence[occurrence > 1]
    return ids + ("-" + later.astype("str")).reindex(ids.index, fill_value="")
