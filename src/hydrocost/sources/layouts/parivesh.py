"""India's applications for forest and environmental clearance, with a file for each state.

Any cell may hold a person's name or address, so no cell is passed on as it is. Only these are taken out of a
row, each by a strict pattern: the proposal's number, date and cost, the capacity, and the plant's own name.
"""

import re
from dataclasses import replace

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.reading.capacities import mark_capacities
from hydrocost.reading.lexicon import has
from hydrocost.reading.text import words
from hydrocost.sources.cells import Cells, read_cells
from hydrocost.sources.descriptor import KEY, PLANT_KEY, REFERENCE, ColumnSpec, ReadSpec, Scalar, TableSpec
from hydrocost.sources.extract import Extract, concat_frames, lines, source_refs
from hydrocost.sources.folders import Source
from hydrocost.sources.layouts.table import extract_rows
from hydrocost.sources.publisher_table import require_whole
from hydrocost.sources.selection import NOT_HYDRO

# Each option names one more state's file.
KEYS = ("options",)

_NUMBER, _DATE, _COST = "Proposal Number", "Application Date", "Total Cost (Lakhs)"
_TITLE, _DESCRIPTION = "Project Name", "Project Description"
_APPLICANTS = ("Organization Name", "Forest Clearance Present Owners")
_STATES = {"JK": "Jammu and Kashmir", "HP": "Himachal Pradesh", "SK": "Sikkim", "KL": "Kerala"}
_COLUMNS = {
    KEY: ColumnSpec(header="number"),
    REFERENCE: ColumnSpec(header="number"),
    PLANT_KEY: ColumnSpec(header="first number"),
    "project_name": ColumnSpec(header="plant"),
    "province": ColumnSpec(header="state code", map=_STATES),
    "capacity_kw": ColumnSpec(header=_TITLE, in_text=True, or_header=_DESCRIPTION),
    "amount": ColumnSpec(header="cost", multiplier=1e5, decimal="."),
    "price_year": ColumnSpec(header="date"),
}
_DEFAULTS: dict[str, Scalar] = {
    "country": "IND",
    "currency": "INR",
    "scope": "whole_project",
    "basis": "budget",
    "price_year_basis": "assumed",
}

# A number such as FP/HP/HYD/IRRIG/123456/2023 holds the state and the sector.
_NUMBER_PARTS = r"^(?P<number>[A-Z]{2,3}/(?P<state>[A-Z]{2})/(?P<sector>\w+)(?:/[A-Z]+)?/\d{1,8}/\d{4})$"
# Hydel and irrigation, river valley projects, and re-diversion of forest land.
_HYDRO_SECTORS = ("HYD", "RIV", "REDIV")
_OTHERS = "OTHERS"

_CAPACITY = "§"
_NOT_A_NAME = (
    "the|this|it|an?|of|for|by|at|in|and|is|proposed|construction|development|diversion|small|mini|micro|hydro"
    "|hydel|power|project|sh|shri|sri|smt|mrs?|ms|dr|er|late|village|vill|vpo|po|tehsil|distt?|district|near"
)
_NAME_WORD = rf"(?!(?i:{_NOT_A_NAME})\b)[A-Z][A-Za-z]+"
# One or two words that open the text or follow "construction of", and that stand directly before "HEP".
_PLANT_NAME = re.compile(
    rf"""(?i:^(?:c/o\ |the\ )?(?:proposed\ )? | (?:construction|const)\ of[ ]
        | already\ approved\ | \bfor\ (?={_CAPACITY}))
    (?:{_CAPACITY}\ )?
    (?P<name>
        (?i:(?:upper|lower|new)\ )? {_NAME_WORD} (?:[ -]{_NAME_WORD})??
        (?i:\ (?:chu|nala|nallah|khad))? (?:(?:\ ?[-–]\ ?|\ )(?i:stage\ ?[-–]?\ ?)?(?:[IVX]+|\d)\b){{0,2}}
    )
    (?:\ \(?{_CAPACITY}\)?)?
    \ (?i:(?:small|mini|micro)\ )? (?i:hydro|hydel|[sm]?hep\b|[sm]hp\b|he\ project)
    # A company may bear its owner's name.
    (?!(?i:(?:(?!\ by\ )[a-z ])*\b(?:pvt|private|ltd|limited|llp|company)\b))
    (?:[A-Za-z -]*?(?P<stage>\ (?i:stage)\ ?[-–]?\ ?(?:[IVX]+|\d)\b))?""",
    re.VERBOSE,
)
_COMPANY_WORDS = {"ltd", "limited", "llp", "corporation", "department", "board"}


