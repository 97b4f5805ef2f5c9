"""The definitions for a workspace, and running them in this process."""

import dagster as dg

from hydrocost.pipelines.assets import all_assets
from hydrocost.pipelines.resources import WorkspaceResource
from hydrocost.pipelines.step import all_steps
from hydrocost.sources.folders import find_sources
from hydrocost.workspace import Workspace

REFRESH = "refresh"


def definitions_for(workspace: Workspace) -> dg.Definitions:
    return dg.Definitions(
        assets=all_assets(find_sources(workspace), all_steps()),
        jobs=[dg.define_asset_job(REFRESH, description="Builds and publishes the warehouse and reports.")],
        resources={"workspace": WorkspaceResource(root=str(workspace.root))},
        # A process for each asset spends forty times as long on imports as on the work.
        executor=dg.in_process_executor,
    )


def refresh(workspace: Workspace) -> dg.ExecuteInProcessResult:
    """Raises the error of the first asset that fails; the published warehouse is then as it was."""
    job = definitions_for(workspace.create()).resolve_job_def(REFRESH)
    return job.execute_in_process(run_config={"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}})
