"""A power law's lines of equal cost. On log axes they are straight, so two points give each."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

Side = Literal["left", "right", "top", "bottom"]
# Head in m, capacity in kW.
Point = tuple[float, float]
Segment = tuple[Point, Point]


class Region(NamedTuple):
    min_head_m: float
    max_head_m: float
    min_capacity_kw: float
    max_capacity_kw: float

    def holds(self, head_m: float, capacity_kw: float) -> bool:
        return (
            self.min_head_m <= head_m <= self.max_head_m
            and self.min_capacity_kw <= capacity_kw <= self.max_capacity_kw
        )

    @property
    def corners(self) -> list[Point]:
        return [(head, capacity) for head in self[:2] for capacity in self[2:]]

    def joined(self, other: "Region") -> "Region":
        heads, capacities = (*self[:2], *other[:2]), (*self[2:], *other[2:])
        return Region(min(heads), max(heads), min(capacities), max(capacities))

    def side_of(self, point: Point) -> Side:
        """The edge on which an end of a line lies."""
        head, capacity = point
        if head in self[:2]:
            return "left" if head == self.min_head_m else "right"
        return "bottom" if capacity == self.min_capacity_kw else "top"


@dataclass(frozen=True)
class Law:
    """Cost per kW = factor · P^capacity_exponent · H^head_exponent."""

    factor: float
    capacity_exponent: float
    head_exponent: float

    def cost_per_kw(self, head_m: float, capacity_kw: float) -> float:
        return float(self.factor * capacity_kw**self.capacity_exponent * head_m**self.head_exponent)

    def line(self, cost_per_kw: float, region: Region) -> Segment | None:
        """Where the line of this cost enters and leaves the region, the lower head first."""
        level, b, c = math.log(cost_per_kw / self.factor), self.capacity_exponent, self.head_exponent

        def solved(known: float, exponent: float, other_exponent: float) -> float:
            # The cap keeps a law that barely depends on one variable from overflowing.
            return math.exp(min(99, (level - exponent * math.log(known)) / other_exponent))

        crossings = [(head, solved(head, c, b)) for head in region[:2] if b]
        crossings += [(solved(capacity, b, c), capacity) for capacity in region[2:] if c]
        inside = sorted(point for point in crossings if region.holds(*point))
        return (inside[0], inside[-1]) if len(inside) > 1 else None


def even_levels(low: float, high: float, step: float) -> list[float]:
    """Space costs evenly from about `low` to about `high`, at the round step nearest to `step`."""
    decade = 10.0 ** math.floor(math.log10(step))
    step = min((decade * digit for digit in (1, 2, 2.5, 5, 10)), key=lambda size: abs(math.log(size / step)))
    return [float(f"{count * step:.6g}") for count in range(round(low / step), round(high / step) + 1)]


def spread_levels(low: float, high: float) -> list[float]:
    """Choose round costs at about equal ratios, for a cost that varies severalfold."""
    digits = (1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9)
    decades = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    levels = (float(f"{digit}e{decade}") for decade in decades for digit in digits)
    return [level for level in levels if low <= level <= high]
