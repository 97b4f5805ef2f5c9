"""Tells a table of plants' years of operation from one of costs, and works out how to read it."""

from hydrocost.errors import InputError
from hydrocost.reading.lexicon import has, is_only, remove
from hydrocost.reading.money_headers import is_recurring, scan_money_header
from hydrocost.reading.tables import TextTable
from hydrocost.reading.units import ENERGY, header_text
from hydrocost.schemas.catalogue.operation import FIGURES
from hydrocost.sources.adding.profiling import holds
from hydrocost.sources.adding.request import SELECTING_COLUMNS, Request, short_name
from hydrocost.sources.adding.row_filters import plan_row_filters
from hydrocost.sources.adding.synonyms import drop_remarks, header_words, list_meanings
from hydrocost.sources.adding.table_plan import TablePlan
from hydrocost.sources.adding.units import apply_unit_options

# The columns that are named as in a table of costs.
_OF_THE_PLANT = (
    "project_name",
    "country",
    "district",
    "province",
    "developer",
    "capacity_kw",
    "currency",
    "note",
)
_OF_COSTS_ONLY = ("price_year", "scope", "basis")
_SUMS = ("revenue", "om")


def _name_figure(header: str) -> str | None:
    """Give the yearly figure that a header names, if any."""
    text, money = drop_remarks(header), scan_money_header(header)
    is_percentage = "pct" in header_words(header).split()
    if has(text, "header.not_measured"):
        return None
    if has(text, "header.interest"):
        return "interest_rate" if is_percentage or has(text, "header.rate") else None
    has_energy_unit = any(unit in ENERGY.factors for unit in ENERGY.pattern.findall(header_text(header)))
    if is_percentage or (has_energy_unit and money.sign):
        return None
    if has_energy_unit:
        return None if has(text, "header.om", "header.price", "header.cost") else "energy_kwh"
    if has(text, "header.om", "header.revenue"):
        return "om" if has(text, "header.om") else "revenue"
    return (
        "energy_kwh"
        if is_only(text, "header.energy", "header.yearly", "header.net", "header.gross")
        else None
    )


def _name_column(header: str) -> tuple[str, int] | None:
    """Give the column of plant_years that a header names, and its rank among rivals."""
    if is_only(header_words(header), "header.year", "header.of_operation"):
        # "Year of operation" may also be the year in which the plant began to run.
        return "year", int(bool(remove(header_words(header), "header.year", "words.small")))
    if figure := _name_figure(header):
        return figure, int(has(header_words(header), "header.gross"))
    return next(((name, rank) for name, rank in list_meanings(header).items() if name in _OF_THE_PLANT), None)


def holds_years(table: TextTable, request: Request) -> bool:
    """Tell whether a table is of years of operation: it has a year and a yearly figure, and no cost."""
    if request.relation:
        return request.relation == "plant_years"
    headers, given = list(table.cells.columns), {name for name, header in request.columns.items() if header}
    if "amount" in given or request.defaults.keys() & _OF_COSTS_ONLY:
        return False
    named = {found[0] for found in map(_name_column, headers) if found}
    has_cost = any("amount" in list_meanings(header) and not _name_figure(header) for header in headers)
    return bool(given & {*FIGURES}) or (not has_cost and "year" in named and bool(named & {*FIGURES}))


def plan_years(table: TextTable, request: Request) -> TablePlan:
    """Plan the reading of a table that has a row for each plant and year."""
    if unused := request.defaults.keys() & _OF_COSTS_ONLY:
        raise InputError(
            f"--{min(unused).replace('_', '-')} is for costs, and has no effect on years of operation"
        )
    plan = TablePlan(table, request, relation="plant_years")
    if request.relation is None:
        plan.notices.append(
            "The table is read as years of operation. If it holds costs, give --relation costs."
        )
    _map_columns(plan)
    _require_columns(plan)
    apply_unit_options(plan, _SUMS)
    _settle_sums(plan)
    _settle_interest(plan)
    plan_row_filters(plan)
    return plan


def _map_columns(plan: TablePlan) -> None:
    given = {
        "year" if name == "price_year" else name: header
        for name, header in plan.request.columns.items()
        if name not in SELECTING_COLUMNS
    }
    plan.columns |= {name: {"header": plan.find_header(header)} for name, header in given.items() if header}
    rivals: dict[str, dict[str, int]] = {}
    for header in plan.unread:
        name, rank = _name_column(header) or (None, 0)
        if (
            name
            and name not in given
            and (name not in _OF_THE_PLANT or holds(plan, header, name) is not False)
        ):
            rivals.setdefault(name, {})[header] = rank
    for name, ranks in rivals.items():
        best = [header for header, rank in ranks.items() if rank == min(ranks.values())]
        if len(best) > 1 and name in ("year", "capacity_kw", *FIGURES):
            short = short_name(name)
            raise InputError(
                f"the {short} could be {' or '.join(map(repr, best))}; choose with --column {short}=HEADER"
            )
        plan.columns[name] = {"header": best[0]}


def _require_columns(plan: TablePlan) -> None:
    headers = f"The headers are {', '.join(map(repr, plan.headers[:40]))}"
    for name in ("project_name", "year"):
        if name not in plan.columns:
            short = short_name(name)
            raise InputError(
                f"no column is known to hold the {short}. {headers}. Give --column {short}=HEADER"
            )
    if not plan.columns.keys() & FIGURES:
        raise InputError(
            f"no column is known to hold energy, revenue, om or interest_rate. {headers}. "
            "Name one, as with --column energy=HEADER"
        )
    for header in plan.unread:
        if is_only(header_words(header), "header.part_of_year"):
            raise InputError(
                f"{header!r} shows that a row is only a part of a year. Add up each plant's years first"
            )


def _settle_sums(plan: TablePlan) -> None:
    sums = [plan.columns[name] for name in _SUMS if name in plan.columns]
    has_multiplier = {bool(scan_money_header(column["header"]).multiplier) for column in sums}
    if len(has_multiplier) > 1 and not plan.request.multiplier:
        plan.notices.append(
            "Only one of the headers of revenue and O&M names a multiplier, so the other is read without. "
            "If it holds for both, give --multiplier."
        )
    for column in sums:
        # "Revenue (USD/year)" is the year's total, which the reader of costs would refuse.
        header = column["header"]
        if is_recurring(header) and has(header_words(header), "header.yearly"):
            kilowatts = int(scan_money_header(header.rpartition("/")[0] or header).per_kw or 0)
            column["unit"] = {1: "per kW", 1000: "per MW"}.get(kilowatts, "total")


def _settle_interest(plan: TablePlan) -> None:
    header = plan.header_of("interest_rate")
    if header and "%" not in header and (plan.parse("interest_rate")["value"] > 1).any():
        plan.columns["interest_rate"]["multiplier"] = 0.01
        plan.notices.append(f"{header!r} holds figures above 1, and is read as percentages.")
