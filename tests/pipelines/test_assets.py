"""The asset graph, and what Dagster's history holds after runs from the command line."""

import shutil
from itertools import pairwise

import dagster as dg
import duckdb
import pytest

from hydrocost.pipelines import jobs
from hydrocost.pipelines.history import dagster_home
from hydrocost.pipelines.location import definitions_for
from hydrocost.pipelines.sensor import command_line_runs_sensor
from hydrocost.schemas.gate import GateError
from hydrocost.schemas.registry import INPUTS, RELATIONS, loaded_name
from hydrocost.warehouse import scripts
from hydrocost.warehouse.build import Build
from hydrocost.warehouse.loading import select_from
from hydrocost.workspace import Workspace


@pytest.fixture(scope="module")
def graph(built):
    return definitions_for(built).resolve_asset_graph()


def upstream(graph, name):
    return {key.to_user_string() for key in graph.get(dg.AssetKey.from_user_string(name)).parent_keys}


def test_each_relation_is_an_asset_with_its_columns_and_gate(graph, query):
    stored = query(
        """SELECT table_name, list((column_name, data_type) ORDER BY column_name) FROM duckdb_columns()
        WHERE NOT internal GROUP BY 1"""
    )
    assert {"costs", "projects", "exchange_rates", "predictions", "model_errors"} <= dict(stored).keys()
    for name, columns in stored:
        asset = graph.get(dg.AssetKey(name))
        schema = asset.metadata["dagster/column_schema"]
        assert sorted((column.name, column.type) for column in schema.columns) == columns
        assert dg.AssetCheckKey(asset.key, "gate") in asset.check_keys


def test_the_graph_leads_from_a_source_through_costs_to_the_errors(graph):
    path = ["source/press_reports", "staged_observations", "costs", "predictions", "model_errors"]
    assert all(earlier in upstream(graph, later) for earlier, later in pairwise(path))
    assert "source/us_cpi" not in upstream(graph, "staged_observations")
    assert all(graph.get(key).is_materializable for key in graph.get_all_asset_keys())
    assert graph.get_ancestor_asset_keys(dg.AssetKey("published")) >= set(map(dg.AssetKey, RELATIONS))


@pytest.mark.parametrize("fixture", ["built", "built_public"])
def test_a_source_is_upstream_of_each_table_that_it_fills(request, fixture):
    workspace = request.getfixturevalue(fixture)
    graph, filled = definitions_for(workspace).resolve_asset_graph(), 0
    for file in Build(workspace).root.glob("staged/*/*.parquet"):
        filled += 1
        assert f"source/{file.parent.name}" in upstream(graph, loaded_name(file.stem)), file
    assert filled > 30


def test_each_sql_file_binds_with_its_upstream_tables_alone(graph):
    tables = RELATIONS | {f"staged_{name}": table for name, table in INPUTS.items()}
    assets = {f"staged_{name}": loaded_name(name) for name in INPUTS}
    found = [script for folder in scripts.FOLDERS for script in scripts.scripts_in(folder)]
    with duckdb.connect() as connection:
        for name, table in tables.items():
            connection.execute(f"CREATE TABLE {name} AS {select_from([], table)}")
        for script in found:
            if script.name not in RELATIONS:
                connection.execute(script.text)
        for script in (script for script in found if script.name in RELATIONS):
            others = [name for name in tables if assets.get(name, name) not in upstream(graph, script.name)]
            connection.execute("BEGIN;" + "".join(f"DROP TABLE {name};" for name in others))
            assert set(connection.sql(script.query).columns) == set(RELATIONS[script.name].names)
            connection.execute("ROLLBACK")


def test_a_failed_gate_fails_that_tables_check_and_writes_nothing(built_copy, tmp_path, monkeypatch):
    folder = shutil.copytree(scripts.FOLDER, tmp_path / "sql")
    homes = folder / "core" / "currency_homes.sql"
    homes.write_text("-- Broken.\nCREATE TABLE currency_homes AS SELECT 'NPR' AS currency, 'np' AS country;")
    monkeypatch.setattr(scripts, "FOLDER", folder)
    Build(built_copy).core.unlink()
    definitions = definitions_for(built_copy)
    core = list(definitions.resolve_assets_def("costs").keys)
    with dg.DagsterInstance.ephemeral() as instance:
        with pytest.raises(GateError, match="currency_homes failed"):
            definitions.resolve_job_def("refresh").execute_in_process(
                jobs.QUIET, instance, asset_selection=core
            )
        (run,) = instance.get_runs()
        events = [entry.dagster_event for entry in instance.all_logs(run.run_id) if entry.dagster_event]
    (check,) = [e.event_specific_data for e in events if e.event_type_value == "ASSET_CHECK_EVALUATION"]
    assert (check.asset_key.path, check.passed) == (["currency_homes"], False)
    assert not any(event.is_step_materialization for event in events)
    assert not Build(built_copy).core.exists()


def test_runs_of_the_command_line_reach_dagsters_history(cli, built_copy, query):
    assert cli("models", "pin", 1, "--workspace", built_copy.root).code == 0
    (exported := built_copy.root / "dagster" / "exported_runs").joinpath("0.json").write_text('{"cut short')
    # As after an import that was killed, the last run comes again.
    shutil.copy(max(exported.glob("*.json")), exported / "9.json")
    with dg.DagsterInstance.from_config(str(dagster_home(built_copy))) as instance:
        for _ in range(2):
            command_line_runs_sensor(built_copy).evaluate_tick(dg.build_sensor_context(instance))
        pinning, refresh = instance.get_runs()
        assert [(run.job_name, run.is_success) for run in (refresh, pinning)] == [
            ("refresh", True),
            ("retrain", True),
        ]
        latest = instance.get_latest_materialization_events([*map(dg.AssetKey, RELATIONS)])
    for name in RELATIONS:
        rows = latest[dg.AssetKey(name)].asset_materialization.metadata["dagster/row_count"].value
        assert [(rows,)] == query(f"SELECT count(*) FROM {name}", built_copy), name
    made_by = {key.path[0]: event.run_id for key, event in latest.items()}
    assert made_by["costs"] == made_by["replications"] == refresh.run_id
    assert made_by["model_versions"] == made_by["model_errors"] == pinning.run_id


def test_retrain_selects_the_models_and_what_follows_them(tmp_path):
    job = definitions_for(Workspace(tmp_path)).resolve_job_def("retrain")
    selected = {key.to_user_string() for key in job.asset_layer.executable_asset_keys}
    assert {"model_versions", "predictions", "model_errors", "report", "published"} <= selected
    assert not selected & {"costs", "match_pairs", "source/us_cpi"}


def test_a_jump_of_a_thousand_fails_a_check_that_only_warns(built_copy):
    (built_copy.raw / "exchange_rates.csv").write_text("currency,year,units_per_usd\nNPR,2027,150000\n")
    definitions = definitions_for(built_copy)
    core = dg.AssetSelection.assets(*definitions.resolve_assets_def("costs").keys)
    keys = list(core.upstream().required_multi_asset_neighbors().resolve(definitions.resolve_asset_graph()))
    result = definitions.resolve_job_def("refresh").execute_in_process(jobs.QUIET, asset_selection=keys)
    (check,) = [c for c in result.get_asset_check_evaluations() if c.check_name == "breaks_explained"]
    assert (result.success, check.passed, check.severity) == (True, False, dg.AssetCheckSeverity.WARN)
    assert "series of NPR breaks between 2026 and 2027" in check.description
