"""Refreshes on two Celery workers, with real Redis and PostgreSQL servers."""

import os
import shutil
import signal
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from itertools import combinations
from pathlib import Path

import dagster as dg
import pytest

from hydrocost.pipelines.unattended import update_job
from hydrocost.releases.journal import is_running, recent_runs
from hydrocost.schemas.registry import RELATIONS
from hydrocost.workspace import Workspace

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("cluster")]

PASSWORD = "made-up-secret"
DESCRIPTOR = """
title = "Made-up plants"
defaults = { currency = "USD", price_year = 2020, scope = "civil", basis = "actual" }
[[tables]]
file = "costs.csv"
"""


def lacking(what):
    (pytest.fail if os.environ.get("HYDROCOST_REQUIRE_SERVERS") else pytest.skip)(f"{what} is not installed")


def program(name):
    debian = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    return shutil.which(name) or (debian[-1] if debian else lacking(name))


@pytest.fixture(scope="module")
def servers(started, free_port, wait_for):
    """The environment that names them."""
    if not find_spec("dagster_celery"):
        lacking("the celery extra")
    redis, initdb, postgres = map(program, ("redis-server", "initdb", "postgres"))
    redis_port, postgres_port = free_port(), free_port()
    with ExitStack() as stack:
        # PostgreSQL refuses to run as root, and no other user can enter pytest's folders.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        options = {"cwd": folder} | ({"user": "nobody"} if os.geteuid() == 0 else {})
        if "user" in options:
            shutil.chown(folder, options["user"])
        (folder / "password").write_text(PASSWORD)
        (folder / "password").chmod(0o644)
        create = "-D data -U hydrocost -A scram-sha-256 --pwfile password -E UTF8 --no-locale --no-sync"
        subprocess.run([initdb, *create.split()], check=True, capture_output=True, timeout=120, **options)
        commands = {
            postgres: f"-D data -F -h 127.0.0.1 -p {postgres_port} -k {folder}",
            redis: f"--bind 127.0.0.1 --port {redis_port} --requirepass {PASSWORD}",
        }
        for server, arguments in commands.items():
            log = folder / f"{Path(server).name}.log"
            stack.enter_context(started(log, server, *arguments.split(), stop=signal.SIGINT, **options))
            wait_for(lambda log=log: "ready to accept connections" in log.read_text().lower(), log, 60)
        yield {
            "HYDROCOST_REDIS_URL": f"redis://:{PASSWORD}@127.0.0.1:{redis_port}/0",
            "HYDROCOST_POSTGRES_URL": f"postgresql://hydrocost:{PASSWORD}@127.0.0.1:{postgres_port}/postgres",
        }


@pytest.fixture(autouse=True)
def _with_servers(servers, monkeypatch):
    for name, url in servers.items():
        monkeypatch.setenv(name, url)


@pytest.fixture(scope="module")
def start_workers(servers, started, wait_for, tmp_path_factory):
    @contextmanager
    def start(*names, database=0):
        folder = tmp_path_factory.mktemp("workers")
        environment = os.environ | servers
        environment["HYDROCOST_REDIS_URL"] = f"{servers['HYDROCOST_REDIS_URL'][:-1]}{database}"
        with ExitStack() as stack:
            command = ("hydrocost", "worker", "--workspace", folder, "--name")
            workers = [
                stack.enter_context(started(folder / name, *command, name, env=environment)) for name in names
            ]
            for log in (folder / name for name in names):
                wait_for(lambda log=log: "is ready" in log.read_text(), log)
            yield workers
        assert all(PASSWORD not in (folder / name).read_text() for name in names)

    return start


@pytest.fixture(scope="module")
def two_workers(start_workers):
    with start_workers("first", "second"):
        yield


@pytest.fixture
def other_broker(servers, monkeypatch):
    """A database of the same Redis on which the two workers do not listen."""
    monkeypatch.setenv("HYDROCOST_REDIS_URL", servers["HYDROCOST_REDIS_URL"][:-1] + "1")
    return 1


def stored_steps(workspace):
    """The last run's steps as PostgreSQL has them, and all the text that it holds of that run."""
    from hydrocost.pipelines.cluster.servers import RUN_STORAGE

    with dg.DagsterInstance.local_temp(str(workspace.root / "dagster"), overrides=RUN_STORAGE) as instance:
        (run,) = instance.get_runs(limit=1)
        return instance.get_run_step_stats(run.run_id), str([run, *instance.all_logs(run.run_id)])


def test_two_workers_give_the_same_rows_as_one_process(two_workers, cli, query, tmp_path):
    workspace = Workspace(tmp_path / "shared")
    ran = cli("refresh", "--cluster", "--json", "--workspace", workspace.root)
    assert (ran.json["release"], ran.json["is_new"]) == (1, True)
    for name in RELATIONS:
        assert query(f"FROM {name} ORDER BY ALL", workspace) == query(f"FROM {name} ORDER BY ALL"), name
    assert ", on first@" in ran.err
    assert ", on second@" in ran.err
    steps, stored = stored_steps(workspace)
    assert any(a.start_time < b.end_time and b.start_time < a.end_time for a, b in combinations(steps, 2))
    assert PASSWORD not in ran.out + ran.err + stored + workspace.manifest.read_text()
    assert [run.outcome for run in recent_runs(workspace)] == ["published"]


