"""Flags the slips that pass every range check: sentinels, and unit costs far from their peers'."""

import dataclasses

import numpy as np
import pandas as pd

from hydrocost.money.tables import MissingFigureError, MoneyTables
from hydrocost.schemas.registry import FIELDS
from hydrocost.sources.extract import Extract, lines, stacked

MIN_PEERS = 4
# A row is far when it misses its peers' median by this many robust deviations, held within these factors.
# The lower is just short of a lakh taken for a million; the upper well short of a lakh for a crore.
DEVIATIONS, FAR_FACTORS = 4, (7, 30)
# In US$ of the base year per kW. Wide enough for any real plant, so they catch a whole column's slip.
WHOLE_PROJECT_BAND, PART_BAND = (100, 50_000), (20, 25_000)

_NINES = [10.0**digits - 1 for digits in range(3, 13)]
_PRINTED_NINES = r"-?9{3,}(\.0+)?"
_OPTIONAL = ("head_m", "flow_m3s", "households")
_MAD_TO_SD = 1.4826
_SLIP = "kW and MW, or lakh and crore, may have been confused"


def screened(extract: Extract) -> Extract:
    if extract.rows.empty or not {"amount", "capacity_kw"} <= {*extract.rows}:
        return extract
    rows, flags = extract.rows.copy(deep=False), [extract.flags]
    for name in ("capacity_kw", "amount", *_OPTIONAL):
        if name in extract.printed:
            flags += _sentinels(rows, name, extract.printed[name])
    return dataclasses.replace(extract, rows=rows, flags=stacked([*flags, *_far_unit_costs(rows)]))


def _sentinels(rows: pd.DataFrame, name: str, printed: pd.Series) -> list[pd.DataFrame]:
    """An optional value that cannot be real is left out, so that it does not cost the row."""
    values = rows[name].astype("float64")
    found = pd.Series(np.isin(values.abs(), _NINES), index=rows.index)
    # Under a header in MW or in lakh, the nines show only as printed.
    suspects = printed.str.startswith(("999", "-999")).to_numpy(bool)
    found[suspects] |= printed[suspects].str.fullmatch(_PRINTED_NINES).to_numpy(bool)
    if not found.any():
        return []
    impossible = found & ~values.between(0, FIELDS[name].at_most or np.inf) & (name in _OPTIONAL)
    rows[name] = rows[name].mask(impossible)
    found, impossible = found[found], impossible[found]
    reason = printed[found.index] + " looks like a sentinel for a missing value"
    return [
        lines(impossible, column_name=name, reason=reason + ", and is left out", blocks_training=False),
        lines(found & ~impossible, column_name=name, reason=reason, blocks_training=name != "households"),
    ]


def _to_real_usd(money: MoneyTables, currency: object, year: object) -> float:
    if not isinstance(currency, str):
        return np.nan
    # The bands are wide enough to judge an undated cost as a recent one.
    priced = int(year) if isinstance(year, int | np.integer) else money.base_year
    try:
        return money.cpi(money.base_year).value / money.cpi(priced).value / money.rate(currency, priced).value
    except MissingFigureError:
        return np.nan


def _far_unit_costs(rows: pd.DataFrame) -> list[pd.DataFrame]:
    keys = rows.reindex(columns=["scope", "currency", "price_year"])
    grouped = keys.groupby(list(keys), dropna=False, sort=False)
    kinds, kind_of_row = grouped.size().index.to_frame(index=False), grouped.ngroup().to_numpy()
    money = MoneyTables.bundled()
    factors = np.array(
        [_to_real_usd(money, *kind) for kind in zip(kinds["currency"], kinds["price_year"], strict=True)]
    )
    converted = np.isfinite(factors)
    # What cannot be converted is compared within its own currency.
    peer_keys = kinds.assign(currency=kinds["currency"].astype("str").mask(converted, "USD"))
    peers = peer_keys.groupby(["scope", "currency"], dropna=False).ngroup().to_numpy()[kind_of_row]
    per_kw = (rows["amount"] / rows["capacity_kw"]).where((rows["amount"] > 0) & (rows["capacity_kw"] > 0))
    per_kw *= np.where(converted, factors, 1)[kind_of_row]

    bands = np.array(
        [PART_BAND if scope != "whole_project" else WHOLE_PROJECT_BAND for scope in kinds["scope"]]
    )
    bands[(kinds["scope"] == "unknown").to_numpy(), 1] = WHOLE_PROJECT_BAND[1]
    low, high = bands[kind_of_row].T
    outside = ((per_kw < low) | (per_kw > high)) & converted[kind_of_row]
    costs = per_kw[outside].map(lambda cost: f"the unit cost, US$ {cost:,.{0 if cost >= 10 else 2}f} per kW,")
    flags = [_flags(costs.astype("str") + f" is far from that of any known plant: {_SLIP}")]

    # Rows already known to be wrong are nobody's peers.
    logs = pd.Series(np.log(per_kw.mask(outside)), index=rows.index)
    for _, group in logs.dropna().groupby(pd.Series(peers, index=rows.index)):
        if len(group) >= MIN_PEERS:
            gaps = group - group.median()
            limit = np.clip(DEVIATIONS * _MAD_TO_SD * gaps.abs().median(), *np.log(FAR_FACTORS))
            flags.append(_flags(gaps[gaps.abs() > limit].map(_far_from_peers)))
    return flags


def _far_from_peers(gap: float) -> str:
    side = "above" if gap > 0 else "below"
    return f"the unit cost is {np.exp(abs(gap)):,.0f} times {side} the median of its peers: {_SLIP}"


def _flags(reasons: pd.Series) -> pd.DataFrame:
    return pd.DataFrame({"column_name": "amount", "reason": reasons.astype("str"), "blocks_training": True})
