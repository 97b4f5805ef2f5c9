"""All that the daemon and the web UI show of a workspace. It loads whatever is wrong in that workspace."""

import dagster as dg

from hydrocost.errors import InputError
from hydrocost.operations.settings import ScheduleSettings
from hydrocost.pipelines.assets import all_assets
from hydrocost.pipelines.freshness import FRESHNESS, freshness_checks
from hydrocost.pipelines.jobs import retrain_job
from hydrocost.pipelines.resources import WorkspaceResource
from hydrocost.pipelines.schedules import schedule_settings, schedules
from hydrocost.pipelines.sensor import files_sensor
from hydrocost.pipelines.step import all_steps
from hydrocost.pipelines.unattended import fetch_job, update_job
from hydrocost.releases.journal import REFRESH
from hydrocost.sources.folders import Source, bundled_sources, find_sources
from hydrocost.workspace import Workspace


def _sources(workspace: Workspace) -> list[Source]:
    try:
        return find_sources(workspace)
    except InputError:
        return bundled_sources()


def _settings(workspace: Workspace) -> ScheduleSettings:
    try:
        return schedule_settings(workspace)
    except InputError:
        return ScheduleSettings()


def definitions_for(workspace: Workspace) -> dg.Definitions:
    """A badly named folder or a bad setting is passed over here, and fails the next run instead."""
    settings, checks = _settings(workspace), freshness_checks(workspace)
    only_checks = dg.AssetSelection.checks(checks)
    return dg.Definitions(
        assets=all_assets(_sources(workspace), all_steps()),
        asset_checks=[checks],
        jobs=[
            dg.define_asset_job(
                REFRESH,
                dg.AssetSelection.all() - only_checks,
                description="Builds and publishes the warehouse and reports.",
            ),
            dg.define_asset_job(FRESHNESS, only_checks, description="Checks that the release is up to date."),
            update_job(workspace),
            retrain_job,
            fetch_job(workspace),
        ],
        schedules=schedules(workspace, settings),
        sensors=[files_sensor(workspace, settings.sensor_interval_s)],
        resources={"workspace": WorkspaceResource(root=str(workspace.root))},
        # A process for each asset spends forty times as long on imports as on the work.
        executor=dg.in_process_executor,
    )
