"""ANEEL's generation auction results: a row for each plant that won a contract in an auction."""

import pandas as pd
from pydantic import BaseModel, ConfigDict

from hydrocost.settings import validated
from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.extract import Extract
from hydrocost.sources.folders import Source
from hydrocost.sources.outliers import flag_outliers
from hydrocost.sources.screening import Screen, flag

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
    screen = Screen(source, spec)
    screen.take(HEADERS)
    kinds = screen.text["plant_type"].str.normalize("NFKC")
    screen.skip(~kinds.str.contains(_HYDRO_TYPES, case=False), "not hydropower")
    screen.skip(~screen.text["amount"].str.contains("[^0.,]"), "no investment is given")
    screen.skip(screen.text.duplicated(), "repeats an earlier row of the same auction")
    for column in ("plant_key", "price_year"):
        screen.refuse(screen.text[column].isna(), column, "is missing")

    text = screen.text
    rows = pd.DataFrame(
        {
            "plant_key": screen.parsed("plant_key", "integer"),
            "source_ref": screen.refs[text.index],
            "project_name": text["name"],
            "country": "BRA",
            "province": text["province"],
            "plant_type": text["plant_type"],
            "capacity_kw": (screen.parsed("capacity_kw", decimal=",") * 1000).round(6),
            "amount": screen.parsed("amount", decimal=","),
            "currency": "BRL",
            "scope": "whole_project",
            "basis": "budget",
            "price_year": screen.parsed("price_year", "year"),
            "amount_as_printed": screen.printed("amount"),
            "capacity_as_printed": screen.printed("capacity_kw"),
            "price_year_as_printed": screen.printed("price_year"),
        }
    ).sort_values(["price_year", "price_year_as_printed"], kind="stable")
    rows["key"] = _make_keys(rows)
    extract = flag_outliers(screen.extract("observations", rows, _flag_unusable(rows, options)))
    extract.flags = pd.concat([extract.flags, _flag_later_auctions(rows, extract.flags)])
    return [extract]


def _make_keys(rows: pd.DataFrame) -> pd.Series:
    """The plant's code and the year, numbered from the second auction of that year."""
    keys = rows["plant_key"].astype("str") + "-" + rows["price_year"].astype("str")
    turn = keys.groupby(keys, dropna=False).cumcount() + 1
    return keys.mask(turn > 1, keys + "-" + turn.astype("str"))


def _flag_unusable(rows: pd.DataFrame, options: _Options) -> list[pd.DataFrame]:
    codes = rows["plant_key"]
    enlargements = rows["project_name"].str.contains(r"\bamplia", case=False)
    old_site = f"a plant code below {_FIRST_NEW_SITE_CODE:,} suggests work on an old site"
    return [
        flag(enlargements, "scope", "enlarges an existing plant", blocks=True),
        flag(codes < _FIRST_NEW_SITE_CODE, "scope", old_site, blocks=True),
        *(
            flag((codes == row.plant) & (rows["price_year"] == row.year), "amount", row.reason, blocks=True)
            for row in options.unusable
        ),
    ]


def _flag_later_auctions(rows: pd.DataFrame, flags: pd.DataFrame) -> pd.DataFrame:
    """A plant trains once, on its first usable investment. A later one may be only what is left to spend."""
    usable = rows.drop(flags.index[flags["blocks_training"]] if len(flags) else [])
    reason = "the plant has an investment at an earlier auction"
    return flag(usable["plant_key"].duplicated(), "amount", reason, blocks=True)
