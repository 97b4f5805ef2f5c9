"""A scenario and its terms, joined and checked against each other."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hydrocost.economics.arrays import Floats, floats, require
from hydrocost.economics.finance.capital import Capital
from hydrocost.economics.finance.preset import Origin
from hydrocost.economics.finance.terms import Terms
from hydrocost.economics.plant import avoided_emissions_t
from hydrocost.economics.scenario import Scenario
from hydrocost.errors import InputError


@dataclass(frozen=True)
class Case:
    """The inputs that a risk run or a search varies. Each is a number, or an array with one for each case."""

    capital: ArrayLike
    # The first year's, as a mean over the seasons.
    tariff: ArrayLike
    debt_share: ArrayLike
    interest_rate: ArrayLike
    general_inflation: ArrayLike
    energy_factor: ArrayLike = 1.0
    om_factor: ArrayLike = 1.0
    delay_years: ArrayLike = 0.0
    # With the years along a last axis.
    yearly_energy_factor: ArrayLike = 1.0


@dataclass(frozen=True)
class Project:
    """Year 1 is the first of operation. Construction ends with year 0, so its earlier years are negative."""

    scenario: Scenario
    terms: Terms
    capital: Capital

    @property
    def life_years(self) -> int:
        return int(self.scenario.years or 0)

    @cached_property
    def year(self) -> Floats:
        return floats(np.arange(1 - max(self.terms.construction_years, 1), self.life_years + 1))

    @cached_property
    def spending_profile(self) -> Floats:
        """The share of the construction cost in each year up to 0."""
        shares = floats(self.terms.spending_profile or np.ones(max(self.terms.construction_years, 1)))
        return floats(shares / shares.sum())

    @property
    def is_seasonal(self) -> bool:
        return self.terms.dry_tariff is not None

    @property
    def has_loan_terms(self) -> bool:
        return self.terms.interest_rate is not None and self.terms.loan_years is not None

    @cached_property
    def energy_kwh(self) -> float:
        return self.scenario.delivered_kwh

    @property
    def credit_margin_per_kwh(self) -> float:
        scenario = self.scenario
        margin = (scenario.credit_price or 0.0) - (scenario.issuance_cost or 0.0)
        return float(avoided_emissions_t(1.0, scenario.emission_factor or 0.0)) * margin

    @property
    def discount_rate(self) -> float:
        return self.terms.nominal_discount_rate or 0.0

    @cached_property
    def base_case(self) -> Case:
        terms = self.terms
        return Case(
            capital=self.capital.amount,
            tariff=self.scenario.tariff or 0.0,
            debt_share=terms.debt_share,
            interest_rate=terms.interest_rate or 0.0,
            general_inflation=terms.general_inflation,
        )


def _find_dry_share(scenario: Scenario, terms: Terms) -> tuple[float, Origin]:
    if terms.dry_energy_share is not None:
        return terms.dry_energy_share, terms.origins.get("dry_energy_share", Origin("given"))
    if terms.dry_energy is not None:
        total = scenario.generation_kwh
        require(
            terms.dry_energy <= total, "dry_energy", terms.dry_energy, f"at most the year's {total:,.0f} kWh"
        )
        return terms.dry_energy / total, Origin("derived", "from dry_energy")
    if scenario.monthly_flows is not None and terms.dry_months is not None:
        return scenario.share_of_energy_in(terms.dry_months), Origin("derived", "from the monthly flows")
    raise InputError("dry_tariff needs dry_energy_share, dry_energy, or dry_months with monthly_flows")


def build_project(scenario: Scenario, capital: Capital) -> Project:
    """Seasonal tariffs become the scenario's one tariff, as their mean over the energy."""
    terms = scenario.finance
    assert terms is not None
    scenario.plant().streams()  # Refuses an impossible plant.
    if scenario.continuous:
        raise InputError("continuous cannot be used with [finance], whose cash flow is yearly")
    if terms.wet_tariff is not None and terms.dry_tariff is not None:
        if scenario.tariff is not None:
            raise InputError("Give tariff, or wet_tariff and dry_tariff, not both")
        dry, origin = _find_dry_share(scenario, terms)
        origins = {**terms.origins, "dry_energy_share": origin}
        scenario = replace(scenario, tariff=dry * terms.dry_tariff + (1 - dry) * terms.wet_tariff)
        terms = replace(terms, dry_energy_share=dry, dry_energy=None, origins=origins)
    if scenario.tariff is None:
        raise InputError("A cash flow needs tariff, or wet_tariff and dry_tariff under [finance]")
    if terms.loan_years is not None:
        life = scenario.years or 0
        require(
            terms.loan_years <= life, "loan_years", terms.loan_years, f"at most the plant's {life:g} years"
        )
    if any(amount for _, amount in terms.capacity_royalty) and scenario.capacity_kw is None:
        raise InputError("capacity_royalty needs capacity")
    grant = terms.grant + terms.grant_share * capital.amount
    name = "grant with grant_share" if terms.grant_share else "grant"
    require(grant <= capital.amount, name, grant, f"at most the capital of {capital.amount:,.10g}")
    return Project(scenario, terms, capital)
