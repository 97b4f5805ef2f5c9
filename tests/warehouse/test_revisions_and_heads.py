"""cost_revisions and borrowed heads, in the bundled warehouse and over made-up rows."""

from importlib.resources import files

import duckdb
import pandas as pd
import pytest

USUAL = {
    "source_id": "a", "project_id": "p", "project_name": "Otter", "country": "NPL", "capacity_kw": 1000.0,
    "scope": "whole_project", "basis": "budget", "stage": None, "currency": "NPR", "price_year": None,
}  # fmt: skip


def find_revisions(*costs, blocked=()):
    """Each cost's id is its place. 100 NPR are 1 US$, and dollars have not changed in value."""
    rows = pd.DataFrame([USUAL | cost | {"observation_id": str(at)} for at, cost in enumerate(costs)])
    dollars = rows["amount"] / rows["currency"].map({"NPR": 100, "USD": 1})
    rows = rows.assign(usd_nominal=dollars, usd_real=dollars).astype({"stage": "str", "price_year": "Int64"})
    with duckdb.connect() as connection:
        for name in ("costs", "stored_records"):
            connection.register(name, rows)
        connection.register("incomplete_costs", rows[:0])
        connection.execute("CREATE TABLE flags (observation_id TEXT, column_name TEXT, blocks_training BOOL)")
        for flag in blocked:
            connection.execute("INSERT INTO flags VALUES (?, ?, true)", flag)
        connection.execute(files("hydrocost.sql").joinpath("core", "cost_revisions.sql").read_text())
        return connection.sql(
            "SELECT first_observation_id, last_observation_id, is_final, ratio_nominal FROM cost_revisions"
        ).fetchall()


BUDGET = {"amount": 1000, "price_year": 2010}
REVISED = {"amount": 1200, "price_year": 2013, "stage": "revised"}
BOOKED = {"amount": 1500, "price_year": 2012, "basis": "book_value", "source_id": "b"}


def test_the_final_cost_is_the_last_whatever_is_dated_later():
    assert find_revisions(REVISED, BOOKED, BUDGET) == [("2", "1", True, 1.5)]


def test_a_revised_cost_is_not_final_and_a_doubted_one_is_passed_over():
    blocked = [("1", "stage"), ("2", None)]
    assert find_revisions(BUDGET, REVISED, BOOKED, blocked=blocked) == [("0", "1", False, 1.2)]


def test_two_currencies_are_compared_in_dollars():
    assert find_revisions(BUDGET, BOOKED | {"amount": 20, "currency": "USD"}) == [("0", "1", True, 2)]


@pytest.mark.parametrize(
    "other",
    [
        BOOKED | {"capacity_kw": 1500},
        BOOKED | {"scope": "electromechanical"},
        BOOKED | {"price_year": 2008},
        BUDGET | {"amount": 1100},
        {"amount": 1100},
    ],
    ids=["resized", "another scope", "finished before", "the same year", "undated"],
)
def test_unlike_costs_are_no_revision(other):
    assert find_revisions(BUDGET, other) == []


def test_bundled_revisions_have_their_printed_ratios(query):
    rows = query("SELECT project_name, is_final, ratio_nominal, ratio_real FROM cost_revisions")
    found = {name: rest for name, *rest in rows}
    assert found["Upper Tamakoshi"] == [True, pytest.approx(85 / 35), None]
    assert found["Chameliya"] == [False, pytest.approx(16 / 8.34), None]
    # It has no capacity, and so is in incomplete_costs.
    assert found["KOLDAM HEP (NTPC)"][:2] == [True, pytest.approx(7220 / 4527.15)]
    # The rupee was 41.3 to the dollar in 2007 and 61.0 in 2014; the CPI rose from 207.3 to 236.7.
    real = 3288.28 / 2047.03 * 41.3 / 61.0 * 207.3 / 236.7
    assert found["RAMPUR HEP(412 MW)"][2] == pytest.approx(real, rel=0.01)
    assert not any(name.startswith(("Tehri", "LOKTAK", "Rangit", "Cavernoso")) for name in found)


def test_a_head_is_borrowed_from_another_source_and_never_replaces_a_costs_own(query):
    heads = (
        "SELECT DISTINCT head_m, head_source FROM costs WHERE source_id = 'press_reports' AND project_name = "
    )
    assert query(f"{heads} 'Daram Khola A'") == [(83.3, "pudasaini_2022")]
    # The thesis gives this plant 170.95 m.
    assert query(f"{heads} 'Lower Hewa Khola'") == [(175.5, None)]
    assert query("SELECT head_m FROM project_records WHERE record_id = 'press_reports:daram_khola_a'") == [
        (None,)
    ]


def test_explain_gives_the_row_of_a_borrowed_head(cli, built, query):
    ((cost,), *_) = query("SELECT observation_id FROM costs WHERE record_id = 'press_reports:daram_khola_a'")
    assert "pudasaini_2022, table_3_5.tsv, row " in cli("explain", cost, "--workspace", built.root).out
