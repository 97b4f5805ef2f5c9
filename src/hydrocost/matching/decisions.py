"""The workspace's links.csv, in which a person forces or forbids links."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from hydrocost.errors import InputError
from hydrocost.settings import suggestion
from hydrocost.sources.editable_csv import EditableCsv

_COLUMNS = ("decision", "record_id", "other_record_id")
# The column in which `hydrocost review` dates a decision.
REVIEWED = "reviewed"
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
    # Whether `hydrocost review` recorded it, and so both records once existed.
    was_reviewed: bool = False

    @property
    def place(self) -> str:
        return f"{self.file}, row {self.row}"

    @property
    def record_ids(self) -> tuple[str, str]:
        return self.record_id, self.other_record_id


def open_links_file(path: Path) -> EditableCsv:
    return EditableCsv.read(path, _COLUMNS)


def read_decisions(path: Path) -> list[Decision]:
    return list_decisions(open_links_file(path))


def list_decisions(file: EditableCsv) -> list[Decision]:
    """Other columns and undecided rows are ignored, so a copy of match_review will do."""
    decisions = []
    for row, record in file.records.items():
        word, one, other = (record[name] for name in _COLUMNS)
        if not word or word.startswith("#"):
            continue
        place = f"{file.path}, row {row}"
        if word.lower() not in _IS_SAME:
            raise InputError(f"{place}, column decision: {word!r} is neither 'same' nor 'different'.")
        if not one or not other:
            raise InputError(f"{place}, column {_COLUMNS[2 if one else 1]}: it is empty. Name two records.")
        if one == other:
            raise InputError(f"{place}: both columns name {one!r}. Name two records.")
        is_same, was_reviewed = _IS_SAME[word.lower()], bool(record.get(REVIEWED))
        decisions.append(Decision(is_same, one, other, file.path, row, was_reviewed=was_reviewed))
    return decisions


def select_applicable(
    decisions: Sequence[Decision], record_ids: Collection[str], source_ids: Collection[str]
) -> list[Decision]:
    """Keep the decisions whose records exist. One about an absent source only draws a warning."""
    kept = []
    for decision in decisions:
        # Its ids were right when it was made, so it is stale and no slip. The refresh and `status` say so.
        if decision.was_reviewed and not all(record_id in record_ids for record_id in decision.record_ids):
            continue
        for column, record_id in zip(_COLUMNS[1:], decision.record_ids, strict=True):
            if record_id in record_ids:
                continue
            source_id, colon, _ = record_id.partition(":")
            fault = f"{decision.place}, column {column}: there is no record {record_id!r}"
            if source_id in source_ids or not colon:
                raise InputError(
                    f"{fault}. Copy a record_id from match_review or project_records, or delete the row. "
                    "An id changes when its source prints another name or capacity."
                )
            logging.getLogger("hydrocost.progress").warning(
                f"{fault}, so the row is not applied. The workspace has no source {source_id!r}; "
                f"{suggestion(source_id, sorted(source_ids))}"
            )
            break
        else:
            kept.append(decision)
    return kept
