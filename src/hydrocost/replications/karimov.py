"""Karimov et al. (2013): the two life-cycle sheets."""

from collections.abc import Iterator

from numpy.typing import ArrayLike

from hydrocost.economics import energy
from hydrocost.economics.appraisal import Appraisal
from hydrocost.economics.discounting import annuity_factor, single_payment_factor
from hydrocost.economics.plant import Plant, Replacement
from hydrocost.replications.comparison import Comparison, Publication
from hydrocost.warehouse.connection import Connection

SOURCE = "karimov"

_TABLES = {"tajikistan": "Table 2, Tajikistan", "pakistan": "Table 4, Pakistan"}


def comparisons(connection: Connection) -> Iterator[Comparison]:
    paper = Publication(connection, SOURCE)
    assumed = paper.assumptions()
    rate, years, inflation = (
        assumed[name] for name in ("Discount rate", "Period of analysis", "Excess inflation")
    )
    capacities = paper.rows("costs").set_index("observation_id")["capacity_kw"]
    capitals = paper.rows("cost_components").groupby("observation_id")["amount"].sum()
    for key, printed in paper.table("sheets").items():
        given = {"Battery efficiency": 1.0} | {name: figure.value for name, figure in printed.items()}
        generated = energy.from_running_hours(
            capacities[f"{SOURCE}:{key}"], given["Hours a day"], given["Days a year"]
        )
        plant = Plant(
            capitals[f"{SOURCE}:{key}"],
            energy.delivered(generated, given["Line efficiency"], given["Battery efficiency"]),
            rate,
            years,
            annual_om=given["Annual O&M"],
            replacements=[Replacement(given["Replacement year"], given["Replacement cost"])],
            inflation=inflation,
        )
        result = Appraisal(plant)
        ours: dict[str, ArrayLike] = {
            "Capital": plant.capital,
            "Pa": annuity_factor(rate, years, inflation),
            "Pr": single_payment_factor(rate, given["Replacement year"], inflation),
            "Present worth of O&M": result.present_values["operation"],
            "Present worth of replacements": result.present_values["replacements"],
            "Life-cycle cost": result.life_cycle_cost,
            "Annualized life-cycle cost": result.annualised_cost,
            "kWh a year": plant.annual_energy_kwh,
            "$/kWh": result.cost_per_kwh,
        }
        om = given["Annual O&M"] * printed["Pa"].rounding
        cost = om + given["Replacement cost"] * printed["Pr"].rounding
        annualised = (cost + given["Annualized life-cycle cost"] * printed["Pa"].rounding) / given["Pa"]
        slack = {
            "Present worth of O&M": om,
            "Life-cycle cost": cost,
            "Annualized life-cycle cost": annualised,
        }
        for name, value in ours.items():
            note = "The tolerance allows for the paper's rounding of Pa and Pr." if name in slack else None
            yield printed[name].against(f"{_TABLES[key]}: {name}", value, slack=slack.get(name, 0), note=note)
