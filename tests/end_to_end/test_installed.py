"""The product as a user installs it, away from the checkout."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import openpyxl
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from hydrocost.workspace import Workspace

ROOT = Path(__file__).resolve().parents[2]
PDF = ROOT / "tests" / "fixtures" / "documents" / "thesis_libreoffice_ruled.pdf"
UV = shutil.which("uv", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not UV, reason="uv is not installed; `make install` brings it"),
]


def run(*command, cwd=None):
    dropped = ("HYDROCOST_WORKSPACE", "PYTHONDONTWRITEBYTECODE")
    environment = {name: value for name, value in os.environ.items() if name not in dropped}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def environment_with(folder, *requirements):
    run(UV, "venv", "--python", sys.executable, folder)
    run(UV, "pip", "install", "--python", folder, *requirements)
    return folder / "bin"


def build_wheel(folder):
    # The wheel is built from the source archive, which no stale build folder can pollute.
    run(UV, "build", "--python", sys.executable, "--out-dir", folder, ROOT)
    (wheel,) = folder.glob("*.whl")
    return wheel


def use_it(hydrocost, folder):
    """Does a user's main tasks in an empty folder."""
    (empty := folder / "empty").mkdir()

    def ask(command):
        return run(hydrocost, *shlex.split(command), cwd=empty)

    ask(f"add {shlex.quote(str(PDF))} --name printed --country NPL --price-year 2016")
    ask("refresh")
    counts = ask('sql "SELECT source_id, count(*) FROM costs GROUP BY ALL" --format csv').splitlines()
    assert {"pudasaini_2022,36", "printed,36"} <= set(counts)
    estimate = json.loads(ask("estimate --capacity 5MW --country Nepal --json"))
    assert 5e6 < estimate["cost"] < 20e6
    assert [entry.name for entry in empty.iterdir()] == ["workspace"]
    assert "Healthy." in ask("status")
    site = "--country NPL --capacity 5MW --annual-energy 28GWh --preset nepal"
    assert "DSCR" in ask(f"appraise {site} -o model.xlsx -o page.html")
    ask("export costs.xlsx --relation costs")
    assert openpyxl.load_workbook(empty / "costs.xlsx").active["A1"].value == "observation_id"
    (packaged,) = folder.glob("venv/lib/*/site-packages/hydrocost/pipelines/dagster.yaml")
    assert packaged.read_text() == (ROOT / "dagster.yaml").read_text()


def test_an_install_from_git_works_in_an_empty_folder(tmp_path):
    commit = run("git", "rev-parse", "HEAD", cwd=ROOT).strip()
    requirement = f"git+{ROOT.as_uri()}@{commit}"
    installed = environment_with(tmp_path / "venv", "-c", ROOT / "constraints.txt", requirement)
    use_it(installed / "hydrocost", tmp_path)


def test_the_wheel_works_with_the_lowest_versions_that_are_declared(tmp_path, query):
    lowest = environment_with(
        tmp_path / "venv", "--resolution", "lowest-direct", "-r", ROOT / "pyproject.toml"
    )
    # In a step of its own, so that the dependencies above count as direct ones.
    run(UV, "pip", "install", "--no-deps", "--python", tmp_path / "venv", build_wheel(tmp_path))
    installed = json.loads(run(UV, "pip", "list", "--format", "json", "--python", tmp_path / "venv"))
    versions = {canonicalize_name(package["name"]): Version(package["version"]) for package in installed}
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    for requirement in map(Requirement, declared):
        (bound,) = (Version(part.version) for part in requirement.specifier if part.operator == ">=")
        assert versions[canonicalize_name(requirement.name)] == bound, requirement

    use_it(lowest / "hydrocost", tmp_path)
    costs = """SELECT observation_id, price_year, round(usd_real) FROM costs
        WHERE source_id <> 'printed' ORDER BY 1"""
    assert query(costs, Workspace(tmp_path / "empty" / "workspace")) == query(costs)


def test_the_lowest_duckdb_that_the_docs_name_reads_every_relation_and_runs_the_examples(built, tmp_path):
    (version,) = re.findall(r"DuckDB client from ([\d.]+) on", (ROOT / "docs" / "sql.md").read_text("utf-8"))
    script = """
import pathlib, sys, duckdb
connection = duckdb.connect(sys.argv[1], read_only=True)
for (name,) in connection.sql("SHOW TABLES").fetchall():
    connection.sql(f"FROM {name}").fetchall()
for example in pathlib.Path(sys.argv[2]).glob("*.sql"):
    assert connection.sql(example.read_text()).fetchall(), example
((dollars,),) = connection.sql("SELECT convert_money(1e6, 'NPR', 2019, 'USD', 2025)").fetchall()
print(duckdb.__version__, round(dollars))
"""
    python = environment_with(tmp_path / "venv", f"duckdb=={version}") / "python"
    assert run(python, "-c", script, built.warehouse, ROOT / "sql" / "examples") == f"{version} 11168\n"
