"""The product as a user installs it, away from the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow
ROOT = Path(__file__).resolve().parents[2]
UV = shutil.which("uv", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


def run(*command, cwd=None):
    environment = {name: value for name, value in os.environ.items() if name != "HYDROCOST_WORKSPACE"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def environment_with(folder, *requirements):
    if not UV:
        pytest.skip("uv is not installed; `make install` brings it")
    run(UV, "venv", "--python", sys.executable, folder)
    run(UV, "pip", "install", "--compile-bytecode", "--python", folder, *requirements)
    return folder / "bin"


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_it_refreshes_in_an_empty_folder(route, tmp_path):
    requirement = f"git+{ROOT.as_uri()}@{run('git', 'rev-parse', 'HEAD', cwd=ROOT).strip()}"
    if route == "wheel":
        # The wheel is built from the source archive, which no stale build folder can pollute.
        run(environment_with(tmp_path / "builder", "uv") / "uv", "build", "--out-dir", tmp_path, ROOT)
        (requirement,) = tmp_path.glob("*.whl")
    hydrocost = environment_with(tmp_path / "venv", "-c", ROOT / "constraints.txt", requirement) / "hydrocost"
    (empty := tmp_path / "empty").mkdir()
    run(hydrocost, "refresh", cwd=empty)
    count = "SELECT count(*) AS n FROM costs WHERE source_id = 'pudasaini_2022'"
    assert run(hydrocost, "sql", count, "--format", "csv", cwd=empty) == "n\n36\n"
    assert [entry.name for entry in empty.iterdir()] == ["workspace"]
    assert "Healthy." in run(hydrocost, "status", cwd=empty)
    site = ["--country", "NPL", "--capacity", "5MW", "--annual-energy", "28GWh", "--preset", "nepal"]
    assert "DSCR" in run(hydrocost, "appraise", *site, "-o", "model.xlsx", "-o", "page.html", cwd=empty)
    (packaged,) = tmp_path.glob("venv/lib/*/site-packages/hydrocost/pipelines/dagster.yaml")
    assert packaged.read_text() == (ROOT / "dagster.yaml").read_text()


def test_duckdb_1_4_reads_every_relation_and_runs_the_examples(built, tmp_path):
    script = """
import pathlib, sys, duckdb
connection = duckdb.connect(sys.argv[1], read_only=True)
for (name,) in connection.sql("SHOW TABLES").fetchall():
    connection.sql(f"FROM {name}").fetchall()
for example in pathlib.Path(sys.argv[2]).glob("*.sql"):
    assert connection.sql(example.read_text()).fetchall(), example
((dollars,),) = connection.sql("SELECT convert_money(1e6, 'NPR', 2019, 'USD', 2025)").fetchall()
print(duckdb.__version__[:3], round(dollars))
"""
    python = environment_with(tmp_path / "venv", "duckdb==1.4.*") / "python"
    assert run(python, "-c", script, built.warehouse, ROOT / "sql" / "examples") == "1.4 11168\n"
