"""The public sources, and where copies of them are."""

from dataclasses import dataclass

from hydrocost.errors import InputError
from hydrocost.settings import suggestion


@dataclass(frozen=True)
class PinnedFile:
    """One of the several files of a source."""

    # What the layout calls it. The first file is the table that is read, and the others are its options.
    role: str
    # Below the source's address. It ends in the name that `--from` looks for.
    path: str
    sha256: str

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]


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
    files: tuple[PinnedFile, ...] = ()
    # What the descriptor says of every edition.
    note: str = ""


_COPIES = "https://raw.githubusercontent.com"
_NEPAL_LISTED = "bikakhilesh/nepal-hydro-royalty/68a1cf74a55bbb3cbf61e3d4329bd1551be0555c"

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
        PublicSource(
            "aneel",
            "Investments planned for hydropower plants at Brazil's generation auctions",
            "Agência Nacional de Energia Elétrica (ANEEL). Resultado de leilões de geração.",
            "Reported to be under the Open Database Licence (ODbL)",
            "the auctions since the bundled edition",
            "https://dadosabertos.aneel.gov.br/dataset/593537c6-9e0e-4ed9-817a-2c5d5de05147/resource/"
            "a1328fc1-f06b-437d-8893-57ac2c8103df/download/resultado-leiloes-geracao.csv",
            redistributable=True,
            note="The amounts are nominal reais, converted with hydrocost's own rates.",
        ),
        PublicSource(
            "nepal_listed",
            "Book values of the plants of Nepal's listed hydropower companies",
            "The companies' quarterly statements, and the Department of Electricity Development's register "
            "of plants, as collected in bikakhilesh/nepal-hydro-royalty.",
            "Not stated. Do not pass the data on.",
            "about 48 final costs in Nepal",
            _COPIES,
            files=(
                PinnedFile(
                    "statements",
                    f"{_NEPAL_LISTED}/scalper_hydro_combined.csv",
                    "226a8c6bbb229ef6ee69e20782a0a0e09968f01568661adfeae929abdd901eb6",
                ),
                PinnedFile(
                    "companies",
                    f"{_NEPAL_LISTED}/scalper_company_map.csv",
                    "f9bc0f2fa94252dcac58a6bea1ac0e36172cf509a4927d55bddfed6838a77c2c",
                ),
                PinnedFile(
                    "plant_register",
                    f"{_NEPAL_LISTED}/rms_plants_meta.csv",
                    "4358754f6bf4a29bce765a74c8908348afa0cf7ce349a79d07d42c0b25f45453",
                ),
            ),
            note="A proxy for final cost, presumably with interest, land and lines. Few of the statements "
            "are audited, and that they are in thousands of rupees is inferred.",
        ),
        PublicSource(
            "glohydrores",
            "GloHydroRes: heads of the world's hydropower plants",
            "Shah et al. (2025). GloHydroRes, Zenodo record 14526360. Keys to the CDM from the World "
            "Resources Institute's inputs to the Global Power Plant Database.",
            "Reported to be CC BY 4.0; WRI's file is CC BY 4.0",
            "heads for about 500 costs",
            _COPIES,
            redistributable=True,
            files=(
                PinnedFile(
                    "plants",
                    "alinioan/Hydropower-plant-prediction/b6d331020bfa5e44ef1e7e84108d2486deaa4887/"
                    "data/GloHydroRes_vs1.csv",
                    "49e79c93cbae08145c9a5f19c81ef933fa130d0bcaba53e8f5d2aefadacb18ca",
                ),
                PinnedFile(
                    "wri_china",
                    "wri/global-power-plant-database/7a91cfbb2a4e272597acbc00506d61fc1ec73b3d/"
                    "raw_source_files/WRI/China.csv",
                    "78074ad5352dcd6098154dd7ead40981f74c4b4b0a151d8328feb0b4f596b9a0",
                ),
            ),
            note="It does not say whether a head is gross or net.",
        ),
    )
}


def public_source(source_id: str) -> PublicSource:
    if source_id not in PUBLIC_SOURCES:
        raise InputError(f"There is no public source {source_id!r}; {suggestion(source_id, PUBLIC_SOURCES)}")
    return PUBLIC_SOURCES[source_id]
