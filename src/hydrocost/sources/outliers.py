"""Flags the costs per kW that no plant has, or that lie far from the others of their table."""

import contextlib
from typing import Literal

import numpy as np
import pandas as pd

from hydrocost.money.tables import MissingFigureError, MoneyTables

MIN_PEERS = 4
# An outlier misses its peers' median by this many robust deviations, held within these factors.
# The lower is just short of a lakh taken for a million; the upper well short of a lakh for a crore.
DEVIATIONS, FAR_FACTORS = 4, (7, 30)
# In US$ of the base year per kW. They are wide, to catch a whole column's wrong unit. The floor of a whole
# project is a tenth of an ordinary price, and less than its turbines and generators alone cost.
WHOLE_PROJECT_BAND, PART_BAND = (250, 50_000), (20, 25_000)

_YEARS_SOUGHT = 5
_MAD_TO_SD = 1.4826
_LIKELY_CAUSE = "kW and MW, or lakh and crore, may have been confused"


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


def flag_unit_costs(rows: pd.DataFrame, outliers: bool | Literal["warn"]) -> list[pd.DataFrame]:
    """Flag the costs per kW that lie outside their scope's band, then those far from their peers' median.

    Without `outliers`, only the lower end of the band counts. With "warn", the peers block no training.
    """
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
    outside = converted[kind] & ((per_kw < low[kind]) | ((per_kw > high[kind]) & bool(outliers)))
    flags = [_make_flags(per_kw[outside].map(_describe_outside_band))]
    if not outliers:
        return flags

    # What cannot be converted is compared within its own currency. Rows known to be wrong are nobody's peers.
    currency = kinds["currency"].astype("str").mask(converted, "USD")
    peers = kinds.groupby([kinds["scope"], currency], dropna=False).ngroup().to_numpy()[kind]
    for _, group in per_kw.mask(outside).groupby(peers):
        if len(logs := np.log(group.dropna())) >= MIN_PEERS:
            gaps = logs - logs.median()
            limit = np.clip(DEVIATIONS * _MAD_TO_SD * gaps.abs().median(), *np.log(FAR_FACTORS))
            flags.append(_make_flags(gaps[gaps.abs() > limit].map(_describe_gap), blocks=outliers != "warn"))
    return flags


def _describe_outside_band(cost: float) -> str:
    shown = f"US$ {cost:,.{0 if cost >= 10 else 2}f} per kW"
    return f"the unit cost, {shown}, is far from that of any known plant: {_LIKELY_CAUSE}"


def _describe_gap(gap: float) -> str:
    side = "above" if gap > 0 else "below"
    return f"the unit cost is {np.exp(abs(gap)):,.0f} times {side} the median of its peers: {_LIKELY_CAUSE}"


def _make_flags(reasons: pd.Series, blocks: bool = True) -> pd.DataFrame:
    return pd.DataFrame({"column_name": "amount", "reason": reasons.astype("str"), "blocks_training": blocks})
