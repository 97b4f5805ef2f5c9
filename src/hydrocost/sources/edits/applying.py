"""Applies the keeper's edits to a source's rows, and finds those that have gone stale."""

from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from hydrocost.errors import InputError
from hydrocost.schemas.registry import FIELDS
from hydrocost.sources.edits.edits_file import EXCLUSION_COLUMN, Edit
from hydrocost.sources.edits.values import parse_values, write_values
from hydrocost.sources.extract import Extract, flag
from hydrocost.sources.identity import have_twins
from hydrocost.sources.parsing import KEPT_AS_PRINTED

EXCLUDED = "excluded: "
# An amount means nothing without its currency, so the edits of the two go stale together.
_MONEY = ("amount", "currency")
# What was said of a printed value does not hold for the corrected one. Column -> what is reset with it.
_RESET_WITH: dict[str, dict[str, str]] = {
    # In `costs`, an amount includes the part that was paid in a second currency.
    "amount": {"second_amount": "", "second_currency": "", "second_units_per_usd": ""},
    "currency": {"stated_units_per_usd": ""},
    "price_year": {"price_year_basis": "stated", "price_year_min": "", "price_year_max": ""},
}


def apply_edits(extracts: list[Extract], edits: Sequence[Edit]) -> tuple[list[Extract], pd.DataFrame]:
    """Give the extracts as edited, and the rows of the relation `edits`."""
    outcomes = list_as_stale(edits, "its row is gone")
    if not edits:
        return extracts, outcomes
    wanted = pd.DataFrame(map(asdict, edits))
    wanted["is_twin"] = (wanted["had_twins"] != "") | have_twins(wanted["observation_id"], extracts)
    edited = []
    for extract in extracts:
        found = wanted.join(find_rows(extract, wanted["observation_id"]), on="observation_id", how="inner")
        if found.empty:
            edited.append(extract)
            continue
        stale_reasons = _explain_staleness(extract, found)
        outcomes.loc[found.index, "stale_reason"] = stale_reasons
        edited.append(_apply(extract, found[stale_reasons.isna()].set_index("label")))
    return edited, outcomes.assign(state=outcomes["state"].where(outcomes["stale_reason"].notna(), "applied"))


def list_as_stale(edits: Sequence[Edit], reason: str) -> pd.DataFrame:
    """Give the rows of the relation `edits` for edits that are not applied."""
    columns = ["observation_id", "column_name", "printed", "value", "reason", "source_id"]
    rows = pd.DataFrame(
        [[getattr(edit, name) or None for name in columns] for edit in edits], columns=columns
    )
    return rows.assign(state="stale", stale_reason=reason).astype("str")


def find_rows(extract: Extract, observation_ids: pd.Series) -> pd.Series:
    """Give the `label` of each of these costs that the extract has, by its id."""
    has_costs = extract.relation == "observations" and len(extract.rows)
    ids = extract.rows["record_id"] if has_costs else pd.Series([], dtype="str")
    ids = ids[ids.isin(observation_ids)].drop_duplicates()
    return pd.Series(ids.index, ids.array, name="label")


def describe_cells(extract: Extract, column: str, labels: list[int]) -> pd.DataFrame:
    """Give what some rows hold in a column, as `printed` and `read_as`.

    A value that is printed in no one cell, such as a currency that a header gives, counts as its own text.
    """
    rows = extract.rows.loc[labels]
    read_as = write_values(rows.reindex(columns=[column])[column])
    if KEPT_AS_PRINTED.get(column) in rows:
        printed = write_values(rows[KEPT_AS_PRINTED[column]])
    else:
        printed = write_values(extract.printed[column][labels]) if column in extract.printed else read_as
    return pd.DataFrame({"printed": printed, "read_as": read_as})


def describe_costs(extract: Extract, labels: list[int]) -> pd.Series:
    """Give the amount and price year of some rows as one text, such as "5000000 of 2020"."""
    amounts, years = (describe_cells(extract, name, labels)["read_as"] for name in ("amount", "price_year"))
    return amounts.replace("", "no amount") + " of " + years.replace("", "no year")


