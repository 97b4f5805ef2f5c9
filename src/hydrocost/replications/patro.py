"""Patro et al. (2022), in Energies: the state potential of Table 2, and the costs of Tables 5 and 6."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hydrocost.economics import energy, patro_as_printed
from hydrocost.economics.appraisal import Appraisal
from hydrocost.economics.arrays import Floats, floats
from hydrocost.economics.component_model import break_down
from hydrocost.economics.plant import CarbonCredits, Plant, Replacement, avoided_emissions_t
from hydrocost.replications.comparison import Cause, Comparison, Figure, Publication
from hydrocost.warehouse.connection import Connection

SOURCE = "energies_2022"

_MISTYPED_STATE = "Uttarakhand"
_IMPLIED_CREDIT_PRICE_INR = 73
# The capacities at which the correlations give the canal rows of Table 5, by the capacity printed.
_CANAL_KW_USED = {3000: 5000, 5000: 6000, 7000: 6000}


@dataclass(frozen=True)
class _Configuration:
    """A row of Table 5 or 6, as a plant of 1 kW under Table 4, with RC taken as a present value."""

    table: int
    key: str
    printed: Mapping[str, Figure]
    plant: Plant

    def item(self, column: str) -> str:
        return f"Table {self.table}, {self.key}: {column}"

    def costs(self, with_credits: bool) -> tuple[Floats, Floats, Floats]:
        """Life-cycle cost and LCOE as printed, then LCOE by Eq. 10."""
        credits = self.printed["CER"].value * with_credits
        cost = patro_as_printed.life_cycle_cost(self.plant.capital, self.printed["RC"].value, credits)
        result = Appraisal(self.plant)
        proper = result.lcoe * (1 - credits / result.life_cycle_cost)
        return cost, patro_as_printed.lcoe(cost, self.plant.annual_energy_kwh, self.plant.years), proper


def comparisons(connection: Connection) -> Iterator[Comparison]:
    paper = Publication(connection, SOURCE)
    assumed, states = paper.assumptions(), paper.rows("state_potential").set_index("province")
    yield from _check_state_potential(paper, states)
    factor = np.average(states["emission_factor_t_per_mwh"], weights=states["untapped_mw"])
    credits = CarbonCredits(factor, assumed["Average CER cost"] * assumed["Exchange rate"])
    schemes = paper.rows("costs").set_index("observation_id")["plant_type"]
    for row in _load_configurations(paper):
        if row.table == 5:
            yield from _check_components(row, schemes[f"{SOURCE}:{row.key}"])
        yield from _check_life_cycle(row, assumed["Factor for indirect costs"])
        yield row.printed["CER"].against(
            row.item("CER"),
            Appraisal(replace(row.plant, credits=credits)).present_values["credit_sales"],
            note="Ours is by Eq. 9 over the plant's life, at Table 2's mean emission factor and Table 4's "
            "price. The paper gives neither its factor nor its crediting period.",
        )


def lcoe_methods(connection: Connection) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "source_id": SOURCE,
            "configuration": row.key,
            "with_credits": with_credits,
            "printed": row.printed[f"LCOE {column}"].value,
            "as_printed_inr_per_kwh": float(as_printed),
            "equation_10_inr_per_kwh": float(proper),
        }
        for row in _load_configurations(Publication(connection, SOURCE))
        for with_credits, column in ((False, "Without CER"), (True, "With CER"))
        for _, as_printed, proper in [row.costs(with_credits)]
    )


def _load_configurations(paper: Publication) -> Iterator[_Configuration]:
    assumed = paper.assumptions()
    efficiency = assumed["Turbine efficiency"] * assumed["Generator efficiency"]
    for table in (5, 6):
        for key, printed in paper.table(f"table_{table}").items():
            plant = Plant(
                printed["CSHP"].value,
                energy.from_load_factor(1, assumed["Annual plant load factor"]) * efficiency,
                assumed["Real discount rate"],
                assumed["Plant life"],
                om_share=assumed["Annual O&M cost"],
                replacements=[Replacement(0, printed["RC"].value)],
                continuous=True,
            )
            yield _Configuration(table, key, printed, plant)


def _check_state_potential(paper: Publication, states: pd.DataFrame) -> Iterator[Comparison]:
    assumed, totals = paper.assumptions(), paper.figures()
    load_factor = assumed["Load factor of the state potential"]
    untapped = states["potential_mw"] - states["installed_mw"]
    kwh = pd.Series(energy.from_load_factor(1000 * untapped, load_factor), index=states.index)
    millions = pd.Series(
        avoided_emissions_t(kwh, states["emission_factor_t_per_mwh"]) / 1e6, index=states.index
    )
    as_typed = millions.mask(states.index == _MISTYPED_STATE, 0)
    mistyped = f"{_MISTYPED_STATE}'s emission factor is typed '0.8.', and counts as zero."
    price = assumed["Average CER cost"] * assumed["Exchange rate"]
    cheaper = f"The table prices a credit at {_IMPLIED_CREDIT_PRICE_INR} INR, where Table 4 gives {price:g}."
    # Column -> our values, those with the paper's errors made, and the error that touches every state.
    columns = {
        "To Be Exploited (MW)": (untapped, untapped, ""),
        "AEP (TWh)": (kwh / 1e9, kwh / 1e9, ""),
        "Estimated CDM Potential (Million CER/Year)": (millions, as_typed, ""),
        "Estimated Revenue (Million INR)": (millions * price, as_typed * _IMPLIED_CREDIT_PRICE_INR, cheaper),
    }
    for column, (ours, with_errata, reason) in columns.items():
        # Capacities are printed to 0.01 MW, and each column is proportional to them.
        slack = 0.01 * with_errata / untapped
        for state in states.index:
            cause = Cause(mistyped if state == _MISTYPED_STATE else reason, with_errata[state])
            figure = paper.table("table_2")[state][column]
            yield figure.against(f"Table 2, {state}: {column}", ours[state], slack=slack[state], cause=cause)
        cause = Cause(f"{reason} {mistyped}".strip(), with_errata.sum())
        yield totals[f"Total {column}"].against(
            f"Table 2, total: {column}", ours.sum(), slack=slack.max(), cause=cause
        )
    for column, name in (("Small Hydro Power", "potential_mw"), ("Installed (MW)", "installed_mw")):
        slack_mw = 0.005 * len(states)
        yield totals[f"Total {column}"].against(
            f"Table 2, total: {column}", states[name].sum(), slack=slack_mw
        )
    factors = states["emission_factor_t_per_mwh"]
    cause = Cause(mistyped, factors.drop(_MISTYPED_STATE).sum())
    yield totals["Total CEF"].against("Table 2, total: CEF", factors.sum(), cause=cause)
    name = "Potential at a load factor of 60% (GW)"
    yield totals[name].against(f"Section 1.2: {name}", states["potential_mw"].sum() / 1000 * load_factor)


def _check_components(row: _Configuration, scheme: str) -> Iterator[Comparison]:
    capacity, head = row.printed["Capacity (kW)"].value, row.printed["Head (m)"].value
    parts = break_down(scheme, capacity, head)
    civil_cause = machines_cause = None
    if scheme == "run-of-river":
        civil_cause = Cause(
            "The power channel was costed with a head exponent of +0.0307, where Table 3 has -0.0307.",
            parts.civil_per_kw + parts.civil["power channel"] * (head ** (2 * 0.0307) - 1),
        )
    elif scheme == "dam-toe":
        machines_cause = Cause(
            "The auxiliaries were costed with a coefficient of 39,732, where Table 3 has 39,372.",
            parts.electromechanical_per_kw + parts.electromechanical["auxiliaries"] * (39_732 / 39_372 - 1),
        )
    else:
        used = break_down(scheme, _CANAL_KW_USED[int(capacity)], head)
        text = f"The row was costed at {float(used.capacity_kw):,.0f} kW, not the {capacity:,.0f} printed."
        civil_cause, machines_cause = (
            Cause(text, used.civil_per_kw),
            Cause(text, used.electromechanical_per_kw),
        )
    yield row.printed["CCIV"].against(row.item("CCIV"), parts.civil_per_kw, cause=civil_cause)
    yield row.printed["CEM"].against(row.item("CEM"), parts.electromechanical_per_kw, cause=machines_cause)
    renewals = Appraisal(replace(row.plant, replacements=parts.replacements())).present_values["replacements"]
    note = "Ours is the present value of Table 4's schedule. The paper does not show its working."
    yield row.printed["RC"].against(row.item("RC"), renewals / capacity, note=note)


def _check_life_cycle(row: _Configuration, indirect_factor: float) -> Iterator[Comparison]:
    printed, capital = row.printed, floats(row.plant.capital)
    direct = printed["CCIV"].value + printed["CEM"].value
    yield printed["CSHP"].against(row.item("CSHP"), indirect_factor * direct, slack=indirect_factor)
    # Half a rupee of rounding in CSHP is multiplied with it, and RC and CER add their own.
    slack = 0.5 * patro_as_printed.CAPITAL_MULTIPLE
    note = "By the as-printed method: 7 times CSHP, which no equation of the paper supports."
    yield printed["IC"].against(
        row.item("IC"), patro_as_printed.CAPITAL_MULTIPLE * capital, slack=slack, note=note
    )
    note = "By the as-printed method: 1% of CSHP, counted once, where Table 4 has 1.5% a year."
    yield printed["OMC"].against(
        row.item("OMC"), patro_as_printed.ONE_OFF_OM_SHARE * capital, slack=0.005, note=note
    )
    for with_credits, column in ((False, "Without CER"), (True, "With CER")):
        cost, lcoe, proper = row.costs(with_credits)
        note = "By the as-printed method, from the printed CSHP, RC and CER."
        yield printed[f"LCC {column}"].against(row.item(f"LCC {column}"), cost, slack=slack + 1, note=note)
        note += f" Eq. 10 gives {float(proper):.2f}."
        yield printed[f"LCOE {column}"].against(row.item(f"LCOE {column}"), lcoe, slack=5e-5, note=note)
