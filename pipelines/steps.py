"""Turns a function that returns tables into Dagster assets, and calls it only when its inputs have changed.

Dagster tells which assets are stale but does not skip the others, and a command's run has no history to
ask. So each asset has a stamp in the build, and a step whose stamps hold today's recipe only reports them.
"""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cached_property
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any

import dagster as dg

from hydrocost.errors import HydrocostError
from hydrocost.files import remove_folder
from hydrocost.pipelines.io_manager import IO_MANAGER, SOURCE, BuildIOManager, Content, Draft
from hydrocost.pipelines.resources import progress
from hydrocost.releases.inputs import (
    BUILD_SECTIONS,
    CODE,
    Inputs,
    code_digest,
    digest_of,
    folder_digest,
    merge_inputs,
    section_inputs,
)
from hydrocost.releases.journal import record_failure
from hydrocost.releases.stamps import Stamp, Stamps, locate_files, read_stamp, write_stamp
from hydrocost.schemas.registry import RELATIONS
from hydrocost.warehouse.build import Build
from hydrocost.warehouse.connection import Connection, open_for_reading, open_for_writing
from hydrocost.warehouse.loading import TABLE_NAMES, is_database, load_tables
from hydrocost.warehouse.scripts import create_macros
from hydrocost.warehouse.validation import RelationError
from hydrocost.workspace import Workspace

GATE = "gate"
WAREHOUSE = "warehouse"

Compute = Callable[..., Mapping[str, Content] | Path]
Results = Iterator[dg.MaterializeResult[Any] | dg.AssetCheckResult]


@dataclass(frozen=True)
class Input:
    """Something in the workspace that a step is given. `current_inputs` must give the same checksums."""

    read: Callable[[Workspace], object]
    checksums: Callable[[Workspace], Inputs]


def section(name: str, kind: type) -> Input:
    """Declares one section of settings.toml as an input."""
    if name not in BUILD_SECTIONS:
        raise ValueError(f"List {name!r} in BUILD_SECTIONS, or a refresh will not notice when it is set.")
    return Input(lambda home: home.settings(name, kind), lambda home: section_inputs(home, name))


@dataclass(frozen=True)
class Caution:
    """An asset check that only warns. `find` gives the problem, if any, with what the step returned."""

    name: str
    asset: str
    description: str
    find: Callable[[Any], str | None]
    is_logged: bool = True


def declare_inputs(keys: Iterable[dg.AssetKey]) -> dict[str, dg.AssetIn]:
    return {key.to_python_identifier(): dg.AssetIn(key, input_manager_key=IO_MANAGER) for key in sorted(keys)}


@dataclass(frozen=True)
class Step:
    """Decorates a function that returns its assets' contents by name, or one path that holds them all.

    The function's parameters are the keys of `inputs`, `config` for Dagster's, and any of these:
        connection: Shows the assets that the specs depend on and no others, so none can go undeclared.
        upstream: The stamps of those assets.
        folder: An empty folder for its files.
        build: The places of the files that are published.
    """

    specs: Sequence[dg.AssetSpec]
    inputs: Mapping[str, Input] = field(default_factory=dict)
    cautions: Sequence[Caution] = ()
    name: str | None = None
    # For a step that uses only a part of its tables. It is called first, on the step's connection, and
    # gives a text that changes with that part.
    narrow: Callable[[Connection], str] | None = None
    # For a step that revises a published folder: gives that folder.
    starts_from: Callable[[Build], Path] | None = None

    def __call__(self, compute: Compute) -> dg.AssetsDefinition:
        read = {dep.asset_key for spec in self.specs for dep in spec.deps} - {s.key for s in self.specs}

        def run(context: dg.AssetExecutionContext, config: dg.Config, **stamps: Stamp) -> Results:
            upstream = {key.to_user_string(): stamps[key.to_python_identifier()] for key in sorted(read)}
            with ExitStack() as stack:
                yield from _Run(self, context, config, upstream, stack).materialise(compute)

        run.__annotations__["config"] = compute.__annotations__.get("config", dg.Config)
        return dg.multi_asset(
            name=self.name or compute.__name__,
            description=inspect.getdoc(compute),
            specs=[spec.with_io_manager_key(IO_MANAGER) for spec in self.specs],
            ins=declare_inputs(read),
            check_specs=self.declare_checks(),
            required_resource_keys={"workspace", IO_MANAGER},
        )(run)

    def declare_checks(self) -> list[dg.AssetCheckSpec]:
        """Declares the cautions, and the pandera gate of each source and table.

        A gate runs inside its step. Dagster runs a separate check only after the data is stored, where a
        run of the later assets alone would read it.
        """
        passed = "The rows passed their pandera schema before they were written."
        keys = (spec.key for spec in self.specs)
        gated = [key for key in keys if key.path[0] in RELATIONS or key.has_prefix([SOURCE])]
        return [dg.AssetCheckSpec(GATE, asset=key, description=passed) for key in gated] + [
            dg.AssetCheckSpec(
                caution.name,
                asset=dg.AssetKey.from_user_string(caution.asset),
                description=f"{caution.description} A failure is a warning.",
            )
            for caution in self.cautions
        ]


