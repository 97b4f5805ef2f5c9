"""The warehouse's codes and numbers, as a reader would say them."""

from itertools import pairwise

import pycountry

from hydrocost.models.served import SIZE_CLASSES, SIZE_EDGES_KW

ABSENT = "–"
SCOPES = {
    "whole_project": "Whole project",
    "electromechanical": "Electromechanical equipment",
    "equipment_with_penstock": "Equipment with penstock",
    "civil": "Civil works",
    "unknown": "Scope not known",
}
PROTOCOLS = {
    "unseen": "unseen",
    "leave_one_out": "leave-one-out",
    "cross_validated": "cross-validated",
    "in_sample": "in-sample",
    "forward": "from earlier years alone",
    "country_held_out": "country held out",
}


def number(value: float | None) -> str:
    """Format a number: whole from 100 up, and else to three digits."""
    if value is None:
        return ABSENT
    return (f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}").replace("-", "−")


def exact(value: float | None) -> str:
    return ABSENT if value is None else f"{float(f'{value:.7g}'):,.15g}".replace("-", "−")


def percent(value: float | None, signed: bool = False) -> str:
    if value is None:
        return ABSENT
    size = abs(value)
    sign = "" if size < 0.05 else "−" if value < 0 else "+" if signed else ""
    if size > 9_999:
        return f"{'<' if value < 0 else '>'}{sign}9,999%"
    return f"{sign}{size:,.{1 if size < (10 if signed else 100) else 0}f}%"


def p_value(value: float) -> str:
    return "< 0.001" if value < 0.001 else f"{value:.3f}"


def pluralise(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or f'{noun}s'}"


def power(capacity_kw: float) -> str:
    return f"{exact(capacity_kw / 1000)} MW" if capacity_kw >= 1000 else f"{exact(capacity_kw)} kW"


def span(low_kw: float | None, high_kw: float | None) -> str:
    if low_kw and high_kw:
        return power(low_kw) if low_kw == high_kw else f"{power(low_kw)} to {power(high_kw)}"
    return f"over {power(low_kw)}" if low_kw else f"up to {power(high_kw)}" if high_kw else "any size"


SIZES = {
    name: f"{name.capitalize()}, {span(*ends)}"
    for name, ends in zip(SIZE_CLASSES, pairwise((None, *SIZE_EDGES_KW, None)), strict=True)
}


# By alpha-3 code. Kosovo has a code in common use, but none from ISO.
COUNTRIES = {land.alpha_3: getattr(land, "common_name", land.name) for land in pycountry.countries}
COUNTRIES["XKX"] = "Kosovo"


def country(code: str | None) -> str:
    return COUNTRIES.get(code, code) if code else "Not stated"
