"""The cost of a low-head scheme in India, part by part: Patro et al. (2022), Table 3 and Eqs 12-16.

The correlations are read from the bundled source, so no warehouse is needed.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hydrocost import raw
from hydrocost.economics.arrays import Floats, checked, floats
from hydrocost.economics.plant import Replacement
from hydrocost.errors import InputError
from hydrocost.reading.formulas import read_formula
from hydrocost.settings import suggestion

SCHEMES = ("run-of-river", "dam-toe", "canal")

# Component -> the line of Table 4 that gives its life.
_LIFE_OF = {
    "turbine and governor": "Turbine generator rehabilitation time",
    "generator and exciter": "Generator exciter rehabilitation time",
    "auxiliaries": "Auxiliary equipment rehabilitation time",
    "transformer and switchyard": "Transformer rehabilitation time",
}


@dataclass(frozen=True)
class Breakdown:
    """Costs are for each kW, in `currency` of `price_year`, which is assumed."""

    scheme: str
    capacity_kw: Floats
    civil: dict[str, Floats]
    electromechanical: dict[str, Floats]
    indirect_factor: float
    currency: str
    price_year: int
    warnings: tuple[str, ...]

    @property
    def civil_per_kw(self) -> Floats:
        return floats(sum(self.civil.values()))

    @property
    def electromechanical_per_kw(self) -> Floats:
        return floats(sum(self.electromechanical.values()))

    @property
    def indirect_per_kw(self) -> Floats:
        return (self.indirect_factor - 1) * (self.civil_per_kw + self.electromechanical_per_kw)

    @property
    def total_per_kw(self) -> Floats:
        return self.civil_per_kw + self.electromechanical_per_kw + self.indirect_per_kw

    def replacements(self, money_factor: float = 1.0) -> list[Replacement]:
        """Each machine, bought again at the interval of the paper's Table 4."""
        lives = {row["parameter"]: float(row["figure"]) for row in _rows("assumptions")}
        return [
            Replacement(lives[_LIFE_OF[name]], cost * self.capacity_kw * money_factor, True, name)
            for name, cost in self.electromechanical.items()
        ]


def _find_source() -> str:
    """The id of the bundled source that has both the correlations and the lives of the machines."""
    (source_id,) = raw.find_tables("equations").keys() & raw.find_tables("assumptions").keys()
    return source_id


def _rows(relation: str) -> list[dict[str, str]]:
    source_id = _find_source()
    return raw.read_rows(source_id, raw.find_tables(relation)[source_id]["file"])


def _declared() -> dict[str, Any]:
    source_id = _find_source()
    return {
        **raw.read_descriptors()[source_id]["defaults"],
        **raw.find_tables("equations")[source_id]["defaults"],
    }


def break_down(scheme: str, capacity_kw: ArrayLike, head_m: ArrayLike) -> Breakdown:
    scheme = scheme.strip().lower().replace("_", "-").replace(" ", "-")
    if scheme not in SCHEMES:
        raise InputError(f"There is no scheme {scheme!r}; {suggestion(scheme, SCHEMES)}")
    capacity, head = checked("capacity", capacity_kw, above=0), checked("head", head_m, above=0)
    equations = [row for row in _rows("equations") if row["plant_type"] == scheme]

    def parts(scope: str) -> dict[str, Floats]:
        return {
            row["component"]: term.coefficient * capacity**term.capacity * head**term.head
            for row in equations
            if row["component"] and row["scope"] == scope
            for term in read_formula(row["formula"])
        }

    declared = _declared()
    lowest, highest, largest = declared["min_head_m"], declared["max_head_m"], declared["max_capacity_kw"]
    warnings = []
    if np.any((head < lowest) | (head > highest)):
        warnings.append(
            f"The correlations are for low heads, {lowest} to {highest} m. This is an extrapolation."
        )
    if np.any(capacity > largest):
        warnings.append(
            f"The correlations are for small hydro, up to {largest:,} kW. This is an extrapolation."
        )
    (whole,) = (row for row in equations if row["scope"] == "whole_project")
    return Breakdown(
        scheme,
        capacity,
        parts("civil"),
        parts("electromechanical"),
        float(whole["multiplier"]),
        declared["currency"],
        declared["price_year"],
        tuple(warnings),
    )
