"""The public sources, and where copies of them are."""

from dataclasses import dataclass

from hydrocost.errors import InputError
from hydrocost.settings import suggestion


@dataclass(frozen=True)
class PublicSource:
    # Also the name of its layout.
    id: str
    title: str
    citation: str
    licence: str
    # What a warehouse lacks without it.
    adds: str
    # The address of the pinned copy, or of the API.
    url: str
    # None for a source that is not one fixed file.
    sha256: str | None = None
    redistributable: bool = False
    # The names that the sheet goes by, where a workbook has several.
    sheets: tuple[str, ...] = ()


_COPIES = "https://raw.githubusercontent.com"

PUBLIC_SOURCES = {
    source.id: source
    for source in (
        PublicSource(
            "cdm",
            "Clean Development Mechanism: Database for PAs and PoAs",
            "UNFCCC. Database for PAs and PoAs.",
            "Reported to be free to copy unchanged, with credit to the UNFCCC. Do not pass on extracts.",
            "about 1,000 developers' budgets",
            f"{_COPIES}/AntonyRono/carbon_crediting_projects_web_scrapping/"
            "26071d770155e13e664aa46d495c518afc99d3f3/R%20exports/CDM%20Projects%20Approach%201.xlsx",
            "10956ca591d8d79d2ad2833138ae4a7c1ae86ea7b0351994d1feae8a5231cf71",
            sheets=("CDM activities", "Database"),
        ),
        PublicSource(
            "ppi",
            "Private Participation in Renewable Energy database",
            "World Bank. Private Participation in Renewable Energy database.",
            "Not confirmed. Do not pass the data on.",
            "about 490 privately financed projects",
            f"{_COPIES}/vanessapolliard/renewable-energy-generation/"
            "9f03b9dd6fc04a0a4b6a70e9fa75fff4e03e6817/data/All_Data_1990-2012.csv",
            "62c271b2a1f52c488696327fc888dd21876325f029795550c8e35a9c39dde8f4",
        ),
        PublicSource(
            "alaska",
            "Potential hydropower projects in Alaska",
            "Alaska Energy Authority. Alaska Affordable Energy Model, potential hydropower projects.",
            "Not stated. Do not pass the data on.",
            "230 study estimates for remote sites",
            f"{_COPIES}/gina-alaska/alaska_affordable_energy_model-data/"
            "5619d15274237d0865c8cb4286819d5d0b0e4800/hydro_projects_potential.csv",
            "422ce7cefdea1b546d152317c1ef086adf599a8469405c6cf172e815a3b6fe36",
        ),
        PublicSource(
            "wdi",
            "World Development Indicators: exchange rates, price indices and price levels",
            "World Bank and International Monetary Fund. World Development Indicators, series "
            "PA.NUS.FCRF, FP.CPI.TOTL, NY.GDP.DEFL.ZS and PA.NUS.PPPC.RF.",
            "CC BY 4.0",
            "exchange rates from 1960, local price indices and price levels",
            "https://api.worldbank.org/v2",
            redistributable=True,
        ),
    )
}


def public_source(source_id: str) -> PublicSource:
    if source_id not in PUBLIC_SOURCES:
        raise InputError(f"There is no public source {source_id!r}; {suggestion(source_id, PUBLIC_SOURCES)}")
    return PUBLIC_SOURCES[source_id]
