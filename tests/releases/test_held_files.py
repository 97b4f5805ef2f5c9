"""Under Windows' file rules, a command that meets an open file succeeds, or changes nothing and names it."""

import json
import os
import shutil
from pathlib import Path

import pytest

from hydrocost.files import FileInUseError
from hydrocost.releases.publishing import RowLossError, confirm_unchanged
from hydrocost.releases.rollback import is_held, roll_back
from hydrocost.releases.store import current_release, kept_releases
from hydrocost.workspace import Workspace

TABLE = "name,country,capacity_kw,year,cost_usd\nMade-up,Kenya,50,2019,{}\n"
DESCRIPTOR = """
title = "Made-up plants"
defaults = { currency = "USD", price_year = 2020, scope = "civil", basis = "actual" }
[[tables]]
file = "costs.csv"
"""
# What a command may change although it fails.
SCRATCH = {"build", "dagster", "runs.json"}


def list_files(folder):
    return sorted(file.relative_to(folder) for file in folder.rglob("*") if file.is_file())


def read_visible(root):
    names = [name for name in list_files(root) if not any(part[0] == "." for part in name.parts)]
    return {name: (root / name).read_bytes() for name in names if not SCRATCH & set(name.parts)}


@pytest.fixture
def hold_each(windows_rules, cli, tmp_path_factory):
    """hold_each(folder, *arguments) runs a command in copies of the folder, with each file held in turn.

    It gives the names of the files that stopped it. The files that the command leaves alone are all held in
    every run. With `sample`, one file stands for all in models/, in reports/ or in one folder of build/,
    since the same code replaces them.
    """

    def run(original, *arguments, sample=False):
        root = tmp_path_factory.mktemp("held") / "desk"

        def run_holding(names):
            shutil.rmtree(root, ignore_errors=True)
            shutil.copytree(original, root)
            with windows_rules(root, [root / name for name in names]) as touched:
                return cli(*(str(argument).format(root) for argument in arguments)), touched

        before, files = read_visible(original), list_files(original)
        ran, touched = run_holding([])
        assert ran.code == 0, ran.err
        expected = read_visible(root)
        at_risk = [name for name in files if touched & {root / name, *(root / name).parents} - {root}]
        left_alone = set(files) - set(at_risk)
        if sample:
            at_risk = {name.parts[: 2 if name.parts[0] == "build" else 1]: name for name in at_risk}.values()
        stopped = set()
        for name in at_risk:
            ran, _ = run_holding([name, *left_alone])
            if ran.code:
                stopped.add(name.as_posix())
                assert (ran.code, f"{root / name} is open" in ran.err) == (1, True), (name, ran.err)
                assert read_visible(root) == before, name
            else:
                assert read_visible(root).keys() >= expected.keys(), name
        return {name for name in stopped if not name.endswith(".lock")}

    return run


@pytest.fixture
def two_releases(home, release):
    release(home, "a")
    release(home, "b")
    return home


def test_a_release_is_published_whole_or_not_at_all(two_releases, release, shown, windows_rules, tmp_path):
    stopped = set()
    for number, name in enumerate(name for name in list_files(two_releases.root) if name.parts[0] != "build"):
        home = Workspace(Path(shutil.copytree(two_releases.root, tmp_path / str(number))))
        home.settings_file.write_text("[releases]\nkeep = 1\n")
        held = [] if name.name in ("links.csv", ".lock") else [home.root / name]
        try:
            with windows_rules(home.root, held):
                release(home, "c")
        except FileInUseError as error:
            stopped.add(name.as_posix())
            assert str(home.root / name) in str(error)  # noqa: PT017
            assert (shown(home), list(kept_releases(home))) == ("b", [1, 2])
            with pytest.raises(RowLossError):
                release(home, "few", rows=5)
            release(home, "c")
        assert (shown(home), current_release(home).release, home.edited.exists()) == ("c", 3, False)
    assert stopped == {"warehouse.duckdb", "models/label", "reports/label", "manifest.json"}


def test_rollback(hold_each, two_releases):
    stopped = hold_each(two_releases.root, "rollback", "--workspace", "{}")
    assert stopped == {"warehouse.duckdb", "models/label", "reports/label", "manifest.json"}


def test_a_refused_rollback_holds_back_no_later_refresh(two_releases, windows_rules):
    two_releases.links_file.write_text("changed")
    with windows_rules(two_releases.root, [two_releases.warehouse]), pytest.raises(FileInUseError):
        roll_back(two_releases)
    assert not is_held(two_releases)


def test_a_file_opened_during_the_switch_is_named_and_mended_later(
    two_releases, release, shown, monkeypatch, windows_rules, caplog, cli
):
    home = two_releases
    with monkeypatch.context() as patch, windows_rules(home.root, [home.warehouse]):
        patch.setattr("hydrocost.releases.checkouts.require_closed", list)
        release(home, "c")
    assert "is behind" in caplog.text
    assert cli("sql", "FROM costs", "--format", "csv", "--workspace", home.root).out.split() == ["label", "c"]
    assert "[behind]" in cli("status", "--workspace", home.root).out
    confirm_unchanged(home)
    assert (shown(home), home.edited.exists()) == ("c", False)


