"""Gradient-boosted regression trees on a small grid, for many weightings of its cells at once.

scikit-learn's GradientBoostingRegressor gives the same fit to the cells that hold costs, but grows each
fold's trees one by one, and nested cross-validation needs 1,680 of them for each population. Where splits on
two features tie, both draw one at random, so an empty cell's value depends on the seed.
"""

import numpy as np
from numpy.typing import NDArray

from hydrocost.models.candidates.base import Floats

_DEPTH = 3
_LEAST_SHARE_IN_A_LEAF = 0.015
# Gains this close are one gain, whatever order their sums were added in.
_TIE = 1e-9


class Trees:
    def __init__(self, grid: NDArray[np.intp], random: np.random.RandomState) -> None:
        """`grid` has a row of whole numbers for each cell."""
        self._random, self._features = random, grid.shape[1]
        splits = [(feature, edge) for feature, most in enumerate(grid.max(axis=0)) for edge in range(most)]
        self._feature, edges = np.array(splits).T
        # For each split, the cells that go left. The last sends them all, and so leaves a node whole.
        self._left = np.vstack([grid.T[self._feature] <= edges[:, None], np.ones(len(grid), bool)])

    def boost(self, weights: Floats, means: Floats, trees: int, learning_rate: float) -> Floats:
        """Each cell's value under squared loss, for each row of `weights` and `means`."""
        tables = _leaf_means(np.zeros(weights.shape, np.intp), weights, weights * means)
        for _ in range(trees):
            pulls = weights * (means - tables)
            leaves = np.zeros(weights.shape, np.intp)
            for depth in range(_DEPTH):
                chosen = np.take_along_axis(self._best_splits(leaves, 2**depth, weights, pulls), leaves, 1)
                leaves = 2 * leaves + self._left[chosen, np.arange(weights.shape[1])]
            tables += learning_rate * _leaf_means(leaves, weights, pulls)
        return tables

    def _best_splits(
        self, nodes: NDArray[np.intp], count: int, weights: Floats, pulls: Floats
    ) -> NDArray[np.intp]:
        inside = nodes[:, None] == np.arange(count)[:, None]
        left = self._left.T.astype("float64")
        weight, pull = (
            ((inside * own[:, None]).reshape(-1, len(left)) @ left).reshape(len(nodes), count, -1)
            for own in (weights, pulls)
        )
        weight_left, pull_left = weight[..., :-1], pull[..., :-1]
        weight_right, pull_right = weight[..., -1:] - weight_left, pull[..., -1:] - pull_left
        lighter = np.minimum(weight_left, weight_right)
        allowed = (lighter > 0) & (lighter >= _LEAST_SHARE_IN_A_LEAF * weights.sum(axis=1)[:, None, None])
        with np.errstate(divide="ignore", invalid="ignore"):
            gains = np.where(allowed, pull_left**2 / weight_left + pull_right**2 / weight_right, -1)
        best = allowed & (gains >= gains.max(axis=2, keepdims=True) * (1 - _TIE))
        luck = 1 + self._random.random_sample((count, self._features))[:, self._feature]
        first = (best * luck).argmax(axis=2)
        # Bands that hold no weight make a run of equal splits, of which the middle one is taken.
        alike = best & (self._feature == self._feature[first][..., None])
        alike &= weight_left == np.take_along_axis(weight_left, first[..., None], 2)
        return np.where(best.any(axis=2), first + alike.sum(axis=2) // 2, len(self._feature))


def _leaf_means(leaves: NDArray[np.intp], weights: Floats, pulls: Floats) -> Floats:
    places = leaves + 2**_DEPTH * np.arange(len(leaves))[:, None]
    weight, pull = (np.bincount(places.ravel(), own.ravel()) for own in (weights, pulls))
    means: Floats = np.divide(pull, weight, out=np.zeros(len(pull)), where=weight > 0)[places]
    return means
