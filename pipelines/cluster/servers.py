"""Reaching Redis, which carries the steps, and PostgreSQL, which keeps the runs."""

import os
from typing import Any

import redis
import sqlalchemy

from hydrocost.errors import HydrocostError
from hydrocost.pipelines.cluster.settings import ClusterSettings, place_of

_TIMEOUT_S = 10
_TIMEOUTS = {"socket_timeout": _TIMEOUT_S, "socket_connect_timeout": _TIMEOUT_S}
_FEW_RETRIES = {"max_retries": 3, "interval_start": 0, "interval_step": 0.2, "interval_max": 0.5}

CELERY_CONFIG: dict[str, Any] = {
    # A busy worker then reserves no step that an idle one could take.
    "task_acks_late": True,
    "worker_prefetch_multiplier": 1,
    "task_track_started": True,
    # Redis hands a step out again once this has passed, even if it is still running.
    "broker_transport_options": _TIMEOUTS | _FEW_RETRIES | {"visibility_timeout": 7 * 86_400},
    "result_backend_transport_options": {"retry_policy": _FEW_RETRIES},
    **{f"redis_{name}": seconds for name, seconds in _TIMEOUTS.items()},
}
# By name, so that the password is in neither the broker's messages nor the stored run.
_STORAGE_VARIABLE = "HYDROCOST_RUN_STORAGE"
RUN_STORAGE = {"storage": {"postgres": {"postgres_url": {"env": _STORAGE_VARIABLE}}}}


def _unreachable(settings: ClusterSettings, server: str, url: str, error: object) -> HydrocostError:
    cause = settings.without_passwords(str(error).strip().partition("\n")[0])
    return HydrocostError(f"{server} at {place_of(url)} cannot be reached: {cause}")


def connect(settings: ClusterSettings) -> None:
    """Tries both servers, and puts PostgreSQL's address where RUN_STORAGE looks for it."""
    try:
        with redis.Redis.from_url(settings.redis_url, **_TIMEOUTS) as client:
            client.ping()
    except (redis.RedisError, ValueError, TypeError) as error:
        raise _unreachable(settings, "Redis", settings.redis_url, error) from None
    # SQLAlchemy's default driver is not the one that dagster-postgres installs.
    url = sqlalchemy.make_url(settings.postgres_url).set(drivername="postgresql+psycopg2")
    url = url.update_query_dict({"connect_timeout": str(_TIMEOUT_S), **url.query})
    try:
        sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool).connect().close()
    except sqlalchemy.exc.DBAPIError as error:
        raise _unreachable(settings, "PostgreSQL", settings.postgres_url, error.orig) from None
    os.environ[_STORAGE_VARIABLE] = url.render_as_string(hide_password=False)
