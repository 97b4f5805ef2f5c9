"""The last asset, which makes the build the workspace's current release."""

import shutil
from dataclasses import asdict
from typing import Any

import dagster as dg

from hydrocost.pipelines.assets.models import MODEL_FILES
from hydrocost.pipelines.assets.reports import REPORTS
from hydrocost.pipelines.io_manager import IO_MANAGER
from hydrocost.pipelines.steps import WAREHOUSE, declare_inputs
from hydrocost.releases.inputs import merge_inputs, revise_inputs
from hydrocost.releases.journal import record_failure, record_success
from hydrocost.releases.publishing import Publication, publish
from hydrocost.releases.stamps import Stamp
from hydrocost.releases.store import published_release
from hydrocost.sources.folders import find_sources


@dg.asset(
    group_name="release",
    ins=declare_inputs([dg.AssetKey(WAREHOUSE), MODEL_FILES.key, *(report.key for report in REPORTS)]),
    required_resource_keys={"workspace", IO_MANAGER},
)
def published(context: dg.AssetExecutionContext, **stamps: Stamp) -> dg.MaterializeResult[Any]:
    """The warehouse, models and reports, kept as a release and switched in together."""
    manager, options = getattr(context.resources, IO_MANAGER), context.resources.workspace
    build, command = manager.build, manager.command
    with record_failure(build.workspace, command):
        if build.revision:
            inputs = revise_inputs(published_release(build.workspace).inputs, build.workspace)
        else:
            # Definitions load without the workspace's sources if a folder is badly named. This raises then.
            find_sources(build.workspace)
            inputs = merge_inputs(stamp.inputs for stamp in stamps.values())
        build.gather_reports([report.op.name for report in REPORTS])
        publication = publish(build, inputs, command, options.allow_row_loss, options.force)
    record_success(build.workspace, command, publication)
    if build.revision:
        shutil.rmtree(build.root, ignore_errors=True)
    return dg.MaterializeResult(metadata=asdict(publication))


def read_publication(result: dg.ExecuteInProcessResult | dg.JobExecutionResult) -> Publication:
    (event,) = result.asset_materializations_for_node(published.op.name)
    values: dict[str, Any] = {name: entry.value for name, entry in event.metadata.items()}
    return Publication(values["release"], values["is_new"])
