"""India's flash reports on central projects: a row for each project, with its first and latest cost."""

from dataclasses import replace

import pandas as pd

from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.extract import Extract, doubt
from hydrocost.sources.folders import Source
from hydrocost.sources.publisher_table import PublisherTable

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
    table = PublisherTable(source, spec)
    table.take(HEADERS)
    table.refuse(table.text["unit"] != _UNIT, "unit", f"is not {_UNIT}")
    text = table.text
    original, revised, spent = (
        (table.parsed(name) * _RUPEES_IN_A_CRORE).round() for name in ("original", "revised", "spent")
    )
    approved, completed, reported = (
        table.parsed(name, "year") for name in ("approved", "completion", "reported")
    )
    finished = (text["list"] == "completed") | (table.parsed("progress") >= 100)
    plant_key = text["key"].str.replace(":", "-")
    plants = pd.DataFrame(
        {
            "plant_key": plant_key,
            "source_ref": table.refs[text.index],
            "project_name": _shorten_names(text["name"]),
            "country": "IND",
            "capacity_kw": table.parsed("capacity_kw", "power"),
            "capacity_as_printed": table.printed("capacity_kw"),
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
        amount_as_printed=table.printed("original"),
        price_year=approved,
        price_year_as_printed=table.printed("approved"),
    )
    # What an unfinished plant has spent so far is no cost of the whole.
    from_spending = finished & revised.isna()
    year = completed.where(finished, reported)
    latest = plants.assign(
        key=plant_key + "-latest",
        basis=finished.map({True: "actual", False: "estimate"}),
        stage=finished.map({True: "final", False: "revised"}),
        amount=revised.mask(from_spending, spent),
        amount_as_printed=table.printed("revised").mask(from_spending, table.printed("spent")),
        price_year=year,
        price_year_min=approved,
        price_year_max=year,
        price_year_as_printed=table.printed("completion").where(finished, table.printed("reported")),
    ).dropna(subset="amount")
    doubts = [
        doubt(from_spending, "amount", "is the expenditure at completion; later bills may add", blocks=False),
        doubt(spent > revised, "amount", "more than this has been spent already", blocks=False),
    ]
    return [
        replace(table.extract("observations", first, []), incomplete=True),
        # Both come from one reading, whose ledgers must count once.
        replace(table.extract("observations", latest, doubts), incomplete=True, ledgers={}),
    ]


def _shorten_names(names: pd.Series) -> pd.Series:
    """Drop the company that follows some names."""
    return names.str.replace(r",? executed by .*|, [^,]* Limited\.?$", "", regex=True)
