"""The UNFCCC's Database for PAs and PoAs: one row for each activity of the Clean Development Mechanism."""

import pandas as pd

from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.extract import Extract, doubt
from hydrocost.sources.folders import Source
from hydrocost.sources.publisher_table import PublisherTable

HEADERS = {
    "key": "Unique project identifier (traceable with Google)",
    "name": "Registration project title",
    "technology": "Project type (UNEP DTU)",
    "plant_type": "Project subtype (UNEP DTU)",
    "price_year": "Start of validation",
    "status": "Website project status",
    "country": "List of host countries (ISO 2)",
    "capacity_kw": "Installed capacity (MW elec/thermal)",
    "amount": "Total capital investment (USD)",
    "annual_om": "Total O&M costs (USD/year)",
}
# Only some copies have it.
_LINK = "Project Link"

_EXCEL_DAY_ZERO = pd.Timestamp("1899-12-30")
# A number in a date-formatted cell, read by software that counts days from 1960, falls by this much.
_DAYS_1900_TO_1960 = 21_915


def read(source: Source, spec: TableSpec) -> list[Extract]:
    table = PublisherTable(source, spec)
    table.take(HEADERS | ({"link": _LINK} if _LINK in table.text else {}))
    table.skip(table.text["technology"] != "Hydro", "not hydropower")
    table.skip(~table.text["amount"].str.contains("[^0.]"), "no investment is given")
    table.skip(table.text["capacity_kw"].isna(), "no capacity is given")

    text = table.text
    hosts = text["country"]
    table.text = text.assign(
        country=hosts.str.replace("[;,].*", "", regex=True), price_year=_dates(text["price_year"])
    )
    megawatts = table.parsed("capacity_kw")
    shifted = megawatts.between(-_DAYS_1900_TO_1960, -_DAYS_1900_TO_1960 + 1000)
    likely = (megawatts + _DAYS_1900_TO_1960).round(2).astype("str")
    table.fault(shifted, "capacity_kw", "is negative: probably " + likely + " MW, once taken for a date")
    rows = pd.DataFrame(
        {
            "key": text["key"],
            "source_ref": table.refs[text.index],
            "project_name": text["name"],
            "country": table.parsed("country", "country"),
            "plant_type": text["plant_type"],
            "capacity_kw": (megawatts * 1000).round(6),
            "amount": table.parsed("amount"),
            "annual_om": table.parsed("annual_om"),
            "currency": "USD",
            "scope": "whole_project",
            "basis": "budget",
            "price_year": table.parsed("price_year", "year"),
            "price_year_basis": "assumed",
            "amount_as_printed": table.printed("amount"),
            "capacity_as_printed": table.printed("capacity_kw"),
            "price_year_as_printed": table.printed("price_year"),
            "url": text["link"].str.extract(r"(https?://[^\s\"'>]+)")[0] if "link" in text else None,
            "note": "CDM status: " + text["status"],
        }
    )
    reason = "has several host countries (" + hosts + "); the first is used"
    several_hosts = doubt(hosts.str.contains("[;,]"), "country", reason, blocks=False)
    return [table.extract("observations", rows, [several_hosts])]


def _dates(cells: pd.Series) -> pd.Series:
    """With Excel's serial numbers written as dates."""
    serials = pd.to_numeric(cells.where(cells.str.fullmatch(r"\d{5}(\.\d*)?")))
    dates = _EXCEL_DAY_ZERO + pd.to_timedelta(serials, unit="D")
    return cells.mask(serials.notna(), dates.dt.strftime("%Y-%m-%d"))
