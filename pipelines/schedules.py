"""The schedules, from the [schedule] section of settings.toml."""

import dagster as dg

from hydrocost.errors import InputError
from hydrocost.operations.settings import CRON_FORM, ScheduleSettings, read_schedule_settings
from hydrocost.pipelines.history import UPDATE, is_under_way
from hydrocost.pipelines.jobs import QUIET
from hydrocost.releases.journal import REFRESH, RETRAIN
from hydrocost.releases.store import current_release
from hydrocost.workspace import Workspace


def _schedule(workspace: Workspace, setting: str, cron: str, time_zone: str) -> dg.ScheduleDefinition:
    subject = setting.removesuffix("_cron")
    job = UPDATE if subject == REFRESH else subject

    def tick(context: dg.ScheduleEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        if is_under_way(workspace, context.instance, job):
            return dg.SkipReason("The last run has not ended.")
        if job == RETRAIN and current_release(workspace) is None:
            return dg.SkipReason("Nothing has been published to train on.")
        return dg.RunRequest(run_config=QUIET)

    return dg.ScheduleDefinition(
        name=f"scheduled_{subject}",
        job_name=job,
        cron_schedule=cron,
        execution_timezone=time_zone,
        execution_fn=tick,
        default_status=dg.DefaultScheduleStatus.RUNNING,
        description=f"Set by {setting} under [schedule] in settings.toml.",
    )


def schedules(workspace: Workspace, settings: ScheduleSettings) -> list[dg.ScheduleDefinition]:
    return [_schedule(workspace, name, cron, settings.time_zone) for name, cron in settings.crons.items()]


def schedule_settings(workspace: Workspace) -> ScheduleSettings:
    """With each cron also checked by Dagster, which is what reads it."""
    settings = read_schedule_settings(workspace)
    for name, cron in settings.crons.items():
        try:
            _schedule(workspace, name, cron, settings.time_zone)
        except dg.DagsterInvalidDefinitionError:
            raise InputError(
                f"{workspace.settings_file}, [schedule]: {name} = {cron!r} names no time. "
                f"It must have {CRON_FORM}"
            ) from None
    return settings
