"""Publishes the warehouse again with other models, from the published data and without reading raw/."""

import shutil
from collections.abc import Callable
from graphlib import TopologicalSorter

from hydrocost.models.estimating import require_models
from hydrocost.models.registry import Registry
from hydrocost.pipelines.step import Step, all_steps
from hydrocost.pipelines.steps.errors import MODEL_ERRORS, MODEL_VERSIONS, SERVED_MODELS
from hydrocost.releases.journal import locked, record_success, recording_failure
from hydrocost.releases.publishing import publish
from hydrocost.releases.store import published_release
from hydrocost.warehouse.build import Build
from hydrocost.warehouse.building import replace_tables
from hydrocost.warehouse.connection import open_for_reading, published_warehouse
from hydrocost.workspace import MODELS, WAREHOUSE, Workspace


def _run(step: Step, build: Build) -> None:
    tables = step.run(build, [])
    step.problems(tables)
    step.write(build, tables)


def start(workspace: Workspace) -> Build:
    """A build of its own, whose core is a copy of the published warehouse."""
    build = Build(workspace, revision=True)
    shutil.rmtree(build.root, ignore_errors=True)
    build.root.mkdir(parents=True)
    shutil.copyfile(workspace.released / WAREHOUSE, build.core)
    with open_for_reading(build.core) as connection:
        require_models(connection)
    return build


def train_challenger(build: Build) -> None:
    _run(MODEL_VERSIONS, build)


def finish(build: Build, job: str) -> None:
    """Publishes the version that `build.models` serves, with its errors and the reports."""
    _run(MODEL_ERRORS, build)
    _run(SERVED_MODELS, build)
    replace_tables(build, [build.results(step.name) for step in (MODEL_ERRORS, SERVED_MODELS)])
    reports = {step.name: step for step in all_steps() if step.reads == "warehouse"}
    for name in TopologicalSorter({name: step.after for name, step in reports.items()}).static_order():
        if name in reports:
            _run(reports[name], build)
    publication = publish(build, published_release(build.workspace).inputs, job)
    record_success(build.workspace, job, publication)
    shutil.rmtree(build.root)


def change_served(workspace: Workspace, change: Callable[[Registry], None]) -> None:
    """Pins, unpins or rolls back. No served model is refitted."""
    published_warehouse(workspace)
    with locked(workspace, "models"), recording_failure(workspace, "models"):
        registry = Registry.load(workspace.released / MODELS)
        change(registry)
        build = start(workspace)
        registry.save(build.copy_published_models())
        build.results(MODEL_VERSIONS.name).mkdir(parents=True)
        finish(build, "models")
