"""The power law, and all that can be added to it in logarithms: size regimes, pooled effects and time."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from sklearn.linear_model import Ridge

from hydrocost.models.candidates.base import (
    CostRegressor,
    Fits,
    Floats,
    Mask,
    country_counts,
    sum_of,
    turbines_in,
)
from hydrocost.models.served import Term, Variable

# Country -> year -> ln of what a fixed sum in its currency was worth then, in US$ of the base year.
Drift = Mapping[str, Mapping[int, float]]

# Effects are measured from a plant of 10 MW under 150 m of head in 2010.
_CENTRES = {"ln_capacity": math.log(10_000), "ln_head": math.log(150), "ln_flow": math.log(8), "year": 2010}
_SIZE_KNOTS = (1, 100, 1_000, 10_000, 100_000, 10_000_000)
_YEAR_KNOTS = (1990, 1996, 2002, *range(2004, 2041, 2))

# Standard deviations of the priors, on the scale of ln(cost).
_FREE = 1_000.0
_COUNTRY, _TURBINE = 0.3, 0.15
_SLOPE_OF_A_GROUP = 0.05
# Between 100 kW and 1 MW village schemes give way to commercial plants, so the level may change there.
_SLOPE_BETWEEN_REGIMES = 0.5
_YEARLY_CHANGE = 0.04
# A share spread evenly between 0 (costs follow the dollar) and 1 (they stay fixed in local money).
_DRIFT_MEAN, _DRIFT_SD = 0.5, 12**-0.5

MIN_ROWS_FOR_CURVES, MAX_COUNTRIES_WITH_CURVES = 15, 10


class Column(NamedTuple):
    terms: tuple[Term, ...]
    prior_sd: float
    prior_mean: float = 0.0


def _slope(regressor: Variable, prior_sd: float, **where: str | None) -> Column:
    return Column((Term(regressor=regressor, centre=_CENTRES[regressor], **where),), prior_sd)  # type: ignore[arg-type]


def _ramp(regressor: Variable, start: float, end: float, prior_sd: float, country: str | None) -> Column:
    """A slope between two knots. Where there are no costs it stays zero, so a trend is never projected."""
    centre = min(max(_CENTRES[regressor], start), end)
    term = Term(regressor=regressor, held_from=start, held_to=end, centre=centre, country=country)
    return Column((term,), prior_sd)


def _size_ramps(country: str | None = None) -> Iterator[Column]:
    for start, end in pairwise(_SIZE_KNOTS):
        prior_sd = _SLOPE_BETWEEN_REGIMES if start == 100 and country is None else _SLOPE_OF_A_GROUP
        yield _ramp("ln_capacity", math.log(start), math.log(end), prior_sd, country)


def _year_ramps(country: str | None = None) -> Iterator[Column]:
    return (_ramp("year", start, end, _YEARLY_CHANGE, country) for start, end in pairwise(_YEAR_KNOTS))


def _drift_column(country: str, worth: Mapping[int, float]) -> Column:
    years = sorted(worth)
    limits = pairwise([None, *years[:-1], None])
    terms = (
        Term(coefficient=worth[year], country=country, after_year=after, up_to_year=up_to)
        for year, (after, up_to) in zip(years, limits, strict=True)
    )
    return Column(tuple(terms), _DRIFT_SD, _DRIFT_MEAN)


def _find_mode(design: Floats, target: Floats, robust: bool) -> Floats:
    """The coefficients under standard normal priors. The noise is estimated in turn with them."""
    weights, variance = np.ones(len(target)), 0.3**2
    for _ in range(8 if robust else 3):
        ridge = Ridge(variance, fit_intercept=False, solver="svd").fit(design, target, weights)
        squares = (target - ridge.predict(design)) ** 2
        variance = max(float(np.mean(weights * squares)), 1e-4)
        # Student's t with 4 degrees of freedom.
        weights = 5 / (4 + squares / variance) if robust else weights
    return np.asarray(ridge.coef_)


class LogLinearRegressor(CostRegressor):
    """ln(cost per kW) as a sum of effects, each shrunk by a normal prior.

    - `slopes`: the inputs of the power law. `slope_sd` makes it a ridge regression.
    - `robust`: Student-t errors, so that a few wild costs carry little weight.
    - `size_step`: the level may change between 100 kW and 1 MW.
    - `size_regimes`: so may the slope, at 100 kW, 1 MW, 10 MW and 100 MW.
    - `pooled`: partly pooled levels for turbines and countries, and slopes for turbines.
    - `time_trend`: a piecewise linear trend in the price year.
    - `country_curves`: the best-recorded countries depart from the common size and time curves.
    - `drift`: a fitted share of costs stays fixed in these countries' own money.
    """

    def __init__(
        self,
        slopes: Sequence[Variable] = ("ln_capacity",),
        slope_sd: float | None = None,
        robust: bool = False,
        size_step: bool = False,
        size_regimes: bool = False,
        pooled: bool = False,
        time_trend: bool = False,
        country_curves: bool = False,
        drift: Drift | None = None,
    ) -> None:
        self.slopes, self.slope_sd, self.robust = slopes, slope_sd, robust
        self.size_regimes, self.pooled, self.time_trend = size_regimes, pooled, time_trend
        self.size_step, self.country_curves, self.drift = size_step, country_curves, drift

    def _columns(self, X: Floats) -> Iterator[Column]:
        countries = country_counts(X)
        yield Column((Term(),), _FREE)
        yield from (_slope(name, self.slope_sd or _FREE) for name in self.slopes)
        if self.size_regimes:
            yield from _size_ramps()
        elif self.size_step:
            yield _ramp("ln_capacity", math.log(100), math.log(1_000), _SLOPE_BETWEEN_REGIMES, None)
        if self.time_trend:
            yield from _year_ramps()
        if self.pooled:
            if len(countries) > 1:
                yield from (Column((Term(country=name),), _COUNTRY) for name in countries)
            for turbine in turbines_in(X):
                yield Column((Term(turbine=turbine),), _TURBINE)
                yield from (_slope(name, _SLOPE_OF_A_GROUP, turbine=turbine) for name in self.slopes)
        if self.country_curves:
            for name in list(countries)[:MAX_COUNTRIES_WITH_CURVES]:
                if countries[name] >= MIN_ROWS_FOR_CURVES:
                    yield _slope("ln_capacity", _SLOPE_OF_A_GROUP, country=name)
                    yield from (*_size_ramps(name), *_year_ramps(name))
        yield from (_drift_column(name, worth) for name, worth in (self.drift or {}).items() if worth)

    def fit_each(self, X: Floats, y: Floats, train: Mask) -> Fits:
        valued = [(column, sum_of(column.terms, X)) for column in self._columns(X)]
        columns, values = zip(*(pair for pair in valued if pair[1].any() or pair[0].prior_mean), strict=True)
        design = np.column_stack(values)
        prior_sd, prior_mean = np.array([column[1:] for column in columns]).T
        unexplained = np.log(y) - design @ prior_mean
        modes = [_find_mode(design[rows] * prior_sd, unexplained[rows], self.robust) for rows in train]
        coefficients = prior_mean + prior_sd * np.array(modes)
        terms = (
            replace(term, coefficient=term.coefficient * float(coefficient))
            for column, coefficient in zip(columns, coefficients[-1], strict=True)
            for term in column.terms
        )
        # A fit to one or two rows can be steep enough to overflow.
        return Fits(np.exp(np.clip(coefficients @ design.T, -50, 50)), tuple(terms))
