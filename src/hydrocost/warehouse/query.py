"""Runs an analyst's query against the published warehouse."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import duckdb

from hydrocost.errors import InputError
from hydrocost.warehouse.connection import open_warehouse
from hydrocost.workspace import Workspace

Row = tuple[Any, ...]
_BATCH_ROWS = 10_000


@contextmanager
def run_query(workspace: Workspace, query: str) -> Iterator[tuple[list[str], Iterator[Row]]]:
    """The column names and the rows. The query can reach the warehouse and nothing else."""
    # The settings bind all connections to the file, and those of `hydrocost.connect` are to the original.
    with open_warehouse(workspace, prefer_copy=True) as connection:
        # A read-only connection could still COPY over a file or read from the network.
        connection.execute("SET enable_external_access = false; SET lock_configuration = true")

        def rows() -> Iterator[Row]:
            while batch := connection.fetchmany(_BATCH_ROWS):
                yield from batch

        try:
            if not connection.extract_statements(query):
                raise InputError("The query is empty")
            connection.execute(query)
            yield [column[0] for column in connection.description], rows()
        except duckdb.Error as error:
            raise InputError(str(error)) from error
