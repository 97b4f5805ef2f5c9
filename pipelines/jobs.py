"""The refresh and the retraining as selections of the assets, and running them in this process."""

from collections.abc import Sequence
from contextlib import nullcontext
from typing import Any

import dagster as dg

from hydrocost.pipelines.assets import build_assets
from hydrocost.pipelines.assets.models import RegistryChange, model_versions
from hydrocost.pipelines.io_manager import IO_MANAGER, build_io_manager
from hydrocost.pipelines.resources import COMMAND_TAG, WorkspaceResource
from hydrocost.pipelines.run_export import export_run
from hydrocost.releases.journal import MODELS, REFRESH, RETRAIN, lock_workspace
from hydrocost.sources.folders import Source, find_sources
from hydrocost.warehouse.connection import published_warehouse
from hydrocost.workspace import Workspace

QUIET: dict[str, Any] = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
FRESHNESS_CHECKS = dg.AssetSelection.checks_for_assets("published")

refresh_job = dg.define_asset_job(
    REFRESH,
    dg.AssetSelection.all() - FRESHNESS_CHECKS,
    description="Builds and publishes the warehouse, models and reports from all sources.",
)
retrain_job = dg.define_asset_job(
    RETRAIN,
    dg.AssetSelection.assets(model_versions).downstream().required_multi_asset_neighbors() - FRESHNESS_CHECKS,
    description="Refits the models and rebuilds the reports from the published data, without reading raw/.",
)


def resolve_job(
    name: str,
    sources: Sequence[Source],
    workspace: WorkspaceResource,
    executor: dg.ExecutorDefinition = dg.in_process_executor,
) -> dg.JobDefinition:
    return dg.Definitions(
        assets=build_assets(sources),
        jobs=[refresh_job, retrain_job],
        resources={"workspace": workspace, IO_MANAGER: build_io_manager},
        executor=executor,
    ).resolve_job_def(name)


def _execute(
    job: dg.JobDefinition,
    workspace: Workspace,
    command: str,
    instance: dg.DagsterInstance | None = None,
    ops: dict[str, Any] | None = None,
) -> dg.ExecuteInProcessResult:
    with (
        lock_workspace(workspace, command),
        nullcontext(instance) if instance else export_run(workspace) as recorder,
    ):
        config = dg.RunConfig(ops=ops, loggers=QUIET["loggers"])
        return job.execute_in_process(config, instance=recorder, tags={COMMAND_TAG: command})


def refresh(
    workspace: Workspace,
    force: bool = False,
    allow_row_loss: bool = False,
    instance: dg.DagsterInstance | None = None,
) -> dg.ExecuteInProcessResult:
    """Materialises all assets. Raises the error of the first that fails; the last release then stays."""
    resource = WorkspaceResource(
        root=str(workspace.create().root), force=force, allow_row_loss=allow_row_loss
    )
    return _execute(resolve_job(REFRESH, find_sources(workspace), resource), workspace, REFRESH, instance)


def retrain(workspace: Workspace, change: RegistryChange | None = None) -> dg.ExecuteInProcessResult:
    """Materialises the models and all that follows from them, after training or after the `change`.

    It needs no source, so it loads none: a broken folder in raw/ does not stop it.
    """
    published_warehouse(workspace)
    job = resolve_job(RETRAIN, [], WorkspaceResource(root=str(workspace.root)))
    if change is None:
        return _execute(job, workspace, RETRAIN)
    return _execute(job, workspace, MODELS, ops={model_versions.op.name: change})
