"""Scores every model on every dataset of its scope."""

from typing import TypeVar

import numpy as np
import pandas as pd

from hydrocost.models.datasets import Dataset, load_datasets
from hydrocost.models.equations import load_equations
from hydrocost.models.scored_models import ScoredModel, fit_power_law, wrap_equation
from hydrocost.money.tables import MoneyTables
from hydrocost.warehouse.connection import Connection

_PAIR = ["model_id", "dataset_id", "scope", "protocol"]
_OF_THE_COST = ("observation_id", "source_id", "scope", "usd_real_per_kw")

Costs = TypeVar("Costs", pd.Series, np.ndarray)


def error_pct(predicted: Costs, actual: Costs) -> Costs:
    errors: Costs = 100 * (predicted - actual) / actual
    return errors


def score_pair(model: ScoredModel, dataset: Dataset) -> dict[str, np.ndarray] | str:
    """Score a model on a dataset, giving columns of `predictions` or the reason why there are none."""
    record, rows = model.record, dataset.columns
    if reason := dataset.unusable_because or model.unusable_because:
        return reason
    kept = np.ones(len(dataset.rows), bool)
    if record["turbine"]:
        kept &= rows["turbine"] == record["turbine"]
        if not kept.any():
            return f"No usable cost is for a {record['turbine']} turbine."
    for column in model.needs:
        kept &= ~np.isnan(rows[column])
        if not kept.any():
            return f"No usable cost has {column}, which the model needs."
    own = dataset.source_id == record["fitted_on"]
    if not own and not model.seen_projects.isdisjoint(rows["project_id"]):
        kept &= [project not in model.seen_projects for project in rows["project_id"]]
        if not kept.any():
            return "The model was fitted on every one of these plants, as recorded by another source."
    rows = {name: column[kept] for name, column in rows.items()}

    with np.errstate(all="ignore"):
        by_protocol = {"in_sample" if own else "unseen": np.asarray(model.predict(rows))}
    if own:
        ids = rows["observation_id"]
        by_protocol |= {name: held.reindex(ids).to_numpy() for name, held in model.held_out.items()}
    predicted = np.concatenate(list(by_protocol.values()))
    places = np.tile(np.arange(kept.sum()), len(by_protocol))
    errors = error_pct(predicted, rows["usd_real_per_kw"][places])
    if not np.isfinite(errors).all():
        return "The model's cost overflows for some of these plants."
    return {name: rows[name][places] for name in _OF_THE_COST} | {
        "model_id": np.full(len(places), record["model_id"], object),
        "dataset_id": np.full(len(places), dataset.id, object),
        "in_range": model.in_range(rows)[places],
        "protocol": np.array([*by_protocol], object).repeat(kept.sum()),
        "predicted_usd_real_per_kw": predicted,
        "error_pct": errors,
    }


def error_figures(predictions: pd.DataFrame, sizes: pd.DataFrame) -> pd.DataFrame:
    """The rows of `model_errors`. `sizes` has the `size` of each dataset_id and scope."""
    size = predictions["error_pct"].abs()
    ends = predictions.reindex(columns=["low_usd_real_per_kw", "high_usd_real_per_kw"])
    low, high = (ends[name] for name in ends)
    errors = (
        predictions.assign(
            size=size,
            size_in_range=size.where(predictions["in_range"]),
            ratio=1 + predictions["error_pct"] / 100,
            covered=100 * predictions["usd_real_per_kw"].between(low, high).astype(float).where(low.notna()),
            outside=~predictions["in_range"],
        )
        .groupby(_PAIR, as_index=False)
        .agg(
            n=("size", "count"),
            mape_pct=("size", "mean"),
            mdape_pct=("size", "median"),
            bias_pct=("error_pct", "mean"),
            coverage_80_pct=("covered", "mean"),
            median_ratio=("ratio", "median"),
            n_out_of_range=("outside", "sum"),
            mape_in_range_pct=("size_in_range", "mean"),
        )
    )
    errors = errors.merge(sizes, how="left")
    return errors.assign(n_unscored=(errors.pop("size") - errors["n"]).fillna(0))


def score_all(connection: Connection, trainable: pd.DataFrame | None = None) -> dict[str, pd.DataFrame]:
    """The tables models, predictions, model_errors and unscored_pairs."""
    money = MoneyTables.from_warehouse(connection)
    datasets = load_datasets(connection, trainable)
    fits = (fit_power_law(dataset, money.base_year) for dataset in datasets if not dataset.country)
    models = [fit for fit in fits if fit]
    models += [
        wrap_equation(equation, money, datasets)
        for equation in load_equations(connection).values()
        if equation.component is None
    ]
    scored, unscored = [], []
    for model in models:
        for dataset in datasets:
            if dataset.scope != model.record["scope"]:
                continue
            outcome = score_pair(model, dataset)
            if isinstance(outcome, str):
                unscored.append((model.record["model_id"], dataset.id, dataset.scope, outcome))
            else:
                scored.append(outcome)
    predictions = pd.DataFrame({name: np.concatenate([pair[name] for pair in scored]) for name in scored[0]})
    sizes = pd.DataFrame([(d.id, d.scope, d.size) for d in datasets], columns=["dataset_id", "scope", "size"])
    return {
        "models": pd.DataFrame([model.record for model in models]),
        "predictions": predictions,
        "model_errors": error_figures(predictions, sizes),
        "unscored_pairs": pd.DataFrame(unscored, columns=["model_id", "dataset_id", "scope", "reason"]),
    }
