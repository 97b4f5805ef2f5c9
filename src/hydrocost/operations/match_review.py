"""Lists the doubtful matches, and records the keeper's decisions on them in links.csv."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from hydrocost.errors import InputError
from hydrocost.matching.decisions import REVIEWED, Decision, list_decisions, open_links_file, read_decisions
from hydrocost.sources.editable_csv import EditableCsv, editing
from hydrocost.warehouse.connection import Connection, open_warehouse, records
from hydrocost.workspace import Workspace

if TYPE_CHECKING:
    import pandas as pd


def list_doubtful_pairs(workspace: Workspace) -> "pd.DataFrame":
    """Give the rows of match_review that links.csv does not decide."""
    decided = {frozenset(decision.record_ids) for decision in read_decisions(workspace.links_file)}
    with open_warehouse(workspace) as connection:
        pairs: pd.DataFrame = connection.sql("SELECT * EXCLUDE (decision) FROM match_review").df()
    ids = zip(pairs["record_id"], pairs["other_record_id"], strict=True)
    settled = [place for place, pair in enumerate(ids) if frozenset(pair) in decided]
    return pairs.drop(index=settled).reset_index(drop=True)


def record_decision(workspace: Workspace, decision: str, ids: Sequence[str]) -> None:
    """Record that two records are the `same` plant or `different` ones, in place of any earlier decision."""
    with open_warehouse(workspace) as connection:
        one, other = (_find_record(connection, wanted) for wanted in ids)
    if one["record_id"] == other["record_id"]:
        raise InputError(f"Both ids name the record {one['record_id']}. Name two records.")
    with editing(workspace):
        file = open_links_file(workspace.links_file)
        _remove_pair(file, [one["record_id"], other["record_id"]])
        file.append(
            {
                "decision": decision,
                "record_id": one["record_id"],
                "other_record_id": other["record_id"],
                "project_name": one["project_name"],
                "other_project_name": other["project_name"],
                REVIEWED: datetime.now(UTC).date().isoformat(),
            }
        )
        _require_consistent(list_decisions(file))
        file.save()


def remove_decision(workspace: Workspace, ids: Sequence[str]) -> None:
    with open_warehouse(workspace) as connection:
        # An id that names no record now is what a stale decision holds.
        record_ids = [
            (_search_record(connection, wanted) or {"record_id": wanted})["record_id"] for wanted in ids
        ]
    with editing(workspace):
        file = open_links_file(workspace.links_file)
        if not _remove_pair(file, record_ids):
            raise InputError(f"{file.path} has no decision on {' and '.join(ids)}")
        file.save()


def list_stale_decisions(workspace: Workspace) -> list[tuple[Decision, str]]:
    """Give each decision of `review` that names a record which the release lacks, with that record."""
    decisions = [decision for decision in read_decisions(workspace.links_file) if decision.was_reviewed]
    named = [record_id for decision in decisions for record_id in decision.record_ids]
    if not named:
        return []
    with open_warehouse(workspace) as connection:
        found = records(connection, "SELECT record_id FROM project_records WHERE record_id IN ?", named)
    gone = set(named) - {row["record_id"] for row in found}
    return [(decision, min(lost)) for decision in decisions if (lost := gone & {*decision.record_ids})]


def _search_record(connection: Connection, wanted: str) -> dict[str, str] | None:
    """Find a record by its own id, or by that of one of its costs."""
    found = records(
        connection,
        """SELECT record_id, coalesce(project_name, '') AS project_name FROM project_records
        WHERE record_id = coalesce((SELECT record_id FROM costs WHERE observation_id = $1), $1)""",
        wanted,
    )
    return next(iter(found), None)


def _find_record(connection: Connection, wanted: str) -> dict[str, str]:
    if found := _search_record(connection, wanted):
        return found
    raise InputError(
        f"No record has the id {wanted!r}. Copy one from `hydrocost review`, project_records or costs. "
        "A plant that was just added has its record after the next refresh."
    )


def _remove_pair(file: EditableCsv, record_ids: Sequence[str]) -> bool:
    return bool(file.remove(lambda row: {row["record_id"], row["other_record_id"]} == {*record_ids}))


def _require_consistent(decisions: Sequence[Decision]) -> None:
    """Refuse now the contradiction that would stop the next refresh."""
    plants: dict[str, set[str]] = {}
    for decision in decisions:
        if decision.same:
            plant = set().union(*(plants.get(record_id, {record_id}) for record_id in decision.record_ids))
            plants |= dict.fromkeys(plant, plant)
    for decision in decisions:
        one, other = decision.record_ids
        if not decision.same and other in plants.get(one, ()):
            raise InputError(
                f"Nothing is changed, as {one} and {other} would be both different and, through other "
                f"records, the same. Take back a decision of {decision.file} with `hydrocost review --undo`."
            )
