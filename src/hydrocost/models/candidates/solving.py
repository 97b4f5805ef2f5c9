"""Weighted ridge regression for many weightings of the same rows at once."""

import numpy as np
from scipy import sparse

from hydrocost.models.candidates.base import Floats, Mask

# Student's t with four degrees of freedom is the usual choice for a robust fit (Lange et al., 1989).
_FREEDOM = 4
_ROBUST_ROUNDS, _PLAIN_ROUNDS = 7, 2
_FIRST_VARIANCE, _LEAST_VARIANCE = 0.3**2, 0.01**2


class Ridge:
    def __init__(self, design: Floats) -> None:
        self.design = design
        # Each row's products of pairs of columns, so that one product gives every weighting's Gram matrix.
        rows, width = sparse.csr_array(design), design.shape[1]
        filled = np.diff(rows.indptr)
        row_of = np.repeat(np.arange(len(design)), filled)
        left = np.repeat(np.arange(rows.nnz), filled[row_of])
        starts = np.cumsum(filled[row_of]) - filled[row_of]
        right = rows.indptr[row_of[left]] + np.arange(len(left)) - starts[left]
        self._pairs = sparse.csr_array(
            (
                rows.data[left] * rows.data[right],
                rows.indices[left].astype(np.int64) * width + rows.indices[right],
                np.concatenate([[0], np.cumsum(filled**2)]),
            ),
            shape=(len(design), width * width),
        )

    def solve(self, target: Floats, weights: Floats, penalties: Floats | float) -> Floats:
        """One row of coefficients for each row of `weights`."""
        width = self.design.shape[1]
        gram = np.asarray(weights @ self._pairs).reshape(-1, width, width)
        gram[:, np.arange(width), np.arange(width)] += penalties
        return np.asarray(np.linalg.solve(gram, ((weights * target) @ self.design)[..., None])[..., 0])


def posterior_modes(design: Floats, target: Floats, train: Mask, prior_sd: Floats, robust: bool) -> Floats:
    """Coefficients under normal priors around zero. Each fit estimates the noise from its own rows."""
    ridge, weights = Ridge(design), train.astype("float64")
    variance = np.full((len(train), 1), _FIRST_VARIANCE)
    counts = np.maximum(train.sum(axis=1, keepdims=True), 1)
    for _ in range(_ROBUST_ROUNDS if robust else _PLAIN_ROUNDS):
        coefficients = ridge.solve(target, weights, variance / prior_sd**2)
        squares = (target - coefficients @ design.T) ** 2
        variance = np.maximum((weights * squares).sum(axis=1, keepdims=True) / counts, _LEAST_VARIANCE)
        if robust:
            weights = train * (_FREEDOM + 1) / (_FREEDOM + squares / variance)
    return coefficients
