"""The World Bank's Private Participation in Infrastructure: a row for each project and year of investment."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hydrocost.errors import InputError
from hydrocost.reading.columns import Hints, Kind, parse_column
from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.extract import Extract, doubt, flag
from hydrocost.sources.folders import Source
from hydrocost.sources.publisher_table import PublisherTable, slug
from hydrocost.sources.screening import SEVERAL_PLANTS, names_several_plants

KEYS = ("options",)
HEADERS = {
    "name": "Project name",
    "country": "Country",
    "deal": "Type of PPI",
    "status": "Project status",
    "technology": "Technology",
    "closure_year": "Financial closure year",
    "price_year": "InvestmentYear",
    "amount": "PhysicalAssets",
    "capacity_unit": "CapacityType",
    "capacity_kw": "Capacity",
}
# Each edition has only some of these.
OPTIONAL_HEADERS = {
    "location": "Location",
    "sponsors": "Sponsors",
    "stage": "DevelopmentStage",
    "several_systems": "MultipleSystems",
    "total": "TotalInvestment",
    "fees": "FeesToGovernment",
    "debt": "TotalDebtFunding",
}
_ONLY_IN_THE_EXPORT = "FeesToGovernment"
_KINDS: dict[str, Kind] = {
    "country": "country",
    "price_year": "year",
    "amount": "number",
    "capacity_kw": "number",
}
# Rows that agree in these are one investment, printed twice.
_INVESTMENT = ["name", "price_year", "amount", "capacity_kw"]
_NAMES_ONE_PLANT = r"\b(?:plant|station|s?hpp|hep|hydroelectric project)\b"
_IMPUTED_USD_PER_KW = 1000
# No plant comes near this price, so the column is no longer in millions.
_HIGHEST_USD_PER_KW = 1_000_000


def read(source: Source, spec: TableSpec) -> list[Extract]:
    table = PublisherTable(source, spec)
    table.take(HEADERS, OPTIONAL_HEADERS)
    table.skip(~table.text["technology"].str.match(r"Hydro\b"), "not hydropower")
    deals = table.text["deal"].str.lower().fillna("kind of deal not given")
    table.skip(~deals.str.startswith("greenfield"), "not the building of a new plant: " + deals)
    years = _without_repeats(table, _yearly_rows(table))
    years = _priced_stages(table, years)
    projects = _projects(table, years)
    doubts = _doubts(years, projects)
    projects["key"] = projects["key"].replace(_read_former_keys(spec))
    extract = table.extract("observations", projects, doubts)
    first_rows = years.index.to_series().groupby(years["key"]).transform("first")
    summed_into = dict(zip(years.index, first_rows, strict=True))
    return [replace(extract, summed_into=summed_into, is_current_edition=table.has(_ONLY_IN_THE_EXPORT))]


def _read_former_keys(spec: TableSpec) -> dict[str, str]:
    """Read the option that lets a project keep its id after its country has been corrected."""
    keys = spec.options.get("former_keys", {})
    if not isinstance(keys, dict) or not all(isinstance(key, str) for key in keys.values()):
        raise InputError(f"{spec.file}: former_keys must give a key as text for each of its keys")
    return keys


def _to_number(cells: pd.Series) -> pd.Series:
    return parse_column("number", cells, Hints(decimal="."))["value"].astype("float64")


def _fill_amounts_from_totals(table: PublisherTable) -> "pd.Series[bool]":
    """Take TotalInvestment where PhysicalAssets is not given and no fee is, and tell which rows those are.

    The edition of 2012 gives no debt, and there such a total is only a payment to the government, or 0.
    """
    text = table.text
    is_total = text["amount"].isna() & text["total"].notna() & ~(_to_number(text["fees"]) > 0)
    is_total &= table.has(OPTIONAL_HEADERS["debt"])
    table.text = text.assign(amount=text["amount"].mask(is_total, text["total"]))
    return is_total


def _yearly_rows(table: PublisherTable) -> pd.DataFrame:
    """The rows that can be read, in order of year, with amounts in US$ and capacities in kW."""
    is_total = _fill_amounts_from_totals(table)
    text = table.text
    parsed = {name: parse_column(kind, text[name], Hints(decimal=".")) for name, kind in _KINDS.items()}
    years = text.assign(**{name: column["value"] for name, column in parsed.items()})
    years["is_total"] = is_total
    years["is_loan"] = (_to_number(text["debt"]) >= years["amount"]) & (years["amount"] > 0)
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
    years = _place_exporters(years)
    # PPI's own id is not in this layout.
    years["key"] = years["country"].str.lower() + "-" + slug(years["name"])
    refused = years["key"].drop(table.text.index)
    years["lost_a_row"] = years["key"].isin(refused)
    return years.loc[table.text.index].sort_values("price_year", kind="stable")


def _place_exporters(years: pd.DataFrame) -> pd.DataFrame:
    """Give a plant that is also listed under its buyer the country where it stands.

    That is the listed country which its location names. Failing that it is the one with most of its rows,
    and then the first in the alphabet, so that the order of the rows never decides.
    """
    listings = years.groupby(_INVESTMENT, dropna=False)["country"].transform("nunique")
    listed = years.loc[listings > 1, ["name", "country"]].dropna().drop_duplicates()
    rows = years[pd.MultiIndex.from_frame(years[["name", "country"]]).isin(pd.MultiIndex.from_frame(listed))]
    places = rows.set_index("name")["location"].str.split(r"[,;()]").explode().astype("str").str.strip()
    named = set(zip(places.index, _to_country(places.reset_index(drop=True)), strict=True))
    counts = rows.groupby(["name", "country"]).size().rename("count")
    ranked = counts.reset_index().assign(is_named=[listing in named for listing in counts.index])
    ranked = ranked.sort_values(["is_named", "count", "country"], ascending=[False, False, True])
    homes = ranked.drop_duplicates("name").set_index("name").reindex(rows["name"]).set_axis(rows.index)
    country = homes["country"].reindex(years.index).fillna(years["country"])
    return years.assign(
        country=country,
        is_filed_abroad=country != years["country"],
        is_country_guessed=years.index.isin(homes.index[~homes["is_named"].astype(bool)]),
    )


def _without_repeats(table: PublisherTable, years: pd.DataFrame) -> pd.DataFrame:
    """Skip each row that repeats another, since adding it would double a cost."""
    home_first = years.sort_values("is_filed_abroad", kind="stable")
    repeated = home_first.duplicated([*_INVESTMENT, "country"])[years.index]
    abroad = repeated & years["is_filed_abroad"]
    table.skip(abroad[table.text.index], "repeats a row that is filed under another country")
    table.skip(repeated[table.text.index], "repeats an earlier row of the project")
    return years[~repeated]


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
        amount_as_printed=table.printed("amount").mask(years["is_total"], table.text["total"]).fillna("?"),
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
            "district": first["location"].mask(_to_country(first["location"]).notna()),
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


def _to_country(places: pd.Series) -> pd.Series:
    """Give the country of each place that is nothing but a country's name."""
    short = places.where(places.str.count(" ") < 3)
    return parse_column("country", short)["value"]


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
            in_any_year(years["is_country_guessed"]),
            "country",
            "is also filed under another country, and its location does not say in which it stands",
            blocks=False,
        ),
        doubt(
            in_any_year(years["is_loan"]),
            "amount",
            "the debt is as large as the investment, so the sum may be only the loan",
            blocks=True,
        ),
        doubt(
            in_any_year(years["is_total"]),
            "amount",
            "only TotalInvestment is given, which may include payments to the government",
            blocks=False,
        ),
    ]
