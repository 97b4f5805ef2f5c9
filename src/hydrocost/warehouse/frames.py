"""Query results as pandas frames."""

import pandas as pd

from hydrocost.warehouse.connection import Connection


def fetch_frame(connection: Connection, query: str) -> pd.DataFrame:
    """The query's rows. Through Arrow, text never becomes one Python object a cell."""
    # pandas holds text with 64-bit offsets, and would otherwise copy it.
    connection.execute("SET arrow_large_buffer_size = true")
    rows: pd.DataFrame = connection.sql(query).to_arrow_table().to_pandas()
    return rows
