"""How the result moves when one input does."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from hydrocost.economics.arrays import Floats, check_yearly_rate, floats, share
from hydrocost.economics.plant import Plant
from hydrocost.economics.scenario import Scenario
from hydrocost.errors import InputError
from hydrocost.settings import suggestion

_RATE_STEPS = (-0.04, -0.02, 0.0, 0.02, 0.04)
_MULTIPLES = (0.7, 0.85, 1.0, 1.15, 1.3)
_PRICE_MULTIPLES = (0.0, 0.5, 1.0, 2.0, 5.0)


def _at_discount_rates(scenario: Scenario, rates: Floats) -> Plant:
    for rate in rates:
        check_yearly_rate("discount_rate", rate)
    return replace(scenario.plant(), discount_rate=rates)


def _at_load_factors(scenario: Scenario, load_factors: Floats) -> Plant:
    if scenario.implied_load_factor is None:
        raise InputError("Varying the load factor needs --capacity")
    scale = share("load_factor", load_factors, may_be_zero=False) / scenario.implied_load_factor
    return replace(scenario.plant(), annual_energy_kwh=scenario.delivered_kwh * scale)


def _at_credit_prices(scenario: Scenario, prices: Floats) -> Plant:
    plant = scenario.plant()
    if plant.credits is None:
        raise InputError("Varying the credit price needs --emission-factor and --credit-price")
    return replace(plant, credits=replace(plant.credits, price=prices))


_VARIATIONS: dict[str, Callable[[Scenario, Floats], Plant]] = {
    "discount_rate": _at_discount_rates,
    "load_factor": _at_load_factors,
    "annual_energy": lambda scenario, values: replace(
        scenario.plant(), annual_energy_kwh=values * scenario.delivered_kwh / scenario.generation_kwh
    ),
    "capital": lambda scenario, values: replace(scenario.plant(), capital=values),
    "credit_price": _at_credit_prices,
    "tariff": lambda scenario, values: replace(scenario.plant(), tariff=values),
}


def varied(scenario: Scenario, name: str, values: Sequence[float]) -> Plant:
    """The scenario's plant, with one site for each value."""
    if name not in _VARIATIONS:
        raise InputError(f"{name!r} cannot be varied; {suggestion(name, _VARIATIONS)}")
    if not values:
        raise InputError(f"No values are given for varying {name}")
    return _VARIATIONS[name](scenario, floats(values))


def usual_variations(scenario: Scenario) -> dict[str, list[float]]:
    """Energy stands in for the load factor where the capacity is not known."""
    plant, load_factor = scenario.plant(), scenario.implied_load_factor
    rate = float(floats(plant.discount_rate))
    variations = {
        "discount_rate": [round(rate + step, 12) for step in _RATE_STEPS if min(rate, 0) <= rate + step <= 1],
        "capital": [float(floats(plant.capital)) * multiple for multiple in _MULTIPLES],
    }
    if load_factor is None:
        variations["annual_energy"] = [scenario.generation_kwh * multiple for multiple in _MULTIPLES]
    else:
        variations["load_factor"] = sorted({min(load_factor * multiple, 1.0) for multiple in _MULTIPLES})
    if scenario.credit_price:
        variations["credit_price"] = [scenario.credit_price * multiple for multiple in _PRICE_MULTIPLES]
    return variations
