"""India's flash reports on central projects: a row for each project, with its first and latest cost."""

from dataclasses import replace

import pandas as pd

from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.extract import Extract
from hydrocost.sources.folders import Source
from hydrocost.sources.layouts.table import apply_flag_rules
from hydrocost.sources.screening import Screen, flag

HEADERS = {
    "name": "name_as_printed",
    "key": "project_key",
    "capacity_kw": "capacity_as_printed",
    "original": "original_cost",
    "revised": "revised_cost",
    "spent": "expenditure",
    "unit": "unit",
    "approved": "approval_date",
    "completion": "revised_completion",
    "reported": "report_date",
    "progress": "physical_progress_pct",
    "list": "last_list",
    "note": "note",
}
_UNIT, _RUPEES_IN_A_CRORE = "INR crore", 1e7


def read(source: Source, spec: TableSpec) -> list[Extract]:
    screen = Screen(source, spec)
    declared = apply_flag_rules(screen.text, spec)
    screen.take(HEADERS)
    screen.refuse(screen.text["unit"] != _UNIT, "unit", f"is not {_UNIT}")
    text = screen.text
    original, revised, spent = (
        (screen.parsed(name) * _RUPEES_IN_A_CRORE).round() for name in ("original", "revised", "spent")
    )
    approved, completed, reported = (
        screen.parsed(name, "year") for name in ("approved", "completion", "reported")
    )
    finished = (text["list"] == "completed") | (screen.parsed("progress") >= 100)
    plant_key = text["key"].str.replace(":", "-")
    plants = pd.DataFrame(
        {
            "plant_key": plant_key,
            "source_ref": screen.refs[text.index],
            "project_name": _shorten_names(text["name"]),
            "country": "IND",
            "capacity_kw": screen.parsed("capacity_kw", "power"),
            "capacity_as_printed": screen.printed("capacity_kw"),
            "currency": "INR",
            "scope": "whole_project",
            "price_year_basis": "assumed",
            "note": text["note"],
        }
    )
    first = plants.assign(
        key=plant_key + "-original",
        basis="budget",
        stage="initial",
        amount=original,
        amount_as_printed=screen.printed("original"),
        price_year=approved,
        price_year_as_printed=screen.printed("approved"),
    )
    # What an unfinished plant has spent so far is no cost of the whole.
    from_spending = finished & revised.isna()
    year = completed.where(finished, reported)
    latest = plants.assign(
        key=plant_key + "-latest",
        basis=finished.map({True: "actual", False: "estimate"}),
        stage=finished.map({True: "final", False: "revised"}),
        amount=revised.mask(from_spending, spent),
        amount_as_printed=screen.printed("revised").mask(from_spending, screen.printed("spent")),
        price_year=year,
        price_year_min=approved,
        price_year_max=year,
        price_year_as_printed=screen.printed("completion").where(finished, screen.printed("reported")),
    ).dropna(subset="amount")
    doubts = [
        flag(from_spending, "amount", "is the expenditure at completion; later bills may add", blocks=False),
        flag(spent > revised, "amount", "more than this has been spent already", blocks=False),
    ]
    return [
        replace(screen.extract("observations", first, [declared]), incomplete=True),
        # Both come from one reading, whose ledgers must count once.
        replace(screen.extract("observations", latest, [declared, *doubts]), incomplete=True, ledgers={}),
    ]


def _shorten_names(names: pd.Series) -> pd.Series:
    """Drop the company that follows some names."""
    return names.str.replace(r",? executed by .*|, [^,]* Limited\.?$", "", regex=True)
