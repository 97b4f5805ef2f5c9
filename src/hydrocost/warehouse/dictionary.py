"""Writes the declarations into the warehouse, as comments and as data_dictionary."""

import pandas as pd

from hydrocost.schemas.gate import conform
from hydrocost.schemas.registry import RELATIONS, fields_of
from hydrocost.warehouse.connection import Connection, literal
from hydrocost.warehouse.frames import fetch_frame
from hydrocost.warehouse.loading import select_from
from hydrocost.warehouse.scripts import FOLDERS, scripts_in


def describe(connection: Connection) -> None:
    dictionary = RELATIONS["data_dictionary"]
    connection.execute(f"CREATE TABLE data_dictionary AS {select_from([], dictionary)}")
    declared = pd.DataFrame(
        [
            (name, field.name, field.comment)
            for name, table in RELATIONS.items()
            for field in fields_of(table)
        ],
        columns=["relation_name", "column_name", "description"],
    )
    stored = fetch_frame(
        connection,
        """SELECT table_name AS relation_name, column_index AS position, column_name, data_type
        FROM duckdb_columns() WHERE database_name = current_database() AND NOT internal ORDER BY 1, 2""",
    )
    columns = conform(stored.merge(declared, how="left"), dictionary)
    connection.from_df(columns).insert_into("data_dictionary")

    kinds = connection.sql(
        """SELECT table_name, if(table_type = 'VIEW', 'VIEW', 'TABLE') FROM information_schema.tables
        WHERE table_catalog = current_database()"""
    ).fetchall()
    macros = connection.sql(
        """SELECT DISTINCT function_name, if(function_type = 'table_macro', 'MACRO TABLE', 'MACRO')
        FROM duckdb_functions() WHERE database_name = current_database() AND NOT internal"""
    ).fetchall()
    openings = {script.name: script.comment for folder in FOLDERS for script in scripts_in(folder)}
    comments = [
        *((f"{kind} {name}", RELATIONS[name].description) for name, kind in kinds),
        *((f"{kind} {name}", openings[name]) for name, kind in macros),
        *zip(
            "COLUMN " + columns["relation_name"] + "." + columns["column_name"],
            columns["description"],
            strict=True,
        ),
    ]
    connection.execute("".join(f"COMMENT ON {subject} IS {literal(text)};" for subject, text in comments))
