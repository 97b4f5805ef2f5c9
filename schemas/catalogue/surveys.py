"""Manufacturers' surveys, and the analysis that Butchers et al. (2022) make of theirs."""

from hydrocost.schemas.catalogue.provenance import FROM_SOURCE
from hydrocost.schemas.declare import Field, Table

FIELDS = (
    Field(
        "manufacturer_number",
        "integer",
        "The manufacturer's sheet in the survey. Names are not kept.",
        at_least=1,
    ),
    Field("runner_pcd_mm", "number", "Pitch circle diameter of the runner, mm.", above=0),
    Field("belt_type", "text", "The drive belt, in the manufacturer's words."),
    Field("penstock_id_mm", "number", "Inside diameter of the penstock, mm.", above=0),
    Field("penstock_wall_mm", "number", "Wall thickness of the penstock, mm.", above=0),
    Field("penstock_length_m", "number", "Length of the penstock, m.", above=0),
    Field("valve_id_mm", "number", "Inside diameter of the butterfly valve, mm.", above=0),
    Field("generator_kva", "number", "Rating of the generator, kVA.", above=0),
    Field("usd_real_with_penstock", "number", "All seven sub-systems, in US$ of the base year.", above=0),
    Field("usd_real_without_penstock", "number", "The six other than the penstock, likewise.", above=0),
    Field("usd_real_with_penstock_per_kw", "number", "usd_real_with_penstock for each kW.", above=0),
    Field("usd_real_without_penstock_per_kw", "number", "usd_real_without_penstock for each kW.", above=0),
    Field("steel_m3_per_m", "number", "Steel in a metre of penstock: π × wall × (bore + wall), m3.", above=0),
    Field("usd_real_per_m", "number", "Cost of a metre of penstock, in US$ of the base year.", above=0),
    Field(
        "expected_usd_real_per_m", "number", "The same at the median price for a volume of steel.", above=0
    ),
    Field(
        "outlier", "boolean", "Whether the price is far from that expected; NULL with under five penstocks."
    ),
    Field("steel_correlation", "number", "Pearson's R of usd_real_per_m with steel_m3_per_m, over all rows."),
    Field(
        "mean_usd_real_per_kw", "number", "Mean over the sites, in US$ of the base year per kW.", at_least=0
    ),
)

_DETAILS = (
    "runner_pcd_mm belt_type penstock_id_mm penstock_wall_mm penstock_length_m valve_id_mm generator_kva"
)
_SITE = "observation_id source_id source_ref country turbine capacity_kw head_m"
_ANSWERS = Table(
    "survey_answers",
    "The technical answers for each site of a manufacturers' survey, beside its cost with the penstock.",
    f"observation_id source_id source_ref manufacturer_number {_DETAILS}",
    key="observation_id",
    required="source_id source_ref manufacturer_number",
    references=FROM_SOURCE,
)

INPUTS = (_ANSWERS,)
RELATIONS = (
    _ANSWERS,
    Table(
        "survey_sites",
        "Each surveyed site, with its totals with and without the penstock. Both are also rows of costs.",
        f"""{_SITE} flow_m3s manufacturer_number {_DETAILS} price_year base_year usd_real_with_penstock
        usd_real_without_penstock usd_real_with_penstock_per_kw usd_real_without_penstock_per_kw trainable""",
        key="observation_id",
    ),
    Table(
        "survey_subsystems",
        "The cost, cost per kW and share of each sub-system at each surveyed site.",
        f"""{_SITE} component amount currency price_year usd_real usd_real_per_kw base_year share_pct
        trainable""",
        key="observation_id component",
    ),
    Table(
        "survey_shares",
        "The mean share and cost per kW of each sub-system by turbine, over the trainable surveyed sites.",
        "turbine component n share_pct mean_usd_real_per_kw",
        key="turbine component",
    ),
    Table(
        "survey_correlations",
        "Linear correlation of the cost with the penstock with each site detail, by turbine.",
        "turbine variable n correlation p_value",
        key="turbine variable",
    ),
    Table(
        "survey_penstocks",
        "The cost of a metre of penstock against its volume of steel, with outliers marked.",
        f"""{_SITE} penstock_id_mm penstock_wall_mm penstock_length_m steel_m3_per_m usd_real_per_m
        expected_usd_real_per_m outlier steel_correlation""",
        key="observation_id",
    ),
)
