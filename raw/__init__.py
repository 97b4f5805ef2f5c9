"""The packaged sources: one folder each, with a source.toml."""

import csv
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent


@cache
def read_descriptors() -> dict[str, dict[str, Any]]:
    """Read each packaged source.toml, by source id. They are not validated, so quick commands can call it."""
    return {
        file.parent.name: tomllib.loads(file.read_text(encoding="utf-8"))
        for file in sorted(FOLDER.glob("*/source.toml"))
    }


def find_tables(relation: str) -> dict[str, dict[str, Any]]:
    """Find the bundled sources that fill a relation, each with its entry of [[tables]] for it."""
    return {
        source_id: table
        for source_id, descriptor in read_descriptors().items()
        for table in descriptor["tables"]
        if table.get("relation") == relation and (FOLDER / source_id / table["file"]).is_file()
    }


def read_rows(source_id: str, file_name: str) -> list[dict[str, str]]:
    """Read a bundled CSV file as it is printed, for the commands that need no warehouse."""
    with (FOLDER / source_id / file_name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
