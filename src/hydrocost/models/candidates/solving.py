"""Weighted ridge regression for many weightings of the same rows at once."""

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dposv

from hydrocost.models.candidates.base import Floats, Mask

# Student's t with four degrees of freedom is the usual choice for a robust fit (Lange et al., 1989).
_FREEDOM = 4
_ROBUST_ROUNDS, _PLAIN_ROUNDS = 7, 2
_FIRST_VARIANCE, _LEAST_VARIANCE = 0.3**2, 0.01**2
# Below this width, solving all weightings in one call is quicker than Cholesky's method on each.
_WIDE = 64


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
        left, right = left[left <= right], right[left <= right]
        places = rows.indices[left].astype(np.int64) * width + rows.indices[right]
        # Only the entries of the upper triangle that some row fills.
        used = np.bincount(places, minlength=width * width) > 0
        self._entries = np.divmod(np.flatnonzero(used), width)
        self._pairs = sparse.csc_array(
            (
                rows.data[left] * rows.data[right],
                (np.cumsum(used) - 1)[places],
                np.concatenate([[0], np.cumsum(filled * (filled + 1) // 2)]),
            ),
            shape=(used.sum(), len(design)),
        )

    def solve(self, target: Floats, weights: Floats, penalties: Floats | float) -> Floats:
        """One row of coefficients for each row of `weights`."""
        width = self.design.shape[1]
        sums, moments = (self._pairs @ weights.T).T, (weights * target) @ self.design
        penalties = np.broadcast_to(penalties, moments.shape)
        if width >= _WIDE:
            return np.array([self._by_cholesky(*fit) for fit in zip(sums, penalties, moments, strict=True)])
        return np.asarray(np.linalg.solve(self._gram(sums, penalties), moments[..., None])[..., 0])

    def _gram(self, sums: Floats, penalties: Floats) -> Floats:
        (first, second), diagonal = self._entries, np.arange(self.design.shape[1])
        gram = np.zeros((*penalties.shape, len(diagonal)))
        gram[..., first, second] = gram[..., second, first] = sums
        gram[..., diagonal, diagonal] += penalties
        return gram

    def _by_cholesky(self, sums: Floats, penalties: Floats, moments: Floats) -> Floats:
        _, solution, failed = dposv(self._gram(sums, penalties).T, moments, lower=True, overwrite_a=True)
        return np.asarray(np.linalg.solve(self._gram(sums, penalties), moments) if failed else solution)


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
