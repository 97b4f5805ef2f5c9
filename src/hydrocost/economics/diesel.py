"""Hydro against a diesel set that supplies the same energy."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from hydrocost.economics import returns
from hydrocost.economics.appraisal import Appraisal
from hydrocost.economics.arrays import Floats, floats, ratio
from hydrocost.economics.discounting import discounted
from hydrocost.economics.plant import Plant, Replacement
from hydrocost.errors import InputError


@dataclass(frozen=True)
class Diesel:
    capital: ArrayLike
    fuel_per_kwh: ArrayLike
    fuel_escalation: ArrayLike = 0.0
    annual_om: ArrayLike = 0.0
    # The set is bought again at this interval; never if None.
    life_years: ArrayLike | None = None

    def in_place_of(self, hydro: Plant) -> Plant:
        """Energy, period, discounting, inflation and the residual share are the hydro plant's."""
        renewals = () if self.life_years is None else (Replacement(self.life_years, self.capital, True),)
        return replace(
            hydro,
            capital=self.capital,
            fuel_per_kwh=self.fuel_per_kwh,
            fuel_escalation=self.fuel_escalation,
            annual_om=self.annual_om,
            om_share=0.0,
            residual_value=0.0,
            replacements=renewals,
            credits=None,
        )


class DieselComparison:
    """Each break-even figure is the value at which both cost the same, with all else as given."""

    def __init__(self, hydro: Plant, diesel: Diesel) -> None:
        self.hydro = Appraisal(hydro)
        try:
            self.diesel = Appraisal(diesel.in_place_of(hydro))
        except InputError as error:
            raise InputError(f"diesel: {error}") from error
        self._alternative = diesel

    @property
    def saving(self) -> Floats:
        """The present value of choosing hydro; negative where diesel is cheaper."""
        return self.diesel.life_cycle_cost - self.hydro.life_cycle_cost

    @property
    def yearly_saving(self) -> Floats:
        hydro, diesel = (
            replace(side.plant, tariff=None).net_cash_flow() for side in (self.hydro, self.diesel)
        )
        return hydro - diesel

    @property
    def break_even_years(self) -> Floats:
        return returns.payback_years(self.yearly_saving)

    @property
    def discounted_break_even_years(self) -> Floats:
        plant = self.hydro.plant
        return returns.payback_years(discounted(self.yearly_saving, plant.discount_rate, plant.continuous))

    @property
    def break_even_discount_rate(self) -> Floats:
        return returns.internal_rate_of_return(self.yearly_saving, self.hydro.plant.continuous)

    @property
    def break_even_capital(self) -> Floats:
        return self.hydro.capital_that_absorbs(self.saving)

    @property
    def break_even_annual_energy_kwh(self) -> Floats:
        """Hydro is cheaper above this demand."""
        energy = floats(self.hydro.plant.annual_energy_kwh)
        # The saving is linear in energy, so a second point fixes the line.
        doubled = DieselComparison(replace(self.hydro.plant, annual_energy_kwh=2 * energy), self._alternative)
        return np.maximum(energy * (1 - ratio(self.saving, doubled.saving - self.saving)), 0)
