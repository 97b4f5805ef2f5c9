"""A refresh, and what it published."""

import logging
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from hydrocost.display import Displayable, Overview
from hydrocost.operations.edit_states import describe_stale_edits
from hydrocost.pipelines import refreshing
from hydrocost.reading.arguments import WorkspaceLike, to_workspace
from hydrocost.releases.rollback import is_held
from hydrocost.reports.summary import Summary, summarise
from hydrocost.sources.folders import list_unread_entries
from hydrocost.sources.notices import list_notices
from hydrocost.warehouse.connection import open_warehouse

log = logging.getLogger("hydrocost.progress")


@dataclass(frozen=True, kw_only=True, repr=False)
class RefreshResult(Displayable, Summary):
    """The current `release`, whether it `is_new`, and the rows of each of its `sources`."""

    release: int
    is_new: bool
    # Whether an unattended refresh left a rollback alone.
    is_held: bool
    warehouse: Path
    reports: Path
    # A sentence on each edit that is not applied.
    stale_edits: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        """Gives what `hydrocost refresh --json` prints."""
        return {name: value for name, value in asdict(self).items() if name != "is_held"}

    def overview(self) -> Overview:
        if self.is_new:
            title = f"Published release {self.release}."
        elif self.is_held:
            title = f"Release {self.release} stays, as it was rolled back to."
        else:
            title = f"Nothing has changed since release {self.release}."
        lines = [
            ("Costs", f"{self.costs:,} in US$ of {self.base_year}; {self.unconverted_costs:,} unconverted"),
            ("Sources", ", ".join(source["source_id"] for source in self.sources)),
            ("Rows refused", f"{sum(source['refused'] for source in self.sources):,}"),
            ("Warehouse", str(self.warehouse)),
            ("Reports", str(self.reports)),
        ]
        return Overview(title, lines, self.stale_edits)


def refresh(
    *,
    force: bool = False,
    allow_row_loss: bool = False,
    unattended: bool = False,
    cluster: bool = False,
    workspace: WorkspaceLike = None,
) -> RefreshResult:
    """Build the warehouse, models and reports from all sources, and publish them as a release.

    Progress and warnings go to the logger `hydrocost.progress`. After a failure the last release stays.

    Args:
        force: Redo all work, also what has not changed.
        allow_row_loss: Publish even if a source has lost many rows.
        unattended: As the schedule does: take in dropped files, and leave a rollback alone.
        cluster: Run the steps on Celery workers.
        workspace: The workspace's folder. Default: HYDROCOST_WORKSPACE, else ./workspace.

    Example:
        >>> first = hydrocost.refresh()
        >>> again = hydrocost.refresh()
        >>> again.is_new, again.release == first.release
        (False, True)
    """
    home = to_workspace(workspace)
    run = refreshing.refresh_unattended if unattended else refreshing.refresh
    try:
        publication = run(home, refreshing.Options(force, allow_row_loss, cluster))
    finally:
        for entry in list_unread_entries(home):
            log.warning("%s is not read, as no source.toml describes it. `hydrocost add` writes one.", entry)
        for notice in list_notices(home):
            log.warning(notice)
    with open_warehouse(home) as connection:
        summary = summarise(connection)
    stale_edits = [f"{subject}: {message}" for subject, message in describe_stale_edits(home)]
    for warning in stale_edits:
        log.warning(warning)
    return RefreshResult(
        **vars(summary),
        release=publication.release,
        is_new=publication.is_new,
        is_held=unattended and is_held(home),
        warehouse=home.warehouse,
        reports=home.reports,
        stale_edits=stale_edits,
    )
