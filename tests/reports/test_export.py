import csv
import json
import shutil
from contextlib import closing

import duckdb
import frictionless
import openpyxl
import pytest

from hydrocost.errors import InputError
from hydrocost.reports.exporting.export import export
from hydrocost.reports.exporting.single_file import export_file
from hydrocost.schemas.registry import RELATIONS

NAMES = ["=1+1", "<script>alert(1)</script>", "#REF!", "-x", "bell\a"]


@pytest.fixture(scope="module")
def connection(built, tmp_path_factory):
    """The bundled warehouse, with the thesis's register restricted and awkward names for five plants."""
    with duckdb.connect(
        shutil.copyfile(built.warehouse, tmp_path_factory.mktemp("export") / "w.duckdb")
    ) as opened:
        opened.execute("UPDATE sources SET redistributable = false WHERE source_id = 'nea_register_2021'")
        for number, name in enumerate(NAMES, 6):
            opened.execute(
                "UPDATE costs SET project_name = ? WHERE observation_id = ?",
                [name, f"abidjan_1982:A{number}"],
            )
        yield opened


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_no_row_of_a_restricted_source_is_in_any_file(connection, tmp_path):
    done = export(connection, tmp_path, "csv")
    assert (done.restricted_sources, len(done.relations)) == (["nea_register_2021"], len(RELATIONS))
    everything = "".join(file.read_text(encoding="utf-8") for file in tmp_path.glob("*.csv"))
    # Only the register names developers; Upper Rawa is in the thesis too.
    assert "Rawa Energy Development" not in everything
    assert "Piluwa Khola Small" not in everything
    projects = read_csv(tmp_path / "projects.csv")
    assert "Upper Rawa" in {row["project_name"] for row in projects}
    assert {row["project_id"] for row in read_csv(tmp_path / "costs.csv")} <= {
        row["project_id"] for row in projects
    }


def test_every_relation_that_names_plants_can_be_filtered_by_source():
    for name, table in RELATIONS.items():
        if name != "projects" and {"project_name", "source_ref"} & set(table.names):
            assert any(column.endswith(("source_id", "observation_id")) for column in table.names), name


def test_the_public_databases_are_left_out_and_the_command_says_so(cli, built_public, query, tmp_path):
    ran = cli("export", tmp_path, "--workspace", built_public.root)
    assert (ran.code, "may not be redistributed: alaska, cdm, nepal_listed, parivesh, ppi." in ran.err) == (
        0,
        True,
    )
    everything = "".join(file.read_text(encoding="utf-8") for file in tmp_path.glob("*.csv"))
    names = query(
        "SELECT project_name FROM costs WHERE source_id = 'cdm' AND length(project_name) > 25 LIMIT 200",
        built_public,
    )
    assert len(names) == 200
    assert not [name for (name,) in names if name in everything]


def test_a_new_export_leaves_nothing_of_the_last_and_touches_nothing_else(connection, tmp_path):
    (tmp_path / "mine.txt").write_text("mine")
    export(connection, tmp_path, "csv", ["projects"], include_restricted=True)
    assert "Piluwa Khola Small" in (tmp_path / "projects.csv").read_text(encoding="utf-8")
    export(connection, tmp_path, "parquet", ["costs"])
    assert sorted(file.name for file in tmp_path.iterdir()) == [
        "costs.parquet",
        "datapackage.json",
        "mine.txt",
    ]
    assert (
        duckdb.read_parquet(str(tmp_path / "costs.parquet")).fetchall()
        == connection.sql(
            f"SELECT {', '.join(RELATIONS['costs'].names)} FROM costs ORDER BY observation_id"
        ).fetchall()
    )
    (tmp_path / "flags.csv").write_text("mine")
    with pytest.raises(InputError, match="would be overwritten"):
        export(connection, tmp_path, "csv", ["flags"])


def test_csv_text_is_never_a_live_formula(connection, tmp_path):
    export(connection, tmp_path, "csv", ["costs"])
    names = {row["project_name"] for row in read_csv(tmp_path / "costs.csv")}
    assert {"'=1+1", "'-x", "<script>alert(1)</script>"} <= names


def test_xlsx_text_is_stored_as_text_and_numbers_as_numbers(connection, tmp_path):
    export(connection, tmp_path, "xlsx", ["costs"])
    columns = {
        cells[0].value: cells[1:]
        for cells in openpyxl.load_workbook(tmp_path / "hydrocost.xlsx")["costs"].columns
    }
    names = {cell.value: cell.data_type for cell in columns["project_name"]}
    assert [names[name] for name in [*NAMES[:-1], r"bell\x07"]] == ["s"] * 5
    assert {cell.data_type for cell in columns["amount"]} == {"n"}


