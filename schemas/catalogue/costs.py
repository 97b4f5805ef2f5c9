"""Observed costs of single plants, and their components."""

from typing import TYPE_CHECKING

from hydrocost.schemas.catalogue.money import CONVERSION, PRICE_YEAR_RULE
from hydrocost.schemas.catalogue.plants import EFFICIENCY_WARNINGS, POWER_RULE, SITE
from hydrocost.schemas.catalogue.provenance import FROM_SOURCE
from hydrocost.schemas.declare import Field, Rule, Table, WarningRule
from hydrocost.schemas.vocabulary import BASES, SCOPES, STAGES

if TYPE_CHECKING:
    import pandas as pd

# Printed components are rounded, so their sum may miss the total by this share.
COMPONENT_TOLERANCE = 0.01

FIELDS = (
    Field("observation_id", "text", "One cost of one plant in one source. Stable between refreshes."),
    Field(
        "scope", "scope", "What the cost covers; electromechanical leaves out the penstock.", allowed=SCOPES
    ),
    Field(
        "basis", "basis", "What kind of figure it is; actual and book_value are final costs.", allowed=BASES
    ),
    Field("stage", "text", "Its place among the plant's costs, where the source gives one.", allowed=STAGES),
    Field("head_source", "text", "The source of head_m, where the cost's own source gives no head."),
    Field("head_record_id", "text", "The record in head_source that gives the head."),
    Field("amount_per_kw", "number", "The amount for each kW, in `currency`.", above=0),
    Field("amount_as_printed", "text", "The cost cell, as printed."),
    Field("capacity_as_printed", "text", "The capacity cell, as printed."),
    Field("price_year_as_printed", "text", "The year or date cell, as printed."),
    Field(
        "second_amount",
        "money",
        "A part of the cost paid in another currency. In costs, `amount` includes it.",
        above=0,
    ),
    Field("second_currency", "currency", "The currency of second_amount.", pattern="[A-Z]{3}"),
    Field("second_units_per_usd", "number", "Units of second_currency per US$.", above=0),
    Field("annual_om", "money", "Yearly operation and maintenance, in `currency`.", at_least=0),
    Field("annual_energy_kwh", "number", "Yearly energy, kWh.", above=0),
    Field("households", "integer", "Households served.", at_least=0),
    Field("usd_real_per_kw", "number", "usd_real for each kW of capacity.", above=0),
    Field("flag_reasons", "text", "The row's lines in flags, joined; NULL when there is no doubt."),
    Field(
        "trainable",
        "boolean",
        "Fit for training and scoring: converted, of known scope, not modelled, and with no blocking flag.",
    ),
    Field("component", "text", "The part of the plant or work."),
    Field("total_amount", "number", "What the observation gives as its total in this currency.", above=0),
    Field("share_pct", "number", "Share of the total cost, %.", at_least=0, at_most=101),
)


def _sum_of_components(rows: "pd.DataFrame", column: str, by: list[str]) -> "pd.Series":
    return rows.groupby(by, dropna=False)[column].transform("sum")


_OBSERVED = f"""{SITE} scope basis amount currency amount_per_kw price_year price_year_basis price_year_min
    price_year_max second_amount second_currency second_units_per_usd annual_om annual_energy_kwh households
    amount_as_printed capacity_as_printed price_year_as_printed url note"""
_NORMALISED = f"""observation_id source_id source_ref project_id record_id {_OBSERVED}
    usd_nominal usd_real usd_real_per_kw {CONVERSION} flag_reasons trainable stage head_source
    head_record_id"""
_ALWAYS_KNOWN = "source_id source_ref record_id scope basis price_year_basis"
_FROM_PROJECT = FROM_SOURCE | {"project_id": "projects.project_id"}

INPUTS = (
    Table(
        "observations",
        "Costs of single plants, in the source's own money.",
        f"observation_id source_id source_ref record_id {_OBSERVED} stated_units_per_usd stage",
        key="observation_id",
        required=f"{_ALWAYS_KNOWN} capacity_kw amount",
        rules=(
            POWER_RULE,
            PRICE_YEAR_RULE,
            Rule(
                "price_year",
                "lies outside price_year_min to price_year_max",
                lambda rows: (
                    (rows["price_year"] < rows["price_year_min"])
                    | (rows["price_year"] > rows["price_year_max"])
                ),
            ),
            Rule(
                "second_currency",
                "must be given with second_amount",
                lambda rows: rows["second_amount"].notna() & rows["second_currency"].isna(),
            ),
        ),
        warnings=(
            *EFFICIENCY_WARNINGS,
            WarningRule(
                "stage",
                "the revised cost of an unfinished plant is neither its budget nor its final cost",
                lambda rows: rows["stage"] == "revised",
            ),
        ),
    ),
    Table(
        "cost_components",
        "Parts of an observation's cost. They must not overlap, so subtotals are left out.",
        "observation_id source_id source_ref component amount currency total_amount note",
        required="observation_id source_id source_ref component amount",
        references={"observation_id": "observations.observation_id"},
        rules=(
            Rule(
                "currency",
                "is not a currency of the observation's total",
                lambda rows: rows["total_amount"].isna(),
            ),
            Rule(
                "amount",
                "is one of components that add up to more than their total",
                lambda rows: (
                    _sum_of_components(rows, "amount", ["observation_id", "currency"])
                    > rows["total_amount"] * (1 + COMPONENT_TOLERANCE)
                ),
            ),
        ),
    ),
)
RELATIONS = (
    Table(
        "costs",
        "One row for each observed cost of a plant, as printed and in US$ of the base year.",
        _NORMALISED,
        key="observation_id",
        required=f"{_ALWAYS_KNOWN} project_id capacity_kw amount base_year money_method trainable",
        references=_FROM_PROJECT,
        rules=(
            POWER_RULE,
            PRICE_YEAR_RULE,
            Rule(
                "unconverted_reason",
                "must be given exactly when usd_real is not",
                lambda rows: rows["usd_real"].isna() == rows["unconverted_reason"].isna(),
                reads="usd_real unconverted_reason",
            ),
            Rule(
                "usd_real",
                "does not follow from the amount and the stored factors",
                lambda rows: (
                    (
                        rows["amount"] / rows["units_per_usd"] * rows["inflation_factor"] / rows["usd_real"]
                        - 1
                    ).abs()
                    > 1e-9
                ),
                reads="amount units_per_usd inflation_factor usd_real",
            ),
        ),
        may_be_empty=False,
        uncompressed="""observation_id source_ref project_id record_id project_name amount_as_printed
        capacity_as_printed""",
    ),
    Table(
        "incomplete_costs",
        "Observations whose capacity or cost is illegible or not stated. The columns are those of costs.",
        _NORMALISED,
        key="observation_id",
        required=f"{_ALWAYS_KNOWN} project_id",
        references=_FROM_PROJECT,
    ),
    Table(
        "cost_components",
        "Parts of an observed cost, converted with that cost's own factors.",
        """observation_id source_id source_ref component amount currency price_year units_per_usd
        usd_nominal usd_real usd_real_per_kw base_year share_pct note""",
        required="observation_id source_id source_ref component amount",
        references=FROM_SOURCE | {"observation_id": "costs.observation_id"},
        rules=(
            Rule(
                "share_pct",
                "is one of shares that add up to more than the whole",
                lambda rows: (
                    _sum_of_components(rows, "share_pct", ["observation_id"])
                    > 100 * (1 + COMPONENT_TOLERANCE) + 1e-9
                ),
            ),
        ),
    ),
)
