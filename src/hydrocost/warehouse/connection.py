"""Opens DuckDB files. Light enough for the quick commands."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import duckdb

from hydrocost.earlier_versions import has_relation
from hydrocost.errors import HydrocostError, InputError
from hydrocost.money.settings import MoneySettings
from hydrocost.money.tables import MoneyTables
from hydrocost.workspace import WAREHOUSE, Workspace

Connection = duckdb.DuckDBPyConnection

# DuckDB would otherwise download an extension that a query happens to need.
_OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False}
# Files written with DuckDB 2's defaults cannot be read by 1.x clients.
_WRITABLE = _OFFLINE | {"storage_compatibility_version": "v1.4.0"}
# DuckDB's words for a writer in another process, the same on Windows, and one in this process.
_HELD_BY_A_WRITER = ("Could not set lock", "used by another process", "with a different configuration")


class WarehouseLockedError(HydrocostError):
    """A writer shuts out every other connection."""


def open_for_writing(path: Path | str = ":memory:") -> Connection:
    return duckdb.connect(path, config=_WRITABLE)


def open_for_reading(path: Path) -> Connection:
    try:
        # Set afterwards: DuckDB refuses a file that this process already has open with other settings.
        connection = duckdb.connect(path, read_only=True)
        if connection.sql("SELECT current_setting('autoinstall_known_extensions')").fetchall()[0][0]:
            connection.execute("SET autoinstall_known_extensions = false")
        return connection
    except duckdb.Error as error:
        if any(words in str(error) for words in _HELD_BY_A_WRITER):
            raise WarehouseLockedError(f"{path} is open for writing in another program") from error
        raise HydrocostError(f"{path} cannot be opened: {error}") from error


def published_warehouse(workspace: Workspace) -> Path:
    if not (path := workspace.locate_published(WAREHOUSE)).exists():
        raise InputError(f"There is no warehouse in {workspace.root}. Run `hydrocost refresh` first.")
    return path


def open_warehouse(workspace: Workspace, *, prefer_copy: bool = False) -> Connection:
    """Opens the current release read-only, with an analyst's edits unless she still has it open."""
    copy, original = published_warehouse(workspace), workspace.released / WAREHOUSE
    is_edited = copy.stat().st_mtime_ns != original.stat().st_mtime_ns or Path(f"{copy}.wal").exists()
    # DuckDB shares an open database by its path, and only the original's path changes with the release.
    if is_edited or prefer_copy:
        with suppress(HydrocostError):
            return open_for_reading(copy)
    return open_for_reading(original)


def records(connection: Connection, query: str, *parameters: object) -> list[dict[str, Any]]:
    """The query's rows as dictionaries."""
    connection.execute(query, parameters)
    names = [column[0] for column in connection.description]
    return [dict(zip(names, row, strict=True)) for row in connection.fetchall()]


def read_published_edits(connection: Connection) -> list[dict[str, Any]]:
    """The rows of `edits`. A release of an earlier version lacks that relation."""
    if not has_relation(connection, "edits"):
        return []
    return records(connection, "FROM edits ORDER BY observation_id, column_name")


def money_tables(workspace: Workspace) -> MoneyTables:
    """The published warehouse's tables, so that Python and SQL agree; the bundled ones until there is one."""
    if not workspace.locate_published(WAREHOUSE).exists():
        return MoneyTables.bundled(workspace.settings("money", MoneySettings).base_year)
    with open_warehouse(workspace) as connection:
        return MoneyTables.from_warehouse(connection)


def list_literal(texts: Iterable[str]) -> str:
    """A SQL list of the texts, to follow IN. It may be empty."""
    return f"[{', '.join(map(literal, texts))}]::VARCHAR[]"


def literal(text: str | Path) -> str:
    """For the statements that take no parameters, such as COMMENT and CREATE VIEW."""
    return "'" + str(text).replace("'", "''") + "'"
