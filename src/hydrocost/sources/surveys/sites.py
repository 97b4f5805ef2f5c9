"""Random micro-hydro sites for manufacturers to quote on."""

import math
import random
from dataclasses import dataclass

from hydrocost.schemas.catalogue.plants import GRAVITY_M_S2

PENSTOCK_ANGLE_DEGREES = 45
SITES_PER_MANUFACTURER = 4
# Butchers et al. do not print their ranges. These are hydrocost's own: (head in m, flow in l/s).
RANGES = {"Pelton": ((40, 200), (15, 150)), "Crossflow": ((10, 50), (60, 500))}
MICRO_KW = (5, 100)
EFFICIENCY = 0.6


@dataclass(frozen=True)
class Site:
    turbine: str
    head_m: int
    flow_lps: int

    @property
    def penstock_length_m(self) -> float:
        return penstock_length_m(self.head_m, PENSTOCK_ANGLE_DEGREES)


def penstock_length_m(head_m: float, angle_degrees: float) -> float:
    return head_m / math.sin(math.radians(angle_degrees))


def draw_sites(manufacturers: int, seed: int) -> list[list[Site]]:
    """Four sites for each manufacturer, two for each turbine."""
    chance = random.Random(seed)
    turbines = list(RANGES) * (SITES_PER_MANUFACTURER // len(RANGES))
    return [[_draw(turbine, chance) for turbine in turbines] for _ in range(manufacturers)]


def _draw(turbine: str, chance: random.Random) -> Site:
    while True:
        # Of the generator's methods, only random() is promised to repeat in every version of Python.
        head, flow = (round(low + (high - low) * chance.random()) for low, high in RANGES[turbine])
        if MICRO_KW[0] <= EFFICIENCY * GRAVITY_M_S2 * head * flow / 1000 <= MICRO_KW[1]:
            return Site(turbine, head, flow)
