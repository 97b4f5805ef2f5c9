"""Cost = a·P^b·H^c as a scikit-learn estimator."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, check_non_negative, validate_data

from hydrocost.models.least_squares import PowerLaw, fit_law


class PowerLawRegressor(RegressorMixin, BaseEstimator):
    """y = a · x1^b1 · x2^b2 …, by least squares on the logarithms.

    It takes quantities as they are, such as capacity and head, and predicts the median cost. After
    fitting, `intercept_` is ln a, `coef_` holds the exponents, and `adjusted_r2_` is that of ln y.
    """

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        features, costs = validate_data(self, X, y, y_numeric=True, dtype="float64")
        check_non_negative(features, type(self).__name__)
        if (costs <= 0).any():
            raise ValueError("A power law can only be fitted to costs above zero")
        law = fit_law(features, costs)
        self.intercept_, self.coef_, self.adjusted_r2_ = law.ln_a, law.exponents, law.adjusted_r2
        return self

    def predict(self, X: ArrayLike) -> NDArray[np.float64]:
        check_is_fitted(self)
        features = validate_data(self, X, reset=False, dtype="float64")
        check_non_negative(features, type(self).__name__)
        return PowerLaw(self.intercept_, self.coef_).predict(features)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.positive_only = True
        tags.target_tags.positive_only = True
        # The library's own test data is linear, not a power law.
        tags.regressor_tags.poor_score = True
        return tags
