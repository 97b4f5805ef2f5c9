"""Passes a source's parsed rows through the gate: each is accepted, perhaps with flags, or quarantined."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrocost.columnar.chunks import repeated_text
from hydrocost.columnar.rows import without_rows
from hydrocost.errors import InputError
from hydrocost.reading.distinct import to_text
from hydrocost.schemas.catalogue.costs import COMPONENT_TOLERANCE
from hydrocost.schemas.declare import Table
from hydrocost.schemas.gate import MISSING, Known, conform, faults_in
from hydrocost.schemas.registry import INPUTS
from hydrocost.sources.descriptor import OBSERVATION_KEY, PLANT_KEY, STEERING_COLUMNS
from hydrocost.sources.extract import Extract, lines, stacked
from hydrocost.sources.identity import row_ids

_MAY_BE_ILLEGIBLE = ("capacity_kw", "amount")


@dataclass
class Admitted:
    # Relation -> accepted rows.
    tables: dict[str, pd.DataFrame]
    # quarantine, skipped_rows, flags and corrections.
    ledgers: dict[str, pd.DataFrame]


def admit(source_id: str, extracts: list[Extract]) -> Admitted:
    ledgers: dict[str, list[pd.DataFrame]] = defaultdict(list)
    by_relation: dict[str, list[Extract]] = defaultdict(list)
    for extract in extracts:
        by_relation[extract.relation].append(extract)
        for name, ledger in extract.ledgers.items():
            ledgers[name].append(ledger)

    tables: dict[str, pd.DataFrame] = {}
    observations = conform(pd.DataFrame(), INPUTS["observations"])
    # Other relations may point at observations, so those go first.
    for relation in sorted(by_relation, key=lambda name: name != "observations"):
        table = INPUTS[relation]
        joined, incomplete = _joined(by_relation[relation])
        rows = _completed(joined.rows, table, source_id, observations)
        faults = _faults(
            joined, rows, table, incomplete, {"observations.observation_id": observations["observation_id"]}
        )
        ledgers["quarantine"].append(_quarantined(faults, rows, joined.printed))
        refused = rows.index.isin(faults.index)
        accepted = without_rows(rows, refused) if len(faults) else rows
        ledgers["flags"].append(_flags(joined.flags, rows, refused, table))
        tables[relation] = accepted
        if relation == "observations":
            observations = accepted
        elif relation == "cost_components":
            ledgers["flags"].append(_short_breakdowns(accepted, observations))

    names = ("quarantine", "skipped_rows", "flags", "corrections")
    return Admitted(tables, {name: stacked(ledgers[name]).assign(source_id=source_id) for name in names})


def _joined(extracts: list[Extract]) -> tuple[Extract, pd.Series]:
    """One extract with labels 0..n, so that keys are checked across a source's files."""
    parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
    incomplete, start = [], 0
    for extract in extracts:
        for name in ("rows", "printed", "faults", "flags"):
            frame = getattr(extract, name)
            parts[name].append(frame.set_axis(extract.rows.index.get_indexer(frame.index) + start))
        incomplete.append(pd.Series(extract.incomplete, index=parts["rows"][-1].index))
        start += len(extract.rows)
    rows, printed, faults, flags = (stacked(parts[name]) for name in ("rows", "printed", "faults", "flags"))
    return Extract(extracts[0].relation, rows, printed, faults, flags), pd.concat(incomplete)


def _completed(
    parsed: pd.DataFrame, table: Table, source_id: str, observations: pd.DataFrame
) -> pd.DataFrame:
    """Adds the columns that staging assigns."""

    def everywhere(text: str) -> pd.Series:
        return to_text(repeated_text(text, len(parsed)), parsed.index)

    given = parsed.drop(columns=list(STEERING_COLUMNS), errors="ignore")
    rows = conform(given.assign(source_id=everywhere(source_id)), table)
    if rows.empty:
        return rows
    if "record_id" in rows:
        rows["record_id"] = row_ids(parsed, source_id)
    if table.name == "observations":
        rows["observation_id"] = rows["record_id"]
    if PLANT_KEY in parsed and "record_id" in rows:
        rows["record_id"] = (f"{source_id}:" + parsed[PLANT_KEY].astype("str")).fillna(rows["record_id"])
    if OBSERVATION_KEY in parsed and table.name != "observations" and "observation_id" in rows:
        rows["observation_id"] = f"{source_id}:" + parsed[OBSERVATION_KEY].astype("str")
    if "price_year_basis" in rows:
        undated, basis = rows["price_year"].isna(), rows["price_year_basis"]
        basis = basis.fillna("stated") if basis.notna().any() else everywhere("stated")
        rows["price_year_basis"] = basis.mask(undated, "unknown") if undated.any() else basis
    if table.name == "cost_components":
        whole = observations.set_index("observation_id").reindex(rows["observation_id"]).set_axis(rows.index)
        rows["currency"] = rows["currency"].fillna(whole["currency"])
        in_first = rows["currency"].fillna("") == whole["currency"].fillna("")
        in_second = rows["currency"] == whole["second_currency"]
        rows["total_amount"] = whole["amount"].where(in_first, whole["second_amount"].where(in_second))
    return rows


