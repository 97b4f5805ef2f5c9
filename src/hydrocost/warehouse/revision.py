"""Turns the current release back into a core, on which other models can be built without reading raw/."""

from hydrocost.files import remove_folder
from hydrocost.schemas.registry import RELATIONS, fields_of
from hydrocost.warehouse.build import Build
from hydrocost.warehouse.building import write_database
from hydrocost.warehouse.connection import Connection
from hydrocost.warehouse.scripts import scripts_in
from hydrocost.workspace import WAREHOUSE


def _drop_derived(connection: Connection) -> None:
    """Drops all views and macros, and the tables that the last stage of a build makes."""
    made_last = ["data_dictionary", *(script.name for script in scripts_in("views"))]
    found = connection.execute(
        """SELECT if(table_type = 'VIEW', 'VIEW', 'TABLE'), table_name FROM information_schema.tables
        WHERE table_type = 'VIEW' OR table_name IN ?
        UNION SELECT if(function_type = 'table_macro', 'MACRO TABLE', 'MACRO'), function_name
        FROM duckdb_functions() WHERE NOT internal""",
        [made_last],
    )
    for kind, name in found.fetchall():
        connection.execute(f"DROP {kind} {name}")


def _add_missing_columns(connection: Connection) -> None:
    """Gives a release of an earlier hydrocost today's tables and columns, empty."""
    scripts = [*scripts_in("views"), *(script for script in scripts_in("core") if not script.makes_table)]
    stored = dict(
        connection.sql("SELECT table_name, list(column_name) FROM duckdb_columns() GROUP BY 1").fetchall()
    )
    for name in sorted(RELATIONS.keys() - {"data_dictionary", *(script.name for script in scripts)}):
        missing = [
            f"{f.name} {f.sql_type}" for f in fields_of(RELATIONS[name]) if f.name not in stored.get(name, ())
        ]
        if name not in stored:
            connection.execute(f"CREATE TABLE {name} ({', '.join(missing)})")
            continue
        for column in missing:
            connection.execute(f"ALTER TABLE {name} ADD {column}")


def start_revision(build: Build) -> None:
    """Makes `build.core` from the current release's warehouse, with today's views and macros of sql/core."""
    remove_folder(build.root)
    build.root.mkdir(parents=True)
    with write_database(build.core, start_from=build.workspace.released / WAREHOUSE) as connection:
        _drop_derived(connection)
        _add_missing_columns(connection)
        for script in scripts_in("core"):
            if not script.makes_table and not script.is_temporary:
                connection.execute(script.text)
