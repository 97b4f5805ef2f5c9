"""What `hydrocost status` knows of staleness, as checks on the published asset.

They read the workspace and not Dagster's history, which lacks rollbacks and commands that found no work.
"""

from collections.abc import Iterator

import dagster as dg

from hydrocost.operations.health import examine
from hydrocost.pipelines.assets.release import published
from hydrocost.workspace import Workspace

FRESHNESS = "freshness"
# Name -> the kind of problem that fails it, and what it means.
_CHECKS = {
    "recently_refreshed": ("overdue", "The last good refresh is within max_refresh_age_hours."),
    "inputs_published": ("changed", "No source or setting has changed since the release."),
    "downloads_recent": ("old_download", "Each public source was fetched within max_download_age_days."),
}


def freshness_checks(workspace: Workspace) -> dg.AssetChecksDefinition:
    specs = [
        dg.AssetCheckSpec(name, asset=published, description=text) for name, (_, text) in _CHECKS.items()
    ]

    @dg.multi_asset_check(name="check_freshness", specs=specs)
    def checks() -> Iterator[dg.AssetCheckResult]:
        problems = examine(workspace).problems
        for name, (kind, _) in _CHECKS.items():
            found = [f"{problem.subject}: {problem.message}" for problem in problems if problem.kind == kind]
            yield dg.AssetCheckResult(check_name=name, passed=not found, description=" ".join(found) or None)

    return checks
