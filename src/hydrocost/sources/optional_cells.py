"""Lets a row load without an optional cell that cannot be read."""

import dataclasses

import pandas as pd

from hydrocost.sources.extract import Extract, concat_frames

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


def flag_optional_cells(extract: Extract) -> Extract:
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
    flags = flags.assign(reason=reasons.array, blocks_training=flags["column_name"].isin(_BLOCKING).array)
    rows = extract.rows
    if len(unscoped := flags.index[flags["column_name"] == "scope"]):
        rows = rows.assign(scope=rows["scope"].mask(rows.index.isin(unscoped), "unknown"))
    return dataclasses.replace(
        extract, rows=rows, faults=faults[~optional], flags=concat_frames([extract.flags, flags])
    )
