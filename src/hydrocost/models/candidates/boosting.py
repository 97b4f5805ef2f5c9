"""Gradient boosting on what the fullest pooled model leaves unexplained."""

from itertools import product

import numpy as np
from sklearn.ensemble import GradientBoostingRegressor

from hydrocost.models.candidates.base import (
    CAPACITY,
    COUNTRY,
    YEAR,
    CostRegressor,
    Fits,
    Floats,
    Mask,
    country_counts,
)
from hydrocost.models.candidates.log_linear import LogLinearRegressor
from hydrocost.models.served import Term

_CAPACITY_EDGES = (100, 1_000, 3_000, 6_000, 10_000, 15_000, 25_000, 50_000, 100_000, 300_000)
_YEAR_EDGES = (2000, 2005, 2007, 2008, 2009, 2010, 2011, 2012, 2015, 2020)
_OWN_COUNTRIES = 4
# Residuals are cut off here, in ln(cost), so that one wild cost cannot make a leaf.
_LARGEST_RESIDUAL = 0.4

BASE = LogLinearRegressor(
    slope_sd=0.1, robust=True, size_regimes=True, pooled=True, time_trend=True, country_curves=True
)


class BoostedRegressor(CostRegressor):
    """Trees over bands of capacity and year, and the best-recorded countries.

    The trees see only the bands, so their sum is stored exactly as one term for each cell of the grid.
    """

    def __init__(self, trees: int = 30, learning_rate: float = 0.1, random_state: int | None = 0) -> None:
        self.trees, self.learning_rate, self.random_state = trees, learning_rate, random_state

    def fit_each(self, X: Floats, y: Floats, train: Mask) -> Fits:
        return self.fit_upon(BASE.fit_each(X, y, train), X, y, train)

    def fit_upon(self, base: Fits, X: Floats, y: Floats, train: Mask) -> Fits:
        """`base` is what BASE gives for the same arguments."""
        countries = list(country_counts(X))[:_OWN_COUNTRIES]
        shape = (len(countries) + 1, len(_CAPACITY_EDGES) + 1, len(_YEAR_EDGES) + 1)
        group = sum((X[:, COUNTRY] == int(name, 36)) * (at + 1) for at, name in enumerate(countries))
        bands = np.searchsorted(_CAPACITY_EDGES, X[:, CAPACITY]), np.searchsorted(_YEAR_EDGES, X[:, YEAR])
        cell = np.ravel_multi_index((group + np.zeros(len(X), int), *bands), shape)
        places = np.indices(shape).reshape(3, -1)
        grid = np.column_stack([np.eye(shape[0], dtype=int)[places[0]], places[1], places[2]])

        residuals = np.clip(np.log(y / base.predictions), -_LARGEST_RESIDUAL, _LARGEST_RESIDUAL)
        trees = GradientBoostingRegressor(
            n_estimators=self.trees,
            learning_rate=self.learning_rate,
            min_weight_fraction_leaf=0.015,
            random_state=self.random_state,
        )
        fits = zip(train, residuals, strict=True)
        tables = np.array([trees.fit(grid[cell[rows]], own[rows]).predict(grid) for rows, own in fits])
        terms = _as_terms(tables[-1].reshape(shape), countries)
        return Fits(base.predictions * np.exp(tables)[:, cell], (*base.terms, *terms))


def _as_terms(table: Floats, countries: list[str]) -> list[Term]:
    """The first layer of the table holds for every country, and the others add a named country's change."""
    layers = [table[0], *(table[1:] - table[0])]
    kw, years = (None, *_CAPACITY_EDGES, None), (None, *_YEAR_EDGES, None)
    return [
        Term(
            coefficient=float(layer[size, period]),
            country=country,
            above_kw=kw[size],
            up_to_kw=kw[size + 1],
            after_year=years[period],
            up_to_year=years[period + 1],
        )
        for country, layer in zip([None, *countries], layers, strict=True)
        for size, period in product(*map(range, layer.shape))
        if layer[size, period]
    ]
