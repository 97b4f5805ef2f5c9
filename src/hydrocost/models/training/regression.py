"""Bayesian linear regression with coefficients that all rows share, and a further set for each group.

Every coefficient has a standard normal prior, so the columns carry the priors' scales. Groups are independent
once the shared coefficients are known, which turns one large system into many small ones.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Design:
    """A design matrix. The columns of `own` get a separate coefficient in each group, which is a place."""

    shared: Floats
    own: Floats
    # Each row's group, from 0.
    group: NDArray[np.intp]
    # The prior mean of each row.
    offset: Floats

    def __getitem__(self, rows: Mask | NDArray[np.intp]) -> "Design":
        return Design(self.shared[rows], self.own[rows], self.group[rows], self.offset[rows])


class Posterior:
    """The coefficients' distribution, given targets with noise of variance 1 / weight."""

    def __init__(self, design: Design, target: Floats, weights: Floats) -> None:
        order = np.argsort(design.group, kind="stable")
        self._groups, starts = np.unique(design.group[order], return_index=True)
        root = np.sqrt(weights[order])[:, None]
        # The target rides along as a last shared column.
        shared = np.column_stack([design.shared, target - design.offset])[order]
        shared *= root
        own, width = root * design.own[order], design.own.shape[1]
        # The last block stays at the prior, and serves every group that has no rows.
        precision = np.tile(np.eye(width), (len(starts) + 1, 1, 1))
        cross = np.zeros((len(starts) + 1, width, shared.shape[1]))
        for block, (start, end) in enumerate(pairwise([*starts, len(order)])):
            precision[block] += own[start:end].T @ own[start:end]
            cross[block] = own[start:end].T @ shared[start:end]
        self._own_covariance = np.linalg.inv(precision)
        gain = self._own_covariance @ cross
        # The Schur complement: what the rows say of the shared coefficients, whatever their groups' own are.
        left = shared.T @ shared - cross.reshape(-1, shared.shape[1]).T @ gain.reshape(-1, shared.shape[1])
        self._covariance = np.linalg.inv(left[:-1, :-1] + np.eye(len(left) - 1))
        self.shared = self._covariance @ left[:-1, -1]
        self._gain = gain[..., :-1]
        self._own = gain[..., -1] - self._gain @ self.shared

    def _blocks(self, design: Design) -> NDArray[np.intp]:
        known = np.isin(design.group, self._groups)
        return np.where(known, np.searchsorted(self._groups, design.group), len(self._groups))

    def mean(self, design: Design) -> Floats:
        own = (design.own * self._own[self._blocks(design)]).sum(axis=1)
        return np.asarray(design.offset + design.shared @ self.shared + own)

    def variance(self, design: Design) -> Floats:
        """Gives the variance of each row's mean, without the noise of a single cost."""
        blocks, shared, variance = self._blocks(design), design.shared.copy(), np.empty(len(design.own))
        for block in np.unique(blocks):
            rows = np.flatnonzero(blocks == block)
            own = design.own[rows]
            shared[rows] -= own @ self._gain[block]
            variance[rows] = (own @ self._own_covariance[block] * own).sum(axis=1)
        return np.asarray(variance + (shared @ self._covariance * shared).sum(axis=1))
