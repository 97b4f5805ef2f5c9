"""What `hydrocost add` made of a file."""

from collections import Counter
from pathlib import Path
from typing import Any

import pandas as pd

from hydrocost.cli.output import show, show_json, show_table, tell
from hydrocost.sources.adding.trial import Trial
from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.folders import DESCRIPTOR_FILE

_SHOWN_ROWS, _SHOWN_FAULTS, _JSON_ROWS = 10, 20, 1000
_LONGEST_CELL = 60
_COSTS = "project_name country capacity_kw head_m flow_m3s turbine amount currency price_year scope basis"
_OUTCOMES = {
    "added": "Added as {name}. `hydrocost refresh` loads it. To change how it is read, edit {descriptor}",
    "replaced": "Replaced {name}; the earlier one is kept in {earlier}. `hydrocost refresh` loads it.",
    "unchanged": "Already added as {name}, and read in the same way: nothing has changed.",
    "dry_run": "Dry run: nothing was written.",
}


def _records(rows: pd.DataFrame, names: str, limit: int) -> list[dict[Any, Any]]:
    first = rows.head(limit).reindex(columns=names.split()).astype(object)
    return first.where(first.notna(), None).to_dict("records")


def show_understood(trial: Trial, outcome: str, folder: Path, earlier: Path | None, as_json: bool) -> None:
    refused, skipped, flags = (
        trial.admitted.ledgers[name] for name in ("quarantine", "skipped_rows", "flags")
    )
    flags = flags.drop_duplicates(["source_ref", "reason"]) if len(flags) else flags
    skips = Counter(skipped["reason"]) if len(skipped) else Counter()
    counts = {
        "rows_loaded": len(trial.costs),
        "rows_refused": len(refused),
        "rows_skipped": len(skipped),
        "rows_flagged": flags["source_ref"].nunique() if len(flags) else 0,
    }
    for notice in trial.notices:
        tell(f"Warning: {notice}")
    if as_json:
        show_json(
            {"source_id": folder.name, "outcome": outcome, "folder": folder, **counts}
            | {"tables": [table.model_dump(exclude_defaults=True) for table in trial.descriptor.tables]}
            | {"unread_headers": trial.plan.unread, "skipped": dict(skips), "warnings": trial.notices}
            | {"rows": _records(trial.costs, f"source_ref {_COSTS} price_year_basis", _JSON_ROWS)}
            | {"refused": _records(refused, "source_ref project_name column_name value reason", _JSON_ROWS)}
            | {"flags": _records(flags, "source_ref column_name reason blocks_training", _JSON_ROWS)}
        )
        return
    for table in trial.descriptor.tables:
        _show_layout(table)
    if trial.plan.unread:
        show(f"Not read: {', '.join(map(repr, trial.plan.unread))}. Map one with --column COLUMN=HEADER.\n")
    _show_costs(trial.costs)
    _show_lines("Refused", refused)
    _show_lines("Flagged", flags)
    _show_lines("Skipped", skipped[skipped["reason"] != "blank"] if len(skipped) else skipped)
    kinds = f" ({', '.join(f'{reason}: {count:,}' for reason, count in skips.items())})" if skips else ""
    loaded, quarantined, left_out, flagged = (f"{count:,}" for count in counts.values())
    show(
        f"Rows: {loaded} to load, {flagged} of them flagged; {quarantined} refused; {left_out} skipped{kinds}"
    )
    show(_OUTCOMES[outcome].format(name=folder.name, descriptor=folder / DESCRIPTOR_FILE, earlier=earlier))


def _show_layout(table: TableSpec) -> None:
    read = {"layout": table.layout} | table.read.model_dump(exclude_none=True)
    show(f"{table.file}: " + ", ".join(f"{key.replace('_', ' ')} {value!r}" for key, value in read.items()))
    lines = []
    for name, column in table.columns.items():
        settings = column.model_dump(exclude_defaults=True, exclude={"header"})
        lines.append([name, column.header, ", ".join(f"{key} = {value}" for key, value in settings.items())])
    if lines:
        show_table(["column", "header", "settings"], lines)
    show()


def _short(value: Any) -> Any:
    long = isinstance(value, str) and len(value) > _LONGEST_CELL
    return value[: _LONGEST_CELL - 3] + "..." if long else "" if value is None else value


def _show_costs(costs: pd.DataFrame) -> None:
    names = [name for name in _COSTS.split() if name in costs and costs[name].notna().any()]
    if names:
        rows = _records(costs, " ".join(names), _SHOWN_ROWS)
        show_table(names, [[_short(value) for value in row.values()] for row in rows])
        show(f"... and {len(costs) - len(rows):,} more\n" if len(costs) > len(rows) else "")


def _show_lines(heading: str, ledger: pd.DataFrame) -> None:
    if not len(ledger):
        return
    show(heading)
    for line in _records(ledger, "source_ref column_name value reason", _SHOWN_FAULTS):
        place = ", ".join(filter(None, [line["source_ref"], line["column_name"]]))
        value = "" if line["value"] is None else f"{_short(line['value'])!r} "
        reason = f"({line['reason']})" if heading == "Skipped" else line["reason"]
        show(f"  {place}: {value}{reason}")
    show(f"  ... and {len(ledger) - _SHOWN_FAULTS:,} more\n" if len(ledger) > _SHOWN_FAULTS else "")
