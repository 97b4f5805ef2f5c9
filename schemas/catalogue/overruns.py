"""How costs change between a plant's budget and its completion: our own pairs, and published studies."""

from hydrocost.schemas.catalogue.provenance import FROM_SOURCE
from hydrocost.schemas.declare import Field, Table

FIELDS = (
    Field("first_observation_id", "text", "The plant's first cost, in costs or incomplete_costs."),
    Field("last_observation_id", "text", "Its final cost, or else its latest, in the same two tables."),
    Field("first_source_id", "text", "The source of the first cost."),
    Field("last_source_id", "text", "The source of the last cost."),
    Field("first_year", "year", "The price year of the first cost."),
    Field("last_year", "year", "The price year of the last cost."),
    Field("is_final", "boolean", "Whether the last cost is an actual cost or a book value."),
    Field(
        "ratio_nominal",
        "number",
        "The last cost over the first in money of the day: in their currency if they share one, else US$.",
        above=0,
    ),
    Field(
        "ratio_real",
        "number",
        "The last cost's usd_real over the first's. NULL where either has none.",
        above=0,
    ),
    Field("study", "text", "The authors and year."),
    Field("value_pct", "number", "The overrun, or the share of projects, %."),
    Field(
        "measure",
        "text",
        "What overran. `cost` is for a study not seen to say whether its money is real.",
        allowed=("real_cost", "cost", "schedule"),
    ),
    Field("seen_at", "text", "Where the figure was read, which is mostly not the study itself."),
)

_STUDIES = Table(
    "overrun_studies",
    "Published figures on the cost and schedule overruns of large dams.",
    "source_id source_ref study population n statistic value_pct measure seen_at",
    required="source_id source_ref study population statistic value_pct measure",
    references=FROM_SOURCE,
)

INPUTS = (_STUDIES,)
RELATIONS = (
    _STUDIES,
    Table(
        "cost_revisions",
        "Each plant's first whole-project cost beside its latest, from any source.",
        """project_id project_name country capacity_kw first_observation_id last_observation_id is_final
        ratio_nominal ratio_real first_source_id last_source_id first_year last_year""",
        key="project_id",
        required="first_observation_id last_observation_id is_final first_source_id last_source_id",
        references={"project_id": "projects.project_id"},
    ),
)
