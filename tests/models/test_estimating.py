import duckdb
import pytest

from hydrocost.errors import InputError
from hydrocost.models.estimating import Estimator, estimate
from hydrocost.warehouse.connection import literal, open_warehouse

EQUIPMENT = {"country": "NPL", "scope": "electromechanical"}
SITES = [
    {"capacity": 5000, "country": "NPL"},
    {"capacity": 40, "country": "NPL", "currency": "NPR", "year": 2012},
    {"capacity": 3, "country": "NPL", "currency": "NPR", "year": 2026},
    {"capacity": 100_000, "country": "IND", "currency": "INR", "year": 2009},
    {"capacity": 800, "country": "USA", "year": 1985},
    {"capacity": 15_000, "country": "CHN", "year": 2010},
    {"capacity": 1000, "country": "ISL", "head": 500, "flow": 2},
    {"head": 200, "flow": 3, "efficiency": 0.8, **EQUIPMENT},
    {"capacity": 100, "head": 30, **EQUIPMENT},
    {"capacity": 100.5, "head": 20, "currency": "EUR", **EQUIPMENT},
    {"capacity": 30, "head": 120, "turbine": "pelton", "country": "PAK", "scope": "electromechanical"},
    {"capacity": 2000, "head": 300, "model": "cavazzini_pelton", "flow": 0.8, **EQUIPMENT},
    {
        "capacity": 9000,
        "head": 90,
        "model": "power_law:pudasaini_2022:electromechanical:francis",
        **EQUIPMENT,
    },
]
COLUMNS = (
    "cost",
    "low",
    "high",
    "low_95",
    "high_95",
    "cost_per_kw",
    "final_cost",
    "final_low",
    "final_high",
    "currency",
    "year",
    "model_id",
    "warnings",
)


def in_sql(connection, site):
    site = {"capacity": None, "scope": "whole_project"} | site
    text = {
        name: "NULL" if value is None else literal(value) if isinstance(value, str) else value
        for name, value in site.items()
    }
    first = [str(text.pop(name)) for name in ("capacity", "country", "scope")]
    rest = [
        f"{ {'head': 'head_m', 'flow': 'flow_m3s'}.get(name, name) } := {value}"
        for name, value in text.items()
    ]
    (row,) = connection.sql(
        f"SELECT {', '.join(COLUMNS)} FROM estimate({', '.join(first + rest)})"
    ).fetchall()
    return row


@pytest.mark.parametrize("workspace", ["built", "built_public"])
def test_the_command_python_and_sql_agree(workspace, request, cli):
    workspace = request.getfixturevalue(workspace)
    for site in SITES:
        options = [f"--{name}={value}{'kW' * (name == 'capacity')}" for name, value in site.items()]
        printed = cli("estimate", *options, "--json", "--workspace", workspace.root).json
        result = estimate(workspace=workspace, **site)
        with duckdb.connect(workspace.warehouse, read_only=True) as connection:
            row = in_sql(connection, site)
        assert [printed[name] for name in COLUMNS] == [getattr(result, name) for name in COLUMNS]
        expected = [printed[name] and pytest.approx(printed[name], rel=1e-10) for name in COLUMNS[:9]]
        assert list(row[:9]) == expected
        assert list(row[9:]) == [printed[name] for name in COLUMNS[9:]]
        assert 0 < result.low_95 < result.low < result.cost < result.high < result.high_95


def test_the_macro_takes_a_table_of_sites(query, estimator):
    rows = query(
        """SELECT site.capacity_kw, site.country, guess.cost
        FROM (VALUES (50, 'NPL'), (9000, 'NPL'), (9000, 'PER')) AS site (capacity_kw, country),
            estimate(site.capacity_kw, site.country, 'whole_project') AS guess"""
    )
    assert len(rows) == 3
    for kw, country, cost in rows:
        assert cost == pytest.approx(estimator.estimate(kw, country=country).cost)


@pytest.mark.parametrize("kw", [20, 50, 100])
@pytest.mark.parametrize(
    ("head", "turbine", "law"),
    [(20, "crossflow", (5399, 0.837, -0.530)), (120, "pelton", (7765, 0.552, -0.237))],
)
def test_micro_hydro_equipment_follows_butchers(estimator, kw, head, turbine, law):
    stated, guessed = (
        estimator.estimate(kw, head=head, turbine=own, year=2019, **EQUIPMENT) for own in (turbine, None)
    )
    cost = law[0] * kw ** law[1] * head ** law[2]
    assert stated.cost == pytest.approx(cost, rel=0.12)
    assert guessed.low < cost < guessed.high
    assert (guessed.site.turbine, guessed.unseen_error["mape_pct"]) == (turbine, None)


