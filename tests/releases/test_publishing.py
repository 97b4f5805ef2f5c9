import errno
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

import duckdb
import pytest

import hydrocost.raw
from hydrocost.errors import InputError
from hydrocost.releases.inputs import code_digest, current_inputs
from hydrocost.releases.journal import is_running, lock_workspace, recent_runs
from hydrocost.releases.publishing import RowLossError, confirm_unchanged, publish
from hydrocost.releases.rollback import is_held, roll_back
from hydrocost.releases.store import current_release, kept_releases
from hydrocost.warehouse.connection import open_warehouse
from hydrocost.workspace import Workspace

ANALYST = """
import os, sys, duckdb
connection = duckdb.connect(sys.argv[1])
print(flush=True)
for statement in sys.stdin:
    if statement == "crash\\n":
        os._exit(0)
    connection.execute(statement)
    print(flush=True)
connection.close()
"""


@contextmanager
def analyst(workspace):
    """Another process with the warehouse open for writing. Gives a function that runs a statement there."""
    command = [sys.executable, "-c", ANALYST, workspace.warehouse]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline()

        def run(statement):
            print(statement, file=process.stdin, flush=True)
            assert process.stdout.readline() or statement == "crash"

        yield run


def kept_notes(workspace):
    (kept,) = workspace.edited.glob("*/warehouse.duckdb")
    with duckdb.connect(kept, read_only=True) as connection:
        return connection.sql("FROM notes ORDER BY 1").fetchall()


def test_the_manifest_has_checksums_version_and_counts(home, release):
    release(home, "abc")
    manifest = current_release(home)
    assert manifest.inputs["links.csv"] == "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
    assert {"code", "raw/us_cpi/us_cpi_u.csv", "raw/us_cpi/source.toml"} <= manifest.inputs.keys()
    assert (manifest.rows_by_table, manifest.rows_by_source) == ({"costs": 1, "sources": 1}, {"mine": 100})


def test_only_a_change_makes_a_release(home, release):
    assert [release(home, label).is_new for label in "aab"] == [True, False, True]
    assert confirm_unchanged(home).release == 2
    home.settings_file.write_text("[money]\nbase_year = 2020\n")
    assert confirm_unchanged(home) is None


def test_a_change_of_code_counts_as_a_change(home, release, monkeypatch):
    release(home, "a")
    monkeypatch.setattr("hydrocost.releases.inputs.code_digest", lambda: "other")
    assert confirm_unchanged(home) is None


@pytest.mark.parametrize("name", ["us_cpi/source.toml", "ppi/source.toml"])
def test_a_packaged_source_counts_as_code_whether_it_is_loaded_or_not(tmp_path, monkeypatch, name):
    package = shutil.copytree(hydrocost.raw.FOLDER, tmp_path / "raw")
    monkeypatch.setattr(hydrocost.raw, "__file__", str(package / "__init__.py"))
    before = code_digest.__wrapped__()
    with (package / name).open("a") as file:
        file.write("# Revised.\n")
    assert code_digest.__wrapped__() != before


def test_retention_keeps_the_newest_and_the_current(home, release, shown):
    for label in "abc":
        release(home, label)
    home.settings_file.write_text("[releases]\nkeep = 1\n")
    roll_back(home, 1)
    assert (list(kept_releases(home)), shown(home)) == ([1, 3], "a")
    release(home, "d")
    assert list(kept_releases(home)) == [4]


def test_rollback_never_returns_to_what_was_rolled_back(home, release, shown):
    release(home, "good")
    release(home, "bad")
    assert roll_back(home)[1] == ["links.csv"]
    assert (shown(home), is_held(home)) == ("good", True)
    release(home, "mended")
    assert not is_held(home)
    roll_back(home)
    assert shown(home) == "good"
    with pytest.raises(InputError, match="is the first"):
        roll_back(home)
    with pytest.raises(InputError, match="these are kept: 1, 2, 3"):
        roll_back(home, 9)


def test_a_large_loss_of_rows_stops_the_publication_unless_allowed(home, release, shown):
    release(home, "a")
    release(home, "b", rows=80)
    with pytest.raises(RowLossError, match="mine would go from 80 rows to 63"):
        release(home, "c", rows=63)
    assert (shown(home), list(kept_releases(home))) == ("b", [1, 2])
    release(home, "c", rows=63, allow_row_loss=True)
    (home.removed / "mine.1").mkdir(parents=True)
    release(home, "d", rows=0)
    assert shown(home) == "d"


