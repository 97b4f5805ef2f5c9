import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandera.config import config_context
from pandera.errors import SchemaErrors

from hydrocost.schemas.gate import GateError, conform, faults_in, schema_of, validate_rows
from hydrocost.schemas.registry import FIELDS, INPUTS, RELATIONS, fields_of

TABLES = {f"staged_{name}": table for name, table in INPUTS.items()} | RELATIONS
RULE_CASES = {
    reason: case
    for file in sorted((Path(__file__).parent / "cases").glob("*.py"))
    for reason, case in runpy.run_path(str(file))["CASES"].items()
}
every_table = pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)


def refusals(rows, table, known=None):
    faults = faults_in(conform(pd.DataFrame(rows), table), table, known)
    return set(faults.itertuples(name=None))


def bad_values(field, table):
    """(value, start of the reason) for each limit that the field declares."""
    if field.sql_type == "DOUBLE":
        yield np.inf, "must be a finite"
    if field.above is not None:
        yield field.above, "must be above"
    if field.at_least is not None:
        yield field.at_least - 1, "must be at least"
    if field.at_most is not None:
        yield int(field.at_most * 2), "must be at most"
    if field.allowed:
        yield "nonsense", "must be one of"
    if field.pattern:
        yield "not this!", "must match"
    if field.name in table.references:
        yield "stranger", "is not in"


@every_table
def test_each_column_check_refuses_a_bad_row(table):
    cases = [(field.name, *bad) for field in fields_of(table) for bad in bad_values(field, table)]
    known = {target: ["resident"] for target in table.references.values()}
    found = refusals([{name: value} for name, value, _ in cases] or [{}], table, known)

    exercised = set()
    for place, (name, _, start) in enumerate(cases):
        hits = {
            (column, why)
            for row, column, why in found
            if (row, column) == (place, name) and why.startswith(start)
        }
        assert hits, f"{name}: {start}"
        exercised |= hits
    declared = schema_of(table, known).columns
    assert exercised == {(name, check.error) for name, column in declared.items() for check in column.checks}


@every_table
def test_required_columns_and_only_those_may_not_be_empty(table):
    missing = {column for _, column, why in refusals([{}], table) if why == "is missing"}
    assert missing == set(table.key.split()) | set(table.required.split())


@pytest.mark.parametrize("name", [name for name, table in TABLES.items() if table.key])
def test_a_repeated_key_refuses_the_later_row(name):
    table = TABLES[name]
    row = {column: "x" if FIELDS[column].sql_type == "VARCHAR" else 1 for column in table.key.split()}
    assert [place for place, _, why in refusals([row, row], table) if why.startswith("repeats")] == [1]


@pytest.mark.parametrize(
    ("name", "rule"),
    [(name, rule) for name, table in TABLES.items() for rule in table.rules],
    ids=lambda x: getattr(x, "column", x),
)
def test_each_rule_refuses_a_bad_row_and_passes_good_ones(name, rule):
    good, bad = RULE_CASES[rule.reason]
    assert (len(bad) - 1, rule.column, rule.reason) in refusals(bad, TABLES[name])
    assert rule.reason not in {why for _, _, why in refusals(good, TABLES[name])}


@pytest.mark.parametrize("name", [name for name, table in TABLES.items() if not table.may_be_empty])
def test_an_empty_table_is_refused(name):
    with pytest.raises(GateError, match="has no rows"):
        validate_rows(pd.DataFrame(), TABLES[name])


def test_a_good_row_passes():
    rate = {"currency": "NPR", "year": 2019, "units_per_usd": 112.755, "provisional": False, "source_id": "a"}
    assert refusals([rate], RELATIONS["exchange_rates"], {"sources.source_id": ["a"]}) == set()


def test_a_wrong_type_or_an_undeclared_column_is_refused():
    table = RELATIONS["build_info"]
    good = conform(
        pd.DataFrame([{"hydrocost_version": "1", "base_year": 2025, "money_method": "usd_cpi"}]), table
    )
    with pytest.raises(SchemaErrors, match="WRONG_DATATYPE"):
        schema_of(table).validate(good.assign(base_year=2025.0), lazy=True)
    with pytest.raises(GateError, match="no column extra"):
        validate_rows(good.assign(extra=1), table)


def test_a_fractional_year_is_never_rounded_into_place():
    with pytest.raises(TypeError):
        conform(pd.DataFrame({"year": [2014.7]}), INPUTS["exchange_rates"])


def test_a_failure_names_the_table_row_column_and_cause():
    rate = {"currency": "NPR", "year": 2019, "units_per_usd": -1, "source_id": "a"}
    with pytest.raises(
        GateError, match=r"exchange_rates .* \(NPR, 2019\): units_per_usd = -1.0 must be above 0"
    ):
        validate_rows(pd.DataFrame([rate]), INPUTS["exchange_rates"])


def test_every_declared_column_is_used():
    assert set(FIELDS) == {name for table in TABLES.values() for name in table.names}


@pytest.mark.parametrize("residents", [0, 1, 50])
def test_references_hold_whichever_side_is_larger(residents):
    table = TABLES["skipped_rows"]
    known = {"sources.source_id": pd.Series([f"s{n}" for n in range(residents)], dtype="str")}
    rows = [{"source_id": name, "source_ref": "x", "reason": "x"} for name in ("s0", "stranger", "s0")]
    assert sorted(place for place, _, _ in refusals(rows, table, known)) == ([1] if residents else [0, 1, 2])


def test_panderas_own_switch_does_not_open_the_gate():
    with config_context(validation_enabled=False):
        assert refusals([{}], TABLES["skipped_rows"])
