"""All that an in-process run needs of Dagster beyond its public interface. pyproject.toml pins the version.

Dagster has no public way to move a run from one instance to another, though `dagster debug` does it. Nor
can an ephemeral instance be told not to index its events, which takes seconds of a small refresh.
"""

from collections.abc import Sequence
from typing import Any

import dagster as dg
from dagster._core.debug import DebugRunPayload
from dagster._core.storage.event_log import InMemoryEventLogStorage
from dagster_shared.serdes.errors import DeserializationError


class _EventList(InMemoryEventLogStorage):
    """Keeps one run's events in a list, and answers that there was nothing before it."""

    def __init__(self) -> None:
        super().__init__()
        self.events: list[dg.EventLogEntry] = []

    def store_event(self, event: dg.EventLogEntry) -> None:
        self.events.append(event)

    def get_logs_for_run(self, *_: Any, **__: Any) -> Sequence[dg.EventLogEntry]:
        return self.events

    def get_asset_records(self, *_: Any, **__: Any) -> Sequence[Any]:
        return []

    def fetch_observations(self, *_: Any, **__: Any) -> dg.EventRecordsResult:
        return dg.EventRecordsResult(records=[], cursor="", has_more=False)


def open_instance_for_one_run() -> dg.DagsterInstance:
    instance = dg.DagsterInstance.ephemeral()
    instance.event_log_storage.dispose()
    instance._event_storage = _EventList()
    instance.event_log_storage.register_instance(instance)
    return instance


def dump_run(instance: dg.DagsterInstance, run: dg.DagsterRun) -> str:
    """Gives what `dagster debug export` writes, uncompressed."""
    return dg.serialize_value(DebugRunPayload.build(instance, run))


def load_run(instance: dg.DagsterInstance, text: str) -> None:
    """Stores a dumped run, or the rest of it after a kill. Raises ValueError for a text that holds none."""
    try:
        saved = dg.deserialize_value(text, DebugRunPayload)
    except DeserializationError as error:
        raise ValueError(str(error)) from error
    run = saved.dagster_run
    if not instance.has_run(run.run_id):
        instance.add_snapshot(saved.job_snapshot)
        instance.add_snapshot(saved.execution_plan_snapshot)
        instance.add_run(run)
    for entry in saved.event_list[len(instance.all_logs(run.run_id)) :]:
        instance.store_event(_drop_provenance(entry))


def _drop_provenance(entry: dg.EventLogEntry) -> dg.EventLogEntry:
    """Removes data versions that were worked out with no history. The UI then goes by the order of events."""
    event = entry.dagster_event
    if not (event and event.is_step_materialization):
        return entry
    data = event.step_materialization_data._replace(materialization=event.materialization._replace(tags={}))
    return entry._replace(dagster_event=event._replace(event_specific_data=data))
