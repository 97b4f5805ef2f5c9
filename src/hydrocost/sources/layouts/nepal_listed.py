"""The statements of Nepal's listed hydropower companies, for each plant's book value when it began to run.

With the plants' royalty filings they also give years of operation, which nepal_operation.py works out.

The register and the list of companies hold telephone numbers and addresses. Only the columns named here are
taken from them, and none of their rows is copied to a ledger.
"""

import pandas as pd
from pydantic import BaseModel, ConfigDict

from hydrocost.errors import InputError
from hydrocost.settings import validated
from hydrocost.sources.descriptor import FileName, TableSpec
from hydrocost.sources.extract import Extract, concat_frames, doubt
from hydrocost.sources.folders import Source
from hydrocost.sources.nepal_operation import (
    INCOME_HEADERS,
    RUPEES_IN_A_UNIT,
    join_years,
    read_accounts,
    sum_filings,
)
from hydrocost.sources.publisher_table import PublisherTable, read_lookup

KEYS = ("options",)
RELATIONS = ("observations", "plant_years")
HEADERS = {
    "name": "RowKey",
    "ticker": "Ticker",
    "fiscal_year": "Year",
    "quarter": "Quarter",
    "kind": "DataSource",
    "amount": "NetFixedAssets",
    "in_progress": "WorkInProgress",
}
# Not RegisterCompany, whose cells end in an address or a telephone number.
COMPANY_HEADERS = {"ticker": "Ticker", "developer": "Company", "plant_id": "PlantIds"}
REGISTER_HEADERS = {
    "plant_id": "UrlId",
    "project_name": "PlantName",
    "capacity_kw": "PlantCapacity",
    "operation_date": "DateofOperation",
    "district": "DistrictId",
}
# A later statement is depreciated.
_MOST_MONTHS = 12
# Within two statements, depreciation takes less than this and late bills add less.
_CREDIBLE_LATER_RATIO = (0.85, 1.5)


class _Options(BaseModel):
    model_config = ConfigDict(extra="forbid")

    companies: FileName
    plant_register: FileName
    filings: FileName | None = None


def read(source: Source, spec: TableSpec) -> list[Extract]:
    options = validated(_Options, spec.options, f"{spec.file}, options")
    table = PublisherTable(source, spec)
    has_income = all(map(table.has, INCOME_HEADERS.values()))
    table.take(HEADERS | (INCOME_HEADERS if has_income else {}))
    companies = read_lookup(source, options.companies, COMPANY_HEADERS, unique="ticker")
    register = _read_register(source, options.plant_register)
    plants = companies.join(register, on="plant_id").set_index("ticker")
    statements = _read_statements(table).join(plants, on="ticker")
    statements = statements.sort_values(["ticker", "period_end", "unaudited"], kind="stable")

    accounts = read_accounts(table, statements) if has_income else pd.DataFrame()
    rows, flags = _find_book_values(table, statements)
    table.unskip(accounts.index)
    costs = table.extract("observations", rows, flags)
    energy = pd.DataFrame()
    # A copy that an earlier release fetched has no filings.
    if options.filings and source.path(options.filings).exists():
        filings = PublisherTable(source, TableSpec(file=options.filings))
        energy = sum_filings(filings, register, options.filings).reset_index()
        for name, ledger in filings.ledgers.items():
            costs.ledgers[name] = concat_frames([costs.ledgers[name], ledger])
    if energy.empty and accounts.empty:
        return [costs]
    # A plant's years share the record of its cost, if it has one.
    tickers = statements.loc[rows.index].groupby("plant_id")["ticker"].first()
    keys = tickers.reindex(register.index).fillna("plant-" + register.index.to_series())
    return [costs, join_years([energy, accounts], register.assign(plant_key=keys))]