def read(source: Source, spec: TableSpec) -> list[Extract]:
    first = spec.model_copy(update={"read": ReadSpec(header_row=1, header_rows=1), "columns": _COLUMNS})
    others = [
        first.model_copy(update={"file": str(file), "corrections": []}) for file in spec.options.values()
    ]
    return [_read_state(source, table) for table in (first, *others)]


def _read_state(source: Source, spec: TableSpec) -> Extract:
    cells = read_cells(source, spec)
    require_whole(cells)
    # The usual message lists the file's headers, which in a file without any are somebody's application.
    if absent := [name for name in (_NUMBER, _DATE, _COST, _TITLE, _DESCRIPTION) if name not in cells.text]:
        raise InputError(f"{spec.file} has no column {absent[0]!r} in its first row")
    numbers = cells.text[_NUMBER].str.extract(_NUMBER_PARTS)
    reasons = _explain_skips(cells.text, numbers["sector"])
    skipped = lines(
        reasons.notna(), source_ref=source_refs(spec, reasons.index), value=numbers["number"], reason=reasons
    )
    # Stray lines are listed without their text.
    skipped = concat_frames([cells.ledgers["skipped_rows"].drop(columns="value"), skipped])
    text = cells.text[reasons.isna()]
    text = text.assign(**_take_safe_cells(text, numbers.loc[text.index]))
    plants = Cells(text, text, cells.separator, cells.ledgers | {"skipped_rows": skipped})
    return replace(extract_rows(plants, spec, _DEFAULTS), is_all_hydro=True)


def _explain_skips(text: pd.DataFrame, sectors: pd.Series) -> pd.Series:
    """Give a reason for each row that is no application for a hydro plant."""
    prose = (text[_TITLE].fillna("") + " " + text[_DESCRIPTION].fillna(""))[sectors.isin(_HYDRO_SECTORS)]
    speaks_of_hydro = prose.map(lambda cell: has(words(cell), "technology.hydro"))
    # Under "others" a plant is mostly a landmark, so there it must be the subject of the title.
    is_subject = _find_plant_names(text[_TITLE][sectors == _OTHERS]).notna()
    is_hydro = pd.concat([speaks_of_hydro, is_subject]).astype(bool).reindex(text.index, fill_value=False)
    wanted = [*_HYDRO_SECTORS, _OTHERS]
    return (
        pd.Series(f"{NOT_HYDRO}: it names no hydro plant", text.index, "str")
        .mask(is_hydro)
        .mask(
            ~sectors.isin(wanted),
            f"{NOT_HYDRO}: filed under another sector, such as lines, roads or industry",
        )
        .mask(sectors.isna(), "its proposal number is not in the usual form, so its sector is not known")
    )


def _take_safe_cells(text: pd.DataFrame, numbers: pd.DataFrame) -> dict[str, pd.Series]:
    names = _find_plant_names(text[_TITLE]).fillna(_find_plant_names(text[_DESCRIPTION]))
    applicants = text.reindex(columns=list(_APPLICANTS)).astype("str").fillna("").to_numpy().tolist()
    is_personal = list(map(_names_a_person, names.fillna(""), applicants))
    names = names.mask(pd.Series(is_personal, names.index, bool))
    # A plant files for each clearance, and again when an application lapses. It keeps its first number.
    plants = names.fillna(text[_TITLE] + " " + text[_COST]).fillna(numbers["number"]).map(words)
    dates = text[_DATE].str.extract(r"^(\d{4}-\d\d-\d\d)(?:T|$)")[0]
    is_cost = text[_COST].isna() | text[_COST].str.fullmatch(r"[0-9][0-9,]*(?:\.[0-9]+)?(?:[eE]\+?[0-9]+)?")
    return {
        "number": numbers["number"],
        "first number": numbers["number"]
        .loc[dates.sort_values(kind="stable").index]
        .groupby(plants)
        .transform("first"),
        "plant": names,
        "state code": numbers["state"],
        "cost": text[_COST].where(is_cost, "(text withheld)"),
        "date": dates,
    }


def _find_plant_names(texts: pd.Series) -> pd.Series:
    """Give each plant's own name. Where it cannot be told for sure from the words around it, give none."""
    found = [
        _PLANT_NAME.search(mark_capacities(" ".join(cell.split()), _CAPACITY)) for cell in texts.fillna("")
    ]
    return pd.Series([one and one["name"] + (one["stage"] or "") for one in found], texts.index, "str")


def _names_a_person(name: str, applicants: list[str]) -> bool:
    """Tell whether a plant's name shares a word with an applicant that is not plainly a company."""
    spelled = [set(words(applicant).split()) for applicant in applicants]
    return any(own & set(words(name).split()) and not own & _COMPANY_WORDS for own in spelled)
