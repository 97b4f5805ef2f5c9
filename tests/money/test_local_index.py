"""The second money method, on made-up series whose results can be worked out by eye."""

import duckdb
import pytest

from hydrocost.errors import InputError
from hydrocost.money.conversion import convert
from hydrocost.money.tables import MoneyTables
from hydrocost.workspace import Workspace

SERIES = {
    "pa.nus.fcrf": "NPL,1990,30 NPL,1995,50 NPL,2019,120 ITA,1990,1200 ITA,1998,1700 ITA,1999,0.9",
    "fp.cpi.totl": "NPL,1990,20 NPL,1995,40 NPL,2019,200 NPL,2020,210 ITA,1990,50 ITA,2020,100 USA,2020,1",
    "ny.gdp.defl.zs": "NPL,1990,10 NPL,2020,300",
}
# The user's rates win over both tables.
OWN_RATES = "currency,year,units_per_usd\nNPR,2020,100\nEUR,2020,0.8\n"
DESCRIPTOR = """
title = "Made-up plants"
defaults = { scope = "whole_project", basis = "actual", capacity_kw = 10 }
[[tables]]
file = "costs.csv"
"""
COSTS = """key,country,amount,currency,price_year,stated_units_per_usd
rupees,NPL,1000,NPR,1990,
stated,NPL,1000,NPR,1990,25
dollars,NPL,1000,USD,1990,
lire,ITA,1936270,ITL,1990,
american,USA,1000,USD,1990,
homeless,,1000,NPR,1990,
nowhere,,1000,USD,1990,
no_index,PER,1000,USD,1990,
base_year,PER,1000,USD,2020,
"""
US_INFLATION = 258.811 / 130.7
EXPECTED = {
    "rupees": 1000 * 210 / 20 / 100,
    "stated": 1000 * 210 / 20 / 100,
    "dollars": 1000 * 30 * 210 / 20 / 100,
    "lire": 1000 * 100 / 50 / 0.8,
    "american": 1000 * US_INFLATION,
    "homeless": 1000 * 210 / 20 / 100,
    "nowhere": 1000 * US_INFLATION,
    "no_index": None,
    "base_year": 1000,
}


@pytest.fixture(scope="module")
def build_with(tmp_path_factory, write_source, cli, stage_money):
    """build_with(settings) gives a workspace whose warehouse is the core and the view of shifts."""
    folder = tmp_path_factory.mktemp("local")
    home = Workspace(folder / "home").create()
    write_source(home.raw / "mine", DESCRIPTOR, {"costs.csv": COSTS})
    (home.raw / "exchange_rates.csv").write_text(OWN_RATES)
    for name, rows in SERIES.items():
        (folder / f"{name}.csv").write_text("\n".join(["Country Code,Year,Value", *rows.split()]))
        assert cli("fetch", "wdi", "--from", folder / f"{name}.csv", "--workspace", home.root).code == 0
    return stage_money(home)


@pytest.fixture(scope="module")
def local(build_with):
    return build_with('method = "local_index"')


@pytest.fixture(scope="module")
def default(build_with):
    return build_with("base_year = 2020")


@pytest.fixture(scope="module")
def by_key(query):
    return lambda value, relation, workspace: dict(
        query(f"SELECT observation_id[6:], {value} FROM {relation}", workspace)
    )


def test_costs_are_inflated_at_home_and_converted_in_the_last_year_that_indices_reach(local, by_key):
    assert by_key("usd_real", "costs", local) == pytest.approx(EXPECTED)
    assert set(by_key("base_year", "costs", local).values()) == {2020}


def test_each_cost_stores_its_method(local, default, by_key):
    stored = by_key("money_method || ' ' || index_country", "costs", local)
    assert [stored[key] for key in ("dollars", "homeless", "nowhere")] == [
        "local_index NPL",
        "local_index NPL",
        "usd_cpi USA",
    ]
    assert "for PER in 1990" in by_key("unconverted_reason", "costs", local)["no_index"]
    assert set(by_key("money_method || ' ' || index_country", "costs", default).values()) == {"usd_cpi USA"}


