"""A series of the World Development Indicators, with a column for each year or a row for each."""

import re
from collections import defaultdict
from typing import Literal

import pandas as pd
from pydantic import BaseModel, ConfigDict

from hydrocost.errors import InputError
from hydrocost.money.country_rates import Rate, named_rates
from hydrocost.money.currency_history import LAST_YEAR, chain, tenders
from hydrocost.money.world_bank_units import list_unit_faults
from hydrocost.settings import validated
from hydrocost.sources.cells import read_cells, require_headers
from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.extract import Extract, concat_frames, lines, source_refs
from hydrocost.sources.folders import Source
from hydrocost.sources.publisher_table import require_whole

KEYS = ("options",)
RELATIONS = ("exchange_rates", "price_indices", "price_level_ratios", "country_currencies")
RATES = "PA.NUS.FCRF"
# Indicator -> its `series` in price_indices.
INDICES = {"FP.CPI.TOTL": "cpi", "NY.GDP.DEFL.ZS": "gdp_deflator"}
_PRICE_LEVEL_INDEX = "PA.NUS.GDP.PLI"
# Indicator -> its value for the USA. They measure the same thing, and the index has replaced the ratio.
PRICE_LEVELS = {"PA.NUS.PPPC.RF": 1, _PRICE_LEVEL_INDEX: 100}
INDICATORS = (RATES, *INDICES, *PRICE_LEVELS)

COUNTRY = "Country Code"
# The bulk files use the first, and DataBank the second.
INDICATOR_HEADERS = ("Indicator Code", "Series Code")
_YEAR_HEADER = re.compile(r"(\d{4})(?: \[YR\d{4}\])?")
_EURO_AREA = "EMU"

_Ledgers = dict[str, list[pd.DataFrame]]


class _Options(BaseModel):
    model_config = ConfigDict(extra="forbid")

    indicator: Literal["PA.NUS.FCRF", "FP.CPI.TOTL", "NY.GDP.DEFL.ZS", "PA.NUS.PPPC.RF", "PA.NUS.GDP.PLI"]


def values_in(text: pd.DataFrame, indicator: str, file: str) -> pd.DataFrame:
    """row, country, year and printed, for each cell of the series that is filled."""
    require_headers(text, [COUNTRY], file)
    for header in text.columns.intersection(list(INDICATOR_HEADERS)):
        text = text[text[header].str.upper() == indicator]
    years = {header: found[1] for header in text.columns if (found := _YEAR_HEADER.fullmatch(header))}
    if years:
        wide = text[[COUNTRY, *years]].rename(columns=years)
        text = wide.melt(COUNTRY, var_name="Year", value_name="Value", ignore_index=False)
    require_headers(text, ["Year", "Value"], file)
    values = text[[COUNTRY, "Year", "Value"]].set_axis(["country", "year", "printed"], axis="columns")
    values = values[values["printed"].notna() & (values["printed"] != "..")].astype("str")
    return values.sort_index(kind="stable").rename_axis("row").reset_index()


def select_newest(values: pd.DataFrame) -> "pd.Series[bool]":
    """Marks the values of each country's newest file: the one that reaches latest, then the fullest.

    Between equals, the price level index wins over the ratio that it replaced.
    """
    files = values.assign(is_index=values["indicator"] == _PRICE_LEVEL_INDEX)
    reach = files.groupby(["country", "is_index", "file"], as_index=False)["year"].agg(["max", "size"])
    newest = reach.sort_values(["max", "size", "is_index", "file"]).groupby("country")["file"].last()
    return values["file"] == values["country"].map(newest)


def read(source: Source, spec: TableSpec) -> list[Extract]:
    """Reads a series from all of its files, when given the first of them."""
    indicator = validated(_Options, spec.options, f"{spec.file}, options").indicator
    alike = list(PRICE_LEVELS) if indicator in PRICE_LEVELS else [indicator]
    specs = [
        table
        for table in source.descriptor.tables
        if table.layout == spec.layout and table.options.get("indicator") in alike
    ]
    if spec is not specs[0]:
        return []
    ledgers: _Ledgers = defaultdict(list)
    values = pd.concat([_read_values(source, table, ledgers) for table in specs], ignore_index=True)
    values = _leave_out(
        values, ~select_newest(values), ledgers["skipped_rows"], "a newer file gives this country's series"
    )
    values = _mend_units(values, indicator, ledgers)

    if indicator == RATES:
        relation, (rows, unused) = "exchange_rates", _by_currency(values)
        ledgers["skipped_rows"].append(unused)
    elif indicator in PRICE_LEVELS:
        relation = "price_level_ratios"
        ratios = values["number"] / values["indicator"].map(PRICE_LEVELS)
        rows = values[["country", "year", "source_ref"]].assign(ratio=ratios)
    else:
        relation = "price_indices"
        rows = values[["country", "year", "source_ref"]].assign(
            series=INDICES[indicator], index_value=values["number"]
        )
    extracts = [
        Extract(relation, rows, ledgers={name: concat_frames(parts) for name, parts in ledgers.items()})
    ]
    if spec is source.descriptor.tables[0]:
        extracts.append(Extract("country_currencies", _country_currencies()))
    return extracts


def _leave_out(
    values: pd.DataFrame, rows: "pd.Series[bool]", ledger: list[pd.DataFrame], reason: str
) -> pd.DataFrame:
    ledger.append(lines(rows, source_ref=values["source_ref"], value=values["printed"], reason=reason))
    return values[~rows]


