"""All that training reads from the warehouse, and its hash."""

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cached_property

import pandas as pd

from hydrocost.models.datasets import trainable_costs
from hydrocost.models.equations import Equation, load_equations
from hydrocost.models.served import Term
from hydrocost.models.training.places import Places, load_places
from hydrocost.models.training.settings import ModelSettings
from hydrocost.money.tables import MissingFigureError, MoneyTables
from hydrocost.warehouse.connection import Connection
from hydrocost.warehouse.frames import fetch_frame

# Raise it whenever the same data would give another model, so that stored versions meet a challenger.
# tests/models/test_method_version.py fails until then.
METHOD_VERSION = 2

# The sites at which an equipment equation stands in for the costs that it was fitted to, as capacities in kW
# and heads in m, and how far each such figure is trusted, in logarithms.
_EQUATION_SITES = {
    "butchers_crossflow": ((10, 30, 100), (8, 20, 40), 0.15),
    "butchers_pelton": ((10, 30, 100), (60, 120, 200), 0.15),
    "energies_run_of_river_electromechanical": ((1_000, 5_000, 25_000), (3, 8, 20), 0.15),
}
# An average over a period stands at a year near each of its ends, and at a usual size for its class.
_BENCHMARKS = """
    SELECT source_id, scope, coalesce(country, benchmark_region) AS place, head_m, period_end AS known_year,
        CASE WHEN min_capacity_kw = max_capacity_kw THEN min_capacity_kw
            WHEN max_capacity_kw NOT NULL THEN 4e3 ELSE 15e4 END AS capacity_kw,
        unnest(list_distinct([least(period_start + 1, period_end), greatest(period_end - 1, period_start)]))
            AS price_year,
        amount * us_cpi(base_year) / us_cpi(benchmarks.price_year) AS cost, 0.15 AS noise
    FROM benchmarks
    WHERE source_id = 'irena_2023' AND statistic = 'weighted_average' AND benchmark_region <> 'World'
        OR source_id = 'nrel_atb_2024' AND statistic = 'capex' AND plant_type = 'new site'
    UNION ALL BY NAME
    SELECT source_id, scope, country AS place, turbine, price_year AS known_year, price_year,
        40 AS capacity_kw, amount * us_cpi(base_year) / us_cpi(price_year) AS cost, 0.3 AS noise
    FROM benchmarks WHERE source_id = 'butchers_2022' AND scope = 'equipment_with_penstock'
    ORDER BY ALL"""
_REVISIONS = """
    WITH revised AS (FROM cost_revisions WHERE is_final ORDER BY md5(project_id) LIMIT 500),
    real AS (
        SELECT observation_id, usd_nominal / index_value AS amount
        FROM (FROM costs UNION ALL BY NAME FROM incomplete_costs)
        JOIN price_indices AS cpi ON cpi.series = 'cpi_u' AND cpi.year = price_year
        WHERE usd_nominal > 0
    )
    SELECT project_id, country AS place, 'whole_project' AS scope, first_observation_id, last_observation_id,
        first_source_id, last_source_id AS source_id, first_year, last_year AS price_year,
        last_year AS known_year, later.amount / earlier.amount AS cost
    FROM revised
    JOIN real AS earlier ON earlier.observation_id = first_observation_id
    JOIN real AS later ON later.observation_id = last_observation_id
    ORDER BY project_id"""
_OVERRUNS = r"""
    SELECT regexp_extract(study, '\d{4}')::INT AS known_year, ln(1 + value_pct / 100) AS overrun
    FROM overrun_studies
    WHERE statistic = 'median' AND measure <> 'schedule' AND regexp_matches(study, '\d{4}') ORDER BY ALL"""
_WORLD_AVERAGES = """
    SELECT coalesce(max_capacity_kw, 'inf'), amount * us_cpi(base_year) / us_cpi(price_year) FROM benchmarks
    WHERE source_id = 'butchers_2022' AND contains(source_ref, 'IRENA') AND amount IS NOT NULL ORDER BY 1"""


def hash_rows(rows: pd.DataFrame) -> str:
    # Single precision, so that the last bit of a sum cannot make a new version.
    rows = rows.drop(columns="usd_real_per_kw", errors="ignore")
    rounded = rows.astype(dict.fromkeys(rows.select_dtypes("number"), "float32"))
    return hashlib.sha256(pd.util.hash_pandas_object(rounded, index=False).to_numpy().tobytes()).hexdigest()


