"""All that training reads from the warehouse, and its hash."""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from hydrocost.models.datasets import trainable_costs
from hydrocost.models.training.figures import FIGURE_COLUMNS, load_figures, select_benchmarks, to_base_year
from hydrocost.models.training.places import Places, load_places
from hydrocost.models.training.settings import ModelSettings
from hydrocost.money.tables import MoneyTables
from hydrocost.sources.policy import ModelPolicy, Selection, read_packaged_policy
from hydrocost.warehouse.connection import Connection, records
from hydrocost.warehouse.frames import fetch_frame
from hydrocost.warehouse.policies import load_policies

# Raise it whenever the same data would give another model, so that stored versions meet a challenger.
# tests/models/test_method_version.py fails until then.
METHOD_VERSION = 2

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


def hash_rows(rows: pd.DataFrame) -> str:
    # Single precision, so that the last bit of a sum cannot make a new version.
    rows = rows.drop(columns="usd_real_per_kw", errors="ignore")
    rounded = rows.astype(dict.fromkeys(rows.select_dtypes("number"), "float32"))
    return hashlib.sha256(pd.util.hash_pandas_object(rounded, index=False).to_numpy().tobytes()).hexdigest()


@dataclass(frozen=True)
class Evidence:
    """All that a version is trained on."""

    # Trainable costs of all years. `cost` is per kW, in US$ of the base year along the US CPI.
    costs: pd.DataFrame
    # Averages and equations, as costs like those. Each may inform a model from its `known_year`.
    published: pd.DataFrame
    # Plants with a budget and a final cost, whose real ratio is the `cost`; and the studies' median overruns.
    revisions: pd.DataFrame
    overruns: pd.DataFrame
    places: Places
    # The baseline of world averages: the most capacity that each is for, and its cost per kW.
    world_averages: list[tuple[float, float]]
    money: MoneyTables
    settings: ModelSettings
    # The [model] section of each source, by its id.
    policies: Mapping[str, ModelPolicy]
    # The sources that came with hydrocost, whose costs were judged before it was released.
    bundled_sources: frozenset[str]

    @property
    def remote_sources(self) -> tuple[str, ...]:
        if self.settings.remote_sources is not None:
            return self.settings.remote_sources
        return tuple(source_id for source_id, policy in self.policies.items() if policy.remote)

    @property
    def local_sources(self) -> tuple[str, ...]:
        if self.settings.local_sources is not None:
            return self.settings.local_sources
        return tuple(source_id for source_id, policy in self.policies.items() if policy.local)

    @property
    def stored_settings(self) -> dict[str, Any]:
        """The settings as a version stores them, with the lists of sources that were in force."""
        lists = {"local_sources": self.local_sources, "remote_sources": self.remote_sources}
        return dict(json.loads(json.dumps(asdict(self.settings) | lists)))

    @cached_property
    def own_policies(self) -> dict[str, dict[str, Any]]:
        """The policies that the workspace states. The packaged ones change only with METHOD_VERSION."""
        return {
            source_id: policy.model_dump(exclude_defaults=True)
            for source_id, policy in self.policies.items()
            if policy != read_packaged_policy(source_id).model
        }

    def known(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Leaves out the rows that are dated after `latest_year`."""
        return rows[rows["known_year" if "known_year" in rows else "price_year"] <= self.settings.latest_year]

    @cached_property
    def background_hash(self) -> str:
        """A hash of the data that every pool depends on, beside its own rows."""
        hashes = [hash_rows(self.known(self.overruns)), hash_rows(self.places.regions.reset_index())]
        text = json.dumps([*hashes, self.money.base_year])
        return hashlib.sha256(text.encode() + self.places.signals.tobytes()).hexdigest()

    @cached_property
    def data_hash(self) -> str:
        tables = (self.costs, self.published[FIGURE_COLUMNS], self.revisions)
        hashes = [hash_rows(self.known(rows)) for rows in tables]
        return hashlib.sha256("".join([*hashes, self.background_hash]).encode()).hexdigest()

    @property
    def fingerprint(self) -> str:
        """A hash of the data, settings and method. Two trainings with the same one give the same model."""
        text = json.dumps([self.data_hash, self.stored_settings, METHOD_VERSION, *self.own_policies.items()])
        return hashlib.sha256(text.encode()).hexdigest()


def price_costs(trainable: pd.DataFrame, money: MoneyTables) -> pd.DataFrame:
    """Adds `cost`, along the US CPI whichever money method the warehouse uses."""
    cost = to_base_year(trainable["usd_nominal"] / trainable["capacity_kw"], trainable["price_year"], money)
    return trainable.drop(columns="usd_nominal").assign(cost=cost)[cost.notna()].reset_index(drop=True)


def load_model_policies(connection: Connection) -> dict[str, ModelPolicy]:
    return {source_id: policy.model for source_id, policy in load_policies(connection).items()}


def find_baseline(policies: Mapping[str, ModelPolicy]) -> tuple[str, Selection]:
    """Finds the last source that offers world averages, with the benchmarks that it offers."""
    return [(source_id, policy.baseline) for source_id, policy in policies.items() if policy.baseline][-1]


def load_evidence(connection: Connection, settings: ModelSettings) -> Evidence:
    money, policies = MoneyTables.for_usd_cpi(connection), load_model_policies(connection)
    averages = select_benchmarks(connection, money, *find_baseline(policies))
    bundled = records(connection, "SELECT source_id FROM sources WHERE origin = 'bundled'")
    return Evidence(
        price_costs(trainable_costs(connection), money),
        load_figures(connection, money, policies, settings.latest_year),
        fetch_frame(connection, _REVISIONS),
        fetch_frame(connection, _OVERRUNS),
        load_places(connection, money),
        sorted(zip(averages["max_capacity_kw"].fillna(math.inf), averages["cost"], strict=True)),
        money,
        settings,
        policies,
        frozenset(row["source_id"] for row in bundled),
    )