def _find_book_values(
    table: PublisherTable, statements: pd.DataFrame
) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """Find each plant's first statement since it began to run. Gives the costs and their flags."""

    def skip(rows: "pd.Series[bool]", reason: str) -> pd.DataFrame:
        return table.narrow(statements, rows, reason)

    statements = skip(statements["plant_id"].isna(), "the company has no plant in the register")
    statements = skip(statements["plant_id"].str.contains(r"\D"), "the company has several plants")
    statements = skip(statements["operation"].isna(), "the register gives no date of operation for the plant")
    statements = skip(statements["period_end"] < statements["operation"], "the plant was not yet running")
    statements = skip(~(statements["amount"] > 0), "no fixed assets are given")
    statements = skip(statements.duplicated(["ticker", "period_end"]), "the quarter has an audited statement")
    by_company = statements.groupby("ticker")["amount"]
    later = pd.concat([by_company.shift(-step) / statements["amount"] for step in (1, 2)], axis="columns")
    statements = skip(statements.duplicated("ticker"), "not the first statement since the plant began to run")
    too_late = statements["period_end"] >= statements["operation"] + pd.DateOffset(months=_MOST_MONTHS + 1)
    statements = skip(too_late, f"over {_MOST_MONTHS} months after the plant began to run, so depreciated")

    low, high = _CREDIBLE_LATER_RATIO
    unsettled = ((later < low) | (later > high)).any(axis="columns")
    reason = (
        f"the fixed assets fall by over {1 - low:.0%} or rise by over {high - 1:.0%} within two statements, "
        "so they may not be this plant's cost"
    )
    return _make_observations(table, statements), [doubt(unsettled, "amount", reason, blocks=True)]


def _read_statements(table: PublisherTable) -> pd.DataFrame:
    """Each statement's company, last day and fixed assets. One that cannot be read is quarantined."""
    table.refuse(table.text["ticker"].isna(), "ticker", "is missing")
    table.refuse(
        ~table.text["fiscal_year"].str.fullmatch(r"20[0-3]\d[/-]\d\d"), "fiscal_year", "is not like 2021/22"
    )
    table.refuse(~table.text["quarter"].str.fullmatch(r"[1-4](\.0+)?"), "quarter", "is not 1, 2, 3 or 4")
    assets, in_progress = table.require("amount"), table.require("in_progress")
    text = table.text
    # The fiscal year starts in mid-July, so its first quarter ends in mid-October.
    start_years, quarters = text["fiscal_year"].str[:4].astype(int), text["quarter"].str[0].astype(int)
    months = start_years * 12 + 6 + 3 * quarters
    ends = pd.DataFrame({"year": months // 12, "month": months % 12 + 1, "day": 15})
    return pd.DataFrame(
        {
            "ticker": text["ticker"],
            "start_year": start_years,
            "quarter": quarters,
            "period_end": pd.to_datetime(ends),
            "unaudited": text["kind"].str.lower() != "audited",
            "amount": ((assets + in_progress.fillna(0)) * RUPEES_IN_A_UNIT).round(),
        },
        index=text.index,
    )


def _read_register(source: Source, file: str) -> pd.DataFrame:
    """Read the register's plants, by their id."""
    register = read_lookup(source, file, REGISTER_HEADERS, unique="plant_id")
    dates = register["operation_date"].str.replace(r"[ T].*", "", regex=True)
    operation = pd.to_datetime(dates, format="%m/%d/%Y", errors="coerce").fillna(
        pd.to_datetime(dates, format="%Y-%m-%d", errors="coerce")
    )
    capacity = pd.to_numeric(register["capacity_kw"], errors="coerce")
    # The cell is not quoted, since one that has slipped into the wrong column may be personal.
    for unread, fault in (
        (dates.notna() & operation.isna(), "DateofOperation is not month/day/year"),
        (register["capacity_kw"].notna() & capacity.isna(), "PlantCapacity is not a plain number of kW"),
    ):
        if unread.any():
            raise InputError(f"{file}, row {unread.idxmax()}: {fault}")
    return register.assign(
        operation=operation,
        capacity_kw=capacity,
        capacity_as_printed=register["capacity_kw"],
        register_ref=f"{file}, row " + register.index.astype("str"),
    ).set_index("plant_id")


def _make_observations(table: PublisherTable, statements: pd.DataFrame) -> pd.DataFrame:
    first = statements.loc[table.text.index]
    places = table.refs[first.index] + "; " + first["register_ref"]
    return first[["project_name", "district", "developer", "capacity_kw", "capacity_as_printed"]].assign(
        key=first["ticker"],
        source_ref=places,
        country="NPL",
        amount=first["amount"],
        amount_as_printed=table.printed("amount") + " + " + table.printed("in_progress").fillna("0"),
        currency="NPR",
        scope="whole_project",
        basis="book_value",
        stage="final",
        price_year=first["operation"].dt.year.astype("Int64"),
        price_year_basis="assumed",
        price_year_as_printed=first["operation_date"],
        note="Net fixed assets and work in progress, in thousands, of the statement " + table.text["name"],
    )
