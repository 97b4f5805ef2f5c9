import csv
import io
import re
import shutil
import subprocess
import sys

import openpyxl
import pytest

SITE = ("--capacity", "5MW", "--country", "Nepal")


@pytest.fixture
def run(cli, built):
    return lambda *arguments: cli(*arguments, "--workspace", built.root)


def test_the_answer_goes_to_stdout_and_warnings_to_stderr(run):
    ran = run("estimate", *SITE, "--scope", "electromechanical", "--head", "250")
    for text in (
        "80% range",
        "95% range",
        "per kW",
        "(leave_one_out)",
        "36 costs",
        "Buku-Kapate",
        "pudasaini_pelton",
    ):
        assert text in ran.out
    assert "Warning: No turbine was given; the head suggests pelton." in ran.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("estimate", "--capacity", "5", "--country", "NPL"), "has no unit"),
        (("estimate", "--capacity", "5MW"), "Give the country"),
        (("estimate", *SITE, "--scope", "unknown"), "scope must be one of"),
        (("estimate", *SITE, "--year", "2030"), "No US CPI for 2030"),
        (("estimate", *SITE, "--model", "nepal-em"), "did you mean 'nepal_em'"),
        (
            ("estimate", *SITE, "--model", "nepal_em", "--scope", "whole_project"),
            "gives no whole_project cost",
        ),
        (("estimate", *SITE, "--efficiency", "nan"), "efficiency must be"),
        (("check-quote", "0", "USD", "2020", *SITE), "must be above 0"),
        (("check-quote", "9", "USD", "2020", *SITE, "--component", "turbine"), "NAME=AMOUNT"),
        (("models", "pin", "7"), "no version 7"),
        (("models", "unpin"), "No version is pinned"),
        (("models", "rollback"), "no earlier champion"),
    ],
)
def test_bad_input_gets_one_message(run, arguments, message):
    ran = run(*arguments)
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err


@pytest.mark.parametrize("arguments", [("estimate", *SITE), ("retrain",), ("models", "list")])
def test_before_the_first_refresh_it_says_to_run_one(cli, arguments):
    ran = cli(*arguments)
    assert ran.code == 2
    assert "hydrocost refresh" in ran.err


@pytest.mark.parametrize(
    ("amount", "verdict"), [("30 crore", "low"), ("1 arba", "plausible"), ("3 arba", "high")]
)
def test_check_quote(run, amount, verdict):
    found = run("check-quote", amount, "NPR", "2077", *SITE, "--json").json
    assert (found["verdict"], found["currency"]) == (verdict, "NPR")
    assert (10 <= found["percentile"] <= 90) == (verdict == "plausible")
    assert verdict in run("check-quote", amount, "NPR", "2077", *SITE).out


def test_check_quote_on_an_actual_cost_and_its_shares(run):
    site = ("--capacity", "50kW", "--country", "NPL", "--basis", "actual", "--component", "civil=60 lakh")
    ran = run("check-quote", "3 crore", "NPR", "2020", *site)
    assert "times the final cost" in ran.out
    assert "at the published share" in ran.out
    assert "only compared" in ran.err


