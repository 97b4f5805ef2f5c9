"""The press reports from around the world, and what is said of them wherever they are shown."""

import json

import pytest

CAVEAT = "model-collected, unchecked"
SITE = ("--capacity", "50kW", "--country", "GBR")


def test_first_and_later_costs_are_revisions(query):
    found = query(
        """SELECT first.project_name, last.amount / first.amount FROM cost_revisions
        JOIN costs AS first ON first.observation_id = first_observation_id
        JOIN costs AS last ON last.observation_id = last_observation_id
        WHERE first.source_ref LIKE 'world%' AND last.source_ref LIKE 'world%' AND NOT is_final
        UNION ALL SELECT project_name, ratio_nominal FROM cost_revisions
        WHERE first_source_id = 'press_reports' AND is_final AND country IN ('NOR', 'AUT', 'CHL', 'HND')"""
    )
    assert dict(found) == pytest.approx(
        {
            "Keeyask": 8.7 / 6.2,
            "Dabar": 340 / 180,
            "Imst-Haiming": 680 / 350,
            "Rosten": 873 / 900,
            "Tolga": 900 / 900,
            "Itata": 50 / 31,
            "Gemeinschaftskraftwerk Inn": 620 / 461,
            "Patuca III": 460 / 347,
        }
    )


def test_a_lower_bound_and_an_existing_dam_are_flagged(query):
    flagged = "SELECT project_name FROM flags JOIN costs USING (observation_id, source_id) WHERE reason LIKE "
    bounds = query(
        "SELECT project_name FROM costs WHERE source_ref LIKE 'world%' AND note LIKE '%lower bound%'"
    )
    assert len(bounds) == 6
    assert set(bounds) <= set(query(flagged + "'%lower bound'"))
    assert {("Ridgway Dam",), ("Settle",), ("Chushindaira",)} <= set(
        query(flagged + "'built at an existing%'")
    )


def test_the_two_langtangs_are_different_plants(query):
    assert query(
        """SELECT count(DISTINCT project_id) FROM costs
        WHERE source_id = 'press_reports' AND project_name LIKE 'Langtang%'"""
    ) == [(2,)]


def test_an_estimate_and_a_checked_quotation_give_the_caveat(cli, built):
    at = ("--workspace", built.root)
    assert f"Costs from press_reports: {CAVEAT}." in cli("estimate", *SITE, *at).out
    estimate = json.loads(cli("estimate", *SITE, "--json", *at).out)
    assert {row["caveat"] for row in estimate["nearest_projects"]} == {CAVEAT}
    assert CAVEAT in estimate["evidence"]["description"]
    assert CAVEAT in cli("check-quote", "500000", "USD", "2020", *SITE, *at).out


def test_an_explanation_gives_the_caveat(cli, built, query):
    ((cost,),) = query("SELECT observation_id FROM costs WHERE project_name = 'Settle'")
    explained = cli("explain", cost, "--workspace", built.root).out
    assert "Model-collected from the openings of public pages, and not checked" in explained


def test_an_appraisal_gives_the_caveat_beside_each_nearest_project(cli, built, tmp_path):
    page = tmp_path / "appraisal.html"
    ran = cli(
        "appraise",
        *SITE,
        "--tariff",
        "0.2",
        "--discount-rate",
        "0.08",
        "--years",
        "30",
        "--om-share",
        "0.02",
        "--load-factor",
        "0.5",
        "--output",
        page,
        "--workspace",
        built.root,
    )
    assert ran.code == 0, ran.err
    assert page.read_text("utf-8").count(f" ({CAVEAT})</td>") == 5


def test_an_export_gives_the_caveat_only_if_it_holds_such_costs(cli, built, tmp_path):
    at = ("--workspace", built.root)
    assert CAVEAT in cli("export", tmp_path / "all", "--relation", "costs", *at).err
    package = json.loads((tmp_path / "all" / "datapackage.json").read_text("utf-8"))
    assert {own["source_id"]: own["caveat"] for own in package["sources"] if "caveat" in own} == {
        "ppi_2024": "model-transcribed, licence not confirmed",
        "press_reports": CAVEAT,
    }
    assert CAVEAT in cli("export", tmp_path / "cost_revisions.csv", *at).err
    assert CAVEAT not in cli("export", tmp_path / "exchange_rates.csv", *at).err


@pytest.mark.parametrize("section", ["overview", "evidence", "overruns", "models"])
def test_the_report_gives_the_caveat_beside_the_figures(built, section):
    page = (built.root / "reports" / "index.html").read_text("utf-8")
    assert CAVEAT in page.partition(f'<section id="{section}"')[2].partition("</section>")[0]
