"""Turns the current release back into a core, on which other models can be built without reading raw/."""

from hydrocost.earlier_versions import add_missing_columns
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


def _list_stored_columns() -> dict[str, dict[str, str]]:
    """Lists the tables that no script makes again, with the types of their columns."""
    scripts = [*scripts_in("views"), *(script for script in scripts_in("core") if not script.makes_table)]
    names = sorted(RELATIONS.keys() - {"data_dictionary", *(script.name for script in scripts)})
    return {name: {field.name: field.sql_type for field in fields_of(RELATIONS[name])} for name in names}


def start_revision(build: Build) -> None:
    """Makes `build.core` from the current release's warehouse, with today's views and macros of sql/core."""
    remove_folder(build.root)
    build.root.mkdir(parents=True)
    with write_database(build.core, start_from=build.workspace.released / WAREHOUSE) as connection:
        _drop_derived(connection)
        add_missing_columns(connection, _list_stored_columns())
        for script in scripts_in("core"):
            if not script.makes_table and not script.is_temporary:
                connection.execute(script.text)