@pytest.mark.parametrize("method", ["local", "default"])
@pytest.mark.parametrize(("to", "to_year"), [("USD", 2020), ("NPR", 1995), ("EUR", 2019), ("NPR", 1990)])
def test_python_the_macros_and_the_stored_factors_agree(request, method, to, to_year):
    with duckdb.connect(request.getfixturevalue(method).warehouse, read_only=True) as connection:
        tables = MoneyTables.from_warehouse(connection)
        rows = connection.sql(
            f"""SELECT amount, currency, price_year, index_country, cost FROM costs_in('{to}', {to_year})
            WHERE rate_source <> 'stated' AND cost IS NOT NULL"""
        ).fetchall()
        assert len(rows) >= 5
        for *given, country, cost in rows:
            assert convert(tables, *given, to, to_year, country=country).amount == pytest.approx(cost)
            macro = "SELECT convert_money(?, ?, ?, ?, ?, in_country := ?)"
            assert connection.execute(macro, [*given, to, to_year, country]).fetchone()[0] == pytest.approx(
                cost
            )


def test_a_year_without_an_index_is_null_with_a_reason_or_an_error(local, by_key, query):
    assert by_key("cost", "costs_in('NPR', 1995)", local)["rupees"] == pytest.approx(2000)
    assert "for ITA in 1995" in by_key("unconverted_reason", "costs_in('NPR', 1995)", local)["lire"]
    assert query("SELECT convert_money(1000, 'npr', 1990, 'NPR', 1995)", local) == [(pytest.approx(2000),)]
    with pytest.raises(duckdb.Error, match="for NPL in 2005"):
        query("SELECT convert_money(1, 'NPR', 2005, 'USD', 2020)", local)


@pytest.mark.parametrize("method", ["local", "default"])
def test_the_view_of_shifts_is_the_same_under_either_setting(request, by_key, method):
    workspace = request.getfixturevalue(method)
    comparable = {key: EXPECTED[key] for key in EXPECTED if key not in ("nowhere", "no_index", "base_year")}
    assert by_key("usd_by_local_index", "money_method_shifts", workspace) == pytest.approx(comparable)
    shift = by_key("method_shift_pct", "money_method_shifts", workspace)["dollars"]
    assert shift == pytest.approx(100 * (3.15 / US_INFLATION - 1))


def test_the_command_shows_each_factor(local, default, cli):
    ran = cli("convert", "1936270", "ITL", "1990", "--workspace", local.root)
    assert [line.split(" (")[0].strip() for line in ran.out.splitlines()] == [
        "1,936,270 ITL of 1990 = 2,500 USD of 2020",
        "× ITA cpi 100 in 2020 / 50 in 1990",
        "÷ 1,936.27 ITL per EUR",
        "÷ 0.8 EUR per US$ in 2020",
    ]
    options = ["--method", "local_index", "--country", "Nepal", "--json", "--workspace", default.root]
    result = cli("convert", "1000", "USD", "1990", *options).json
    assert (result["amount"], result["method"]) == (pytest.approx(3150), "local_index")


def test_the_command_says_when_it_cannot_use_the_method(local, cli):
    shared_currency = cli("convert", "1", "EUR", "2019", "--json", "--workspace", local.root)
    assert (shared_currency.json["method"], "--country" in shared_currency.err) == ("usd_cpi", True)
    assert "for NPL in 2005" in cli("convert", "1", "NPR", "2005", "--workspace", local.root).err
    unloaded = cli("convert", "1", "NPR", "2019", "--method", "local_index")
    assert (unloaded.code, "hydrocost fetch wdi" in unloaded.err) == (2, True)


def test_the_gdp_deflator_can_stand_for_the_cpi(build_with, by_key):
    workspace = build_with('method = "local_index"\nlocal_series = "gdp_deflator"')
    assert by_key("usd_real", "costs", workspace)["rupees"] == pytest.approx(1000 * 300 / 10 / 100)


def test_the_method_needs_local_indices(build_with):
    with pytest.raises(InputError, match="hydrocost fetch wdi"):
        build_with('method = "local_index"', without="wdi")


def test_the_world_bank_only_fills_gaps_and_disagreements_are_listed(default, query):
    used = """SELECT source_id FROM exchange_rates
        WHERE currency = 'NPR' AND year IN (1990, 2019, 2020) ORDER BY year"""
    assert query(used, default) == [("wdi",), ("nbp_rates",), ("user_rates",)]
    listed = (
        "SELECT currency, year, rate_difference_pct FROM rate_disagreements WHERE unused_source_id = 'wdi'"
    )
    assert ("NPR", 2019, pytest.approx(100 * (120 / 112.755 - 1))) in query(listed, default)
