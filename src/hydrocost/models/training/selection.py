"""Chooses among the candidates by cross-validation, and measures that choice in folds around it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hydrocost.models.candidates.base import CAPACITY, Fits, Floats, Mask
from hydrocost.models.candidates.boosting import BASE, BoostedRegressor
from hydrocost.models.candidates.catalogue import Candidate
from hydrocost.models.served import Term
from hydrocost.models.training.ranges import calibrate
from hydrocost.models.training.segments import Segment

# A sum of powers can give a cost below zero, which is scored as this share of the actual cost.
_LEAST_RATIO = 0.01


@dataclass(frozen=True)
class Trial:
    """A candidate's errors, as ln(actual / predicted). They are NaN for the rows that lack its inputs."""

    candidate: Candidate
    # Each row's error by the fit without its fold.
    errors: Floats
    # Row k: the errors by the fits that also lack fold k. Empty unless nested.
    inner_errors: Floats
    fits: Fits

    @property
    def terms(self) -> tuple[Term, ...]:
        """The fit to all rows."""
        return self.fits.terms


def try_candidate(
    segment: Segment,
    candidate: Candidate,
    nested: bool,
    allowed: Mask | None = None,
    base: Fits | None = None,
) -> Trial:
    """`base` spares boosting its first stage, where that has been tried in the same folds."""
    folds, rows = segment.folds, np.arange(len(segment.y))
    count = int(folds.max()) + 1
    # The fit without folds i and j serves as an inner fit for both.
    first, second = np.triu_indices(count) if nested else (np.arange(count), np.arange(count))
    fit_of = np.zeros((count, count), dtype=int)
    fit_of[first, second] = fit_of[second, first] = np.arange(len(first))
    train = np.vstack([(folds != first[:, None]) & (folds != second[:, None]), np.ones(len(folds), bool)])
    covered = candidate.covers(segment.X)
    usable = covered if allowed is None else covered & allowed
    if base and isinstance(candidate.estimator, BoostedRegressor):
        fits = candidate.estimator.fit_upon(base, segment.X, segment.y, train & usable)
    else:
        fits = candidate.estimator.fit_each(segment.X, segment.y, train & usable)
    errors = np.where(covered, -np.log(np.maximum(fits.predictions / segment.y, _LEAST_RATIO)), np.nan)
    inner = errors[fit_of[:, folds], rows] if nested else np.empty(0)
    return Trial(candidate, errors[fit_of[folds, folds], rows], inner, fits)


def standard_error(differences: Floats, projects: Floats) -> float:
    """Of their mean, with each project's rows counted as one draw. `projects` are whole numbers."""
    _, place = np.unique(projects, return_inverse=True)
    sums = np.bincount(place, differences - differences.mean())
    return float(np.sqrt((sums**2).sum() * len(sums) / max(len(sums) - 1, 1)) / len(differences))


def filled(errors: Floats, fallback: Floats) -> Floats:
    return np.where(np.isnan(errors), fallback, errors)


def _simplest_near_best(losses: Mapping[str, Floats], complexity: Mapping[str, int], projects: Floats) -> str:
    means = {name: float(loss.mean()) for name, loss in losses.items()}
    best = min(means, key=means.__getitem__)
    return next(
        name
        for name in sorted(means, key=lambda name: (complexity[name], means[name]))
        if means[name] - means[best] <= standard_error(losses[name] - losses[best], projects)
    )


def choose(
    candidates: Sequence[Candidate], errors: Mapping[str, Floats], projects: Floats
) -> tuple[str, str]:
    """The method for sites with every input, and the one for sites with capacity alone.

    Each is the simplest whose mean absolute error lies within one standard error of the lowest.
    """
    complexity = {candidate.name: candidate.complexity for candidate in candidates}
    plain = {
        candidate.name: np.abs(errors[candidate.name]) for candidate in candidates if not candidate.needs
    }
    fallback = _simplest_near_best(plain, complexity, projects)
    losses = {name: np.abs(filled(errors[name], errors[fallback])) for name in complexity}
    method = _simplest_near_best(losses, complexity, projects)
    return method, method if method in plain else fallback


@dataclass(frozen=True)
class Selection:
    segment: Segment
    trials: Mapping[str, Trial]
    method: str
    fallback: str

    @cached_property
    def outer(self) -> pd.DataFrame:
        return outer_results(self)


def project_numbers(segment: Segment) -> Floats:
    return pd.factorize(segment.rows["project_id"])[0].astype("float64")


def select(segment: Segment, nested: bool) -> Selection:
    trials, base = {}, None
    for candidate in segment.candidates:
        trials[candidate.name] = try_candidate(segment, candidate, nested, base=base)
        if vars(candidate.estimator) == vars(BASE):
            base = trials[candidate.name].fits
    errors = {name: trial.errors for name, trial in trials.items()}
    return Selection(segment, trials, *choose(segment.candidates, errors, project_numbers(segment)))


def outer_results(selection: Selection, capacity_alone: bool = False) -> pd.DataFrame:
    """Each row's prediction and ranges, as multiples of its cost, with choice and ranges made without it."""
    segment, trials = selection.segment, selection.trials
    X, projects = segment.X, project_numbers(segment)
    errors, ends = np.empty(len(X)), np.empty((len(X), 4))
    methods, kw, inside = np.empty(len(X), dtype=object), X[:, CAPACITY], np.empty(len(X), dtype=bool)
    for fold in np.unique(segment.folds):
        test = segment.folds == fold
        inside[test] = (kw[~test].min() <= kw[test]) & (kw[test] <= kw[~test].max())
        inner = {name: trial.inner_errors[fold][~test] for name, trial in trials.items()}
        method, fallback = choose(segment.candidates, inner, projects[~test])
        for name in dict.fromkeys([fallback] if capacity_alone else [fallback, method]):
            rows, known = test & ~np.isnan(trials[name].errors), ~np.isnan(inner[name])
            calibration = calibrate(X[~test][known], inner[name][known])
            errors[rows], methods[rows] = trials[name].errors[rows], name
            ends[rows] = calibration.stretched_ends(X[rows])
    ratios = np.exp(ends - errors[:, None])
    return pd.DataFrame(ratios, columns=["low_95", "low_80", "high_80", "high_95"]).assign(
        ratio=np.exp(-errors), in_range=inside, method=methods
    )
