"""The capital of a financed project, and how uncertain it is."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hydrocost.economics.arrays import Floats, floats

ASSUMED_SPREAD = 0.15
# The standard normal score that is exceeded one time in ten.
Z_90 = 1.2815515655446004
# Draws are interpolated between quantiles at these scores, so that none needs a call of its own.
_SCORES = np.union1d(np.linspace(-4, 4, 81), [-Z_90, Z_90])


@dataclass(frozen=True)
class Capital:
    amount: float
    # Whether interest during construction is within the amount.
    includes_interest: bool
    description: str
    # The quantiles at _SCORES, over the amount.
    factors: Floats
    spread_description: str
    # What the estimate says of its error, its training costs and the nearest projects.
    evidence: dict[str, Any] = field(default_factory=dict)

    def at_score(self, score: ArrayLike) -> Floats:
        """Gives the quantile at which a standard normal variable has that score."""
        return floats(self.amount * np.exp(np.interp(floats(score), _SCORES, np.log(self.factors))))


def tabulate_quantiles(quantile: Callable[[float], float], amount: float) -> Floats:
    return floats([quantile(math.erfc(-score / math.sqrt(2)) / 2) / amount for score in _SCORES])


def tabulate_spread(spread: float) -> Floats:
    return floats(np.exp(spread * _SCORES))


def tabulate_range(ends: Sequence[float], amount: float) -> Floats:
    """Takes the ends as an 80% range, with a lognormal half on each side of the amount."""
    # A logarithm cannot reach an end of zero.
    low, high = (math.log(max(end / amount, 0.01)) if amount else 0.0 for end in ends)
    return floats(np.exp(np.where(_SCORES < 0, -low, high) * _SCORES / Z_90))
