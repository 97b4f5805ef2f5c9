"""The [fetch] section of settings.toml."""

from dataclasses import dataclass, make_dataclass

from hydrocost.sources.descriptor import require_address, require_checksum
from hydrocost.sources.folders import find_fetchable_sources, readable_descriptor
from hydrocost.workspace import Workspace

_LIMITS = {"timeout_s": (0.01, 3600), "retries": (0, 10), "retry_wait_s": (0, 60), "page_size": (1, 32_767)}


@dataclass(frozen=True)
class FetchSettings:
    """The settings of all fetches. `read_fetch_settings` adds those that are named after a source."""

    # The World Bank's API is reported to take up to 45 s over a reply.
    timeout_s: float = 90
    retries: int = 3
    retry_wait_s: float = 2
    page_size: int = 10_000

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name in _LIMITS:
                lowest, highest = _LIMITS[name]
                if not lowest <= value <= highest:
                    raise ValueError(f"{name} must be from {lowest} to {highest}")
            elif value is not None:
                require = require_address if name.endswith("_url") else require_checksum
                require(value, name)

    def get_url(self, source_id: str) -> str | None:
        return getattr(self, f"{source_id}_url", None)

    def get_sha256(self, source_id: str) -> str:
        return (getattr(self, f"{source_id}_sha256", None) or "").lower()


def read_fetch_settings(workspace: Workspace) -> FetchSettings:
    """Read the section, in which `<id>_url` and `<id>_sha256` take the place of a descriptor's own."""
    names = []
    for source_id, source in find_fetchable_sources(workspace).items():
        names.append(f"{source_id}_url")
        descriptor = readable_descriptor(source)
        if descriptor is None or (descriptor.fetch and descriptor.fetch.is_one_file):
            names.append(f"{source_id}_sha256")
    fields = [(name, str | None, None) for name in names]
    kind: type[FetchSettings] = make_dataclass("Settings", fields, bases=(FetchSettings,), frozen=True)
    return workspace.settings("fetch", kind)
