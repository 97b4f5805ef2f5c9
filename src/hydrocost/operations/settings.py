"""The [schedule] section of settings.toml."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from hydrocost.errors import InputError
from hydrocost.sources.folders import require_fetchable
from hydrocost.workspace import Workspace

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
    # None stands for all that can be fetched.
    fetch_sources: tuple[str, ...] | None = None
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
        if self.sensor_interval_s < _SHORTEST_INTERVAL_S:
            raise ValueError(f"sensor_interval_s must be at least {_SHORTEST_INTERVAL_S}")
        for name in ("max_refresh_age_hours", "max_download_age_days"):
            if not getattr(self, name) > 0:
                raise ValueError(f"{name} must be above 0, or inf for no limit")


def read_schedule_settings(workspace: Workspace) -> ScheduleSettings:
    """Read the section, and check that each of fetch_sources can be fetched in this workspace."""
    settings = workspace.settings("schedule", ScheduleSettings)
    for source_id in settings.fetch_sources or ():
        try:
            require_fetchable(workspace, source_id)
        except InputError as error:
            raise InputError(f"{workspace.settings_file}, [schedule]: fetch_sources: {error}") from error
    return settings
