import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import pytest

from hydrocost.operations.health import examine
from hydrocost.releases.journal import lock_workspace, record_failure

DESCRIPTOR = 'title = "Made-up"\n[[tables]]\nfile = "costs.csv"\n'


def problems(workspace, **later):
    found = examine(workspace, datetime.now(UTC) + timedelta(**later)).problems
    return [(problem.kind, problem.subject) for problem in found]


def fail(workspace, job):
    with suppress(OSError), lock_workspace(workspace, job), record_failure(workspace, job):
        raise OSError("The disk is full")


def test_a_fresh_workspace_is_healthy_without_loading_dagster_or_pandas(built):
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "hydrocost",
        "status",
        "--json",
        "--workspace",
        built.root,
    ]
    ran = subprocess.run(command, capture_output=True, text=True, check=True)
    status = json.loads(ran.stdout)
    assert (status["healthy"], status["release"], status["problems"]) == (True, 1, [])
    assert not {"dagster", "pandas"} & {line.split("|")[-1].strip() for line in ran.stderr.splitlines()}


def test_an_absent_workspace_is_unhealthy_and_is_not_created(cli, tmp_path):
    ran = cli("status", "--workspace", tmp_path / "absent")
    assert (ran.code, "Nothing has been published" in ran.out) == (1, True)
    assert not (tmp_path / "absent").exists()


def test_a_refresh_falls_overdue(built):
    assert problems(built, hours=40) == []
    assert problems(built, hours=49) == [("overdue", "refresh")]


def test_a_failure_counts_until_its_job_succeeds(built_copy, cli):
    for job in ("refresh", "retrain", "models", "fetch"):
        fail(built_copy, job)
    assert problems(built_copy) == [("failed", "refresh"), ("failed", "retrain")]
    assert cli("refresh", "--workspace", built_copy.root).code == 0
    assert problems(built_copy) == [("failed", "retrain")]
    assert len(examine(built_copy).recent_failures) == 4
    built_copy.settings_file.write_text('[schedule]\nfetch_cron = "0 1 1 * *"')
    assert ("failed", "fetch") in problems(built_copy)


def test_changes_old_downloads_and_things_left_lying(built_copy, write_source, cli):
    fetched = DESCRIPTOR + '[fetch]\nurl = "http://127.0.0.1/costs.csv"'
    source = write_source(built_copy.raw / "alaska", fetched, {"costs.csv": "x"})
    assert problems(built_copy) == [("changed", "alaska")]
    os.utime(source.path("costs.csv"), (time.time() - 366 * 86_400,) * 2)
    (built_copy.raw / "\x1b[2Jnotes").touch()
    (built_copy.edited / "1").mkdir(parents=True)
    assert problems(built_copy)[1:] == [
        ("old_download", "alaska"),
        ("stray", "raw/\x1b[2Jnotes"),
        ("edited", "edited/1"),
    ]
    ran = cli("status", "--workspace", built_copy.root)
    assert (ran.code, "\x1b" in ran.out) == (1, False)


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ('refresh_cron = "daily"', "five fields"),
        ('time_zone = "Nepal time"', "IANA"),
        ('time_zone = "Asia"', "IANA"),
        ("sensor_interval_s = 0", "at least 5"),
        ("max_refresh_age_hours = nan", "above 0"),
        ('fetch_sources = ["cmd"]', "did you mean 'cdm'"),
    ],
)
def test_a_bad_setting_is_a_problem(cli, tmp_path, line, told):
    (tmp_path / "settings.toml").write_text(f"[schedule]\n{line}")
    ran = cli("status", "--json", "--workspace", tmp_path)
    first = json.loads(ran.out)["problems"][0]
    assert (ran.code, first["kind"], told in first["message"]) == (1, "settings", True)
