"""A large relation is gated without being fetched. It must be refused for all that a small one is."""

import shutil

import duckdb
import pytest

from hydrocost.schemas.gate import GateError
from hydrocost.schemas.registry import RELATIONS
from hydrocost.warehouse import validation
from hydrocost.warehouse.large_relations import passes_in_place
from hydrocost.warehouse.loading import create_table

ONE_ROW = "WHERE observation_id = (SELECT max(observation_id) FROM costs WHERE trainable AND flow_m3s > 0)"
FAULTS = {
    "head_m = 0": "must be above 0",
    "head_m = 3001": "must be at most 3000",
    "annual_om = -1": "must be at least 0",
    "annual_om = 'inf'": "must be a finite number",
    "price_year_min = 12": "must be at least",
    "amount = 'nan'": "amount = nan is missing",
    "source_ref = NULL": "is missing",
    "trainable = NULL": "is missing",
    "turbine = 'steam'": "must be one of",
    "country = 'NP'": "must match",
    "observation_id = (SELECT min(observation_id) FROM costs)": "repeats the observation_id",
    "source_id = 'stranger'": "is not in sources.source_id",
    "project_id = 'stranger'": "is not in projects.project_id",
    "flow_m3s = flow_m3s / 2": "more power than",
    "price_year_basis = 'unknown'": "exactly when there is no price year",
    "unconverted_reason = 'none'": "exactly when usd_real is not",
    "usd_real = usd_real * 1.01": "does not follow",
}


@pytest.fixture
def connection(built, tmp_path, monkeypatch):
    monkeypatch.setattr(validation, "LARGE_ROWS", 1)
    with duckdb.connect(shutil.copyfile(built.warehouse, tmp_path / "own.duckdb")) as opened:
        yield opened


@pytest.mark.parametrize(("change", "reason"), FAULTS.items())
def test_one_bad_cell_is_found_and_named(connection, change, reason):
    connection.execute(f"UPDATE costs SET {change} {ONE_ROW}")
    with pytest.raises(GateError, match=f"costs failed its checks in 1 of .*{reason}"):
        validation.gate_rows(connection, None, RELATIONS["costs"])


def test_not_a_number_hides_no_value_above_the_limit(connection):
    connection.execute("UPDATE costs SET head_m = 'nan'")
    connection.execute(f"UPDATE costs SET head_m = 3001 {ONE_ROW}")
    with pytest.raises(GateError, match="must be at most 3000"):
        validation.gate_rows(connection, None, RELATIONS["costs"])


def test_a_key_of_several_columns_may_not_repeat(connection):
    connection.execute("INSERT INTO predictions FROM predictions LIMIT 1")
    with pytest.raises(GateError, match="repeats the"):
        validation.gate_rows(connection, None, RELATIONS["predictions"])


def test_an_undeclared_column_is_refused(connection):
    connection.execute("ALTER TABLE costs ADD extra INT")
    with pytest.raises(GateError, match="no column extra"):
        validation.gate_rows(connection, None, RELATIONS["costs"])


def test_every_sound_relation_is_proven_without_its_rows(connection):
    for name, table in RELATIONS.items():
        assert passes_in_place(connection, table), name


@pytest.mark.parametrize(
    ("columns", "refusal"), [("*, 1 AS extra", "no column extra"), ("* EXCLUDE (note)", "lacks the declared")]
)
def test_the_gate_sees_the_columns_that_the_query_of_costs_gives(connection, columns, refusal):
    connection.execute("ALTER TABLE costs RENAME TO made")
    create_table(connection, RELATIONS["costs"], f"SELECT {columns} FROM made")
    with pytest.raises(GateError, match=refusal):
        validation.gate_rows(connection, None, RELATIONS["costs"])
