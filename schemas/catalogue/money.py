"""Amounts, the tables that convert them, and the factors that were used."""

from hydrocost.schemas.catalogue.provenance import FROM_SOURCE
from hydrocost.schemas.declare import Field, Rule, Table
from hydrocost.schemas.vocabulary import MONEY_METHODS, PRICE_YEAR_BASES

_CODE = "[A-Z]{3}"
_FIRST_YEAR, _LAST_YEAR = 1880, 2100


def _year(name: str, description: str) -> Field:
    return Field(name, "year", description, at_least=_FIRST_YEAR, at_most=_LAST_YEAR)


FIELDS = (
    Field(
        "amount", "money", "The amount in `currency`, at the prices of `price_year`.", above=0, at_most=1e18
    ),
    Field("currency", "currency", "ISO 4217 code.", pattern=_CODE),
    _year("price_year", "The year whose prices the amount is in."),
    Field("price_year_basis", "text", "How the price year is known.", allowed=PRICE_YEAR_BASES),
    _year("price_year_min", "The earliest year that an assumed price year could be."),
    _year("price_year_max", "The latest year that an assumed price year could be."),
    _year("base_year", "The year whose prices the real amounts are in."),
    Field("year", "integer", "Calendar year.", at_least=_FIRST_YEAR, at_most=_LAST_YEAR),
    Field("stated_units_per_usd", "number", "Currency units per US$, as the source itself states.", above=0),
    Field("units_per_usd", "number", "Currency units per US$.", above=0),
    Field("rate_source", "text", "Where the rate came from: 'stated', 'identity' for US$, or a source id."),
    Field("inflation_factor", "number", "What usd_nominal is multiplied by to give usd_real.", above=0),
    Field("usd_nominal", "number", "The amount in US$ of the price year: amount / units_per_usd.", above=0),
    Field("usd_real", "number", "The amount in US$ of the base year.", above=0),
    Field("money_method", "text", "How real amounts were worked out.", allowed=MONEY_METHODS),
    Field(
        "index_country",
        "country",
        "The country whose prices give inflation_factor: USA under usd_cpi.",
        pattern=_CODE,
    ),
    Field("provisional", "boolean", "Whether it rests on figures for a year that was not complete."),
    Field("unconverted_reason", "text", "Why usd_real is NULL, and how to supply what is missing."),
    Field("months", "integer", "Months that the annual mean covers.", at_least=1, at_most=12),
    Field(
        "series",
        "text",
        "The price index: 'cpi_u' is the US CPI-U; 'cpi' and 'gdp_deflator' are local. In notes and breaks, "
        "also 'exchange_rate' and 'price_level_ratio'.",
    ),
    Field(
        "index_value", "number", "The index. Only ratios within a country and series have meaning.", above=0
    ),
)

# What normalisation adds to every relation that holds an amount.
CONVERSION = """units_per_usd rate_source inflation_factor index_country base_year money_method provisional
    unconverted_reason"""

PRICE_YEAR_RULE = Rule(
    "price_year_basis",
    "must be 'unknown' exactly when there is no price year",
    lambda rows: rows["price_year"].isna() != (rows["price_year_basis"] == "unknown"),
    reads="price_year price_year_basis",
)

_RATES = "currency year units_per_usd months provisional source_id source_ref"
_INDICES = "country series year index_value months provisional source_id source_ref"
_DOLLAR_RULE = Rule(
    "units_per_usd",
    "must be 1 for USD",
    lambda rows: (rows["currency"] == "USD") & (rows["units_per_usd"] != 1),
)

INPUTS = (
    Table(
        "exchange_rates",
        "Annual average exchange rates, as one source gives them.",
        _RATES,
        key="currency year",
        required="units_per_usd source_id",
        rules=(_DOLLAR_RULE,),
    ),
    Table(
        "price_indices",
        "Annual price indices, as one source gives them.",
        _INDICES,
        key="country series year",
        required="index_value source_id",
    ),
)
RELATIONS = (
    Table(
        "exchange_rates",
        "The annual average rate in use for each currency and year.",
        _RATES,
        key="currency year",
        required="units_per_usd provisional source_id",
        references=FROM_SOURCE,
        may_be_empty=False,
    ),
    Table(
        "price_indices",
        "The annual price index in use for each country, series and year.",
        _INDICES,
        key="country series year",
        required="index_value provisional source_id",
        references=FROM_SOURCE,
        may_be_empty=False,
    ),
)
