"""The pooled model's effects on ln(cost per kW), their priors, and the columns that stand for them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrocost.models.training.places import Places
from hydrocost.models.training.regression import Design, Floats

# Curves are linear between these knots, in ln(kW) and ln(m).
SIZE_KNOTS = np.log([0.1, 10, 30, 100, 300, 1e3, 3e3, 1e4, 3e4, 1e5, 3e5, 1e6, 1e8])
HEAD_KNOTS = np.log([0.5, 3, 8, 20, 50, 120, 300, 800, 3000])
_COUNTRY_SIZE_KNOTS = np.log([0.1, 100, 1e3, 1e4, 1e5, 1e8])
NO_REGION = "none"
USUAL_KW, USUAL_HEAD_M = 10_000.0, 120.0
# Local workshops make the turbines up to 100 kW, and factories make those from 1 MW.
_MICRO_KNOTS = np.log([100, 1_000])


@dataclass(frozen=True)
class Priors:
    """The normal prior of each effect on ln(cost per kW).

    A pair is a mean and a standard deviation. A single number is a standard deviation about zero.
    """

    level: tuple[float, float] = (7.6, 2.0)
    size_slope: tuple[float, float] = (-0.05, 0.1)
    head_slope: tuple[float, float] = (-0.1, 0.05)
    # How far the slope between two knots departs from the overall slope.
    size_bend: float = 0.06
    head_bend: float = 0.05
    region: float = 0.2
    region_size_slope: float = 0.03
    country: float = 0.15
    country_size_bend: float = 0.04
    # The level may change between village schemes and commercial plants, as a slope from 100 kW to 1 MW.
    micro_step: float = 0.15
    # How far a country's plants of known head differ in cost from its others.
    head_known: float = 0.05
    # Departures in time, which fade by 1/e in `memory_years`.
    world_time: float = 0.05
    region_time: float = 0.12
    country_time: float = 0.2
    memory_years: float = 12.0
    # The coefficients of the four `Places.signals`.
    currency_worth: tuple[float, float] = (0.0, 0.05)
    currency_lag: tuple[float, float] = (0.3, 0.2)
    price_level_change: tuple[float, float] = (0.4, 0.2)
    price_level: tuple[float, float] = (0.4, 0.15)
    # How far a country's own coefficients of the first three signals depart from the world's.
    country_money: tuple[float, ...] = (0.3, 0.2, 0.2)
    source: float = 0.07
    turbine: float = 0.0
    # ln(final cost / budget): how far the world's departs from the studies' median, a country's from the
    # world's, and one plant's from its country's.
    overrun: float = 0.1
    country_overrun: float = 0.12
    plant_overrun: float = 0.25
    # The scatter of one plant's cost about the curve, until its source and country show their own.
    noise: float = 0.3


WHOLE_PROJECT = Priors()
# Equipment is traded, and priced by size and head. European equations give about 3 times Nepal's prices.
EQUIPMENT = Priors(
    level=(6.0, 2.0),
    size_slope=(-0.22, 0.1),
    head_slope=(-0.15, 0.1),
    size_bend=0.03,
    head_bend=0.15,
    country=0.6,
    country_size_bend=0.03,
    micro_step=0.2,
    country_time=0.05,
    price_level_change=(0.0, 0.1),
    price_level=(0.0, 0.1),
    source=0.05,
    turbine=0.1,
    plant_overrun=0.1,
    noise=0.15,
)


def _ramps(values: Floats, knots: Floats, centre: float) -> Floats:
    """One column for the slope between each two knots. All are zero at the centre."""
    return np.asarray(
        np.clip(values[:, None], knots[:-1], knots[1:]) - np.clip(centre, knots[:-1], knots[1:])
    )


def _time_columns(years: Floats, span: range, step: int, memory: float) -> Floats:
    """A basis whose standard normal coefficients give an Ornstein-Uhlenbeck process at every `step` years."""
    knots = np.arange(span[0], span[-1] + step, step)
    root = np.linalg.cholesky(np.exp(-np.abs(knots[:, None] - knots) / memory))
    hats = np.maximum(1 - np.abs(np.clip(years, span[0], span[-1])[:, None] - knots) / step, 0)
    return np.asarray(hats @ root)


def _by_level(values: pd.Series, levels: Sequence[str], *columns: Floats) -> Floats:
    """The columns once for each level, and zero in the rows of other levels."""
    stacked = np.column_stack(columns)
    chosen = pd.Index(levels).get_indexer(pd.Index(values))[:, None] == np.arange(len(levels))
    return np.asarray(chosen[:, :, None] * stacked[:, None]).reshape(
        len(values), len(levels) * stacked.shape[1]
    )


@dataclass(frozen=True)
class Effects:
    """Turns sites into rows of the design matrix, with a column for each effect, scaled by its prior."""

    priors: Priors
    places: Places
    # The regions, sources and turbines that have columns. Each source has the prior of its own offset.
    regions: Sequence[str]
    sources: dict[str, float]
    turbines: Sequence[str]
    # Countries that borrow next to nothing.
    unpooled: Sequence[str]

    def design(self, sites: pd.DataFrame) -> Design:
        """`sites` has place, capacity_kw, head_m, turbine, price_year, is_final and source_id."""
        p, place, one = self.priors, sites["place"], np.ones(len(sites))
        kw, head, year, final = sites[["capacity_kw", "head_m", "price_year", "is_final"]].to_numpy(float).T
        ln_kw, ln_head = np.log(kw), np.log(np.where(np.isnan(head), USUAL_HEAD_M, head))
        size, height = ln_kw - np.log(USUAL_KW), ln_head - np.log(USUAL_HEAD_M)
        step = _ramps(ln_kw, _MICRO_KNOTS, np.inf)[:, 0]
        below = np.minimum(ln_kw - _MICRO_KNOTS[0], 0)
        micro = step / np.diff(_MICRO_KNOTS)
        signals = self.places.signals_of(place, year)
        slopes = [p.level, p.size_slope, p.head_slope, p.currency_worth, p.currency_lag]
        slopes += [p.price_level_change, p.price_level]
        linear, (means, deviations) = np.column_stack([one, size, height, signals]), np.array(slopes).T

        def in_time(every: int) -> Floats:
            return _time_columns(year, self.places.years, every, p.memory_years)

        regional = p.region * one, p.region_size_slope * size, p.region_time * in_time(10)
        shared = [
            linear * deviations,
            p.overrun * final,
            p.micro_step * step,
            p.size_bend * _ramps(ln_kw, SIZE_KNOTS, np.log(USUAL_KW)),
            p.head_bend * _ramps(ln_head, HEAD_KNOTS, np.log(USUAL_HEAD_M)),
            p.world_time * in_time(6),
            _by_level(self.places.regions.reindex(place).fillna(NO_REGION), self.regions, *regional),
            _by_level(sites["source_id"], list(self.sources), one) * list(self.sources.values()),
            p.turbine
            * _by_level(sites["turbine"], self.turbines, 2 * micro, 2 * below, size / 4, height / 2),
        ]
        own = [
            p.country * one,
            p.country_overrun * final,
            p.micro_step * step,
            p.head_known * ~np.isnan(head),
            signals[:, :3] * p.country_money,
            p.country_size_bend * _ramps(ln_kw, _COUNTRY_SIZE_KNOTS, np.log(USUAL_KW)),
            p.country_time * in_time(2),
        ]
        freedom = np.where(place.isin(self.unpooled), 3.0, 1.0)[:, None]
        group = self.places.regions.index.get_indexer(pd.Index(place)) + 1
        return Design(np.column_stack(shared), freedom * np.column_stack(own), group, linear @ means)
