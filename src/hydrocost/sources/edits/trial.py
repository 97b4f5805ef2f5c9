"""What a trial reading of a source has made of one cost."""

from typing import Any

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.sources.validation import ValidatedSource


def require_accepted(validated: ValidatedSource, observation_id: str) -> dict[str, Any]:
    """Give the cost's cells that have a value, or raise InputError with the gate's reason to refuse it."""
    if len(accepted := _select(validated.tables["observations"], observation_id)):
        return dict(accepted.iloc[0].dropna())
    refused = _select(validated.ledgers["quarantine"], observation_id)
    if refused.empty:
        why = validated.ledgers["skipped_rows"]["reason"].iloc[-1]
        raise InputError(f"Nothing is changed, as the row would be skipped: {why}")
    first = refused.iloc[0].dropna()
    value = f" {first['value']!r}" if first.get("value") else ""
    raise InputError(
        f"Nothing is changed, as the cost would be refused: {first['column_name']}{value} {first['reason']}"
    )


def describe_standing(validated: ValidatedSource, observation_id: str) -> list[str]:
    """Say what the keeper should know of an accepted cost: its flags, stale edits and refused parts."""
    flags, edits, parts = (
        _select(validated.ledgers[name], observation_id) for name in ("flags", "edits", "quarantine")
    )
    notices = [
        f"It is flagged{', and does not train' if flag['blocks_training'] else ''}: {flag['reason']}"
        for flag in flags.to_dict("records")
    ]
    notices += [
        f"The edit of its {edit['column_name']} is stale, and is not applied: {edit['stale_reason']}"
        for edit in edits.to_dict("records")
        if edit["state"] == "stale"
    ]
    if len(parts):
        first = parts.iloc[0]
        notices.append(
            f"{len(parts)} more of its rows are in quarantine: {first['column_name']} {first['reason']}"
        )
    return notices


def _select(rows: pd.DataFrame, observation_id: str) -> pd.DataFrame:
    return rows[rows.reindex(columns=["observation_id"])["observation_id"] == observation_id]
