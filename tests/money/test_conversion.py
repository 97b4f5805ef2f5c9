import duckdb
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrocost.money.conversion import convert
from hydrocost.money.tables import MissingFigureError, MoneyTables

TABLES = MoneyTables.bundled()
moneys = st.sampled_from(sorted(TABLES.rates)) | st.tuples(st.just("USD"), st.integers(1913, 2026))
amounts = st.floats(0.01, 1e13)


@pytest.fixture(scope="module")
def connection(built):
    with duckdb.connect(built.warehouse, read_only=True) as opened:
        yield opened


def test_a_million_rupees_of_2019():
    result = convert(TABLES, 1_000_000, "NPR", 2019)
    assert (result.currency, result.year, result.provisional) == ("USD", 2025, False)
    assert result.amount == pytest.approx(1_000_000 / 112.755 * 321.943 / 255.657)


def test_us_inflation_as_butchers_prints_it():
    assert round(convert(TABLES, 100, "USD", 2009, "USD", 2019).amount, 1) == 119.2
    assert round(convert(TABLES, 100, "USD", 2016, "USD", 2019).amount, 2) == 106.52


@given(amounts, moneys, moneys, moneys)
def test_identity_round_trip_and_transitivity(amount, first, second, third):
    assert convert(TABLES, amount, *first, *first).amount == amount
    there = convert(TABLES, amount, *first, *second).amount
    assert convert(TABLES, there, *second, *first).amount == pytest.approx(amount, rel=1e-12)
    direct = convert(TABLES, amount, *first, *third).amount
    assert convert(TABLES, there, *second, *third).amount == pytest.approx(direct, rel=1e-12)


@given(amounts, moneys, moneys)
def test_the_factors_shown_give_the_result(amount, first, second):
    result = convert(TABLES, amount, *first, *second)
    for step in result.steps:
        amount *= step.factor
    assert amount == pytest.approx(result.amount, rel=1e-12)


@given(amounts, moneys, moneys)
def test_sql_agrees_with_python(connection, amount, first, second):
    (found,) = connection.execute("SELECT convert_money(?, ?, ?, ?, ?)", [amount, *first, *second]).fetchone()
    assert found == pytest.approx(convert(TABLES, amount, *first, *second).amount, rel=1e-12)


@given(moneys)
def test_costs_in_keeps_every_row_and_agrees_with_python(connection, money):
    rows = connection.execute(
        """SELECT amount, currency, price_year, rate_source, usd_real, cost, cost_per_kw * capacity_kw
        FROM costs_in(?, ?)""",
        money,
    ).fetchall()
    assert len(rows) == connection.sql("SELECT count(*) FROM costs").fetchall()[0][0]
    for amount, currency, year, rate_source, usd_real, cost, from_unit_cost in rows:
        if usd_real is not None and rate_source != "stated":
            expected = convert(TABLES, amount, currency, year, *money).amount
            assert (cost, from_unit_cost) == pytest.approx((expected, expected), rel=1e-12)


def test_the_bundled_tables_are_those_that_a_refresh_loads(connection):
    assert MoneyTables.from_warehouse(connection) == TABLES


def test_2026_works_and_is_labelled(connection):
    assert convert(TABLES, 1, "NPR", 2026).provisional
    assert convert(TABLES, 1, "USD", 2019, "USD", 2026).provisional
    labels = "SELECT DISTINCT provisional FROM costs_in('NPR', {}) WHERE cost NOT NULL AND price_year < 2026"
    assert connection.sql(labels.format(2026)).fetchall() == [(True,)]
    assert connection.sql(labels.format(2019)).fetchall() == [(False,)]


@pytest.mark.parametrize(
    ("money", "message"),
    [
        (("NPR", 1980), r"No exchange rate for NPR in 1980.*raw/exchange_rates\.csv"),
        (("XYZ", 2019), "No exchange rate for XYZ in 2019"),
        (("USD", 2040), r"No US CPI for 2040.*raw/us_cpi_u\.csv"),
    ],
)
def test_a_missing_figure_is_named_with_the_remedy(connection, money, message):
    with pytest.raises(MissingFigureError, match=message):
        convert(TABLES, 1, *money)
    with pytest.raises(duckdb.Error, match=message):
        connection.execute("SELECT sum(cost) FROM costs_in(?, ?)", money).fetchall()
