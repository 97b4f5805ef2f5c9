"""Takes one source from its folder to gated Parquet files."""

import importlib
import logging
from pathlib import Path

import pandas as pd

from hydrocost.discovery import module_names
from hydrocost.errors import InputError
from hydrocost.files import remove_folder
from hydrocost.schemas.gate import validate_rows
from hydrocost.schemas.registry import INPUTS
from hydrocost.settings import suggestion
from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.extract import Extract
from hydrocost.sources.folders import Source, hides_bundled_source
from hydrocost.sources.policy import tabulate_policy
from hydrocost.sources.policy_checks import check_policy
from hydrocost.sources.validation import ValidatedSource, require_rows, validate_extracts

LAYOUTS = "hydrocost.sources.layouts"
# DuckDB gives each row group to one thread.
_ROW_GROUP_ROWS = 122_880


def _read_extracts(source: Source, spec: TableSpec) -> list[Extract]:
    layouts = module_names(LAYOUTS)
    if spec.layout not in layouts:
        raise InputError(
            f"{spec.file}: there is no layout {spec.layout!r}; {suggestion(spec.layout, layouts)}"
        )
    extracts: list[Extract] = importlib.import_module(f"{LAYOUTS}.{spec.layout}").read(source, spec)
    return extracts


def _summarise_source(source: Source, validated: ValidatedSource) -> pd.DataFrame:
    described = source.descriptor.model_dump(
        include={"title", "citation", "licence", "url", "redistributable", "note"}
    )
    flags = validated.ledgers["flags"]
    counts = {
        "rows_loaded": sum(map(len, validated.tables.values())),
        "rows_refused": len(validated.ledgers["quarantine"]),
        "rows_skipped": len(validated.ledgers["skipped_rows"]),
        "rows_flagged": flags["source_ref"].nunique() if len(flags) else 0,
    }
    policy = tabulate_policy(source.id, source.origin, source.descriptor)
    return pd.DataFrame([{"source_id": source.id, "origin": source.origin, **described, **counts, **policy}])


def validate_source(source: Source) -> ValidatedSource:
    validated = validate_extracts(
        source.id, [item for spec in source.descriptor.tables for item in _read_extracts(source, spec)]
    )
    require_rows(validated)
    check_policy(source, validated.tables)
    return validated


def read_source(source: Source) -> dict[str, pd.DataFrame]:
    """Read and validate a source, giving its accepted rows and ledgers by relation. Nothing is written."""
    try:
        checksums = source.verified_checksums()
        validated = validate_source(source)
    except InputError as error:
        raise InputError(f"Source {source.id}: {error}") from error
    ledgers = validated.ledgers | {
        "sources": _summarise_source(source, validated),
        "source_files": pd.DataFrame(
            {"source_id": source.id, "file_name": list(checksums), "sha256": list(checksums.values())}
        ),
    }
    return validated.tables | {name: validate_rows(ledger, INPUTS[name]) for name, ledger in ledgers.items()}


def write_tables(tables: dict[str, pd.DataFrame], folder: Path) -> None:
    """Write a Parquet file for each table. The folder appears whole or not at all."""
    draft = folder.with_name(f".{folder.name}.draft")
    remove_folder(draft)
    draft.mkdir(parents=True)
    for name, rows in tables.items():
        rows.to_parquet(
            draft / f"{name}.parquet",
            index=False,
            compression=None,
            row_group_size=_ROW_GROUP_ROWS,
            # DuckDB skips row groups by these. Those of text would double the time to write.
            write_statistics=[*rows.select_dtypes("float")],
            dictionary_pagesize_limit=1 << 17,
        )
    remove_folder(folder)
    draft.rename(folder)


def stage_source(source: Source, folder: Path) -> dict[str, pd.DataFrame]:
    """Read and validate a source, and write its tables to the folder."""
    # Were the old files left after a failure, a run of the later steps alone would publish them.
    remove_folder(folder)
    tables = read_source(source)
    if hides_bundled_source(source):
        logging.getLogger("hydrocost.progress").warning(
            f"Your source {source.id} is loaded in place of the bundled one of that name. "
            f"To have both, rename {source.folder}; its rows' ids then change."
        )
    write_tables(tables, folder)
    return tables
