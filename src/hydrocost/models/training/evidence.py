"""All that training reads from the warehouse, and its hash."""

import hashlib
import json
import math
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cached_property

import pandas as pd

from hydrocost.models.candidates.log_linear import Drift
from hydrocost.models.datasets import trainable_costs
from hydrocost.models.equations import Equation, load_equations
from hydrocost.models.served import Term
from hydrocost.models.training.settings import ModelSettings
from hydrocost.money.tables import MissingFigureError, MoneyTables
from hydrocost.warehouse.connection import Connection

# Raise it whenever the same data would give another model, so that stored versions meet a challenger.
# tests/models/test_method_version.py fails until then.
METHOD_VERSION = 1


@dataclass(frozen=True)
class Evidence:
    # Trainable costs. `cost` is per kW, in US$ of the base year along the US CPI.
    costs: pd.DataFrame
    # The equations that may be served, with their terms in that money.
    equations: list[tuple[Equation, tuple[Term, ...]]]
    drift: Drift
    # IRENA's averages in that money: the most capacity that each is for, and the cost per kW.
    world_averages: list[tuple[float, float]]
    money: MoneyTables
    settings: ModelSettings

    @cached_property
    def data_hash(self) -> str:
        # Ten digits, so that the last bit of a sum cannot make a new version.
        rows = self.costs.drop(columns="usd_real_per_kw").to_csv(index=False, float_format="%.10g")
        rest = [[asdict(equation) for equation, _ in self.equations], self.drift, self.money.base_year]
        levels = [f"{terms[0].coefficient:.10g}" for _, terms in self.equations]
        return hashlib.sha256((rows + json.dumps([rest, levels], sort_keys=True)).encode()).hexdigest()

    @property
    def fingerprint(self) -> str:
        """Two trainings with the same one give the same model."""
        text = json.dumps([self.data_hash, asdict(self.settings), METHOD_VERSION])
        return hashlib.sha256(text.encode()).hexdigest()


def _drift(costs: pd.DataFrame, money: MoneyTables, countries: tuple[str, ...], since: int) -> Drift:
    found = {}
    local = costs[costs["country"].isin(countries) & (costs["currency"] != "USD")]
    for country, rows in local.groupby("country"):
        currency = rows["currency"].mode().iloc[0]
        years = sorted(year for year in money.us_cpi if year >= since and (currency, year) in money.rates)
        worth = {year: -math.log(money.cpi(year).value * money.rate(currency, year).value) for year in years}
        if years:
            origin = worth.get(money.base_year, worth[years[-1]])
            found[str(country)] = {year: round(value - origin, 10) for year, value in worth.items()}
    return found


def servable_equations(connection: Connection, money: MoneyTables) -> list[tuple[Equation, tuple[Term, ...]]]:
    found = []
    for equation in load_equations(connection).values():
        if equation.component is None and equation.status != "unconfirmed":
            with suppress(MissingFigureError):
                found.append((equation, equation.served_terms(equation.money_factor(money))))
    return found


def load_evidence(
    connection: Connection, settings: ModelSettings, trainable: pd.DataFrame | None = None
) -> Evidence:
    money = MoneyTables.for_usd_cpi(connection)
    costs = trainable_costs(connection) if trainable is None else trainable.copy()
    cpi = costs["price_year"].map({year: figure.value for year, figure in money.us_cpi.items()})
    costs["cost"] = costs.pop("usd_nominal") / costs["capacity_kw"] * money.cpi(money.base_year).value / cpi
    costs = costs.dropna(subset="cost").reset_index(drop=True)
    averages = connection.sql(
        """SELECT coalesce(max_capacity_kw, 'inf'), amount * us_cpi(base_year) / us_cpi(price_year)
        FROM benchmarks
        WHERE source_id = 'butchers_2022' AND contains(source_ref, 'IRENA') AND amount IS NOT NULL
        ORDER BY 1"""
    ).fetchall()
    drift = _drift(costs, money, settings.own_model_countries, settings.earliest_year)
    return Evidence(costs, servable_equations(connection, money), drift, averages, money, settings)
