"""Runs an asset's work only if its inputs have changed, and reports the outcome to Dagster."""

from collections.abc import Callable, Iterator, Sequence
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any

import dagster as dg

from hydrocost.errors import HydrocostError
from hydrocost.files import remove_folder
from hydrocost.pipelines.assets.specs import GATE
from hydrocost.pipelines.resources import WorkspaceResource, command_of, progress
from hydrocost.releases.inputs import Inputs, workspace_inputs
from hydrocost.releases.journal import record_failure
from hydrocost.releases.stamps import Outcome, Target, make
from hydrocost.warehouse.validation import RelationError

Results = Iterator[dg.MaterializeResult[Any] | dg.AssetCheckResult]


def upstream_assets(context: dg.AssetExecutionContext) -> list[str]:
    """Names the assets of other steps that this step reads."""
    assets = context.assets_def
    return sorted(key.to_user_string() for key in set(assets.dependency_keys) - set(assets.keys))


def run_if_stale(
    context: dg.AssetExecutionContext,
    workspace: WorkspaceResource,
    compute: Callable[[Path], Outcome],
    *,
    outputs: Sequence[Path] = (),
    inputs: Callable[[], Inputs] | None = None,
    state: Callable[[], str] = str,
    state_covers_upstream: bool = False,
) -> Results:
    """Calls `compute` with an empty folder for its results, unless those of its last call still hold.

    Args:
        outputs: What it writes outside that folder.
        inputs: Gives the checksums of the files that it reads; by default the settings and links.csv.
        state: Gives anything else that it depends on, as text.
        state_covers_upstream: Whether `state` changes with all that it reads of the upstream assets, so
            that other changes to those need not run it again.
    """
    build, step = workspace.build_for(context), context.op_def.name
    folder = build.results(step)

    def work() -> Outcome:
        progress.info(step.replace("__", "/"))
        remove_folder(folder)
        folder.mkdir(parents=True)
        return compute(folder)

    try:
        with record_failure(build.workspace, command_of(context.run)):
            if build.revision:
                outcome, is_new = work(), True
            else:
                target = Target(
                    step,
                    assets=sorted(key.to_user_string() for key in context.assets_def.keys),
                    upstream=upstream_assets(context),
                    inputs=inputs() if inputs else workspace_inputs(build.workspace),
                    outputs=[folder, *outputs],
                    state=state(),
                    state_covers_upstream=state_covers_upstream,
                )
                outcome, is_new = make(build, target, work, workspace.force)
    except HydrocostError as error:
        yield from _report_failed_gate(context, error)
        raise
    yield from _report_outcome(context, outcome, is_new)


def _report_failed_gate(context: dg.AssetExecutionContext, error: HydrocostError) -> Results:
    keys = context.assets_def.keys
    blamed = {dg.AssetKey(error.relation)} if isinstance(error, RelationError) else keys
    if len(blamed) == 1 and dg.AssetCheckKey(key := min(blamed), GATE) in context.assets_def.check_keys:
        yield dg.AssetCheckResult(asset_key=key, check_name=GATE, passed=False, description=str(error))


def _report_outcome(context: dg.AssetExecutionContext, outcome: Outcome, is_new: bool) -> Results:
    assets = context.assets_def
    graph = {key: assets.asset_deps[key] & assets.keys for key in sorted(assets.keys)}
    checks = sorted(assets.check_keys)
    for key in TopologicalSorter(graph).static_order():
        metadata: dict[str, Any] = {"unchanged": not is_new}
        if (rows := outcome.counts.get(key.to_user_string())) is not None:
            metadata["dagster/row_count"] = rows
        results = [
            dg.AssetCheckResult(
                asset_key=key,
                check_name=check.name,
                passed=check.name not in outcome.warnings,
                description=outcome.warnings.get(check.name),
                severity=dg.AssetCheckSeverity.ERROR if check.name == GATE else dg.AssetCheckSeverity.WARN,
            )
            for check in checks
            if check.asset_key == key
        ]
        yield dg.MaterializeResult(asset_key=key, metadata=metadata, check_results=results)


def log_warnings(**problems: str | None) -> dict[str, str]:
    """Logs what the checks that only warn have found, and gives it by check name."""
    found = {check: problem for check, problem in problems.items() if problem}
    for problem in found.values():
        progress.warning(problem)
    return found
