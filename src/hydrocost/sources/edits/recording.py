"""Records an edit in edits.csv, once a trial reading of its source has shown that it holds."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from typing import Any

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.settings import suggestion
from hydrocost.sources.editable_csv import editing
from hydrocost.sources.edits.applying import describe_cells, describe_costs, find_rows
from hydrocost.sources.edits.edits_file import (
    EXCLUSION_COLUMN,
    EXCLUSION_VALUE,
    Edit,
    list_edits,
    open_edits_file,
    require_editable,
    select_edits,
)
from hydrocost.sources.edits.trial import describe_standing, require_accepted
from hydrocost.sources.edits.values import parse_values, require_real_currency, write_values
from hydrocost.sources.extract import Extract
from hydrocost.sources.folders import find_sources
from hydrocost.sources.identity import have_twins
from hydrocost.sources.row_path import Declared, check_rows, read_rows
from hydrocost.sources.validation import require_rows
from hydrocost.workspace import Workspace


@dataclass(frozen=True)
class Recorded:
    edits: list[Edit]
    warnings: list[str]
    # The corrected cost's cells that have a value.
    cost: dict[str, Any]


@dataclass(frozen=True)
class _PrintedCost:
    """One cost as its source gives it now, before any edit."""

    observation_id: str
    extract: Extract
    label: int
    # All of the source's rows, since a cost is judged among its peers.
    declared: Declared

    def get(self, column: str) -> str:
        return str(describe_cells(self.extract, column, [self.label])["read_as"].iloc[0])

    def make_edit(self, column: str, value: str, reason: str) -> Edit:
        printed, read_as = describe_cells(self.extract, column, [self.label]).iloc[0]
        (has_twins,) = have_twins(pd.Series([self.observation_id]), [rows for _, rows in self.declared])
        return Edit(
            self.observation_id,
            column,
            printed,
            value,
            reason,
            read_as,
            cost=describe_costs(self.extract, [self.label]).iloc[0],
            had_twins="yes" if has_twins else "",
            project_name=self.get("project_name"),
            date=datetime.now(UTC).date().isoformat(),
        )


def record_corrections(
    workspace: Workspace, observation_id: str, texts: Mapping[str, str], reason: str
) -> Recorded:
    """Correct some columns of a cost. An earlier edit of the same column is replaced."""
    for column in texts:
        require_editable(column)
    cost = _find_cost(workspace, observation_id)
    with editing(workspace):
        file = open_edits_file(workspace)
        file.remove(lambda row: row["observation_id"] == observation_id and row["column_name"] in texts)
        earlier = select_edits(list_edits(file), observation_id.partition(":")[0])
        values = _read_values(cost, texts, earlier)
        edits = [cost.make_edit(column, value, reason) for column, value in values.items()]

        validated = check_rows(edits[0].source_id, cost.declared, [*earlier, *edits])
        corrected = require_accepted(validated, observation_id)
        require_rows(validated)
        for edit in edits:
            file.append(asdict(edit))
        file.save()
    return Recorded(edits, describe_standing(validated, observation_id), corrected)


def record_exclusion(workspace: Workspace, observation_id: str, reason: str) -> Edit:
    cost = _find_cost(workspace, observation_id)
    edit = cost.make_edit(EXCLUSION_COLUMN, EXCLUSION_VALUE, reason)
    with editing(workspace):
        file = open_edits_file(workspace)
        file.remove(
            lambda row: (row["observation_id"], row["column_name"]) == (observation_id, EXCLUSION_COLUMN)
        )
        file.append(asdict(edit))
        file.save()
    return edit


def remove_edits(workspace: Workspace, observation_id: str) -> list[dict[str, str]]:
    """Take a cost's rows out of edits.csv, and give them. Its source is not needed, as it may be gone."""
    if not workspace.edits_file.exists():
        return []
    with editing(workspace):
        file = open_edits_file(workspace)
        removed = file.remove(lambda row: row["observation_id"] == observation_id)
        if removed:
            file.save()
    return removed


def _find_cost(workspace: Workspace, observation_id: str) -> _PrintedCost:
    sources = {source.id: source for source in find_sources(workspace)}
    source_id, colon, _ = observation_id.partition(":")
    unknown = f"No cost has the id {observation_id!r}"
    if colon and source_id not in sources:
        raise InputError(f"{unknown}, as there is no source {source_id!r}; {suggestion(source_id, sources)}")
    try:
        declared = read_rows(sources[source_id]) if colon else []
    except InputError as error:
        raise InputError(f"Source {source_id}: {error}") from error
    for _, extract in declared:
        if len(labels := find_rows(extract, pd.Series([observation_id]))):
            return _PrintedCost(observation_id, extract, labels.iloc[0], declared)
    raise InputError(
        f"{unknown}. Copy one from costs or quarantine, or find it with `hydrocost explain NAME`."
    )


def _read_values(cost: _PrintedCost, texts: Mapping[str, str], earlier: list[Edit]) -> dict[str, str]:
    """Read the keeper's texts, such as "12 MW", into the values that are stored, such as "12000"."""
    current = {
        column: cost.get(column) for column in ("country", "currency", "second_currency", "price_year")
    }
    current |= {
        edit.column_name: edit.value for edit in earlier if edit.observation_id == cost.observation_id
    }
    values: dict[str, str] = {}
    # A year or a currency is read by its country, and an amount is checked against both.
    for column in sorted(texts, key=lambda name: (name != "country", name not in ("currency", "price_year"))):
        given = f"{column}={texts[column]}"
        parsed = parse_values(column, pd.Series([texts[column]]), current["country"] or None)
        found = parsed.iloc[0].dropna()
        if "error" in found:
            raise InputError(f"{given}: {texts[column]!r} {found['error']}")
        if column.endswith("currency") and "value" in found:
            require_real_currency(found["value"])
        if found.get("per_kw"):
            raise InputError(f"{given}: give the whole amount, and not one per kW")
        currency = "second_currency" if column == "second_amount" else "currency"
        for other, named in ((currency, found.get("currency")), ("price_year", found.get("price_year"))):
            if named is not None and str(named) != current[other]:
                raise InputError(f"{given}: the cost has another {other}. To change it, add {other}={named}")
        current[column] = values[column] = write_values(parsed["value"]).iloc[0]
    return {column: values[column] for column in texts}
