"""The keeper's edits: corrections, exclusions, added plants and decisions on matches."""

from collections.abc import Mapping, Sequence, Sized
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from hydrocost.display import Displayable, Overview
from hydrocost.errors import InputError
from hydrocost.money.tables import MissingFigureError
from hydrocost.operations import edit_states, match_review
from hydrocost.reading.arguments import WorkspaceLike, to_number, to_text, to_workspace, to_year
from hydrocost.reading.values import (
    read_basis,
    read_country,
    read_currency,
    read_length_m,
    read_power_kw,
    read_scope,
)
from hydrocost.sources.edits import added_plants, recording
from hydrocost.sources.edits.edits_file import Edit
from hydrocost.sources.edits.values import require_real_currency
from hydrocost.text import printable
from hydrocost.warehouse.connection import money_tables
from hydrocost.workspace import Workspace

Value = str | float | None


@dataclass(frozen=True, repr=False)
class EditResult(Displayable):
    """What was recorded about the cost `observation_id`, and in which `file`. A refresh publishes it."""

    observation_id: str
    summary: str
    # Column -> the text that was recorded.
    values: dict[str, str]
    file: Path
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """Gives what the command prints with `--json`."""
        return asdict(self)

    def overview(self) -> Overview:
        return Overview(self.summary, list(self.values.items()), self.warnings)


def correct(
    observation_id: str,
    values: Mapping[str, Value] | Sequence[str] | str = (),
    *,
    reason: str,
    workspace: WorkspaceLike = None,
    **columns: Value,
) -> EditResult:
    """Correct one cost of any source. The correction outlasts the source's later editions.

    Args:
        observation_id: The cost's id, from `costs` or `quarantine`.
        values: The right values by column of `costs`, as {"capacity_kw": "12 MW"} or ["amount=5 million"].
            None or an empty text takes a value out.
        reason: Why, and where the right values were read.
        workspace: The workspace's folder. Default: HYDROCOST_WORKSPACE, else ./workspace.
        columns: More values, as keywords.

    Example:
        >>> (cost,) = hydrocost.query("SELECT min(observation_id) FROM costs WHERE country = 'BRA'").iloc[0]
        >>> hydrocost.correct(cost, head_m="100 ft", reason="An example.").values
        {'head_m': '30.48'}
        >>> hydrocost.edits(undo=cost).empty
        True
    """
    home, texts = to_workspace(workspace), _read_assignments(values, columns)
    observation_id, reason = to_text("id", observation_id), _read_line("reason", reason)
    recorded = recording.record_corrections(home, observation_id, texts, reason)
    changes = ", and ".join(f"in {edit.column_name}, printed as {edit.printed!r}" for edit in recorded.edits)
    warnings = recorded.warnings
    if texts.keys() & {"currency", "price_year"}:
        warnings = [*warnings, *_explain_unconverted(home, recorded.cost)]
    return EditResult(
        observation_id,
        f"Corrected {_name_cost(recorded.edits[0])} {changes}.",
        {edit.column_name: edit.value for edit in recorded.edits},
        home.edits_file,
        warnings,
    )


def exclude(observation_id: str, *, reason: str, workspace: WorkspaceLike = None) -> EditResult:
    """Keep one cost from training and scoring. It stays in `costs`, with the reason among its flags.

    Args:
        observation_id: The cost's id, from `costs`.
        reason: Why it is not the cost of one new hydro plant.
        workspace: The workspace's folder. Default: HYDROCOST_WORKSPACE, else ./workspace.

    Example:
        >>> (cost,) = hydrocost.query("SELECT min(observation_id) FROM costs WHERE country = 'BRA'").iloc[0]
        >>> hydrocost.exclude(cost, reason="An example.").values
        {'trainable': 'false'}
        >>> hydrocost.edits(undo=cost).empty
        True
    """
    home = to_workspace(workspace)
    edit = recording.record_exclusion(home, to_text("id", observation_id), _read_line("reason", reason))
    values = {edit.column_name: edit.value}
    return EditResult(edit.observation_id, f"Excluded {_name_cost(edit)}.", values, home.edits_file, [])


def edits(*, undo: str | None = None, workspace: WorkspaceLike = None) -> pd.DataFrame:
    """List the corrections and exclusions. Their `state` is applied, stale, or pending until a refresh.

    Args:
        undo: First take back all edits of the cost with this id. An added plant that has none is taken out.
        workspace: The workspace's folder. Default: HYDROCOST_WORKSPACE, else ./workspace.

    Example:
        >>> hydrocost.edits()[["observation_id", "state"]].empty
        True
    """
    home = to_workspace(workspace)
    if undo is not None:
        undo_edits(to_text("id", undo), home)
    return pd.DataFrame(edit_states.list_edit_states(home), columns=edit_states.COLUMNS, dtype="str")


def undo_edits(observation_id: str, home: Workspace) -> EditResult:
    if removed := recording.remove_edits(home, observation_id):
        values = {row["column_name"]: row["value"] for row in removed}
        return EditResult(
            observation_id, f"Took back the edits of {observation_id}.", values, home.edits_file, []
        )
    if removed := added_plants.remove_plant_row(home, observation_id):
        file = added_plants.added_plants_file(home)
        return EditResult(observation_id, f"Took out the added plant {observation_id}.", removed[0], file, [])
    raise InputError(
        f"{observation_id!r} has no edit, and is no added plant. `hydrocost edits` lists the edits."
    )


