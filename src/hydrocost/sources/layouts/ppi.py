"""The World Bank's Private Participation in Infrastructure: a row for each project and year of investment."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hydrocost.reading.columns import Hints, Kind, parse_column
from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.extract import Extract, doubt, flag
from hydrocost.sources.folders import Source
from hydrocost.sources.publisher_table import PublisherTable, slug
from hydrocost.sources.screening import SEVERAL_PLANTS, names_several_plants

# TotalInvestment is not read: it adds payments to the government, and turns "Not Available" into 0.
HEADERS = {
    "name": "Project name",
    "country": "Country",
    "location": "Location",
    "sponsors": "Sponsors",
    "deal": "Type of PPI",
    "status": "Project status",
    "stage": "DevelopmentStage",
    "technology": "Technology",
    "several_systems": "MultipleSystems",
    "closure_year": "Financial closure year",
    "price_year": "InvestmentYear",
    "amount": "PhysicalAssets",
    "capacity_unit": "CapacityType",
    "capacity_kw": "Capacity",
}
_KINDS: dict[str, Kind] = {
    "country": "country",
    "price_year": "year",
    "amount": "number",
    "capacity_kw": "number",
}
# A pattern of the name, the country it is filed under, the country it is in, and the evidence.
_MISFILED = (
    (
        r"dagac+h+u",
        "Nepal",
        "Bhutan",
        "Dagachhu is in Dagana, Bhutan, where the CDM and PPI's own later entry place it.",
    ),
)
_NAMES_ONE_PLANT = r"\b(?:plant|station|s?hpp|hep|hydroelectric project)\b"
_IMPUTED_USD_PER_KW = 1000
# No plant comes near this price, so the column is no longer in millions.
_HIGHEST_USD_PER_KW = 1_000_000


def read(source: Source, spec: TableSpec) -> list[Extract]:
    table = PublisherTable(source, spec)
    table.take(HEADERS)
    table.skip(~table.text["technology"].str.startswith("Hydro"), "not hydropower")
    deals = table.text["deal"].str.lower().fillna("kind of deal not given")
    table.skip(~deals.str.startswith("greenfield"), "not the building of a new plant: " + deals)
    for name, filed, country, reason in _MISFILED:
        rows = table.text["name"].str.contains(name, case=False) & (table.text["country"] == filed)
        table.correct(rows, "country", country, reason)
        table.correct(rows & table.text["location"].notna(), "location", None, reason)
    years = _without_repeats(table, _yearly_rows(table))
    years = _priced_stages(table, years)
    projects = _projects(table, years)
    extract = table.extract("observations", projects, _doubts(years, projects))
    first_rows = years.index.to_series().groupby(years["key"]).transform("first")
    return [replace(extract, summed_into=dict(zip(years.index, first_rows, strict=True)))]


def _yearly_rows(table: PublisherTable) -> pd.DataFrame:
    """The rows that can be read, in order of year, with amounts in US$ and capacities in kW."""
    text = table.text
    parsed = {name: parse_column(kind, text[name], Hints(decimal=".")) for name, kind in _KINDS.items()}
    years = text.assign(**{name: column["value"] for name, column in parsed.items()})
    years["amount"] = (years["amount"] * 1e6).round(2)
    years["capacity_kw"] = (years["capacity_kw"] * 1000).round(6)

    def refuse(rows: "pd.Series[bool]", column: str, reason: "str | pd.Series") -> None:
        left = table.text.index
        table.refuse(rows[left], column, reason if isinstance(reason, str) else reason[left])

    for name, column in parsed.items():
        refuse(column["error"].notna(), name, column["error"])
    for name in ("name", "country", "price_year"):
        refuse(years[name].isna(), name, "is missing")
    for name in ("amount", "capacity_kw"):
        refuse(years[name] < 0, name, "is negative")
        years[name] = years[name].where(years[name] > 0)
    refuse(years["capacity_kw"].notna() & (text["capacity_unit"] != "MW"), "capacity_unit", "is not MW")
    too_dear = years["amount"] > _HIGHEST_USD_PER_KW * years["capacity_kw"]
    refuse(too_dear, "amount", "cannot be in millions of US$")
    # PPI's own id is not in this layout.
    years["key"] = years["country"].str.lower() + "-" + slug(years["name"])
    refused = years["key"].drop(table.text.index)
    years["lost_a_row"] = years["key"].isin(refused)
    return years.loc[table.text.index].sort_values("price_year", kind="stable")


def _without_repeats(table: PublisherTable, years: pd.DataFrame) -> pd.DataFrame:
    """Added up, a repeated row would double a cost. A plant that exports is listed under its buyer too."""
    same = ["name", "price_year", "amount", "capacity_kw"]
    repeated = years.duplicated(same)
    abroad = repeated & ~years.duplicated([*same, "country"])
    table.skip(abroad[table.text.index], "repeats a row that is filed under another country")
    table.skip(repeated[table.text.index], "repeats an earlier row of the project")
    return years.assign(listed_abroad=years["name"].isin(years["name"][abroad]))[~repeated]


def _priced_stages(table: PublisherTable, years: pd.DataFrame) -> pd.DataFrame:
    """Each project up to its last year with both figures, so that the capacity is the one paid for."""
    priced = years["amount"].notna()
    complete = priced & years["capacity_kw"].notna()
    kept = complete[::-1].groupby(years["key"]).cummax()[::-1]
    reasons = np.where(priced, "no capacity is given", "no investment is given")
    left = table.text.index
    table.skip(~kept[left], pd.Series(reasons, index=years.index)[left])
    return years[kept]


def _projects(table: PublisherTable, years: pd.DataFrame) -> pd.DataFrame:
    """One row a project, labelled as its first: investments add up, and the capacity is a running total."""
    years = years.assign(
        row=years.index,
        weighted_year=years["price_year"] * years["amount"],
        priced_year=years["price_year"].where(years["amount"].notna()),
        amount_as_printed=table.printed("amount").fillna("?"),
        capacity_as_printed=table.printed("capacity_kw"),
        price_year_as_printed=table.printed("price_year"),
    )
    grouped = years.groupby("key", sort=False)
    first, last, amount = grouped.first(), grouped.last(), grouped["amount"].sum()
    earliest, latest = grouped["priced_year"].min(), grouped["priced_year"].max()
    closure = pd.to_numeric(first["closure_year"], errors="coerce").round().astype("Int64")
    # The first commitment is made at financial closure, so another year for it is doubtful.
    closure = closure.where(closure != first["price_year"])
    earliest, latest = (
        earliest.mask((closure < earliest).fillna(False), closure),
        latest.mask((closure > latest).fillna(False), closure),
    )
    assumed = earliest < latest
    later_rows = grouped["row"].agg(lambda rows: "".join(f", {row}" for row in rows.iloc[1:])).astype("str")
    rows = pd.DataFrame(
        {
            "source_ref": first["row"].map(table.refs).astype("str") + later_rows,
            "project_name": first["name"],
            "country": first["country"],
            "district": first["location"].mask(_is_country(first["location"])),
            "developer": _sponsors(first["sponsors"]),
            "capacity_kw": last["capacity_kw"],
            "amount": amount,
            "currency": "USD",
            "scope": "whole_project",
            "basis": np.where(last["stage"].str.startswith("Advanced"), "estimate", "budget"),
            "price_year": (grouped["weighted_year"].sum() / amount).round().astype("Int64"),
            "price_year_basis": np.where(assumed, "assumed", "stated"),
            "price_year_min": earliest.where(assumed),
            "price_year_max": latest.where(assumed),
            "amount_as_printed": grouped["amount_as_printed"].agg(" + ".join),
            "capacity_as_printed": last["capacity_as_printed"],
            "price_year_as_printed": grouped["price_year_as_printed"].agg(", ".join),
            "note": "PPI status: " + last["status"],
        }
    )
    return rows.reset_index().set_axis(pd.Index(first["row"])).sort_index()


def _is_country(places: pd.Series) -> "pd.Series[bool]":
    short = places.where(places.str.count(" ") < 3)
    return parse_column("country", short)["value"].notna()


def _sponsors(cells: pd.Series) -> pd.Series:
    """'A (60% / Peru), Others (.. / ..)' is 'A'."""
    names = cells.str.replace(r"\s*\((?:[\d.]+%?)\s*/(?:[^()]|\([^()]*\))*\),?\s*", "; ", regex=True)
    names = names.str.replace(r"\b(?:Others|Small (?:local|international) investors); ", "", regex=True)
    names = names.str.strip("; ")
    return names.mask(names == "")


def _doubts(years: pd.DataFrame, projects: pd.DataFrame) -> list[pd.DataFrame]:
    def in_any_year(holds: "pd.Series[bool]") -> "pd.Series[bool]":
        return projects["key"].isin(years["key"][holds])

    names = projects["project_name"]
    # The same field counts the units of one plant and the plants of one company.
    several_systems = in_any_year(years["several_systems"] == "Yes")
    is_one_plant = names.str.contains(_NAMES_ONE_PLANT, case=False) & ~names_several_plants(names)
    highest_so_far = years["capacity_kw"].fillna(0).groupby(years["key"]).cummax()
    imputed = ((years["amount"] / years["capacity_kw"]) - _IMPUTED_USD_PER_KW).abs() < 1e-6
    return [
        flag(several_systems & ~is_one_plant, "capacity_kw", SEVERAL_PLANTS, blocks=True),
        doubt(
            in_any_year(imputed),
            "amount",
            f"exactly {_IMPUTED_USD_PER_KW:,} US$/kW: probably imputed from the capacity",
            blocks=True,
        ),
        doubt(
            in_any_year(years["amount"].isna() | years["lost_a_row"]),
            "amount",
            "the investment of one of its years is not known, so the sum is too low",
            blocks=True,
        ),
        doubt(
            in_any_year(years["capacity_kw"] < highest_so_far),
            "capacity_kw",
            "the capacity falls between years, so it is not a running total",
            blocks=True,
        ),
        flag(several_systems & is_one_plant, "capacity_kw", "has several units or plants", blocks=False),
        doubt(
            in_any_year(years["key"].duplicated()),
            "price_year",
            "investments of several years are added in current US$, and dated by their weighted mean year",
            blocks=False,
        ),
        doubt(
            in_any_year(years["listed_abroad"]),
            "country",
            "is also filed under another country; the first is used",
            blocks=False,
        ),
    ]
