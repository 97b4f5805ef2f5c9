"""All that the daemon and the web UI show of a workspace. It loads whatever is wrong in that workspace."""

import dagster as dg

from hydrocost.errors import InputError
from hydrocost.operations.settings import ScheduleSettings
from hydrocost.pipelines.assets import build_assets
from hydrocost.pipelines.freshness import FRESHNESS, freshness_checks
from hydrocost.pipelines.io_manager import IO_MANAGER, build_io_manager
from hydrocost.pipelines.jobs import FRESHNESS_CHECKS, refresh_job, retrain_job
from hydrocost.pipelines.resources import WorkspaceResource
from hydrocost.pipelines.schedules import schedule_settings, schedules
from hydrocost.pipelines.sensor import command_line_runs_sensor, files_sensor
from hydrocost.pipelines.unattended import fetch_job, update_job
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
    settings = _settings(workspace)
    return dg.Definitions(
        assets=build_assets(_sources(workspace)),
        asset_checks=[freshness_checks(workspace)],
        jobs=[
            refresh_job,
            retrain_job,
            dg.define_asset_job(
                FRESHNESS, FRESHNESS_CHECKS, description="Checks that the release is recent."
            ),
            update_job(workspace),
            fetch_job(workspace),
        ],
        schedules=schedules(workspace, settings),
        sensors=[files_sensor(workspace, settings.sensor_interval_s), command_line_runs_sensor(workspace)],
        resources={"workspace": WorkspaceResource(root=str(workspace.root)), IO_MANAGER: build_io_manager},
        # A process for each asset spends forty times as long on imports as on the work.
        executor=dg.in_process_executor,
    )
