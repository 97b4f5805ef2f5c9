"""What is known about the faults of rates and indices, and the breaks that a refresh finds in them."""

from hydrocost.schemas.catalogue.provenance import FROM_SOURCE
from hydrocost.schemas.declare import Field, Rule, Table

FIELDS = (
    Field(
        "treatment",
        "text",
        "What the note does: leaves out official rates, names the currency whose prices an index measures, "
        "declares a break, or confirms that a jump is real.",
        allowed=("withhold", "priced_in", "break", "real"),
    ),
    Field("rate_below", "number", "If given, only rates under this are withheld.", above=0),
    Field("jump", "number", "The series in to_year over the series in from_year.", above=0),
    Field(
        "reference_jump",
        "number",
        "The same for what should move with it: prices for an exchange rate, and the rate for an index.",
        above=0,
    ),
    Field(
        "last_break",
        "text",
        "The latest break up to this year. Two years can be compared only where it is the same.",
    ),
)

_NOTES = Table(
    "series_notes",
    "What is known about the faults of exchange rates and price indices. A note that gives a jump applies "
    "only while the series still has it.",
    "treatment series country currency from_year to_year rate_below jump reason source_id source_ref",
    required="treatment series from_year to_year reason source_id",
    rules=(
        Rule(
            "currency",
            "is needed for an exchange rate and for priced_in",
            lambda rows: (
                rows["currency"].isna()
                & ((rows["series"] == "exchange_rate") | (rows["treatment"] == "priced_in"))
            ),
        ),
        Rule(
            "country",
            "is needed for an index",
            lambda rows: (
                rows["country"].isna() & rows["series"].notna() & (rows["series"] != "exchange_rate")
            ),
        ),
        Rule("to_year", "must not be before from_year", lambda rows: rows["to_year"] < rows["from_year"]),
    ),
)

INPUTS = (_NOTES,)
RELATIONS = (
    _NOTES,
    Table(
        "withheld_rates",
        "Published exchange rates that are not used: far from the market's, or in a unit that is not known.",
        "currency year units_per_usd reason source_id source_ref",
        key="currency year",
        required="units_per_usd reason source_id",
        references=FROM_SOURCE,
    ),
    Table(
        "series_breaks",
        "Jumps in rates and indices that inflation does not explain. No amount is moved across one, unless "
        "its status is 'real'.",
        "series country currency from_year to_year jump reference_jump status reason source_id",
        required="series from_year to_year jump status reason source_id",
        overrides={"status": {"allowed": ("unexplained", "known", "real")}},
        references=FROM_SOURCE,
    ),
)
