"""Dagster's Celery executor, made to give up on a step that no worker will finish.

dagster-celery offers no hook on the wait for a task, so this module alone calls its private functions.
"""

import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import dagster as dg
from celery import Celery
from dagster._core.execution.retries import RetryMode
from dagster_celery.core_execution_loop import core_celery_execution_loop
from dagster_celery.executor import CeleryExecutor, _submit_task
from dagster_celery.make_app import make_app

from hydrocost.errors import HydrocostError
from hydrocost.pipelines.cluster.servers import CELERY_CONFIG
from hydrocost.pipelines.cluster.settings import ClusterSettings, place_of
from hydrocost.pipelines.resources import progress

_REPLY_S = 1


@dataclass
class _Watch:
    """Asks the workers now and then what they are running."""

    app: Celery
    timeout_s: float
    asked: float = field(default_factory=time.monotonic)
    # When any worker was last seen at work, and when each task was.
    any_seen: float = field(default_factory=time.monotonic)
    seen: dict[str, float] = field(default_factory=dict)

    def has_lost(self, task: Any) -> bool:
        if time.monotonic() - self.asked > self.timeout_s / 5:
            replies = self.app.control.inspect(timeout=_REPLY_S).active() or {}
            self.asked = time.monotonic()
            for running in (running for tasks in replies.values() for running in tasks):
                self.any_seen = self.seen[running["id"]] = self.asked
        # A task that has not started may be waiting its turn behind others.
        if task.state == "PENDING":
            self.seen[task.id] = max(self.seen[task.id], self.any_seen)
        return self.asked - self.seen[task.id] > self.timeout_s


@dataclass
class _WatchedTask:
    """Stands in for a Celery result, which Dagster would wait on for ever after a worker's death."""

    task: Any
    step: str
    watch: _Watch

    def ready(self) -> bool:
        if self.task.ready():
            self.watch.any_seen = time.monotonic()
            return True
        if self.watch.has_lost(self.task) and not self.task.ready():
            raise HydrocostError(
                f"No worker has answered for the step {self.step} in {self.watch.timeout_s:g} s. "
                "See that `hydrocost worker` is running, and refresh again."
            )
        return False

    def __getattr__(self, name: str) -> Any:
        return getattr(self.task, name)


class WatchfulExecutor(CeleryExecutor):
    def __init__(self, settings: ClusterSettings) -> None:
        url = settings.redis_url
        CeleryExecutor.__init__(
            self, RetryMode.DISABLED, broker=url, backend=url, config_source=CELERY_CONFIG
        )
        self.settings = settings
        self.app: Celery = make_app(CeleryExecutor.app_args(self))

    def require_worker(self) -> None:
        deadline = time.monotonic() + self.settings.worker_timeout_s
        while not self.app.control.ping(timeout=_REPLY_S, limit=1):
            if time.monotonic() > deadline:
                raise HydrocostError(
                    f"No worker answered through Redis at {place_of(self.settings.redis_url)} in "
                    f"{self.settings.worker_timeout_s:g} s. Start one with `hydrocost worker`."
                )

    def execute(self, plan_context: Any, execution_plan: Any) -> Iterator[dg.DagsterEvent]:
        watch = _Watch(self.app, self.settings.worker_timeout_s)

        def submit(app: Celery, context: Any, step: Any, *rest: Any) -> _WatchedTask:
            with warnings.catch_warnings():
                # Dagster declares its one task anew for each step.
                warnings.filterwarnings("ignore", "Task name .* is already registered")
                task = _submit_task(app, context, step, *rest)
            watch.seen[task.id] = time.monotonic()
            return _WatchedTask(task, step.key, watch)

        for event in core_celery_execution_loop(plan_context, execution_plan, submit):
            if event.is_engine_event and (worker := event.engine_event_data.metadata.get("Celery worker")):
                progress.info("%s, on %s", event.step_key.replace("__", "/"), worker.value)
            yield event
