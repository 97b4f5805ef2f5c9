"""The served version as rows of the warehouse."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from hydrocost.columnar.chunks import standing_in
from hydrocost.models.registry import Registry, folder_of
from hydrocost.models.scoring import error_figures
from hydrocost.models.served import CHILDREN, Part, columns_of
from hydrocost.models.training.evaluation import IRENA, joined, median_id, served_for
from hydrocost.models.training.evidence import Evidence
from hydrocost.models.training.metrics import PUBLIC_DATABASES, breakdown, by_dataset
from hydrocost.models.training.published import requested_parts
from hydrocost.models.training.versions import Version, load
from hydrocost.warehouse.connection import Connection
from hydrocost.warehouse.frames import frame

TABLES = (
    *("models", "predictions", "model_errors", "error_breakdown", "model_candidates", "model_versions"),
    *("model_parts", *(f"model_{name}" for name in CHILDREN)),
)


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
    stored = stored[standing_in(stored["observation_id"], costs["observation_id"])]
    trained = standing_in(
        costs["observation_id"], [i for r in version.recipes.values() for i in r.observation_ids]
    )
    new = costs[~standing_in(costs["project_id"], costs.loc[trained, "project_id"])]
    # Rows that a sample left out of a source would blur the figure for that source held out.
    new = new[~standing_in(new["source_id"], costs.loc[trained, "source_id"])]
    fresh = [served_for(version.parts, rows, evidence) for _, rows in new.groupby("source_id")]
    return joined([stored, *fresh])


def _dataset_sizes(connection: Connection) -> pd.DataFrame:
    together = "+".join(PUBLIC_DATABASES)
    return frame(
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


def served_tables(connection: Connection, evidence: Evidence, models: Path) -> dict[str, pd.DataFrame]:
    """The connection must show the error matrix's `models` and `predictions`."""
    registry = Registry.load(models)
    version = load(folder_of(models, registry.served))
    held_out = _held_out(version, evidence)
    all_stand = standing_in(version.predictions["observation_id"], evidence.costs["observation_id"]).all()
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
        "model_versions": pd.DataFrame(registry.rows()),
    }
