"""SQL on the current release."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import duckdb

from hydrocost.errors import InputError
from hydrocost.reading.arguments import WorkspaceLike, to_text, to_workspace
from hydrocost.warehouse.connection import open_for_reading, published_warehouse
from hydrocost.workspace import WAREHOUSE

if TYPE_CHECKING:
    import pandas as pd


def connect(*, workspace: WorkspaceLike = None) -> duckdb.DuckDBPyConnection:
    """Open a read-only DuckDB connection to the current release.

    The connection stays on that release: connect again after a refresh.

    Args:
        workspace: The workspace's folder. Default: HYDROCOST_WORKSPACE, else ./workspace.

    Example:
        >>> with hydrocost.connect() as connection:
        ...     connection.sql("SELECT count(*) FROM costs WHERE source_id = 'pudasaini_2022'").fetchall()
        [(36,)]
    """
    home = to_workspace(workspace)
    published_warehouse(home)
    # DuckDB shares an open database by its path, so each release is opened under a path of its own.
    return open_for_reading(home.released / WAREHOUSE)


def query(
    sql: str,
    params: Sequence[object] | Mapping[str, object] | None = None,
    *,
    workspace: WorkspaceLike = None,
) -> "pd.DataFrame":
    """Run a query on the current release, and return its rows as a DataFrame.

    It cannot change the warehouse. Unlike `hydrocost sql`, it can reach your other files.

    Args:
        sql: A query in DuckDB's SQL.
        params: A list of values for each `?` in it, or a dictionary for each `$name`.
        workspace: The workspace's folder. Default: HYDROCOST_WORKSPACE, else ./workspace.

    Example:
        >>> hydrocost.query("SELECT DISTINCT country FROM costs WHERE source_id = ?", ["pudasaini_2022"])
          country
        0     NPL
    """
    with connect(workspace=workspace) as connection:
        try:
            if not connection.extract_statements(to_text("query", sql)):
                raise InputError("The query is empty")
            return connection.execute(sql, params).df()
        except duckdb.Error as error:
            raise InputError(str(error)) from error