def _explain_staleness(extract: Extract, edits: pd.DataFrame) -> pd.Series:
    """Give the reason for which each edit is stale, if it is. An exclusion holds as long as its row."""
    reasons = pd.Series(index=edits.index, dtype="str")
    for column, group in edits[edits["column_name"] != EXCLUSION_COLUMN].groupby("column_name"):
        now = describe_cells(extract, str(column), group["label"].tolist()).set_axis(group.index)
        reads_the_same = (now["read_as"] == group["read_as"]) & (now["read_as"] != "")
        changed = now["printed"][(now["printed"] != group["printed"]) & ~reads_the_same]
        reasons[changed.index] = "the source now prints " + ("'" + changed + "'").replace("''", "nothing")
    costs = describe_costs(extract, edits["label"].tolist()).set_axis(edits.index)
    has_moved = edits["is_twin"] & (edits["cost"] != "") & (edits["cost"] != costs)
    reasons = reasons.mask(has_moved, "its id may have passed to another cost of the plant, " + costs)
    is_money = edits["column_name"].isin(_MONEY)
    with_the_other = (
        is_money & reasons.isna() & edits["label"].isin(edits["label"][is_money & reasons.notna()])
    )
    return reasons.mask(with_the_other, "an amount and its currency go together, and the other edit is stale")


def _apply(extract: Extract, edits: pd.DataFrame) -> Extract:
    """Apply edits that stand under the labels of their rows."""
    exclusions = edits["reason"][edits["column_name"] == EXCLUSION_COLUMN]
    corrections = edits[edits["column_name"] != EXCLUSION_COLUMN]
    rows, printed = extract.rows.copy(deep=False), extract.printed.reindex(extract.rows.index)
    for column, group in corrections.groupby("column_name"):
        for other, text in _RESET_WITH.get(str(column), {}).items():
            _set_values(rows, other, group.assign(value=text))
    for column, group in corrections.groupby("column_name"):
        _set_values(rows, str(column), group)
        if column in printed:
            # The gate quotes this text, should it refuse the value.
            printed[column] = printed[column].astype("str")
            printed.loc[group.index, str(column)] = group["value"]
    _rescale_unit_costs(rows, extract, corrections)
    is_doubt = extract.flags.reindex(columns=["ends_if_corrected"])["ends_if_corrected"].notna().to_numpy()
    corrected = replace(
        extract,
        rows=rows,
        printed=printed,
        faults=extract.faults[~_is_about(extract.faults, corrections)],
        flags=extract.flags[~(is_doubt & _is_about(extract.flags, corrections))],
    )
    return corrected.with_flags(flag(exclusions.notna(), None, EXCLUDED + exclusions, blocks=True))


def _set_values(rows: pd.DataFrame, column: str, edits: pd.DataFrame) -> None:
    parsed = parse_values(column, edits["value"])
    if parsed["error"].notna().any():
        first = edits.join(parsed["error"]).dropna(subset="error").iloc[0]
        cost, value, error = first[["observation_id", "value", "error"]]
        raise InputError(f"edits.csv sets the {column} of {cost} to {value!r}, which {error}")
    dtype = pd.api.types.pandas_dtype(FIELDS[column].pandas_type)
    rows[column] = rows[column].astype(dtype) if column in rows else pd.Series(index=rows.index, dtype=dtype)
    rows.loc[edits.index, column] = parsed["value"]


def _rescale_unit_costs(rows: pd.DataFrame, before: Extract, corrections: pd.DataFrame) -> None:
    """Work out anew the amounts that were printed per kW, where only the capacity is corrected."""
    if "amount_per_kw" not in rows or "amount_per_kw" in before.printed:
        return
    resized, repriced = (
        corrections.index[corrections["column_name"] == name] for name in ("capacity_kw", "amount")
    )
    per_kw = rows.loc[resized.difference(repriced), "amount_per_kw"].dropna()
    rows.loc[per_kw.index, "amount"] = per_kw * rows.loc[per_kw.index, "capacity_kw"]


def _is_about(findings: pd.DataFrame, corrections: pd.DataFrame) -> np.ndarray:
    """Mark the faults or flags that are on a corrected cell."""
    columns = findings.reindex(columns=["column_name"])["column_name"]
    corrected = pd.MultiIndex.from_arrays([corrections.index, corrections["column_name"]])
    return pd.MultiIndex.from_arrays([findings.index, columns]).isin(corrected)
