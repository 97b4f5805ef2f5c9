"""The arithmetic behind Tables 5 and 6 of Patro et al. (2022), kept only to replicate them.

It contradicts the paper's own Eqs 9-10: capital is multiplied by 7, O&M is 1% counted once, and energy is
not discounted. `Appraisal.lcoe` follows the equations.
"""

from dataclasses import replace

from numpy.typing import ArrayLike

from hydrocost.economics.arrays import Floats, floats
from hydrocost.economics.plant import Plant

CAPITAL_MULTIPLE = 7
ONE_OFF_OM_SHARE = 0.01


def life_cycle_cost(capital: ArrayLike, replacements: ArrayLike, credits: ArrayLike = 0.0) -> Floats:
    return floats(capital) * (CAPITAL_MULTIPLE + ONE_OFF_OM_SHARE) + floats(replacements) - floats(credits)


def lcoe(cost: ArrayLike, annual_energy_kwh: ArrayLike, years: ArrayLike) -> Floats:
    return floats(cost) / (floats(annual_energy_kwh) * floats(years))


def undiscounted_credits(plant: Plant) -> Floats:
    totals = replace(plant, discount_rate=0.0).present_values()
    return totals["credit_sales"] - totals["credit_issuance"]


def appraise(plant: Plant) -> tuple[Floats, Floats]:
    """Life-cycle cost and LCOE. Replacements enter at present worth, and credits undiscounted."""
    cost = life_cycle_cost(plant.capital, plant.present_values()["replacements"], undiscounted_credits(plant))
    return cost, lcoe(cost, plant.annual_energy_kwh, plant.years)
