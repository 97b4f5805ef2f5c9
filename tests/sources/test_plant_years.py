"""Made-up plants' years, from a user's table to the benchmarks, the cost of energy and an export."""

import duckdb
import pytest

import hydrocost
from hydrocost.errors import InputError
from hydrocost.reports.exporting.selection import build_export_query

HEADERS = (
    "Plant,Capacity (MW),Year,Generation (GWh),Revenue (USD million),O&M (USD '000/year),Interest rate\n"
)
# A plant of 10 MW gives 87.6 GWh in a year at full load.
YEARS = f"""{HEADERS}Otter Falls,10,2019,26.28,2,300,9%
Otter Falls,10,2020,35.04,3,400,8%
Otter Falls,10,2021,70.08,4,800,7%
Otter Falls,10,2021,1,1,1,
Otter Falls,10,2022,88,1,1,
Mink Gorge,10,2020,52.56,5,,
Vole Weir,10,2020,17.52,1,,
"""
COSTS = """key,project_name,capacity_kw,amount,annual_om,annual_energy_kwh,note
otter,Otter Falls,10000,20000000,100000,78840000,
stoat,Stoat Rapids,5000,10000000,,,
hare,Hare Leap,5000,10000000,900000,,doubted
"""
COSTS_TOML = """title = "Made up"
defaults = { country = "ISL", currency = "USD", price_year = 2020, scope = "whole_project", basis = "actual" }
[[tables]]
file = "costs.csv"
flags = [{ column = "note", matches = "doubted" }]
"""
PRIVATE_TOML = """title = "Made up"
redistributable = false
[[tables]]
file = "years.csv"
relation = "plant_years"
defaults = { country = "ISL" }
flags = [{ column = "note", matches = "flood" }]
"""
PRIVATE = """project_name,capacity_kw,year,energy_kwh,note
Stoat Rapids,5000,2020,30660000,
Stoat Rapids,5000,2021,1000,flood
Mink Gorge,10000,2020,52560000,
"""


@pytest.fixture
def add(tmp_path):
    def add_text(text, **options):
        (tmp_path / "years.csv").write_text(text, encoding="utf-8")
        return hydrocost.add(tmp_path / "years.csv", dry_run=True, **options)

    return add_text


@pytest.fixture(scope="module")
def workspace(refreshed_once, write_source):
    def prepare(home):
        write_source(home.raw / "own_costs", COSTS_TOML, {"costs.csv": COSTS})
        write_source(home.raw / "private", PRIVATE_TOML, {"years.csv": PRIVATE})
        (home.root / "logbook.csv").write_text(YEARS)
        hydrocost.add(home.root / "logbook.csv", country="Iceland", workspace=home.root)

    return refreshed_once("plant_years", prepare)


@pytest.fixture
def ask(workspace):
    with duckdb.connect(workspace.warehouse, read_only=True) as connection:
        yield lambda sql: connection.sql(sql).fetchall()


def test_a_table_of_years_is_detected_and_read_in_its_units(add):
    added = add(YEARS, country="Iceland")
    first = added.to_dict()["rows"][0]
    assert [first[name] for name in ("capacity_kw", "year", "energy_kwh", "revenue", "om", "currency")] == [
        10_000, 2019, 26_280_000, 2_000_000, 300_000, "USD",
    ]  # fmt: skip
    assert first["interest_rate"] == pytest.approx(0.09)
    repeated, too_much = added.refused["reason"]
    assert ("repeats" in repeated, "over 100%" in too_much, added.rows_loaded) == (True, True, 5)


def test_options_name_what_the_headers_do_not(add):
    added = add(
        "Site,When,Sent out,Takings\nOtter Khola,2078/79,20,1.5\n",
        relation="plant_years",
        column={"year": "When", "energy": "Sent out", "revenue": "Takings"},
        unit={"energy": "MWh"},
        multiplier="lakh",
        country="Nepal",
        currency="NPR",
    )
    assert added.rows[["year", "energy_kwh", "revenue"]].to_numpy().tolist() == [[2022, 20_000, 150_000]]
    assert any("no capacity" in warning for warning in added.warnings)


@pytest.mark.parametrize(
    ("header", "options", "loaded"),
    [
        ("Technology", {}, ["Otter"]),
        ("Sort", {"column": {"technology": "Sort"}}, ["Otter"]),
        ("Technology", {"column": {"technology": ""}}, ["Otter", "Sunny", "Gusty Wind Farm"]),
    ],
)
def test_the_years_of_other_technologies_are_skipped(add, header, options, loaded):
    rows = "Otter,Hydro,2020,40\nSunny,Solar,2020,17\nGusty Wind Farm,Wind,2020,27\n"
    added = add(f"Plant,{header},Year,Generation (GWh)\n{rows}", **options)
    assert (added.rows["project_name"].tolist(), added.rows_skipped) == (loaded, 3 - len(loaded))


