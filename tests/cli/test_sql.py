import os
import subprocess
import sys

import pytest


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


def test_text_that_the_output_cannot_encode_is_escaped(built):
    command = [sys.executable, "-m", "hydrocost", "sql", "SELECT 'Río' AS a", "--workspace", built.root]
    ran = subprocess.run(
        command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}, check=True
    )
    assert ran.stdout.split()[-1] == rb"R\xedo"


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
