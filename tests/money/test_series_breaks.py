"""Breaks planted in made-up series."""

import duckdb
import pytest

from hydrocost.money.conversion import convert
from hydrocost.money.tables import MissingFigureError, MoneyTables
from hydrocost.workspace import Workspace

# Country -> its rates and its consumer prices, from 1970.
SERIES = {
    "NPL": ([10, 11, 12, 13], [1, 1.1, 1200, 1300]),  # the index gains a thousand
    "KEN": ([7, 7, 7, 7], [50, 55, 5.8, 6]),  # and here loses ten
    "IND": ([0.007, 0.008, 8, 9], [1, 1.1, 1.2, 1.3]),  # the rate changes unit
    "PAK": ([5, 5, 60, 60], [1, 1.1, 1.2, 1.3]),  # a devaluation, or a slip by ten
    "THA": ([2, 2, 30, 30], [1, 1.1, 1.2, 1.3]),  # the same, which the user confirms
    "COL": ([0.01, 0.05, 60, 900], [1, 6, 7000, 80_000]),  # a hyperinflation
    "PRY": ([], [1, 4, 120, 600]),  # another, with no rate to go by
    "GTM": ([], [1, 1.1, 120, 130]),  # no hyperinflation comes out of a calm
}
FILES = {
    "costs.csv": """key,country,amount,currency,price_year
before,NPL,1000,NPR,1970
after,NPL,1200,NPR,1972
devalued,PAK,1000,PKR,1970
unit,IND,1000,INR,1970
iraqi,IRQ,1000,IQD,2003
""",
    "series_notes.csv": """treatment,series,currency,from_year,to_year,jump,reason
real,exchange_rate,THB,1971,1972,15,floated
real,exchange_rate,PKR,1971,1972,3,another jump than the one in the series
""",
    "rates.csv": "currency,year,units_per_usd\nMMK,2000,7\n",
    "cpi.csv": "country,series,year,index_value\nUSA,cpi_u,2027,3400\nUSA,cpi_u,2080,12000\n",
}
DESCRIPTOR = """
title = "Made up"
defaults = { scope = "whole_project", basis = "actual", capacity_kw = 10 }
tables = [
    { file = "costs.csv" },
    { file = "rates.csv", relation = "exchange_rates" },
    { file = "cpi.csv", relation = "price_indices" },
]
"""


@pytest.fixture(scope="module")
def local(tmp_path_factory, write_source, cli, stage_money):
    folder = tmp_path_factory.mktemp("breaks")
    home = Workspace(folder / "home").create()
    write_source(home.raw / "mine", DESCRIPTOR, FILES)
    (home.raw / "mine/series_notes.csv").rename(home.raw / "series_notes.csv")
    lines = [
        f"{indicator},{country},{year},{value}"
        for country, both in SERIES.items()
        for indicator, values in zip(("PA.NUS.FCRF", "FP.CPI.TOTL"), both, strict=True)
        for year, value in enumerate(values, 1970)
    ]
    (folder / "wdi.csv").write_text("\n".join(["Indicator Code,Country Code,Year,Value", *lines]))
    assert cli("fetch", "wdi", "--from", folder / "wdi.csv", "--workspace", home.root).code == 0
    return stage_money(home)('method = "local_index"\nbase_year = 1973')


def test_each_planted_break_is_listed_once_and_no_hyperinflation(local, query):
    listed = query(
        """SELECT coalesce(country, currency), to_year, status FROM series_breaks
        WHERE to_year < 1980 OR country = 'USA' ORDER BY ALL""",
        local,
    )
    assert listed == [
        *[(code, 1972, "unexplained") for code in ("GTM", "INR", "KEN", "NPL", "PKR")],
        ("THB", 1972, "real"),
        ("USA", 2027, "unexplained"),
    ]


@pytest.mark.parametrize(
    ("arguments", "country", "expected"),
    [
        (("NPR", 1970, "NPR", 1971), None, 110),
        (("NPR", 1972, "USD", 1973), None, 100 * 1300 / 1200 / 13),
        (("NPR", 1971, "USD", 1971), None, 100 / 11),
        (("COP", 1970, "USD", 1973), None, 100 * 80_000 / 900),
        (("THB", 1970, "USD", 1973), None, 130 / 30),
        (("MMK", 2000, "USD", 2000), None, 100 / 7),
        (("NPR", 1971, "USD", 1972), None, "The cpi series of NPL breaks between 1971 and 1972"),
        (("USD", 1973, "USD", 1970), "KEN", "The cpi series of KEN breaks"),
        (("USD", 1970, "USD", 1973), "PAK", "The exchange_rate series of PKR breaks"),
        (("PKR", 1970, "PKR", 1973), "USA", "factor of 12, where 1.091 is expected"),
        (("INR", 1970, "USD", 1970), None, "seems to change unit in 1972"),
        (("USD", 2020, "USD", 2027), None, "The cpi_u series of USA breaks between 2026 and 2027"),
        (("SYP", 2025, "SYP", 2026), "USA", "a new pound of 100 old ones"),
    ],
)
def test_only_a_conversion_across_a_break_is_refused(local, convert_both_ways, arguments, country, expected):
    found = convert_both_ways(local, 100, *arguments, country=country)
    assert expected in found if isinstance(expected, str) else found == pytest.approx(expected)


def test_a_cost_behind_a_break_keeps_its_row_and_the_reason(local, query):
    def read(value, relation):
        rows = query(f"SELECT observation_id[6:], {value}, unconverted_reason FROM {relation}", local)
        return {key: reason if amount is None else amount for key, amount, reason in rows}

    costs = read("usd_real", "costs")
    assert costs["after"] == pytest.approx(100)
    assert "cpi series of NPL breaks" in costs["before"]
    assert "series of PKR breaks" in costs["devalued"]
    assert "seems to change unit" in costs["unit"]
    assert "pre-war official rate" in costs["iraqi"]
    assert "cpi series of NPL breaks" in read("cost", "costs_in('USD', 1970)")["after"]
    assert read("cost", "costs_in('NPR', 1970)")["before"] == 1000
    assert query("SELECT observation_id FROM money_method_shifts", local) == [("mine:after",)]


@pytest.mark.parametrize(("currency", "year"), [("IQD", 2003), ("MMK", 2001), ("LBP", 2022), ("YER", 2024)])
def test_an_official_rate_far_from_the_markets_is_refused_before_any_refresh(currency, year):
    with pytest.raises(MissingFigureError, match=r"official rate .*raw/exchange_rates\.csv"):
        convert(MoneyTables.bundled(), 1e6, currency, year, "USD", year)


def test_a_warehouse_from_before_the_notes_still_converts(local):
    with duckdb.connect() as connection:
        connection.execute(f"ATTACH '{local.warehouse}' AS now (READ_ONLY)")
        for name in ("exchange_rates", "price_indices", "build_info", "currency_homes"):
            connection.execute(f"CREATE VIEW {name} AS FROM now.{name}")
        connection.execute(
            "CREATE VIEW dollar_price_levels AS SELECT * EXCLUDE (last_break) FROM now.dollar_price_levels"
        )
        tables = MoneyTables.from_warehouse(connection)
    assert convert(tables, 100, "NPR", 1970, "NPR", 1971).amount == pytest.approx(110)
