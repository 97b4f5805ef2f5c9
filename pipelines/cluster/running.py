"""Orchestrates a refresh whose steps run on the workers."""

import logging
import re

import dagster as dg
import kombu.exceptions
import redis
import sqlalchemy
from dagster_postgres.utils import DagsterPostgresException

from hydrocost.errors import HydrocostError, InputError
from hydrocost.pipelines.assets.release import read_publication
from hydrocost.pipelines.cluster.executor import WatchfulExecutor
from hydrocost.pipelines.cluster.servers import RUN_STORAGE, connect
from hydrocost.pipelines.cluster.settings import ClusterSettings, cluster_settings
from hydrocost.pipelines.history import dagster_home
from hydrocost.pipelines.jobs import QUIET, resolve_job
from hydrocost.pipelines.resources import DelegatedWorkspace, progress
from hydrocost.pipelines.run_export import save_run
from hydrocost.releases.delegation import end_delegation, start_delegation
from hydrocost.releases.inputs import code_digest
from hydrocost.releases.journal import REFRESH
from hydrocost.releases.publishing import Publication
from hydrocost.sources.folders import find_sources
from hydrocost.workspace import Workspace

_SERVER_ERRORS = (
    redis.RedisError,
    kombu.exceptions.KombuError,
    sqlalchemy.exc.SQLAlchemyError,
    DagsterPostgresException,
)


def cluster_job(
    root: str, source_ids: list[str], code: str, token: str, force: bool, allow_row_loss: bool
) -> dg.JobDefinition:
    """Each worker builds the job anew from these arguments, which pass through the broker."""
    if code != code_digest():
        raise HydrocostError(
            "A worker has another version of hydrocost or of a library. Update and restart it."
        )
    workspace = Workspace.locate(root)

    @dg.executor(name="celery", requirements=dg.multiple_process_executor_requirements())
    def executor(_: dg.InitExecutorContext) -> dg.Executor:
        return WatchfulExecutor(cluster_settings(workspace))

    # A source that is added during the run waits for the next.
    sources = [source for source in find_sources(workspace) if source.id in source_ids]
    resource = DelegatedWorkspace(root=root, token=token, force=force, allow_row_loss=allow_row_loss)
    return resolve_job(REFRESH, sources, resource, executor)


def _failure(events: list[dg.DagsterEvent]) -> HydrocostError:
    """The first error, which comes back from a worker as its class's name and its text."""
    failed = [event for event in events if event.is_failure or event.is_resource_init_failure]
    error = getattr(failed[0].event_specific_data, "error", None)
    while error and error.cause and error.cls_name.startswith("Dagster"):
        error = error.cause
    if error is None:
        return HydrocostError(f"The run failed: {failed[0].message}")
    # An error from outside a step comes wrapped in Dagster's own words and stack traces.
    ours = re.split(r"hydrocost\.[\w.]+Error: ", error.message, maxsplit=1)[-1]
    message = ours.partition("\nStack Trace:")[0].strip()
    is_input = error.cls_name in ["InputError", *(kind.__name__ for kind in InputError.__subclasses__())]
    return (InputError if is_input else HydrocostError)(message)


def _execute(job: object, workspace: Workspace) -> Publication:
    with dg.DagsterInstance.local_temp(str(dagster_home(workspace)), overrides=RUN_STORAGE) as instance:
        result = dg.execute_job(job, instance, run_config=QUIET)  # type: ignore[arg-type]
        # Only the stored log has all that happened on the workers.
        log = instance.all_logs(result.run_id)
        save_run(workspace, instance, result.run_id)
    for entry in log:
        if not entry.is_dagster_event and entry.level == logging.WARNING:
            progress.warning(entry.user_message)
    if not result.success:
        raise _failure([entry.dagster_event for entry in log if entry.dagster_event])
    return read_publication(result)


def refresh_on_cluster(
    workspace: Workspace, settings: ClusterSettings, force: bool, allow_row_loss: bool
) -> Publication:
    """The caller holds the workspace's lock for the whole run."""
    source_ids = [source.id for source in find_sources(workspace)]
    connect(settings)
    arguments = (str(workspace.root), source_ids, code_digest(), start_delegation(workspace))
    job = dg.build_reconstructable_job(
        __name__,
        cluster_job.__name__,
        (*arguments, force, allow_row_loss),  # type: ignore[arg-type]
        reconstructor_working_directory=str(dagster_home(workspace)),
    )
    try:
        WatchfulExecutor(settings).require_worker()
        return _execute(job, workspace)
    except HydrocostError as error:
        raise type(error)(settings.without_passwords(str(error))) from None
    except _SERVER_ERRORS as error:
        raise HydrocostError(
            f"Redis or PostgreSQL was lost: {settings.without_passwords(str(error))}"
        ) from None
    finally:
        end_delegation(workspace)
