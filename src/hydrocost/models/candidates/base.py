"""What these regressors share: their input, their fit as a list of terms, and scikit-learn's protocol."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, check_non_negative, validate_data

from hydrocost.models.served import Link, Term
from hydrocost.schemas.vocabulary import TURBINES

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

CAPACITY, HEAD, FLOW, YEAR, TURBINE, COUNTRY = range(6)
_COLUMN_OF = {"ln_capacity": CAPACITY, "ln_head": HEAD, "ln_flow": FLOW, "year": YEAR}
# scikit-learn's contract for positive input includes zero. The gates let none through.
_SMALLEST = 1e-6


def features(costs: pd.DataFrame) -> Floats:
    """X for rows of `costs`: capacity, head, flow, price year, and codes for turbine and country."""
    coded = costs.assign(
        turbine=costs["turbine"].map({name: code for code, name in enumerate(TURBINES)}),
        country=costs["country"].map(lambda name: int(name, 36), na_action="ignore"),
    )
    columns = ["capacity_kw", "head_m", "flow_m3s", "price_year", "turbine", "country"]
    return coded[columns].astype("float64").to_numpy()


def country_counts(X: Floats) -> dict[str, int]:
    """Rows by country, the most frequent first."""
    codes, counts = np.unique(X[~np.isnan(X[:, COUNTRY]), COUNTRY], return_counts=True)
    return {np.base_repr(int(codes[at]), 36): int(counts[at]) for at in np.argsort(-counts, kind="stable")}


def turbines_in(X: Floats) -> list[str]:
    return [name for code, name in enumerate(TURBINES) if (X[:, TURBINE] == code).any()]


def _applies(term: Term, X: Floats) -> Mask:
    inside = np.ones(len(X), dtype=bool)
    if term.country:
        inside &= X[:, COUNTRY] == int(term.country, 36)
    if term.turbine:
        inside &= X[:, TURBINE] == TURBINES.index(term.turbine)
    for column, above, up_to in (
        (CAPACITY, term.above_kw, term.up_to_kw),
        (HEAD, term.above_head_m, term.up_to_head_m),
        (YEAR, term.after_year, term.up_to_year),
    ):
        if above is not None:
            inside &= X[:, column] > above
        if up_to is not None:
            inside &= X[:, column] <= up_to
    return inside


def sum_of(terms: Sequence[Term], X: Floats) -> Floats:
    """Adds up the terms for each row of X. An input that a row lacks leaves its term neutral."""
    total = np.zeros(len(X))
    for term in terms:
        value = term.coefficient * _applies(term, X)
        for column, power in enumerate((term.capacity_power, term.head_power, term.flow_power)):
            if power:
                value = value * np.nan_to_num(X[:, column], nan=1.0) ** power
        if term.regressor:
            level = X[:, _COLUMN_OF[term.regressor]]
            level = level if term.regressor == "year" else np.log(level)
            value = value * np.nan_to_num(np.clip(level, term.held_from, term.held_to) - term.centre)
        total += value
    return total


@dataclass(frozen=True)
class Fits:
    # Cost per kW of every row, by each fit.
    predictions: Floats
    # The last fit.
    terms: tuple[Term, ...]


class CostRegressor(RegressorMixin, BaseEstimator):
    """y is the cost per kW. X has the columns of `features`; those left off its end count as unknown.

    After fitting, `terms_` is the whole model, in the form in which it is served.
    """

    link: ClassVar[Link] = "log"

    def fit_each(self, X: Floats, y: Floats, train: Mask) -> Fits:
        """One fit for each row of `train`, on the costs that it marks. No fit sees any other cost."""
        raise NotImplementedError

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        given, costs = validate_data(
            self, X, y, y_numeric=True, dtype="float64", ensure_all_finite="allow-nan"
        )
        sites = self._completed(given)
        if (costs <= 0).any():
            raise ValueError("A cost model can only be fitted to costs above zero")
        self.terms_ = self.fit_each(sites, costs.astype("float64"), np.ones((1, len(costs)), bool)).terms
        return self

    def predict(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        given = validate_data(self, X, reset=False, dtype="float64", ensure_all_finite="allow-nan")
        total = sum_of(self.terms_, self._completed(given))
        return np.exp(total) if self.link == "log" else total

    def _completed(self, given: Floats) -> Floats:
        check_non_negative(np.nan_to_num(given), type(self).__name__)
        sites = np.full((len(given), COUNTRY + 1), np.nan)
        sites[:, : given.shape[1]] = given[:, : COUNTRY + 1]
        sites[:, :YEAR] = np.maximum(sites[:, :YEAR], _SMALLEST)
        sites[:, YEAR:] = np.floor(sites[:, YEAR:])
        return sites

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.positive_only = tags.input_tags.allow_nan = True
        tags.target_tags.positive_only = True
        # The library's own test data is linear in ten columns, and no cost curve.
        tags.regressor_tags.poor_score = True
        return tags
