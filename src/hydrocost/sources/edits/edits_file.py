"""The workspace's edits.csv: a row for each value that the keeper corrected, and each cost she excluded."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, fields

from hydrocost.errors import InputError
from hydrocost.schemas.catalogue.provenance import SOURCE_ID_PATTERN
from hydrocost.schemas.registry import INPUTS, RELATIONS
from hydrocost.settings import suggestion
from hydrocost.sources.descriptor import ASSIGNED_COLUMNS
from hydrocost.sources.editable_csv import EditableCsv
from hydrocost.workspace import Workspace

# An exclusion is written as a correction of this column to this value.
EXCLUSION_COLUMN, EXCLUSION_VALUE = "trainable", "false"
_REQUIRED = ("observation_id", "column_name", "printed", "value", "reason")
_WORKED_OUT = (*ASSIGNED_COLUMNS, "amount_per_kw")
EDITABLE_COLUMNS = tuple(
    name
    for name in INPUTS["observations"].names
    if name in RELATIONS["costs"].names and name not in _WORKED_OUT and not name.endswith("_as_printed")
)


@dataclass(frozen=True)
class Edit:
    """One row of the file. An empty text stands for an empty cell."""

    observation_id: str
    column_name: str
    # What the source printed when the edit was made.
    printed: str
    value: str
    reason: str
    # What that was read as, by which an edition that prints 12.50 for 12.5 is known to be unchanged.
    read_as: str = ""
    # The row's amount and price year as read, and "yes" if other rows had the same name and capacity.
    # They show when a new edition has passed the id to one of those twins.
    cost: str = ""
    had_twins: str = ""
    # These two are only for the person who reads the file, and so count as no change.
    project_name: str = field(default="", repr=False)
    date: str = field(default="", repr=False)

    @property
    def source_id(self) -> str:
        return self.observation_id.partition(":")[0]

    @property
    def is_exclusion(self) -> bool:
        return self.column_name == EXCLUSION_COLUMN


def open_edits_file(workspace: Workspace) -> EditableCsv:
    return EditableCsv.read(workspace.edits_file, _REQUIRED)


def read_edits(workspace: Workspace) -> list[Edit]:
    return list_edits(open_edits_file(workspace))


def select_edits(edits: Iterable[Edit], source_id: str) -> list[Edit]:
    return [edit for edit in edits if edit.source_id == source_id]


def list_edits(file: EditableCsv) -> list[Edit]:
    """Give the file's edits. A row that makes no sense is an error, so that no edit is lost unseen."""
    edits: dict[tuple[str, str], Edit] = {}
    for row, record in file.records.items():
        edit = Edit(**{item.name: record.get(item.name, "") for item in fields(Edit)})
        try:
            _check(edit)
            if (edit.observation_id, edit.column_name) in edits:
                raise InputError(f"an earlier row edits the {edit.column_name} of this cost too. Delete one")
        except InputError as error:
            raise InputError(f"{file.path}, row {row}: {error}") from None
        edits[edit.observation_id, edit.column_name] = edit
    return list(edits.values())


def require_editable(column: str) -> None:
    if column in EDITABLE_COLUMNS:
        return
    if column == EXCLUSION_COLUMN:
        raise InputError("trainable follows from the flags. To keep a cost from training, exclude it")
    if column in RELATIONS["costs"].names:
        raise InputError(
            f"{column} is a record of the source or is worked out, and cannot be corrected. "
            f"These can: {', '.join(EDITABLE_COLUMNS)}"
        )
    raise InputError(f"costs has no column {column!r}; {suggestion(column, EDITABLE_COLUMNS)}")


def _check(edit: Edit) -> None:
    if not re.fullmatch(f"{SOURCE_ID_PATTERN}:.+", edit.observation_id):
        raise InputError(f"{edit.observation_id!r} is not an observation_id, which starts with its source")
    if not edit.reason:
        raise InputError("the reason is missing")
    if not edit.is_exclusion:
        require_editable(edit.column_name)
    elif edit.value.lower() != EXCLUSION_VALUE:
        raise InputError(f"{EXCLUSION_COLUMN} can only be set to {EXCLUSION_VALUE}")
