"""The refresh and the retraining as jobs, and running them in this process."""

from collections.abc import Sequence

import dagster as dg

from hydrocost.pipelines import revising
from hydrocost.pipelines.assets import all_assets
from hydrocost.pipelines.resources import WorkspaceResource
from hydrocost.pipelines.step import all_steps
from hydrocost.releases.journal import REFRESH, RETRAIN, recording_failure
from hydrocost.sources.folders import Source, find_sources
from hydrocost.warehouse.build import Build
from hydrocost.warehouse.connection import published_warehouse
from hydrocost.workspace import Workspace

QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


@dg.op(description="Trains a challenger on the published data, and promotes it if it is no worse.")
def train_challenger(workspace: WorkspaceResource) -> None:
    with recording_failure(workspace.home, RETRAIN):
        revising.train_challenger(revising.start(workspace.home))


@dg.op(
    ins={"trained": dg.In(dg.Nothing)}, description="Publishes the served version, its errors and reports."
)
def publish_models(workspace: WorkspaceResource) -> None:
    with recording_failure(workspace.home, RETRAIN):
        revising.finish(Build(workspace.home, revision=True), RETRAIN)


@dg.job(name=RETRAIN, description="Refits the models and rebuilds the reports from the published data.")
def retrain_job() -> None:
    publish_models(train_challenger())


def refresh_job(
    sources: Sequence[Source],
    workspace: WorkspaceResource,
    executor: dg.ExecutorDefinition = dg.in_process_executor,
) -> dg.JobDefinition:
    return dg.Definitions(
        assets=all_assets(sources, all_steps()),
        jobs=[dg.define_asset_job(REFRESH)],
        resources={"workspace": workspace},
        executor=executor,
    ).resolve_job_def(REFRESH)


def refresh(
    workspace: Workspace,
    force: bool = False,
    allow_row_loss: bool = False,
    instance: dg.DagsterInstance | None = None,
) -> dg.ExecuteInProcessResult:
    """Raises the error of the first asset that fails; the published warehouse is then as it was."""
    resource = WorkspaceResource(
        root=str(workspace.create().root), force=force, allow_row_loss=allow_row_loss
    )
    job = refresh_job(find_sources(workspace), resource)
    return job.execute_in_process(run_config=QUIET, instance=instance)


def retrain(workspace: Workspace) -> dg.ExecuteInProcessResult:
    """Needs no source, so it loads none: a broken folder in raw/ does not stop it."""
    published_warehouse(workspace)
    resources = {"workspace": WorkspaceResource(root=str(workspace.root))}
    return retrain_job.execute_in_process(run_config=QUIET, resources=resources)
