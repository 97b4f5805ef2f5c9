"""Works out how to read one table, and raises the first question that it leaves open."""

import math
import re
from dataclasses import dataclass, replace
from functools import cached_property

from hydrocost.money.tables import MoneyTables
from hydrocost.reading.countries import currencies_of, decimal_mark_of
from hydrocost.reading.tables import TextTable
from hydrocost.settings import validated
from hydrocost.sources.adding.mapping import map_columns, require_columns
from hydrocost.sources.adding.money import MoneyPlan, ask_currency, list_multipliers
from hydrocost.sources.adding.questions import PLAUSIBLE_FACTOR, Attempt, QuestionError
from hydrocost.sources.adding.request import Request
from hydrocost.sources.adding.row_filters import plan_row_filters
from hydrocost.sources.adding.table_plan import SAMPLE_ROWS, TablePlan
from hydrocost.sources.adding.units import settle_units
from hydrocost.sources.cells import make_cells
from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.extract import Extract
from hydrocost.sources.layouts.table import extract_rows
from hydrocost.sources.outliers import convert_unit_costs
from hydrocost.sources.row_path import filter_rows
from hydrocost.sources.validation import describe_no_plants

# In US$ of the base year per kW, to tell a right unit or multiplier from a wrong one.
_TYPICAL_WHOLE, _TYPICAL_PART = 3000, 1000
_UNSAID = {"country": "--country", "currency": "--currency", "price_year": "--price-year"}


@dataclass
class _Sample:
    """Some of the rows, read as planned."""

    plan: TablePlan

    @cached_property
    def extract(self) -> Extract:
        plan = self.plan
        spec = validated(TableSpec, plan.entry, plan.request.file_name)
        cells = make_cells(plan.table, spec)
        # Spread over the table, as its hydro plants may all come last.
        step = len(cells.text) // (SAMPLE_ROWS + 1) + 1
        cells = replace(cells, text=cells.text.iloc[::step], printed=cells.printed.iloc[::step])
        defaults = {"scope": "unknown"} | plan.request.defaults | spec.defaults
        return filter_rows(extract_rows(cells, spec, defaults), spec)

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
    def has_currency(self) -> bool:
        return bool(self.extract.rows["currency"].notna().any())

    @property
    def distance(self) -> float:
        """By what factor the median cost per kW misses a typical one; infinite where that is not known."""
        rows = self.extract.rows.reindex(columns=["capacity_kw", "amount", "currency", "price_year", "scope"])
        typical = _TYPICAL_WHOLE if rows["scope"].isin(["whole_project", "unknown"]).any() else _TYPICAL_PART
        money, stated = MoneyTables.bundled(), rows["currency"].astype("str")
        # Costs with no currency are in the country's, or in US$.
        guesses = [*currencies_of(self.plan.find_only_country()), "USD"]
        ratios = [
            convert_unit_costs(rows.assign(currency=stated.fillna(guess)), money).median() / typical
            for guess in (guesses if stated.isna().all() else guesses[:1])
        ]
        return min((max(ratio, 1 / ratio) for ratio in ratios if ratio > 0), default=math.inf)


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
                re.findall("thousand|[mb]illion", fault.rpartition(";")[2]) or list_multipliers(country),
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
    sample = _Sample(plan)
    # Most tables read at once, and are spared a reading of the sample.
    is_plain = (plan.parse("capacity_kw")["value"].notna() & plan.parse("amount")["value"].notna()).any()
    if not is_plain and not sample.is_readable:
        _ask_about_cells(sample)
    money.ask_about_unread_words(lambda: sample.has_currency, lambda: sample.distance < PLAUSIBLE_FACTOR)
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
        distance=sample.distance,
        faults=sample.list_faults(*sample.plan.columns)[:5] if is_refused else [],
        unsaid=unsaid + ["a scope (--scope)"] * bool((rows["scope"] == "unknown").all()),
    )
