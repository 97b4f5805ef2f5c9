"""Flags the cells that hold no real value: sentinels such as 9999, and optional cells that cannot be read."""

import dataclasses

import numpy as np
import pandas as pd

from hydrocost.schemas.registry import FIELDS
from hydrocost.sources.extract import Extract, doubt

_OPTIONAL = (
    "turbine",
    "head_m",
    "flow_m3s",
    "households",
    "annual_om",
    "annual_energy_kwh",
    "scope",
    "basis",
)
# A default may have taken the place of these, and the cost be of another kind than it says.
_BLOCKING = ("scope", "basis")

_NINES = [10.0**digits - 1 for digits in range(3, 13)]
_PRINTED_NINES = r"^-?9{3,}(?:\.0+)?$"
_OPTIONAL_NUMBERS = ("head_m", "flow_m3s", "households")


def flag_doubtful_cells(extract: Extract) -> Extract:
    # A form goes back to the person who filled it in, so an answer that cannot be read refuses its row.
    return _flag_sentinels(extract if extract.cells is None else _flag_optional_cells(extract))


def _flag_optional_cells(extract: Extract) -> Extract:
    """Turn the faults of optional cells into flags. So too a word such as "Ongoing" for a year."""
    faults = extract.faults
    if faults.empty:
        return extract
    cells = pd.Series("", faults.index, "str")
    for name in {*_OPTIONAL, "price_year"} & {*faults["column_name"].unique()}:
        cells = cells.mask(
            (faults["column_name"] == name).to_numpy(), extract.printed[name][faults.index].array
        )
    is_word = (faults["column_name"] == "price_year") & ~cells.str.contains(r"\p{Nd}|^[#=]")
    optional = (faults["column_name"].isin(_OPTIONAL) | is_word).to_numpy()
    flags = faults[optional]
    reasons = "'" + cells[optional].str.slice(0, 60) + "' is left out, as it " + flags["reason"]
    blocks = flags["column_name"].isin(_BLOCKING)
    flags = flags.assign(reason=reasons.array, blocks_training=blocks.array, ends_if_corrected=True)
    rows = extract.rows
    if len(unscoped := flags.index[flags["column_name"] == "scope"]):
        rows = rows.assign(scope=rows["scope"].mask(rows.index.isin(unscoped), "unknown"))
    return dataclasses.replace(extract.with_flags(flags), rows=rows, faults=faults[~optional])


def _flag_sentinels(extract: Extract) -> Extract:
    """Flag rows of nines. An optional one that cannot be real is emptied, so that the row is not refused."""
    if not {"amount", "capacity_kw"} <= {*extract.rows}:
        return extract
    rows, flags = extract.rows.copy(deep=False), []
    for name in ("capacity_kw", "amount", *_OPTIONAL_NUMBERS):
        if name not in extract.printed:
            continue
        printed, values = (
            extract.printed[name].astype("str").reindex(rows.index),
            rows[name].astype("float64"),
        )
        # Under a header in MW or in lakh, the nines show only as printed.
        found = printed.str.startswith(("999", "-999"))
        found[found] = printed[found].str.contains(_PRINTED_NINES)
        found |= np.isin(values.abs(), _NINES)
        if not found.any():
            continue
        impossible = ~values[found].between(0, FIELDS[name].at_most or np.inf) & (name in _OPTIONAL_NUMBERS)
        rows[name] = rows[name].mask(rows.index.isin(impossible.index[impossible]))
        reason = printed[found] + " looks like a sentinel for a missing value"
        flags += [
            doubt(impossible, name, reason + ", and is left out", blocks=False),
            doubt(~impossible, name, reason, blocks=name != "households"),
        ]
    return dataclasses.replace(extract.with_flags(*flags), rows=rows)
