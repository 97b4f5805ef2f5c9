"""Works out how to read one table, and raises the first question that it leaves open."""

import re
from dataclasses import dataclass, replace

import pandas as pd

from hydrocost.money.tables import MoneyTables
from hydrocost.reading.countries import currencies_of, decimal_mark_of
from hydrocost.reading.tables import TextTable
from hydrocost.settings import validated
from hydrocost.sources.adding.mapping import map_columns, require_columns
from hydrocost.sources.adding.money import MULTIPLIERS, MoneyPlan, ask_currency
from hydrocost.sources.adding.questions import Attempt, QuestionError
from hydrocost.sources.adding.request import Request
from hydrocost.sources.adding.row_filters import plan_row_filters
from hydrocost.sources.adding.table_plan import SAMPLE_ROWS, TablePlan
from hydrocost.sources.adding.units import settle_units
from hydrocost.sources.cells import make_cells
from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.extract import Extract
from hydrocost.sources.layouts.table import extract_rows
from hydrocost.sources.outliers import convert_unit_costs
from hydrocost.sources.validation import describe_no_plants

# In US$ of the base year per kW. A list's median lies here unless a unit or a multiplier is wrong.
_PLAUSIBLE_WHOLE, _PLAUSIBLE_PART = (400, 30_000), (80, 15_000)
_UNSAID = {"country": "--country", "currency": "--currency", "price_year": "--price-year"}


@dataclass
class _Sample:
    """The first rows, read as planned."""

    plan: TablePlan
    extract: Extract

    def list_faults(self, *names: str) -> list[str]:
        """Describe, the commonest first, the faults of these columns, each by the first row that has it."""
        faults = self.extract.faults
        faults = faults[faults["column_name"].isin(names)] if len(faults) else faults
        if faults.empty:
            return []
        kinds = faults["column_name"] + faults["reason"].str.replace(r"'[^']*'|[0-9][0-9.,]*", "", regex=True)
        found = []
        for kind, count in kinds.value_counts().items():
            first = faults[(kinds == kind).to_numpy()].iloc[0]
            name, others = first["column_name"], f" and {count - 1:,} more" if count > 1 else ""
            cell = self.extract.printed[name][first.name]
            found.append(f"row {first.name}{others}, column {name}: {cell!r} {first['reason']}")
        return found

    @property
    def is_readable(self) -> bool:
        rows = self.extract.rows
        return bool((rows["capacity_kw"].notna() & rows["amount"].notna()).any())

    @property
    def is_plausible(self) -> bool | None:
        """Whether the median cost per kW is a hydro plant's. With no currency, in the country's or in US$."""
        rows = self.extract.rows.reindex(columns=["capacity_kw", "amount", "currency", "price_year", "scope"])
        low, high = _PLAUSIBLE_WHOLE if rows["scope"].isin(["whole_project"]).any() else _PLAUSIBLE_PART
        guesses = [*currencies_of(self.plan.find_only_country()), "USD"]
        medians = [
            convert_unit_costs(
                rows.assign(currency=rows["currency"].astype("str").fillna(guess)), MoneyTables.bundled()
            ).median()
            for guess in (guesses if rows["currency"].isna().all() else guesses[:1])
        ]
        return None if pd.isna(medians).all() else any(low <= median <= high for median in medians)


def _read_sample(plan: TablePlan) -> _Sample:
    spec = validated(TableSpec, plan.entry, plan.request.file_name)
    cells = make_cells(plan.table, spec)
    if len(cells.text) > SAMPLE_ROWS:
        # Spread over the table, as its hydro plants may all come last.
        step = len(cells.text) // SAMPLE_ROWS + 1
        cells = replace(cells, text=cells.text.iloc[::step], printed=cells.printed.iloc[::step])
    defaults = {"scope": "unknown"} | plan.request.defaults | spec.defaults
    return _Sample(plan, extract_rows(cells, spec, defaults))


def _ask_about_cells(sample: _Sample) -> None:
    """Where no row has a capacity and a cost, ask for the option that would mend the most."""
    plan, country = sample.plan, sample.plan.find_only_country()
    for fault in sample.list_faults("capacity_kw", "amount"):
        option = re.findall("--[a-z]+", fault.rpartition(";")[2])[-1:]
        if option == ["--unit"] and "column capacity_kw" in fault:
            sizes = plan.parse("capacity_kw", unit="kW")["value"]
            units = (
                ["capacity=MW", "capacity=kW"] if sizes.median() < 1000 else ["capacity=kW", "capacity=MW"]
            )
            raise QuestionError(fault, "--unit", units)
        if option == ["--unit"]:
            raise QuestionError(fault, "--unit", ["cost=total", "cost=per kW", "cost=per MW"])
        if option == ["--decimal"]:
            raise QuestionError(
                fault, "--decimal", [",", "."] if decimal_mark_of(country) == "," else [".", ","]
            )
        if option == ["--multiplier"]:
            raise QuestionError(
                fault,
                "--multiplier",
                re.findall("thousand|[mb]illion", fault.rpartition(";")[2]) or MULTIPLIERS,
            )
        if option == ["--currency"]:
            raise ask_currency(fault, country)


def plan_table(table: TextTable, request: Request) -> TablePlan:
    """Plan the reading of a table. Raises QuestionError for the first thing that an option must settle."""
    return _plan(table, request).plan


def _plan(table: TextTable, request: Request) -> _Sample:
    plan = TablePlan(table, request)
    map_columns(plan)
    require_columns(plan)
    plan_row_filters(plan)
    settle_units(plan)
    money = MoneyPlan(plan)
    money.settle()
    sample = _read_sample(plan)
    if len(sample.extract.rows):
        if not sample.is_readable:
            _ask_about_cells(sample)
        money.ask_about_unread_words(
            bool(sample.extract.rows["currency"].notna().any()), lambda: sample.is_plausible
        )
    return sample


def attempt_table(table: TextTable, request: Request) -> Attempt:
    """Read the first rows under some trial answers, and say how that went."""
    sample = _plan(table, request)
    rows, faults = sample.extract.rows, sample.extract.faults
    if rows.empty:
        return Attempt(faults=[describe_no_plants(sample.extract.ledgers["skipped_rows"])])
    is_refused = not sample.is_readable or rows.index.isin(faults.index).all()
    lacking = [name for name in _UNSAID if name not in rows or rows[name].isna().all()]
    unsaid = [f"a {name.replace('_', ' ')} ({_UNSAID[name]})" for name in lacking]
    return Attempt(
        is_plausible=sample.is_plausible,
        faults=sample.list_faults(*sample.plan.columns)[:5] if is_refused else [],
        unsaid=unsaid + ["a scope (--scope)"] * bool((rows["scope"] == "unknown").all()),
    )
