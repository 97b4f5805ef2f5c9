"""The site that an estimate is for, checked and completed. Needs only the standard library."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from hydrocost.errors import InputError
from hydrocost.reading.arguments import to_number, to_text
from hydrocost.reading.values import (
    read_country,
    read_flow_m3s,
    read_length_m,
    read_power_kw,
    read_scope,
    read_turbine,
)
from hydrocost.schemas.catalogue.plants import FIELDS, GRAVITY_M_S2
from hydrocost.schemas.vocabulary import SCOPES

LOWEST_LIKELY_EFFICIENCY = 0.3
_MOST = {field.name: field.at_most for field in FIELDS if field.at_most}

# A number in kW, m or m3/s, or text with a unit.
Quantity = float | str | None
# The rows of turbine_guide, in order: the most capacity, the most head, and the turbine.
TurbineGuide = Sequence[tuple[float | None, float | None, str]]


@dataclass(frozen=True)
class Site:
    capacity_kw: float
    country: str | None
    scope: str
    head_m: float | None = None
    flow_m3s: float | None = None
    turbine: str | None = None


def _read_quantity(name: str, given: Quantity, read_text: Callable[[str], float]) -> float | None:
    """Reads a number or text, and refuses what no plant could have."""
    if given is None:
        return None
    what, unit = name.split("_")
    value = to_number(what, given, read_text)
    if not 0 < value <= _MOST[name]:
        unit = {"kw": "kW", "m3s": "m3/s"}.get(unit, unit)
        raise InputError(f"The {what} must be above 0 and at most {_MOST[name]:,.0f} {unit}, not {value:g}.")
    return value


def describe_site(
    capacity: Quantity,
    country: str | None,
    scope: str,
    head: Quantity,
    flow: Quantity,
    turbine: str | None,
    efficiency: float,
    guide: TurbineGuide,
) -> tuple[Site, list[str]]:
    """The site, and a warning for each thing that was assumed or looks wrong."""
    capacity_kw = _read_quantity("capacity_kw", capacity, read_power_kw)
    head_m = _read_quantity("head_m", head, read_length_m)
    flow_m3s = _read_quantity("flow_m3s", flow, read_flow_m3s)
    efficiency = to_number("efficiency", efficiency)
    if country is None:
        raise InputError("Give the country, such as NPL.")
    if (scope := read_scope(to_text("scope", scope))) == "unknown":
        raise InputError(f"The scope must be one of {', '.join(sorted(set(SCOPES) - {'unknown'}))}.")
    if not 0 < efficiency <= 1:
        raise InputError(f"The efficiency must be above 0 and at most 1, not {efficiency:g}.")

    warnings = []
    water_kw = GRAVITY_M_S2 * head_m * flow_m3s if head_m and flow_m3s else None
    if capacity_kw is None:
        if not (
            capacity_kw := _read_quantity("capacity_kw", water_kw and water_kw * efficiency, read_power_kw)
        ):
            raise InputError("Give the capacity, or both the head and the flow.")
        warnings.append(f"The capacity comes from head and flow, at an efficiency of {efficiency:.2f}.")
    elif water_kw and capacity_kw > water_kw:
        raise InputError(
            f"{capacity_kw:,.6g} kW is more than this head and flow can give "
            f"(9.81 × flow × head = {water_kw:,.6g} kW). Check the units."
        )
    elif water_kw and capacity_kw < LOWEST_LIKELY_EFFICIENCY * water_kw:
        warnings.append("Capacity, head and flow imply an efficiency below 0.3. Check the units.")

    if turbine is not None:
        turbine = read_turbine(to_text("turbine", turbine))
    elif head_m:
        turbine = next(
            name
            for most_kw, most_m, name in guide
            if capacity_kw <= (most_kw or math.inf) and head_m <= (most_m or math.inf)
        )
        warnings.append(f"No turbine was given; the head suggests {turbine}.")
    return Site(
        capacity_kw, read_country(to_text("country", country)), scope, head_m, flow_m3s, turbine
    ), warnings
