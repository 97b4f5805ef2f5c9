"""The jobs that schedules and the sensor start. They look at the workspace when they run, not at load."""

import logging

import dagster as dg

from hydrocost.errors import HydrocostError, InputError
from hydrocost.pipelines.history import UPDATE, fail_unfinished_runs
from hydrocost.pipelines.refreshing import Options, refresh_unattended
from hydrocost.pipelines.resources import progress
from hydrocost.pipelines.schedules import schedule_settings
from hydrocost.pipelines.sensor import BAD_INPUT_TAG, FILES_TAG
from hydrocost.releases.journal import FETCH, REFRESH, lock_workspace, record_failure, record_fetch
from hydrocost.sources.fetching.fetch import fetch
from hydrocost.sources.fetching.settings import read_fetch_settings
from hydrocost.sources.folders import find_fetchable_sources
from hydrocost.workspace import Workspace


def update_job(workspace: Workspace) -> dg.JobDefinition:
    """It starts the refresh as a run of its own, whose assets are the sources of that moment."""

    @dg.op(description="Takes in dropped files and refreshes what has changed, unless it was rolled back.")
    def update_warehouse(context: dg.OpExecutionContext) -> None:
        instance, run_id = context.instance, context.run.run_id
        progress.setLevel(logging.INFO)
        try:
            with lock_workspace(workspace, REFRESH), record_failure(workspace, REFRESH):
                fail_unfinished_runs(instance, only_nested=True)
                schedule_settings(workspace)
                publication = refresh_unattended(
                    workspace,
                    Options(instance=instance),
                    on_reading=lambda fingerprint: instance.add_run_tags(run_id, {FILES_TAG: fingerprint}),
                )
        except InputError:
            instance.add_run_tags(run_id, {BAD_INPUT_TAG: "true"})
            raise
        context.log.info(f"Release {publication.release} is {'new' if publication.is_new else 'kept'}.")

    @dg.job(name=UPDATE, description="What `hydrocost refresh --unattended` does.")
    def update() -> None:
        update_warehouse()

    return update


def fetch_job(workspace: Workspace) -> dg.JobDefinition:
    @dg.op(description="Downloads the public sources. The sensor then publishes what has changed.")
    def fetch_sources() -> None:
        with lock_workspace(workspace, FETCH), record_failure(workspace, FETCH):
            settings, failures = read_fetch_settings(workspace), []
            sources, chosen = find_fetchable_sources(workspace), schedule_settings(workspace).fetch_sources
            for source_id in sources if chosen is None else chosen:
                try:
                    fetch(workspace, sources[source_id], [], settings, named=False)
                except HydrocostError as error:
                    failures.append(f"{source_id} was not fetched: {error}")
            if failures:
                raise HydrocostError("\n".join(failures))
            record_fetch(workspace)

    @dg.job(name=FETCH, description="Downloads the sources in fetch_sources. It uses the network.")
    def download() -> None:
        fetch_sources()

    return download
