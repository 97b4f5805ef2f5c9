"""Printed results set against our own."""

from hydrocost.schemas.catalogue.provenance import FROM_SOURCE
from hydrocost.schemas.declare import Field, Rule, Table

FIELDS = (
    Field("item", "text", "The figure, and where the publication prints it."),
    Field("printed", "number", "The value printed."),
    Field("computed", "number", "The value that hydrocost computes from the warehouse's rows."),
    Field("tolerance", "number", "The largest difference that counts as reproduced.", at_least=0),
    Field("claim", "text", "What the publication says of the printed value.", allowed=("equals", "at_least")),
    Field("reconciled", "number", "Our value when we make the slip that the note names as the cause."),
    Field("configuration", "text", "The scheme, capacity and head of a row of the paper's Tables 5 and 6."),
    Field("with_credits", "boolean", "Whether carbon credits are taken off the cost."),
    Field("as_printed_inr_per_kwh", "number", "LCOE by the arithmetic of the paper's tables.", above=0),
    Field("equation_10_inr_per_kwh", "number", "LCOE by the paper's Eq. 10 and Table 4.", above=0),
)

RELATIONS = (
    Table(
        "replications",
        "Figures that the publications compute, recomputed at each refresh.",
        "source_id item printed computed tolerance claim status reconciled note",
        key="source_id item",
        required="printed computed tolerance claim status",
        references=FROM_SOURCE,
        overrides={"status": {"allowed": ("reproduced", "differs")}},
        rules=(
            Rule(
                "note",
                "must give the cause of a difference, or say that it is unexplained",
                lambda rows: (rows["status"] == "differs") & rows["note"].isna(),
            ),
        ),
        may_be_empty=False,
    ),
    Table(
        "lcoe_methods",
        "The LCOE of Patro et al. (2022): as printed, by its tables' arithmetic, and by its own equations.",
        "source_id configuration with_credits printed as_printed_inr_per_kwh equation_10_inr_per_kwh",
        key="source_id configuration with_credits",
        required="printed as_printed_inr_per_kwh equation_10_inr_per_kwh",
        references=FROM_SOURCE,
    ),
)
