"""Flags values that pass every range check: sentinels such as 9999, and outliers of unit cost."""

import contextlib
import dataclasses

import numpy as np
import pandas as pd

from hydrocost.money.tables import MissingFigureError, MoneyTables
from hydrocost.schemas.registry import FIELDS
from hydrocost.sources.extract import Extract, concat_frames, lines

MIN_PEERS = 4
# An outlier misses its peers' median by this many robust deviations, held within these factors.
# The lower is just short of a lakh taken for a million; the upper well short of a lakh for a crore.
DEVIATIONS, FAR_FACTORS = 4, (7, 30)
# In US$ of the base year per kW. Wide enough for any real plant, so they catch a whole column's wrong unit.
WHOLE_PROJECT_BAND, PART_BAND = (100, 50_000), (20, 25_000)

_NINES = [10.0**digits - 1 for digits in range(3, 13)]
_PRINTED_NINES = r"^-?9{3,}(?:\.0+)?$"
_OPTIONAL = ("head_m", "flow_m3s", "households")
_YEARS_SOUGHT = 5
_MAD_TO_SD = 1.4826
_LIKELY_CAUSE = "kW and MW, or lakh and crore, may have been confused"


def flag_outliers(extract: Extract) -> Extract:
    """Add flags for sentinels and outliers, and empty the optional values that cannot be real."""
    if extract.rows.empty or not {"amount", "capacity_kw"} <= {*extract.rows}:
        return extract
    rows, flags = extract.rows.copy(deep=False), [extract.flags]
    for name in ("capacity_kw", "amount", *_OPTIONAL):
        if name in extract.printed:
            flags += _flag_sentinels(rows, name, extract.printed[name])
    return dataclasses.replace(extract, rows=rows, flags=concat_frames([*flags, *_flag_unit_costs(rows)]))


def _flag_sentinels(rows: pd.DataFrame, name: str, printed: pd.Series) -> list[pd.DataFrame]:
    """Flag rows of nines. An optional one that cannot be real is emptied, so that the row is not refused."""
    values = rows[name].astype("float64")
    # Under a header in MW or in lakh, the nines show only as printed.
    found = printed.astype("str").str.startswith(("999", "-999"))
    found[found] = printed[found].astype("str").str.contains(_PRINTED_NINES)
    found |= np.isin(values.abs(), _NINES)
    if not found.any():
        return []
    impossible = ~values[found].between(0, FIELDS[name].at_most or np.inf) & (name in _OPTIONAL)
    rows[name] = rows[name].mask(rows.index.isin(impossible.index[impossible]))
    reason = printed[found] + " looks like a sentinel for a missing value"
    return [
        lines(impossible, column_name=name, reason=reason + ", and is left out", blocks_training=False),
        lines(~impossible, column_name=name, reason=reason, blocks_training=name != "households"),
    ]


def _to_real_usd(money: MoneyTables, currency: object, year: float, nearest: bool = False) -> float:
    if not isinstance(currency, str):
        return np.nan
    # The bands are wide enough to judge an undated cost as a recent one.
    priced = money.base_year if pd.isna(year) else int(year)
    later = (
        range(money.base_year, money.base_year - _YEARS_SOUGHT, -1)
        if nearest and priced >= money.base_year
        else ()
    )
    for tried in (priced, *later):
        with contextlib.suppress(MissingFigureError):
            return (
                money.cpi(money.base_year).value / money.cpi(tried).value / money.rate(currency, tried).value
            )
    return np.nan


def convert_unit_costs(rows: pd.DataFrame, money: MoneyTables) -> pd.Series:
    """Give each cost per kW in US$ of the base year, roughly: a year to come has the latest rate."""
    keys = rows[["currency", "price_year"]]
    kind = keys.groupby([*keys], dropna=False, sort=False).ngroup()
    kinds = keys[~kind.duplicated()]
    factors = [
        _to_real_usd(money, *key, nearest=True)
        for key in zip(kinds["currency"], kinds["price_year"], strict=True)
    ]
    amount, capacity = rows["amount"].astype("float64"), rows["capacity_kw"].astype("float64")
    return (amount / capacity).where((amount > 0) & (capacity > 0)) * np.array(factors, float)[kind]


def _flag_unit_costs(rows: pd.DataFrame) -> list[pd.DataFrame]:
    """Flag the costs per kW that lie outside their scope's band, then those far from their peers' median."""
    keys = rows.reindex(columns=["scope", "currency", "price_year"])
    kind = keys.groupby([*keys], dropna=False, sort=False).ngroup()
    # What depends on these three alone is worked out once for each kind of row.
    kinds = keys[~kind.duplicated()]
    money = MoneyTables.bundled()
    factor = np.array(
        [_to_real_usd(money, *key) for key in zip(kinds["currency"], kinds["price_year"], strict=True)]
    )
    converted = np.isfinite(factor)
    amount, capacity = rows["amount"].astype("float64"), rows["capacity_kw"].astype("float64")
    per_kw: pd.Series = (amount / capacity).where((amount > 0) & (capacity > 0))
    per_kw *= np.where(converted, factor, 1)[kind]

    low = np.where(kinds["scope"] == "whole_project", WHOLE_PROJECT_BAND[0], PART_BAND[0])
    high = np.where(kinds["scope"].isin(["whole_project", "unknown"]), WHOLE_PROJECT_BAND[1], PART_BAND[1])
    outside = converted[kind] & ((per_kw < low[kind]) | (per_kw > high[kind]))
    flags = [_make_flags(per_kw[outside].map(_describe_outside_band))]

    # What cannot be converted is compared within its own currency. Rows known to be wrong are nobody's peers.
    currency = kinds["currency"].astype("str").mask(converted, "USD")
    peers = kinds.groupby([kinds["scope"], currency], dropna=False).ngroup().to_numpy()[kind]
    for _, group in per_kw.mask(outside).groupby(peers):
        if len(logs := np.log(group.dropna())) >= MIN_PEERS:
            gaps = logs - logs.median()
            limit = np.clip(DEVIATIONS * _MAD_TO_SD * gaps.abs().median(), *np.log(FAR_FACTORS))
            flags.append(_make_flags(gaps[gaps.abs() > limit].map(_describe_gap)))
    return flags


def _describe_outside_band(cost: float) -> str:
    shown = f"US$ {cost:,.{0 if cost >= 10 else 2}f} per kW"
    return f"the unit cost, {shown}, is far from that of any known plant: {_LIKELY_CAUSE}"


def _describe_gap(gap: float) -> str:
    side = "above" if gap > 0 else "below"
    return f"the unit cost is {np.exp(abs(gap)):,.0f} times {side} the median of its peers: {_LIKELY_CAUSE}"


def _make_flags(reasons: pd.Series) -> pd.DataFrame:
    return pd.DataFrame({"column_name": "amount", "reason": reasons.astype("str"), "blocks_training": True})
