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
from hydrocost.warehouse.validation import list_relations

# The ids of records and observations start with their source's.
_SOURCE_COLUMNS = ("source_id", "record_id", "observation_id")
# The column that names a lending record -> the columns that rest on what it lent.
_BORROWED = {
    "head_record_id": ("head_m", "head_source"),
    "capacity_record_id": ("capacity_kw", "load_factor"),
}
_FROM_PLANT_YEARS = ("plant_medians", "operating_benchmarks", "project_lcoe")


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


def _select_kept_rows(table: Table, rows: str, left_out: Sequence[str]) -> str:
    for lender, names in _BORROWED.items():
        if lender in table.names and left_out:
            # A row that borrowed a figure from such a source stays, without the figure.
            kept = _exclude_sources([lender], left_out)
            borrowed = ", ".join(f"CASE WHEN {kept} THEN {name} END AS {name}" for name in (*names, lender))
            rows = f"(SELECT * REPLACE ({borrowed}) FROM {rows})"
    return f"SELECT {', '.join(table.names)} FROM {rows} WHERE {_exclude_sources(table.names, left_out)}"


def _recompute_from_kept_years(name: str, left_out: Sequence[str]) -> str:
    """Give the rows of a relation that rests on plant_years, as it would be without those sources."""
    years = _select_kept_rows(RELATIONS["plant_years"], "main.plant_years", left_out)
    rows = {
        "plant_medians": "plant_medians",
        "operating_benchmarks": f"({script_named('core', 'operating_benchmarks').query})",
        "project_lcoe": "project_lcoe_under()",
    }[name]
    return f"""(
        WITH costs AS (FROM main.costs WHERE {_exclude_sources(["source_id"], left_out)}),
        plant_years AS ({years}),
        plant_medians AS ({script_named("core", "plant_medians").query})
        FROM {rows}
    )"""


def build_export_query(connection: Connection, name: str, left_out: Sequence[str]) -> str:
    table, rows = get_stored_table(connection, name), name
    # A median of one or two plants would give their figures away. An earlier release has no such medians.
    if left_out and name in _FROM_PLANT_YEARS and "plant_years" in list_relations(connection):
        rows = _recompute_from_kept_years(name, left_out)
    if table.name == "projects" and left_out:
        # A project takes its details from any of its records, so it is formed anew from those that stay.
        query = script_named("core", "projects").query
        kept = _exclude_sources(["source_id"], left_out)
        rows = f"(WITH project_records AS (FROM main.project_records WHERE {kept}) FROM ({query}))"
    order = ", ".join(table.key.split()) or "ALL"
    return f"{_select_kept_rows(table, rows, left_out)} ORDER BY {order}"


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