@dataclass
class _Run:
    """One run of one step."""

    step: Step
    context: dg.AssetExecutionContext
    config: dg.Config
    upstream: Stamps
    # Closes the connections when the step ends.
    stack: ExitStack

    @property
    def manager(self) -> BuildIOManager:
        manager: BuildIOManager = getattr(self.context.resources, IO_MANAGER)
        return manager

    @property
    def build(self) -> Build:
        return self.manager.build

    @cached_property
    def assets(self) -> dict[str, list[str]]:
        """The step's assets with their dependencies. Each comes after those, as Dagster wants them."""
        deps = {
            spec.key.to_user_string(): [dep.asset_key.to_user_string() for dep in spec.deps]
            for spec in self.step.specs
        }
        return {name: deps[name] for name in TopologicalSorter(deps).static_order() if name in deps}

    @cached_property
    def connection(self) -> Connection:
        if WAREHOUSE in self.upstream:
            return self.stack.enter_context(open_for_reading(self.build.warehouse))
        connection = self.stack.enter_context(open_for_writing())
        tables = {name: stamp for name, stamp in self.upstream.items() if name in TABLE_NAMES}
        if tables:
            load_tables(connection, locate_files(self.build, tables))
            create_macros(connection, tables.keys())
        return connection

    @property
    def folder(self) -> Path:
        folder = self.build.results(self.context.op_def.name)
        remove_folder(folder)
        folder.mkdir(parents=True)
        return folder

    def materialise(self, compute: Compute) -> Results:
        try:
            with record_failure(self.build.workspace, self.manager.command):
                wanted = self._plan_stamp()
                earlier = self._read_stamps()
                is_current = self._is_current(earlier, wanted)
                results = self._keep(earlier, wanted) if is_current else self._make(compute, earlier, wanted)
        except HydrocostError as error:
            yield from self._report_failed_gate(error)
            raise
        for name in self.assets:
            yield self._report(name, results[name])

    def _plan_stamp(self) -> Stamp:
        """Gives the part of the assets' stamps that is known before the work."""
        own = {CODE: code_digest()}
        for given in self.step.inputs.values():
            own |= given.checksums(self.build.workspace)
        read = {name: stamp.checksum for name, stamp in self.upstream.items()}
        if self.step.narrow:
            read = {"part": self.step.narrow(self.connection)}
        return Stamp(
            recipe=digest_of(own | read | {"config": self.config.model_dump_json()}),
            inputs=merge_inputs([own, *(stamp.inputs for stamp in self.upstream.values())]),
            started_from=folder_digest(self.step.starts_from(self.build)) if self.step.starts_from else "",
        )

    def _read_stamps(self) -> Stamps:
        """Gives what is left of the step's last run. A forced run trusts none of it."""
        if self.context.resources.workspace.force:
            return {}
        return {name: stamp for name in self.assets if (stamp := read_stamp(self.build, name))}

    def _is_current(self, earlier: Stamps, wanted: Stamp) -> bool:
        return (
            len(earlier) == len(self.assets)
            and all(stamp.recipe == wanted.recipe for stamp in earlier.values())
            # That the step's own result has since been published is no reason to run it again.
            and any(wanted.started_from in (stamp.started_from, stamp.checksum) for stamp in earlier.values())
        )

    def _keep(self, earlier: Stamps, wanted: Stamp) -> Stamps:
        """Notes that the results also hold for today's inputs, which changed nothing that the step reads."""
        for name, stamp in earlier.items():
            if stamp.inputs != wanted.inputs:
                write_stamp(self.build, name, replace(stamp, inputs=wanted.inputs))
        return earlier

    def _make(self, compute: Compute, earlier: Stamps, wanted: Stamp) -> Mapping[str, Draft]:
        progress.info(self.context.op_def.name.replace("__", "/"))
        for name in self.assets:
            self.manager.discard(name)
        made = compute(**{name: self._supply(name) for name in inspect.signature(compute).parameters})
        contents = dict.fromkeys(self.assets, made) if isinstance(made, Path) else made
        drafts = {
            name: Draft(contents[name], replace(wanted, warnings={}), deps, earlier.get(name))
            for name, deps in self.assets.items()
        }
        if isinstance(made, Path) and is_database(made):
            self.manager.gate_database(drafts, made, self.upstream)
        else:
            self.manager.gate(drafts, self.connection)
        for caution in self.step.cautions:
            if problem := caution.find(contents[caution.asset]):
                drafts[caution.asset].stamp.warnings[caution.name] = problem
                if caution.is_logged:
                    progress.warning(problem)
        return drafts

    def _supply(self, parameter: str) -> object:
        given = self.step.inputs.get(parameter)
        return given.read(self.build.workspace) if given else getattr(self, parameter)

    def _report_failed_gate(self, error: HydrocostError) -> Results:
        own = self.context.assets_def
        blamed = {dg.AssetKey(error.relation)} if isinstance(error, RelationError) else own.keys
        if len(blamed) == 1 and dg.AssetCheckKey(key := min(blamed), GATE) in own.check_keys:
            yield dg.AssetCheckResult(asset_key=key, check_name=GATE, passed=False, description=str(error))

    def _report(self, name: str, result: Draft | Stamp) -> dg.MaterializeResult[Any]:
        """Reports an asset with its checks. A draft goes on from here to the IO manager."""
        key = dg.AssetKey.from_user_string(name)
        stamp = result.stamp if isinstance(result, Draft) else result
        metadata: dict[str, Any] = {"unchanged": result is stamp}
        if stamp.rows is not None:
            metadata["dagster/row_count"] = stamp.rows
        checks = [
            dg.AssetCheckResult(
                asset_key=key,
                check_name=check.name,
                passed=check.name not in stamp.warnings,
                description=stamp.warnings.get(check.name),
                severity=dg.AssetCheckSeverity.ERROR if check.name == GATE else dg.AssetCheckSeverity.WARN,
            )
            for check in self.context.assets_def.check_specs
            if check.asset_key == key
        ]
        value: dict[str, Any] = {"value": result} if isinstance(result, Draft) else {}
        return dg.MaterializeResult(asset_key=key, metadata=metadata, check_results=checks, **value)
