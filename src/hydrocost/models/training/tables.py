"""The served version as rows of the warehouse."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from hydrocost.models.datasets import trainable_costs
from hydrocost.models.registry import Registry, folder_of
from hydrocost.models.scoring import error_figures, score_all
from hydrocost.models.served import CHILDREN, Part, columns_of
from hydrocost.models.training.evaluation import IRENA, joined, median_id, served_for
from hydrocost.models.training.evidence import Evidence, load_evidence
from hydrocost.models.training.metrics import PUBLIC_DATABASES, breakdown, by_dataset
from hydrocost.models.training.published import requested_parts
from hydrocost.models.training.settings import ModelSettings
from hydrocost.models.training.versions import Version, load
from hydrocost.schemas.gate import conform
from hydrocost.schemas.registry import RELATIONS
from hydrocost.warehouse.connection import Connection
from hydrocost.warehouse.frames import fetch_frame


def _part_tables(parts: Sequence[Part]) -> dict[str, pd.DataFrame]:
    def table(kind: Any, rows: list[dict[str, Any]]) -> pd.DataFrame:
        columns = list(dict.fromkeys(["part_id", *columns_of(kind)]))
        return pd.DataFrame(rows, columns=columns).assign(position=range(1, len(rows) + 1))

    return {"model_parts": table(Part, [*map(vars, parts)])} | {
        f"model_{name}": table(
            kind, [vars(row) | {"part_id": p.part_id} for p in parts for row in getattr(p, name)]
        )
        for name, kind in CHILDREN.items()
    }


def _model_records(version: Version) -> Iterator[dict[str, Any]]:
    answering = [part for part in version.parts if not part.refusal]
    for model_id, scope in dict.fromkeys((part.model_id, part.scope) for part in answering):
        own = [part for part in answering if part.model_id == model_id]
        recipes = [recipe for name, recipe in version.recipes.items() if name.startswith(f"{model_id}:")]
        yield {
            "model_id": model_id,
            "model_kind": "served",
            "scope": scope,
            "description": "Served by estimate. "
            + "; ".join(f"{part.part_id} is {part.method}" for part in own),
            "n": len({name for recipe in recipes for name in recipe.observation_ids}),
            "base_year": own[0].base_year,
        }
        median = "The median cost per kW of the training rows"
        yield {
            "model_id": median_id(model_id),
            "model_kind": "baseline",
            "scope": scope,
            "description": median,
        }
    average = "IRENA's world average for small or large hydro, as cited by Butchers et al. (2022)"
    yield {"model_id": IRENA, "model_kind": "baseline", "scope": "whole_project", "description": average}


def _held_out(version: Version, evidence: Evidence) -> pd.DataFrame:
    """The version's stored predictions for costs that still stand, and new ones for plants it never saw."""
    costs, stored = evidence.costs, version.predictions
    stored = stored[stored["observation_id"].isin(costs["observation_id"])]
    trained = costs["observation_id"].isin([i for r in version.recipes.values() for i in r.observation_ids])
    new = costs[~costs["project_id"].isin(costs.loc[trained, "project_id"])]
    # Rows that a sample left out of a source would blur the figure for that source held out.
    new = new[~new["source_id"].isin(costs.loc[trained, "source_id"])]
    fresh = [served_for(version.parts, rows, evidence) for _, rows in new.groupby("source_id")]
    return joined([stored, *fresh])


def _dataset_sizes(connection: Connection) -> pd.DataFrame:
    together = "+".join(PUBLIC_DATABASES)
    return fetch_frame(
        connection,
        f"""SELECT dataset_id, scope, sum(size)::BIGINT AS size
        FROM (
            SELECT scope, size, unnest([
                source_id, source_id || ':' || turbine, source_id || ':' || country,
                if(source_id IN {PUBLIC_DATABASES}, '{together}', NULL)
            ]) AS dataset_id
            FROM (SELECT source_id, scope, turbine, country, count(*) AS size FROM costs GROUP BY ALL)
        ) GROUP BY ALL""",
    )


def _served_tables(connection: Connection, evidence: Evidence, version: Version) -> dict[str, pd.DataFrame]:
    held_out = _held_out(version, evidence)
    all_stand = version.predictions["observation_id"].isin(evidence.costs["observation_id"]).all()
    rows = by_dataset(held_out).merge(evidence.costs[["observation_id", "usd_real_per_kw"]])
    actual = rows["usd_real_per_kw"]
    predictions = rows[["model_id", "dataset_id", "protocol", "observation_id", "source_id", "scope"]].assign(
        usd_real_per_kw=actual,
        predicted_usd_real_per_kw=rows["ratio"] * actual,
        low_usd_real_per_kw=rows["low_80"] * actual,
        high_usd_real_per_kw=rows["high_80"] * actual,
        error_pct=100 * (rows["ratio"] - 1),
        in_range=rows["in_range"].astype(bool),
    )
    return _part_tables([*version.parts, *requested_parts(connection, evidence)]) | {
        "models": pd.DataFrame(_model_records(version)),
        "predictions": predictions,
        "model_errors": error_figures(predictions, _dataset_sizes(connection)),
        "error_breakdown": breakdown(held_out, version.metrics if all_stand else ()),
        "model_candidates": pd.DataFrame(version.candidates),
    }


def build_model_tables(
    connection: Connection, settings: ModelSettings, models: Path
) -> dict[str, pd.DataFrame]:
    """Scores the fits and equations, and adds the rows of the version that the folder `models` serves."""
    trainable = trainable_costs(connection)
    scored = {name: conform(rows, RELATIONS[name]) for name, rows in score_all(connection, trainable).items()}
    # The parts that serve a named fit or equation are made from these two.
    for name in ("models", "predictions"):
        connection.register(name, scored[name])
    version = load(folder_of(models, Registry.load(models).served))
    served = _served_tables(connection, load_evidence(connection, settings, trainable), version)
    return scored | {
        name: pd.concat([scored.get(name), conform(rows, RELATIONS[name])], ignore_index=True)
        for name, rows in served.items()
    }
