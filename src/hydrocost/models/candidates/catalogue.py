"""The fixed list of candidates, and which of them a set of costs can support."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hydrocost.models.candidates.additive import AdditiveRegressor, LocalFactorRegressor, PolynomialRegressor
from hydrocost.models.candidates.base import (
    CAPACITY,
    FLOW,
    HEAD,
    TURBINE,
    YEAR,
    CostRegressor,
    Floats,
    Mask,
    country_counts,
    sum_of,
    turbines_in,
)
from hydrocost.models.candidates.boosting import BoostedRegressor
from hydrocost.models.candidates.log_linear import Drift, LogLinearRegressor
from hydrocost.models.equations import Equation
from hydrocost.models.served import Term

MIN_SHARE_WITH_INPUTS = 0.8
MIN_ROWS_FOR_BOOSTING = 500
MIN_ROWS_FOR_MANY_TERMS = 20
MIN_YEARS_FOR_TREND = 3
MIN_ROWS_ELSEWHERE = 8
_RIDGE = 0.1


@dataclass(frozen=True)
class Candidate:
    name: str
    # 1 fits a level alone, 2 a size curve, 3 one more effect, and so on. Lower is simpler.
    complexity: int
    estimator: CostRegressor
    # The columns of X, beyond capacity, that a site must have.
    needs: tuple[int, ...] = ()

    def covers(self, X: Floats) -> Mask:
        return np.asarray(~np.isnan(X[:, list(self.needs)]).any(axis=1))


def _log_linear(X: Floats, drift: Drift) -> Iterator[Candidate]:
    def candidate(name: str, complexity: int, *needs: int, **options: Any) -> Candidate:
        slopes = ("ln_capacity", *("ln_head" if column == HEAD else "ln_flow" for column in needs))
        return Candidate(name, complexity, LogLinearRegressor(slopes, **options), needs)  # type: ignore[arg-type]

    def two_levels(name: str, complexity: int, **options: Any) -> Candidate:
        return Candidate(name, complexity, LogLinearRegressor((), robust=True, size_step=True, **options))

    spans_regimes = bool(X[:, CAPACITY].min() < 1_000 and X[:, CAPACITY].max() > 100)
    # A handful of plants elsewhere can neither set a world level nor make one country's trend the world's.
    elsewhere = sum(list(country_counts(X).values())[1:])
    several_countries = elsewhere >= MIN_ROWS_ELSEWHERE
    several_years = len(np.unique(X[:, YEAR])) >= MIN_YEARS_FOR_TREND and (several_countries or not elsewhere)
    curve = {"slope_sd": _RIDGE, "size_regimes": True, "robust": True} if spans_regimes else {"robust": True}

    yield candidate("power_law", 2)
    yield candidate("robust_power_law", 2, robust=True)
    yield candidate("power_law_head", 3, HEAD)
    yield candidate("robust_power_law_head", 3, HEAD, robust=True)
    yield candidate("power_law_flow", 3, FLOW)
    yield candidate("ridge_head_flow", 4, HEAD, FLOW, slope_sd=_RIDGE)
    if spans_regimes:
        yield two_levels("two_levels", 2)
        yield candidate("size_regimes", 3, **curve)
        if several_years and drift:
            yield two_levels("two_levels_local_money", 3, drift=drift)
        if several_years:
            yield two_levels("two_levels_trend", 4, time_trend=True)
    if several_countries or (len(turbines_in(X)) > 1 and not elsewhere):
        yield candidate("pooled", 3 + spans_regimes, pooled=True, **curve)
        yield candidate("pooled_head", 4, HEAD, pooled=True)
    if several_years and drift:
        yield candidate("local_money", 3 + spans_regimes, drift=drift, **curve)
    if several_years:
        yield candidate("time_trend", 4 + spans_regimes, time_trend=True, **curve)
    if several_years and several_countries:
        yield candidate("pooled_trend", 6, pooled=True, time_trend=True, **curve)
        if len(X) >= MIN_ROWS_FOR_BOOSTING // 5:
            yield candidate("country_curves", 7, pooled=True, time_trend=True, country_curves=True, **curve)


def _published(X: Floats, equations: Sequence[tuple[Equation, tuple[Term, ...]]]) -> Iterator[Candidate]:
    """An author's equations for different turbines make one candidate."""
    families: dict[str, dict[str | None, tuple[Equation, tuple[Term, ...]]]] = defaultdict(dict)
    for equation, terms in equations:
        name = equation.equation_id.removesuffix(f"_{equation.turbine}")
        families[name][equation.turbine] = (equation, terms)
    for name, family in families.items():
        members = [family[None]] if None in family else list(family.values())
        terms = tuple(term for _, own in members for term in own)
        uses = {HEAD: "head_power", FLOW: "flow_power", TURBINE: "turbine"}
        needs = tuple(column for column, field in uses.items() if any(getattr(t, field) for t in terms))
        # An equation that asks for more inputs is no simpler than a power law that does.
        candidate = Candidate(f"local_factor:{name}", 3 if needs else 1, LocalFactorRegressor(terms), needs)
        if (sum_of(terms, X)[candidate.covers(X)] > 0).all():
            yield candidate


def candidates_for(
    X: Floats, equations: Sequence[tuple[Equation, tuple[Term, ...]]], drift: Drift, seed: int
) -> list[Candidate]:
    """The list depends on the sites alone, never on their costs."""
    found = [*_published(X, equations), *_log_linear(X, drift)]
    if len(X) >= MIN_ROWS_FOR_MANY_TERMS:
        found.append(Candidate("additive", 5, AdditiveRegressor(), (HEAD, FLOW)))
        found.append(Candidate("polynomial", 6, PolynomialRegressor(), (HEAD,)))
    if len(X) >= MIN_ROWS_FOR_BOOSTING:
        found.append(Candidate("boosting", 8, BoostedRegressor(random_state=seed)))
    return [candidate for candidate in found if candidate.covers(X).mean() >= MIN_SHARE_WITH_INPUTS]
