"""Cost = a·P^b·H^c as a scikit-learn estimator."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, check_non_negative, validate_data


class PowerLawRegressor(RegressorMixin, BaseEstimator):
    """y = a · x1^b1 · x2^b2 …, by least squares on the logarithms.

    It takes quantities as they are, such as capacity and head, and predicts the median cost. After
    fitting, `intercept_` is ln a, `coef_` holds the exponents, and `adjusted_r2_` is that of ln y.
    """

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        features, costs = validate_data(self, X, y, y_numeric=True, dtype="float64")
        logs = self._logs(features)
        if (costs <= 0).any():
            raise ValueError("A power law can only be fitted to costs above zero")
        # As LinearRegression does, less the checks of its input, which take most of a small fit's time.
        target = np.log(costs)
        centred, spread = logs - logs.mean(axis=0), target - target.mean()
        self.coef_ = np.linalg.lstsq(centred, spread, rcond=1e-6)[0]
        self.intercept_ = float(target.mean() - logs.mean(axis=0) @ self.coef_)
        rows, freedom = len(costs), len(costs) - logs.shape[1] - 1
        unexplained = np.sum((spread - centred @ self.coef_) ** 2) / (np.sum(spread**2) or 1)
        self.adjusted_r2_ = float(1 - unexplained * (rows - 1) / freedom) if freedom > 0 else np.nan
        return self

    def predict(self, X: ArrayLike) -> NDArray[np.float64]:
        check_is_fitted(self)
        logs = self._logs(validate_data(self, X, reset=False, dtype="float64"))
        return np.asarray(np.exp(self.intercept_ + logs @ self.coef_))

    def _logs(self, features: NDArray[np.float64]) -> NDArray[np.float64]:
        check_non_negative(features, type(self).__name__)
        # scikit-learn's contract for positive input includes zero. The gates let none through.
        return np.log(np.maximum(features, np.finfo(np.float64).eps))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.positive_only = True
        tags.target_tags.positive_only = True
        # The library's own test data is linear, not a power law.
        tags.regressor_tags.poor_score = True
        return tags
