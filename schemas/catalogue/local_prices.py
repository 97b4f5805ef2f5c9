"""What the second money method rests on, and the comparisons between methods and between rate tables."""

from hydrocost.schemas.catalogue.provenance import FROM_SOURCE
from hydrocost.schemas.declare import Field, Table

FIELDS = (
    Field("from_year", "integer", "The first year of the period."),
    Field("to_year", "integer", "The last year of the period; 2100 while it lasts."),
    Field(
        "units_per_current",
        "number",
        "Units of `currency` that one unit of the country's present currency replaced by law.",
        above=0,
    ),
    Field("is_issuer", "boolean", "Whether the currency is the country's own, and not shared or borrowed."),
    Field(
        "dollar_price_level",
        "number",
        "index_value × units_per_current / units_per_usd. Only ratios within a country have meaning.",
        above=0,
    ),
    Field("unused_source_id", "text", "The source whose rate is not used."),
    Field("unused_units_per_usd", "number", "That source's rate.", above=0),
    Field("rate_difference_pct", "number", "How far the unused rate lies above the one in use, %."),
    Field("compared_year", "integer", "The year whose prices both amounts are in."),
    Field("usd_by_usd_cpi", "number", "US$ of compared_year, by the method usd_cpi.", above=0),
    Field("usd_by_local_index", "number", "US$ of compared_year, by the method local_index.", above=0),
    Field("method_shift_pct", "number", "How far usd_by_local_index lies above usd_by_usd_cpi, %."),
)

_COUNTRY_CURRENCIES = Table(
    "country_currencies",
    "Each country's currency by period, as far back as the legal conversions are known. Comes with wdi.",
    "country from_year to_year currency units_per_current is_issuer source_id source_ref",
    key="country from_year",
    required="to_year currency units_per_current is_issuer source_id",
)
_COMPARED = "currency year source_id units_per_usd unused_source_id unused_units_per_usd rate_difference_pct"
_SHIFTS = "source_id index_country currency price_year compared_year usd_by_usd_cpi usd_by_local_index"

INPUTS = (_COUNTRY_CURRENCIES,)
RELATIONS = (
    _COUNTRY_CURRENCIES,
    Table(
        "currency_homes",
        "The country whose prices an amount follows when only its currency is known.",
        "currency country",
        key="currency",
        required="country",
    ),
    Table(
        "dollar_price_levels",
        "Each country's price index over its exchange rate. A ratio of two years is an inflation_factor.",
        """country year series index_value currency units_per_usd units_per_current dollar_price_level
        provisional source_id rate_source last_break""",
        key="country year",
        required="series index_value currency units_per_usd units_per_current dollar_price_level provisional",
        references=FROM_SOURCE,
        may_be_empty=False,
    ),
    Table(
        "rate_comparisons",
        "Each exchange rate that lost to another source's, beside the one in use.",
        _COMPARED,
        key="currency year unused_source_id",
        required=_COMPARED,
    ),
    Table(
        "rate_disagreements",
        "The rows of rate_comparisons whose two rates are more than 2% apart.",
        _COMPARED,
        key="currency year unused_source_id",
        required=_COMPARED,
    ),
    Table(
        "money_method_shifts",
        "How much the choice of money method moves each cost whose country has a price index.",
        f"observation_id project_name {_SHIFTS} method_shift_pct",
        key="observation_id",
        required=f"{_SHIFTS} method_shift_pct",
    ),
)
