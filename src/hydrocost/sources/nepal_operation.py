"""The years of operation in the layout nepal_listed: energy from royalty filings, and money from statements.

A year is Nepal's fiscal year, from mid-July, and counts only if the plant ran for all of it.
`start_year` is the Gregorian year in which it began.
"""

import pandas as pd

from hydrocost.reading.fiscal_years import find_main_year
from hydrocost.reading.years import BS_OFFSET
from hydrocost.schemas.catalogue.operation import HOURS_A_YEAR
from hydrocost.sources.extract import Extract, concat_frames, lines
from hydrocost.sources.publisher_table import PublisherTable

FILING_HEADERS = {
    "name": "PlantName",
    "plant_id": "PlantId",
    "year": "BsYear",
    "month": "BsMonth",
    "energy_kwh": "Generation_kWh",
    "is_annual": "IsAnnualFiling",
}
INCOME_HEADERS = {
    "sales": "EnergySales",
    "production": "CostOfProduction",
    "administration": "AdminExpenses",
    "interest_income": "InterestIncomeExpense",
    "debt": "LtLiabilities",
}
# The statements do not give their unit.
RUPEES_IN_A_UNIT = 1000
_PLANT_YEAR = ["plant_id", "start_year"]
# Shrawan, in Bikram Sambat.
_FIRST_FISCAL_MONTH = 4
_HOURS_IN_LONGEST_MONTH = 32 * 24
# Below this, the filings cannot tell a plant that stood still from one that left its energy out.
_LOWEST_LOAD_FACTOR = 0.05
# Above this, most of the loan has been repaid in the year, or is listed as short-term.
_HIGHEST_INTEREST_RATE = 0.25


def _ran_all_year(rows: pd.DataFrame) -> "pd.Series[bool]":
    starts = pd.to_datetime(pd.DataFrame({"year": rows["start_year"], "month": 7, "day": 17}))
    return rows["operation"] <= starts


def sum_filings(table: PublisherTable, register: pd.DataFrame, file: str) -> pd.DataFrame:
    """Add up the energy of each year that has twelve monthly filings."""
    table.take(FILING_HEADERS)
    filings = _read_filings(table).join(register, on="plant_id")
    filings = table.narrow(filings, filings["register_ref"].isna(), "the plant is not in the register")
    filings = table.narrow(filings, filings["is_annual"], "an annual filing, whose months are not known")
    filings = table.narrow(filings, filings["energy_kwh"].isna(), "no energy is given")
    filings = table.narrow(filings, ~_ran_all_year(filings), "the plant did not run for all of that year")
    too_much = filings["energy_kwh"] > filings["capacity_kw"] * _HOURS_IN_LONGEST_MONTH
    table.refuse(
        too_much.reindex(table.text.index), "energy_kwh", "is more than the capacity can give in a month"
    )
    filings = filings[~too_much]

    # A second filing with no energy only pays more royalty.
    in_order = filings.assign(has_energy=filings["energy_kwh"] > 0).sort_values("has_energy", kind="stable")
    repeated = in_order.duplicated([*_PLANT_YEAR, "month"], keep="last").reindex(filings.index)
    filings = table.narrow(filings, repeated, "another filing of the same month is used")
    months = filings.groupby(_PLANT_YEAR)["month"].transform("size")
    filings = table.narrow(filings, months < 12, "its year lacks twelve usable monthly filings")
    energy = filings.groupby(_PLANT_YEAR)["energy_kwh"].transform("sum")
    is_idle = energy < _LOWEST_LOAD_FACTOR * filings["capacity_kw"] * HOURS_A_YEAR
    filings = table.narrow(filings, is_idle, f"its year has a load factor under {_LOWEST_LOAD_FACTOR:.0%}")

    years = filings.assign(row=filings.index.astype("str")).groupby(_PLANT_YEAR)
    places = f"{file}, rows " + years["row"].agg(", ".join).astype("str")
    return pd.DataFrame({"energy_kwh": years["energy_kwh"].sum(), "filings_ref": places})