def _read_values(source: Source, spec: TableSpec, ledgers: _Ledgers) -> pd.DataFrame:
    """Reads one file's numbers by country and year. What it leaves out goes to the ledgers."""
    indicator = validated(_Options, spec.options, f"{spec.file}, options").indicator
    cells = read_cells(source, spec)
    require_whole(cells)
    values = values_in(cells.text, indicator, spec.file)
    places = (values["country"].fillna("no country") + " " + values["year"].fillna("")).set_axis(
        values["row"]
    )
    values["source_ref"] = source_refs(spec, places.index, places).to_numpy()
    for name, ledger in cells.ledgers.items():
        ledgers[name].append(ledger)

    regions = [code for code in values["country"].dropna().unique() if not tenders(code)]
    regions += [] if indicator == RATES else [_EURO_AREA]
    no_country = values["country"].isin(regions) | values["country"].isna()
    values = _leave_out(values, no_country, ledgers["skipped_rows"], "not a country")
    no_year = ~values["year"].str.fullmatch("[0-9]{4}")
    values = _leave_out(values, no_year, ledgers["quarantine"], "its year is not a year")
    values = values.assign(
        year=values["year"].astype("int64"),
        number=pd.to_numeric(values["printed"], errors="coerce").astype("float64"),
        file=spec.file,
        indicator=indicator,
    )
    positive = values["number"].between(0, float("inf"), inclusive="neither")
    values = _leave_out(values, ~positive, ledgers["quarantine"], "is not a number above 0")
    if values.empty:
        raise InputError(f"{spec.file} holds no values of {indicator}")
    repeats = values[values.duplicated(["country", "year"])]
    if len(repeats):
        raise InputError(
            f"{repeats['source_ref'].iloc[0]}: the country and year are given twice. "
            "Editions cannot be mixed: take each series from one"
        )
    if indicator in PRICE_LEVELS:
        _require_scale(values, indicator)
    return values


def _require_scale(values: pd.DataFrame, indicator: str) -> None:
    """Refuses one price level series under the other's name, which would be a hundred times off."""
    usa = values[values["country"] == "USA"]
    wrong = usa[~(usa["number"] / PRICE_LEVELS[indicator]).between(0.1, 10)]
    if len(wrong):
        ref, printed = wrong.iloc[0][["source_ref", "printed"]]
        raise InputError(
            f"{ref}: the USA has {printed}, but in {indicator} it has {PRICE_LEVELS[indicator]}. "
            "Check which series the file holds"
        )


def _mend_units(values: pd.DataFrame, indicator: str, ledgers: _Ledgers) -> pd.DataFrame:
    """Puts the values that are known to be in another unit into the series' own, or leaves them out."""
    for fault in list_unit_faults(indicator):
        faulty = (
            (values["country"] == fault.country)
            & values["year"].between(fault.from_year, fault.to_year)
            & (values["number"] > fault.above)
        )
        if fault.factor is None:
            values = _leave_out(values, faulty, ledgers["skipped_rows"], fault.reason)
            continue
        values = values.assign(number=values["number"].mask(faulty, values["number"] * fault.factor))
        mended = values[faulty]
        ledgers["corrections"].append(
            mended[["source_ref"]].assign(
                column_name="Value",
                value_as_printed=mended["printed"],
                value=mended["number"].map("{:.10g}".format),
                reason=fault.reason,
            )
        )
    return values


def _by_currency(values: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One rate for each currency and year, and the ledger of values that gave none."""
    rates = pd.DataFrame(
        [
            (country, *rate)
            for country, own in values.groupby("country")
            for rate in named_rates(str(country), dict(zip(own["year"], own["number"], strict=True)))
        ],
        columns=["country", *Rate._fields],
    ).astype({"currency": "str", "remark": "str", "units_per_usd": "float64"})
    rates = rates.merge(values, on=["country", "year"])
    # A shared currency takes its issuer's rate or, where that has no row, its middle user's.
    offered = rates[rates["currency"].notna() & (rates["currency"] != "USD")]
    middle = offered.groupby(["currency", "year"])["units_per_usd"].transform("median")
    chosen = (
        offered.assign(off_middle=(offered["units_per_usd"] - middle).abs())
        .sort_values(["issued", "off_middle", "country"], ascending=[False, True, True])
        .drop_duplicates(["currency", "year"])
        .sort_index()
    )
    unused = rates[~rates["source_ref"].isin(chosen["source_ref"])].drop_duplicates("source_ref")
    reasons = unused["remark"].where(
        unused["currency"].isna(), "the rate of its currency is taken from another row"
    )
    rows = chosen[["currency", "year", "units_per_usd"]].assign(
        source_ref=chosen["source_ref"] + (" " + chosen["remark"]).fillna("")
    )
    return rows, unused[["source_ref"]].assign(value=unused["printed"], reason=reasons)


def _country_currencies() -> pd.DataFrame:
    import pycountry

    periods = []
    for country in [*(country.alpha_3 for country in pycountry.countries), "XKX"]:
        last_year = LAST_YEAR
        for tender, units in chain(country, LAST_YEAR):
            periods.append((country, tender.currency, tender.first_year, last_year, units, tender.issued))
            last_year = tender.first_year - 1
    columns = ["country", "currency", "from_year", "to_year", "units_per_current", "is_issuer"]
    return pd.DataFrame(periods, columns=columns).assign(source_ref="Unicode CLDR, territory currencies")
