"""The assets. Each validates before it writes, and reports its gates as asset checks.

A check that ran after the write would be too late: a run of the later assets alone would read the bad data.
An asset whose inputs are as they were when it was last made does no work.
"""

import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

import dagster as dg

from hydrocost.errors import HydrocostError
from hydrocost.pipelines.resources import WorkspaceResource, progress
from hydrocost.pipelines.step import CheckError, Step
from hydrocost.releases.inputs import folder_digest, source_inputs, workspace_inputs
from hydrocost.releases.journal import REFRESH, record_success, recording_failure
from hydrocost.releases.publishing import Publication, publish
from hydrocost.releases.stamps import Outcome, Piece, inputs_behind, make
from hydrocost.schemas.catalogue.provenance import LEDGERS
from hydrocost.schemas.registry import INPUTS
from hydrocost.sources.folders import Source, find_sources
from hydrocost.sources.staging import stage_source
from hydrocost.warehouse.build import Build
from hydrocost.warehouse.building import assemble, normalise

CORE, WAREHOUSE, PUBLISHED = "core", "warehouse", "published"
GATE = {"gate": "Every table passed its pandera schema before it was written."}


def _materialised(outcome: Outcome, remade: bool, checks: Mapping[str, str]) -> dg.MaterializeResult[Any]:
    metadata: dict[str, Any] = {f"rows in {name}": count for name, count in outcome.counts.items()}
    if metadata:
        metadata["dagster/row_count"] = sum(outcome.counts.values())
    return dg.MaterializeResult(
        metadata=metadata | {"unchanged": not remade},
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


def _asset(
    name: str,
    group: str,
    description: str,
    upstream: Sequence[str],
    checks: Mapping[str, str],
    piece: Callable[[Build], Piece],
    work: Callable[[Build], Outcome],
) -> dg.AssetsDefinition:
    key = dg.AssetKey.from_user_string(name)

    @dg.asset(
        key=key,
        group_name=group,
        description=description,
        deps=[*map(dg.AssetKey.from_user_string, upstream)],
        check_specs=[dg.AssetCheckSpec(check, asset=key, description=text) for check, text in checks.items()],
    )
    def asset(workspace: WorkspaceResource) -> Iterator[Any]:
        build = Build(workspace.home)

        def announced_work() -> Outcome:
            progress.info(name)
            return work(build)

        try:
            with recording_failure(build.workspace, REFRESH):
                outcome, remade = make(build, name, upstream, piece(build), announced_work, workspace.force)
        except HydrocostError as error:
            failed = error.check_name if isinstance(error, CheckError) else "gate"
            if failed in checks:
                yield dg.AssetCheckResult(check_name=failed, passed=False, description=str(error))
            raise
        yield _materialised(outcome, remade, checks)

    return asset


def _source_name(source: Source) -> str:
    return f"source/{source.id}"


def _source_asset(source: Source) -> dg.AssetsDefinition:
    # A copy of the source reads its descriptor anew, which may have changed since the definitions loaded.
    def piece(build: Build) -> Piece:
        return Piece(source_inputs(replace(source)), [build.staged(source.id)])

    def work(build: Build) -> Outcome:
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
    return _asset(_source_name(source), f"{source.origin}_sources", description, [], checks, piece, work)


def _step_asset(step: Step, sources: Sequence[Source]) -> dg.AssetsDefinition:
    def piece(build: Build) -> Piece:
        state = folder_digest(build.published_models) if step.keeps_models else ""
        return Piece(workspace_inputs(build.workspace), step.outputs(build), state)

    def work(build: Build) -> Outcome:
        tables = step.run(build, [build.staged(source.id) for source in sources])
        warnings = step.problems(tables)
        step.write(build, tables)
        return Outcome({name: len(rows) for name, rows in tables.items()}, warnings)

    read = {"staged": [*map(_source_name, sources)], "core": [CORE], "warehouse": [WAREHOUSE]}[step.reads]
    checks = (GATE if step.tables else {}) | {check.name: check.description for check in step.checks}
    return _asset(step.name, step.group, step.description, [*read, *step.after], checks, piece, work)


def _core_asset(sources: Sequence[Source], steps: Sequence[str]) -> dg.AssetsDefinition:
    def work(build: Build) -> Outcome:
        staged = [build.staged(source.id) for source in sources]
        for departed in set(staged[0].parent.iterdir()) - set(staged):
            shutil.rmtree(departed)
        return Outcome(normalise(build, [*staged, *map(build.results, steps)]))

    return _asset(
        CORE,
        "warehouse",
        "All sources in one DuckDB file, with money normalised and projects formed by sql/core.",
        [*map(_source_name, sources), *steps],
        GATE,
        lambda build: Piece(workspace_inputs(build.workspace), [build.core]),
        work,
    )


def _warehouse_asset(steps: Sequence[str]) -> dg.AssetsDefinition:
    def work(build: Build) -> Outcome:
        shutil.rmtree(build.reports, ignore_errors=True)
        return Outcome(assemble(build, [*map(build.results, steps)]))

    return _asset(
        WAREHOUSE,
        "warehouse",
        "The core with the results of all steps, the views and the comments, built aside.",
        [CORE, *steps],
        GATE,
        lambda build: Piece(workspace_inputs(build.workspace), [build.warehouse]),
        work,
    )


def _published_asset(steps: Sequence[str]) -> dg.AssetsDefinition:
    upstream = [WAREHOUSE, *steps]

    @dg.asset(
        key=PUBLISHED,
        group_name="warehouse",
        description="The warehouse, models and reports, kept as a release and switched in together.",
        deps=upstream,
    )
    def published(workspace: WorkspaceResource) -> dg.MaterializeResult[Any]:
        build = Build(workspace.home)
        with recording_failure(build.workspace, REFRESH):
            # Definitions load without the workspace's sources if a folder is badly named. This raises then.
            find_sources(build.workspace)
            inputs = inputs_behind(build, upstream)
            publication = publish(build, inputs, REFRESH, workspace.allow_row_loss, workspace.force)
        record_success(build.workspace, REFRESH, publication)
        return dg.MaterializeResult(metadata=asdict(publication))

    return published


def publication_of(result: dg.ExecuteInProcessResult | dg.JobExecutionResult) -> Publication:
    (event,) = result.asset_materializations_for_node(PUBLISHED)
    values: dict[str, Any] = {name: entry.value for name, entry in event.metadata.items()}
    return Publication(values["release"], values["is_new"])


def all_assets(sources: Sequence[Source], steps: Sequence[Step]) -> list[dg.AssetsDefinition]:
    def reading(stage: str) -> list[str]:
        return [step.name for step in steps if step.reads == stage]

    return [
        *map(_source_asset, sources),
        *(_step_asset(step, sources) for step in steps),
        _core_asset(sources, reading("staged")),
        _warehouse_asset(reading("core")),
        _published_asset(reading("warehouse")),
    ]
