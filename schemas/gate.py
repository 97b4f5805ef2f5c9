"""The pandera schema of each declared table, and the two ways to pass rows through it."""

import re
from collections.abc import Callable, Collection, Mapping
from functools import cache, partial
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaError, SchemaErrorReason, SchemaErrors

from hydrocost.columnar import threads
from hydrocost.columnar.chunks import repeated_text, standing_in
from hydrocost.columnar.keys import perhaps_repeated
from hydrocost.errors import HydrocostError
from hydrocost.schemas.declare import Field, Rule, Table
from hydrocost.schemas.registry import fields_of

# "relation.column" -> the values that stand there.
Known = Mapping[str, Collection[Any]]

MISSING = "is missing"
NO_ROWS = "has no rows"


class GateError(HydrocostError):
    """A table as a whole is unfit to be written."""


def _empty(index: pd.Index, pandas_type: str) -> pd.Series:
    if pandas_type == "str":
        return pd.Series(pd.array(repeated_text(None, len(index)), dtype="str"), index)
    return pd.Series(index=index, dtype=pandas_type)


def conform(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    """The declared columns in their order and types; one that is absent comes out empty."""
    unknown = set(rows.columns) - set(table.names)
    if unknown:
        raise GateError(f"{table.name} has no column {', '.join(sorted(unknown))}")
    # pandas copies on writing, so the empty columns of one type can be one.
    empty = cache(partial(_empty, rows.index))
    columns = {
        field.name: rows[field.name].astype(pd.api.types.pandas_dtype(field.pandas_type))
        if field.name in rows
        else empty(field.pandas_type)
        for field in fields_of(table)
    }
    return pd.DataFrame(columns, index=rows.index, copy=False)


def _check(column: str, reason: str, holds: Callable[[Any], Any]) -> pa.Check:
    return pa.Check(holds, name=column, error=reason, ignore_na=False, n_failure_cases=1)


def _matching(values: pd.Series, pattern: str) -> pd.Series:
    """Codes repeat, so each distinct one is tried once."""
    wrong = [value for value in values.unique().dropna().tolist() if not re.fullmatch(pattern, value)]
    return ~values.isin(wrong)


def _column(field: Field, required: bool, target: str | None, known: Known) -> pa.Column:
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
        limits[f"must match {pattern}"] = lambda values: _matching(values, pattern)
    if target and target in known:
        limits[f"is not in {target}"] = lambda values: standing_in(values, known[target])

    def where_present(holds: Callable[[pd.Series], Any]) -> Callable[[pd.Series], Any]:
        def passed(values: pd.Series) -> pd.Series:
            absent = values.isna()
            return absent if absent.all() else (absent | holds(values)).astype(bool)

        return passed

    checks = [_check(field.name, reason, where_present(holds)) for reason, holds in limits.items()]
    return pa.Column(pd.api.types.pandas_dtype(field.pandas_type), checks, nullable=not required)


def _repeating(rows: pd.DataFrame, key: list[str]) -> pd.Series:
    if len(key) > 1 or not isinstance(rows[key[0]].dtype, pd.StringDtype):
        return rows.duplicated(key)
    repeating = perhaps_repeated(rows[key[0]])
    repeating[repeating] = rows[key[0]][repeating].duplicated()
    return pd.Series(repeating, rows.index)


def _rule_check(rule: Rule) -> pa.Check:
    return _check(rule.column, rule.reason, lambda rows: ~rule.broken(rows).fillna(False).astype(bool))


def schema_of(table: Table, known: Known | None = None) -> pa.DataFrameSchema:
    """References are checked for the targets that `known` holds."""
    columns = {
        field.name: _column(
            field, field.name in table.required_names, table.references.get(field.name), known or {}
        )
        for field in fields_of(table)
    }
    checks = [_rule_check(rule) for rule in table.rules]
    if key := table.key.split():
        reason = f"repeats the {', '.join(key)} of an earlier row"
        checks.append(_check(key[-1], reason, lambda rows: ~_repeating(rows, key)))
    if not table.may_be_empty:
        checks.append(_check(table.name, NO_ROWS, lambda rows: len(rows) > 0))
    return pa.DataFrameSchema(columns, checks=checks, strict=True, name=table.name)


def _faulty_rows(error: SchemaError, rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    if error.reason_code == SchemaErrorReason.SERIES_CONTAINS_NULLS:
        column, reason, faulty = error.column_name, MISSING, rows[error.column_name].isna()
    elif isinstance(error.check_output, pd.Series):
        column, reason, faulty = error.check.name, error.check.error, ~error.check_output
    else:
        empty = getattr(error.check, "error", None) == NO_ROWS
        raise GateError(f"{table.name} {NO_ROWS}" if empty else f"{table.name}: {error}")
    return pd.DataFrame({"column_name": column, "reason": reason}, index=rows.index[faulty.to_numpy(bool)])


def _faults_under(schema: pa.DataFrameSchema, rows: pd.DataFrame, table: Table) -> list[pd.DataFrame]:
    try:
        # pandera's environment variables would otherwise open the gate.
        with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
            schema.validate(rows.copy(deep=False), lazy=True, inplace=True)
    except SchemaErrors as errors:
        return [_faulty_rows(error, rows, table) for error in errors.schema_errors]
    return []


@cache
def load_pandera() -> None:
    """pandera imports its backends at their first use, which two threads must not do at once."""
    pa.DataFrameSchema({"any": pa.Column(int, pa.Check(pd.notna))}).validate(pd.DataFrame({"any": [0]}))


def faults_in(rows: pd.DataFrame, table: Table, known: Known | None = None) -> pd.DataFrame:
    """One line (column_name, reason) for each check that a row fails, under that row's index label."""
    schema, under = schema_of(table, known), partial(_faults_under, rows=rows, table=table)
    if len(rows) > threads.ROWS_WORTH_THREADS:
        load_pandera()
        of_columns = pa.DataFrameSchema(schema.columns, strict=True, name=table.name)
        of_rows = pa.DataFrameSchema(checks=schema.checks, name=table.name)
        faults = [*chain(*threads.on_threads(under, [of_columns, of_rows]))]
    else:
        faults = under(schema)
    if faults:
        return pd.concat(faults)
    return pd.DataFrame({"column_name": [], "reason": []}, index=rows.index[:0], dtype="str")


def checked(rows: pd.DataFrame, table: Table, known: Known | None = None) -> pd.DataFrame:
    """For tables that the product itself makes, where one bad row means that nothing may be written."""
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
