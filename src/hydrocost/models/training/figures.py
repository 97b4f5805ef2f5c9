"""The published averages and equations that train beside the costs, as each source's [model] names them."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import product

import numpy as np
import pandas as pd

from hydrocost.models.equations import Equation, load_equations
from hydrocost.models.served import Term
from hydrocost.money.tables import MissingFigureError, MoneyTables
from hydrocost.sources.policy import Benchmarks, Equations, ModelPolicy, PublishedFigures, Selection
from hydrocost.warehouse.connection import Connection, literal
from hydrocost.warehouse.frames import fetch_frame

progress = logging.getLogger("hydrocost.progress")

# What a figure says. Stored versions hold a hash of these columns, in this order.
FIGURE_COLUMNS = [
    "source_id", "scope", "place", "head_m", "known_year", "capacity_kw", "price_year", "cost", "noise",
    "turbine",
]  # fmt: skip
# How its source's descriptor says to treat it.
_POLICY_COLUMNS = ["name", "level_noise", "stand_in_up_to_kw"]
_TEXT_COLUMNS = ["source_id", "scope", "place", "turbine", "name"]
# The usual capacity of a plant in a class with an upper limit, and in one without.
_USUAL_SMALL_KW, _USUAL_LARGE_KW = 4_000, 150_000


def to_base_year(usd: pd.Series, years: pd.Series, money: MoneyTables) -> pd.Series:
    """Move US$ of those years to the base year along the US CPI. A year that the index lacks gives NaN."""
    cpi = years.map({year: index.value for year, index in money.us_cpi.items()}).astype("float64")
    return usd * money.cpi(money.base_year).value / cpi


def servable_equations(connection: Connection, money: MoneyTables) -> list[tuple[Equation, tuple[Term, ...]]]:
    """The equations that may be served, with their terms in US$ of the base year."""
    found = []
    for equation in load_equations(connection).values():
        if equation.is_servable:
            with suppress(MissingFigureError):
                found.append((equation, equation.served_terms(equation.money_factor(money))))
    return found


def select_benchmarks(
    connection: Connection, money: MoneyTables, source_id: str, selection: Selection
) -> pd.DataFrame:
    """Select a source's benchmarks, and add their `cost` per kW in base-year US$ along the US CPI."""
    query = f"FROM benchmarks WHERE source_id = {literal(source_id)} AND unit = 'per kW' AND amount NOT NULL"
    rows = selection.select(fetch_frame(connection, query))
    cost = to_base_year(rows["amount"] / rows["units_per_usd"], rows["price_year"], money)
    if unconverted := cost.isna().sum():
        progress.warning(
            f"{unconverted:,} benchmarks of {source_id} inform no model, as they cannot be put in US$ of "
            f"{money.base_year}. See unconverted_reason in the table benchmarks."
        )
    return rows.assign(cost=cost)[cost.notna()]


def _tabulate_benchmarks(rows: pd.DataFrame, policy: Benchmarks) -> pd.DataFrame:
    """Make each average a cost of a usual plant of its class, in a year near each end of its period."""
    least, most = rows["min_capacity_kw"], rows["max_capacity_kw"]
    usual_kw = least.where(least == most, np.where(most.notna(), _USUAL_SMALL_KW, _USUAL_LARGE_KW))
    last = rows["period_end"].fillna(rows["price_year"])
    first = rows["period_start"].fillna(last)
    rows = rows.assign(
        place=rows["country"].fillna(rows["benchmark_region"]),
        capacity_kw=policy.capacity_kw or usual_kw,
        known_year=last,
    )
    early, late = np.minimum(first + 1, last), np.maximum(last - 1, first)
    rows = pd.concat([rows.assign(price_year=early), rows.assign(price_year=late)[late != early]])
    return rows.dropna(subset=["scope", "place"]).sort_values([*FIGURE_COLUMNS[:8], "turbine"])


def _tabulate_equations(equations: list[Equation], money: MoneyTables, policy: Equations) -> pd.DataFrame:
    """Make each equation a cost at each of its sites."""
    return pd.DataFrame(
        {"scope": equation.scope, "place": equation.country}
        | {"capacity_kw": kw, "head_m": head, "turbine": turbine}
        | {"price_year": equation.price_year, "known_year": equation.price_year}
        | {"cost": equation.money_factor(money) * equation.cost_per_kw(kw, head)}
        for equation in equations
        if (sites := policy.sites.get(equation.equation_id))
        for kw, head in product(sites.capacity_kw, sites.head_m)
        # A site that names no turbine is priced as the one that suits its head.
        for turbine in dict.fromkeys([equation.turbine, None])
    )


def _add_policy(rows: pd.DataFrame, policy: PublishedFigures) -> pd.DataFrame:
    return rows.assign(**policy.model_dump(include={"noise", *_POLICY_COLUMNS}))


def _list_editions(
    connection: Connection, money: MoneyTables, policies: Mapping[str, ModelPolicy]
) -> Iterator[pd.DataFrame]:
    """Yield the figures of each source, with its id as `edition`: all benchmarks, then all equations."""
    for source_id, policy in policies.items():
        if policy.benchmarks:
            benchmarks = select_benchmarks(connection, money, source_id, policy.benchmarks)
            rows = _add_policy(_tabulate_benchmarks(benchmarks, policy.benchmarks), policy.benchmarks)
            yield rows.assign(edition=source_id, series=policy.series or source_id)
    equations = [equation for equation, _ in servable_equations(connection, money)]
    for source_id, policy in policies.items():
        if policy.equations:
            rows = _add_policy(_tabulate_equations(equations, money, policy.equations), policy.equations)
            for missing in sorted(policy.equations.sites.keys() - {own.equation_id for own in equations}):
                progress.warning(f"The equation {missing} informs no model, as it cannot be put in US$.")
            # An equation is no cost of its source, so its rows go by the name of the series.
            series = policy.series or source_id
            yield rows.assign(edition=source_id, series=series, source_id=series)


def _keep_latest_editions(rows: pd.DataFrame, source_ids: list[str]) -> pd.DataFrame:
    """Keep, for each scope and place of a series, the edition whose figures reach the latest year.

    Of two that reach the same year, the later in `source_ids` is kept.
    """
    subject = ["series", "scope", "place"]
    ranked = rows.assign(order=rows["edition"].map(source_ids.index)).sort_values(["known_year", "order"])
    latest = ranked.groupby(subject)["edition"].transform("last").sort_index()
    is_replaced = rows["edition"] != latest
    for (old, new), own in rows[is_replaced].groupby(["edition", latest]):
        places = ", ".join(sorted(set(own["place"])))
        progress.info(f"  {new} informs the models in place of {old}, for {places}")
    return rows[~is_replaced]


def load_figures(
    connection: Connection, money: MoneyTables, policies: Mapping[str, ModelPolicy], latest_year: int
) -> pd.DataFrame:
    """Load the figures that are known by `latest_year`, as rows like those of the costs."""
    columns = [*FIGURE_COLUMNS, *_POLICY_COLUMNS]
    types = dict.fromkeys(columns, "float64") | dict.fromkeys(_TEXT_COLUMNS, "str")
    editions = [
        rows.reindex(columns=[*columns, "edition", "series"]).astype(types)
        for rows in _list_editions(connection, money, policies)
    ]
    rows = pd.concat(editions, ignore_index=True)
    rows = _keep_latest_editions(rows[rows["known_year"] <= latest_year], list(policies))
    return rows[columns].reset_index(drop=True)
