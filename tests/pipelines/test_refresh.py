import subprocess
import sys

import dagster as dg
import pytest

from hydrocost.pipelines.jobs import refresh
from hydrocost.pipelines.location import definitions_for
from hydrocost.schemas.registry import RELATIONS
from hydrocost.workspace import Workspace

DESCRIPTOR = """
title = "Made-up plants"
defaults = { currency = "USD", price_year = 2020, scope = "civil", basis = "actual" }
[[tables]]
file = "costs.csv"
"""
HOLDER = """
import sys, duckdb
connection = duckdb.connect(sys.argv[1], read_only=True)
for _ in range(2):
    print(connection.sql("SELECT count(*) FROM costs").fetchall()[0][0], flush=True)
    sys.stdin.readline()
"""


@pytest.fixture(scope="module")
def second_run(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("again"))
    return workspace, refresh(workspace)


def test_the_same_inputs_give_the_same_rows(query, second_run):
    for name in RELATIONS:
        assert query(f"FROM {name} ORDER BY ALL", second_run[0]) == query(f"FROM {name} ORDER BY ALL"), name


def test_assets_report_row_counts_and_gates(second_run):
    result = second_run[1]
    (register,) = result.asset_materializations_for_node("source__nea_register_2021")
    assert register.metadata["dagster/row_count"].value == 228
    checks = {
        (check.asset_key.path[-1], check.check_name): check.passed
        for check in result.get_asset_check_evaluations()
    }
    assert checks["pudasaini_2022", "gate"]
    assert checks["costs", "gate"]
    assert checks["series_breaks", "breaks_explained"]
    assert not checks["abidjan_1982", "nothing_refused"]


def test_every_asset_is_described_and_grouped(tmp_path):
    definitions = definitions_for(Workspace(tmp_path))
    dg.Definitions.validate_loadable(definitions)
    specs = definitions.resolve_all_asset_specs()
    assert len(specs) > 15
    assert all(spec.description and spec.group_name != "default" for spec in specs)


def test_the_summary_names_rows_models_and_files(built):
    summary = built.root.with_suffix(".out").read_text()
    assert ["nea_register_2021", "0", "228", "0", "1", "6"] in [line.split() for line in summary.splitlines()]
    assert "leave_one_out" in summary
    assert str(built.warehouse) in summary


def test_a_corrupt_source_is_named_and_the_last_warehouse_stays(cli, built_copy, write_source):
    write_source(built_copy.raw / "broken", DESCRIPTOR, {"costs.csv": "\x00\x01 not a table"})
    published = [built_copy.warehouse, built_copy.reports / "error_matrix.md"]
    before = [file.read_bytes() for file in published]
    ran = cli("refresh", "--workspace", built_copy.root)
    assert (ran.code, ran.out) == (2, "")
    assert ran.err.splitlines()[-1].startswith("Error: Source broken: ")
    assert "Traceback" not in ran.err
    assert [file.read_bytes() for file in published] == before


def test_a_refresh_succeeds_while_another_process_holds_the_warehouse(cli, built_copy, write_source, query):
    write_source(built_copy.raw / "mine", DESCRIPTOR, {"costs.csv": "capacity_kw,amount\n5,20000\n"})
    command = [sys.executable, "-c", HOLDER, built_copy.warehouse]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as holder:
        before = int(holder.stdout.readline())
        ran = cli("refresh", "--workspace", built_copy.root)
        assert ran.code == 0, ran.err
        assert query("SELECT count(*) FROM costs", built_copy) == [(before + 1,)]
        assert int(holder.communicate("\n\n")[0]) == before