def test_a_writer_neither_blocks_nor_breaks_a_release_and_loses_nothing(home, release, shown, caplog):
    home.settings_file.write_text("[releases]\nkeep = 1\n")
    release(home, "a")
    with analyst(home) as run:
        run("CREATE TABLE notes AS SELECT 1")
        with open_warehouse(home) as connection:
            assert connection.sql("FROM costs").fetchall() == [("a",)]
        release(home, "b")
        assert "open for writing" in caplog.text
        run("INSERT INTO notes VALUES (2)")
        assert shown(home) == "b"
        run("crash")
    confirm_unchanged(home)
    assert "Tables and views made there: notes." in caplog.text
    assert (shown(home), kept_notes(home), list(kept_releases(home))) == ("b", [(1,), (2,)], [2])


def test_edits_never_reach_a_kept_release(home, release, shown):
    release(home, "a")
    with analyst(home) as run:
        run("CREATE TABLE notes AS SELECT 1; DELETE FROM costs")
    confirm_unchanged(home)
    assert (shown(home), kept_notes(home)) == ("a", [(1,)])


def test_a_log_that_a_writer_starts_after_the_switch_goes_with_its_own_file(home, release, shown):
    release(home, "a")
    with analyst(home) as run:
        release(home, "b")
        assert shown(home) == "b"
        run("CREATE TABLE notes AS SELECT 1")
        with open_warehouse(home) as connection:
            assert connection.sql("FROM costs").fetchall() == [("b",)]
            assert ("notes",) not in connection.sql("SHOW TABLES").fetchall()
        run("crash")
    confirm_unchanged(home)
    assert (shown(home), kept_notes(home), Path(f"{home.warehouse}.wal").exists()) == ("b", [(1,)], False)


def test_a_deleted_file_comes_back_an_added_one_stays_and_an_edited_one_is_kept(home, release, shown):
    release(home, "a")
    home.warehouse.unlink()
    (home.reports / "mine.txt").write_text("notes")
    (home.reports / "label").write_text("edited")
    confirm_unchanged(home)
    assert (shown(home), (home.reports / "mine.txt").read_text()) == ("a", "notes")
    assert [file.read_text() for file in home.edited.rglob("label")] == ["edited"]


def test_a_copied_workspace_goes_on_by_itself(home, release, shown, tmp_path):
    release(home, "a")
    copy = Workspace(Path(shutil.copytree(home.root, tmp_path / "copy")))
    release(copy, "b")
    assert (shown(home), shown(copy), copy.edited.exists()) == ("a", "b", False)


def test_a_full_disk_at_each_write_leaves_one_whole_release(home, prepare, release, shown, monkeypatch):
    release(home, "0")
    for fails_at in count(1):
        before, label, calls = shown(home), str(fails_at), count(1)
        build = prepare(home, label)

        def failing(function, calls=calls, fails_at=fails_at):
            def call(*arguments, **options):
                if next(calls) >= fails_at:
                    raise OSError(errno.ENOSPC, "No space left on device")
                return function(*arguments, **options)

            return call

        with monkeypatch.context() as patch, suppress(OSError):
            for module, name in [
                (os, "mkdir"),
                (os, "rename"),
                (os, "replace"),
                (shutil, "copyfile"),
            ]:
                patch.setattr(module, name, failing(getattr(module, name)))
            publish(build, current_inputs(home), "refresh")
        if next(calls) <= fails_at:
            break
        with open_warehouse(home) as connection:
            ((current,),) = connection.sql("FROM costs").fetchall()
        assert current == (home.locate_published("reports") / "label").read_text()
        assert current in (before, label)
        publish(build, current_inputs(home), "refresh")
        assert shown(home) == label
    assert fails_at > 15
    assert not home.edited.exists()


def test_a_killed_run_is_known_from_one_that_is_running(home):
    script = "from hydrocost.releases.journal import *; import os, sys\n" + (
        "with lock_workspace(Workspace.locate(sys.argv[1]), 'refresh'):"
        " print(flush=True); input(); os._exit(9)"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script, home.root], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as run:
        run.stdout.readline()
        assert (is_running(home), recent_runs(home)) == (True, [])
        run.communicate(b"\n")
    assert (is_running(home), [run.outcome for run in recent_runs(home)]) == (False, ["failed"])
    with lock_workspace(home, "refresh"):
        pass
    assert [run.outcome for run in recent_runs(home)] == ["failed"]