def test_the_guard_holds_without_the_roots_manifest_and_fails_closed(two_releases, release, shown):
    home = two_releases
    for lost in (home.manifest, *home.releases.glob("current-*")):
        lost.unlink()
        with pytest.raises(RowLossError, match="from 100 rows to 5"):
            release(home, "few", rows=5)
    (home.release(2) / "manifest.json").write_text("{")
    with pytest.raises(RowLossError, match="manifest of release 2 cannot be read"):
        release(home, "c")
    release(home, "c", allow_row_loss=True)
    assert shown(home) == "c"


def test_add_and_remove(hold_each, cli, tmp_path):
    desk = Workspace(tmp_path / "desk").create().root
    (desk / "plants.csv").write_text(TABLE.format(240_000))
    assert cli("add", desk / "plants.csv", "--workspace", desk).code == 0
    (desk / "plants.csv").write_text(TABLE.format(250_000))
    stored = {"raw/plants/plants.csv", "raw/plants/source.toml"}
    assert hold_each(desk, "add", "{}/plants.csv", "--replace", "--workspace", "{}") >= stored
    assert hold_each(desk, "remove", "plants", "--workspace", "{}") >= stored


def test_fetch(hold_each, cli, tmp_path):
    def write_rates(rate):
        head = "Country Name,Country Code,Indicator Name,Indicator Code,1990\n"
        (desk / "rates.csv").write_text(f"{head}Nepal,NPL,Made up,PA.NUS.FCRF,{rate}\n")

    desk = Workspace(tmp_path / "desk").create().root
    write_rates(29)
    assert cli("fetch", "wdi", "--from", desk / "rates.csv", "--workspace", desk).code == 0
    write_rates(30)
    stopped = hold_each(desk, "fetch", "wdi", "--from", "{}/rates.csv", "--workspace", "{}")
    assert "raw/wdi/source.toml" in stopped


def test_export(hold_each, cli, built, tmp_path):
    chosen = ("--relation", "costs", "--workspace", built.root)
    assert cli("export", tmp_path / "out", "--relation", "sources", *chosen).code == 0
    assert hold_each(tmp_path / "out", "export", "{}", *chosen) == {
        "costs.csv",
        "sources.csv",
        "datapackage.json",
    }


def test_a_command_that_writes_one_file(hold_each, built, tmp_path):
    (tmp_path / "chart.svg").write_text("earlier")
    assert hold_each(tmp_path, "nomogram", "--output", "{}/chart.svg", "--workspace", built.root) == {
        "chart.svg"
    }


def test_a_dropped_file_that_is_open_waits(cli, built_copy, windows_rules, monkeypatch):
    monkeypatch.setattr("hydrocost.operations.watching.time.sleep", lambda _: None)
    (dropped := built_copy.raw / "plants.csv").write_text(TABLE.format(240_000))
    with windows_rules(built_copy.root, [dropped]):
        ran = cli("refresh", "--unattended", "--workspace", built_copy.root)
    assert (ran.code, f"{dropped} is open" in ran.err) == (0, True)
    assert list(built_copy.raw.iterdir()) == [dropped]


@pytest.mark.slow
@pytest.mark.parametrize("command", ["refresh", "models pin 1"])
def test_a_real_run(hold_each, built_copy, write_source, command):
    write_source(built_copy.raw / "mine", DESCRIPTOR, {"costs.csv": "capacity_kw,amount\n5,20000\n"})
    stopped = hold_each(built_copy.root, *command.split(), "--workspace", "{}", sample=True)
    assert {"warehouse.duckdb", "manifest.json", "reports"} <= {name.split("/")[0] for name in stopped}


@pytest.mark.skipif(os.name == "nt", reason="it makes symbolic links")
def test_a_workspace_of_links_loses_them_and_no_edit(two_releases, release, shown):
    home, names = two_releases, ("warehouse.duckdb", "models", "reports", "manifest.json")
    (checkout := home.root / ".checkouts" / "1").mkdir(parents=True)
    (home.root / ".current").symlink_to(".checkouts/1")
    for name in names:
        (home.root / name).rename(checkout / name)
        (home.root / name).symlink_to(f".current/{name}")
    for marker in home.releases.glob("current-*"):
        marker.unlink()
    home.format_file.write_text("1\n")
    (home.reports / "mine.txt").write_text("notes")
    assert json.loads(home.manifest.read_text())["release"] == current_release(home).release == 2

    release(home, "c")
    assert (shown(home), home.format_file.read_text()) == ("c", "2\n")
    assert not [path for path in home.root.rglob("*") if path.is_symlink() or path.name == ".checkouts"]
    assert [file.read_text() for file in home.edited.rglob("*.*")] == ["notes"]
