"""Passes a source's parsed rows through the gate: each is accepted, perhaps with flags, or quarantined."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.schemas.catalogue.costs import COMPONENT_TOLERANCE
from hydrocost.schemas.declare import Table
from hydrocost.schemas.gate import MISSING, Known, conform, faults_in
from hydrocost.schemas.registry import INPUTS
from hydrocost.sources.descriptor import OBSERVATION_KEY, PLANT_KEY, STEERING_COLUMNS
from hydrocost.sources.extract import Extract, concat_frames, lines

_MAY_BE_ILLEGIBLE = ("capacity_kw", "amount")
_CAUSES_SHOWN = 4
_LEFT_OUT = "(?:not hydro|not known to be hydro|not kept): |hidden$"


@dataclass
class ValidatedSource:
    # Relation -> accepted rows.
    tables: dict[str, pd.DataFrame]
    # quarantine, skipped_rows, flags, corrections and edits.
    ledgers: dict[str, pd.DataFrame]
    is_current_edition: bool


def validate_extracts(source_id: str, extracts: list[Extract]) -> ValidatedSource:
    """Split the extracts' rows into accepted and quarantined, and list the flags."""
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
        joined, incomplete = _concat_extracts(by_relation[relation])
        rows = _add_assigned_columns(joined.rows, table, source_id, observations)
        faults = _find_faults(
            joined, rows, table, incomplete, {"observations.observation_id": observations["observation_id"]}
        )
        ledgers["quarantine"].append(_list_quarantined_rows(faults, rows, joined.printed))
        accepted = rows[~rows.index.isin(faults.index)]
        ledgers["flags"].append(_list_flags(joined.flags, accepted, table))
        tables[relation] = accepted
        if relation == "observations":
            observations = accepted
        elif relation == "cost_components":
            ledgers["flags"].append(_flag_short_breakdowns(accepted, observations))

    names = ("quarantine", "skipped_rows", "flags", "corrections")
    return ValidatedSource(
        tables,
        {name: concat_frames(ledgers[name]).assign(source_id=source_id) for name in names},
        any(extract.is_current_edition for extract in extracts),
    )


def _concat_extracts(extracts: list[Extract]) -> tuple[Extract, pd.Series]:
    """Join the extracts into one with labels 0..n, so that keys are checked across a source's files."""
    parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
    incomplete, start = [], 0
    for extract in extracts:
        for name in ("rows", "printed", "faults", "flags"):
            frame = getattr(extract, name)
            parts[name].append(frame.set_axis(extract.rows.index.get_indexer(frame.index) + start))
        incomplete.append(pd.Series(extract.incomplete, index=parts["rows"][-1].index))
        start += len(extract.rows)
    rows, printed, faults, flags = (
        concat_frames(parts[name]) for name in ("rows", "printed", "faults", "flags")
    )
    return Extract(extracts[0].relation, rows, printed, faults, flags), pd.concat(incomplete)


def _add_assigned_columns(
    parsed: pd.DataFrame, table: Table, source_id: str, observations: pd.DataFrame
) -> pd.DataFrame:
    """Add the columns that staging assigns."""
    given = parsed.drop(columns=list(STEERING_COLUMNS), errors="ignore")
    rows = conform(given.assign(source_id=source_id), table)
    if rows.empty:
        return rows
    if table.name == "observations":
        rows["observation_id"] = rows["record_id"]
    if PLANT_KEY in parsed and "record_id" in rows:
        rows["record_id"] = (f"{source_id}:" + parsed[PLANT_KEY].astype("str")).fillna(rows["record_id"])
    if OBSERVATION_KEY in parsed and table.name != "observations" and "observation_id" in rows:
        rows["observation_id"] = f"{source_id}:" + parsed[OBSERVATION_KEY].astype("str")
    if "price_year_basis" in rows:
        basis = rows["price_year_basis"].fillna("stated")
        rows["price_year_basis"] = basis.mask(rows["price_year"].isna(), "unknown")
    if table.name == "cost_components":
        whole = observations.set_index("observation_id").reindex(rows["observation_id"]).set_axis(rows.index)
        rows["currency"] = rows["currency"].fillna(whole["currency"])
        in_first = rows["currency"].fillna("") == whole["currency"].fillna("")
        in_second = rows["currency"] == whole["second_currency"]
        rows["total_amount"] = whole["amount"].where(in_first, whole["second_amount"].where(in_second))
    return rows


