"""The assets. Each validates before it writes, and reports its gates as asset checks.

A check that ran after the write would be too late: a run of the later assets alone would read the bad data.
"""

import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import dagster as dg

from hydrocost.errors import HydrocostError
from hydrocost.pipelines.resources import WorkspaceResource, progress
from hydrocost.pipelines.step import CheckError, Step
from hydrocost.schemas.catalogue.provenance import LEDGERS
from hydrocost.schemas.registry import INPUTS
from hydrocost.sources.folders import Source
from hydrocost.sources.staging import stage_source
from hydrocost.warehouse.build import Build
from hydrocost.warehouse.building import assemble, normalise
from hydrocost.warehouse.publishing import publish

CORE, WAREHOUSE, PUBLISHED = dg.AssetKey("core"), dg.AssetKey("warehouse"), dg.AssetKey("published")
GATE = {"gate": "Every table passed its pandera schema before it was written."}


@dataclass(frozen=True)
class Outcome:
    # Rows by relation.
    counts: Mapping[str, int] = field(default_factory=dict)
    # Check name -> what it found wrong, for the checks that do not stop a refresh.
    warnings: Mapping[str, str] = field(default_factory=dict)


def _asset(
    key: dg.AssetKey,
    group: str,
    description: str,
    deps: Sequence[dg.AssetKey],
    checks: Mapping[str, str],
    work: Callable[[Build], Outcome],
) -> dg.AssetsDefinition:
    @dg.asset(
        key=key,
        group_name=group,
        description=description,
        deps=deps,
        check_specs=[dg.AssetCheckSpec(name, asset=key, description=text) for name, text in checks.items()],
    )
    def asset(workspace: WorkspaceResource) -> Iterator[Any]:
        progress.info(key.to_user_string())
        try:
            outcome = work(workspace.build)
        except HydrocostError as error:
            failed = error.check_name if isinstance(error, CheckError) else "gate"
            if failed in checks:
                yield dg.AssetCheckResult(check_name=failed, passed=False, description=str(error))
            raise
        metadata = {f"rows in {name}": count for name, count in outcome.counts.items()}
        yield dg.MaterializeResult(
            metadata=metadata | ({"dagster/row_count": sum(outcome.counts.values())} if metadata else {}),
            check_results=[
                dg.AssetCheckResult(
                    check_name=name,
                    passed=name not in outcome.warnings,
                    description=outcome.warnings.get(name),
                    severity=dg.AssetCheckSeverity.WARN,
                )
                for name in checks
            ],
        )

    return asset


def _source_key(source: Source) -> dg.AssetKey:
    return dg.AssetKey(["source", source.id])


def _source_asset(source: Source) -> dg.AssetsDefinition:
    def work(build: Build) -> Outcome:
        # A copy reads the descriptor anew, which may have changed since the definitions were loaded.
        tables = stage_source(replace(source), build.staged(source.id))
        refused = len(tables["quarantine"])
        counts = {name: len(rows) for name, rows in tables.items() if INPUTS[name] not in LEDGERS}
        return Outcome(counts, {"nothing_refused": f"{refused:,} rows are in quarantine."} if refused else {})

    try:
        title = source.descriptor.title
    except HydrocostError:
        title = "Its source.toml cannot be read"
    checks = GATE | {"nothing_refused": "No row went to quarantine. A failure is a warning."}
    description = f"{title}. Read as text, parsed, gated and staged as Parquet."
    return _asset(_source_key(source), f"{source.origin}_sources", description, [], checks, work)


def _step_asset(step: Step, sources: Sequence[Source]) -> dg.AssetsDefinition:
    def work(build: Build) -> Outcome:
        tables = step.run(build, [build.staged(source.id) for source in sources])
        warnings = step.problems(tables)
        step.write(build, tables)
        return Outcome({name: len(rows) for name, rows in tables.items()}, warnings)

    inputs = {"staged": [*map(_source_key, sources)], "core": [CORE], "warehouse": [WAREHOUSE]}[step.reads]
    checks = (GATE if step.tables else {}) | {check.name: check.description for check in step.checks}
    deps = [*inputs, *map(dg.AssetKey, step.after)]
    return _asset(dg.AssetKey(step.name), step.group, step.description, deps, checks, work)


def all_assets(sources: Sequence[Source], steps: Sequence[Step]) -> list[dg.AssetsDefinition]:
    def reading(stage: str) -> list[str]:
        return [step.name for step in steps if step.reads == stage]

    def core(build: Build) -> Outcome:
        staged = [*(build.staged(source.id) for source in sources), *map(build.results, reading("staged"))]
        return Outcome(normalise(build, staged))

    def warehouse(build: Build) -> Outcome:
        shutil.rmtree(build.reports, ignore_errors=True)
        return Outcome(assemble(build, [*map(build.results, reading("core"))]))

    def published(build: Build) -> Outcome:
        publish(build)
        return Outcome()

    return [
        *map(_source_asset, sources),
        *(_step_asset(step, sources) for step in steps),
        _asset(
            CORE,
            "warehouse",
            "All sources in one DuckDB file, with money normalised and projects formed by sql/core.",
            [*map(_source_key, sources), *map(dg.AssetKey, reading("staged"))],
            GATE,
            core,
        ),
        _asset(
            WAREHOUSE,
            "warehouse",
            "The core with the results of all steps, the views and the comments, built aside.",
            [CORE, *map(dg.AssetKey, reading("core"))],
            GATE,
            warehouse,
        ),
        _asset(
            PUBLISHED,
            "warehouse",
            "The finished warehouse, models and reports, swapped into the workspace.",
            [WAREHOUSE, *map(dg.AssetKey, reading("warehouse"))],
            {},
            published,
        ),
    ]
