"""The cost of energy of observed plants, and carbon-credit potential."""

from hydrocost.schemas.catalogue.provenance import FROM_SOURCE
from hydrocost.schemas.declare import Field, Table

_ORIGINS = ("measured", "source", "country_measured", "country_planned", "assumed")

FIELDS = (
    Field("discount_rate", "number", "Real discount rate, as a fraction.", at_least=0, at_most=1),
    Field("years", "integer", "Years of operation.", at_least=1),
    Field("load_factor", "number", "Yearly energy over capacity × 8,760 hours.", above=0),
    Field("om_share", "number", "Yearly operation and maintenance as a fraction of capital.", at_least=0),
    Field("energy_basis", "text", "Where the yearly energy comes from.", allowed=_ORIGINS),
    Field("om_basis", "text", "Where the yearly O&M comes from.", allowed=_ORIGINS),
    Field("lcoe_per_kwh", "number", "Levelised cost of a kWh, in `currency` of `price_year`.", above=0),
    Field("lcoe_usd_real_per_kwh", "number", "Levelised cost of a kWh, in US$ of the base year.", above=0),
    Field("annual_energy_twh", "number", "Yearly energy of the potential yet to be built, TWh.", at_least=0),
    Field("annual_credits_t", "number", "Yearly carbon credits, t CO2.", at_least=0),
    Field("credit_price_inr", "number", "The price of one credit, INR.", at_least=0),
    Field("annual_revenue_inr", "number", "Yearly revenue from credits, INR.", at_least=0),
)

_ASSUMED = "discount_rate years load_factor om_share"
_POTENTIAL = "load_factor annual_energy_twh annual_credits_t credit_price_inr annual_revenue_inr"

RELATIONS = (
    Table(
        "lcoe_assumptions",
        "One row: what project_lcoe assumes where nothing else is known; [economics] in settings.toml.",
        _ASSUMED,
        required=_ASSUMED,
        may_be_empty=False,
    ),
    Table(
        "project_lcoe",
        "The levelised cost of energy of each observed whole-project cost, with what was assumed.",
        f"""observation_id source_id project_id project_name country capacity_kw basis flag_reasons {_ASSUMED}
        energy_basis om_basis annual_energy_kwh currency price_year lcoe_per_kwh base_year
        lcoe_usd_real_per_kwh""",
        key="observation_id",
        required=f"{_ASSUMED} energy_basis om_basis annual_energy_kwh lcoe_per_kwh",
        references={"observation_id": "costs.observation_id"},
    ),
    Table(
        "carbon_potential",
        "The credits that each state's unbuilt small hydro could earn, as Patro et al. (2022) assume.",
        f"source_id country province untapped_mw emission_factor_t_per_mwh {_POTENTIAL}",
        key="source_id province",
        references=FROM_SOURCE,
    ),
    Table(
        "carbon_potential_sensitivity",
        "carbon_potential summed over each country's states, at load factors from 10% to 100%.",
        f"source_id country {_POTENTIAL}",
        references=FROM_SOURCE,
    ),
)
