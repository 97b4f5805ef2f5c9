"""The sensors: one starts an update when files have changed, and one records the command line's runs."""

from itertools import takewhile

import dagster as dg

from hydrocost.operations.watching import scan_inputs
from hydrocost.pipelines.history import UPDATE, is_under_way
from hydrocost.pipelines.jobs import QUIET
from hydrocost.pipelines.run_export import import_runs
from hydrocost.workspace import Workspace

# The fingerprint of the files that a run answers for.
FILES_TAG = "hydrocost/files"
BAD_INPUT_TAG = "hydrocost/bad_input"
# For a failure that may pass, such as a kill or a full disk. Bad input is tried once.
ATTEMPTS = 3


def files_sensor(workspace: Workspace, interval_s: int) -> dg.SensorDefinition:
    @dg.sensor(
        name="changed_files",
        job_name=UPDATE,
        minimum_interval_seconds=interval_s,
        default_status=dg.DefaultSensorStatus.RUNNING,
        description="Watches raw/, links.csv and settings.toml.",
    )
    def sensor(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        seen, earlier = scan_inputs(workspace), context.cursor
        context.update_cursor(seen.fingerprint)
        if seen.fingerprint != earlier and seen.still_s < interval_s:
            return dg.SkipReason("Files are changing.")
        if is_under_way(workspace, context.instance, UPDATE):
            return dg.SkipReason("An update is under way.")
        latest = context.instance.get_runs(dg.RunsFilter(job_name=UPDATE), limit=ATTEMPTS)
        tried = list(takewhile(lambda run: run.tags.get(FILES_TAG) == seen.fingerprint, latest))
        if any(run.is_success for run in tried):
            return dg.SkipReason("Nothing has changed.")
        if len(tried) == ATTEMPTS or any(
            BAD_INPUT_TAG in run.tags or run.status == dg.DagsterRunStatus.CANCELED for run in tried
        ):
            return dg.SkipReason("These files have been tried. See `hydrocost status`.")
        return dg.RunRequest(run_config=QUIET, tags={FILES_TAG: seen.fingerprint})

    return sensor


def command_line_runs_sensor(workspace: Workspace) -> dg.SensorDefinition:
    @dg.sensor(minimum_interval_seconds=5, default_status=dg.DefaultSensorStatus.RUNNING)
    def command_line_runs(context: dg.SensorEvaluationContext) -> dg.SkipReason:
        """Adds the runs of `hydrocost refresh`, `retrain` and `models` to Dagster's history."""
        return dg.SkipReason(f"Imported {import_runs(workspace, context.instance)} runs.")

    return command_line_runs
