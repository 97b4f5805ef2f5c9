"""Builds the warehouse aside, in stages: the gathered sources, the normalised core, then the whole."""

import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pyarrow as pa

from hydrocost import __version__
from hydrocost.files import remove_folder
from hydrocost.money.settings import MoneySettings
from hydrocost.money.tables import MoneyTables
from hydrocost.schemas.gate import conform
from hydrocost.schemas.registry import INPUTS, RELATIONS, STAGED, loaded_name
from hydrocost.sources.staging import write_tables
from hydrocost.warehouse.build import Build, require_built
from hydrocost.warehouse.connection import Connection, open_for_writing
from hydrocost.warehouse.dictionary import describe
from hydrocost.warehouse.loading import select_from, show_staged, tables_in
from hydrocost.warehouse.scripts import run_scripts
from hydrocost.warehouse.validation import count_rows, gate_rows, list_relations, validate

_AS_STAGED = [name for name in INPUTS if loaded_name(name) == name]


@contextmanager
def write_database(target: Path, start_from: Path | None = None) -> Iterator[Connection]:
    """Opens a draft that becomes the target only if all goes well, so no step can read a failed build."""
    draft = target.with_suffix(".draft")
    for leftover in (target, draft, Path(f"{draft}.wal")):
        leftover.unlink(missing_ok=True)
    if start_from:
        shutil.copyfile(require_built(start_from), draft)
    with open_for_writing(draft) as connection:
        yield connection
        # Closing would checkpoint too, but hides a failure such as a full disk.
        connection.execute("CHECKPOINT")
    draft.replace(target)


def gather_sources(build: Build, source_ids: Sequence[str], names: Sequence[str]) -> dict[str, int]:
    """Makes these the build's sources, and gives the row counts of the named tables over all of them.

    A table that is published as staged is gated here, since its key and references span sources.
    """
    build.source_list.unlink(missing_ok=True)
    staged = [*map(build.staged, source_ids)]
    for departed in set(staged[0].parent.iterdir()) - set(staged):
        remove_folder(departed)
    with open_for_writing() as connection:
        for name in names:
            rows = select_from(staged, INPUTS[name.removeprefix(STAGED)])
            connection.execute(f"CREATE {'TABLE' if name in RELATIONS else 'VIEW'} {name} AS {rows}")
        counts = validate(connection, [name for name in names if name in RELATIONS])
        counts |= {name: count_rows(connection, name) for name in names if name not in counts}
    build.source_list.write_text("\n".join(source_ids), encoding="utf-8")
    return counts


def store_tables(connection: Connection, tables: Mapping[str, pd.DataFrame], folder: Path) -> dict[str, int]:
    """Gates computed tables, writes them as Parquet, and gives their row counts.

    The connection shows the relations that they refer to.
    """
    declared = RELATIONS | {STAGED + name: table for name, table in INPUTS.items()}
    names = {name: loaded_name(name) if name in INPUTS else name for name in tables}
    typed = {name: conform(rows, declared[names[name]]) for name, rows in tables.items()}
    for name, rows in typed.items():
        connection.register(name, pa.Table.from_pandas(rows, preserve_index=False))
    counts = {names[name]: gate_rows(connection, rows, declared[names[name]]) for name, rows in typed.items()}
    write_tables(typed, folder)
    return counts


def normalise(build: Build, staged: Sequence[Path]) -> dict[str, int]:
    """Runs sql/core over the staged folders. Gates what it makes, and gives the row counts."""
    with write_database(build.core) as connection:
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
        return validate(connection, sorted(list_relations(connection) - set(_AS_STAGED)))


def assemble(build: Build, results: Sequence[Path]) -> dict[str, int]:
    """Adds the computed tables, sql/views and the comments to a copy of the core, and gates the views."""
    with write_database(build.warehouse, start_from=build.core) as connection:
        for table in tables_in(results):
            connection.execute(f"CREATE OR REPLACE TABLE {table.name} AS {select_from(results, table)}")
        gated = list_relations(connection)
        run_scripts(connection, "views")
        counts = validate(connection, sorted(list_relations(connection) - gated))
        describe(connection)
        return counts | {"data_dictionary": count_rows(connection, "data_dictionary")}
