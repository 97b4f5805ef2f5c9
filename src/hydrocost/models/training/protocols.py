"""The ways in which costs are held out, and the model's and the baselines' predictions for them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrocost.models.least_squares import FOLDS
from hydrocost.models.scored_models import MIN_PROJECTS_TO_FIT
from hydrocost.models.served import Z_80
from hydrocost.models.training.pools import Pool, shuffle_projects
from hydrocost.models.training.regression import Floats, Mask
from hydrocost.parallel import parallel_map
from hydrocost.reading.countries import currencies_of

OUT_OF_FOLD = ("cross_validated", "leave_one_out")
IRENA = "irena_average"
BASELINES = {
    "training_median": "The median cost per kW of the training rows",
    "last_local_median": "The median of the country's last three years with costs, fixed in its own money",
    "ridge": "A ridge regression of ln(cost per kW) on ln(capacity), year and country",
}
ENDS = ["low_95", "low_80", "high_80", "high_95"]
# Ratios and ends are multiples of the actual cost.
COLUMNS = ["model_id", "protocol", "observation_id", "ratio", *ENDS, "in_range"]
# The ends of the ranges, in standard deviations. The 95% range is 1.742 times as wide as the 80% range, as it
# is in Student's t with 5 degrees of freedom.
END_SCORES = Z_80 * np.array([-1.742, -1, 1, 1.742])
MAX_PROJECTS_FOR_LEAVE_ONE_OUT, MAX_SOURCES_HELD_OUT, MAX_FORWARD_YEARS = 60, 6, 20
# In calibration, the costs of one country and year count as this many errors at most.
_MOST_PER_YEAR = 10
# The width that the model gives itself weighs as much as this many errors, so a few cannot overturn it.
_PRIOR_ERRORS = 30


@dataclass(frozen=True)
class Split:
    """One division of a pool into rows to train on and costs to predict."""

    protocol: str
    # True for each of `Pool.rows` that the fit may use. The costs come first among those rows.
    train: Mask
    # True for each of `Pool.costs` that is predicted.
    test: Mask
    # The last year of which anything may be known.
    year: float = np.inf


def make_splits(pool: Pool) -> Iterator[Split]:
    """Yields the splits of every protocol. None has a plant on both sides."""
    rows, costs, count = pool.rows, pool.costs, len(pool.costs)
    plant, plants = pd.factorize(rows["project_id"])
    if (known := costs["project_id"].nunique()) < MIN_PROJECTS_TO_FIT:
        return

    def hold_out(protocol: str, marked: pd.Series | Mask) -> Split:
        held = np.asarray(marked)
        return Split(protocol, ~(held | np.isin(plant, plant[held & (plant >= 0)])), held[:count])

    few = known <= MAX_PROJECTS_FOR_LEAVE_ONE_OUT
    drawn = shuffle_projects(pd.Series(plants), pool.evidence.settings.seed).to_numpy() % FOLDS
    folds = np.where(plant < 0, -1, plant if few else drawn.astype(int)[plant])
    for fold in np.unique(folds[:count]):
        yield hold_out("leave_one_out" if few else "cross_validated", folds == fold)
    if pool.remote_source:
        return
    sizes = costs["source_id"].value_counts().sort_index().sort_values(ascending=False, kind="stable")
    for source in sizes[sizes >= MIN_PROJECTS_TO_FIT].index[:MAX_SOURCES_HELD_OUT]:
        yield hold_out("unseen", (rows["source_id"] == source) | (rows["first_source_id"] == source))
    # Neighbours go to different folds, so that each country keeps most of its region.
    countries = pool.evidence.places.regions.reindex(sorted(costs["country"].dropna().unique()))
    dealt = countries.sort_values(kind="stable").index
    for fold in range(min(FOLDS, len(dealt))):
        yield hold_out("country_held_out", rows["place"].isin(dealt[fold::FOLDS]))
    dated = rows["known_year"].to_numpy(float)
    for year in np.unique(dated[:count])[-MAX_FORWARD_YEARS:]:
        test = dated[:count] == year
        yield Split("forward", (dated < year) & ~np.isin(plant, plant[:count][test]), test, year - 1)


def usable_splits(pool: Pool) -> list[Split]:
    """Lists the splits that leave enough plants to train on."""
    plant = pd.factorize(pool.costs["project_id"])[0]
    least = MIN_PROJECTS_TO_FIT - 1
    return [s for s in make_splits(pool) if len(np.unique(plant[s.train[: len(plant)]])) >= least]


def _predict_baselines(pool: Pool, splits: list[Split]) -> Iterator[dict[str, Floats]]:
    """Yields, for each split, each baseline's ln(cost per kW) of the test rows."""
    costs, money, group = pool.costs, pool.evidence.money, pool.design.group[: len(pool.costs)]
    target, year = np.log(costs["cost"].to_numpy(float)), costs["price_year"].to_numpy(int)
    # From real US$ to the country's money of the day; or to US$ of the day, where it lacks a rate.
    to_local = np.log([money.cpi(each).value for each in year])
    for country, at in costs.groupby("country").indices.items():
        rates = [money.rates.get((*currencies_of(str(country))[:1], each)) for each in year[at]]  # type: ignore[arg-type]
        to_local[at] += np.log([rate.value for rate in rates if rate]) if all(rates) else 0
    columns = np.column_stack([np.log(costs["capacity_kw"]), year, group[:, None] == np.unique(group)])
    for split in splits:
        train, test = split.train[: len(costs)], split.test
        median = np.full(len(costs), np.median(target[train]))
        last = median.copy()
        for country in np.intersect1d(group[test], group[train]):
            own = train & (group == country)
            own &= year >= np.unique(year[own])[-3:][0]
            last[group == country] = np.median((target + to_local)[own]) - to_local[group == country]
        centred, level = columns - columns[train].mean(axis=0), target[train].mean()
        gram = centred[train].T @ centred[train] + np.eye(centred.shape[1])
        ridge = level + centred @ np.linalg.solve(gram, centred[train].T @ target[train])
        yield dict(zip(BASELINES, (median[test], last[test], ridge[test]), strict=True))


