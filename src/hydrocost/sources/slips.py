"""Flags the slips that pass every range check: sentinels, and unit costs far from their peers'."""

import dataclasses
from functools import cache, partial
from operator import call

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from hydrocost.columnar.chunks import chunks_of, mask_of
from hydrocost.columnar.threads import side_by_side
from hydrocost.money.tables import MissingFigureError, MoneyTables
from hydrocost.reading.distinct import coded
from hydrocost.schemas.registry import FIELDS
from hydrocost.sources.extract import Extract, lines, stacked

MIN_PEERS = 4
# A row is far when it misses its peers' median by this many robust deviations, held within these factors.
# The lower is just short of a lakh taken for a million; the upper well short of a lakh for a crore.
DEVIATIONS, FAR_FACTORS = 4, (7, 30)
# In US$ of the base year per kW. Wide enough for any real plant, so they catch a whole column's slip.
WHOLE_PROJECT_BAND, PART_BAND = (100, 50_000), (20, 25_000)

_NINES = [10.0**digits - 1 for digits in range(3, 13)]
_PRINTED_NINES = r"^-?9{3,}(\.0+)?$"
_OPTIONAL = ("head_m", "flow_m3s", "households")
_MAD_TO_SD = 1.4826
_SLIP = "kW and MW, or lakh and crore, may have been confused"


def screened(extract: Extract) -> Extract:
    if extract.rows.empty or not {"amount", "capacity_kw"} <= {*extract.rows}:
        return extract
    rows, flags = extract.rows.copy(deep=False), [extract.flags]
    names = [name for name in ("capacity_kw", "amount", *_OPTIONAL) if name in extract.printed]
    searches = [partial(_nines, extract.rows[name], extract.printed[name]) for name in names]
    far, *nines = side_by_side(call, [partial(_far_unit_costs, extract.rows), *searches], len(rows))
    for name, printed in zip(names, nines, strict=True):
        if len(printed):
            flags += _sentinels(rows, name, printed)
    return dataclasses.replace(extract, rows=rows, flags=stacked([*flags, far]))


def _nines(values: pd.Series, printed: pd.Series) -> pd.DataFrame:
    """The cells that look like sentinels: their `value`, and their `text` as printed."""
    found = np.isin(values.abs().to_numpy("float64", na_value=np.nan), _NINES)
    # Under a header in MW or in lakh, the nines show only as printed.
    text = chunks_of(printed)
    suspects = mask_of(pc.starts_with(text, "999")) | mask_of(pc.starts_with(text, "-999"))
    found[suspects] |= mask_of(pc.match_substring_regex(text.filter(suspects), _PRINTED_NINES))
    return pd.DataFrame({"value": values[found].astype("float64"), "text": printed[found]})


def _sentinels(rows: pd.DataFrame, name: str, nines: pd.DataFrame) -> list[pd.DataFrame]:
    """An optional value that cannot be real is left out, so that it does not cost the row."""
    impossible = ~nines["value"].between(0, FIELDS[name].at_most or np.inf) & (name in _OPTIONAL)
    if impossible.any():
        rows[name] = rows[name].mask(rows.index.isin(nines.index[impossible]))
    reason = nines["text"] + " looks like a sentinel for a missing value"
    return [
        lines(impossible, column_name=name, reason=reason + ", and is left out", blocks_training=False),
        lines(~impossible, column_name=name, reason=reason, blocks_training=name != "households"),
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


def _kinds(rows: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
    """The distinct scopes, currencies and price years, and each row's place among them."""
    keys = rows.reindex(columns=["scope", "currency", "price_year"])
    scope, currency = coded(keys["scope"]), coded(keys["currency"])
    year, years = pd.factorize(keys["price_year"], use_na_sentinel=False, size_hint=1024)
    shape = len(scope.labels), len(currency.labels), len(years)
    places, found = pd.factorize(
        np.ravel_multi_index((scope.places, currency.places, year), shape), size_hint=1024
    )
    labels = (np.array([*own], object) for own in (scope.labels, currency.labels, years))
    kinds = zip(keys, labels, np.unravel_index(found, shape), strict=True)
    return pd.DataFrame({name: own[at] for name, own, at in kinds}, dtype=object), places


def _far_unit_costs(rows: pd.DataFrame) -> pd.DataFrame:
    kinds, kind_of_row = _kinds(rows)
    to_real_usd = cache(partial(_to_real_usd, MoneyTables.bundled()))
    factors = np.array([*map(to_real_usd, kinds["currency"], kinds["price_year"])])
    converted = np.isfinite(factors)
    # What cannot be converted is compared within its own currency.
    peer_keys = kinds.assign(currency=kinds["currency"].astype("str").mask(converted, "USD"))
    peers = peer_keys.groupby(["scope", "currency"], dropna=False).ngroup().to_numpy(np.int16)[kind_of_row]
    amount, capacity = (rows[name].to_numpy("float64", na_value=np.nan) for name in ("amount", "capacity_kw"))
    per_kw = np.divide(amount, capacity, out=np.full(len(rows), np.nan), where=(amount > 0) & (capacity > 0))
    per_kw *= np.where(converted, factors, 1)[kind_of_row]

    bands = np.array(
        [PART_BAND if scope != "whole_project" else WHOLE_PROJECT_BAND for scope in kinds["scope"]], float
    )
    bands[(kinds["scope"] == "unknown").to_numpy(), 1] = WHOLE_PROJECT_BAND[1]
    bands[~converted] = np.nan
    outside = (per_kw < bands[:, 0][kind_of_row]) | (per_kw > bands[:, 1][kind_of_row])
    costs = pd.Series(per_kw[outside], rows.index[outside])
    costs = costs.map(lambda cost: f"the unit cost, US$ {cost:,.{0 if cost >= 10 else 2}f} per kW,")
    flags = [_flags(costs.astype("str") + f" is far from that of any known plant: {_SLIP}")]

    # Rows already known to be wrong are nobody's peers.
    compared = np.flatnonzero(~outside & ~np.isnan(per_kw))
    compared = compared[np.argsort(peers[compared], kind="stable")]
    for group in np.split(compared, np.flatnonzero(np.diff(peers[compared])) + 1):
        if len(group) >= MIN_PEERS:
            gaps = np.log(per_kw[group])
            gaps -= np.median(gaps)
            limit = np.clip(DEVIATIONS * _MAD_TO_SD * np.median(np.abs(gaps)), *np.log(FAR_FACTORS))
            far = np.abs(gaps) > limit
            flags.append(_flags(pd.Series(gaps[far], rows.index[group[far]]).map(_far_from_peers)))
    return stacked(flags)


def _far_from_peers(gap: float) -> str:
    side = "above" if gap > 0 else "below"
    return f"the unit cost is {np.exp(abs(gap)):,.0f} times {side} the median of its peers: {_SLIP}"


def _flags(reasons: pd.Series) -> pd.DataFrame:
    return pd.DataFrame({"column_name": "amount", "reason": reasons.astype("str"), "blocks_training": True})
