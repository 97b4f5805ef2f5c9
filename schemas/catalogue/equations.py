"""Published cost equations, as data."""

from hydrocost.schemas.catalogue.literature import CAPACITY_RANGE_RULE
from hydrocost.schemas.catalogue.money import PRICE_YEAR_RULE
from hydrocost.schemas.catalogue.provenance import FROM_SOURCE
from hydrocost.schemas.declare import Field, Table
from hydrocost.schemas.vocabulary import EQUATION_STATUSES

FIELDS = (
    Field("equation_id", "text", "The equation. It is also its model_id.", pattern="[a-z][a-z0-9_]*"),
    Field("author", "text", "Who published it, and when."),
    Field(
        "formula",
        "formula",
        "A sum of terms such as '5399 P^0.837 H^-0.53' in capacity P, head H and flow Q.",
    ),
    Field(
        "multiplier",
        "number",
        "What the formula is multiplied by to give `currency`, such as 1e6 for millions.",
        above=0,
    ),
    Field("gives", "text", "What the formula gives.", allowed=("total", "per_kw")),
    Field("capacity_unit", "text", "The unit of P.", allowed=("kW", "MW")),
    Field("head_unit", "text", "The unit of H.", allowed=("m", "ft")),
    Field("flow_unit", "text", "The unit of Q.", allowed=("m3/s", "l/s")),
    Field("min_head_m", "length", "The lowest head that it holds for, m.", at_least=0),
    Field("max_head_m", "length", "The highest head that it holds for, m.", above=0),
    Field("error_low_pct", "number", "The low end of the author's in-sample errors, %."),
    Field("error_high_pct", "number", "The high end of the author's in-sample errors, %."),
    Field(
        "fitted_on", "text", "The source whose costs the author fitted it to, where that source is loaded."
    ),
)

_EQUATIONS = Table(
    "equations",
    "Published cost equations. One with a component gives only that part of its scope, and is not scored.",
    """equation_id source_id source_ref author formula multiplier gives capacity_unit head_unit flow_unit
    currency price_year price_year_basis scope component plant_type turbine country min_capacity_kw
    max_capacity_kw min_head_m max_head_m error_low_pct error_high_pct status fitted_on note""",
    key="equation_id",
    required="""source_id source_ref author formula multiplier gives capacity_unit head_unit flow_unit
    price_year_basis scope status""",
    references=FROM_SOURCE,
    overrides={"status": {"allowed": EQUATION_STATUSES}},
    rules=(PRICE_YEAR_RULE, CAPACITY_RANGE_RULE),
)

INPUTS = RELATIONS = (_EQUATIONS,)
