"""Reads what earlier versions of hydrocost stored: their workspaces, warehouses and models.

Nearly every layer needs something from here, so this module sits low and is handed all that it needs.
Old descriptors are the exception. They are completed from the packaged ones in `sources/inheritance.py`,
by the same merging as today's, and `sources/unused_keys.py` warns of their keys that have no effect.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hydrocost.workspace import MANIFEST, MODELS, REPORTS, WAREHOUSE, Workspace

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection as Connection

# In a workspace of format 1, this link led to a copy of the current release.
CURRENT_LINK = ".current"


def list_release_links(workspace: Workspace) -> list[Path]:
    """Lists the symbolic links by which a workspace of format 1 shows its release. Later ones have none."""
    entries = (workspace.root / name for name in (WAREHOUSE, MODELS, REPORTS, MANIFEST, CURRENT_LINK))
    return [entry for entry in entries if entry.is_symlink()]


def upgrade_model(model: dict[str, Any], evaluation: dict[str, Any]) -> None:
    """Brings the contents of a model.json and its evaluation.json to today's format, in place.

    Format 1 kept each part's terms inside it, and the ids of the training costs without their amounts.
    """
    if model["format"] != 1:
        return
    terms = [term | {"part_id": part["part_id"]} for part in model["parts"] for term in part.pop("terms", ())]
    model |= {"method_version": 1, "pool_hashes": [], "terms": terms}
    recipes = evaluation["recipes"].values()
    evaluation["costs"] = {name: None for recipe in recipes for name in recipe["observation_ids"]}


def has_relation(connection: "Connection", name: str) -> bool:
    """Tells whether the warehouse has a table or view. An old one lacks those that came later."""
    return (name,) in connection.sql("SHOW TABLES").fetchall()


def select_if_stored(connection: "Connection", query: str) -> list[tuple[Any, ...]]:
    """Gives the query's rows, or none if the warehouse is too old to have its relations and columns."""
    import duckdb

    try:
        return connection.sql(query).fetchall()
    except (duckdb.CatalogException, duckdb.BinderException):
        return []


def add_missing_columns(connection: "Connection", wanted: Mapping[str, Mapping[str, str]]) -> None:
    """Gives an old warehouse today's tables and columns, empty. `wanted` has each table's columns' types."""
    query = "SELECT table_name, list(column_name) FROM duckdb_columns() GROUP BY 1"
    stored = dict(connection.sql(query).fetchall())
    for table, types in wanted.items():
        missing = [f"{name} {kind}" for name, kind in types.items() if name not in stored.get(table, ())]
        if table not in stored:
            connection.execute(f"CREATE TABLE {table} ({', '.join(missing)})")
            continue
        for column in missing:
            connection.execute(f"ALTER TABLE {table} ADD {column}")
