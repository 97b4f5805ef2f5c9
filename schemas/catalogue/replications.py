"""Printed results set against our own."""

from hydrocost.schemas.catalogue.provenance import FROM_SOURCE
from hydrocost.schemas.declare import Field, Rule, Table

FIELDS = (
    Field("item", "text", "The figure, and where the publication prints it."),
    Field("printed", "number", "The value printed."),
    Field("computed", "number", "The value that hydrocost computes from the warehouse's rows."),
    Field("tolerance", "number", "The largest difference that counts as reproduced.", at_least=0),
)

RELATIONS = (
    Table(
        "replications",
        "Figures that the publications compute, recomputed at each refresh.",
        "source_id item printed computed tolerance status note",
        key="source_id item",
        required="printed computed tolerance status",
        references=FROM_SOURCE,
        allowed={"status": ("reproduced", "differs")},
        rules=(
            Rule(
                "note",
                "must give the cause of a difference, or say that it is unexplained",
                lambda rows: (rows["status"] == "differs") & rows["note"].isna(),
            ),
        ),
        may_be_empty=False,
    ),
)
