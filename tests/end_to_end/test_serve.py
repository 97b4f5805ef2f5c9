"""The real daemon and web UI."""

import os
import signal
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
import requests

from hydrocost.releases.journal import is_running, recent_runs

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not Path("/proc").is_dir(), reason="it needs /proc")]

TABLE = (
    "name,country,capacity_kw,year,cost_usd\nMade-up A,Kenya,50,2019,240000\nMade-up B,Peru,70,2020,300000\n"
)
# So that no schedule falls due during a test, unless it says so.
SETTINGS = '[schedule]\nsensor_interval_s = 5\nretrain_cron = ""\nfreshness_cron = ""\nrefresh_cron = "{}"\n'
RUNS = "{ runsOrError { ... on Runs { results { id jobName status tags { key value } } } } }"
ASSETS = "{ assetNodes { assetKey { path } } }"


def ask(port, query):
    with requests.Session() as session:
        session.trust_env = False
        return session.post(f"http://127.0.0.1:{port}/graphql", json={"query": query}, timeout=60).json()[
            "data"
        ]


def runs(port):
    return ask(port, RUNS)["runsOrError"]["results"]


def processes_of(workspace):
    """The living processes that work in its Dagster folder."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if (process / "cwd").readlink() == workspace.root / "dagster":
                found.append(process)
    return found


def open_files(process):
    for descriptor in process.glob("fd/*"):
        with suppress(OSError):
            yield str(descriptor.readlink())


def listening_addresses(workspace):
    sockets = {file for process in processes_of(workspace) for file in open_files(process)}
    tables = Path("/proc/net").glob("tcp*")
    rows = [line.split() for table in tables for line in table.read_text().splitlines()[1:]]
    return {row[1] for row in rows if row[3] == "0A" and f"socket:[{row[9]}]" in sockets}


@pytest.fixture
def log(tmp_path):
    return tmp_path / "serve.log"


@pytest.fixture
def serving(started, free_port, wait_for, log):
    @contextmanager
    def serve(workspace):
        port = free_port()
        with started(log, "hydrocost", "serve", "--port", port, "--workspace", workspace.root) as server:
            wait_for(lambda: "Serving on" in log.read_text() or server.poll() is not None, log)
            assert server.poll() is None, log.read_text()
            yield server, port

    return serve


def test_a_dropped_file_is_published_and_a_bad_folder_stops_nothing(
    serving, built_copy, wait_for, log, cli, query, write_source, free_port
):
    built_copy.settings_file.write_text(SETTINGS.format(""))
    write_source(built_copy.raw / "Bad Name", "not toml", {})
    with serving(built_copy) as (server, port):
        assert listening_addresses(built_copy) == {f"0100007F:{port:04X}"}
        second = cli("serve", "--port", free_port(), "--workspace", built_copy.root)
        assert (second.code, "Another `hydrocost serve`" in second.err) == (1, True)

        wait_for(lambda: "refresh failed: Rename" in log.read_text(), log)
        status = cli("status", "--workspace", built_copy.root)
        assert (status.code, "[failed] refresh" in status.out, "Bad Name" in status.out) == (1, True, True)

        (built_copy.raw / "Bad Name").rename(built_copy.root / "aside")
        (built_copy.raw / "New plants.csv").write_text(TABLE)
        wait_for(lambda: "refresh published: release 2" in log.read_text(), log)
        published = "SELECT project_name, amount FROM costs WHERE source_id = 'new_plants' ORDER BY 1"
        assert query(published, built_copy) == [("Made-up A", 240_000), ("Made-up B", 300_000)]
        assert cli("status", "--json", "--workspace", built_copy.root).json["healthy"]
        shown = {"assetKey": {"path": ["source", "new_plants"]}}
        wait_for(lambda: shown in ask(port, ASSETS)["assetNodes"], log)
        assert [run.outcome for run in recent_runs(built_copy)].count("failed") == 1

        server.send_signal(signal.SIGINT)
        assert server.wait(60) == 0
        assert processes_of(built_copy) == []


def test_after_a_kill_in_mid_run_a_new_server_keeps_the_history_and_its_schedule_runs(
    serving, built_copy, wait_for, log, query
):
    built_copy.settings_file.write_text(SETTINGS.format(""))
    (built_copy.raw / "plants.csv").write_text(TABLE)
    with serving(built_copy) as (server, port):
        # The history also holds the finished refresh that built the workspace.
        wait_for(
            lambda: ("refresh", "STARTED") in [(run["jobName"], run["status"]) for run in runs(port)], log
        )
        killed = {run["id"] for run in runs(port) if run["status"] != "SUCCESS"}
        lock = str(built_copy.root / ".lock")
        (running,) = [process for process in processes_of(built_copy) if lock in open_files(process)]
        os.kill(int(running.name), signal.SIGKILL)
        server.kill()
        wait_for(lambda: not processes_of(built_copy), seconds=60)
    assert (is_running(built_copy), recent_runs(built_copy)[-1].outcome) == (False, "failed")

    built_copy.settings_file.write_text(SETTINGS.format("* * * * *"))
    with serving(built_copy) as (server, port):
        assert {run["id"] for run in runs(port) if run["status"] == "FAILURE"} == killed
        scheduled = {"key": "dagster/schedule_name", "value": "scheduled_refresh"}
        wait_for(
            lambda: any(scheduled in run["tags"] and run["status"] == "SUCCESS" for run in runs(port)), log
        )
        assert query("SELECT count(*) FROM costs WHERE source_id = 'plants'", built_copy) == [(2,)]
        server.terminate()
        assert server.wait(60) == 0
        assert processes_of(built_copy) == []
