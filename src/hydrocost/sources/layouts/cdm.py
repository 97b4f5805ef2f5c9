"""The UNFCCC's Database for PAs and PoAs: one row for each activity of the Clean Development Mechanism."""

import pandas as pd

from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.extract import Extract
from hydrocost.sources.folders import Source
from hydrocost.sources.screening import Screen, flag, names_several_plants, several_plants

HEADERS = {
    "key": "Unique project identifier (traceable with Google)",
    "name": "Registration project title",
    "activity": "Type of CDM project: PA/PoA",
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
_HIGHEST_CREDIBLE_OM_SHARE = 0.1


def read(source: Source, spec: TableSpec) -> list[Extract]:
    screen = Screen(source, spec)
    screen.take(HEADERS | ({"link": _LINK} if _LINK in screen.text else {}))
    screen.skip(screen.text["technology"] != "Hydro", "not hydropower")
    screen.skip(~screen.text["amount"].str.contains("[^0.]"), "no investment is given")
    screen.skip(screen.text["capacity_kw"].isna(), "no capacity is given")

    text = screen.text
    hosts = text["country"]
    screen.text = text.assign(
        country=hosts.str.replace("[;,].*", "", regex=True), price_year=_dates(text["price_year"])
    )
    megawatts = screen.parsed("capacity_kw")
    shifted = megawatts.between(-_DAYS_1900_TO_1960, -_DAYS_1900_TO_1960 + 1000)
    likely = (megawatts + _DAYS_1900_TO_1960).round(2).astype("str")
    screen.fault(shifted, "capacity_kw", "is negative: probably " + likely + " MW, once taken for a date")
    rows = pd.DataFrame(
        {
            "key": text["key"],
            "source_ref": screen.refs[text.index],
            "project_name": text["name"],
            "country": screen.parsed("country", "country"),
            "plant_type": text["plant_type"],
            "capacity_kw": (megawatts * 1000).round(6),
            "amount": screen.parsed("amount"),
            "annual_om": screen.parsed("annual_om"),
            "basis": "budget",
            "price_year": screen.parsed("price_year", "year"),
            "price_year_basis": "assumed",
            "amount_as_printed": screen.printed("amount"),
            "capacity_as_printed": screen.printed("capacity_kw"),
            "price_year_as_printed": screen.printed("price_year"),
            "url": text["link"].str.extract(r"(https?://[^\s\"'>]+)")[0] if "link" in text else None,
            "note": "CDM status: " + text["status"],
        }
    )
    flags = [
        several_plants(names_several_plants(text["name"]) | (text["activity"] == "PoA")),
        flag(
            hosts.str.contains("[;,]"),
            "country",
            "has several host countries (" + hosts + "); the first is used",
            blocks=False,
        ),
        flag(
            rows["annual_om"] > _HIGHEST_CREDIBLE_OM_SHARE * rows["amount"],
            "annual_om",
            f"yearly O&M is over {_HIGHEST_CREDIBLE_OM_SHARE:.0%} of the investment",
            blocks=False,
        ),
    ]
    return [screen.observations(rows, flags)]


def _dates(cells: pd.Series) -> pd.Series:
    """With Excel's serial numbers written as dates."""
    serials = pd.to_numeric(cells.where(cells.str.fullmatch(r"\d{5}(\.\d*)?")))
    dates = _EXCEL_DAY_ZERO + pd.to_timedelta(serials, unit="D")
    return cells.mask(serials.notna(), dates.dt.strftime("%Y-%m-%d"))
