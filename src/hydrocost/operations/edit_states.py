"""How each of the keeper's edits stands in the current release."""

from collections.abc import Iterator
from typing import Any

from hydrocost.operations.match_review import list_stale_decisions
from hydrocost.sources.edits.edits_file import EXCLUSION_COLUMN, read_edits
from hydrocost.warehouse.connection import open_warehouse, read_published_edits
from hydrocost.workspace import WAREHOUSE, Workspace

# The columns that tell one edit from another.
_IDENTIFYING = ("observation_id", "column_name", "printed", "value", "reason")
COLUMNS = (*_IDENTIFYING, "state", "stale_reason", "project_name")


def list_edit_states(workspace: Workspace) -> list[dict[str, Any]]:
    """Give the rows of edits.csv, each `applied`, `stale`, or `pending` if no refresh has seen it."""
    edits, published = read_edits(workspace), {}
    if edits and workspace.locate_published(WAREHOUSE).exists():
        with open_warehouse(workspace) as connection:
            published = {_identify(row): row for row in read_published_edits(connection)}
    listed = []
    for edit in edits:
        row = {name: text or None for name, text in vars(edit).items()} | {"state": "pending"}
        row |= published.get(_identify(row), {})
        listed.append({name: row.get(name) for name in COLUMNS})
    return listed


def _identify(row: dict[str, Any]) -> tuple[str | None, ...]:
    return tuple(row[name] for name in _IDENTIFYING)


def describe_stale_edits(workspace: Workspace) -> Iterator[tuple[str, str]]:
    """Give the id in each stale edit or decision on a match, and what the keeper can do about it."""
    for edit in list_edit_states(workspace):
        if edit["state"] == "stale":
            cost, column = edit["observation_id"], edit["column_name"]
            what = "Its exclusion" if column == EXCLUSION_COLUMN else f"The edit of its {column}"
            yield (
                cost,
                f"{what} is stale and not applied, as {edit['stale_reason']}. "
                "Make it again, or delete its row of edits.csv. "
                f"`hydrocost edits --undo {cost}` takes back all edits of this cost.",
            )
    for decision, record_id in list_stale_decisions(workspace):
        yield (
            record_id,
            f"The decision on {' and '.join(decision.record_ids)} is stale and not applied, "
            "as this record is gone. "
            f"Take it back with `hydrocost review --undo {' '.join(decision.record_ids)}`.",
        )
