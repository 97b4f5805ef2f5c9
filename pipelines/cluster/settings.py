"""The [cluster] section of settings.toml, and the environment variables that override it."""

import os
from dataclasses import dataclass, field
from importlib.util import find_spec
from urllib.parse import unquote, urlsplit

from hydrocost.errors import HydrocostError, InputError
from hydrocost.workspace import Workspace

REDIS_VARIABLE, POSTGRES_VARIABLE = "HYDROCOST_REDIS_URL", "HYDROCOST_POSTGRES_URL"
# Setting -> its variable, its schemes, and its form.
_ADDRESSES = {
    "redis_url": (REDIS_VARIABLE, ("redis", "rediss"), "redis://:PASSWORD@HOST:6379/0"),
    "postgres_url": (
        POSTGRES_VARIABLE,
        ("postgresql", "postgres"),
        "postgresql://USER:PASSWORD@HOST/DATABASE",
    ),
}


@dataclass(frozen=True)
class ClusterSettings:
    redis_url: str = field(default="", repr=False)
    postgres_url: str = field(default="", repr=False)
    # How long to wait for a first worker, and for one that has fallen silent.
    worker_timeout_s: float = 30

    def __post_init__(self) -> None:
        if not 1 <= self.worker_timeout_s <= 3600:
            raise ValueError("worker_timeout_s must be from 1 to 3600")

    def without_passwords(self, text: str) -> str:
        for url in (self.redis_url, self.postgres_url):
            text = text.replace(url, place_of(url))
            if password := urlsplit(url).password:
                for written in (password, unquote(password)):
                    text = text.replace(f":{written}@", ":***@")
        return text


def place_of(url: str) -> str:
    """Host, port and path: what a message may show of an address."""
    parts = urlsplit(url)
    return parts.netloc.rpartition("@")[2] + parts.path


def _is_address(url: str, schemes: tuple[str, ...]) -> bool:
    try:
        parts = urlsplit(url)
        # An "@" further on means that a password with a "/", "?" or "#" in it was cut in two.
        whole = url.count("@") == parts.netloc.count("@") <= 1
        return parts.scheme in schemes and bool(parts.hostname) and parts.port != 0 and whole
    except ValueError:
        return False


def cluster_settings(workspace: Workspace) -> ClusterSettings:
    """Raises unless the extra is installed and both servers are named. No message repeats an address."""
    if not all(map(find_spec, ("dagster_celery", "dagster_postgres", "redis"))):
        raise HydrocostError(
            "The cluster needs hydrocost's celery extra. In the project's folder: pip install '.[celery]'"
        )
    settings = workspace.settings("cluster", ClusterSettings)
    urls = {}
    for name, (variable, schemes, form) in _ADDRESSES.items():
        url = os.environ.get(variable) or getattr(settings, name)
        if not _is_address(url, schemes):
            raise InputError(
                f"Set {variable}, or {name} under [cluster] in {workspace.settings_file}, to an address "
                f"of the form {form}, with any punctuation in the password percent-encoded"
            )
        urls[name] = url
    return ClusterSettings(urls["redis_url"], urls["postgres_url"], settings.worker_timeout_s)
