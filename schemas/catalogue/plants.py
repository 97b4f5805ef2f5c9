"""Plants: each source's record of one, and the projects that those records describe."""

from dataclasses import replace
from typing import TYPE_CHECKING

from hydrocost.schemas.catalogue.provenance import FROM_SOURCE
from hydrocost.schemas.declare import Field, Rule, Table, WarningRule
from hydrocost.schemas.vocabulary import TURBINES

if TYPE_CHECKING:
    import pandas as pd

GRAVITY_M_S2 = 9.81
# From water to wire, for a capacity that is worked out from head and flow.
DEFAULT_EFFICIENCY = 0.85

FIELDS = (
    Field("record_id", "text", "One source's record of a plant. Stable between refreshes."),
    Field("same_as_record_id", "text", "Another source's record of the plant, known by an exact key."),
    Field("project_id", "text", "The plant: the id of its senior record, which all of its records share."),
    Field("project_name", "text", "The plant's name, as the source gives it."),
    Field("country", "country", "ISO 3166 alpha-3 code.", pattern="[A-Z]{3}"),
    Field("district", "text", "District or other local area, as the source gives it."),
    Field("province", "text", "Province or state, as the source gives it."),
    Field("developer", "text", "The company or body behind the plant."),
    # The largest plant is 22.5 GW, the highest head 1,883 m; the Amazon carries some 209,000 m3/s.
    Field("capacity_kw", "power", "Installed capacity, kW.", above=0, at_most=100_000_000),
    Field("head_m", "length", "Head, m: net where the source gives both.", above=0, at_most=3000),
    Field("flow_m3s", "flow", "Design flow of the whole plant, m3/s.", above=0, at_most=200_000),
    Field("turbine", "turbine", "Type of turbine.", allowed=TURBINES),
    Field("plant_type", "text", "Kind of scheme, such as run-of-river, in the source's words."),
    Field(
        "match_score",
        "number",
        "Evidence that two records are one plant, 0 to 1. A record shows its best link's, or NULL.",
        at_least=0,
        at_most=1,
    ),
    Field("record_count", "integer", "Number of records.", at_least=1),
    Field("source_count", "integer", "Sources that record the plant.", at_least=1),
)


def efficiency(rows: "pd.DataFrame") -> "pd.Series":
    return rows["capacity_kw"] / (GRAVITY_M_S2 * rows["flow_m3s"] * rows["head_m"])


POWER_RULE = Rule(
    "capacity_kw",
    "is more power than the head and flow can give (9.81 × flow × head)",
    lambda rows: efficiency(rows) > 1,
    reads="capacity_kw flow_m3s head_m",
)
EFFICIENCY_WARNINGS = (
    WarningRule(
        "capacity_kw",
        "capacity, head and flow imply an efficiency below 0.1: a unit may have slipped",
        lambda rows: efficiency(rows) < 0.1,
    ),
    # These two cast doubt on the flow, which leaves the cost and capacity usable.
    WarningRule(
        "flow_m3s",
        "capacity, head and flow imply an efficiency below 0.5",
        lambda rows: efficiency(rows).between(0.1, 0.5, inclusive="left"),
        blocks_training=False,
    ),
    WarningRule(
        "flow_m3s",
        "capacity, head and flow imply an efficiency above 0.95",
        lambda rows: efficiency(rows) > 0.95,
        blocks_training=False,
    ),
)

SITE = "project_name country district province developer capacity_kw head_m flow_m3s turbine plant_type"

INPUTS = (
    Table(
        "plants",
        "Plants that a source lists without a cost.",
        f"record_id source_id source_ref {SITE} note same_as_record_id",
        key="record_id",
        required="source_id source_ref project_name",
        rules=(POWER_RULE,),
        warnings=EFFICIENCY_WARNINGS,
    ),
)
_RECORDS = Table(
    "project_records",
    "Each source's record of a plant, with or without a cost.",
    f"record_id project_id source_id source_ref {SITE} match_score",
    key="record_id",
    required="project_id source_id source_ref",
    references=FROM_SOURCE,
    may_be_empty=False,
)
RELATIONS = (
    _RECORDS,
    replace(
        _RECORDS,
        name="stored_records",
        description="The rows of project_records that are paired with another, or are not one row of costs.",
        references=FROM_SOURCE | {"project_id": "stored_records.record_id"},
        may_be_empty=True,
    ),
    Table(
        "projects",
        "One row for each plant. Its details come from its senior record, and gaps from the others.",
        f"project_id {SITE} record_count source_count",
        key="project_id",
        required="record_count source_count",
        may_be_empty=False,
    ),
)
