"""Takes one source from its folder to gated Parquet files."""

import importlib
import math
import shutil
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from hydrocost.columnar.threads import side_by_side
from hydrocost.discovery import module_names
from hydrocost.errors import InputError
from hydrocost.schemas.gate import checked
from hydrocost.schemas.registry import INPUTS
from hydrocost.settings import suggestion
from hydrocost.sources.admission import Admitted, admit, require_rows
from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.extract import Extract
from hydrocost.sources.folders import Source

LAYOUTS = "hydrocost.sources.layouts"
# One of DuckDB's row groups.
_PART_ROWS = 122_880
# A column of distinct values gives up its dictionary early.
_PARQUET: dict[str, Any] = {
    "dictionary_pagesize_limit": 1 << 17,
    "compression": None,
}


def _extracts(source: Source, spec: TableSpec) -> list[Extract]:
    layouts = module_names(LAYOUTS)
    if spec.layout not in layouts:
        raise InputError(
            f"{spec.file}: there is no layout {spec.layout!r}; {suggestion(spec.layout, layouts)}"
        )
    extracts: list[Extract] = importlib.import_module(f"{LAYOUTS}.{spec.layout}").read(source, spec)
    return extracts


def _summary(source: Source, admitted: Admitted) -> pd.DataFrame:
    described = source.descriptor.model_dump(
        include={"title", "citation", "licence", "url", "redistributable", "note"}
    )
    flags = admitted.ledgers["flags"]
    counts = {
        "rows_loaded": sum(map(len, admitted.tables.values())),
        "rows_refused": len(admitted.ledgers["quarantine"]),
        "rows_skipped": len(admitted.ledgers["skipped_rows"]),
        "rows_flagged": flags["source_ref"].nunique() if len(flags) else 0,
    }
    return pd.DataFrame([{"source_id": source.id, "origin": source.origin, **described, **counts}])


def admit_source(source: Source) -> Admitted:
    admitted = admit(
        source.id, [item for spec in source.descriptor.tables for item in _extracts(source, spec)]
    )
    require_rows(admitted)
    return admitted


def read_source(source: Source) -> dict[str, pd.DataFrame]:
    """The source's accepted rows and its ledgers by relation, all gated. Nothing is written."""
    try:
        checksums = source.verified_checksums()
        admitted = admit_source(source)
    except InputError as error:
        raise InputError(f"Source {source.id}: {error}") from error
    ledgers = admitted.ledgers | {
        "sources": _summary(source, admitted),
        "source_files": pd.DataFrame(
            {"source_id": source.id, "file_name": list(checksums), "sha256": list(checksums.values())}
        ),
    }
    return admitted.tables | {name: checked(ledger, INPUTS[name]) for name, ledger in ledgers.items()}


def _write_parts(rows: pd.DataFrame, folder: Path, name: str) -> None:
    """name.parquet, and for a large table name.0001.parquet and so on, which are written side by side."""
    table = pa.Table.from_pandas(rows, preserve_index=False, nthreads=1)
    # Their counts of empty cells let DuckDB skip whole files.
    numbers = [field.name for field in table.schema if pa.types.is_floating(field.type)]
    others = [name for name in table.column_names if name not in numbers]

    def write(part: int) -> None:
        file = folder / (f"{name}.{part:04}.parquet" if part else f"{name}.parquet")
        pq.write_table(
            table.slice(part * _PART_ROWS, _PART_ROWS),
            file,
            write_statistics=numbers,
            use_dictionary=others,
            **_PARQUET,
        )

    side_by_side(write, range(max(1, math.ceil(len(rows) / _PART_ROWS))), len(rows))


def write_tables(tables: dict[str, pd.DataFrame], folder: Path) -> None:
    """The folder appears whole or not at all."""
    draft = folder.with_name(f".{folder.name}.draft")
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(parents=True)
    for name, rows in tables.items():
        _write_parts(rows, draft, name)
    shutil.rmtree(folder, ignore_errors=True)
    draft.rename(folder)


def stage_source(source: Source, folder: Path) -> dict[str, pd.DataFrame]:
    # Were the old files left after a failure, a run of the later steps alone would publish them.
    shutil.rmtree(folder, ignore_errors=True)
    tables = read_source(source)
    write_tables(tables, folder)
    return tables
