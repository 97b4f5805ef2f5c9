"""A whole refresh under one lock. It loads Dagster only when there is work to do."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from hydrocost.operations.intake import take_in
from hydrocost.operations.settings import ScheduleSettings
from hydrocost.operations.watching import wait_until_still
from hydrocost.pipelines.cluster.settings import cluster_settings
from hydrocost.releases.journal import REFRESH, lock_workspace, record_failure, record_success
from hydrocost.releases.publishing import Publication, confirm_unchanged
from hydrocost.releases.rollback import is_held
from hydrocost.releases.store import published_release
from hydrocost.workspace import Workspace

if TYPE_CHECKING:
    from dagster import DagsterInstance


@dataclass(frozen=True)
class Options:
    force: bool = False
    allow_row_loss: bool = False
    cluster: bool = False
    # Where a run in this process is recorded. By default in a file, for the UI to import.
    instance: "DagsterInstance | None" = None


def refresh(workspace: Workspace, options: Options) -> Publication:
    with lock_workspace(workspace, REFRESH), record_failure(workspace, REFRESH):
        cluster = cluster_settings(workspace) if options.cluster else None
        if not options.force and (publication := confirm_unchanged(workspace)):
            record_success(workspace, REFRESH, publication)
            return publication
        if cluster:
            from hydrocost.pipelines.cluster.running import refresh_on_cluster

            return refresh_on_cluster(workspace, cluster, options.force, options.allow_row_loss)

        from hydrocost.pipelines import jobs
        from hydrocost.pipelines.assets.release import read_publication

        result = jobs.refresh(workspace, options.force, options.allow_row_loss, options.instance)
        return read_publication(result)


def refresh_unattended(
    workspace: Workspace, options: Options, on_reading: Callable[[str], object] = str
) -> Publication:
    """Waits for files to be still, takes in those that were dropped, and leaves a rollback alone.

    `on_reading` is told the fingerprint of the files that this refresh answers for.
    """
    with lock_workspace(workspace, REFRESH), record_failure(workspace, REFRESH):
        settings = workspace.settings("schedule", ScheduleSettings)
        on_reading(wait_until_still(workspace, settings.sensor_interval_s).fingerprint)
        take_in(workspace)
        if not options.force and is_held(workspace):
            logging.getLogger("hydrocost.progress").warning(
                "These inputs were rolled back, and are not published again. `hydrocost refresh` would."
            )
            return Publication(published_release(workspace).release, is_new=False)
        return refresh(workspace, replace(options, cluster=options.cluster or settings.use_cluster))
