"""Whether a workspace is up to date, and what needs a person's attention."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal

from hydrocost.errors import InputError
from hydrocost.operations.edit_states import describe_stale_edits
from hydrocost.operations.intake import unread_entries
from hydrocost.operations.settings import ScheduleSettings, read_schedule_settings
from hydrocost.releases.inputs import CODE, changed_inputs, current_inputs
from hydrocost.releases.journal import FETCH, REFRESH, RETRAIN, Run, is_running, recent_runs
from hydrocost.releases.rollback import is_held
from hydrocost.releases.store import Manifest, current_release
from hydrocost.sources.folders import is_fetchable, workspace_sources
from hydrocost.sources.notices import describe_set_aside, list_earlier_descriptors
from hydrocost.workspace import WAREHOUSE, Workspace, read_release_number

FAILURES_SHOWN = 5

Kind = Literal[
    "settings",
    "overdue",
    "failed",
    "changed",
    "held",
    "old_download",
    "stray",
    "edited",
    "behind",
    "set_aside",
    "stale_edit",
]


@dataclass(frozen=True)
class Problem:
    kind: Kind
    # A job, a source, a file or the like.
    subject: str
    message: str


@dataclass(frozen=True)
class Health:
    release: int | None
    # UTC, in ISO 8601. A refresh that found nothing changed counts.
    last_good_refresh: str | None
    running: bool
    # Newest first, mended or not.
    recent_failures: list[Run]
    problems: list[Problem]
    # The workspace's sources that are declared and wait for their first fetch, which is no problem.
    not_fetched: list[str]


def _overdue(last_good: str | None, limit_hours: float, now: datetime) -> Iterator[Problem]:
    if last_good is None:
        yield Problem("overdue", REFRESH, "Nothing has been published. Run `hydrocost refresh`.")
    elif (hours := (now - datetime.fromisoformat(last_good)).total_seconds() / 3600) > limit_hours:
        message = f"The last good one was {hours:,.1f} hours ago; max_refresh_age_hours is {limit_hours:g}."
        yield Problem("overdue", REFRESH, message)


def _failed(runs: list[Run], settings: ScheduleSettings) -> Iterator[Problem]:
    latest = {run.job: run for run in runs}
    # Any other job is a command, whose user saw the error and which nothing runs again.
    for job in (REFRESH, RETRAIN, *([FETCH] if settings.fetch_cron else [])):
        if job in latest and latest[job].outcome == "failed":
            yield Problem("failed", job, f"{latest[job].time}: {latest[job].error}")


def _changed(workspace: Workspace, release: Manifest) -> Iterator[Problem]:
    try:
        names = changed_inputs(release.inputs, current_inputs(workspace))
    except InputError as error:
        yield Problem("changed", "raw", str(error))
        return
    for name in names:
        what = "hydrocost or one of its libraries" if name == CODE else "It"
        yield Problem("changed", name, f"{what} is not as it was for release {release.release}.")
    if names and is_held(workspace):
        message = "Unattended refreshes wait until an input changes, or you run `hydrocost refresh`."
        yield Problem("held", "rollback", message)


def _old_downloads(workspace: Workspace, limit_days: float, now: datetime) -> Iterator[Problem]:
    for source in filter(is_fetchable, workspace_sources(workspace)):
        try:
            # Each fetch writes the files anew, also when they are unchanged.
            fetched = max(source.path(name).stat().st_mtime for name in source.descriptor.files)
        except (InputError, OSError):
            continue  # It is not fetched yet, or else shows as changed and fails the next refresh.
        if (days := (now.timestamp() - fetched) / 86_400) > limit_days:
            message = f"It was fetched {days:,.0f} days ago; max_download_age_days is {limit_days:g}."
            yield Problem("old_download", source.id, f"{message} Run `hydrocost fetch {source.id}`.")


def _left_lying(workspace: Workspace) -> Iterator[Problem]:
    if read_release_number(workspace.manifest) != workspace.current_number and not is_running(workspace):
        message = "The root's copy is not of the current release. Run `hydrocost refresh`."
        yield Problem("behind", WAREHOUSE, message)
    for entry, reason in unread_entries(workspace).items():
        yield Problem("stray", f"raw/{entry.name}", reason)
    for entry in sorted(workspace.edited.glob("[!.]*")):
        message = "It holds someone's edits to an earlier release. Take what is needed, then delete it."
        yield Problem("edited", f"edited/{entry.name}", message)
    for source in workspace_sources(workspace):
        for earlier in list_earlier_descriptors(source):
            yield Problem("set_aside", source.id, describe_set_aside(earlier))


def _stale_edits(workspace: Workspace) -> Iterator[Problem]:
    # A file that cannot be read shows as changed, and fails the next refresh.
    with suppress(InputError):
        for subject, message in describe_stale_edits(workspace):
            yield Problem("stale_edit", subject, message)


def examine(workspace: Workspace, now: datetime | None = None) -> Health:
    now = now or datetime.now(UTC)
    problems = []
    try:
        settings = read_schedule_settings(workspace)
    except InputError as error:
        settings = ScheduleSettings()
        problems.append(Problem("settings", workspace.settings_file.name, str(error)))
    release, runs = current_release(workspace), recent_runs(workspace)
    good = [run.time for run in runs if run.job == REFRESH and run.outcome != "failed"]
    # The journal keeps only so many runs.
    last_good = (good[-1] if good else release.created) if release else None
    problems += [
        *_overdue(last_good, settings.max_refresh_age_hours, now),
        *_failed(runs, settings),
        *(_changed(workspace, release) if release else ()),
        *_old_downloads(workspace, settings.max_download_age_days, now),
        *_left_lying(workspace),
        *(_stale_edits(workspace) if release else ()),
    ]
    failures = [run for run in reversed(runs) if run.outcome == "failed"][:FAILURES_SHOWN]
    not_fetched = [source.id for source in workspace_sources(workspace) if source.awaits_fetch]
    number = release.release if release else None
    return Health(number, last_good, is_running(workspace), failures, problems, not_fetched)
