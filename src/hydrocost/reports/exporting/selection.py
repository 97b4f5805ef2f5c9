"""The query that gives each relation's rows without those of some sources."""

from collections.abc import Sequence
from dataclasses import replace

from hydrocost.errors import InputError
from hydrocost.schemas.declare import Table
from hydrocost.schemas.registry import RELATIONS
from hydrocost.settings import suggestion
from hydrocost.warehouse.caveats import load_caveats
from hydrocost.warehouse.connection import Connection, literal
from hydrocost.warehouse.scripts import script_named

# The ids of records and observations start with their source's.
_SOURCE_COLUMNS = ("source_id", "record_id", "observation_id")


def choose_relations(connection: Connection, relations: Sequence[str]) -> list[str]:
    """Check the names of the relations to export. With none named, give all."""
    stored = {name for (name,) in connection.sql("SHOW TABLES").fetchall()}
    known = sorted(stored & RELATIONS.keys())
    names = list(dict.fromkeys(relations)) or known
    for name in names:
        if name not in known:
            raise InputError(f"There is no relation {name!r}; {suggestion(name, known)}")
    return names


def list_restricted_sources(connection: Connection) -> list[str]:
    found = connection.sql("SELECT source_id FROM sources WHERE NOT redistributable ORDER BY 1")
    return [source_id for (source_id,) in found.fetchall()]


def get_stored_table(connection: Connection, name: str) -> Table:
    """Get a relation's declaration, less the columns that a release of an earlier version lacks."""
    table, stored = RELATIONS[name], connection.table(name).columns
    return replace(table, columns=" ".join(column for column in table.names if column in stored))


def _exclude_sources(columns: Sequence[str], left_out: Sequence[str]) -> str:
    names = ", ".join(map(literal, left_out))
    tests = [
        f"coalesce(split_part({column}, ':', 1) NOT IN ({names}), true)"
        for column in columns
        if left_out and column.endswith(_SOURCE_COLUMNS)
    ]
    return " AND ".join(tests) or "true"


def build_export_query(table: Table, left_out: Sequence[str]) -> str:
    rows = table.name
    if table.name == "projects" and left_out:
        # A project takes its details from any of its records, so it is formed anew from those that stay.
        query = script_named("core", "projects").query
        kept = _exclude_sources(["source_id"], left_out)
        rows = f"(WITH project_records AS (FROM main.project_records WHERE {kept}) FROM ({query}))"
    if "head_source" in table.names and left_out:
        # A cost that borrowed its head from such a source stays, without the head.
        borrowed = ", ".join(
            f"CASE WHEN {_exclude_sources(['head_record_id'], left_out)} THEN {name} END AS {name}"
            for name in ("head_m", "head_source", "head_record_id")
        )
        rows = f"(SELECT * REPLACE ({borrowed}) FROM {rows})"
    order = ", ".join(table.key.split()) or "ALL"
    condition = _exclude_sources(table.names, left_out)
    return f"SELECT {', '.join(table.names)} FROM {rows} WHERE {condition} ORDER BY {order}"


def find_caveats(connection: Connection, names: Sequence[str], left_out: Sequence[str]) -> dict[str, str]:
    """Find the caveats of the sources that have rows in these relations."""
    found = {}
    for source_id, caveat in load_caveats(connection).items():
        if source_id not in left_out and any(_has_rows_of(connection, name, source_id) for name in names):
            found[source_id] = caveat
    return found


def _has_rows_of(connection: Connection, name: str, source_id: str) -> bool:
    is_of_others = _exclude_sources(get_stored_table(connection, name).names, [source_id])
    return bool(connection.sql(f"SELECT 1 FROM {name} WHERE NOT ({is_of_others}) LIMIT 1").fetchall())
