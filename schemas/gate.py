"""The pandera schema of each declared table, and the two ways to pass rows through it."""

import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaError, SchemaErrorReason, SchemaErrors

from hydrocost.errors import HydrocostError
from hydrocost.membership import isin
from hydrocost.schemas.declare import Field, Rule, Table
from hydrocost.schemas.registry import fields_of

# "relation.column" -> the values that stand there.
Known = Mapping[str, Collection[Any]]

MISSING = "is missing"
NO_ROWS = "has no rows"


class GateError(HydrocostError):
    """A table as a whole is unfit to be written."""


def conform(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Give the declared columns in their order and types. One that is absent comes out empty."""
    unknown = set(rows.columns) - set(table.names)
    if unknown:
        raise GateError(f"{table.name} has no column {', '.join(sorted(unknown))}")
    columns = {
        field.name: rows[field.name].astype(pd.api.types.pandas_dtype(field.pandas_type))
        if field.name in rows
        else pd.Series(index=rows.index, dtype=field.pandas_type)
        for field in fields_of(table)
    }
    return pd.DataFrame(columns, index=rows.index, copy=False)


def _make_check(column: str, reason: str, holds: Callable[[Any], Any]) -> pa.Check:
    def run(values: Any) -> Any:
        # Given a Series, pandera looks for failure cases even where there is none.
        passed = holds(values)
        return bool(np.all(passed)) or passed

    return pa.Check(run, name=column, error=reason, ignore_na=False, n_failure_cases=1)


def _match_pattern(values: pd.Series, pattern: str) -> pd.Series:
    wrong = [value for value in values.unique().dropna().tolist() if not re.fullmatch(pattern, value)]
    return ~values.isin(wrong)


def _make_column(field: Field, required: bool, target: str | None, known: Known) -> pa.Column:
    limits: dict[str, Callable[[pd.Series], Any]] = {}
    if field.sql_type == "DOUBLE":
        limits["must be a finite number"] = np.isfinite
    if field.above is not None:
        limits[f"must be above {field.above:,g}"] = lambda values: values > field.above
    if field.at_least is not None:
        limits[f"must be at least {field.at_least:g}"] = lambda values: values >= field.at_least
    if field.at_most is not None:
        limits[f"must be at most {field.at_most:.10g}"] = lambda values: values <= field.at_most
    if field.allowed:
        limits[f"must be one of {', '.join(field.allowed)}"] = lambda values: values.isin(field.allowed)
    if pattern := field.pattern:
        limits[f"must match {pattern}"] = lambda values: _match_pattern(values, pattern)
    if target and target in known:
        limits[f"is not in {target}"] = lambda values: isin(values, known[target])

    def where_present(holds: Callable[[pd.Series], Any]) -> Callable[[pd.Series], Any]:
        def passed(values: pd.Series) -> pd.Series:
            absent = values.isna()
            return absent if absent.all() else (absent | holds(values)).astype(bool)

        return passed

    checks = [_make_check(field.name, reason, where_present(holds)) for reason, holds in limits.items()]
    return pa.Column(pd.api.types.pandas_dtype(field.pandas_type), checks, nullable=not required)


def _make_rule_check(rule: Rule) -> pa.Check:
    return _make_check(rule.column, rule.reason, lambda rows: ~rule.broken(rows).fillna(False).astype(bool))


def schema_of(table: Table, known: Known | None = None) -> pa.DataFrameSchema:
    """Build the table's pandera schema. Foreign keys are checked for the targets that `known` holds."""
    columns = {
        field.name: _make_column(
            field, field.name in table.required_names, table.references.get(field.name), known or {}
        )
        for field in fields_of(table)
    }
    checks = [_make_rule_check(rule) for rule in table.rules]
    if key := table.key.split():
        reason = f"repeats the {', '.join(key)} of an earlier row"
        checks.append(_make_check(key[-1], reason, lambda rows: ~rows.duplicated(key)))
    if not table.may_be_empty:
        checks.append(_make_check(table.name, NO_ROWS, lambda rows: len(rows) > 0))
    return pa.DataFrameSchema(columns, checks=checks, strict=True, name=table.name)


def _list_faulty_rows(error: SchemaError, rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    if error.reason_code == SchemaErrorReason.SERIES_CONTAINS_NULLS:
        column, reason, faulty = error.column_name, MISSING, rows[error.column_name].isna()
    elif isinstance(error.check_output, pd.Series):
        column, reason, faulty = error.check.name, error.check.error, ~error.check_output
    else:
        empty = getattr(error.check, "error", None) == NO_ROWS
        raise GateError(f"{table.name} {NO_ROWS}" if empty else f"{table.name}: {error}")
    return pd.DataFrame({"column_name": column, "reason": reason}, index=rows.index[faulty.to_numpy(bool)])


def faults_in(rows: pd.DataFrame, table: Table, known: Known | None = None) -> pd.DataFrame:
    """List each check that a row fails, as column_name and reason under that row's index label."""
    try:
        # pandera's environment variables would otherwise open the gate.
        with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
            schema_of(table, known).validate(rows.copy(deep=False), lazy=True, inplace=True)
    except SchemaErrors as errors:
        return pd.concat([_list_faulty_rows(error, rows, table) for error in errors.schema_errors])
    return pd.DataFrame({"column_name": [], "reason": []}, index=rows.index[:0], dtype="str")


def validate_rows(rows: pd.DataFrame, table: Table, known: Known | None = None) -> pd.DataFrame:
    """Conform and validate a table that the product itself makes. One bad row raises GateError."""
    rows = conform(rows.reset_index(drop=True), table)
    faults = faults_in(rows, table, known)
    if len(faults):
        row, (column, reason) = rows.iloc[faults.index[0]], faults.iloc[0]
        identity = ", ".join(str(row[name]) for name in table.key.split() or table.names[:2])
        raise GateError(
            f"{table.name} failed its checks in {faults.index.nunique():,} of {len(rows):,} rows. "
            f"The first is ({identity}): {column} = {row[column]} {reason}"
        )
    return rows
