"""ANEEL's generation auction results: a row for each plant that won a contract in an auction."""

import pandas as pd
from pydantic import BaseModel, ConfigDict

from hydrocost.schemas.catalogue.operation import HOURS_A_YEAR
from hydrocost.settings import validated
from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.extract import Extract, doubt, flag
from hydrocost.sources.folders import Source
from hydrocost.sources.publisher_table import PublisherTable

KEYS = ("options",)
# The printed dollars are not read: their rate is cut to two decimals, and that of October 2006 is wrong.
HEADERS = {
    "price_year": "DatLeilao",
    "name": "NomEmpreendimento",
    "plant_key": "IdeNucleoCEG",
    "plant_type": "SigTipoGeracao",
    "capacity_kw": "MdaPotenciaInstaladaMW",
    "amount": "VlrInvestimentoPrevisto",
    "province": "SigUFPrincipal",
}
# The firm energy, in average MW: what the plant may sell, and so a planned figure. Not every copy has it.
_FIRM_ENERGY = "MdaGarantiaFisicaSEL"
_HYDRO_TYPES = r"\b(?:UHE|PCH|CGH)\b"
# The plants that existed when the register began were numbered below this.
_FIRST_NEW_SITE_CODE = 10_000


class _Unusable(BaseModel):
    model_config = ConfigDict(extra="forbid")

    plant: int
    year: int
    reason: str


class _Options(BaseModel):
    model_config = ConfigDict(extra="forbid")

    unusable: list[_Unusable] = []


def read(source: Source, spec: TableSpec) -> list[Extract]:
    options = validated(_Options, spec.options, f"{spec.file}, options")
    table = PublisherTable(source, spec)
    table.take(HEADERS, optional={"annual_energy_kwh": _FIRM_ENERGY})
    kinds = table.text["plant_type"].str.normalize("NFKC")
    table.skip(~kinds.str.contains(_HYDRO_TYPES, case=False), "not hydropower")
    table.skip(~table.text["amount"].str.contains("[^0.,]"), "no investment is given")
    table.skip(table.text.duplicated(list(HEADERS)), "repeats an earlier row of the same auction")
    for column in ("plant_key", "price_year"):
        table.refuse(table.text[column].isna(), column, "is missing")

    text = table.text
    rows = pd.DataFrame(
        {
            "plant_key": table.parsed("plant_key", "integer"),
            "source_ref": table.refs[text.index],
            "project_name": text["name"],
            "country": "BRA",
            "province": text["province"],
            "plant_type": text["plant_type"],
            "capacity_kw": (table.parsed("capacity_kw", decimal=",") * 1000).round(6),
            "amount": table.parsed("amount", decimal=","),
            "currency": "BRL",
            "scope": "whole_project",
            "basis": "budget",
            "price_year": table.parsed("price_year", "year"),
            "amount_as_printed": table.printed("amount"),
            "capacity_as_printed": table.printed("capacity_kw"),
            "price_year_as_printed": table.printed("price_year"),
        }
    ).sort_values(["price_year", "price_year_as_printed"], kind="stable")
    average_mw = table.parsed("annual_energy_kwh", decimal=",")
    rows["annual_energy_kwh"] = (average_mw.where(average_mw > 0) * 1000 * HOURS_A_YEAR).round()
    rows["key"] = _make_keys(rows)
    return [table.extract("observations", rows, _flag_unusable(rows, options))]


def _make_keys(rows: pd.DataFrame) -> pd.Series:
    """The plant's code and the year, numbered from the second auction of that year."""
    keys = rows["plant_key"].astype("str") + "-" + rows["price_year"].astype("str")
    turn = keys.groupby(keys, dropna=False).cumcount() + 1
    return keys.mask(turn > 1, keys + "-" + turn.astype("str"))


def _flag_unusable(rows: pd.DataFrame, options: _Options) -> list[pd.DataFrame]:
    codes = rows["plant_key"]
    old_site = f"a plant code below {_FIRST_NEW_SITE_CODE:,} suggests work on an old site"
    return [
        flag(codes < _FIRST_NEW_SITE_CODE, "scope", old_site, blocks=True),
        *(
            doubt((codes == row.plant) & (rows["price_year"] == row.year), "amount", row.reason, blocks=True)
            for row in options.unusable
        ),
    ]
