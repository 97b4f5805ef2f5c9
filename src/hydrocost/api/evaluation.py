"""A user's own regressor, put through the protocols that measure the served model."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone, is_regressor
from sklearn.utils import get_tags

from hydrocost.earlier_versions import has_relation
from hydrocost.errors import InputError
from hydrocost.models.candidates import base
from hydrocost.models.estimating import require_models
from hydrocost.models.power_law import PowerLawRegressor
from hydrocost.models.training.design import USUAL_HEAD_M
from hydrocost.models.training.evidence import load_evidence
from hydrocost.models.training.metrics import list_datasets, split_by_dataset
from hydrocost.models.training.pools import Pool, find_pools
from hydrocost.models.training.protocols import usable_splits
from hydrocost.models.training.settings import ModelSettings
from hydrocost.reading.arguments import WorkspaceLike, to_text, to_workspace
from hydrocost.reading.values import read_scope
from hydrocost.warehouse.connection import literal, open_warehouse
from hydrocost.warehouse.frames import fetch_frame

_SITE = ["capacity_kw", "head_m", "flow_m3s", "turbine", "country", "price_year", "is_final"]
_SIGNALS = ["currency_worth", "currency_lag", "price_level_change", "price_level"]
_KEY = ["protocol", "dataset_id", "model_id"]


def evaluate(
    estimator: Any,
    *,
    scope: str = "whole_project",
    features: Callable[[pd.DataFrame], Any] | None = None,
    workspace: WorkspaceLike = None,
) -> pd.DataFrame:
    """Measure a scikit-learn regressor as the served model is measured, on the same splits.

    Returns a row for each protocol, dataset_id and model_id, with n, mdape_pct, mape_pct, bias_pct and
    coverage_80_pct. The regressor's model_id is its class's name; the served model and the baselines stand
    beside it. A clone is fitted for each split to ln(cost per kW), in US$ of the base year. One whose tags
    ask for a positive target, as hydrocost's own do, gets the cost per kW itself.

    Args:
        estimator: Any scikit-learn regressor or pipeline. It is not changed.
        scope: The kind of cost.
        features: Makes X from a DataFrame of sites: capacity_kw, head_m, flow_m3s, turbine, country, region,
            price_year, is_final, currency_worth, currency_lag, price_level_change and price_level. Default:
            a DataFrame of numbers with no gaps, with logarithms of capacity and head, and a column for
            each country and region.
        workspace: The workspace's folder. Default: HYDROCOST_WORKSPACE, else ./workspace.

    Example:
        >>> from sklearn.linear_model import Ridge
        >>> errors = hydrocost.evaluate(Ridge()).query("dataset_id == 'since_2013'")
        >>> {"Ridge", "whole_project"} <= set(errors["model_id"])
        True
    """
    if isinstance(estimator, type) or not (
        hasattr(estimator, "__sklearn_tags__") and is_regressor(estimator)
    ):
        raise InputError("The estimator must be a scikit-learn regressor, such as Ridge().")
    scope, home = read_scope(to_text("scope", scope)), to_workspace(workspace)
    with open_warehouse(home) as connection:
        require_models(connection)
        if not has_relation(connection, "cost_revisions"):
            raise InputError("The warehouse is of an earlier hydrocost. Run `hydrocost refresh`.")
        evidence = load_evidence(connection, home.settings("models", ModelSettings))
        served = fetch_frame(
            connection,
            f"""SELECT {", ".join(_KEY)}, errors.n, mdape_pct, mape_pct, bias_pct, coverage_80_pct
            FROM model_errors AS errors JOIN models USING (model_id, scope)
            WHERE scope = {literal(scope)} AND model_kind IN ('served', 'baseline')""",
        )
    pool = next((pool for pool in find_pools(evidence) if pool.id == scope), None)
    if pool is None or (held_out := _predict_held_out(estimator, pool, features)).empty:
        raise InputError(f"There are too few {scope} costs to hold any out. Load some with `hydrocost add`.")
    rows = split_by_dataset(
        held_out, list_datasets(evidence.costs, evidence.settings.latest_year, evidence.policies)
    )
    own = (
        rows.assign(model_id=type(estimator).__name__, size=rows["error"].abs())
        .groupby(_KEY, as_index=False)
        .agg(
            n=("size", "size"),
            mdape_pct=("size", "median"),
            mape_pct=("size", "mean"),
            bias_pct=("error", "mean"),
        )
    )
    both = pd.concat([own, served.merge(own[_KEY[:2]])])
    return both.sort_values(_KEY[:2], kind="stable", ignore_index=True)


def _make_numbers(sites: pd.DataFrame) -> pd.DataFrame:
    numbers = sites[["price_year", "is_final", *_SIGNALS, "country", "region"]].assign(
        ln_capacity=np.log(sites["capacity_kw"]),
        ln_head=np.log(sites["head_m"].fillna(USUAL_HEAD_M)),
        has_head=sites["head_m"].notna(),
    )
    return pd.get_dummies(numbers, columns=["country", "region"]).astype("float64")


def _predict_held_out(
    estimator: Any, pool: Pool, features: Callable[[pd.DataFrame], Any] | None
) -> pd.DataFrame:
    costs, places = pool.costs, pool.evidence.places
    sites = costs[_SITE].assign(region=places.regions.reindex(costs["country"]).array)
    sites[_SIGNALS] = places.signals_of(costs["country"], costs["price_year"].to_numpy(float))
    if features:
        X = features(sites)
    elif isinstance(estimator, base.CostRegressor):
        X = base.features(sites)
    else:
        X = sites[["capacity_kw"]] if isinstance(estimator, PowerLawRegressor) else _make_numbers(sites)
    cost, logged = costs["cost"].to_numpy(float), not get_tags(estimator).target_tags.positive_only
    found = []
    for split in usable_splits(pool):
        train, test = split.train[: len(cost)], split.test
        fitted = clone(estimator).fit(X[train], np.log(cost[train]) if logged else cost[train])
        predicted = np.ravel(fitted.predict(X[test]))
        error = 100 * ((np.exp(predicted) if logged else predicted) / cost[test] - 1)
        if np.isnan(error).any():
            raise InputError(f"The estimator predicted NaN under the protocol {split.protocol}.")
        found.append(costs.loc[test, ["observation_id"]].assign(protocol=split.protocol, error=error))
    return pd.concat(found) if found else pd.DataFrame()
