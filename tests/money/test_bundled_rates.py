"""The bundled exchange rates cover the countries that have costs."""

import csv
from pathlib import Path

import pytest

from hydrocost.money.currency_history import tenders
from hydrocost.money.tables import MoneyTables

RATES = {key: rate.value for key, rate in MoneyTables.bundled().rates.items()}
# Most of the bundled series start here.
FIRST_YEAR = 1999
LACKING = {"AFA", "AON", "AOR", "TJR", "YUM", "ZWD", "ZWL", "ZWR"}


@pytest.mark.parametrize("workspace", ["built", "built_public"])
def test_every_currency_of_a_country_with_costs_has_rates(request, query, workspace):
    countries = query(
        "SELECT DISTINCT country FROM costs WHERE country NOT NULL", request.getfixturevalue(workspace)
    )
    used = {
        one.currency for (country,) in countries for one in tenders(country) if one.last_year > FIRST_YEAR
    }
    assert {"NPR", "BRL"} <= used
    assert used - {currency for currency, _ in RATES} - {"USD"} <= LACKING


def test_the_manual_names_the_currencies_that_lack_rates():
    manual = (Path(__file__).parents[2] / "docs" / "money.md").read_text(encoding="utf-8")
    assert [currency for currency in LACKING if currency not in manual] == []
    assert LACKING.isdisjoint(currency for currency, _ in RATES)


def test_the_lira_changes_its_code_when_it_loses_six_zeros():
    assert max(year for currency, year in RATES if currency == "TRL") == 2004
    assert [year for currency, year in RATES if currency == "TRY"] == list(range(2005, 2027))
    assert RATES["TRL", 2004] / RATES["TRY", 2005] == pytest.approx(1e6, rel=0.1)


@pytest.mark.parametrize(
    ("country", "currency", "units"), [("TUR", "TRY", 1), ("TUR", "TRL", 1e6), ("BTN", "BTN", 1)]
)
def test_the_lira_and_the_ngultrum_agree_with_the_world_bank(third_party_data, country, currency, units):
    with (third_party_data("wdi") / "pa.nus.fcrf.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["Country Code"] == country]
    official = {int(row["Year"]): float(row["Value"]) * units for row in rows}
    bundled = {year: rate for (code, year), rate in RATES.items() if code == currency and year in official}
    assert len(bundled) >= 15
    assert bundled == pytest.approx({year: official[year] for year in bundled}, rel=0.035)
