import contextlib
import io
import json
import os
import runpy
import shutil
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pytest
from filelock import FileLock
from hypothesis import settings

from hydrocost.cli.main import main
from hydrocost.money.settings import MoneySettings
from hydrocost.pipelines.assets import sql
from hydrocost.pipelines.io_manager import BuildIOManager, Draft
from hydrocost.releases.stamps import Stamp
from hydrocost.schemas.registry import INPUTS, loaded_name
from hydrocost.sources.folders import Source
from hydrocost.sources.staging import read_source
from hydrocost.warehouse.build import Build
from hydrocost.warehouse.building import normalise
from hydrocost.warehouse.parquet import write_parquet
from hydrocost.workspace import Workspace

CHECKOUT = Path(__file__).resolve().parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Shares the tests out so that no process repeats a fixture or is left to finish alone.

    The quick tests of a module stay in one process, since they share its fixtures. The slow tests go first.
    """
    for item in items:
        if not item.get_closest_marker("slow") and not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(item.module.__name__))
    items.sort(key=lambda item: not item.get_closest_marker("slow"))


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


def run_cli(*arguments):
    out, err, code = io.StringIO(), io.StringIO(), 0
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code or 0
    return Ran(code, out.getvalue(), err.getvalue())


@pytest.fixture(scope="session")
def cli():
    """Runs `hydrocost ...` in this process."""
    return run_cli


@pytest.fixture(scope="session")
def windows_rules():
    """with windows_rules(folder, held) applies Windows' file rules there; see windows_rules.py."""
    return runpy.run_path(Path(__file__).with_name("windows_rules.py"))["windows_rules"]


@pytest.fixture(autouse=True)
def _away_from_the_users_workspace(monkeypatch, tmp_path):
    monkeypatch.setenv("HYDROCOST_WORKSPACE", str(tmp_path / "default_workspace"))


@pytest.fixture(scope="session")
def third_party_data():
    """third_party_data(source id) gives that source's folder of other people's files, never committed."""
    named = os.environ.get("HYDROCOST_TEST_DATA")
    root = Path(named).expanduser() if named else CHECKOUT.parent / "shared" / "data"

    def find(source_id):
        # Tests change directory, so a relative path counts from the checkout.
        folder = CHECKOUT / root / source_id
        if folder.is_dir():
            return folder
        if named:
            pytest.fail(f"HYDROCOST_TEST_DATA has no {folder}; docs/architecture.md says how to fill it")
        pytest.skip("needs third-party files: set HYDROCOST_TEST_DATA, as docs/architecture.md says")

    return find


@pytest.fixture(scope="session")
def third_party_file(third_party_data):
    """third_party_file(source id) gives the one data file in that folder, whatever its name."""

    def find(source_id):
        (file,) = (file for file in third_party_data(source_id).iterdir() if file.suffix in (".csv", ".xlsx"))
        return file

    return find


@pytest.fixture(scope="session")
def require_reference():
    """require_reference(found, name) skips without a program that checks ours, or fails if CI says so."""

    def require(found, name):
        if not found:
            required = os.environ.get("HYDROCOST_REQUIRE_REFERENCES") == "1"
            (pytest.fail if required else pytest.skip)(f"{name} is not installed")

    return require


@pytest.fixture(scope="session")
def refreshed_once(tmp_path_factory):
    """refreshed_once(name, prepare) gives a refreshed workspace that all test processes share."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def refreshed(name, prepare=None):
        workspace = Workspace(base / name)
        with FileLock(base / f"{name}.lock"):
            if not workspace.warehouse.exists():
                if prepare:
                    prepare(workspace.create())
                ran = run_cli("refresh", "--workspace", workspace.root)
                assert ran.code == 0, ran.err
                (base / f"{name}.out").write_text(ran.out)
        return workspace

    return refreshed


@pytest.fixture(scope="session")
def built(refreshed_once):
    """A workspace with the bundled sources. Tests must not change it."""
    return refreshed_once("bundled")


@pytest.fixture(scope="session")
def built_public(refreshed_once, third_party_data, third_party_file):
    """A workspace with the bundled and the public sources. Tests must not change it."""
    copies = {source_id: third_party_file(source_id) for source_id in ("cdm", "ppi", "alaska")}
    copies |= {
        source_id: third_party_data(source_id)
        for source_id in ("wdi", "nepal_listed", "glohydrores", "parivesh")
    }

    def take_copies(workspace):
        for source_id, copy in copies.items():
            ran = run_cli("fetch", source_id, "--from", copy, "--workspace", workspace.root)
            assert ran.code == 0, ran.err

    return refreshed_once("public", take_copies)


@pytest.fixture
def built_copy(built, tmp_path):
    """The same, for a test to change."""
    return Workspace(Path(shutil.copytree(built.root, tmp_path / "workspace", symlinks=True)))


@pytest.fixture(scope="session")
def query(built):
    """query(sql) gives the rows, as tuples, from the bundled warehouse or that of another workspace."""

    def rows(sql, workspace=built):
        with duckdb.connect(workspace.warehouse, read_only=True) as connection:
            return connection.sql(sql).fetchall()

    return rows


@pytest.fixture(scope="session")
def write_source():
    """write_source(folder, descriptor, {file name: text}) gives a workspace source named after the folder."""

    def write(folder, descriptor, files):
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in {"source.toml": descriptor, **files}.items():
            (folder / name).write_text(text, encoding="utf-8")
        return Source(folder.name, folder, "workspace")

    return write


@pytest.fixture(scope="session")
def stage_source():
    """stage_source(source, workspace) gives the source's Parquet files, as its step writes them."""
    return lambda source, workspace: write_parquet(read_source(source), Build(workspace).staged(source.id))


@pytest.fixture(scope="session")
def build_core():
    """build_core(workspace, staged files) gives the gated database of sql/core, with no matching."""

    def build(workspace, files):
        tables = {loaded_name(name): [file for file in files if file.stem == name] for name in INPUTS}
        core = normalise(Build(workspace).core, tables, workspace.settings("money", MoneySettings))
        drafts = {key.path[0]: Draft(core, Stamp("", {})) for key in sorted(sql.core.keys)}
        BuildIOManager(Build(workspace), "refresh").gate_database(drafts, core, {})
        return core

    return build
