"""Brings the runs of the command line into the UI: each leaves a file, which Dagster's instance imports.

The files are those of `dagster debug export`, uncompressed.
"""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import dagster as dg
from dagster._core.debug import DebugRunPayload
from dagster._core.events import StepMaterializationData
from dagster._core.storage.event_log import InMemoryEventLogStorage
from dagster_shared.serdes.errors import DeserializationError
from filelock import FileLock

from hydrocost.workspace import Workspace, write_atomically

# Each refresh reports every asset, so a server that is started late needs only the last few.
RUNS_KEPT = 20


class _EventList(InMemoryEventLogStorage):
    """Keeps a run's events in a list. Indexing them, for an instance about to be dropped, takes seconds."""

    def __init__(self) -> None:
        super().__init__()
        self.events: list[dg.EventLogEntry] = []

    def store_event(self, event: dg.EventLogEntry) -> None:
        self.events.append(event)

    def get_logs_for_run(self, *_: Any, **__: Any) -> Sequence[dg.EventLogEntry]:
        return self.events

    def get_asset_records(self, *_: Any, **__: Any) -> Sequence[Any]:
        return []


def _folder(workspace: Workspace) -> Path:
    return workspace.root / "dagster" / "exported_runs"


def save_run(workspace: Workspace, instance: dg.DagsterInstance, run_id: str) -> None:
    (run,) = instance.get_runs(dg.RunsFilter(run_ids=[run_id]))
    text, folder = dg.serialize_value(DebugRunPayload.build(instance, run)), _folder(workspace)
    # On a full disk the run's own outcome is the one to report.
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / f"{time.time_ns()}.json", text)
        for file in sorted(folder.glob("*.json"))[:-RUNS_KEPT]:
            file.unlink()


@contextmanager
def export_run(workspace: Workspace) -> Iterator[dg.DagsterInstance]:
    """Gives an instance for one run, and saves that run however it ends."""
    with dg.DagsterInstance.ephemeral() as instance:
        instance.event_log_storage.dispose()
        instance._event_storage = _EventList()
        instance.event_log_storage.register_instance(instance)
        try:
            yield instance
        finally:
            for run in instance.get_runs():
                save_run(workspace, instance, run.run_id)


def _drop_provenance(entry: dg.EventLogEntry) -> dg.EventLogEntry:
    """Removes data versions that were worked out with no history. The UI then goes by the order of events."""
    event = entry.dagster_event
    if not (event and event.is_step_materialization):
        return entry
    data = StepMaterializationData(event.materialization._replace(tags={}))
    return entry._replace(dagster_event=event._replace(event_specific_data=data))


def import_runs(workspace: Workspace, instance: dg.DagsterInstance) -> int:
    """Moves the saved runs into the instance, oldest first, and says how many there were."""
    folder, count = _folder(workspace), 0
    if not folder.exists():
        return count
    with FileLock(folder / ".lock"):
        for file in sorted(folder.glob("*.json")):
            # A file that was cut short, or written by another Dagster, holds only history.
            with suppress(FileNotFoundError, ValueError, DeserializationError):
                saved = dg.deserialize_value(file.read_text(encoding="utf-8"), DebugRunPayload)
                _store_run(saved, instance)
                count += 1
            file.unlink(missing_ok=True)
    return count


def _store_run(saved: DebugRunPayload, instance: dg.DagsterInstance) -> None:
    """Stores the run, or the rest of it after an import that was killed."""
    run = saved.dagster_run
    if not instance.has_run(run.run_id):
        instance.add_snapshot(saved.job_snapshot)
        instance.add_snapshot(saved.execution_plan_snapshot)
        instance.add_run(run)
    for entry in saved.event_list[len(instance.all_logs(run.run_id)) :]:
        instance.store_event(_drop_provenance(entry))