def test_a_file_of_sites(run, tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text(
        "Name;Capacity (MW);Head;Country;Year\n=A;4,5;100;;2020\nB;x;;India;\nC;0,5;300 ft;Peru;\n"
    )
    ran = run("estimate", "--sites", path, "--country", "NPL")
    first, second, third = csv.DictReader(io.StringIO(ran.out))
    alone = run(
        "estimate", "--capacity", "4.5MW", "--head", "100", "--country", "NPL", "--year", "2020", "--json"
    )
    assert (first["project_name"], int(first["cost"])) == ("'=A", round(alone.json["cost"]))
    assert (second["cost"], second["error"]) == ("", "column 'Capacity (MW)': 'x' is not a number")
    assert (third["country"], float(third["head_m"])) == ("PER", pytest.approx(91.44))
    assert ran.code == 2
    assert "1 of 3 sites" in ran.err
    assert "row 3" in ran.err


@pytest.fixture
def run_sites(run, tmp_path, monkeypatch):
    """Estimates one Nepali site that has 2015 in a column with this header."""
    monkeypatch.chdir(tmp_path)

    def estimate(header, *options):
        (tmp_path / "sites.csv").write_text(f"Name,Capacity (MW),{header}\nमोदी खोला,5,2015\n", "utf-8")
        return run("estimate", "--sites", "sites.csv", "--country", "NPL", *options)

    return estimate


@pytest.mark.parametrize(
    ("header", "options", "year", "warning"),
    [
        ("Year of commissioning", [], 2025, "'Year of commissioning' is not a price year"),
        ("Construction start year", [], 2025, "is not a price year"),
        ("COD", ["--year", "2020"], 2020, None),
        ("Year", [], 2015, "'Year' is taken as the year whose prices are wanted"),
        ("Price year", [], 2015, None),
        ("Price year", ["--year", "2020"], 2015, "--year only fills its gaps"),
    ],
)
def test_a_column_of_years_sets_no_prices_silently(run_sites, header, options, year, warning):
    ran = run_sites(header, *options, "--json")
    assert ran.json[0]["year"] == year
    assert warning in ran.err if warning else ran.err == ""


def test_sites_are_written_for_excel_in_whole_units(run_sites, tmp_path):
    (exact,) = run_sites("Price year", "--json", "--output", "out.xlsx").json
    headers, cells = openpyxl.load_workbook("out.xlsx").active.values
    assert (cells[1], cells[headers.index("cost")]) == ("मोदी खोला", round(exact["cost"]))
    assert run_sites("Price year", "--output", "out.csv").out == ""
    written = (tmp_path / "out.csv").read_text("utf-8")
    assert written == "\ufeff" + run_sites("Price year").out
    assert not re.search(r"\.\d{7}", written)


def test_the_output_never_replaces_the_list_of_sites(run, run_sites, tmp_path):
    ran = run_sites("Year", "--output", tmp_path / "sites.csv")
    assert (ran.code, (tmp_path / "sites.csv").read_text("utf-8")[:5]) == (2, "Name,")
    assert run("estimate", *SITE, "--output", "one.csv").code == 2


def test_the_quick_commands_load_no_heavy_library(built):
    script = f"""
import contextlib, sys
from hydrocost.cli.main import main
for command in (["estimate"], ["check-quote", "1e6", "USD", "2020"]):
    with contextlib.suppress(SystemExit):
        main([*command, *{SITE}, "--workspace", sys.argv[1]])
print({{"pandas", "numpy", "scipy", "sklearn", "dagster", "pandera", "pyarrow"}} & sys.modules.keys())
"""
    out = subprocess.run([sys.executable, "-c", script, built.root], capture_output=True, text=True).stdout
    assert out.count("80% range  ") == 2
    assert out.endswith("set()\n")


def test_retraining_needs_no_raw_files_and_rollback_restores_the_answers(cli, query, built_copy):
    def state():
        answer = cli("estimate", *SITE, "--json", "--workspace", built_copy.root).json
        in_sql = query("SELECT cost, low FROM estimate(5000, 'NPL', 'whole_project')", built_copy)
        return answer, in_sql, (built_copy.reports / "model_errors.csv").read_text()

    before = state()
    shutil.rmtree(built_copy.build)
    (built_copy.raw / "broken").mkdir()
    (built_copy.raw / "broken" / "source.toml").write_text("[")
    built_copy.settings_file.write_text("[models]\nlatest_year = 2012\n")
    outcome = cli("retrain", "--json", "--workspace", built_copy.root).json
    assert (outcome["version"], outcome["decision"], outcome["served"]) == (2, "promoted", 2)
    assert state()[0]["cost"] != before[0]["cost"]
    assert query("SELECT n FROM model_errors WHERE dataset_id = 'aneel:after_2012'", built_copy) == [(215,)]

    assert cli("--workspace", built_copy.root, "models", "rollback").out == "Version 1 is served.\n"
    assert state() == before
    assert query("SELECT version, served, outcome FROM model_versions ORDER BY 1", built_copy) == [
        (1, True, "promoted"),
        (2, False, "rolled_back"),
    ]
    assert "version 2 rolled_back" in cli("models", "list", "--workspace", built_copy.root).out


def test_a_refresh_with_a_poisoned_source_keeps_the_answers(cli, query, built_copy, tmp_path):
    path, home = tmp_path / "poison.csv", ("--workspace", built_copy.root)
    rows = [f"Made-up {kw},{kw},{kw * 700}" for kw in range(2000, 22_000, 500)]
    path.write_text("\n".join(["Name,Capacity (kW),Cost (USD)", *rows]))
    options = (
        "--country",
        "NPL",
        "--price-year",
        "2016",
        "--scope",
        "electromechanical",
        "--basis",
        "contract",
    )
    assert cli("add", path, "--name", "poison", *options, *home).code == 0
    ask = ("estimate", *SITE, "--scope", "electromechanical", "--json", *home)
    before = cli(*ask).json

    assert "Model version 2 is not served" in cli("refresh", *home).err
    after = cli(*ask).json
    assert [after[key] for key in ("cost", "low", "high", "version")] == [
        before[key] for key in ("cost", "low", "high", "version")
    ]
    ((protocol, bias),) = query(
        "SELECT protocol, bias_pct FROM model_errors WHERE (model_id, dataset_id) = ('nepal_em', 'poison')",
        built_copy,
    )
    assert protocol == "unseen"
    assert bias < -50