def calibrate(scores: Floats, weights: Floats) -> float:
    """Finds the factor on the standard deviations by which the ranges hold 80% of these errors.

    `scores` are the errors, each divided by its own standard deviation.
    """
    if not len(scores):
        return 1.0
    seen = np.quantile(np.abs(scores), 0.8, weights=weights, method="inverted_cdf") / Z_80
    return float(max(seen, 0.5) ** (weights.sum() / (weights.sum() + _PRIOR_ERRORS)))


def predict_held_out(pool: Pool) -> tuple[pd.DataFrame, float]:
    """Predicts the pool's costs under every protocol, by the model and by the baselines.

    Gives the predictions as rows of COLUMNS, and the factor that `calibrate` finds on all the forward errors.
    """
    if not (splits := usable_splits(pool)):
        return pd.DataFrame(columns=COLUMNS), 1.0
    costs = pool.costs
    # A user names no source, so the costs are predicted without theirs.
    sites = pool.effects.design(pool.rows[: len(costs)].assign(source_id=None))
    final, target = costs["is_final"].to_numpy(bool), np.log(costs["cost"].to_numpy(float))
    # A cost is predicted once in each protocol. For each prediction, these give its cost and its split.
    at = np.concatenate([np.flatnonzero(split.test) for split in splits])
    number = np.repeat(np.arange(len(splits)), [split.test.sum() for split in splits])
    mean, variance = np.hstack(
        parallel_map(lambda s: pool.predict(s.train, sites[s.test], final[s.test], s.year), splits)
    )
    protocol = np.array([split.protocol for split in splits])[number]

    errors, forward = mean - target[at], protocol == "forward"
    scores, cell = errors / np.sqrt(variance), number * (sites.group.max() + 1) + sites.group[at]
    weights = np.minimum(1, _MOST_PER_YEAR / np.bincount(cell)[cell])
    # A split's ranges are calibrated on the forward errors of its training costs alone.
    usable = [forward & split.train[at] for split in splits]
    spread = np.array([calibrate(scores[rows], weights[rows]) for rows in usable])[number] * np.sqrt(variance)
    kw = costs["capacity_kw"].to_numpy(float)
    least, most = np.array([np.quantile(kw[s.train[: len(kw)]], [0, 1]) for s in splits])[number].T

    model_id = costs["country"].map(pool.model_ids).fillna(pool.model_ids[None]).astype("str").array[at]
    rows = pd.DataFrame({"model_id": model_id, "observation_id": costs["observation_id"].array[at]})
    rows = rows.assign(protocol=protocol, in_range=(least <= kw[at]) & (kw[at] <= most))
    ends = np.exp(errors + spread * END_SCORES[:, None])
    tables = [rows.assign(ratio=np.exp(errors), **dict(zip(ENDS, ends, strict=True)))]
    baselines = list(_predict_baselines(pool, splits))
    for name in BASELINES:
        ratio = np.exp(np.concatenate([found[name] for found in baselines]) - target[at])
        tables.append(rows.assign(model_id=f"{name}:" + rows["model_id"], ratio=ratio, in_range=True))
    if pool.scope == "whole_project" and pool.evidence.world_averages:
        limits, averages = np.array(pool.evidence.world_averages).T
        ratio = averages[np.searchsorted(limits[:-1], kw[at])] / np.exp(target[at])
        # It is fitted to none of the costs, so it stands once for them all and once for the forward years.
        irena = rows.assign(model_id=IRENA, ratio=ratio, in_range=True)
        tables += [irena.drop_duplicates("observation_id").assign(protocol="unseen"), irena[forward]]
    return pd.concat(tables, ignore_index=True)[COLUMNS].round(7), calibrate(
        scores[forward], weights[forward]
    )
