"""The Alaska Energy Authority's list of potential hydropower sites, most of them never built."""

import re

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.extract import Extract, doubt
from hydrocost.sources.folders import Source
from hydrocost.sources.publisher_table import PublisherTable, slug

HEADERS = {
    "name": "Project",
    "stream": "Stream",
    "community": "Community/Power Line",
    "region": "Region",
    "site": "USACE siteGroup",
    "phase": "Phase Completed",
    "plant_type": "Storage/Run of River",
    "study_year": "Year",
    "link": "Source",
    "amount_from": "Construction Cost Source",
    "transmission": "Transmission Cost (current)",
    "total": "Total Construction Cost",
    "capacity_kw": "AAEM Capacity (kW)",
    "capacity_from": "AAEM Capacity Source",
    "annual_energy_kwh": "AAEM Generation (kWh)",
    "energy_from": "Generation Source",
    "annual_om": "Operational Costs",
}
_COST_HEADER = re.compile(r"Construction Cost \((\d{4}) ?\$\)")
_BY_FORMULA = "Calculated Estimate"


def read(source: Source, spec: TableSpec) -> list[Extract]:
    table = PublisherTable(source, spec)
    cost_header = next(filter(None, map(_COST_HEADER.fullmatch, table.text.columns)), None)
    if cost_header is None:
        raise InputError(f"{spec.file} has no column such as 'Construction Cost (2014$)'")
    dollar_year = int(cost_header[1])
    table.take(HEADERS | {"amount": cost_header[0]})
    table.skip(table.text["amount_from"] == _BY_FORMULA, "the cost comes from a formula")
    table.skip(table.text["amount"].isna(), "no construction cost is given")
    table.skip(table.text["amount_from"].isna(), "the origin of the cost is not given")
    table.skip(table.text["capacity_kw"].isna(), "no capacity is given")

    text = table.text
    amount, capacity = table.parsed("amount"), table.parsed("capacity_kw")
    energy = table.parsed("annual_energy_kwh").mask(text["energy_from"] == _BY_FORMULA)
    # Nothing that is stored rests on these three, so an unreadable cell does not refuse its row.
    transmission, total, study_year = (
        pd.to_numeric(text[name], errors="coerce") for name in ("transmission", "total", "study_year")
    )
    # Recent studies' costs are round sums, so they were not escalated to the header's year.
    study_year = study_year.where(study_year != dollar_year).round()
    place = text["community"].fillna("") + " " + text["name"] + " " + text["stream"].fillna("")
    rows = pd.DataFrame(
        {
            "key": ("site-" + text["site"]).fillna(slug(place)),
            "source_ref": table.refs[text.index],
            "project_name": text["name"],
            "country": "USA",
            "province": "Alaska",
            "district": text["region"],
            "plant_type": text["plant_type"],
            "capacity_kw": capacity,
            "amount": amount,
            "annual_om": table.parsed("annual_om"),
            "annual_energy_kwh": energy.mask(energy == 0),
            "currency": "USD",
            "scope": "whole_project",
            "basis": "estimate",
            "price_year": dollar_year,
            "price_year_basis": study_year.isna().map({True: "stated", False: "assumed"}),
            "price_year_min": study_year.clip(upper=dollar_year),
            "price_year_max": study_year.clip(lower=dollar_year),
            "amount_as_printed": table.printed("amount"),
            "capacity_as_printed": table.printed("capacity_kw"),
            "url": text["link"].where(text["link"].str.match("https?://")),
            "note": _notes(text["phase"], transmission),
        }
    )
    flags = [
        doubt(
            text["capacity_from"] == _BY_FORMULA,
            "capacity_kw",
            "the capacity comes from a formula, not from the study that gives the cost",
            blocks=True,
        ),
        doubt(
            total > 1.01 * (amount + transmission.fillna(0)),
            "amount",
            "the list's total is more than construction and transmission: some costs may be left out",
            blocks=False,
        ),
    ]
    return [table.extract("observations", rows, flags)]


def _notes(phases: pd.Series, transmission: pd.Series) -> pd.Series:
    line = transmission.map(" (US$ {:,.0f})".format, na_action="ignore").astype("str").fillna("")
    return "Without transmission" + line + "." + (" Phase: " + phases.str.lower() + ".").fillna("")
