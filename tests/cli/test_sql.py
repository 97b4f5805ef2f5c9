import io
import os
import re
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from rich.cells import cell_len

from hydrocost.cli.commands.sql import sql as sql_command
from hydrocost.cli.streams import use_utf8_output
from hydrocost.reports.exporting import table_files

NEPALI = "तल्लो मोदी खोला"


@pytest.fixture
def sql(cli, built):
    return lambda *arguments: cli("sql", *arguments, "--workspace", built.root)


def test_json_is_a_list_of_row_objects(sql):
    ran = sql(
        "SELECT 1 AS a, 1.5 AS a, 'nan'::DOUBLE AS b, DATE '2020-01-02' AS c, [1] AS d", "--format", "json"
    )
    assert ran.json == [{"a": 1, "a:1": 1.5, "b": None, "c": "2020-01-02", "d": [1]}]
    assert sql("FROM costs LIMIT 0", "--format", "json").json == []


def test_csv_text_is_never_a_live_formula(sql):
    assert sql("SELECT '=1+1' AS a, -1 AS b, NULL AS c", "--format", "csv").out == "a,b,c\n'=1+1,-1,\n"


def test_a_table_shows_markup_and_control_characters_as_text(sql):
    assert sql("SELECT '[red]x' || chr(27) || '[2J' AS a").out.splitlines()[2] == r"[red]x\x1b[2J"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_pipes_are_utf_8_whatever_the_code_page(built, encoding):
    command = [sys.executable, "-m", "hydrocost", "sql", "-", "--format", "csv", "--workspace", built.root]
    ran = subprocess.run(
        command,
        input=f"SELECT '{NEPALI}' AS a, length(a) AS n\r\n".encode(encoding),
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        check=True,
    )
    assert ran.stdout.decode().splitlines() == ["a,n", f"{NEPALI},{len(NEPALI)}"]


def test_a_terminal_keeps_its_encoding_and_errors_in_a_pipe_do_not(monkeypatch):
    terminal, pipe = (io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True) for _ in range(2))
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stdout", terminal)
    monkeypatch.setattr(sys, "stderr", pipe)
    use_utf8_output()
    terminal.write("Río")
    pipe.write("Río")
    assert (terminal.buffer.getvalue(), pipe.buffer.getvalue()) == (rb"R\xedo", "Río".encode())


def test_a_csv_file_is_marked_as_utf_8_for_excel(sql, tmp_path):
    ran = sql(f"SELECT '{NEPALI}' AS a, '=1+1' AS b, -1 AS c, NULL AS d", "--output", tmp_path / "a.CSV")
    assert (ran.code, ran.out) == (0, "")
    assert (tmp_path / "a.CSV").read_bytes() == f"\ufeffa,b,c,d\r\n{NEPALI},'=1+1,-1,\r\n".encode()


def test_a_workbook_keeps_each_kind_of_value(sql, tmp_path):
    markup = "<r><t>a</t></r></is></c><c><f>1+1</f></c><c><is><r><t>b</t></r>"
    texts = [NEPALI, "=1+1", "{=1+1}", "#REF!", "007", "https://example.org", markup]
    others = {
        "1.5": 1.5,
        "true": True,
        "NULL": None,
        "DATE '2020-01-02'": datetime(2020, 1, 2),
        "DATE '1850-01-02'": "1850-01-02",
        "'inf'::DOUBLE": "inf",
        "12345678901234567": "12345678901234567",
        "[1, 2]": "[1, 2]",
    }
    columns = ", ".join([*(f"'{text}'" for text in texts), *others])
    assert sql(f'SELECT 1 AS "=A1", {columns}', "--output", tmp_path / "a.xlsx").code == 0
    headers, cells = openpyxl.load_workbook(tmp_path / "a.xlsx").active.rows
    assert [cell.value for cell in cells] == [1, *texts, *others.values()]
    assert {cell.data_type for cell in (*headers, *cells[1 : 1 + len(texts)])} == {"s"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["SELECT 1", "--output", "a.txt"], ".csv or .xlsx"),
        (["SELECT 1", "--output", "a.xlsx", "--format", "json"], "would not be json"),
        (["SELECT 1", "--output", "nowhere/a.csv"], "no folder nowhere"),
        (["FROM nowhere", "--output", "a.xlsx"], "nowhere"),
        (["FROM range(4)", "--output", "a.xlsx"], "rows that a sheet holds"),
    ],
)
def test_a_refused_output_leaves_the_earlier_file(sql, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(table_files, "MAX_SHEET_ROWS", 3)
    (tmp_path / "a.xlsx").write_text("earlier")
    ran = sql(*arguments)
    assert (ran.code, message in ran.err) == (2, True), ran.err
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"a.xlsx": "earlier"}


