"""`hydrocost worker`: a Celery worker for the steps of a refresh."""

import os
import socket
from collections.abc import Callable

from celery.signals import worker_ready
from dagster_celery.tasks import create_task

from hydrocost.errors import HydrocostError
from hydrocost.pipelines.cluster.executor import WatchfulExecutor
from hydrocost.pipelines.cluster.servers import connect
from hydrocost.pipelines.cluster.settings import ClusterSettings, place_of


def work(settings: ClusterSettings, name: str | None, concurrency: int, tell: Callable[[str], None]) -> None:
    connect(settings)
    app = WatchfulExecutor(settings).app
    create_task(app)
    name = f"{name or os.getpid()}@{socket.gethostname()}"
    greeting = f"Worker {name} is ready, on Redis at {place_of(settings.redis_url)} (Ctrl-C stops it)"
    worker_ready.connect(lambda **_: tell(greeting), weak=False)
    # Steps run in child processes, so that the worker can answer the run while they are busy.
    worker = app.Worker(
        hostname=name,
        concurrency=concurrency,
        pool_cls="prefork",
        loglevel="WARNING",
        quiet=True,
        redirect_stdouts=False,
        without_mingle=True,
        without_gossip=True,
    )
    worker.start()
    if worker.exitcode:
        raise HydrocostError(f"Worker {name} was stopped before its steps had ended.")
