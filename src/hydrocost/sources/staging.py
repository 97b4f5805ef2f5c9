"""Takes one source from its folder to gated tables."""

import logging
from collections.abc import Sequence

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.schemas.gate import validate_rows
from hydrocost.schemas.registry import INPUTS
from hydrocost.sources.edits.edits_file import Edit
from hydrocost.sources.folders import Source, hides_bundled_source
from hydrocost.sources.plant_records import add_plant_records
from hydrocost.sources.policy import tabulate_policy
from hydrocost.sources.policy_checks import check_policy
from hydrocost.sources.row_path import check_rows, read_rows
from hydrocost.sources.validation import ValidatedSource, require_rows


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
    costs = validated.tables.get("observations")
    described["edition_year"] = None if costs is None else costs["price_year"].max()
    described["is_current_edition"] = validated.is_current_edition
    policy = tabulate_policy(source.id, source.origin, source.descriptor)
    return pd.DataFrame([{"source_id": source.id, "origin": source.origin, **described, **counts, **policy}])


def validate_source(source: Source, edits: Sequence[Edit] = ()) -> ValidatedSource:
    validated = check_rows(source.id, read_rows(source), edits)
    require_rows(validated)
    check_policy(source, validated.tables)
    return validated


def read_source(source: Source, edits: Sequence[Edit] = ()) -> dict[str, pd.DataFrame]:
    """Read and validate a source, giving its accepted rows and ledgers by relation. Nothing is written."""
    try:
        checksums = source.verified_checksums()
        validated = validate_source(source, edits)
    except InputError as error:
        raise InputError(f"Source {source.id}: {error}") from error
    if hides_bundled_source(source):
        logging.getLogger("hydrocost.progress").warning(
            f"Your source {source.id} is loaded in place of the bundled one of that name. "
            f"To have both, rename {source.folder}; its rows' ids then change."
        )
    ledgers = validated.ledgers | {
        "sources": _summarise_source(source, validated),
        "source_files": pd.DataFrame(
            {"source_id": source.id, "file_name": list(checksums), "sha256": list(checksums.values())}
        ),
    }
    gated = {name: validate_rows(ledger, INPUTS[name]) for name, ledger in ledgers.items()}
    return add_plant_records(validated.tables) | gated
