"""Prediction intervals from out-of-fold errors, scaled by country and size class."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from hydrocost.models.candidates.base import CAPACITY, COUNTRY, Floats
from hydrocost.models.served import EXPONENT_DOUBT, Z_80, Z_95

SIZE_CLASSES = ("micro", "mini", "small", "medium", "large")
SIZE_EDGES_KW = (100.0, 1_000.0, 10_000.0, 100_000.0)
# A group's own errors outweigh the common ones once it has this many.
_PRIOR_ROWS = 10
_MIN_ROWS_FOR_TWO_SIDES = 200
_LEAST_SCALE = 0.01
# The least that the 80% range reaches up and down in a country without evidence. IRENA's 5th and 95th
# percentiles for small hydro give 1.7. European equations give about 3 times Nepal's equipment prices.
_LEAST_FACTOR_ABROAD, LEAST_FACTOR_FROM_ONE_COUNTRY = 1.7, 3.0


def size_class(capacity_kw: Floats) -> NDArray[np.intp]:
    return np.searchsorted(SIZE_EDGES_KW, capacity_kw)


def even_ends(factor_80: float) -> Floats:
    """The four ends, in logarithms, of a log-normal error with this 80% range."""
    return np.array([z * math.log(factor_80) / Z_80 for z in (-Z_95, -Z_80, Z_80, Z_95)])


def standard_ends(errors: Floats) -> Floats:
    """The ends of the 95% and 80% ranges for one more error like these: their conformal quantiles."""
    count = len(errors)
    if count >= _MIN_ROWS_FOR_TWO_SIDES:
        ends = np.quantile(errors, [0.025, 0.1, 0.9, 0.975], method="weibull")
        if ends[1] < -_LEAST_SCALE and ends[2] > _LEAST_SCALE:
            return np.asarray(ends)
    near, far = np.maximum(np.quantile(np.abs(errors), [0.8, 0.95], method="weibull"), _LEAST_SCALE)
    # A few errors do not show their tail, so it is at least that of Student's t.
    freedom = max(count - 2, 2)
    far = max(far, near * stdtrit(freedom, 0.975) / stdtrit(freedom, 0.9))
    return np.array([-far, -near, near, far])


@dataclass(frozen=True)
class Calibration:
    # Codes, sorted. Both tables have a row for each, then one for all others, and a column a size class.
    countries: Floats
    counts: NDArray[np.int64]
    # The four ends of each cell, as ln(end / estimate).
    ends: Floats
    least_kw: float
    most_kw: float

    def stretched_ends(self, X: Floats) -> Floats:
        """As `served.answer` gives them."""
        kw = X[:, CAPACITY]
        ends = self.ends[_place(self.countries, X), size_class(kw)]
        distance = np.log(np.maximum(1, np.maximum(self.least_kw / kw, kw / self.most_kw)))
        spread = (ends[:, 2] - ends[:, 1]) / (2 * Z_80)
        return np.asarray(ends * np.hypot(1, EXPONENT_DOUBT * distance / spread)[:, None])


def _place(countries: Floats, X: Floats) -> NDArray[np.intp]:
    codes = X[:, COUNTRY]
    return np.where(np.isin(codes, countries), np.searchsorted(countries, codes), len(countries))


def _shrunk_means(values: Floats, group: NDArray[np.intp], groups: int, prior: float) -> Floats:
    sums, counts = np.bincount(group, values, groups), np.bincount(group, minlength=groups)
    return np.asarray((sums + _PRIOR_ROWS * prior) / (counts + _PRIOR_ROWS))


def calibrate(X: Floats, errors: Floats) -> Calibration:
    countries = np.unique(X[~np.isnan(X[:, COUNTRY]), COUNTRY])
    country, size = _place(countries, X), size_class(X[:, CAPACITY])
    counts = np.zeros((len(countries) + 1, len(SIZE_CLASSES)), dtype=np.int64)
    np.add.at(counts, (country, size), 1)
    # No country counts for more than a few rows here, or the largest would set the width for all.
    weights = np.minimum(1, _PRIOR_ROWS / counts.sum(axis=1)[country])
    # Costs of no stated country are evidence for none.
    counts[-1] = 0

    sizes = np.maximum(np.abs(errors), _LEAST_SCALE)
    by_country = _shrunk_means(sizes, country, len(counts), float(np.average(sizes, weights=weights)))
    by_size = _shrunk_means(sizes / by_country[country], size, len(SIZE_CLASSES), 1.0)
    thinness = np.sqrt(1 + 1 / (1 + counts.sum(axis=1, keepdims=True)) + 1 / (1 + counts))
    scales = np.outer(by_country, by_size) * thinness
    ends = scales[..., None] * standard_ends(errors / scales[country, size])

    least = even_ends(_LEAST_FACTOR_ABROAD if len(countries) > 1 else LEAST_FACTOR_FROM_ONE_COUNTRY)
    ends[-1] = np.sign(least) * np.maximum(np.abs(ends[-1]), np.abs(least))
    return Calibration(countries, counts, ends, X[:, CAPACITY].min(), X[:, CAPACITY].max())
