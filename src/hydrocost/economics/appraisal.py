"""Life-cycle cost, cost of energy and returns of a plant."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from hydrocost.economics import returns
from hydrocost.economics.arrays import Floats, floats, ratio
from hydrocost.economics.discounting import annuity_factor, discounted
from hydrocost.economics.plant import COSTS, RECEIPTS, Plant
from hydrocost.errors import InputError


class Appraisal:
    """Each figure is worked out when asked for, as an array over the sites. NaN means that there is none."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.present_values = plant.present_values()

    @property
    def present_costs(self) -> Floats:
        return floats(sum(self.present_values[heading] for heading in COSTS))

    @property
    def life_cycle_cost(self) -> Floats:
        """All costs, less carbon credits and residual value: Patro et al. (2022), Eq. 9."""
        return (
            self.present_costs - self.present_values["credit_sales"] - self.present_values["residual_value"]
        )

    @property
    def annualised_cost(self) -> Floats:
        """Karimov et al. (2013), Eq. 5: a yearly payment that rises with excess inflation."""
        plant = self.plant
        return self.life_cycle_cost / annuity_factor(
            plant.discount_rate, plant.years, plant.inflation, plant.continuous
        )

    @property
    def cost_per_kwh(self) -> Floats:
        """Karimov's unit cost. It equals the LCOE when there is no excess inflation."""
        return self.annualised_cost / floats(self.plant.annual_energy_kwh)

    @property
    def lcoe(self) -> Floats:
        """The constant tariff at which the NPV is zero: Patro et al. (2022), Eq. 10."""
        plant = self.plant
        years = annuity_factor(plant.discount_rate, plant.years, continuous=plant.continuous)
        return self.life_cycle_cost / years / floats(plant.annual_energy_kwh)

    @property
    def present_benefits(self) -> Floats:
        self._require_tariff()
        return floats(sum(self.present_values[heading] for heading in RECEIPTS))

    @property
    def npv(self) -> Floats:
        return self.present_benefits - self.present_costs

    @property
    def benefit_cost_ratio(self) -> Floats:
        return ratio(self.present_benefits, self.present_costs)

    @cached_property
    def net_cash_flow(self) -> Floats:
        self._require_tariff()
        return self.plant.net_cash_flow()

    @cached_property
    def irr(self) -> Floats:
        return returns.internal_rate_of_return(self.net_cash_flow, self.plant.continuous)

    @property
    def static_rate_of_return(self) -> Floats:
        """The first year's net revenue over capital."""
        return ratio(self.net_cash_flow[..., 1], self.plant.capital)

    @property
    def payback_years(self) -> Floats:
        return returns.payback_years(self.net_cash_flow)

    @property
    def discounted_payback_years(self) -> Floats:
        plant = self.plant
        return returns.payback_years(discounted(self.net_cash_flow, plant.discount_rate, plant.continuous))

    @property
    def affordable_capital(self) -> Floats:
        """The capital that the tariff can carry: that at which the NPV is zero."""
        return self.capital_that_absorbs(self.npv)

    def capital_that_absorbs(self, surplus: Floats) -> Floats:
        """The capital that would add `surplus` to the life-cycle cost; NaN where it would be negative."""
        unit = replace(
            self.plant,
            capital=1.0,
            annual_om=0.0,
            residual_value=0.0,
            fuel_per_kwh=0.0,
            replacements=(),
            credits=None,
        )
        capital = floats(self.plant.capital) + ratio(surplus, Appraisal(unit).life_cycle_cost)
        return np.where(capital >= 0, capital, np.nan)

    def _require_tariff(self) -> None:
        if self.plant.tariff is None:
            raise InputError("NPV, benefit/cost ratio, IRR and payback need a tariff")
