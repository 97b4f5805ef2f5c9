"""Settles the units that a table's headers leave unsaid."""

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.reading.currencies import list_currencies
from hydrocost.reading.lexicon import is_only
from hydrocost.reading.money_headers import scan_money_header
from hydrocost.reading.text import UnreadableError, plain
from hydrocost.reading.units import unit_in_header
from hydrocost.reading.vocabulary import is_unit
from hydrocost.schemas.catalogue.operation import FIGURES
from hydrocost.schemas.catalogue.plants import GRAVITY_M_S2
from hydrocost.sources.adding.request import DIMENSIONS, short_name
from hydrocost.sources.adding.synonyms import header_words
from hydrocost.sources.adding.table_plan import TablePlan
from hydrocost.sources.adding.titles import find_capacity_unit

_LIKELY_EFFICIENCY = (0.2, 1.2)
_NUMBERS = ("capacity_kw", "head_m", "flow_m3s", "amount", "households", *FIGURES)
_MEASURED = ("header.capacity", "header.power", "header.cost", "header.head", "header.flow")
_MOST_UNITS = 50


def settle_units(plan: TablePlan) -> None:
    apply_unit_options(plan, ("amount",))
    _find_unit_columns(plan)
    if _find_bare_cells(plan, "capacity_kw") is not None and (stated := find_capacity_unit(plan.table)):
        plan.columns["capacity_kw"]["unit"] = stated[0]
        plan.notices.append(f"Capacities are in the unit that {stated[1]!r} gives. If not, give --unit.")
    _settle_head(plan)
    _settle_flow(plan)


def apply_unit_options(plan: TablePlan, sums: tuple[str, ...]) -> None:
    """Apply --unit and --decimal, and --multiplier to the columns in `sums`."""
    for name, unit in plan.request.units.items():
        if name not in plan.columns:
            raise InputError(f"--unit is given for the {short_name(name)}, but no column holds it")
        plan.columns[name]["unit"] = unit
    if plan.request.multiplier:
        for name in plan.columns.keys() & sums:
            plan.columns[name]["multiplier"] = plan.request.multiplier
    if plan.request.decimal:
        for name in plan.columns.keys() & _NUMBERS:
            plan.columns[name]["decimal"] = plan.request.decimal


def _find_unit_columns(plan: TablePlan) -> None:
    currency = plan.header_of("currency")
    if currency and any(
        scan_money_header(cell).multiplier for cell in plan.sample[currency].dropna().unique()
    ):
        # "NPR million" is the cost's unit, and more than its currency.
        del plan.columns["currency"]
        _use_for_money(plan, currency)
    for header in plan.unread:
        cells = [plain(cell) for cell in plan.sample[header].dropna().unique()]
        is_headed = is_only(header_words(header), "header.unit", *_MEASURED)
        if not 0 < len(cells) <= _MOST_UNITS or not (is_headed or all(map(is_unit, cells))):
            continue
        measures = [
            name for name, dimension in DIMENSIONS.items() if any(cell in dimension.factors for cell in cells)
        ]
        name = next(iter(measures), "amount")
        if name not in plan.columns or {"unit_from", "in_text"} & {*plan.columns[name]}:
            continue
        if (
            is_headed
            or abs(plan.headers.index(header) - plan.headers.index(plan.columns[name]["header"])) == 1
        ):
            if name == "amount":
                _use_for_money(plan, header)
            elif not _find_header_unit(plan, name):
                plan.columns[name]["unit_from"] = header


def _use_for_money(plan: TablePlan, header: str) -> None:
    """Read each cost's unit from another column, if that adds to the header and agrees with it."""
    own = scan_money_header(plan.columns["amount"]["header"])
    units = [
        scan_money_header(f"({cell})") for cell in plan.sample[header].dropna().unique() if is_unit(cell)
    ]
    adds = any(
        (unit.sign and not own.sign)
        or (unit.multiplier and not own.multiplier)
        or (unit.per_kw and not own.per_kw)
        for unit in units
    )
    clashes = any(
        (own.sign and unit.sign and not {*list_currencies(own.sign)} & {*list_currencies(unit.sign)})
        or (own.multiplier and unit.multiplier and own.multiplier != unit.multiplier)
        for unit in units
    )
    if clashes:
        plan.notices.append(
            f"{header!r} is not read, as the cost's own header gives another currency or multiplier."
        )
    elif adds:
        plan.columns["amount"]["unit_from"] = header


def _find_header_unit(plan: TablePlan, name: str) -> str | None:
    try:
        return unit_in_header(DIMENSIONS[name], plan.columns[name]["header"])
    except UnreadableError:
        return None


def _find_bare_cells(plan: TablePlan, name: str) -> "pd.Series[bool] | None":
    column = plan.columns.get(name)
    if not column or {"unit", "unit_from", "in_text"} & {*column} or _find_header_unit(plan, name):
        return None
    bare = plan.parse(name)["error"].str.startswith("has no unit")
    return bare if bare.any() else None


def _settle_head(plan: TablePlan) -> None:
    if _find_bare_cells(plan, "head_m") is None:
        return
    header = plan.columns["head_m"]["header"]
    if not plan.sample[header].str.contains("(?i)f|'|फ").any():
        plan.columns["head_m"]["unit"] = "m"
        plan.notices.append(f"{header!r} has no unit and is read as metres. For feet, give --unit head=ft.")


def _settle_flow(plan: TablePlan) -> None:
    """Litres and cubic metres differ so much that the power and the head tell them apart."""
    bare = _find_bare_cells(plan, "flow_m3s")
    if bare is None:
        return
    header = plan.columns["flow_m3s"]["header"]
    if "head_m" in plan.columns:
        water_per_flow = GRAVITY_M_S2 * plan.parse("head_m")["value"]
        for unit in ("m3/s", "l/s"):
            flows = plan.parse("flow_m3s", unit=unit)["value"][bare]
            efficiency = (plan.parse("capacity_kw")["value"] / (water_per_flow * flows)).dropna()
            if efficiency.between(*_LIKELY_EFFICIENCY).sum() > len(efficiency) / 2:
                plan.columns["flow_m3s"]["unit"] = unit
                plan.notices.append(
                    f"{header!r} has no unit and is read as {unit}, which fits the capacities and heads."
                )
                return
    if bare.sum() == plan.parse("flow_m3s", unit="m3/s")["value"].count():
        del plan.columns["flow_m3s"]
        plan.notices.append(f"{header!r} has no unit and is not read. Give --unit flow=m3/s, l/s or cusec.")