def _faults(
    joined: Extract, rows: pd.DataFrame, table: Table, incomplete: pd.Series, known: Known
) -> pd.DataFrame:
    """Unreadable cells first, then failed checks; a cell is blamed once."""
    failed = faults_in(rows, table, known)
    illegible = failed["column_name"].isin(_MAY_BE_ILLEGIBLE) & (failed["reason"] == MISSING)
    failed = failed[~(illegible.to_numpy() & incomplete[failed.index].to_numpy())]
    faults = stacked([joined.faults, failed])
    if faults.empty:
        return faults
    return faults[~pd.MultiIndex.from_arrays([faults.index, faults["column_name"]]).duplicated()]


def _quarantined(faults: pd.DataFrame, rows: pd.DataFrame, printed: pd.DataFrame) -> pd.DataFrame:
    if faults.empty:
        return faults
    later = faults.index.duplicated()
    first = faults[~later].sort_index()
    shown = [*first["column_name"].unique(), "source_ref", "project_name"]
    printed, rows = (_only(all_rows, all_rows.index.isin(first.index), shown) for all_rows in (printed, rows))
    values = pd.Series(index=first.index, dtype="str")
    for name, blamed in first.groupby("column_name"):
        for holder in (printed, rows):
            if name in holder:
                values = values.fillna(holder[name].reindex(blamed.index).astype("str"))
    others = "; also " + faults["column_name"][later] + ": " + faults["reason"][later]
    reasons = first["reason"] + others.groupby(level=0).sum().reindex(first.index, fill_value="")
    places = rows.loc[first.index, rows.columns.intersection(["source_ref", "project_name"])]
    return places.assign(column_name=first["column_name"], value=values, reason=reasons)


def _flags(declared: pd.DataFrame, rows: pd.DataFrame, refused: np.ndarray, table: Table) -> pd.DataFrame:
    doubts = [
        lines(
            doubt.applies(rows),
            column_name=doubt.column,
            reason=doubt.reason,
            blocks_training=doubt.blocks_training,
        )
        for doubt in table.doubts
    ]
    flags = stacked([declared, *doubts])
    flagged = rows.index.isin(flags.index) & ~refused
    places = _only(rows, flagged, ["source_ref", "observation_id"])
    return flags.join(places, how="inner").sort_index(kind="stable")


def _only(rows: pd.DataFrame, wanted: np.ndarray, names: Iterable[str]) -> pd.DataFrame:
    """Those of the named columns that exist. A look-up by label would first copy each column's text whole."""
    columns = {name: rows[name].array[wanted] for name in names if name in rows}
    return pd.DataFrame(columns, index=rows.index[wanted])


def _short_breakdowns(components: pd.DataFrame, observations: pd.DataFrame) -> pd.DataFrame:
    sums = components.groupby(["observation_id", "currency"], dropna=False, as_index=False).agg(
        parts=("amount", "sum"), total=("total_amount", "first")
    )
    short = sums[sums["parts"] < sums["total"] * (1 - COMPONENT_TOLERANCE)]
    share = (100 * short["parts"] / short["total"]).round(1).astype("str")
    flags = short[["observation_id"]].assign(
        column_name="amount",
        reason="its components add up to only " + share + "% of the total",
        # The total is the source's own figure, whatever its breakdown leaves out.
        blocks_training=False,
    )
    return flags.merge(observations[["observation_id", "source_ref"]])


def require_rows(admitted: Admitted) -> None:
    """A relation that a source promises and then leaves empty marks a broken source, not a few bad rows."""
    refused = admitted.ledgers["quarantine"]
    for relation, rows in admitted.tables.items():
        if len(rows):
            continue
        if refused.empty:
            raise InputError(f"it has no data rows for {relation}")
        first = refused.iloc[0].dropna()
        cell = f", column {first['column_name']}" if "column_name" in first else ""
        value = f" {first['value']!r}" if "value" in first else ""
        raise InputError(
            f"every row of its {relation} was refused. The first refusal is at "
            f"{first['source_ref']}{cell}:{value} {first['reason']}"
        )
