"""Builds the warehouse aside, in two stages: the normalised core, then the whole."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from hydrocost import __version__
from hydrocost.money.settings import MoneySettings
from hydrocost.money.tables import MoneyTables
from hydrocost.schemas.registry import INPUTS, RELATIONS
from hydrocost.warehouse.build import Build, existing
from hydrocost.warehouse.connection import Connection, open_for_writing
from hydrocost.warehouse.dictionary import describe
from hydrocost.warehouse.loading import select_from, show_staged, tables_in
from hydrocost.warehouse.scripts import run_scripts
from hydrocost.warehouse.validation import stored_relations, validate

_AS_STAGED = [name for name, table in INPUTS.items() if RELATIONS.get(name) is table]


@contextmanager
def _drafting(target: Path, start_from: Path | None = None) -> Iterator[Connection]:
    """The target exists afterwards only if all went well, so no later step can read a failed build."""
    draft = target.with_suffix(".draft")
    for leftover in (target, draft, Path(f"{draft}.wal")):
        leftover.unlink(missing_ok=True)
    if start_from:
        shutil.copyfile(existing(start_from), draft)
    with open_for_writing(draft) as connection:
        # Each row group is stored as it fills. These two methods take longer to try than they are worth.
        connection.execute("SET write_buffer_row_group_count = 1")
        connection.execute("SET disabled_compression_methods = 'zstd,alprd'")
        yield connection
        # Closing would checkpoint too, but hides a failure such as a full disk.
        connection.execute("CHECKPOINT")
    draft.replace(target)


def normalise(build: Build, staged: Sequence[Path]) -> dict[str, int]:
    """Runs sql/core over the staged folders. Gates its tables, and returns their row counts."""
    with _drafting(build.core) as connection:
        money = build.workspace.settings("money", MoneySettings)
        variables = {
            "base_year": money.base_year,
            "money_method": money.method,
            "local_series": money.local_series,
            "hydrocost_version": __version__,
        }
        for name, value in variables.items():
            connection.execute(f"SET VARIABLE {name} = ?", [value])
        show_staged(connection, staged)
        for name in _AS_STAGED:
            connection.execute(f"CREATE TABLE {name} AS FROM staged_{name}")
        run_scripts(connection, "core")
        connection.execute("RESET disabled_optimizers")
        tables = MoneyTables.from_warehouse(connection)
        tables.cpi(tables.base_year)  # Raises, with the remedy, for a base year that the index lacks.
        return validate(connection, stored_relations(connection, with_views=False))


def assemble(build: Build, results: Sequence[Path]) -> dict[str, int]:
    """Adds the steps' results, sql/views and the comments to a copy of the core. Gates all views too."""
    with _drafting(build.warehouse, start_from=build.core) as connection:
        gated = set(stored_relations(connection, with_views=False))
        for table in tables_in(results):
            connection.execute(f"CREATE TABLE {table.name} AS {select_from(results, table)}")
        run_scripts(connection, "views")
        counts = validate(connection, sorted(set(stored_relations(connection)) - gated))
        describe(connection)
        return counts


def replace_tables(build: Build, results: Sequence[Path]) -> None:
    """Gives the results' tables new rows, in a copy of a core that is already a whole warehouse."""
    with _drafting(build.warehouse, start_from=build.core) as connection:
        tables = tables_in(results)
        for table in tables:
            connection.execute(f"DELETE FROM {table.name}")
            connection.execute(f"INSERT INTO {table.name} BY NAME {select_from(results, table)}")
        validate(connection, [table.name for table in tables])