def test_the_datapackage_describes_the_files(connection, tmp_path):
    export(connection, tmp_path, "csv", ["costs", "sources"])
    package = json.loads((tmp_path / "datapackage.json").read_text(encoding="utf-8"))
    schema = package["resources"][0]["schema"]
    fields = {field["name"]: field for field in schema["fields"]}
    assert list(fields) == list(read_csv(tmp_path / package["resources"][0]["path"])[0])
    assert (fields["price_year"]["type"], schema["primaryKey"]) == ("integer", ["observation_id"])
    assert "contract" in fields["basis"]["constraints"]["enum"]
    assert [key["reference"]["resource"] for key in schema["foreignKeys"]] == ["sources"]
    assert package["omitted_sources"] == ["nea_register_2021"]


def test_an_unknown_relation_is_named(cli, built, tmp_path):
    ran = cli("export", tmp_path, "--relation", "cost", "--workspace", built.root)
    assert (ran.code, "did you mean 'costs'" in ran.err) == (2, True)


def test_a_head_borrowed_from_a_restricted_source_is_left_out_and_its_cost_stays(connection, tmp_path):
    connection.execute("BEGIN; UPDATE sources SET redistributable = false WHERE source_id = 'pudasaini_2022'")
    export(connection, tmp_path, "csv", ["costs"])
    connection.execute("ROLLBACK")
    rows = [row for row in read_csv(tmp_path / "costs.csv") if row["project_name"] == "Daram Khola A"]
    assert [(row["head_m"], row["head_source"]) for row in rows] == [("", "")] * 2


def test_a_release_that_lacks_a_later_column_is_exported(connection, tmp_path):
    connection.execute("BEGIN; ALTER TABLE benchmarks DROP period_end")
    export(connection, tmp_path, "csv", ["benchmarks"])
    connection.execute("ROLLBACK")
    assert "period_end" not in read_csv(tmp_path / "benchmarks.csv")[0]
    assert "period_end" not in (tmp_path / "datapackage.json").read_text(encoding="utf-8")


@pytest.mark.parametrize("form", ["csv", "parquet", "xlsx"])
@pytest.mark.parametrize(
    "relations",
    [["incomplete_costs", "sources"], pytest.param([], marks=pytest.mark.slow)],
    ids=["two", "all"],
)
def test_frictionless_finds_the_package_valid(connection, tmp_path, form, relations):
    done = export(connection, tmp_path, form, relations)
    report = frictionless.Package(tmp_path / "datapackage.json").validate()
    assert {task.name: task.errors[0].message for task in report.tasks if task.errors} == {}
    assert report.valid
    rows = {task.name: task.stats.get("rows", 0) for task in report.tasks}
    assert list(rows) == done.relations
    assert rows["incomplete_costs"] == len(connection.table("incomplete_costs")) > 0


@pytest.fixture
def run_export(cli, built, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: cli("export", *arguments, "--workspace", built.root)


def test_a_name_that_ends_in_xlsx_is_one_workbook_that_opens_on_costs(run_export, tmp_path):
    assert run_export("costs.xlsx", "--json").json["file"] == "costs.xlsx"
    assert [entry.name for entry in tmp_path.iterdir()] == ["costs.xlsx"]
    with closing(openpyxl.load_workbook("costs.xlsx", read_only=True)) as book:
        assert (book.active.title, len(book.sheetnames)) == ("costs", len(RELATIONS))


@pytest.mark.parametrize("name", ["sources.csv", "sources.parquet", "sources.xlsx"])
def test_one_file_replaces_an_earlier_export_and_nothing_else(run_export, tmp_path, name):
    for _ in range(2):
        assert run_export(name, "--relation", "sources").out == f"Wrote sources to {name}\n"
    (tmp_path / name).write_text("mine")
    ran = run_export(name, "--relation", "sources")
    assert (ran.code, "would be overwritten" in ran.err, (tmp_path / name).read_text()) == (2, True, "mine")


def test_one_csv_file_is_for_excel_and_leaves_out_restricted_rows(connection, tmp_path):
    export_file(connection, tmp_path / "projects.csv")
    text = (tmp_path / "projects.csv").read_text(encoding="utf-8")
    assert text.startswith("\ufeffproject_id,")
    assert ("Upper Rawa" in text, "Piluwa Khola Small" in text) == (True, False)


@pytest.mark.parametrize("arguments", [["all.csv"], ["costs.xlsx", "--format", "csv"]])
def test_a_name_that_cannot_hold_the_export_is_refused(run_export, tmp_path, arguments):
    assert (run_export(*arguments).code, list(tmp_path.iterdir())) == (2, [])


def test_a_folder_may_be_named_after_its_format(run_export, tmp_path):
    run_export("data.parquet", "--format", "parquet", "--relation", "flags", "--relation", "sources")
    assert (tmp_path / "data.parquet" / "flags.parquet").is_file()
