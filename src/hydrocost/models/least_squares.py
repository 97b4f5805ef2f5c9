"""Fits a power law with NumPy alone, so that a refresh need not import scikit-learn."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

MAX_PROJECTS_FOR_LEAVE_ONE_OUT = 200
FOLDS = 10


def _take_logs(values: ArrayLike) -> NDArray[np.float64]:
    # scikit-learn's contract for positive input includes zero. The gates let none through.
    return np.asarray(np.log(np.maximum(np.asarray(values, "float64"), np.finfo(np.float64).eps)))


@dataclass(frozen=True)
class PowerLaw:
    """y = a · x1^b1 · x2^b2 …"""

    ln_a: float
    exponents: NDArray[np.float64]
    # Of ln y.
    adjusted_r2: float = np.nan

    def predict(self, features: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(np.exp(self.ln_a + _take_logs(features) @ self.exponents))


def fit_law(features: ArrayLike, costs: ArrayLike) -> PowerLaw:
    """Fit by least squares on the logarithms. `features` has a row for each cost."""
    logs, target = _take_logs(features), np.log(np.asarray(costs, "float64"))
    centred, spread = logs - logs.mean(axis=0), target - target.mean()
    exponents = np.linalg.lstsq(centred, spread, rcond=1e-6)[0]
    rows, freedom = len(target), len(target) - logs.shape[1] - 1
    unexplained = np.sum((spread - centred @ exponents) ** 2) / (np.sum(spread**2) or 1)
    adjusted_r2 = float(1 - unexplained * (rows - 1) / freedom) if freedom > 0 else np.nan
    return PowerLaw(float(target.mean() - logs.mean(axis=0) @ exponents), exponents, adjusted_r2)


def cross_validate_law(rows: pd.DataFrame, features: list[str], costs: pd.Series) -> tuple[str, pd.Series]:
    """Predict each row by a power law that never saw its project. Gives the protocol and the predictions."""
    plant, plants = pd.factorize(rows["project_id"], sort=True)
    few = len(plants) <= MAX_PROJECTS_FOR_LEAVE_ONE_OUT
    fold = plant if few else (np.random.default_rng(0).permutation(len(plants)) % FOLDS)[plant]
    logs = np.log(np.column_stack([rows[features], costs]).astype("float64"))
    # Least squares needs only the sums of products, so all the folds are fitted at once.
    train = (fold != np.arange(fold.max() + 1)[:, None]).astype("float64")
    means = train @ logs / train.sum(axis=1, keepdims=True)
    centred = (logs - means[:, None]) * train[..., None]
    sums = centred.transpose(0, 2, 1) @ centred
    slopes = (np.linalg.pinv(sums[:, :-1, :-1].round(12), rcond=1e-12) @ sums[:, :-1, -1:])[fold, :, 0]
    predicted = np.exp(means[fold, -1] + ((logs - means[fold])[:, :-1] * slopes).sum(axis=1))
    return "leave_one_out" if few else "cross_validated", pd.Series(predicted, index=rows["observation_id"])
