"""The last asset, which makes the build the workspace's current release."""

import shutil
from dataclasses import asdict
from typing import Any

import dagster as dg

from hydrocost.pipelines.assets.incremental import upstream_assets
from hydrocost.pipelines.assets.reports import REPORTS
from hydrocost.pipelines.assets.sql import WAREHOUSE
from hydrocost.pipelines.resources import WorkspaceResource, command_of
from hydrocost.releases.journal import record_failure, record_success
from hydrocost.releases.publishing import Publication, publish
from hydrocost.releases.stamps import trace_inputs
from hydrocost.releases.store import published_release
from hydrocost.sources.folders import find_sources


@dg.asset(group_name="release", deps=[WAREHOUSE, *REPORTS])
def published(context: dg.AssetExecutionContext, workspace: WorkspaceResource) -> dg.MaterializeResult[Any]:
    """The warehouse, models and reports, kept as a release and switched in together."""
    build, command = workspace.build_for(context), command_of(context.run)
    with record_failure(build.workspace, command):
        if build.revision:
            inputs = published_release(build.workspace).inputs
        else:
            # Definitions load without the workspace's sources if a folder is badly named. This raises then.
            find_sources(build.workspace)
            inputs = trace_inputs(build, upstream_assets(context))
        build.gather_reports([report.op.name for report in REPORTS])
        publication = publish(build, inputs, command, workspace.allow_row_loss, workspace.force)
    record_success(build.workspace, command, publication)
    if build.revision:
        shutil.rmtree(build.root, ignore_errors=True)
    return dg.MaterializeResult(metadata=asdict(publication))


def read_publication(result: dg.ExecuteInProcessResult | dg.JobExecutionResult) -> Publication:
    (event,) = result.asset_materializations_for_node(published.op.name)
    values: dict[str, Any] = {name: entry.value for name, entry in event.metadata.items()}
    return Publication(values["release"], values["is_new"])
