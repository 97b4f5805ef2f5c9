"""Sets a list's median cost per kW beside the warehouse's for plants of that country, size and scope."""

from dataclasses import dataclass, replace

import duckdb
import pandas as pd

from hydrocost.money.tables import MoneyTables
from hydrocost.sources.outliers import convert_unit_costs

_MOST_GROUPS, _FEWEST_PEERS = 5, 5
# Peers are from this many times smaller than the list's small plants to as many times larger than its large.
_SIZE_FACTOR = 3
# Costs differ more between countries than within one.
_FAR_WITHIN_COUNTRY, _FAR_FROM_WORLD = 2, 3
_PEERS = """
SELECT count(*), median(usd_real_per_kw) FROM costs
WHERE trainable AND source_id NOT IN $left_out AND scope = $scope AND capacity_kw BETWEEN $low AND $high
    AND ($country IS NULL OR country = $country)
"""


@dataclass(frozen=True)
class Comparison:
    """Medians are in US$ of `base_year` per kW. With no `peer_country`, peers are of any country."""

    country: str | None
    scope: str
    rows: int
    median_usd_per_kw: float
    base_year: int
    min_capacity_kw: float
    max_capacity_kw: float
    peer_country: str | None = None
    peers: int = 0
    peer_median_usd_per_kw: float | None = None

    @property
    def ratio(self) -> float | None:
        return self.median_usd_per_kw / self.peer_median_usd_per_kw if self.peer_median_usd_per_kw else None

    def describe(self) -> str:
        group = f"{self.country or 'no country'}, {self.scope}, rows: {self.rows:,}"
        own = f"{self.median_usd_per_kw:,.0f} US$/kW in {self.base_year} prices ({group})"
        if self.peer_median_usd_per_kw is None:
            return f"{own}; no warehouse, or too few such costs in it, to compare with"
        sizes = f"{self.min_capacity_kw:,.0f} to {self.max_capacity_kw:,.0f} kW"
        peers = f"{self.peer_country or 'all countries'}, {sizes}, costs: {self.peers:,}"
        return f"{own}; the warehouse's is {self.peer_median_usd_per_kw:,.0f} ({peers})"

    @property
    def warning(self) -> str | None:
        if not self.ratio or max(self.ratio, 1 / self.ratio) < (
            _FAR_WITHIN_COUNTRY if self.peer_country else _FAR_FROM_WORLD
        ):
            return None
        gap = f"{self.ratio:,.1f} times above" if self.ratio > 1 else f"{1 / self.ratio:,.1f} times below"
        return (
            f"The median cost per kW is far from the warehouse's, {gap} it: {self.describe()}. Check the "
            "technology, the scope, the currency, the multiplier and the capacity's unit."
        )


def compare_unit_costs(
    costs: pd.DataFrame, left_out: list[str], money: MoneyTables, warehouse: duckdb.DuckDBPyConnection | None
) -> list[Comparison]:
    """Compare the list's largest groups of one country and scope, by the costs that can be converted.

    The costs of the sources that are `left_out` are no peers.
    """
    if costs.empty:
        return []
    costs = costs[["country", "scope", "capacity_kw"]].assign(per_kw=convert_unit_costs(costs, money))
    groups = costs.dropna(subset="per_kw").groupby(["country", "scope"], dropna=False)
    comparisons = []
    for _, rows in sorted(groups, key=lambda group: -len(group[1]))[:_MOST_GROUPS]:
        country, scope = (
            None if pd.isna(rows["country"].iloc[0]) else rows["country"].iloc[0],
            rows["scope"].iloc[0],
        )
        low, high = (
            float(rows["capacity_kw"].quantile(0.1) / _SIZE_FACTOR),
            float(rows["capacity_kw"].quantile(0.9) * _SIZE_FACTOR),
        )
        own = Comparison(
            country, scope, len(rows), float(rows["per_kw"].median()), money.base_year, low, high
        )
        comparisons.append(_add_peers(own, left_out, warehouse) if warehouse else own)
    return comparisons


def _add_peers(own: Comparison, left_out: list[str], warehouse: duckdb.DuckDBPyConnection) -> Comparison:
    # A list that gives no scope is most likely of whole projects.
    scope = "whole_project" if own.scope == "unknown" else own.scope
    for country in dict.fromkeys([own.country, None]):
        given = {
            "left_out": left_out,
            "scope": scope,
            "low": own.min_capacity_kw,
            "high": own.max_capacity_kw,
            "country": country,
        }
        ((count, median),) = warehouse.execute(_PEERS, given).fetchall()
        if count >= _FEWEST_PEERS:
            return replace(own, peer_country=country, peers=count, peer_median_usd_per_kw=median)
    return own
