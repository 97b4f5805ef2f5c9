"""The schedules, the sensor and their jobs, without the daemon."""

import socket
import sys
import time
from types import SimpleNamespace

import dagster as dg
import pytest

from hydrocost.operations import watching
from hydrocost.operations.health import examine
from hydrocost.pipelines.history import dagster_home, fail_unfinished_runs
from hydrocost.pipelines.location import definitions_for
from hydrocost.pipelines.sensor import ATTEMPTS, files_sensor
from hydrocost.pipelines.unattended import fetch_job, update_job
from hydrocost.releases.journal import recent_runs
from hydrocost.workspace import Workspace

TABLE = "name,country,capacity_kw,year,cost_usd\nMade-up,Kenya,50,2019,240000\n"
Status = dg.DagsterRunStatus


@pytest.fixture(autouse=True)
def _no_waiting(monkeypatch):
    monkeypatch.setattr(watching, "time", SimpleNamespace(time=time.time, sleep=lambda _: None))


@pytest.fixture
def home(tmp_path):
    return Workspace(tmp_path / "home").create()


@pytest.fixture
def instance(home):
    with dg.DagsterInstance.from_config(str(dagster_home(home))) as instance:
        yield instance


@pytest.fixture
def tick(home, instance):
    """tick() evaluates the sensor once, and gives its run requests."""
    sensor, cursors = files_sensor(home, 3600), [None]

    def evaluate():
        result = sensor.evaluate_tick(dg.build_sensor_context(instance, cursor=cursors[-1]))
        cursors.append(result.cursor)
        return result.run_requests

    return evaluate


def add_run(instance, request, status):
    instance.add_run(dg.DagsterRun("update", tags=request.tags, status=status))


def test_the_instance_sends_no_telemetry(instance):
    assert (instance.telemetry_enabled, instance.nux_enabled) == (False, False)


def test_the_sensor_waits_for_stillness_and_asks_once(home, instance, tick):
    (file := home.raw / "a.csv").write_text("half")
    assert not tick()
    file.write_text("half and half")
    assert not tick()
    (request,) = tick()
    add_run(instance, request, Status.SUCCESS)
    assert not tick()
    home.links_file.touch()
    assert (len(tick()), len(tick())) == (0, 1)


def test_the_sensor_sees_a_return_to_earlier_files(home, instance, tick):
    add_run(instance, *tick(), Status.SUCCESS)
    home.links_file.touch()
    tick()
    add_run(instance, *tick(), Status.SUCCESS)
    home.links_file.unlink()
    assert tick()


def test_killed_runs_are_tried_again_but_not_for_ever(instance, tick):
    for _ in range(ATTEMPTS):
        add_run(instance, *tick(), Status.STARTED)
        assert not tick()
        fail_unfinished_runs(instance)
    assert not tick()


@pytest.mark.parametrize("fault", ["folder", "cron", "toml"])
def test_bad_input_leaves_the_definitions_loadable_and_fails_one_run(
    home, instance, tick, write_source, fault
):
    if fault == "folder":
        write_source(home.raw / "Bad Name", "", {})
    else:
        home.settings_file.write_text('[schedule]\nrefresh_cron = "61 * * * *"' if fault == "cron" else "[")
    dg.Definitions.validate_loadable(definitions_for(home))
    tick()
    (request,) = tick()
    assert (
        not update_job(home)
        .execute_in_process(instance=instance, tags=request.tags, raise_on_error=False)
        .success
    )
    assert not tick()
    (run,) = recent_runs(home)
    assert ("Bad Name" if fault == "folder" else "settings.toml") in run.error


def test_a_run_by_hand_does_not_publish_without_a_badly_named_source(built_copy, write_source):
    write_source(built_copy.raw / "Bad Name", "", {})
    job = definitions_for(built_copy).resolve_job_def("refresh")
    assert not job.execute_in_process(
        asset_selection=[dg.AssetKey("published")], raise_on_error=False
    ).success
    assert "Bad Name" in recent_runs(built_copy)[-1].error


