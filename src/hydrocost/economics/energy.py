"""Yearly energy from a load factor, running hours, monthly flows or a flow-duration curve."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hydrocost.economics.arrays import Floats, checked, floats, require, share
from hydrocost.errors import InputError
from hydrocost.schemas.catalogue.plants import GRAVITY_M_S2

HOURS_PER_YEAR = 8760
HOURS_PER_MONTH = 24 * floats([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def power_kw(flow_m3s: ArrayLike, head_m: ArrayLike, efficiency: ArrayLike = 1.0) -> Floats:
    head = checked("head", head_m, above=0)
    return GRAVITY_M_S2 * floats(flow_m3s) * head * share("efficiency", efficiency, may_be_zero=False)


def from_load_factor(capacity_kw: ArrayLike, load_factor: ArrayLike) -> Floats:
    hours = HOURS_PER_YEAR * share("load_factor", load_factor, may_be_zero=False)
    return checked("capacity", capacity_kw, above=0) * hours


def from_running_hours(capacity_kw: ArrayLike, hours_per_day: ArrayLike, days_per_year: ArrayLike) -> Floats:
    hours = checked("hours_per_day", hours_per_day, above=0, at_most=24)
    days = checked("days_per_year", days_per_year, above=0, at_most=365)
    return checked("capacity", capacity_kw, above=0) * hours * days


def delivered(
    energy_kwh: ArrayLike, line_efficiency: ArrayLike = 1.0, battery_efficiency: ArrayLike = 1.0
) -> Floats:
    line = share("line_efficiency", line_efficiency, may_be_zero=False)
    return floats(energy_kwh) * line * share("battery_efficiency", battery_efficiency, may_be_zero=False)


@dataclass(frozen=True)
class Turbine:
    """It takes the river's flow up to the design flow, and stands while that is at or below the minimum.

    Head and efficiency are held constant, as in Kirshen's methods at the 1982 workshop.
    """

    head_m: ArrayLike
    design_flow_m3s: ArrayLike
    efficiency: ArrayLike
    min_flow_m3s: ArrayLike = 0.0

    def from_monthly_flows(self, flows_m3s: ArrayLike) -> Floats:
        """January to December lie along the last axis."""
        flows = np.atleast_1d(checked("monthly_flows", flows_m3s, at_least=0))
        if flows.shape[-1] != len(HOURS_PER_MONTH):
            raise InputError(f"monthly_flows needs 12 values, January first, not {flows.shape[-1]}")
        return power_kw(self._used(flows) @ HOURS_PER_MONTH, self.head_m, self.efficiency)

    def from_flow_duration(self, exceedance_pct: ArrayLike, flows_m3s: ArrayLike) -> Floats:
        """The exact area under straight lines between the points, which lie along the last axis.

        The first flow holds from 0% of the time, and no energy is counted after the last point.
        """
        time, flows = np.broadcast_arrays(
            np.atleast_1d(checked("flow_duration: a percentage", exceedance_pct, at_least=0, at_most=100)),
            checked("flow_duration: a flow", flows_m3s, at_least=0),
        )
        if time.shape[-1] < 2:
            raise InputError("flow_duration needs at least two points")
        require(np.diff(time) > 0, "flow_duration: each percentage", time[..., 1:], "above the one before")
        require(np.diff(flows) <= 0, "flow_duration: each flow", flows[..., 1:], "at most the one before")
        high, low = flows[..., :-1], flows[..., 1:]
        minimum, design = self._limits()
        # A sloping stretch spends time at each flow in proportion, so its mean is an integral over flow.
        top, bottom = np.clip(high, minimum, design), np.clip(low, minimum, design)
        area = (top - bottom) * (top + bottom) / 2 + design * (
            np.maximum(high, design) - np.maximum(low, design)
        )
        mean = np.where(high > low, area / np.where(high > low, high - low, 1), self._used(high))
        flow_pct = (mean * np.diff(time)).sum(axis=-1) + self._used(flows)[..., 0] * time[..., 0]
        return power_kw(flow_pct / 100 * HOURS_PER_YEAR, self.head_m, self.efficiency)

    def _limits(self) -> tuple[Floats, Floats]:
        design = checked("design_flow", self.design_flow_m3s, above=0)
        minimum = checked("min_flow", self.min_flow_m3s, at_least=0)
        require(minimum < design, "min_flow", minimum, "below the design flow")
        return minimum[..., None], design[..., None]

    def _used(self, flows: Floats) -> Floats:
        minimum, design = self._limits()
        return np.where(flows > minimum, np.minimum(flows, design), 0.0)
