"""The [fetch] section of settings.toml."""

import re
from dataclasses import dataclass

from hydrocost.sources.fetching.catalogue import PUBLIC_SOURCES

_LARGEST_PAGE = 32_767


@dataclass(frozen=True)
class FetchSettings:
    cdm_url: str = PUBLIC_SOURCES["cdm"].url
    ppi_url: str = PUBLIC_SOURCES["ppi"].url
    alaska_url: str = PUBLIC_SOURCES["alaska"].url
    wdi_url: str = PUBLIC_SOURCES["wdi"].url
    aneel_url: str = PUBLIC_SOURCES["aneel"].url
    nepal_listed_url: str = PUBLIC_SOURCES["nepal_listed"].url
    glohydrores_url: str = PUBLIC_SOURCES["glohydrores"].url
    cdm_sha256: str = PUBLIC_SOURCES["cdm"].sha256 or ""
    ppi_sha256: str = PUBLIC_SOURCES["ppi"].sha256 or ""
    alaska_sha256: str = PUBLIC_SOURCES["alaska"].sha256 or ""
    # The World Bank's API is reported to take up to 45 s over a reply.
    timeout_s: float = 90
    retries: int = 3
    retry_wait_s: float = 2
    page_size: int = 10_000

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name.endswith("_url") and not re.match(r"https?://[^/\s]", value):
                raise ValueError(f"{name} must start with https:// or http://; for a file, use --from")
            if name.endswith("_sha256") and not re.fullmatch("[0-9a-fA-F]{64}", value):
                raise ValueError(f"{name} must be 64 hexadecimal digits")
        limits = {
            "timeout_s": (0.01, 3600),
            "retries": (0, 10),
            "retry_wait_s": (0, 60),
            "page_size": (1, _LARGEST_PAGE),
        }
        for name, (lowest, highest) in limits.items():
            if not lowest <= getattr(self, name) <= highest:
                raise ValueError(f"{name} must be from {lowest} to {highest}")

    def url(self, source_id: str) -> str:
        return str(getattr(self, f"{source_id}_url"))

    def sha256(self, source_id: str) -> str:
        return str(getattr(self, f"{source_id}_sha256")).lower()