def test_schedules_follow_the_settings(home):
    def schedules():
        found = definitions_for(home).schedules
        assert all(schedule.default_status.value == "RUNNING" for schedule in found)
        return {each.job_name: (each.cron_schedule, each.execution_timezone) for each in found}

    assert list(schedules()) == ["update", "retrain", "freshness"]
    home.settings_file.write_text(
        '[schedule]\nretrain_cron = ""\nfetch_cron = "5 1 1 * *"\ntime_zone = "Asia/Kathmandu"'
    )
    assert list(schedules()) == ["update", "fetch", "freshness"]
    assert schedules()["fetch"] == ("5 1 1 * *", "Asia/Kathmandu")


def test_a_job_loaded_earlier_finds_a_new_file_and_leaves_its_rollback_alone(built_copy, query, cli):
    job, count = update_job(built_copy), "SELECT count(*) FROM costs WHERE source_id = 'plants'"
    (built_copy.raw / "plants.csv").write_text(TABLE)
    job.execute_in_process()
    assert query(count, built_copy) == [(1,)]
    assert cli("rollback", "--workspace", built_copy.root).code == 0
    job.execute_in_process()
    ran = cli("refresh", "--unattended", "--workspace", built_copy.root)
    assert (ran.code, "Release 1 stays" in ran.out, query(count, built_copy)) == (0, True, [(0,)])
    assert [problem.kind for problem in examine(built_copy).problems] == ["changed", "held"]

    (built_copy.raw / "plants" / "plants.csv").write_text(TABLE.replace("50", "60"))
    ran = cli("refresh", "--unattended", "--workspace", built_copy.root)
    assert (ran.code, "if the change is meant, set the checksum to" in ran.err) == (2, True)


def test_freshness_checks_pass_and_fail(built_copy):
    def failed():
        definitions = definitions_for(built_copy)
        evaluations = (
            definitions.resolve_job_def("freshness").execute_in_process().get_asset_check_evaluations()
        )
        assert len(evaluations) == 3
        return {check.check_name for check in evaluations if not check.passed}

    assert failed() == set()
    built_copy.settings_file.write_text("[schedule]\nmax_refresh_age_hours = 1e-9")
    assert failed() == {"recently_refreshed"}
    built_copy.settings_file.write_text("[money]\nbase_year = 2020")
    assert failed() == {"inputs_published"}


def test_a_failed_fetch_is_recorded_for_each_source(home):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}/"
        home.settings_file.write_text(
            f'[schedule]\nfetch_sources = ["ppi", "alaska"]\n'
            f'[fetch]\nretries = 0\nppi_url = "{url}"\nalaska_url = "{url}"'
        )
        assert not fetch_job(home).execute_in_process(raise_on_error=False).success
    (run,) = recent_runs(home)
    assert (run.job, run.error.count("was not fetched")) == ("fetch", 2)


def test_serve_refuses_a_port_in_use_and_a_bad_cron(home, cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        arguments = ("serve", "--port", taken.getsockname()[1], "--workspace", home.root)
        ran = cli(*arguments)
        assert (ran.code, "in use. Choose another with --port" in ran.err) == (2, True)
        home.settings_file.write_text('[schedule]\nretrain_cron = "0 0 30 2 *"')
        ran = cli(*arguments)
        assert (ran.code, "retrain_cron = '0 0 30 2 *' names no time" in ran.err) == (2, True)


@pytest.mark.parametrize("command", [("refresh", "--cluster"), ("worker",)])
def test_the_cluster_names_its_missing_extra(cli, monkeypatch, command):
    monkeypatch.setitem(sys.modules, "dagster_celery", None)
    ran = cli(*command)
    assert (ran.code, "pip install '.[celery]'" in ran.err) == (1, True)


@pytest.mark.parametrize(
    "url", ["", "amqp://:secret@host", "redis://:sec/ret@host", "redis://:secret@host:x"]
)
def test_a_bad_address_is_refused_and_not_repeated(cli, monkeypatch, url):
    monkeypatch.setattr("hydrocost.pipelines.cluster.settings.find_spec", bool)
    monkeypatch.setenv("HYDROCOST_REDIS_URL", url)
    ran = cli("worker")
    assert (ran.code, "Set HYDROCOST_REDIS_URL" in ran.err, ":sec" in ran.err) == (2, True, False)