def _find_faults(
    joined: Extract, rows: pd.DataFrame, table: Table, incomplete: pd.Series, known: Known
) -> pd.DataFrame:
    """List the unreadable cells, then the failed checks. A cell is blamed once."""
    failed = faults_in(rows, table, known)
    illegible = failed["column_name"].isin(_MAY_BE_ILLEGIBLE) & (failed["reason"] == MISSING)
    failed = failed[~(illegible.to_numpy() & incomplete[failed.index].to_numpy())]
    faults = concat_frames([joined.faults, failed])
    if faults.empty:
        return faults
    return faults[~pd.MultiIndex.from_arrays([faults.index, faults["column_name"]]).duplicated()]


def _list_quarantined_rows(faults: pd.DataFrame, rows: pd.DataFrame, printed: pd.DataFrame) -> pd.DataFrame:
    if faults.empty:
        return faults
    later = faults.index.duplicated()
    first = faults[~later].sort_index()
    values = pd.Series(index=first.index, dtype="str")
    for name, blamed in first.groupby("column_name"):
        for holder in (printed, rows):
            if name in holder:
                values = values.fillna(holder[name].reindex(blamed.index).astype("str"))
    others = "; also " + faults["column_name"][later] + ": " + faults["reason"][later]
    reasons = first["reason"] + others.groupby(level=0).sum().reindex(first.index, fill_value="")
    places = rows.loc[
        first.index, rows.columns.intersection(["source_ref", "project_name", "observation_id"])
    ]
    return places.assign(column_name=first["column_name"], value=values, reason=reasons)


def _list_flags(declared: pd.DataFrame, rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    warnings = [
        lines(
            rule.applies(rows),
            column_name=rule.column,
            reason=rule.reason,
            blocks_training=rule.blocks_training,
        )
        for rule in table.warnings
    ]
    flags = concat_frames([declared, *warnings]).reindex(columns=["column_name", "reason", "blocks_training"])
    # Two rules may find the same, as when both a plant's name and its type say "pumped storage".
    flags = flags[~flags.reset_index().duplicated().to_numpy()]
    places = rows[rows.columns.intersection(["source_ref", "observation_id"])]
    return flags.join(places, how="inner").sort_index(kind="stable")


def _flag_short_breakdowns(components: pd.DataFrame, observations: pd.DataFrame) -> pd.DataFrame:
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


def _list_left_out(skipped: pd.DataFrame) -> list[str]:
    """List the reasons of the rows that hold plants, and were skipped."""
    return list(skipped["reason"][skipped["reason"].str.match(_LEFT_OUT)]) if len(skipped) else []


def describe_no_plants(skipped: pd.DataFrame) -> str:
    """Say why a table has no rows, where none was refused."""
    if not (reasons := _list_left_out(skipped)):
        return "it has no data rows for observations"
    counts = "; ".join(f"{reason} ({count:,})" for reason, count in Counter(reasons).most_common(8))
    return f"it has no hydro plant to load. Its rows are {counts}"


def require_rows(validated: ValidatedSource) -> None:
    """Refuse a source that leaves one of its relations empty: that is more than a few bad rows."""
    refused = validated.ledgers["quarantine"]
    for relation, rows in validated.tables.items():
        if len(rows):
            continue
        if refused.empty and relation == "observations":
            # A list that turns out to hold no hydro must not stop the refresh of all the others.
            if _list_left_out(validated.ledgers["skipped_rows"]):
                continue
            raise InputError(describe_no_plants(validated.ledgers["skipped_rows"]))
        if refused.empty:
            raise InputError(f"it has no data rows for {relation}")
        kinds = refused["reason"].str.replace(r"'[^']*'|[0-9][0-9.,]*", "", regex=True).to_numpy()
        causes = [
            _describe_refusal(refused[kinds == kind].iloc[0].dropna(), count)
            for kind, count in Counter(kinds).most_common(_CAUSES_SHOWN)
        ]
        raise InputError(
            f"every row of its {relation} was refused. The commonest cause is at " + ". Also at ".join(causes)
        )


def _describe_refusal(first: pd.Series, count: int) -> str:
    cell = f", column {first['column_name']}" if "column_name" in first else ""
    value = f" {first['value']!r}" if "value" in first else ""
    others = f" (and {count - 1:,} more like it)" if count > 1 else ""
    return f"{first['source_ref']}{cell}:{value} {first['reason']}{others}"