def test_nothing_is_published_after_an_upstream_failure(two_workers, cli, built_copy, write_source):
    write_source(built_copy.raw / "broken", DESCRIPTOR, {"costs.csv": "\x00\x01 not a table"})
    published = [built_copy.warehouse, built_copy.manifest, built_copy.reports / "error_matrix.md"]
    before = [file.read_bytes() for file in published]
    ran = cli("refresh", "--cluster", "--workspace", built_copy.root)
    assert [file.read_bytes() for file in published] == before
    steps = {step.step_key.split("__")[0] for step in stored_steps(built_copy)[0]}
    # That step reads the settings alone, and so is not downstream.
    assert steps - {"lcoe_assumptions"} == {"source"}
    assert [run.outcome for run in recent_runs(built_copy)] == ["published", "failed"]
    in_process = cli("refresh", "--workspace", built_copy.root)
    assert (ran.code, ran.err.splitlines()[-1]) == (2, in_process.err.splitlines()[-1])


def test_a_second_refresh_waits_for_the_whole_cluster_run(
    two_workers, cli, built_copy, write_source, started, wait_for, tmp_path
):
    write_source(built_copy.raw / "mine", DESCRIPTOR, {"costs.csv": "capacity_kw,amount\n5,20000\n"})
    with built_copy.warehouse.open("ab") as edited:
        edited.write(b"an edit, of which only the publishing worker learns")
    log = tmp_path / "log"
    with started(log, "hydrocost", "refresh", "--cluster", "--workspace", built_copy.root) as first:
        wait_for(lambda: ", on " in log.read_text(), log)
        second = cli("refresh", "--json", "--workspace", built_copy.root)
        assert first.wait(60) == 0, log.read_text()
    assert "Waiting for another run" in second.err
    assert (second.json["release"], second.json["is_new"]) == (2, False)
    assert "Warning: The last release had been edited" in log.read_text()


def test_the_scheduled_job_can_use_the_cluster(two_workers, built_copy, write_source, query):
    built_copy.settings_file.write_text("[schedule]\nuse_cluster = true\nsensor_interval_s = 5\n")
    write_source(built_copy.raw / "mine", DESCRIPTOR, {"costs.csv": "capacity_kw,amount\n5,20000\n"})
    update_job(built_copy).execute_in_process()
    assert query("SELECT amount FROM costs WHERE source_id = 'mine'", built_copy) == [(20_000,)]
    assert "source__mine" in {step.step_key for step in stored_steps(built_copy)[0]}


@pytest.mark.parametrize(
    ("differing", "told"),
    [("code_digest", "A worker has another version"), ("start_delegation", "This worker finds no such run")],
)
def test_a_worker_refuses_other_code_or_an_unshared_folder(two_workers, cli, monkeypatch, differing, told):
    monkeypatch.setattr(f"hydrocost.pipelines.cluster.running.{differing}", lambda *_: "other")
    ran = cli("refresh", "--cluster")
    assert (ran.code, ran.err.splitlines()[-1][: len(told) + 7]) == (1, f"Error: {told}"), ran.err


def test_with_no_worker_it_says_so_and_ends(other_broker, cli, tmp_path):
    (tmp_path / "settings.toml").write_text("[cluster]\nworker_timeout_s = 1\n")
    ran = cli("refresh", "--cluster", "--workspace", tmp_path)
    assert (ran.code, "Start one with `hydrocost worker`" in ran.err, PASSWORD in ran.err) == (1, True, False)


def test_when_the_worker_dies_the_run_ends(other_broker, start_workers, started, wait_for, tmp_path):
    workspace, log = Workspace(tmp_path / "shared").create(), tmp_path / "log"
    workspace.settings_file.write_text("[cluster]\nworker_timeout_s = 10\n")
    with (
        start_workers("only", database=other_broker) as (worker,),
        started(log, "hydrocost", "refresh", "--cluster", "--workspace", workspace.root) as refresh,
    ):
        wait_for(lambda: ", on only@" in log.read_text(), log)
        os.killpg(worker.pid, signal.SIGKILL)
        assert refresh.wait(120) == 1
    assert log.read_text().splitlines()[-1].startswith("Error: No worker has answered for the step")
    assert (workspace.warehouse.exists(), is_running(workspace)) == (False, False)
    assert [run.outcome for run in recent_runs(workspace)] == ["failed"]


@pytest.mark.parametrize("command", [("refresh", "--cluster"), ("worker",)])
@pytest.mark.parametrize("server", ["Redis", "PostgreSQL"])
@pytest.mark.parametrize("fault", ["port", "password"])
def test_a_server_out_of_reach_is_named(servers, cli, monkeypatch, free_port, command, server, fault):
    variable = "HYDROCOST_REDIS_URL" if server == "Redis" else "HYDROCOST_POSTGRES_URL"
    before_port, _, after = servers[variable].rpartition(":")
    wrong = {
        "port": f"{before_port}:{free_port()}/{after.partition('/')[2]}",
        "password": servers[variable].replace(PASSWORD, PASSWORD * 2),
    }
    monkeypatch.setenv(variable, wrong[fault])
    ran = cli(*command)
    assert ran.code == 1
    assert ran.err.splitlines()[-1].startswith(f"Error: {server} at 127.0.0.1:")
    assert PASSWORD not in ran.err
