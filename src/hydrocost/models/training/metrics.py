"""Error figures from held-out predictions, by dataset, country and size class, with bootstrap intervals."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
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


def _times_drawn(size: int) -> np.ndarray:
    """For each of so many rows, how often each resample draws it."""
    draws = np.random.default_rng(0).integers(size, size=(RESAMPLES, size))
    draws += size * np.arange(RESAMPLES)[:, None]
    return np.bincount(draws.ravel(), minlength=draws.size).reshape(draws.shape).T.astype(np.int32, "C")


def _resampled(values: np.ndarray, average: Any, times: np.ndarray) -> np.ndarray:
    """The average of each resample, without laying out or sorting its values."""
    if average is not np.median:
        return np.asarray(np.einsum("i,ij->j", values, times) / len(values))
    order = np.argsort(values)
    reached = times[order]
    np.cumsum(reached, axis=0, out=reached)
    middles = [(reached <= rank).sum(axis=0) for rank in {(len(values) - 1) // 2, len(values) // 2}]
    return np.asarray(values[order][middles].mean(axis=0))


def _figures(rows: np.ndarray, times: np.ndarray) -> dict[str, float]:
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
    for name, (values, average) in measures.items():
        low, high = np.quantile(_resampled(values, average, times), [0.025, 0.975])
        figures |= {f"{name}_pct": average(values), f"{name}_low_pct": low, f"{name}_high_pct": high}
    return figures


def breakdown(predictions: pd.DataFrame, earlier: Iterable[dict[str, Any]] = ()) -> pd.DataFrame:
    """The rows of `error_breakdown`.

    `earlier` is the breakdown from before some predictions were added. Groups that gained none keep its rows.
    """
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
    known = {(*(row[name] for name in _KEY), row["n"]): row for row in earlier}
    found = {key: row for key, at in groups if (row := known.get((*key, len(at))))}
    by_size = defaultdict(list)
    for key, at in groups:
        if key not in found:
            by_size[len(at)].append(key)
    for size, keys in by_size.items():
        times = _times_drawn(size)
        found |= {key: _figures(values[places[key]], times) for key in keys}
    figures = [dict(zip(_KEY, key, strict=True)) | found[key] for key, _ in groups]
    return pd.DataFrame(figures) if figures else pd.DataFrame(columns=_KEY)