def test_a_table_fits_a_terminal_and_says_what_it_left_out(built, capsys, monkeypatch):
    def run(query):
        sql_command(query, workspace=built.root)
        return capsys.readouterr()

    assert len(run("FROM costs").out.splitlines()[1]) > 1000
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    out, err = run("FROM costs")
    assert 50 < max(map(cell_len, out.splitlines())) < 80
    assert "columns are cut or left out" in err
    out, err = run("SELECT repeat('x', 200) AS a, 123456789012345678901234567890 AS b")
    assert out.splitlines()[2] == "x" * 46 + "…  123456789012345678901234567890"
    assert err.startswith("1 of 2 columns")
    assert run("SELECT 1 AS a") == ("a\n-\n1\n", "")


def test_a_long_table_says_that_it_is_cut(sql):
    ran = sql("FROM range(1001)")
    assert len(ran.out.splitlines()) == 1002
    assert "first 1,000 rows" in ran.err


@pytest.mark.parametrize(
    "text", ["SELEC 1", "FROM nowhere", "DROP TABLE costs", " ", "FROM costs_in('NPR', 1980)"]
)
def test_a_bad_query_exits_2_with_a_message(sql, text):
    ran = sql(text)
    assert (ran.code, ran.out) == (2, "")
    assert ran.err.startswith("Error: ")


def test_a_query_cannot_write_a_file(sql, tmp_path):
    assert sql(f"COPY costs TO '{tmp_path}/out.csv'").code == 2
    assert not (tmp_path / "out.csv").exists()


def test_without_a_warehouse_it_says_to_refresh(cli):
    ran = cli("sql", "SELECT 1")
    assert ran.code == 2
    assert "hydrocost refresh" in ran.err


def test_the_workspace_is_named_before_the_command_or_by_the_environment(cli, built, monkeypatch):
    assert cli("--workspace", built.root, "sql", "SELECT 1").code == 0
    monkeypatch.setenv("HYDROCOST_WORKSPACE", str(built.root))
    assert cli("sql", "SELECT 1").code == 0


@pytest.mark.parametrize("arguments", [["--help"], ["sql", "FROM costs"], ["convert", "1", "NPR", "2019"]])
def test_quick_commands_load_no_heavy_library(built, arguments):
    command = [sys.executable, "-X", "importtime", "-m", "hydrocost", "--workspace", built.root, *arguments]
    trace = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in trace.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"pandas", "dagster", "pandera", "sklearn", "pyarrow", "matplotlib"}


def test_the_query_in_the_readme_lists_costs_of_one_scope(sql):
    readme = (Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8")
    (query,) = re.findall(r'^hydrocost sql "(.*)"', readme, re.MULTILINE)
    rows = sql(query.replace("SELECT ", "SELECT scope, "), "--format", "json").json
    assert {row["scope"] for row in rows} == {"whole_project"}


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_an_output_that_is_open_in_excel_is_named_and_kept(sql, windows_rules, tmp_path, name):
    (file := tmp_path / name).write_text("earlier")
    with windows_rules(tmp_path, [file]):
        ran = sql("SELECT 1", "--output", file)
    assert (ran.code, f"{file} is open in another program" in ran.err) == (1, True)
    assert (list(tmp_path.iterdir()), file.read_text()) == ([file], "earlier")
    with windows_rules(tmp_path):
        assert sql("SELECT 1", "--output", file).code == 0
