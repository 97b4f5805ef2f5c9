"""An amount in another currency and price year. Loads no pandas."""

from dataclasses import asdict, dataclass
from typing import Any

from hydrocost.api.options import ConvertOptions
from hydrocost.display import Displayable, Overview
from hydrocost.errors import InputError
from hydrocost.money import conversion
from hydrocost.money.conversion import Conversion
from hydrocost.money.settings import MoneySettings
from hydrocost.options import takes_options
from hydrocost.reading.arguments import to_number, to_text, to_workspace, to_year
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


@takes_options(ConvertOptions)
def convert(options: ConvertOptions) -> ConversionResult:
    """Convert an amount to another currency and price year, keeping each factor.

    Example:
        >>> dollars = hydrocost.convert("10 lakh", "NPR", 2019, to="USD", to_year=2025)
        >>> round(dollars.amount, -2)
        11200.0
    """
    if options.method not in (None, "usd_cpi", "local_index"):
        raise InputError(f"The method must be usd_cpi or local_index, not {options.method!r}.")
    quantity = to_number("amount", options.amount)
    code = read_currency(to_text("currency", options.currency))
    to_code = read_currency(to_text("currency", options.to))
    place = None if options.country is None else read_country(to_text("country", options.country))
    fiscal_place = place or (to_code if code == "USD" else code)
    origin = quantity, code, to_year(options.year, fiscal_place)
    wanted = to_code, None if options.to_year is None else to_year(options.to_year, fiscal_place)
    home = to_workspace(options.workspace)
    tables = money_tables(home)
    # Until there is a warehouse, only the settings know the method.
    chosen = options.method or (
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