def test_quantiles_pass_through_the_ends_of_the_ranges(estimator):
    found, levels = estimator.estimate(5000, country="KEN"), (0.025, 0.1, 0.5, 0.9, 0.975)
    assert [*map(found.quantile, levels)] == pytest.approx(
        [found.low_95, found.low, found.cost, found.high, found.high_95]
    )
    assert [*map(found.final_quantile, levels[1:4])] == pytest.approx(
        [found.final_low, found.final_cost, found.final_high]
    )
    with pytest.raises(InputError, match="probability"):
        found.quantile(1)
    with pytest.raises(InputError, match="gives no final cost"):
        estimator.estimate(5000, **EQUIPMENT).final_quantile(0.5)


def test_an_estimate_lies_near_the_thesis(estimator):
    result = estimator.with_comparisons(estimator.estimate("8.8MW", head="908 ft", year=2016, **EQUIPMENT))
    thesis = 2.718281828**8.0467 * 8800**-0.1920 * 276.7584**-0.1444
    assert result.model_id == "nepal_em"
    # The thesis's dollars are undeflated. CPI-U was 240.007 in 2016, and 255.657 in the median year, 2019.
    assert result.cost_per_kw == pytest.approx(thesis * 240.007 / 255.657, rel=0.05)
    nearest = {row["project_name"]: row for row in result.nearest_projects}
    # Its contract, of 223 US$/kW, lies between 2013 and 2019.
    assert nearest["Rudi Khola-A"]["cost_per_kw"] == pytest.approx(223, abs=0.5)
    equations = {row["equation_id"]: row for row in result.equations}
    assert equations["pudasaini_pelton"]["cost_per_kw"] == pytest.approx(thesis)
    assert not equations["ogayar_vidal_pelton"]["in_range"]
    assert not {"pudasaini_francis", "kaldellis"} & equations.keys()


@pytest.mark.parametrize("workspace", ["built", "built_public"])
def test_nepal_has_two_size_regimes_and_slow_rupee_prices(workspace, request):
    with open_warehouse(request.getfixturevalue(workspace)) as connection:
        estimator = Estimator(connection)

        def rupees(kw, year):
            return estimator.estimate(kw, country="Nepal", currency="NPR", year=year).cost_per_kw

        # The plants' medians are 3.1 apart. Other countries' micro-hydro pulls the estimate below that.
        assert 2.4 < rupees(50, 2020) / rupees(10_000, 2020) < 4
        # Exchange rates and US inflation alone would give 1.75.
        assert 0.8 < rupees(10_000, 2025) / rupees(10_000, 2016) < 1.35


@pytest.mark.parametrize(
    ("site", "warning"),
    [
        ({"capacity": 500, **EQUIPMENT}, "no data below 1.5 MW"),
        ({"capacity": 60_000, **EQUIPMENT}, "no data above 25 MW"),
        ({"capacity": 5000, "head": 900, **EQUIPMENT}, "head lies outside"),
        ({"capacity": 5000, "head": 10, **EQUIPMENT}, "turbine type kaplan"),
        ({"capacity": 5000, "country": "NOR", "scope": "electromechanical"}, "all comes from NPL"),
        ({"capacity": 5000, "country": "FIN"}, "no cost from this country"),
        ({"capacity": 5000, "country": "NPL", "year": 1990}, "begins only in"),
        ({"head": 100, "flow": "500 l/s", "country": "NPL"}, "efficiency of 0.85"),
    ],
)
def test_outside_the_evidence_it_warns(estimator, site, warning):
    assert any(warning in text for text in estimator.estimate(**site).warnings)


def test_the_edges_of_the_evidence_are_inside_it(estimator):
    for kw in (1500, 25_000):
        assert not any("no data" in text for text in estimator.estimate(kw, **EQUIPMENT).warnings)


@pytest.mark.parametrize(
    ("site", "message"),
    [
        ({"capacity": 5000, "country": "NPL", "scope": "civil"}, "no evidence for the civil cost"),
        ({"capacity": 5_000_000, **EQUIPMENT}, "more than 10 times smaller or larger"),
        ({"capacity": 5000, "head": 90, "model": "kaldellis", **EQUIPMENT}, "unconfirmed"),
        ({"capacity": 0, "country": "NPL"}, "capacity must be above 0"),
        ({"capacity": 5000, "head": -3, "country": "NPL"}, "head must be above 0"),
        (
            {"capacity": 5000, "head": 10, "flow": 1, "country": "NPL"},
            "more than this head and flow can give",
        ),
        ({"head": 10, "country": "NPL"}, "Give the capacity, or both"),
        ({"head": 10, "flow": 1, "efficiency": 85, "country": "NPL"}, "efficiency must be"),
        ({"capacity": 5000, "country": "NPL", "currency": "NPR", "year": 1950}, "No exchange rate for NPR"),
        ({"capacity": 5000, "country": "NPL", "turbine": "steam"}, "turbine"),
        ({"capacity": 5000, "country": "Atlantis"}, "country"),
    ],
)
def test_python_and_sql_refuse_alike(estimator, site, message):
    with pytest.raises(InputError, match=message):
        estimator.estimate(**site)
    with pytest.raises(duckdb.Error, match=message):
        in_sql(estimator.connection, site)
