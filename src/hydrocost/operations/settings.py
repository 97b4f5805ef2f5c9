"""The [schedule] section of settings.toml."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from hydrocost.settings import suggestion
from hydrocost.sources.fetching.catalogue import PUBLIC_SOURCES

CRON_FORM = 'five fields (minute, hour, day, month, weekday) such as "0 2 * * *", or "" for never'
# Dagster's daemon looks at its sensors no more often.
_SHORTEST_INTERVAL_S = 5


@dataclass(frozen=True)
class ScheduleSettings:
    refresh_cron: str = "0 2 * * *"
    retrain_cron: str = "0 3 * * 0"
    # Off, as it uses the network.
    fetch_cron: str = ""
    freshness_cron: str = "30 * * * *"
    time_zone: str = "UTC"
    fetch_sources: tuple[str, ...] = tuple(PUBLIC_SOURCES)
    # Also how long files must have been still before they are read.
    sensor_interval_s: int = 30
    max_refresh_age_hours: float = 48
    max_download_age_days: float = 365
    use_cluster: bool = False

    @property
    def crons(self) -> dict[str, str]:
        """Of the schedules that are on, by setting."""
        return {name: cron for name, cron in vars(self).items() if name.endswith("_cron") and cron}

    def __post_init__(self) -> None:
        for name, cron in self.crons.items():
            if len(cron.split()) != 5 and not cron.startswith("@"):
                raise ValueError(f"{name} = {cron!r} must have {CRON_FORM}")
        try:
            ZoneInfo(self.time_zone)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(
                f"time_zone = {self.time_zone!r} is not an IANA time zone, such as 'Asia/Kathmandu' or 'UTC'"
            ) from None
        for source_id in self.fetch_sources:
            if source_id not in PUBLIC_SOURCES:
                remedy = suggestion(source_id, PUBLIC_SOURCES)
                raise ValueError(f"fetch_sources: there is no public source {source_id!r}; {remedy}")
        if self.sensor_interval_s < _SHORTEST_INTERVAL_S:
            raise ValueError(f"sensor_interval_s must be at least {_SHORTEST_INTERVAL_S}")
        for name in ("max_refresh_age_hours", "max_download_age_days"):
            if not getattr(self, name) > 0:
                raise ValueError(f"{name} must be above 0, or inf for no limit")
