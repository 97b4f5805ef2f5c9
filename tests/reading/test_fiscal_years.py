import pytest

from hydrocost.economics.scenario_reading import read_scenario
from hydrocost.reading.years import Calendar, parse_year
from hydrocost.sources.adding.request import read_defaults
from hydrocost.sources.staging import read_source


@pytest.mark.parametrize(
    ("place", "text", "year"),
    [
        # April to March, and Iran's from 21 March.
        *[(country, "2018-19", 2018) for country in ("IND", "GBR", "JPN", "ZAF", "CAN", "IRN")],
        ("IND", "fy 2011-12", 2011),
        ("IND", "fy 1999-2000", 1999),
        # From July or October.
        *[(country, "2018/19", 2019) for country in ("NPL", "ETH", "PAK", "BTN", "USA", "LAO")],
        ("NPL", "2075/76", 2019),
        ("IND", "2075/76 bs", 2019),
        # Myanmar's year ran from October between 2018 and 2021.
        ("MMR", "2016-17", 2016),
        ("MMR", "2019-20", 2020),
        ("MMR", "2022-23", 2022),
        ("PER", "2018-19", 2019),
        (None, "2018-19", 2019),
    ],
)
def test_a_fiscal_year_is_the_calendar_year_that_holds_most_of_it(place, text, year):
    assert parse_year(text, Calendar(country=place)) == year


def test_the_currency_tells_the_fiscal_year_where_no_country_does():
    assert parse_year("2018-19", Calendar(fiscal_place="INR")) == 2018
    assert parse_year("2018-19", Calendar(country="NPL", fiscal_place="INR")) == 2019


@pytest.mark.parametrize(
    ("default", "header", "rows", "years"),
    [
        ("", "country,price_year", ["IND,2018-19", "NPL,2075/76"], [2018, 2019]),
        ('price_year = "2018-19"', "country", ["IND", "NPL"], [2018, 2019]),
        ('price_year = "2075/76"', "country", ["IND", "NPL"], [2019, 2019]),
        ('currency = "INR"', "price_year", ["2018-19"], [2018]),
    ],
)
def test_a_tables_fiscal_years_follow_its_rows(write_source, tmp_path, default, header, rows, years):
    text = "\n".join([f"capacity_kw,amount,{header}", *(f"10,1000,{row}" for row in rows)])
    descriptor = f'title = "Made up"\n[defaults]\nbasis = "actual"\n{default}\n[[tables]]\nfile = "a.csv"'
    source = write_source(tmp_path / "mine", descriptor, {"a.csv": text})
    assert read_source(source)["observations"]["price_year"].tolist() == years


def test_a_typed_fiscal_year_follows_the_country_or_currency(cli):
    converted = cli("convert", "1", "INR", "2018-19", "--to-year", "2020-21", "--json").json
    assert (converted["from"]["year"], converted["year"]) == (2018, 2020)
    assert read_defaults("India", None, "2018-19", None, None)["price_year"] == 2018
    assert read_defaults(None, None, "2018-19", None, None)["price_year"] == "2018-19"
    assert read_defaults(None, None, "2075/76", None, None)["price_year"] == 2019
    options = {"price_year": "2018-19", "currency": "INR", "capital": 1, "annual_energy": 1}
    options |= {"discount_rate": "10%", "years": 20}
    assert read_scenario(options=options).price_year == 2018
