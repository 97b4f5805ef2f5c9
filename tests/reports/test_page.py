"""The report as text. tests/browser opens it."""

import html
import json
import re
import shutil
import statistics
import subprocess
import sys

import duckdb
import pytest

from hydrocost.reports.page import matrix, wording
from hydrocost.reports.page.evidence import count_evidence
from hydrocost.reports.page.findings import list_findings
from hydrocost.reports.page.queries import find_group_quota
from hydrocost.reports.page.rendering import render_page
from hydrocost.warehouse.connection import open_warehouse

# Fifty sources of 400 made-up costs, each with a model that is scored on all of them, and as many refusals.
GROW = """
CREATE TEMP TABLE made AS
    SELECT i, 'made_' || (i % 50) AS made_id, repeat(md5(i::TEXT), 15) AS long_text
    FROM range(20000) AS t(i);
INSERT INTO sources SELECT DISTINCT s.* REPLACE (made_id AS source_id) FROM (FROM sources LIMIT 1) AS s, made;
INSERT INTO costs SELECT c.* REPLACE (
        made_id AS source_id, made_id || ':' || i AS observation_id, long_text AS project_name,
        1 + i AS capacity_kw, 1000 + i % 997 AS usd_real_per_kw)
    FROM (FROM costs WHERE trainable AND scope = 'whole_project' LIMIT 1) AS c, made;
INSERT INTO quarantine BY NAME SELECT made_id AS source_id, 'row ' || i AS source_ref,
    long_text AS project_name, long_text AS value, long_text AS reason FROM made;
INSERT INTO flags BY NAME SELECT source_id, source_ref, reason, true AS blocks_training FROM quarantine;
INSERT INTO models BY NAME SELECT DISTINCT made_id AS model_id, made_id AS fitted_on, 'fitted' AS model_kind,
    'whole_project' AS scope FROM made;
INSERT INTO predictions BY NAME
    SELECT 'made_' || m AS model_id, made_id AS dataset_id, 'unseen' AS protocol, 'whole_project' AS scope,
        made_id || ':' || i AS observation_id, true AS in_range, 1500 + m AS predicted_usd_real_per_kw,
        CASE WHEN i = 12300 THEN 777 ELSE hash(i, m) % 100 END AS error_pct
    FROM made, range(50) AS t(m) WHERE i % 50 < 15;
INSERT INTO model_errors BY NAME
    SELECT model_id, dataset_id, scope, protocol, count(*) AS n, avg(error_pct) AS mape_pct,
        50 AS mdape_pct, 50 AS bias_pct, 0 AS n_out_of_range, 0 AS n_unscored
    FROM predictions WHERE model_id LIKE 'made%' GROUP BY ALL;
"""


