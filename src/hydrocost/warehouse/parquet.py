"""Writes tables as Parquet, in the form that DuckDB reads most quickly."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

# DuckDB gives each row group to one thread.
_ROW_GROUP_ROWS = 122_880


def write_parquet(tables: Mapping[str, pd.DataFrame], folder: Path) -> list[Path]:
    """Writes a file for each table that has rows, and gives their paths."""
    folder.mkdir(parents=True, exist_ok=True)
    filled = {folder / f"{name}.parquet": rows for name, rows in tables.items() if len(rows)}
    for file, rows in filled.items():
        rows.to_parquet(
            file,
            index=False,
            compression=None,
            row_group_size=_ROW_GROUP_ROWS,
            # DuckDB skips row groups by these. Those of text would double the time to write.
            write_statistics=[*rows.select_dtypes("float")],
            dictionary_pagesize_limit=1 << 17,
        )
    return [*filled]