def add_plant(
    name: str,
    *,
    capacity: float | str,
    cost: float | str,
    currency: str,
    year: int | str,
    country: str,
    scope: str = "whole_project",
    basis: str = "estimate",
    head: float | str | None = None,
    url: str | None = None,
    workspace: WorkspaceLike = None,
) -> EditResult:
    """Add one cost, as from a news item, to the source `added_plants`. The next refresh loads it.

    Args:
        name: The plant's name.
        capacity: In kW, or as text with its unit, such as "12 MW".
        cost: The whole amount, such as 2.4e9 or "240 crore".
        currency, year: The money in which the cost is stated.
        country: Where the plant stands.
        scope: What the cost covers.
        basis: What kind of figure it is, such as budget, contract or actual.
        head: In m, or as text with its unit.
        url: Where the figures were read.
        workspace: The workspace's folder. Default: HYDROCOST_WORKSPACE, else ./workspace.

    Example:
        >>> added = hydrocost.add_plant("Made-up Khola", capacity="12 MW", cost="240 crore", currency="NPR",
        ...                             year=2023, country="Nepal")
        >>> added.observation_id
        'added_plants:made-up-khola-2023'
        >>> hydrocost.edits(undo=added.observation_id).empty
        True
    """
    home, place = to_workspace(workspace), read_country(to_text("country", country))
    code = require_real_currency(read_currency(to_text("currency", currency), place))
    price_year = to_year(year, place)
    values: dict[str, Value] = {
        "project_name": _read_line("name", name),
        "country": place,
        "capacity_kw": to_number("capacity", capacity, read_power_kw),
        "head_m": None if head is None else to_number("head", head, read_length_m),
        "amount": to_number("cost", cost),
        "currency": code,
        "price_year": price_year,
        "scope": read_scope(to_text("scope", scope)),
        "basis": read_basis(to_text("basis", basis)),
        "url": None if url is None else _read_line("url", url),
        "capacity_as_printed": capacity,
        "amount_as_printed": cost,
        "price_year_as_printed": year,
    }
    cells = {column: _write_value(column, value) for column, value in values.items()}
    added = added_plants.add_plant_row(home, cells)
    summary = (
        f"Added {added.observation_id}." if added.is_new else f"{added.observation_id} is there already."
    )
    shown = {column: text for column, text in cells.items() if text and not column.endswith("_as_printed")}
    return EditResult(
        added.observation_id,
        summary,
        shown,
        added_plants.added_plants_file(home),
        [*added.warnings, *_explain_unconverted(home, values)],
    )


def review(
    *,
    same: Sequence[str] | None = None,
    different: Sequence[str] | None = None,
    undo: Sequence[str] | None = None,
    workspace: WorkspaceLike = None,
) -> pd.DataFrame:
    """List the pairs of records that may be one plant, and on which no one has decided.

    Args:
        same: First record that these two ids, of records or of their costs, are one plant.
        different: First record that these two are not.
        undo: First take back the decision on these two.
        workspace: The workspace's folder. Default: HYDROCOST_WORKSPACE, else ./workspace.

    Example:
        >>> pairs = hydrocost.review()
        >>> first = pairs.loc[0, ["record_id", "other_record_id"]].tolist()
        >>> len(pairs) - len(hydrocost.review(different=first))
        1
        >>> hydrocost.review(undo=first).equals(pairs)
        True
    """
    home = to_workspace(workspace)
    given = {"same": same, "different": different, "undo": undo}
    chosen = {action: _read_pair(action, ids) for action, ids in given.items() if ids is not None}
    if len(chosen) > 1:
        raise InputError("Give only one of --same, --different and --undo.")
    for action, ids in chosen.items():
        if action == "undo":
            match_review.remove_decision(home, ids)
        else:
            match_review.record_decision(home, action, ids)
    return match_review.list_doubtful_pairs(home)


def _explain_unconverted(home: Workspace, cost: Mapping[str, Any]) -> list[str]:
    if not {"currency", "price_year"} <= cost.keys():
        return ["It cannot be converted without a currency and a price year, and so does not train."]
    money, year = money_tables(home), int(cost["price_year"])
    try:
        if "stated_units_per_usd" not in cost:
            money.rate(cost["currency"], year)
        money.cpi(year)
    except MissingFigureError as error:
        return [f"It cannot be converted, and so does not train yet. {error}"]
    return []


def _name_cost(edit: Edit) -> str:
    return f"{edit.observation_id} ({edit.project_name})" if edit.project_name else edit.observation_id


def _read_assignments(
    values: Mapping[str, Value] | Sequence[str] | str, columns: Mapping[str, Value]
) -> dict[str, str]:
    pairs: list[tuple[str, Value]] = list(columns.items())
    if isinstance(values, Mapping):
        pairs += values.items()
    else:
        for text in values if isinstance(values, list | tuple) else [values]:
            column, equals, value = to_text("correction", text).partition("=")
            if not equals:
                raise InputError(f"{text!r} should be COLUMN=VALUE, such as amount=5000000")
            pairs.append((column.strip(), value))
    texts = {column: _write_value(column, value) for column, value in pairs}
    if not texts or len(texts) < len(pairs):
        raise InputError("Give one or more columns to correct, each of them once.")
    return texts


def _write_value(name: str, value: Value) -> str:
    if value is None or isinstance(value, str):
        return _clean(value or "")
    return repr(to_number(name, value)).removesuffix(".0")


def _read_line(name: str, text: str) -> str:
    if line := _clean(to_text(name, text)):
        return line
    raise InputError(f"The {name} must not be empty.")


def _clean(text: str) -> str:
    """Make text fit for one cell of a file that people read."""
    return printable(" ".join(text.split())).encode(errors="backslashreplace").decode()


def _read_pair(name: str, ids: Sequence[str]) -> list[str]:
    if isinstance(ids, str) or not isinstance(ids, Sized) or len(ids) != 2:
        raise InputError(f"{name} takes the ids of two records.")
    return [to_text("id", record_id) for record_id in ids]
