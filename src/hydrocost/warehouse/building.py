"""Builds the warehouse in two stages: the normalised core, and then the whole."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hydrocost import __version__
from hydrocost.money.settings import MoneySettings
from hydrocost.money.tables import MoneyTables
from hydrocost.schemas.gate import GateError
from hydrocost.schemas.registry import RELATIONS
from hydrocost.warehouse.build import require_built
from hydrocost.warehouse.connection import Connection, open_for_writing
from hydrocost.warehouse.dictionary import describe
from hydrocost.warehouse.loading import TableFiles, is_database, load_tables
from hydrocost.warehouse.scripts import run_scripts
from hydrocost.warehouse.validation import list_relations


@contextmanager
def write_database(target: Path, start_from: Path | None = None) -> Iterator[Connection]:
    """Opens a draft that becomes the target only if all goes well."""
    draft = target.with_suffix(".draft")
    target.parent.mkdir(parents=True, exist_ok=True)
    for leftover in (target, draft, Path(f"{draft}.wal")):
        leftover.unlink(missing_ok=True)
    if start_from:
        shutil.copyfile(require_built(start_from), draft)
    with open_for_writing(draft) as connection:
        # One transaction, since each commit waits for the disk.
        connection.begin()
        yield connection
        connection.commit()
        # Closing would checkpoint too, but hides a failure such as a full disk.
        connection.execute("CHECKPOINT")
    draft.replace(target)


def normalise(target: Path, tables: TableFiles, money: MoneySettings) -> Path:
    """Runs sql/core over the tables, in a new database."""
    with write_database(target) as connection:
        variables = {
            "base_year": money.base_year,
            "money_method": money.method,
            "local_series": money.local_series,
            "hydrocost_version": __version__,
        }
        for name, value in variables.items():
            connection.execute(f"SET VARIABLE {name} = ?", [value])
        load_tables(connection, tables)
        run_scripts(connection, "core")
        connection.execute("RESET disabled_optimizers")
        rates = MoneyTables.from_warehouse(connection)
        rates.cpi(rates.base_year)  # Raises, with the remedy, for a base year that the index lacks.
    return target


def assemble(target: Path, core: Path, tables: TableFiles) -> Path:
    """Adds the tables that are in Parquet, sql/views and the comments to a copy of the core."""
    with write_database(target, start_from=core) as connection:
        load_tables(connection, {n: files for n, files in tables.items() if not any(map(is_database, files))})
        run_scripts(connection, "views")
        if undeclared := list_relations(connection) - RELATIONS.keys():
            raise GateError(f"{min(undeclared)} is not declared in schemas/catalogue")
        describe(connection)
    return target
