"""A plant as its owner's accounts see it: what is paid and earned, and when."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hydrocost.economics.arrays import Floats, checked, floats, require, share
from hydrocost.economics.discounting import Stream

LONGEST_LIFE_YEARS = 200
LARGEST_AMOUNT = 1e18
COSTS = ("capital", "operation", "fuel", "replacements", "credit_issuance")
RECEIPTS = ("credit_sales", "residual_value", "energy_sales")


def _amount(name: str, value: ArrayLike) -> Floats:
    return checked(name, value, at_least=0, at_most=LARGEST_AMOUNT)


def avoided_emissions_t(energy_kwh: ArrayLike, emission_factor_t_per_mwh: ArrayLike) -> Floats:
    """Patro et al. (2022), Eq. 2. One tonne of CO2 earns one credit."""
    return floats(energy_kwh) / 1000 * floats(emission_factor_t_per_mwh)


@dataclass(frozen=True)
class Replacement:
    """Paid in `year`. If it repeats, then at that interval, but not in the year that the plant closes."""

    year: ArrayLike
    cost: ArrayLike
    repeats: bool = False
    component: str = ""


@dataclass(frozen=True)
class CarbonCredits:
    emission_factor_t_per_mwh: ArrayLike
    # Both for one tonne.
    price: ArrayLike
    issuance_cost: ArrayLike = 0.0
    # The crediting period; the plant's whole life if None.
    years: ArrayLike | None = None


@dataclass(frozen=True)
class Plant:
    """Amounts are in one currency at today's prices, and rates and shares are fractions."""

    capital: ArrayLike
    annual_energy_kwh: ArrayLike
    discount_rate: ArrayLike
    years: ArrayLike
    # Yearly O&M is annual_om + om_share × capital, and the residual value is made up likewise.
    annual_om: ArrayLike = 0.0
    om_share: ArrayLike = 0.0
    residual_value: ArrayLike = 0.0
    residual_share: ArrayLike = 0.0
    replacements: Sequence[Replacement] = ()
    # The yearly rise of O&M and replacement prices above general inflation.
    inflation: ArrayLike = 0.0
    fuel_per_kwh: ArrayLike = 0.0
    fuel_escalation: ArrayLike = 0.0
    credits: CarbonCredits | None = None
    tariff: ArrayLike | None = None
    # Discounts by e^(-rt) in place of (1 + r)^-t.
    continuous: bool = False

    def streams(self) -> dict[str, list[Stream]]:
        """Every payment, under the headings of COSTS and RECEIPTS. Impossible inputs are refused here."""
        years = checked("years", self.years, at_least=1, at_most=LONGEST_LIFE_YEARS, whole=True)
        capital = _amount("capital", self.capital)
        energy = checked("annual_energy", self.annual_energy_kwh, above=0, at_most=LARGEST_AMOUNT)
        require(energy >= 1e-9, "annual_energy", energy, "large enough to divide by")
        inflation = checked("inflation", self.inflation, above=-1)
        fuel_escalation = checked("fuel_escalation", self.fuel_escalation, above=-1)
        om = _amount("annual_om", self.annual_om) + share("om_share", self.om_share) * capital
        residual = _amount("residual_value", self.residual_value)
        residual = residual + share("residual_share", self.residual_share) * capital
        fuel = _amount("fuel_per_kwh", self.fuel_per_kwh) * energy
        sales = [] if self.tariff is None else [Stream(_amount("tariff", self.tariff) * energy, 1, years)]
        return {
            "capital": [Stream(capital, 0, 0)],
            "operation": [Stream(om, 1, years, escalation=inflation)],
            "fuel": [Stream(fuel, 1, years, escalation=fuel_escalation)],
            "replacements": [_replacement_stream(item, years, inflation) for item in self.replacements],
            **_credit_streams(self.credits, energy, years),
            "residual_value": [Stream(residual, years, years)],
            "energy_sales": sales,
        }

    def present_values(self) -> dict[str, Floats]:
        return {
            heading: floats(sum(item.present_value(self.discount_rate, self.continuous) for item in streams))
            for heading, streams in self.streams().items()
        }

    def net_cash_flow(self) -> Floats:
        """Receipts less costs, undiscounted, with years 0 to the longest life along the last axis."""
        headings = self.streams()
        horizon = int(floats(self.years).max(initial=1))
        return floats(
            sum(
                (-1 if heading in COSTS else 1) * item.by_year(horizon)
                for heading, streams in headings.items()
                for item in streams
            )
        )


def _replacement_stream(item: Replacement, years: Floats, inflation: Floats) -> Stream:
    name = f"replacement of {item.component!r}" if item.component else "replacement"
    cost = _amount(f"the cost of the {name}", item.cost)
    if item.repeats:
        every = checked(f"the interval of the {name}", item.year, at_least=1, whole=True)
        # A part that outlasts the plant is never replaced, however long it lasts.
        every = np.minimum(every, years)
        return Stream(cost, every, years - 1, every, inflation)
    year = checked(f"the year of the {name}", item.year, at_least=0, whole=True)
    require(year <= years, f"the year of the {name}", year, "within the plant's life")
    return Stream(cost, year, year, escalation=inflation)


def _credit_streams(credits: CarbonCredits | None, energy: Floats, years: Floats) -> dict[str, list[Stream]]:
    if credits is None:
        return {"credit_issuance": [], "credit_sales": []}
    factor = checked("emission_factor (t per MWh)", credits.emission_factor_t_per_mwh, at_least=0, at_most=5)
    tonnes = avoided_emissions_t(energy, factor)
    if credits.years is not None:
        years = np.minimum(years, checked("crediting_years", credits.years, at_least=0, whole=True))
    return {
        "credit_issuance": [Stream(tonnes * _amount("issuance_cost", credits.issuance_cost), 1, years)],
        "credit_sales": [Stream(tonnes * _amount("credit_price", credits.price), 1, years)],
    }
