"""Candidates that are sums of powers: a polynomial, Cavazzini's form, and a published equation rescaled."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from sklearn.linear_model import Ridge

from hydrocost.models.candidates.base import CostRegressor, Fits, Floats, Mask, sum_of
from hydrocost.models.served import Term

# Just enough to keep collinear columns solvable.
_PENALTY = 1e-9


def _fit_relative(terms: Sequence[Term], X: Floats, y: Floats, train: Mask) -> Fits:
    """Least squares on the relative error, so that cheap and dear plants count alike."""
    design = np.column_stack([sum_of([term], X) for term in terms])
    scale = np.maximum(np.abs(design).max(axis=0), 1e-300)
    ridges = (
        Ridge(_PENALTY * weights.sum(), fit_intercept=False).fit(design / scale, y, weights)
        for weights in train / y**2
    )
    coefficients = np.array([ridge.coef_ for ridge in ridges]) / scale
    fitted = (replace(term, coefficient=float(by)) for term, by in zip(terms, coefficients[-1], strict=True))
    return Fits(coefficients @ design.T, tuple(fitted))


class PolynomialRegressor(CostRegressor):
    """Cost per kW as a polynomial in capacity and head. Malhan and Mittal (2021) use the third degree."""

    link = "identity"

    def __init__(self, degree: int = 3) -> None:
        self.degree = degree

    def fit_each(self, X: Floats, y: Floats, train: Mask) -> Fits:
        powers = [pair for pair in product(range(self.degree + 1), repeat=2) if sum(pair) <= self.degree]
        return _fit_relative([Term(capacity_power=p, head_power=h) for p, h in powers], X, y, train)


class AdditiveRegressor(CostRegressor):
    """Total cost = a·H^b + c·Q^d + e·P^f + g, as in Cavazzini et al. (2016).

    Each exponent is one of `exponents`: those that fit the training rows best.
    """

    link = "identity"

    def __init__(self, exponents: Sequence[float] = (0.25, 0.75, 1.25)) -> None:
        self.exponents = exponents

    def fit_each(self, X: Floats, y: Floats, train: Mask) -> Fits:
        per_kw = Term(capacity_power=-1.0)
        forms = [
            [per_kw, replace(per_kw, head_power=b), replace(per_kw, flow_power=d), Term(capacity_power=f - 1)]
            for b, d, f in product(self.exponents, repeat=3)
        ]
        fits = [_fit_relative(form, X, y, train) for form in forms]
        best = np.argmin([(train * (fit.predictions / y - 1) ** 2).sum(axis=1) for fit in fits], axis=0)
        return Fits(
            np.array([fits[at].predictions[row] for row, at in enumerate(best)]), fits[best[-1]].terms
        )


class LocalFactorRegressor(CostRegressor):
    """A published equation, given as its terms for the cost per kW, times one fitted factor."""

    link = "identity"

    def __init__(self, equation: Sequence[Term] | None = None) -> None:
        self.equation = equation

    def fit_each(self, X: Floats, y: Floats, train: Mask) -> Fits:
        equation = self.equation or [Term()]
        published = sum_of(equation, X)
        usable = train & (published > 0)
        ln_ratios = np.log(y / np.where(published > 0, published, 1.0))
        factors = np.exp(usable @ ln_ratios / np.maximum(usable.sum(axis=1), 1))
        terms = (replace(term, coefficient=term.coefficient * float(factors[-1])) for term in equation)
        return Fits(np.outer(factors, published), tuple(terms))
