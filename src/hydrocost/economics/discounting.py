"""Present worth. Payments fall at the end of a year, and year 0 is today."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hydrocost.economics.arrays import Floats, checked, floats


@dataclass(frozen=True)
class Stream:
    """`amount`, at today's prices, paid in years first, first + every, ... up to last."""

    amount: ArrayLike
    first: ArrayLike
    last: ArrayLike
    every: ArrayLike = 1
    # The yearly rise of its price above general inflation.
    escalation: ArrayLike = 0.0

    def present_value(self, discount_rate: ArrayLike, continuous: bool = False) -> Floats:
        rate = checked("discount_rate", discount_rate, above=None if continuous else -1)
        decay = np.log1p(floats(self.escalation)) - (rate if continuous else np.log1p(rate))
        first, every = floats(self.first), floats(self.every)
        count = np.maximum(np.floor((floats(self.last) - first) / every) + 1, 0)
        # The geometric series is 0/0 where escalation cancels discounting; expm1 keeps its digits nearby.
        step = decay * every
        series = np.where(step == 0, count, np.expm1(count * step) / np.expm1(np.where(step == 0, 1, step)))
        return floats(floats(self.amount) * np.exp(decay * first) * series)

    def by_year(self, horizon: int) -> Floats:
        """The payments of years 0 to `horizon`, along a new last axis."""
        year = np.arange(horizon + 1)
        amount, first, last, every, escalation = (
            floats(value)[..., None]
            for value in (self.amount, self.first, self.last, self.every, self.escalation)
        )
        paid = (year >= first) & (year <= last) & ((year - first) % every == 0)
        return np.where(paid, amount * (1 + escalation) ** year, 0.0)


def single_payment_factor(
    discount_rate: ArrayLike, year: ArrayLike, inflation: ArrayLike = 0.0, continuous: bool = False
) -> Floats:
    """The present worth of 1 paid in `year`: Pr of Karimov et al. (2013), Eq. 3."""
    year = checked("year", year, at_least=0)
    stream = Stream(1.0, year, year, escalation=checked("inflation", inflation, above=-1))
    return stream.present_value(discount_rate, continuous)


def annuity_factor(
    discount_rate: ArrayLike, years: ArrayLike, inflation: ArrayLike = 0.0, continuous: bool = False
) -> Floats:
    """The present worth of 1 a year for `years`: Pa of Karimov et al. (2013), Eq. 4."""
    years = checked("years", years, at_least=0, whole=True)
    stream = Stream(1.0, 1, years, escalation=checked("inflation", inflation, above=-1))
    return stream.present_value(discount_rate, continuous)


def discounted(flows: Floats, discount_rate: ArrayLike, continuous: bool = False) -> Floats:
    """Yearly flows, with years along the last axis, each at its present worth."""
    year = np.arange(flows.shape[-1])
    return flows * single_payment_factor(floats(discount_rate)[..., None], year, continuous=continuous)
