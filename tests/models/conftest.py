from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hydrocost.models.estimating import Estimator
from hydrocost.models.training.evidence import load_evidence
from hydrocost.models.training.settings import ModelSettings
from hydrocost.models.training.versions import load
from hydrocost.warehouse.connection import open_warehouse


@pytest.fixture(scope="session")
def evidence(built):
    with open_warehouse(built) as connection:
        return load_evidence(connection, ModelSettings())


@pytest.fixture(scope="session")
def champion(built):
    return load(built.models / "v1")


@pytest.fixture(scope="module")
def estimator(built):
    with open_warehouse(built) as connection:
        yield Estimator(connection)


@pytest.fixture(scope="session")
def made_up_costs():
    """Costs per kW of `level` at 5 MW, going as capacity^-0.25 with log-normal noise."""

    def rows(source_id, count, level, noise=0.1, seed=0, kw=(1500, 25000), **columns):
        random = np.random.default_rng(seed)
        capacity = np.exp(random.uniform(*np.log(kw), count))
        cost = level * (capacity / 5000) ** -0.25 * random.lognormal(0, noise, count)
        names = [f"{source_id}-{number}" for number in range(count)]
        unknown = dict.fromkeys(["head_m", "flow_m3s", "price_year_min", "price_year_max"], np.nan)
        return pd.DataFrame(
            {"observation_id": names, "project_id": names, "source_id": source_id, "capacity_kw": capacity}
            | {
                "cost": cost,
                "usd_real_per_kw": cost,
                "currency": "USD",
                "price_year": 2020,
                "basis": "budget",
            }
            | {"scope": "whole_project", "country": "PER", "turbine": None}
            | unknown
            | columns
        )

    return rows


@pytest.fixture(scope="session")
def evidence_of(evidence):
    """Evidence of these costs alone, with no published figures or revisions."""

    def of(*tables):
        costs = pd.concat(tables, ignore_index=True)
        return replace(
            evidence, costs=costs, published=evidence.published[:0], revisions=evidence.revisions[:0]
        )

    return of
