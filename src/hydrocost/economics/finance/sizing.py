"""Searches for the largest debt and the lowest tariff that meet a target."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hydrocost.economics.arrays import Floats, floats
from hydrocost.economics.discounting import discounted
from hydrocost.economics.finance.cash_flow import compute_cash_flow, find_min_dscr
from hydrocost.economics.finance.project import Project

# Each round tries its points as one array, and narrows the bracket 64 times.
_POINTS, _ROUNDS = 65, 7


def _find_edge(meets: Callable[[Floats], NDArray[np.bool_]], best: float, worst: float) -> float | None:
    """Gives the value nearest to `best` that meets the target, or None if none up to `worst` does."""
    for _ in range(_ROUNDS):
        values = np.linspace(best, worst, _POINTS)
        met = meets(values)
        if not met.any():
            return None
        if (first := int(np.argmax(met))) == 0:
            return best
        best, worst = float(values[first - 1]), float(values[first])
    return worst


def find_max_debt_share(project: Project, dscr: float) -> float:
    """Gives the largest share, up to 1, at which no year's DSCR is below `dscr`.

    It is searched for, since debt changes the tax and the interest during construction.
    """

    def meets(shares: Floats) -> NDArray[np.bool_]:
        return ~(
            find_min_dscr(compute_cash_flow(project, replace(project.base_case, debt_share=shares))) < dscr
        )

    return _find_edge(meets, 1.0, 0.0) or 0.0


def find_required_tariff(project: Project, equity_irr: float) -> float | None:
    """Gives the lowest first-year tariff at which the equity's present value at that rate is zero."""

    def meets(tariffs: Floats) -> NDArray[np.bool_]:
        flows = compute_cash_flow(project, replace(project.base_case, tariff=tariffs))["equity_cash_flow"]
        return np.asarray(discounted(flows, equity_irr).sum(axis=-1) >= 0)

    # A tariff that earns the whole capital a hundred times a year is beyond any answer worth giving.
    highest = 100 * max(project.capital.amount / project.energy_kwh, float(floats(project.base_case.tariff)))
    return _find_edge(meets, 0.0, highest)
