"""An amount in another currency and price year. Loads no pandas."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

from hydrocost.display import Displayable, Overview
from hydrocost.errors import InputError
from hydrocost.money import conversion
from hydrocost.money.conversion import Conversion
from hydrocost.money.settings import MoneySettings
from hydrocost.reading import arguments
from hydrocost.reading.arguments import WorkspaceLike, to_number, to_text, to_workspace
from hydrocost.reading.values import read_country, read_currency
from hydrocost.warehouse.connection import money_tables
from hydrocost.workspace import WAREHOUSE


def _format_money(amount: float, currency: str, year: int) -> str:
    digits = ",.0f" if abs(amount) >= 1000 else ",.2f" if abs(amount) >= 1 else ".4g"
    return f"{amount:{digits}} {currency} of {year}"


@dataclass(frozen=True, kw_only=True, repr=False)
class ConversionResult(Displayable, Conversion):
    """The `amount` in `currency` of `year`, with each factor in `steps`."""

    # The amount, currency and year that were given.
    origin: tuple[float, str, int]
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """Gives what `hydrocost convert --json` prints."""
        record = asdict(self)
        del record["warnings"]
        origin = dict(zip(("amount", "currency", "year"), record.pop("origin"), strict=True))
        return record | {"provisional": self.provisional, "from": origin}

    def overview(self) -> Overview:
        lines = [
            (
                f"{step.description} ({step.source_id}{', provisional' if step.provisional else ''})",
                _format_money(step.amount, step.currency, step.year),
            )
            for step in self.steps
        ]
        title = f"{_format_money(*self.origin)} = {_format_money(self.amount, self.currency, self.year)}"
        return Overview(title, lines, self.warnings)


def convert(
    amount: float | str,
    currency: str,
    year: int | str,
    to: str = "USD",
    to_year: int | str | None = None,
    *,
    method: Literal["usd_cpi", "local_index"] | None = None,
    country: str | None = None,
    workspace: WorkspaceLike = None,
) -> ConversionResult:
    """Convert an amount to another currency and price year, keeping each factor.

    Args:
        amount: A number, or text such as "10 lakh".
        currency: The amount's ISO 4217 code.
        year: The amount's price year.
        to: The currency wanted.
        to_year: The price year wanted. Default: the base year.
        method: Inflate in US dollars, or in the local currency. Default: the warehouse's method.
        country: Under local_index, whose prices the amount follows. Default: the currency's country.
        workspace: The workspace's folder. Default: HYDROCOST_WORKSPACE, else ./workspace.

    Example:
        >>> dollars = hydrocost.convert("10 lakh", "NPR", 2019, to="USD", to_year=2025)
        >>> round(dollars.amount, -2)
        11200.0
    """
    if method not in (None, "usd_cpi", "local_index"):
        raise InputError(f"The method must be usd_cpi or local_index, not {method!r}.")
    quantity = to_number("amount", amount)
    code, to_code = read_currency(to_text("currency", currency)), read_currency(to_text("currency", to))
    place = None if country is None else read_country(to_text("country", country))
    fiscal_place = place or (to_code if code == "USD" else code)
    origin = quantity, code, arguments.to_year(year, fiscal_place)
    wanted = to_code, None if to_year is None else arguments.to_year(to_year, fiscal_place)
    home = to_workspace(workspace)
    tables = money_tables(home)
    # Until there is a warehouse, only the settings know the method.
    chosen = method or (
        tables.method
        if home.locate_published(WAREHOUSE).exists()
        else home.settings("money", MoneySettings).method
    )
    result = conversion.convert(tables, *origin, *wanted, country=place, method=chosen)
    warnings = []
    if chosen != result.method and origin[2] != result.year:
        warnings.append(
            "the currency names no one country, so the US CPI-U is used. Give --country for another."
        )
    if place and chosen == "usd_cpi":
        warnings.append("--country changes nothing without --method local_index.")
    if result.provisional:
        warnings.append("the result is provisional, as it uses figures for a year that was not complete.")
    return ConversionResult(**vars(result), origin=origin, warnings=warnings)
