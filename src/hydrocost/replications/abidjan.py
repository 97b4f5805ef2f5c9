"""The worked examples of the 1982 Abidjan workshop. Inputs that only one example uses stand beside it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hydrocost.economics import energy
from hydrocost.economics.appraisal import Appraisal
from hydrocost.economics.diesel import Diesel, DieselComparison
from hydrocost.economics.discounting import annuity_factor
from hydrocost.economics.plant import Plant
from hydrocost.reading.values import read_flow_m3s, read_length_m
from hydrocost.replications.comparison import Cause, Comparison, Publication
from hydrocost.warehouse.connection import Connection

SOURCE = "abidjan_1982"

_LITRES_PER_US_GALLON = 3.785411784


class _Workshop(Publication):
    def __init__(self, connection: Connection) -> None:
        super().__init__(connection, SOURCE)
        self.examples = self.figures("worked_examples")
        self.assumed = self.assumptions()
        self._costs = self.rows("costs").set_index("observation_id")
        self._components = self.rows("cost_components")

    def check(self, name: str, computed: ArrayLike, **how: Any) -> Comparison:
        return self.examples[name].against(name, computed, **how)

    def printed(self, name: str) -> float:
        return self.examples[name].value

    def cost(self, key: str) -> dict[str, Any]:
        return dict(self._costs.loc[f"{SOURCE}:{key}"])

    def parts(self, key: str, currency: str = "USD") -> dict[str, float]:
        rows = self._components
        rows = rows[(rows["observation_id"] == f"{SOURCE}:{key}") & (rows["currency"] == currency)]
        return dict(zip(rows["component"], rows["amount"], strict=True))


def comparisons(connection: Connection) -> Iterator[Comparison]:
    workshop = _Workshop(connection)
    for examples in (
        _check_azua_appraisal,
        _check_azua_inputs,
        _check_tariffs,
        _check_swaziland,
        _check_totals,
        _check_ivory_coast,
        _check_hydrology,
        _check_worked_examples,
    ):
        yield from examples(workshop)


def _check_azua_appraisal(workshop: _Workshop) -> Iterator[Comparison]:
    site, assumed = workshop.cost("P1"), workshop.assumed
    rate, years, tariff = (
        assumed[f"Azua: {name}"] for name in ("discount rate", "planning horizon", "tariff")
    )
    om_share = assumed["Azua: yearly O&M"] + assumed["Azua: yearly administration"]
    result = Appraisal(
        Plant(site["amount"], site["annual_energy_kwh"], rate, years, om_share=om_share, tariff=tariff)
    )
    benefit, om = tariff * site["annual_energy_kwh"], om_share * site["amount"]
    yield workshop.check("Azua: present value factor", annuity_factor(rate, years))
    yield workshop.check("Azua: yearly benefit", benefit)
    rounding = workshop.examples["Azua: present value factor"].rounding
    note = "The tolerance allows for the paper's rounding of the factor to 8.055."
    for name, value, yearly in (
        ("present value of benefits", result.present_benefits, benefit),
        ("present value of costs", result.present_costs, om),
        ("net present value", result.npv, benefit - om),
    ):
        yield workshop.check(f"Azua: {name}", value, slack=rounding * yearly, note=note)
    yield workshop.check("Azua: benefit/cost ratio", result.benefit_cost_ratio)
    yield workshop.check("Azua: internal rate of return (%)", 100 * result.irr)
    lower = workshop.printed("Azua: yearly energy in the site description (GWh)")
    poorer = Appraisal(replace(result.plant, annual_energy_kwh=lower * 1e6))
    yield workshop.check(
        "Azua: yearly energy in the site description (GWh)",
        site["annual_energy_kwh"] / 1e6,
        note=f"The appraisal uses another energy than the site description. With {lower} GWh the NPV is "
        f"{float(poorer.npv):,.0f} and the IRR {float(poorer.irr):.1%}.",
    )


def _check_azua_inputs(workshop: _Workshop) -> Iterator[Comparison]:
    site, items = workshop.cost("P1"), workshop.parts("P1", "DOP")
    adders = items.pop("Administration and general") + items.pop("Contingencies")
    direct, implied = sum(items.values()), site["amount"] - adders
    gap = f"The items add up to {direct:,.0f}, but the adders and the total rest on {implied:,.0f}"
    text = f"{gap}: two digits were swapped, or an item is misread."
    yield workshop.check("Azua: direct cost", direct, note=f"{gap}, and the subtotal is neither.")
    administration, contingency = (
        workshop.assumed[f"Azua: {name}"] for name in ("administration", "contingency")
    )
    for name, share in (("administration", administration), ("contingencies", contingency)):
        yield workshop.check(f"Azua: {name}", share * direct, slack=50, cause=Cause(text, share * implied))
    whole = 1 + administration + contingency
    yield workshop.check("Azua: total cost", whole * direct, slack=100, cause=Cause(text, whole * implied))
    running = sum(
        workshop.printed(f"Azua: utility's {name} cost (cents/kWh)") for name in ("operating", "maintenance")
    )
    name = "Azua: utility's cost in 1980 (cents/kWh)"
    yield workshop.check(name, running, note="The two printed parts do not add up to it.")
    yield workshop.check("Azua: utility's cost in 1981 (cents/kWh)", workshop.printed(name) * 1.15)
    ideal = float(energy.power_kw(site["flow_m3s"], site["head_m"]))
    yield workshop.check(
        "Azua: capacity (kW)",
        energy.power_kw(site["flow_m3s"], site["head_m"], 0.8),
        note="Ours is at 80%, the best that the volume gives a crossflow turbine. The printed capacity needs "
        f"{site['capacity_kw'] / ideal:.0%}.",
    )


def _check_tariffs(workshop: _Workshop) -> Iterator[Comparison]:
    rate, years, load_factor, fuel_cents, billing_cents = 0.14, 30, 0.3, 15, 5
    # The paper's month has 720 hours.
    yearly_kwh = 12 * 720 * load_factor
    monthly = workshop.printed("Diesel: monthly cost per kW ($)")
    diesel = Plant(0, yearly_kwh, rate, years, annual_om=12 * monthly)
    yield workshop.check("Diesel: capital charge (cents/kWh)", 100 * Appraisal(diesel).lcoe)
    fuelled = replace(diesel, fuel_per_kwh=fuel_cents / 100)
    yield workshop.check("Diesel: cost (cents/kWh)", 100 * Appraisal(fuelled).lcoe)
    for size, capital in (("Small", 500), ("Medium", 1000), ("Large", 5000)):
        result = Appraisal(Plant(capital, yearly_kwh, rate, years))
        yield workshop.check(f"{size} station: monthly cost per kW ($)", result.annualised_cost / 12)
        name = f"{size} station: capital charge (cents/kWh)"
        yield workshop.check(
            name, 100 * result.lcoe, note="All three printed charges are about 6% below ours."
        )
        note = (
            f"From the printed capital charge; the {billing_cents} cents added for maintenance are inferred."
        )
        yield workshop.check(
            f"{size} station: cost (cents/kWh)", workshop.printed(name) + billing_cents, note=note
        )


def _check_swaziland(workshop: _Workshop) -> Iterator[Comparison]:
    assumed = workshop.assumed

    def printed(name: str) -> float:
        return workshop.printed(f"Swaziland: {name}")

    capital, daily_kwh = sum(workshop.parts("P3").values()), 10 * 4
    om = capital * assumed["Swaziland: yearly O&M of hydro"]
    diesel_capital = sum(map(printed, ("diesel engine", "diesel's pump", "diesel's frame and controls")))
    diesel_om = diesel_capital * assumed["Swaziland: yearly maintenance of diesel"]
    fuel = printed("diesel fuel a year")
    yield workshop.check("Swaziland: hydro capital", capital)
    yield workshop.check("Swaziland: hydro yearly O&M", om)
    yield workshop.check("Swaziland: diesel capital", diesel_capital)
    yield workshop.check("Swaziland: diesel yearly O&M and fuel", diesel_om + fuel)
    daily_fuel = daily_kwh * assumed["Diesel fuel use"] * 1.50 / _LITRES_PER_US_GALLON
    note = f"Ours is at $1.50 a US gallon. The printed yearly cost implies {fuel / 365:.2f} a day."
    yield workshop.check("Swaziland: diesel fuel a day", daily_fuel, note=note)
    yield workshop.check("Swaziland: diesel fuel a year", 365 * daily_fuel, note=note)
    yield workshop.check("Swaziland: power to lift 3 l/s by 163 m (kW)", energy.power_kw(0.003, 163))

    residual = assumed["Residual value of mechanical equipment"]
    hydro = Plant(capital, 365 * daily_kwh, 0.15, 10, annual_om=om, residual_share=residual)
    diesel = Diesel(diesel_capital, fuel / (365 * daily_kwh), [0.05, 0.10, 0.20], diesel_om)
    slow, middling, fast = np.floor(DieselComparison(hydro, diesel).break_even_years)
    note = f"Undiscounted, with fuel rising 5% a year. At 10% and 20% it is {middling:g} and {fast:g} years."
    yield workshop.check("Swaziland: years for which diesel is cheaper", slow, note=note)
    yield workshop.check(
        "Swaziland: discount rate and fuel escalation at which hydro wins (%)",
        100 * DieselComparison(hydro, replace(diesel, fuel_escalation=0.15)).break_even_discount_rate,
        at_least=True,
        note="Ours is the break-even discount rate over 10 years, with fuel rising 15% a year.",
    )


def _check_totals(workshop: _Workshop) -> Iterator[Comparison]:
    yield workshop.check("Koda: total in zaires", sum(workshop.parts("P2", "ZRZ").values()))
    yield workshop.check("Koda: total in dollars", sum(workshop.parts("P2").values()))
    note = "Printed as approximate. It holds at the market rate of 10 zaires, not at the official 5.5."
    yield workshop.check(
        "Koda: whole cost in dollars", workshop.cost("P2")["usd_nominal"], slack=50_000, note=note
    )
    yield workshop.check("Pakistan: total cost", sum(workshop.parts("P4").values()))


def _check_ivory_coast(workshop: _Workshop) -> Iterator[Comparison]:
    sites, basins = workshop.table("kroko_table_1"), workshop.table("kroko_table_2")
    # The printed mean leaves these two out.
    small = [row for name, row in sites.items() if name not in ("San Pedro", "Aboisso")]
    for column in ("1000 F.CFA/kW", "F.CFA/kWh-year"):
        of_sites, of_basins = (
            np.mean([row[column].value for row in rows]) for rows in (small, basins.values())
        )
        yield workshop.check(f"Ivory Coast: mean of small sites ({column})", of_sites)
        yield workshop.check(f"Ivory Coast: mean of basins ({column})", of_basins)
        name = "Ivory Coast: small sites against basins"
        times = of_sites / of_basins
        cause = Cause("The text rounds down.", np.floor(times))
        yield workshop.examples[name].against(f"{name} ({column})", times, cause=cause)
    site = workshop.cost("C1")
    yield sites["San Pedro"]["F.CFA/kWh-year"].against(
        "Ivory Coast: San Pedro (F.CFA/kWh-year)",
        site["amount"] / site["annual_energy_kwh"],
        slack=500 * site["capacity_kw"] / site["annual_energy_kwh"],
        note="Capital over one year's energy, which the text calls the price of a kWh.",
    )


def _check_hydrology(workshop: _Workshop) -> Iterator[Comparison]:
    for fall, row in workshop.table("zaire_sites").items():
        if {"Head (m)", "Flow (m3/s)"} <= row.keys():
            head, flow = row["Head (m)"], row["Flow (m3/s)"]
            ours = float(energy.power_kw(flow.value, head.value, 8 / 9.81))
            yield row["Theoretical power (kW)"].against(
                f"Zaire, {fall}: theoretical power (kW)",
                ours,
                slack=ours * (head.rounding / head.value + flow.rounding / flow.value),
                note="By 8 × flow × head, which is inferred from the first page of the table.",
            )
    per_foot = energy.power_kw(read_flow_m3s("1 cusec"), read_length_m("1 ft"))
    yield workshop.check("Divisor of the power formula in feet", 1 / per_foot)
    gallons = 55 / 40 * 60
    yield workshop.check("Bucket gauging (gallons a minute)", gallons)
    cubic_feet = gallons * _LITRES_PER_US_GALLON / 1000 / read_flow_m3s("1 cusec")
    yield workshop.check("Bucket gauging (cubic feet a minute)", cubic_feet)
    section = 8 * np.mean([1.0, 1.3, 1.2, 1.8, 1.0, 0.8, 1.1, 1.8, 1.3, 0.7])
    yield workshop.check("Float gauging: section (square feet)", section)
    name = "Float gauging: stream velocity (feet a second)"
    yield workshop.check(name, 2 * 0.55, cause=Cause("The factor reads 0.55, but 0.65 was used.", 2 * 0.65))
    flow_cfm = section * workshop.printed(name) * 60
    yield workshop.check("Float gauging: flow (cubic feet a minute)", flow_cfm)
    yield workshop.check("Float gauging: usable flow (cubic feet a minute)", 0.25 * flow_cfm)
    yield workshop.check("Weir gauging (cubic feet a minute)", 6.28 * 30)


def _check_worked_examples(workshop: _Workshop) -> Iterator[Comparison]:
    note = "Payment in advance, monthly payment and continuous discounting do not give it either."
    yield workshop.check(
        "Present worth of five payments of 200,000 at 10%", 200_000 * annuity_factor(0.1, 5), note=note
    )
    earner = Appraisal(Plant(1_000_000, 100_000, 0.1, 1, tariff=1))
    yield workshop.check("Static rate of return (%)", 100 * earner.static_rate_of_return)
    share = 100 * annuity_factor(0.2, 13) / annuity_factor(0.2, 1000)
    yield workshop.check("Share of present value within 13 years at 20% (%)", share, at_least=True)
    mwh = energy.from_load_factor(50 * 25, 0.5) / 1000
    yield workshop.check("Fifty 25 kW plants at 50% (MWh)", mwh, slack=50)
    yield workshop.check("Fifty 25 kW plants against thermal output (%)", 100 * mwh / 1e6)
    yield workshop.check("30 kWh a month as a constant load (W)", 30_000 / 720)

    # Neither the tariff nor the terms are printed, so two rows fix them and the other eight test the method.
    table = {
        float(label) / 100: row["Capital cost/kW"] for label, row in workshop.table("clark_fig_c1").items()
    }
    lowest, highest = min(table), max(table)
    rate, years = 0.1, 30
    worth = annuity_factor(rate, years)
    slope = (table[highest].value - table[lowest].value) / (highest - lowest)
    tariff, om = slope / worth / energy.HOURS_PER_YEAR, (slope * lowest - table[lowest].value) / worth
    for load_factor in sorted(table)[1:-1]:
        plant = Plant(0, energy.from_load_factor(1, load_factor), rate, years, annual_om=om, tariff=tariff)
        yield table[load_factor].against(
            f"Clark, Fig. C(1): capital that the tariff carries at a load factor of {load_factor:.0%}",
            Appraisal(plant).affordable_capital,
            slack=12.5,
            note="Tariff and O&M are fitted to the first and last rows. The table moves in steps of 12.5.",
        )
