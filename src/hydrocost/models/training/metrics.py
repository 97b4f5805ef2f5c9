"""Error figures from held-out predictions, by dataset, country and size class."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hydrocost.models.datasets import MIN_SLICE_ROWS, SLICED_COUNTRY
from hydrocost.models.served import SIZE_CLASSES, SIZE_EDGES_KW
from hydrocost.models.training.pools import shuffle_projects
from hydrocost.sources.policy import ModelPolicy
from hydrocost.warehouse.connection import open_for_writing
from hydrocost.warehouse.frames import fetch_frame

SINCE_2013, EACH_COUNTRY = "since_2013", "each_country"
# In EACH_COUNTRY no country has more costs than this, or China's error would stand for all.
MOST_PER_COUNTRY = 20

_BREAKDOWN = f"""
    WITH grouped AS (
        SELECT *, 'dataset' AS breakdown, dataset_id AS subset FROM held_out
        UNION ALL
        SELECT *, unnest(['all', 'country', 'size_class']), unnest(['all', country, size_class])
        FROM held_out WHERE in_total
    ),
    figures AS (
        SELECT model_id, scope, protocol, breakdown, subset, count(*) AS n, 1.96 / sqrt(n) AS reach,
            list_sort(list(abs(error))) AS sizes, stddev(abs(error)) AS size_sd, stddev(error) AS error_sd,
            avg(abs(error)) AS mape_pct, median(abs(error)) AS mdape_pct, avg(error) AS bias_pct,
            avg((low_80 <= 1 AND high_80 >= 1)::INT) AS held,
            reach * sqrt(held * (1 - held) + reach^2 / 4) AS half,
            100 * avg((low_95 <= 1 AND high_95 >= 1)::INT) AS coverage_95_pct,
            100 * median((high_80 - low_80) / ratio) AS width_80_pct
        FROM (SELECT *, 100 * (ratio - 1) AS error FROM grouped WHERE subset NOT NULL)
        GROUP BY model_id, scope, protocol, breakdown, subset HAVING n >= {MIN_SLICE_ROWS}
    )
    -- 95% intervals: the normal one for a mean, order statistics for a median, and Wilson's for a share.
    SELECT * EXCLUDE (reach, sizes, size_sd, error_sd, held, half),
        greatest(mape_pct - reach * size_sd, 0) AS mape_low_pct, mape_pct + reach * size_sd AS mape_high_pct,
        bias_pct - reach * error_sd AS bias_low_pct, bias_pct + reach * error_sd AS bias_high_pct,
        sizes[greatest(round(n * (1 - reach) / 2), 1)::INT] AS mdape_low_pct,
        sizes[least(round(1 + n * (1 + reach) / 2), n)::INT] AS mdape_high_pct,
        100 * held AS coverage_80_pct,
        100 * (held + reach^2 / 2 - half) / (1 + reach^2) AS coverage_80_low_pct,
        100 * (held + reach^2 / 2 + half) / (1 + reach^2) AS coverage_80_high_pct
    FROM figures ORDER BY model_id, scope, protocol, breakdown, subset"""


def list_joint_datasets(policies: Mapping[str, ModelPolicy]) -> dict[str, list[str]]:
    """The sources that are also scored together, by the id of their dataset."""
    groups = [sorted({name, *policy.scored_with}) for name, policy in policies.items() if policy.scored_with]
    return {"+".join(group): group for group in groups}


def list_datasets(costs: pd.DataFrame, latest_year: int, policies: Mapping[str, ModelPolicy]) -> pd.DataFrame:
    """Lists each cost once for each dataset that it is in. The column `only` limits one to a protocol."""
    source, later = costs["source_id"].astype("str"), costs["price_year"] > latest_year
    spans_countries = costs.groupby(["source_id", "scope"])["country"].transform("nunique") > 1
    of_its_turbine = costs.groupby(["source_id", "scope", "turbine"])["cost"].transform("size")
    turn = (
        shuffle_projects(costs["project_id"], 0)
        .where(~later)
        .groupby([costs["scope"], costs["country"]])
        .rank()
    )
    datasets: list[tuple[Any, pd.Series, str | None]] = [
        (source, ~later, None),
        (
            source + f":{SLICED_COUNTRY}",
            ~later & spans_countries & (costs["country"] == SLICED_COUNTRY),
            None,
        ),
        (source + ":" + costs["turbine"].astype("str"), ~later & (of_its_turbine >= MIN_SLICE_ROWS), None),
        *(
            (name, ~later & source.isin(group), None)
            for name, group in list_joint_datasets(policies).items()
            if {*group} <= {*source.unique()}
        ),
        (SINCE_2013, ~later & (costs["price_year"] >= 2013), "forward"),
        (EACH_COUNTRY, turn <= MOST_PER_COUNTRY, "country_held_out"),
        (f"after_{latest_year}", later, "forward"),
        (source + f":after_{latest_year}", later, "forward"),
    ]
    about = costs[["observation_id", "source_id", "scope", "country", "capacity_kw", "usd_real_per_kw"]]
    return pd.concat([about.assign(dataset_id=name, only=only)[rows] for name, rows, only in datasets])


def split_by_dataset(predictions: pd.DataFrame, datasets: pd.DataFrame) -> pd.DataFrame:
    """Repeats each prediction for each dataset of its cost, and drops those whose cost is gone."""
    rows = predictions.astype({"observation_id": "str"}).merge(datasets.astype({"only": "str"}))
    # A source's slices are scored only in the error matrix's protocols.
    whole = (rows["dataset_id"] == rows["source_id"]) | ~rows["protocol"].isin(
        ["forward", "country_held_out"]
    )
    return rows[(rows["only"].isna() & whole) | (rows["only"] == rows["protocol"])].reset_index(drop=True)


def measure_errors(rows: pd.DataFrame) -> dict[str, Any]:
    """The figures that an answer prints, from predictions under one protocol."""
    if rows.empty:
        return {}
    errors = 100 * (rows["ratio"] - 1).abs()
    return {
        "protocol": rows["protocol"].iloc[0],
        "mape_pct": float(errors.mean()),
        "mdape_pct": float(errors.median()),
        "coverage_80_pct": 100 * float(((rows["low_80"] <= 1) & (rows["high_80"] >= 1)).mean()),
    }


def break_down(rows: pd.DataFrame, remote_sources: list[str]) -> pd.DataFrame:
    """The rows of `error_breakdown`, from those of `split_by_dataset`. A remote source is in no total."""
    size = np.searchsorted(SIZE_EDGES_KW, rows["capacity_kw"].to_numpy(float))
    in_total = (rows["dataset_id"] == rows["source_id"]) & ~rows["source_id"].isin(remote_sources)
    with open_for_writing() as connection:
        # One thread adds up in one order.
        connection.execute("SET threads = 1")
        connection.register(
            "held_out", pa.table(rows.assign(in_total=in_total, size_class=pd.array(SIZE_CLASSES)[size]))
        )
        return fetch_frame(connection, _BREAKDOWN)
