"""Error figures from held-out predictions, by dataset, country and size class, with bootstrap intervals."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd

from hydrocost.models.datasets import MIN_SLICE_ROWS, SLICED_COUNTRY
from hydrocost.models.training.ranges import SIZE_CLASSES, size_class

RESAMPLES = 400
PUBLIC_DATABASES = ("cdm", "ppi")
_KEY = ["model_id", "scope", "protocol", "breakdown", "subset"]


def _datasets(rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    source = rows["source_id"].astype("str")
    yield rows.assign(dataset_id=source)
    by_source = rows.groupby(["model_id", "source_id"])
    yield rows.assign(dataset_id=source + f":{SLICED_COUNTRY}")[
        (rows["country"] == SLICED_COUNTRY) & (by_source["country"].transform("nunique") > 1)
    ]
    of_its_turbine = rows.groupby(["model_id", "source_id", "turbine"])["observation_id"].transform("nunique")
    yield rows.assign(dataset_id=source + ":" + rows["turbine"].astype("str"))[
        of_its_turbine >= MIN_SLICE_ROWS
    ]
    if set(PUBLIC_DATABASES) <= set(source):
        yield rows.assign(dataset_id="+".join(PUBLIC_DATABASES))[source.isin(PUBLIC_DATABASES)]


def _one_protocol(rows: pd.DataFrame, group: str) -> pd.DataFrame:
    """A group that mixes leave-one-out with larger folds is called cross-validated."""
    mixed = (rows["protocol"] == "cross_validated").groupby([rows["model_id"], rows[group]]).transform("any")
    return rows.assign(
        protocol=rows["protocol"].mask(mixed & (rows["protocol"] != "unseen"), "cross_validated")
    )


def by_dataset(predictions: pd.DataFrame) -> pd.DataFrame:
    """Each prediction once for each dataset that its cost belongs to."""
    return _one_protocol(pd.concat(_datasets(predictions), ignore_index=True), "dataset_id")


def _resampled(values: np.ndarray, average: Any, draws: np.ndarray) -> np.ndarray:
    """The average of each row of draws."""
    if average is not np.median:
        return np.asarray(average(values.take(draws), axis=1))
    # Sorting small whole numbers is several times quicker than np.median.
    order = np.argsort(values)
    ranks = np.sort(np.argsort(order).astype(np.int32).take(draws), axis=1)
    return np.asarray(values[order][ranks[:, [(len(values) - 1) // 2, len(values) // 2]]].mean(axis=1))


def _figures(rows: np.ndarray) -> dict[str, float]:
    ratio, low_95, low_80, high_80, high_95 = rows.T
    error = 100 * (ratio - 1)
    measures: dict[str, tuple[Any, Any]] = {
        "mape": (np.abs(error), np.mean),
        "mdape": (np.abs(error), np.median),
        "bias": (error, np.mean),
    }
    figures: dict[str, float] = {"n": len(error)}
    if not np.isnan(low_80).any():
        measures["coverage_80"] = (100.0 * ((low_80 <= 1) & (high_80 >= 1)), np.mean)
        figures["coverage_95_pct"] = 100 * float(np.mean((low_95 <= 1) & (high_95 >= 1)))
        figures["width_80_pct"] = 100 * float(np.median((high_80 - low_80) / ratio))
    draws = np.random.default_rng(0).integers(len(error), size=(RESAMPLES, len(error)))
    for name, (values, average) in measures.items():
        low, high = np.quantile(_resampled(values, average, draws), [0.025, 0.975])
        figures |= {f"{name}_pct": average(values), f"{name}_low_pct": low, f"{name}_high_pct": high}
    return figures


def breakdown(predictions: pd.DataFrame) -> pd.DataFrame:
    """The rows of `error_breakdown`."""
    rows = predictions.sort_values("observation_id", kind="stable")
    subsets: dict[str, Any] = {
        "all": "all",
        "country": rows["country"],
        "size_class": np.array(SIZE_CLASSES)[size_class(rows["capacity_kw"].to_numpy("float64"))],
    }
    grouped = [
        by_dataset(rows).rename(columns={"dataset_id": "subset"}).assign(breakdown="dataset"),
        *(
            _one_protocol(rows.assign(breakdown=name, subset=subset).dropna(subset="subset"), "subset")
            for name, subset in subsets.items()
        ),
    ]
    every = pd.concat(grouped)
    values = every[["ratio", "low_95", "low_80", "high_80", "high_95"]].to_numpy("float64")
    places: dict[Any, Any] = every.groupby(_KEY).indices
    groups = sorted((key, at) for key, at in places.items() if len(at) >= MIN_SLICE_ROWS)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        found = pool.map(_figures, (values[at] for _, at in groups))
    figures = [dict(zip(_KEY, key, strict=True)) | own for (key, _), own in zip(groups, found, strict=True)]
    return pd.DataFrame(figures) if figures else pd.DataFrame(columns=_KEY)
