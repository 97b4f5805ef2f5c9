import duckdb
import pandas as pd
import pytest

from hydrocost.errors import InputError
from hydrocost.schemas.gate import GateError
from hydrocost.sources.folders import find_sources
from hydrocost.warehouse.build import Build
from hydrocost.workspace import Workspace

DESCRIPTOR = """
title = "Made-up plants"
defaults = { scope = "whole_project", basis = "actual" }
[[tables]]
file = "costs.csv"
defaults = { capacity_kw = 10 }
"""
COSTS = """key,amount,currency,price_year,stated_units_per_usd,second_amount,second_currency
table,1127550,NPR,2019,,,
stated,1127550,NPR,2019,100,,
no_rate,1000,NPR,1980,,,
own_rate,1000,NPR,1995,,,
overridden,1000,EUR,2019,,,
no_year,1000,USD,,,,
no_currency,1000,,2019,,,
no_index,1000,USD,1900,,,
recent,1000,USD,2026,,,
two_parts,1000,USD,2019,,112755,NPR
part_without_rate,1000,USD,1980,,5000,NPR
"""
CPI = {2019: 255.657, 2020: 258.811}


@pytest.fixture(scope="module")
def staged(tmp_path_factory, write_source, stage_source):
    workspace = Workspace(tmp_path_factory.mktemp("it's [a] workspace=1")).create()
    write_source(workspace.raw / "mine", DESCRIPTOR, {"costs.csv": COSTS})
    (workspace.raw / "exchange_rates.csv").write_text(
        "currency,year,units_per_usd\nNPR,1995,50\nEUR,2019,0.5\n"
    )
    workspace.settings_file.write_text("[money]\nbase_year = 2020\n")
    sources = [
        s for s in find_sources(workspace) if s.id in {"nbp_rates", "us_cpi"} or s.origin == "workspace"
    ]
    return workspace, [file for source in sources for file in stage_source(source, workspace)]


@pytest.fixture(scope="module")
def costs(staged, build_core):
    with duckdb.connect(build_core(*staged), read_only=True) as connection:
        rows = connection.sql("FROM costs UNION ALL FROM incomplete_costs").df()
    return rows.set_index(rows["observation_id"].str.removeprefix("mine:"))


@pytest.mark.parametrize(
    ("key", "rate_source", "usd_nominal"),
    [
        ("table", "nbp_rates", 10_000),
        ("stated", "stated", 11_275.5),
        ("overridden", "user_rates", 2000),
        ("two_parts", "identity", 2000),
    ],
)
def test_the_rate_that_wins(costs, key, rate_source, usd_nominal):
    row = costs.loc[key]
    assert (row["rate_source"], row["base_year"], row["trainable"]) == (rate_source, 2020, True)
    assert row["usd_nominal"] == pytest.approx(usd_nominal)
    assert row["usd_real_per_kw"] == pytest.approx(usd_nominal * CPI[2020] / CPI[2019] / 10)


def test_a_users_rate_fills_a_gap(costs):
    assert costs.loc["own_rate", "usd_nominal"] == 20


@pytest.mark.parametrize(
    ("key", "reason"),
    [
        ("no_rate", "No exchange rate for NPR in 1980"),
        ("part_without_rate", "No exchange rate for NPR in 1980"),
        ("no_year", "The price year is not stated"),
        ("no_currency", "The currency is not stated"),
        ("no_index", "No US CPI for 1900"),
    ],
)
def test_a_cost_that_cannot_be_converted_keeps_its_row_with_the_reason(costs, key, reason):
    row = costs.loc[key]
    assert pd.isna(row["usd_real"])
    assert not row["trainable"]
    assert row["unconverted_reason"].startswith(reason)


def test_only_the_incomplete_year_is_provisional(costs):
    assert costs.index[costs["provisional"]].tolist() == ["recent"]


def test_a_base_year_without_an_index_is_refused(staged, build_core, tmp_path):
    (tmp_path / "settings.toml").write_text("[money]\nbase_year = 2050\n")
    with pytest.raises(InputError, match="No US CPI for 2050"):
        build_core(Workspace(tmp_path), staged[1])


def test_the_second_gate_stops_a_bad_row_and_leaves_no_core(staged, build_core, tmp_path):
    home, files = staged
    sound, damaged = Build(home).staged("mine") / "observations.parquet", tmp_path / "observations.parquet"
    pd.read_parquet(sound).assign(head_m=-1.0).to_parquet(damaged)
    with pytest.raises(GateError, match=r"head_m = -1\.0 must be above 0"):
        build_core(Workspace(tmp_path), [damaged if file == sound else file for file in files])
    assert not Build(Workspace(tmp_path)).core.exists()
