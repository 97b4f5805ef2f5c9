"""Countries, their regions and their price levels."""

from hydrocost.schemas.declare import Field, Table

IRENA_REGIONS = (
    "Africa", "Brazil", "Central America and the Caribbean", "China", "Eurasia", "Europe", "India",
    "Middle East", "North America", "Oceania", "Other Asia", "Other South America",
)  # fmt: skip

FIELDS = (
    Field("name", "text", "The English name."),
    Field("region", "text", "The continent, after the United Nations' M49 standard."),
    Field("subregion", "text", "The part of the continent, after the same standard."),
    Field("irena_region", "text", "The region under which IRENA reports its costs.", allowed=IRENA_REGIONS),
    Field("ratio", "number", "The price level over that of the USA in the same year.", above=0),
)

INPUTS = RELATIONS = (
    Table(
        "countries",
        "Every country of ISO 3166-1, and Kosovo, with its regions.",
        "country name region subregion irena_region source_id source_ref",
        key="country",
        required="name region subregion source_id",
    ),
    Table(
        "price_level_ratios",
        "Purchasing power parity over the exchange rate: 1 is the USA's prices. It compares countries, and "
        "is no index of inflation. Comes with wdi.",
        "country year ratio source_id source_ref",
        key="country year",
        required="ratio source_id",
    ),
)
