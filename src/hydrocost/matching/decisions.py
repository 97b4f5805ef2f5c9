"""The workspace's links.csv, in which a person forces or forbids links."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from hydrocost.errors import InputError
from hydrocost.reading.tables import read_sheets
from hydrocost.settings import suggestion

_COLUMNS = ("decision", "record_id", "other_record_id")
_IS_SAME = {"same": True, "force": True, "different": False, "forbid": False}


@dataclass(frozen=True)
class Decision:
    same: bool
    record_id: str
    other_record_id: str
    file: Path
    row: int
    # From a key that two sources share, and not from a person.
    by_key: bool = False

    @property
    def place(self) -> str:
        return f"{self.file}, row {self.row}"

    @property
    def record_ids(self) -> tuple[str, str]:
        return self.record_id, self.other_record_id


def read_decisions(path: Path) -> list[Decision]:
    """Read links.csv. Other columns and undecided rows are ignored, so a copy of match_review will do."""
    if not path.exists() or (path.is_file() and not path.read_bytes().strip()):
        return []
    sheet: list[list[str]] = next(iter(read_sheets(path).values()), [])
    rows = [(row, cells) for row, cells in enumerate(sheet, 1) if any(cells)]
    if not rows:
        return []
    header = [cell.lower() for cell in rows[0][1]]
    if absent := [name for name in _COLUMNS if name not in header]:
        raise InputError(
            f"{path}, row {rows[0][0]}: the header has no column {absent[0]}. It needs {','.join(_COLUMNS)}."
        )
    decisions = []
    for row, cells in rows[1:]:
        word, one, other = (cells[header.index(name)] for name in _COLUMNS)
        if not word or word.startswith("#"):
            continue
        place = f"{path}, row {row}"
        if word.lower() not in _IS_SAME:
            raise InputError(f"{place}, column decision: {word!r} is neither 'same' nor 'different'.")
        if not one or not other:
            raise InputError(f"{place}, column {_COLUMNS[2 if one else 1]}: it is empty. Name two records.")
        if one == other:
            raise InputError(f"{place}: both columns name {one!r}. Name two records.")
        decisions.append(Decision(_IS_SAME[word.lower()], one, other, path, row))
    return decisions


def select_applicable(
    decisions: Sequence[Decision], record_ids: Collection[str], source_ids: Collection[str]
) -> list[Decision]:
    """Keep the decisions whose records exist. One about an absent source only draws a warning."""
    kept = []
    for decision in decisions:
        for column, record_id in zip(_COLUMNS[1:], decision.record_ids, strict=True):
            if record_id in record_ids:
                continue
            source_id, colon, _ = record_id.partition(":")
            fault = f"{decision.place}, column {column}: there is no record {record_id!r}"
            if source_id in source_ids or not colon:
                raise InputError(
                    f"{fault}. Copy a record_id from match_review or project_records, or delete the row. "
                    "An id changes when its row's name or capacity is edited."
                )
            logging.getLogger("hydrocost.progress").warning(
                f"{fault}, so the row is not applied. The workspace has no source {source_id!r}; "
                f"{suggestion(source_id, sorted(source_ids))}"
            )
            break
        else:
            kept.append(decision)
    return kept
