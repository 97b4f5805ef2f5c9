"""Describes the declared tables to Dagster."""

from collections.abc import Iterable

import dagster as dg

from hydrocost.schemas.registry import RELATIONS, fields_of
from hydrocost.warehouse.loading import find_table


def table_spec(name: str, group: str, deps: Iterable[str | dg.AssetKey] = ()) -> dg.AssetSpec:
    """Gives a table's asset the description and columns of its declaration."""
    table = find_table(name)
    columns = [dg.TableColumn(field.name, field.sql_type, field.comment) for field in fields_of(table)]
    return dg.AssetSpec(
        name,
        deps=deps,
        description=table.description,
        group_name=group,
        kinds={"duckdb" if name in RELATIONS else "parquet"},
        metadata={"dagster/column_schema": dg.TableSchema(columns)},
    )
