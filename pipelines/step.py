"""A step of the refresh, between staging and publishing. assets.py makes a Dagster asset of each."""

import logging
import shutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import pandas as pd

from hydrocost.discovery import modules_in
from hydrocost.errors import HydrocostError
from hydrocost.schemas.gate import checked
from hydrocost.schemas.registry import INPUTS, RELATIONS
from hydrocost.sources.staging import write_tables
from hydrocost.warehouse.build import Build, existing
from hydrocost.warehouse.connection import Connection, open_for_reading, open_for_writing
from hydrocost.warehouse.loading import show_results, show_staged

Tables = Mapping[str, pd.DataFrame]


class CheckError(HydrocostError):
    def __init__(self, check_name: str, problem: str) -> None:
        super().__init__(problem)
        self.check_name = check_name


@dataclass(frozen=True)
class Check:
    """An asset check beside the gates. `problem` says what is wrong with a step's tables, or gives None."""

    name: str
    description: str
    problem: Callable[[Tables], str | None]
    stops_refresh: bool = True


@dataclass(frozen=True)
class Step:
    """`reads` sets the step's place, and what its connection shows.

    - "staged": the views staged_<name>. Its tables are INPUTS, and sql/core sees them as staged.
    - "core": what sql/core made, and the tables of the steps in `after`. Its tables are RELATIONS, to
      which several steps may add rows.
    - "warehouse": the finished file. It writes into `build.reports`, and has no tables.
    """

    name: str
    group: str
    description: str
    reads: Literal["staged", "core", "warehouse"]
    compute: Callable[[Connection, Build], Tables | None]
    tables: tuple[str, ...] = ()
    after: tuple[str, ...] = ()
    checks: tuple[Check, ...] = ()
    # Whether it carries the published model versions on into `build.models`.
    keeps_models: bool = False

    def outputs(self, build: Build) -> list[Path]:
        others = {build.reports: self.reads == "warehouse", build.models: self.keeps_models}
        return [build.results(self.name), *(path for path, written in others.items() if written)]

    def run(self, build: Build, staged: Sequence[Path]) -> Tables:
        """The step's tables, gated but not yet written."""
        shutil.rmtree(build.results(self.name), ignore_errors=True)
        with self._connect(build, staged) as connection:
            tables = self.compute(connection, build) or {}
        declared = INPUTS if self.reads == "staged" else RELATIONS
        return {name: checked(tables[name], declared[name]) for name in self.tables}

    def problems(self, tables: Tables) -> dict[str, str]:
        """What the checks that only warn found, by name. Raises for one that stops the refresh."""
        warnings = {}
        for check in self.checks:
            if problem := check.problem(tables):
                if check.stops_refresh:
                    raise CheckError(check.name, problem)
                logging.getLogger("hydrocost.progress").warning(problem)
                warnings[check.name] = problem
        return warnings

    def write(self, build: Build, tables: Tables) -> None:
        write_tables(dict(tables), build.results(self.name))

    def _connect(self, build: Build, staged: Sequence[Path]) -> Connection:
        earlier = [build.results(name) for name in self.after]
        if self.reads == "staged":
            connection = open_for_writing()
            show_staged(connection, [*staged, *earlier])
        elif self.reads == "core":
            connection = open_for_reading(existing(build.core))
            show_results(connection, earlier)
        else:
            connection = open_for_reading(existing(build.warehouse))
            build.reports.mkdir(exist_ok=True)
        return connection


def all_steps() -> list[Step]:
    return [step for module in modules_in("hydrocost.pipelines.steps") for step in module.STEPS]
