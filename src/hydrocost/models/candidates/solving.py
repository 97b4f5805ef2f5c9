"""Weighted ridge regression for many weightings of the same rows at once."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg.lapack import dposv

from hydrocost.models.candidates.base import Floats, Mask

# Student's t with four degrees of freedom is the usual choice for a robust fit (Lange et al., 1989).
_FREEDOM = 4
_ROBUST_ROUNDS, _PLAIN_ROUNDS = 7, 2
_FIRST_VARIANCE, _LEAST_VARIANCE = 0.3**2, 0.01**2
# Below this width, solving all weightings in one call is quicker than Cholesky's method on each.
_WIDE = 64
# Products of columns that are filled in more than this share of the rows are quicker as a full matrix.
_DENSE_SHARE = 0.25

Entries = tuple[NDArray[np.intp], NDArray[np.intp]]


def _sparse_products(design: Floats, dense: NDArray[np.bool_]) -> tuple[sparse.csc_array, Entries]:
    """Each row's products of pairs of columns that are not both dense, and the entries that they add to."""
    rows, width = sparse.csr_array(design * ~dense), design.shape[1]
    row_of = np.repeat(np.arange(len(design)), np.diff(rows.indptr))
    whole = sparse.csr_array(design)
    filled = np.diff(whole.indptr)[row_of]
    left = np.repeat(np.arange(rows.nnz), filled)
    right = (whole.indptr[row_of] - (np.cumsum(filled) - filled))[left] + np.arange(len(left))
    one, other = rows.indices[left], whole.indices[right]
    once = dense[other] | (one <= other)
    left, right, one, other = left[once], right[once], one[once], other[once]
    places = np.minimum(one, other).astype(np.int64) * width + np.maximum(one, other)
    # Only the entries that some row fills.
    used = np.bincount(places, minlength=width * width) > 0
    starts = np.concatenate([[0], np.cumsum(np.bincount(row_of[left], minlength=len(design)))])
    products = sparse.csc_array(
        (rows.data[left] * whole.data[right], (np.cumsum(used) - 1)[places], starts),
        shape=(used.sum(), len(design)),
    )
    return products, np.divmod(np.flatnonzero(used), width)


class Ridge:
    """Keeps each row's products of pairs of columns, from which every weighting's Gram matrix is a sum."""

    def __init__(self, design: Floats) -> None:
        self.design = design
        dense = np.count_nonzero(design, axis=0) > _DENSE_SHARE * len(design)
        first, second = (np.flatnonzero(dense)[at] for at in np.triu_indices(dense.sum()))
        columns = np.ascontiguousarray(design.T)
        self._products = [columns[first] * columns[second]]
        if not dense.all():
            products, entries = _sparse_products(design, dense)
            self._products.append(products)
            first, second = np.concatenate([first, entries[0]]), np.concatenate([second, entries[1]])
        # Of the upper triangle.
        self._entries, self._flat_entries = (first, second), first * design.shape[1] + second

    def solve(self, target: Floats, weights: Floats, penalties: Floats | float) -> Floats:
        """One row of coefficients for each row of `weights`."""
        width = self.design.shape[1]
        sums = np.vstack([products @ weights.T for products in self._products]).T
        moments = weights @ (self.design * target[:, None])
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
        upper = np.diag(penalties)
        upper.ravel()[self._flat_entries] += sums
        _, solution, failed = dposv(upper.T, moments, lower=True, overwrite_a=True)
        return np.asarray(np.linalg.solve(self._gram(sums, penalties), moments) if failed else solution)


def posterior_modes(design: Floats, target: Floats, train: Mask, prior_sd: Floats, robust: bool) -> Floats:
    """Coefficients under normal priors around zero. Each fit estimates the noise from its own rows."""
    ridge, weights = Ridge(design), train.astype("float64")
    variance = np.full((len(train), 1), _FIRST_VARIANCE)
    counts = np.maximum(train.sum(axis=1, keepdims=True), 1)
    squares = np.empty_like(weights)
    coefficients = ridge.solve(target, weights, variance / prior_sd**2)
    for _ in range((_ROBUST_ROUNDS if robust else _PLAIN_ROUNDS) - 1):
        # In place: new arrays of this size take longer to get than to fill.
        np.matmul(coefficients, design.T, out=squares)
        np.square(np.subtract(target, squares, out=squares), out=squares)
        variance = np.maximum(np.einsum("ij,ij->i", weights, squares)[:, None] / counts, _LEAST_VARIANCE)
        if robust:
            squares += _FREEDOM * variance
            np.divide((_FREEDOM + 1) * variance, squares, out=weights)
            weights *= train
        coefficients = ridge.solve(target, weights, variance / prior_sd**2)
    return coefficients
