"""The statuses that the replications are known to have."""

import csv
from pathlib import Path

import pandas as pd

# Every item that is not listed here is expected to reproduce.
KNOWN_DIFFERENCES = Path(__file__).with_name("known_differences.csv")
_ITEMS_NAMED = 5


def changed_statuses(replications: pd.DataFrame) -> str | None:
    """Say which rows have changed status, or give None."""
    with KNOWN_DIFFERENCES.open(encoding="utf-8", newline="") as file:
        listed = [(row["source_id"], row["item"]) for row in csv.DictReader(file)]
    # A publication whose costs the keeper has corrected is not replicated.
    replicated = set(replications["source_id"])
    known = {(source, item) for source, item in listed if source in replicated}
    rows = replications[["source_id", "item", "status"]].itertuples(index=False)
    statuses = {(source, item): status for source, item, status in rows}
    differing = {key for key, status in statuses.items() if status == "differs"}
    changed = [
        f"{' '.join(key)!r} has the status {statuses.get(key, 'missing')}"
        for key in sorted(known ^ differing)
    ]
    if not changed:
        return None
    more = f"; and {len(changed) - _ITEMS_NAMED} more" if len(changed) > _ITEMS_NAMED else ""
    return f"Replications have changed status: {'; '.join(changed[:_ITEMS_NAMED])}{more}."