@dataclass(frozen=True)
class Evidence:
    # Trainable costs of all years. `cost` is per kW, in US$ of the base year along the US CPI.
    costs: pd.DataFrame
    # Averages and equations, as costs like those. Each may inform a model from its `known_year`.
    published: pd.DataFrame
    # Plants with a budget and a final cost, whose real ratio is the `cost`; and the studies' median overruns.
    revisions: pd.DataFrame
    overruns: pd.DataFrame
    places: Places
    # IRENA's averages in that money: the most capacity that each is for, and the cost per kW.
    world_averages: list[tuple[float, float]]
    money: MoneyTables
    settings: ModelSettings

    def known(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Leaves out the rows that are dated after `latest_year`."""
        return rows[rows["known_year" if "known_year" in rows else "price_year"] <= self.settings.latest_year]

    @cached_property
    def background_hash(self) -> str:
        """Of what every pool depends on, beside its own rows."""
        hashes = [hash_rows(self.known(self.overruns)), hash_rows(self.places.regions.reset_index())]
        text = json.dumps([*hashes, self.money.base_year])
        return hashlib.sha256(text.encode() + self.places.signals.tobytes()).hexdigest()

    @cached_property
    def data_hash(self) -> str:
        hashes = [hash_rows(self.known(rows)) for rows in (self.costs, self.published, self.revisions)]
        return hashlib.sha256("".join([*hashes, self.background_hash]).encode()).hexdigest()

    @property
    def fingerprint(self) -> str:
        """Two trainings with the same one give the same model."""
        text = json.dumps([self.data_hash, asdict(self.settings), METHOD_VERSION])
        return hashlib.sha256(text.encode()).hexdigest()


def servable_equations(connection: Connection, money: MoneyTables) -> list[tuple[Equation, tuple[Term, ...]]]:
    """The equations that may be served, with their terms in US$ of the base year."""
    found = []
    for equation in load_equations(connection).values():
        if equation.component is None and equation.status != "unconfirmed":
            with suppress(MissingFigureError):
                found.append((equation, equation.served_terms(equation.money_factor(money))))
    return found


def _equation_costs(connection: Connection, money: MoneyTables) -> pd.DataFrame:
    rows = [
        {"source_id": equation.equation_id.split("_")[0], "scope": equation.scope, "place": equation.country}
        | {"capacity_kw": kw, "head_m": head, "turbine": turbine, "noise": noise}
        | {"price_year": equation.price_year, "known_year": equation.price_year}
        | {"cost": equation.money_factor(money) * equation.cost_per_kw(kw, head)}
        for equation, _ in servable_equations(connection, money)
        for sizes, heads, noise in [_EQUATION_SITES.get(equation.equation_id, ((), (), 0))]
        for kw in sizes
        for head in heads
        # A site that names no turbine is priced as the one that suits its head.
        for turbine in dict.fromkeys([equation.turbine, None])
    ]
    return pd.DataFrame(rows)


def price_costs(trainable: pd.DataFrame, money: MoneyTables) -> pd.DataFrame:
    """Adds `cost`, along the US CPI whichever money method the warehouse uses."""
    cpi = trainable["price_year"].map({year: figure.value for year, figure in money.us_cpi.items()})
    cost = trainable["usd_nominal"] / trainable["capacity_kw"] * money.cpi(money.base_year).value / cpi
    return trainable.drop(columns="usd_nominal").assign(cost=cost)[cost.notna()].reset_index(drop=True)


def load_evidence(connection: Connection, settings: ModelSettings) -> Evidence:
    money = MoneyTables.for_usd_cpi(connection)
    benchmarks = fetch_frame(connection, _BENCHMARKS)
    return Evidence(
        price_costs(trainable_costs(connection), money),
        pd.concat(
            [benchmarks.astype({"noise": float}), _equation_costs(connection, money)], ignore_index=True
        ),
        fetch_frame(connection, _REVISIONS),
        fetch_frame(connection, _OVERRUNS),
        load_places(connection, money),
        connection.sql(_WORLD_AVERAGES).fetchall(),
        money,
        settings,
    )