def _read_filings(table: PublisherTable) -> pd.DataFrame:
    """Read each filing's plant, fiscal year and energy. One that cannot be read is quarantined."""
    year, month = table.text["year"].str, table.text["month"].str
    table.refuse(~year.fullmatch(r"20[4-9]\d(\.0+)?"), "year", "is not a year in Bikram Sambat")
    table.refuse(~month.fullmatch(r"(0?[1-9]|1[0-2])(\.0+)?")[table.text.index], "month", "is not 1 to 12")
    is_annual = table.text["is_annual"].str.lower().map({"true": True, "1": True, "false": False, "0": False})
    table.refuse(is_annual.isna(), "is_annual", "is not True or False")
    energy = table.require("energy_kwh")
    table.refuse(energy[table.text.index] < 0, "energy_kwh", "must be at least 0")
    text = table.text
    years, months = (text[name].astype(float).astype(int) for name in ("year", "month"))
    return pd.DataFrame(
        {
            "plant_id": text["plant_id"].str.replace(r"\.0+$", "", regex=True),
            # The file's FiscalYear often puts a year's last months in the next, so it is not read.
            "start_year": years - BS_OFFSET - (months < _FIRST_FISCAL_MONTH),
            "month": months,
            "energy_kwh": energy[text.index],
            "is_annual": is_annual[text.index].astype(bool),
        }
    )


def read_accounts(table: PublisherTable, statements: pd.DataFrame) -> pd.DataFrame:
    """Read the sales, O&M and interest of the companies that have one plant.

    A fourth quarter's statement covers its whole year. `statements` has the audited ones first.
    """
    parsed = {name: table.parse_numbers(name).loc[statements.index] for name in INCOME_HEADERS}
    accounts = statements.assign(**{name: cells["value"] for name, cells in parsed.items()})
    accounts["fault"] = pd.Series(index=accounts.index, dtype="str")
    for name, cells in parsed.items():
        fault = f"{INCOME_HEADERS[name]} '" + table.printed(name) + "' " + cells["error"]
        accounts["fault"] = accounts["fault"].fillna(fault)
    has_sales = (accounts["sales"] > 0) | accounts["fault"].notna()
    accounts = accounts[(accounts["quarter"] == 4) & has_sales & _ran_all_year(accounts)]
    # A plant that the list gives to two companies has no accounts of its own.
    accounts = accounts[accounts.groupby("plant_id")["ticker"].transform("nunique") == 1]
    accounts = accounts.drop_duplicates(_PLANT_YEAR)
    om = accounts[["production", "administration"]].sum(axis="columns", skipna=False)
    rate = -accounts["interest_income"] / accounts["debt"]
    return accounts[[*_PLANT_YEAR, "fault"]].assign(
        revenue=(accounts["sales"] * RUPEES_IN_A_UNIT).round(),
        om=(om.where(om > 0) * RUPEES_IN_A_UNIT).round(),
        interest_rate=rate.where((accounts["debt"] > 0) & (rate > 0) & (rate <= _HIGHEST_INTEREST_RATE)),
        statement_ref=table.refs[accounts.index],
    )


def join_years(parts: list[pd.DataFrame], plants: pd.DataFrame) -> Extract:
    """Join the energy and the accounts into rows of plant_years.

    `plants` is the register, with each plant's `plant_key`.
    """
    columns = ["energy_kwh", "revenue", "om", "interest_rate"]
    texts = ["filings_ref", "statement_ref", "fault"]
    years = concat_frames(parts).groupby(_PLANT_YEAR).first().reindex(columns=[*columns, *texts])
    years = years.astype(dict.fromkeys(texts, "str")).reset_index().join(plants, on="plant_id")
    places = (years["filings_ref"] + "; ").fillna("") + (years["statement_ref"] + "; ").fillna("")
    start = years["start_year"]
    rows = years[["plant_key", "project_name", "district", "capacity_kw", *columns]].assign(
        source_ref=places + years["register_ref"],
        country="NPL",
        year=start.map({year: find_main_year(year, "NPL") for year in start.unique().tolist()}),
        currency=pd.Series("NPR", years.index).where(years["statement_ref"].notna()),
        note="The fiscal year from mid-July " + start.astype("str"),
    )
    faults = lines(years["fault"].notna(), column_name=None, reason=years["fault"])
    return Extract("plant_years", rows, faults=faults)