def text_of(page):
    visible = re.sub(r"<(script|style).*?</\1>|<wbr>", "", page, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", visible)).split())


@pytest.fixture(scope="module")
def page(built):
    return (built.reports / "index.html").read_text(encoding="utf-8")


@pytest.fixture
def changeable(built, tmp_path):
    with duckdb.connect(shutil.copyfile(built.warehouse, tmp_path / "copy.duckdb")) as connection:
        yield connection


def test_the_same_warehouse_gives_the_same_page(built, page):
    with open_warehouse(built) as connection:
        assert render_page(connection) == page
    assert str(built.root) not in page


def test_the_recommended_formula_is_set_against_the_contracts(page, query):
    contracts = query(
        "SELECT capacity_kw, amount, us_cpi(price_year) FROM costs WHERE source_id = 'pudasaini_2022'"
    )
    # US CPI-U was 215.303 in 2008.
    ratio = statistics.median(
        1194800 * (kw / 1000) ** 0.7634 * cpi / 215.303 / usd for kw, usd, cpi in contracts
    )
    assert f"gives {ratio:.1f} times the contract price, at the median of 36 Nepali" in text_of(page)


def test_the_evidence_counts_each_trainable_whole_project_once(changeable, query):
    lines = {line["name"]: line for line in count_evidence(changeable)["lines"]}
    assert [(sum(count for line in lines.values() for count, _ in line["cells"]),)] == query(
        "SELECT count(*) FROM costs WHERE trainable AND scope = 'whole_project'"
    )
    # Brazil has budgets only, from its auctions and from PPI.
    assert [(lines["Brazil"]["n"], lines["Brazil"]["final"])] == query(
        "SELECT count(*), 0 FROM costs WHERE trainable AND country = 'BRA'"
    )


def test_overruns_stand_beside_the_studies_with_their_bias(page):
    # Of the ten, the middle two are Upper Madi and Patuca III, which each rose by 33%. Six have both dates.
    row = "Final cost, from press_reports 10 +33% −7.9% of 6 dated +6.1% Biased upwards: overruns make news."
    assert row in text_of(page)
    assert "Ansar et al. 2014 large dams, 65 countries, 1934-2007 · real 245 +27% +96%" in text_of(page)


def test_a_finding_goes_with_its_evidence(changeable):
    before = list_findings(changeable)
    changeable.sql("DELETE FROM model_errors WHERE model_id = 'alvarado_ancieta'")
    assert "from earlier years alone" in before[0].sentence
    assert "Alvarado" in before[1].sentence
    assert len(list_findings(changeable)) == len(before) - 1


def test_every_scored_pair_has_one_cell_and_in_sample_is_the_last_resort(built, query):
    with open_warehouse(built) as connection:
        cells = [cell for own in matrix.build_matrices(connection) for cell in own.cells]
    pairs = query(
        """SELECT model_id, dataset_id, bool_and(protocol = 'in_sample') FROM model_errors
        WHERE protocol NOT IN ('forward', 'country_held_out') GROUP BY ALL"""
    )
    assert sorted((c["model_id"], c["dataset_id"], c["look"] == "in-sample") for c in cells) == sorted(pairs)


@pytest.mark.parametrize(
    ("mape", "band"),
    [
        (9.99, "excellent"),
        (10, "good"),
        (20, "good"),
        (20.01, "acceptable"),
        (50, "acceptable"),
        (51, "inaccurate"),
    ],
)
def test_the_bands_are_those_of_the_thesis(mape, band):
    assert matrix.find_error_band(mape) == band


@pytest.mark.parametrize(
    ("value", "text"), [(7.85, "+7.8%"), (-0.01, "0.0%"), (-243.2, "−243%"), (-1e9, "<−9,999%"), (None, "–")]
)
def test_a_bias_keeps_its_sign_and_stays_short(value, text):
    assert wording.percent(value, signed=True) == text


@pytest.mark.parametrize(("sizes", "share"), [([10, 20], 20), ([10, 500, 900], 45), ([9] * 200, 1), ([], 1)])
def test_a_sample_of_100_keeps_small_groups_whole(sizes, share):
    assert find_group_quota(sizes, 100) == share


def test_sources_ledgers_and_the_dictionary_are_all_there(page, query):
    text = text_of(page)
    for (fact,) in query(
        """SELECT citation FROM sources UNION SELECT licence FROM sources UNION SELECT reason FROM quarantine
        UNION SELECT reason FROM flags UNION SELECT reason FROM corrections
        UNION SELECT item FROM replications
        UNION SELECT record_id FROM match_review UNION SELECT description FROM data_dictionary"""
    ):
        assert " ".join(fact.split()) in text


def test_the_page_says_where_it_shows_rows_that_may_not_be_passed_on(page, changeable):
    assert "may not be redistributed" not in text_of(page)
    changeable.sql("UPDATE sources SET redistributable = false WHERE source_id = 'press_reports'")
    sections = dict(re.findall(r'<section id="(\w+)">(.*?)</section>', render_page(changeable), re.DOTALL))
    warned = {name for name, section in sections.items() if "may not be redistributed" in section}
    assert warned == {"overview", "overruns", "models", "breakdown", "energy", "quality", "sources"}


def test_a_warehouse_with_nothing_to_report_on_still_has_a_page(changeable):
    for table in ("quarantine", "flags", "corrections", "match_pairs", "cost_components", "error_breakdown"):
        changeable.sql(f"DELETE FROM {table}")
    changeable.sql("UPDATE costs SET trainable = false")
    text = text_of(render_page(changeable))
    assert all(said in text for said in ("No row was refused", "No row was flagged", "No pair of records"))


def test_a_large_warehouse_is_sampled_and_the_page_says_so(changeable):
    changeable.execute(GROW)
    page = render_page(changeable)
    assert len(page.encode()) < 5_000_000
    text = text_of(page)
    assert re.search(r"A fixed sample of [\d,]+ of 20,\d\d\d costs", text)
    assert re.search(r"This lists \d+ of 20,\d\d\d", text)
    assert re.search(r"It leaves out \d+ datasets and \d+ models", text)
    # No source is crowded out, and the worst plant is found whether or not it was sampled.
    assert all(f"made_{number} row " in text for number in range(50))
    cells = json.loads(re.search(r'id="details-data">(.*?)</script>', page)[1])["cells"]
    sampled = [cell for cell in cells if cell["title"].endswith(" on made_0")]
    assert sampled
    assert all(len(cell["points"]) / 3 < cell["n"] and cell["worst"][0][3] == "+777%" for cell in sampled)


def test_report_names_the_page_and_opens_it_on_request(cli, built, monkeypatch):
    opened, page = [], built.reports / "index.html"
    monkeypatch.setattr("webbrowser.open", lambda address: not opened.append(address))
    assert (cli("report", "--workspace", built.root).out, opened) == (f"{page}\n", [])
    assert (cli("report", "--open", "--workspace", built.root).code, opened) == (0, [page.as_uri()])
    monkeypatch.setattr("webbrowser.open", lambda address: False)
    failed = cli("report", "--open", "--workspace", built.root)
    assert (failed.code, failed.out) == (1, f"{page}\n")


@pytest.mark.parametrize("command", ["report", "nomogram"])
def test_before_a_refresh_the_commands_ask_for_one(cli, command):
    ran = cli(command)
    assert (ran.code, "hydrocost refresh" in ran.err) == (2, True)


def test_loading_the_definitions_does_not_load_matplotlib():
    code = "import sys, hydrocost.pipelines.definitions; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
