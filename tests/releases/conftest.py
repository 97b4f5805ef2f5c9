import shutil

import duckdb
import pytest

from hydrocost.releases.inputs import current_inputs
from hydrocost.releases.journal import lock_workspace
from hydrocost.releases.publishing import publish
from hydrocost.warehouse.build import Build
from hydrocost.workspace import Workspace


@pytest.fixture
def home(tmp_path):
    return Workspace(tmp_path / "home").create()


@pytest.fixture
def prepare():
    """prepare(workspace, label) makes a tiny build whose warehouse, models and reports hold the label."""

    def build_of(workspace, label, rows=100):
        build = Build(workspace)
        shutil.rmtree(build.root, ignore_errors=True)
        for folder in (build.models, build.reports):
            folder.mkdir(parents=True)
            (folder / "label").write_text(label)
        with duckdb.connect(build.warehouse) as connection:
            connection.execute("CREATE TABLE costs AS SELECT ? AS label", [label])
            connection.execute("CREATE TABLE sources AS SELECT 'mine' AS source_id, ? AS rows_loaded", [rows])
        workspace.links_file.write_text(label)
        return build

    return build_of


@pytest.fixture
def release(prepare):
    def published(workspace, label, rows=100, **options):
        build = prepare(workspace, label, rows)
        with lock_workspace(workspace, "refresh"):
            return publish(build, current_inputs(workspace), "refresh", **options)

    return published


@pytest.fixture
def shown():
    """shown(workspace) gives the one label that its warehouse, models and reports must share."""

    def label_of(workspace):
        with duckdb.connect(workspace.warehouse, read_only=True) as connection:
            ((label,),) = connection.sql("FROM costs").fetchall()
        assert (workspace.models / "label").read_text() == (workspace.reports / "label").read_text() == label
        return label

    return label_of
