import csv
import shutil
from pathlib import Path

import pytest

from hydrocost.sources.folders import Source
from hydrocost.sources.staging import read_source
from hydrocost.workspace import Workspace

SAMPLES = Path(__file__).parents[1] / "fixtures" / "samples"
OPTIONS = {
    "district_list.csv": "--country NPL --scope whole_project",
    "devanagari.csv": "--country NPL --scope whole_project",
    "european.csv": "--scope electromechanical",
    "mixed_units.csv": "--scope whole_project",
    "bad_rows.csv": "--country NPL --currency USD --scope whole_project",
}
TABLE = "Name,Capacity (kW),Year,Cost (USD)\nA,50,2019,240000\nB,20,2020,90000\n"


@pytest.fixture
def home():
    return Workspace.locate()


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "My Costs.csv"
    path.write_text(TABLE)
    return path


def staged(home, name):
    return read_source(Source(name, home.raw / name, "workspace"))


@pytest.mark.parametrize("sample", OPTIONS)
def test_each_sample_gives_what_is_expected(cli, home, sample):
    ran = cli("add", SAMPLES / sample, "--name", "sample", *OPTIONS[sample].split())
    assert ran.code == 0, ran.err
    assert (home.raw / "sample" / sample).read_bytes() == (SAMPLES / sample).read_bytes()
    with (SAMPLES / "expected.csv").open(encoding="utf-8") as lines:
        expected = [row for row in csv.DictReader(lines) if row.pop("file") == sample]
    refused = {row["project_name"]: column for row in expected if (column := row.pop("quarantined_column"))}
    loaded = [row for row in expected if row["project_name"] not in refused]

    tables = staged(home, "sample")
    assert tables["quarantine"].set_index("project_name")["column_name"].to_dict() == refused
    costs = tables["observations"][list(loaded[0])].astype("str").fillna("")
    assert costs.replace(r"\.0$", "", regex=True).to_dict("records") == loaded
    assert tables["flags"].empty


def test_it_shows_what_it_understood_and_would_refuse(cli, home):
    ran = cli("add", SAMPLES / "bad_rows.csv", "--dry-run")
    assert "bad_rows.csv, row 9, amount: '#REF!' is a spreadsheet error" in ran.out
    assert "Rows: 1 to load, 0 of them flagged; 7 refused; 0 skipped" in ran.out
    assert "give --currency" in ran.err
    assert not home.root.exists()


def test_the_same_file_is_never_added_twice(cli, home, file):
    assert cli("add", file, "--json").json["outcome"] == "added"
    assert cli("add", file, "--json").json["outcome"] == "unchanged"
    again = cli("add", shutil.copy(file, file.with_name("copy.csv")), "--name", "other")
    assert (again.code, "already the source my_costs" in again.err) == (2, True)
    assert [entry.name for entry in home.raw.iterdir()] == ["my_costs"]


def test_two_columns_of_costs_may_be_two_sources(cli, file):
    file.write_text("Name,kW,Civil cost (USD),E&M cost (USD)\nA,50,100000,40000\n")
    amounts = [
        cli("add", file, "--name", scope, "--scope", scope, "--json").json["rows"][0]["amount"]
        for scope in ("civil", "electromechanical")
    ]
    assert amounts == [100_000, 40_000]


def test_replacing_keeps_the_credits_and_the_earlier_edition(cli, home, file):
    cli("add", file, "--citation", 'Someone (2020). "A list"')
    file.write_text(TABLE + "C,10,2020,50000\n")
    assert "--replace" in cli("add", file).err
    assert cli("add", file, "--replace").code == 0
    tables = staged(home, "my_costs")
    assert (len(tables["observations"]), tables["sources"]["citation"][0]) == (3, 'Someone (2020). "A list"')
    assert (home.root / "removed" / "my_costs.1" / file.name).read_text() == TABLE


def test_a_failed_replacement_changes_nothing(cli, home, file):
    cli("add", file)
    file.write_text("Name,Capacity,Cost\nA,50,100\n")
    assert cli("add", file, "--replace").code == 2
    assert len(staged(home, "my_costs")["observations"]) == 2


def test_the_descriptor_can_be_edited(cli, home, file):
    cli("add", file)
    descriptor = home.raw / "my_costs" / "source.toml"
    edited = 'amount = { header = "Cost (USD)", multiplier = 2 }'
    descriptor.write_text(descriptor.read_text().replace('amount = "Cost (USD)"', edited))
    assert staged(home, "my_costs")["observations"]["amount"].tolist() == [480_000, 180_000]


def test_listing_and_removing(cli, built_copy, file):
    def states():
        listed = cli("sources", "--json", "--workspace", built_copy.root).json["sources"]
        return {source["source_id"]: (source["state"], source["rows_loaded"]) for source in listed}

    cli("add", file, "--workspace", built_copy.root)
    assert (states()["my_costs"], states()["press_reports"]) == (("new", None), ("loaded", 61 + 52 + 187))
    (built_copy.raw / "my_costs" / "source.toml").write_text("title = ")
    assert states()["my_costs"][0] == "bad source.toml"
    assert cli("remove", "my_costs", "--workspace", built_copy.root).code == 0
    assert "my_costs" not in states()
    assert (built_copy.root / "removed" / "my_costs.1" / file.name).exists()


@pytest.mark.parametrize(
    ("name", "cause"), [("karimov", "bundled"), ("..", "no source"), ("nothing", "no source")]
)
def test_only_a_source_of_the_workspace_can_be_removed(cli, name, cause):
    ran = cli("remove", name)
    assert (ran.code, cause in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--name", "../up"], "lower-case"),
        (["--name", "karimov"], "its own source"),
        (["--name", "cdm"], "its own source"),
        (["--country", "Nepall"], "did you mean NPL"),
        (["--scope", "all of it"], "whole_project"),
        (["--layout", "tabel"], "did you mean 'table'"),
        (["--layout", "manufacturer"], "no sheet with the questions"),
        (["--column", "capacty=Name"], "did you mean 'capacity'"),
        (["--column", "capacity=Capacity (MW)"], "did you mean 'Capacity (kW)'"),
        (["--unit", "capacity=ft"], "not understood"),
        (["--multiplier", "0"], "above 0"),
        (["--decimal", ";"], "must be . or ,"),
        (["--sheet", "Data"], "no sheets"),
    ],
)
def test_a_bad_option_is_named_and_nothing_is_written(cli, home, file, options, cause):
    ran = cli("add", file, *options)
    assert (ran.code, cause in ran.err, home.root.exists()) == (2, True, False), ran.err


def test_a_file_named_as_the_descriptor_is_kept_apart_from_it(cli, home, file):
    cli("add", file.rename(file.with_name("source.toml")), "--name", "odd")
    assert len(staged(home, "odd")["observations"]) == 2


def test_a_user_s_text_cannot_steer_the_terminal(cli, file):
    file.write_text(TABLE.replace("A,", "[red]A\x1b[2J,"))
    assert "[red]A\\x1b[2J" in cli("add", file, "--dry-run").out
