"""Describes the declared tables to Dagster."""

from collections.abc import Iterable

import dagster as dg

from hydrocost.schemas.declare import Table
from hydrocost.schemas.registry import INPUTS, RELATIONS, STAGED, fields_of

GATE = "gate"


def find_table(asset_name: str) -> Table:
    return RELATIONS.get(asset_name) or INPUTS[asset_name.removeprefix(STAGED)]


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


def gate_specs(assets: Iterable[dg.AssetSpec]) -> list[dg.AssetCheckSpec]:
    """Declares each asset's pandera gate as its check.

    The gate runs inside the asset's step, before the write. Dagster runs a separate check only after the
    data is stored, where a run of the later assets alone would read it.
    """
    description = "The rows passed their pandera schema before they were written."
    return [dg.AssetCheckSpec(GATE, asset=asset.key, description=description) for asset in assets]