def test_a_name_of_another_technology_is_skipped_too(add):
    added = add("Plant,Year,Generation (GWh)\nOtter,2020,40\nGusty Wind Farm,2020,27\n")
    assert added.skipped["reason"].tolist() == ["not hydro: by its name"]


def test_a_list_of_costs_with_a_year_and_an_energy_stays_one(add):
    added = add("Plant,Capacity (MW),Year,Generation (GWh),Cost (USD)\nOtter,10,2020,40,20000000\n")
    assert added.rows["amount"].tolist() == [20_000_000]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Plant,Year,Generation\nOtter,2020,40\n", {}, "has no unit"),
        ("Plant,Year,Month,Energy (MWh)\nOtter,2020,1,40\n", {}, "only a part of a year"),
        ("Plant,Year,Energy (MWh),Output (GWh)\nOtter,2020,1,40\n", {}, "--column energy=HEADER"),
        ("Plant,Year,Revenue (EUR),O&M (USD)\nOtter,2020,9,4\n", {}, "another currency"),
        ("Plant,Year,Design energy (GWh)\nOtter,2020,4\n", {"relation": "plant_years"}, "no column is known"),
        (YEARS, {"relation": "plant_years", "scope": "civil"}, "--scope is for costs"),
        (YEARS, {"relation": "plant_year"}, "did you mean 'plant_years'"),
    ],
)
def test_what_cannot_be_read_is_refused_with_the_reason(add, text, options, message):
    with pytest.raises(InputError, match=message):
        add(text, **options)


def test_years_take_the_id_that_their_plant_had(ask):
    found = ask("SELECT DISTINCT project_id FROM plant_years WHERE project_name = 'Otter Falls'")
    assert found == [("own_costs:otter",)]


def test_a_plant_counts_once_and_planned_figures_give_way(ask):
    found = ask(
        "SELECT measure, basis, n, p10, p50, p90, currency FROM operating_benchmarks WHERE country = 'ISL'",
    )
    # The plants' median load factors are 0.2, 0.4, 0.6 and 0.7, and their sales 100, 300 and 500 a kW.
    assert sorted(found) == [
        pytest.approx(row)
        for row in [
            ("interest_rate", "measured", 1, 0.08, 0.08, 0.08, None),
            ("load_factor", "measured", 4, 0.26, 0.5, 0.67, None),
            ("om_share", "measured", 1, 0.02, 0.02, 0.02, None),
            ("revenue_per_kw", "measured", 3, 140, 300, 460, "USD"),
        ]
    ]


def test_a_blocked_cost_plans_nothing(ask):
    found = ask("SELECT observation_id, basis, year FROM plant_years WHERE source_id = 'own_costs'")
    assert found == [("own_costs:otter", "planned", None)]


def test_firm_energy_is_planned(ask):
    # Baguari has 140 MW, and 80.2 average MW of firm energy.
    found = ask("SELECT basis, load_factor FROM plant_years WHERE observation_id = 'aneel:29453-2005'")
    assert found == [("planned", pytest.approx(80.2 / 140))]


@pytest.mark.parametrize(
    ("arguments", "hare"), [("", ("country_measured", 0.5)), ("load_factor := 0.33", ("assumed", 0.33))]
)
def test_lcoe_takes_the_plants_figures_then_an_argument_then_the_countrys(ask, arguments, hare):
    found = ask(
        f"""SELECT energy_basis, load_factor, om_basis, om_share FROM project_lcoe_under({arguments})
        WHERE source_id = 'own_costs' ORDER BY observation_id""",
    )
    assert found == [
        pytest.approx(row)
        for row in [
            (*hare, "source", 0.09),
            ("measured", 0.4, "measured", 0.02),
            # One plant's O&M does not speak for its country.
            ("measured", 0.7, "assumed", 0.02),
        ]
    ]


def test_an_export_holds_nothing_that_was_worked_out_from_restricted_years(workspace):
    with duckdb.connect(workspace.warehouse, read_only=True) as connection:

        def select(columns, name, condition):
            rows = build_export_query(connection, name, ["private"])
            return connection.sql(f"SELECT {columns} FROM ({rows}) WHERE {condition}").fetchall()

        stoat = "project_id = 'own_costs:stoat'"
        assert select("*", "plant_years", stoat) == select("*", "plant_medians", stoat) == []
        expected = pytest.approx(0.4)
        assert select("energy_basis, load_factor", "project_lcoe", stoat) == [("country_measured", expected)]
        icelands = "country = 'ISL' AND measure = 'load_factor'"
        assert select("n, p50", "operating_benchmarks", icelands) == [(3, expected)]
