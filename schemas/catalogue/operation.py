"""Plants as they operate: their yearly energy, sales, upkeep and interest."""

import datetime

from hydrocost.schemas.catalogue.provenance import FROM_SOURCE
from hydrocost.schemas.declare import Field, Rule, Table

HOURS_A_YEAR = 8760
FIGURES = ("energy_kwh", "revenue", "om", "interest_rate")
_BENCHMARKED = ("load_factor", "om_share", "revenue_per_kw", "interest_rate")

FIELDS = (
    Field("energy_kwh", "energy", "The energy generated in the year, kWh.", at_least=0),
    Field("revenue", "money", "The year's sales of energy, in `currency`.", at_least=0),
    Field("om", "money", "The year's operation and maintenance, in `currency`.", at_least=0),
    Field("om_usd_real", "number", "om in US$ of the base year, where it can be converted.", at_least=0),
    Field("interest_rate", "number", "The year's interest as a fraction of the debt.", at_least=0, at_most=1),
    Field("capacity_record_id", "text", "The record that gives the capacity, where the source gives none."),
    Field("blocked", "boolean", "Whether a flag keeps the row out of plant_medians and the benchmarks."),
    Field("median", "number", "The median of the plant's years.", at_least=0),
    Field("p10", "number", "The 10th percentile of the plants' medians: the low one.", at_least=0),
    Field("p50", "number", "The median of the plants' medians.", at_least=0),
    Field("p90", "number", "The 90th percentile of the plants' medians: the high one.", at_least=0),
)

_YEAR = {
    "year": {
        "kind": "year",
        "description": "The year of operation. A fiscal year counts as the calendar year that holds most of "
        "it. A planned figure is for no particular year, and has NULL.",
    }
}
_BASIS = {
    "basis": {
        "kind": "text",
        "description": "Whether the figures are of real operation, or were given with a cost.",
        "allowed": ("measured", "planned"),
    }
}
_MEASURE = {
    "description": "What is measured. om_share is yearly O&M over the plant's whole cost, and "
    "revenue_per_kw is in `currency`. Both take each sum as it was paid, with no adjustment for inflation.",
    "allowed": _BENCHMARKED,
}
_PERIOD = {
    "first_year": {"description": "The first year of operation that counts; NULL if planned."},
    "last_year": {"description": "The last year of operation that counts; NULL if planned."},
}

INPUTS = (
    Table(
        "plant_years",
        "A plant's measured year of operation, in the source's own money.",
        """record_id source_id source_ref project_name country district province developer capacity_kw year
        energy_kwh revenue om interest_rate currency note""",
        key="record_id year",
        required="source_id source_ref project_name",
        overrides=_YEAR,
        rules=(
            Rule(
                "energy_kwh",
                "is more than the capacity can give in a year: a load factor over 100%",
                lambda rows: rows["energy_kwh"] > rows["capacity_kw"] * HOURS_A_YEAR,
            ),
            Rule(
                "energy_kwh",
                "is missing, and so are revenue, om and interest_rate",
                lambda rows: rows[list(FIGURES)].isna().all(axis="columns"),
            ),
            Rule(
                "year",
                "is yet to come, so nothing has been measured in it",
                lambda rows: rows["year"] > datetime.date.today().year + 1,
            ),
        ),
    ),
)
RELATIONS = (
    Table(
        "plant_years",
        "A plant's year of operation as one source gives it, or the yearly figures planned with a cost.",
        """project_id source_id country year capacity_kw energy_kwh load_factor revenue om interest_rate
        currency basis project_name price_year om_usd_real record_id observation_id capacity_record_id
        source_ref blocked note""",
        required="project_id source_id basis record_id source_ref blocked",
        references=FROM_SOURCE,
        overrides=_YEAR | _BASIS | {"load_factor": {"above": None, "at_least": 0, "at_most": 1}},
    ),
    Table(
        "plant_medians",
        "Each plant's median of each measure over plant_years, in which a year counts once.",
        "project_id country measure basis median currency n first_year last_year",
        key="project_id measure basis",
        required="median n",
        overrides=_BASIS
        | _PERIOD
        | {
            "measure": _MEASURE | {"allowed": (*_BENCHMARKED, "om_usd_real_per_kw")},
            "n": {"description": "The number of years."},
        },
    ),
    Table(
        "operating_benchmarks",
        "Percentiles of a country's plant_medians: the measured ones if it has any, and else the planned.",
        "country measure n p10 p50 p90 basis currency first_year last_year",
        key="country measure",
        required="n p10 p50 p90 basis",
        overrides=_BASIS | _PERIOD | {"measure": _MEASURE, "n": {"description": "The number of plants."}},
    ),
)
