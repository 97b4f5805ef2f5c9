"""The served version as rows of the warehouse."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from hydrocost.membership import isin
from hydrocost.models.datasets import trainable_costs
from hydrocost.models.registry import Registry, folder_of
from hydrocost.models.scoring import error_figures, score_all
from hydrocost.models.served import Caution, Part, Range, columns_of
from hydrocost.models.training.evidence import find_baseline, load_model_policies, price_costs
from hydrocost.models.training.metrics import break_down, list_datasets, list_joint_datasets, split_by_dataset
from hydrocost.models.training.protocols import BASELINES, IRENA
from hydrocost.models.training.published import requested_parts
from hydrocost.models.training.versions import Version, join_predictions, load, tabulate_terms
from hydrocost.money.tables import MoneyTables
from hydrocost.schemas.gate import conform
from hydrocost.schemas.registry import RELATIONS
from hydrocost.warehouse.connection import Connection, list_literal, literal
from hydrocost.warehouse.frames import fetch_frame


def _tabulate_parts(parts: Sequence[Part], terms: pd.DataFrame) -> dict[str, pd.DataFrame]:
    def list_rows(name: str) -> list[dict[str, Any]]:
        return [vars(row) | {"part_id": part.part_id} for part in parts for row in getattr(part, name)]

    tables = {
        "model_parts": pd.DataFrame(map(vars, parts), columns=columns_of(Part)),
        "model_terms": pd.concat([terms, tabulate_terms(list_rows("terms"))], ignore_index=True),
        "model_ranges": pd.DataFrame(list_rows("ranges"), columns=["part_id", *columns_of(Range)]),
        "model_cautions": pd.DataFrame(list_rows("cautions"), columns=["part_id", *columns_of(Caution)]),
    }
    return {name: rows.assign(position=range(1, len(rows) + 1)) for name, rows in tables.items()}


def _list_models(version: Version, scored: set[str], average: str) -> Iterator[dict[str, Any]]:
    answering = [part for part in version.parts if not part.refusal]
    for model_id, scope in dict.fromkeys((part.model_id, part.scope) for part in answering):
        own = [part for part in answering if part.model_id == model_id]
        methods = "; ".join(f"{part.part_id} is {part.method}" for part in own)
        served = {"model_kind": "served", "description": f"Served by estimate. {methods}", "scope": scope}
        yield served | {
            "model_id": model_id,
            "n": max(part.n or 0 for part in own),
            "base_year": own[0].base_year,
        }
        for name, text in BASELINES.items():
            if (baseline := f"{name}:{model_id}") in scored:
                yield {"model_id": baseline, "model_kind": "baseline", "scope": scope, "description": text}
    yield {"model_id": IRENA, "model_kind": "baseline", "scope": "whole_project", "description": average}


def _add_unseen_costs(version: Version, costs: pd.DataFrame, money: MoneyTables) -> pd.DataFrame:
    """The version's stored predictions, and new ones for the years and the sources that it never saw."""
    is_remote, later = (
        costs["source_id"].isin(version.remote_sources),
        costs["price_year"] > version.latest_year,
    )
    trained = costs[isin(costs["observation_id"], list(version.costs)) & ~is_remote]
    # Only wholly new sources count. The unsampled rows of a source that trained are not unseen in that sense.
    new = ~isin(costs["project_id"], trained["project_id"]) & ~isin(costs["source_id"], trained["source_id"])
    unseen = version.predict(costs[new & ~later], money, "unseen")
    return join_predictions(
        [version.predictions, unseen, version.predict(costs[later & ~is_remote], money, "forward")]
    )


def _count_datasets(connection: Connection, joint: Mapping[str, list[str]]) -> pd.DataFrame:
    """Counts the costs of each dataset and scope, whether they train or not."""
    joint_ids = "".join(
        f"if(source_id IN {list_literal(group)}, {literal(name)}, NULL), " for name, group in joint.items()
    )
    return fetch_frame(
        connection,
        f"""SELECT dataset_id, scope, sum(size)::BIGINT AS size
        FROM (
            SELECT scope, size, unnest([
                {joint_ids} source_id, source_id || ':' || turbine, source_id || ':' || country
            ]) AS dataset_id
            FROM (SELECT source_id, scope, turbine, country, count(*) AS size FROM costs GROUP BY ALL)
        ) GROUP BY ALL""",
    )


def _tabulate_errors(
    connection: Connection, costs: pd.DataFrame, money: MoneyTables, version: Version
) -> dict[str, pd.DataFrame]:
    held_out, policies = _add_unseen_costs(version, costs, money), load_model_policies(connection)
    _, baseline = find_baseline(policies)
    rows = split_by_dataset(held_out, list_datasets(costs, version.latest_year, policies))
    actual = rows["usd_real_per_kw"]
    predictions = rows[
        ["model_id", "dataset_id", "protocol", "observation_id", "source_id", "scope", "in_range"]
    ]
    predictions = predictions.assign(
        usd_real_per_kw=actual,
        predicted_usd_real_per_kw=rows["ratio"] * actual,
        low_usd_real_per_kw=rows["low_80"] * actual,
        high_usd_real_per_kw=rows["high_80"] * actual,
        error_pct=100 * (rows["ratio"] - 1),
    )
    return {
        "models": pd.DataFrame(_list_models(version, set(held_out["model_id"].unique()), baseline.name)),
        "predictions": predictions,
        "model_errors": error_figures(
            predictions, _count_datasets(connection, list_joint_datasets(policies))
        ),
        "error_breakdown": break_down(rows, version.remote_sources),
        "model_candidates": pd.DataFrame(version.candidates, columns=RELATIONS["model_candidates"].names),
    }


def build_model_tables(connection: Connection, models: Path) -> dict[str, pd.DataFrame]:
    """Scores the fits and equations, and adds the rows of the version that the folder `models` serves."""
    trainable = trainable_costs(connection)
    money = MoneyTables.for_usd_cpi(connection, "currency IN (SELECT currency FROM equations)")
    version = load(folder_of(models, Registry.load(models).served))
    scored = score_all(connection, trainable[trainable["price_year"] <= version.latest_year])
    scored = {name: conform(rows, RELATIONS[name]) for name, rows in scored.items()}
    # The parts that serve a named fit or equation are made from these two.
    for name in ("models", "predictions"):
        connection.register(name, scored[name])
    parts = [*version.parts, *requested_parts(connection, money)]
    served = _tabulate_parts(parts, version.terms) | _tabulate_errors(
        connection, price_costs(trainable, money), money, version
    )
    return scored | {
        name: pd.concat([scored.get(name), conform(rows, RELATIONS[name])], ignore_index=True)
        for name, rows in served.items()
    }
