"""The Alaska Energy Authority's list of potential hydropower sites, most of them never built."""

import re

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.extract import Extract
from hydrocost.sources.folders import Source
from hydrocost.sources.screening import Screen, flag, slug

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
_HOURS_A_YEAR = 8760
# Beyond rounding and an optimistic study: a capacity or an energy is in the wrong unit.
_SLIPPED_CAPACITY_FACTOR = 5


def read(source: Source, spec: TableSpec) -> list[Extract]:
    screen = Screen(source, spec)
    cost_header = next(filter(None, map(_COST_HEADER.fullmatch, screen.text.columns)), None)
    if cost_header is None:
        raise InputError(f"{spec.file} has no column such as 'Construction Cost (2014$)'")
    dollar_year = int(cost_header[1])
    screen.take(HEADERS | {"amount": cost_header[0]})
    screen.skip(screen.text["amount_from"] == _BY_FORMULA, "the cost comes from a formula")
    screen.skip(screen.text["amount"].isna(), "no construction cost is given")
    screen.skip(screen.text["amount_from"].isna(), "the origin of the cost is not given")
    screen.skip(screen.text["capacity_kw"].isna(), "no capacity is given")

    text = screen.text
    amount, capacity = screen.parsed("amount"), screen.parsed("capacity_kw")
    energy = screen.parsed("annual_energy_kwh").mask(text["energy_from"] == _BY_FORMULA)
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
            "source_ref": screen.refs[text.index],
            "project_name": text["name"],
            "country": "USA",
            "province": "Alaska",
            "district": text["region"],
            "plant_type": text["plant_type"],
            "capacity_kw": capacity,
            "amount": amount,
            "annual_om": screen.parsed("annual_om"),
            "annual_energy_kwh": energy.mask(energy == 0),
            "basis": "estimate",
            "price_year": dollar_year,
            "price_year_basis": study_year.isna().map({True: "stated", False: "assumed"}),
            "price_year_min": study_year.clip(upper=dollar_year),
            "price_year_max": study_year.clip(lower=dollar_year),
            "amount_as_printed": screen.printed("amount"),
            "capacity_as_printed": screen.printed("capacity_kw"),
            "url": text["link"].where(text["link"].str.match("https?://")),
            "note": _notes(text["phase"], transmission),
        }
    )
    capacity_factor = energy / (capacity * _HOURS_A_YEAR)
    flags = [
        flag(
            text["capacity_from"] == _BY_FORMULA,
            "capacity_kw",
            "the capacity comes from a formula, not from the study that gives the cost",
            blocks=True,
        ),
        flag(
            capacity_factor > _SLIPPED_CAPACITY_FACTOR,
            "capacity_kw",
            "the yearly energy is many times what the capacity can give: a unit has slipped",
            blocks=True,
        ),
        flag(
            (capacity_factor > 1.01) & (capacity_factor <= _SLIPPED_CAPACITY_FACTOR),
            "annual_energy_kwh",
            "the yearly energy is more than the capacity can give",
            blocks=False,
        ),
        flag(
            total > 1.01 * (amount + transmission.fillna(0)),
            "amount",
            "the list's total is more than construction and transmission: some costs may be left out",
            blocks=False,
        ),
    ]
    return [screen.observations(rows, flags)]


def _notes(phases: pd.Series, transmission: pd.Series) -> pd.Series:
    line = transmission.map(" (US$ {:,.0f})".format, na_action="ignore").astype("str").fillna("")
    return "Without transmission" + line + "." + (" Phase: " + phases.str.lower() + ".").fillna("")
