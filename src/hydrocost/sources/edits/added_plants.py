"""The costs that `add-plant` takes one at a time. They are an ordinary source of the workspace."""

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.sources.adding import storage
from hydrocost.sources.editable_csv import EditableCsv, editing
from hydrocost.sources.edits.trial import describe_standing, require_accepted
from hydrocost.sources.folders import DESCRIPTOR_FILE, Source
from hydrocost.sources.publisher_table import slug
from hydrocost.sources.row_path import check_rows, read_rows
from hydrocost.workspace import Workspace

SOURCE_ID = "added_plants"
_FILE = "added_plants.csv"
_DESCRIPTOR = f"""\
title = "Costs added one at a time"
note = "Entered with `hydrocost add-plant`. A row's url says where its figures were read."

[[tables]]
file = "{_FILE}"
screen = true
"""


@dataclass(frozen=True)
class AddedPlant:
    observation_id: str
    # False if the very same cost was there already.
    is_new: bool
    warnings: list[str]


def added_plants_file(workspace: Workspace) -> Path:
    return workspace.raw / SOURCE_ID / _FILE


def add_plant_row(workspace: Workspace, cells: Mapping[str, str]) -> AddedPlant:
    """Add a row, given by the columns of `costs`, if a trial reading accepts it."""
    path = added_plants_file(workspace)
    with editing(workspace), tempfile.TemporaryDirectory(prefix=".adding-", dir=workspace.raw) as scratch:
        if path.parent.exists() and not path.exists():
            raise InputError(f"Rename {path.parent}: add-plant keeps its costs in a source of that name")
        file = EditableCsv.read(path, ["key"])
        # 12 MW and 12000 kW are the same capacity.
        values = {column: text for column, text in cells.items() if not column.endswith("_as_printed")}
        for record in file.records.values():
            if values.items() <= record.items():
                return AddedPlant(f"{SOURCE_ID}:{record['key']}", False, [])
        key = _choose_key(cells, {record["key"] for record in file.records.values()})
        file.append({"key": key, **cells})

        draft = Source(SOURCE_ID, Path(scratch) / SOURCE_ID, "workspace")
        draft.folder.mkdir()
        draft.path(DESCRIPTOR_FILE).write_text(_DESCRIPTOR, encoding="utf-8")
        draft.path(_FILE).write_text(file.to_text(), encoding="utf-8")
        observation_id = f"{SOURCE_ID}:{key}"
        validated = check_rows(SOURCE_ID, read_rows(draft))
        require_accepted(validated, observation_id)
        if path.exists():
            file.save()
        else:
            draft.folder.rename(path.parent)
    return AddedPlant(observation_id, True, describe_standing(validated, observation_id))


def remove_plant_row(workspace: Workspace, observation_id: str) -> list[dict[str, str]]:
    """Take an added cost out again, and give its row."""
    path = added_plants_file(workspace)
    if not path.exists():
        return []
    with editing(workspace):
        file = EditableCsv.read(path, ["key"])
        removed = file.remove(lambda row: f"{SOURCE_ID}:{row['key']}" == observation_id)
        if removed and file.rows:
            file.save()
        elif removed:
            # A source with no rows would fail the refresh.
            storage.remove(workspace, SOURCE_ID)
    return removed


def _choose_key(cells: Mapping[str, str], taken: set[str]) -> str:
    (stem,) = slug(pd.Series([f"{cells['project_name']} {cells['price_year']}"]))
    keys = (stem if turn == 1 else f"{stem}-{turn}" for turn in count(1))
    return next(key for key in keys if key not in taken)
