"""Describes exported files in the Frictionless Data Package format, from the declared schemas."""

from collections.abc import Sequence
from typing import Any

from hydrocost import __version__
from hydrocost.reports.exporting.selection import get_stored_table
from hydrocost.reports.exporting.table_files import MAX_SHEET_NAME
from hydrocost.reports.exporting.writers import file_name
from hydrocost.schemas.declare import Field, Table
from hydrocost.schemas.registry import fields_of
from hydrocost.warehouse.caveats import load_caveats
from hydrocost.warehouse.connection import Connection, records

NAME = "hydrocost"
_TYPES = {"DOUBLE": "number", "BIGINT": "integer", "BOOLEAN": "boolean", "VARCHAR": "string"}


def _drop_empty(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value not in (None, [], {}, "")}


def _describe_field(field: Field, table: Table) -> dict[str, Any]:
    constraints = {
        "required": field.name in table.required_names or None,
        # Version 1 of the format has no exclusive bound.
        "minimum": field.at_least if field.above is None else field.above,
        "maximum": field.at_most,
        "enum": list(field.allowed),
        "pattern": field.pattern,
    }
    described = {"name": field.name, "type": _TYPES[field.sql_type], "description": field.comment}
    return _drop_empty(described | {"constraints": _drop_empty(constraints)})


def _describe_resource(table: Table, form: str, exported: Sequence[str], is_partial: bool) -> dict[str, Any]:
    targets = {
        column: target.split(".")
        for column, target in table.references.items()
        # A project keeps the id of its first record, even if that record is left out.
        if not (is_partial and column == "project_id" and target.endswith(".record_id"))
    }
    schema = {
        "fields": [_describe_field(field, table) for field in fields_of(table)],
        # Frictionless reads Parquet through pandas, which turns a null into NaN.
        "missingValues": ["", "nan"] if form == "parquet" else None,
        "primaryKey": table.key.split(),
        "foreignKeys": [
            {"fields": [column], "reference": {"resource": relation, "fields": [other]}}
            for column, (relation, other) in targets.items()
            if relation in exported
        ],
    }
    return _drop_empty(
        {
            "name": table.name,
            "description": table.description,
            "path": file_name(table.name, form),
            "format": form,
            "encoding": "utf-8" if form == "csv" else None,
            "dialect": {"excel": {"sheet": table.name[:MAX_SHEET_NAME]}} if form == "xlsx" else None,
            "schema": _drop_empty(schema),
        }
    )


def describe_datapackage(
    connection: Connection, names: Sequence[str], form: str, left_out: Sequence[str]
) -> dict[str, Any]:
    sources = records(
        connection,
        "SELECT title, url AS path, source_id, citation, licence, note FROM sources ORDER BY source_id",
    )
    caveats = load_caveats(connection)
    sources = [source | {"caveat": caveats.get(source["source_id"])} for source in sources]
    (built,) = records(connection, "FROM build_info")
    return {
        "name": NAME,
        "title": "Hydropower project costs",
        "description": f"Real amounts are in US$ of {built['base_year']}. Each source keeps its own licence.",
        "version": __version__,
        "sources": [_drop_empty(source) for source in sources if source["source_id"] not in left_out],
        "omitted_sources": list(left_out),
        "resources": [
            _describe_resource(get_stored_table(connection, name), form, names, bool(left_out))
            for name in names
        ],
    }
