from dataclasses import asdict
from typing import Annotated, Literal

import typer

from hydrocost.cli.options import JsonOption, WorkspaceOption
from hydrocost.cli.output import show, show_json, tell
from hydrocost.workspace import Workspace


def register(app: typer.Typer) -> None:
    app.command()(convert)


def _money(amount: float, currency: str, year: int) -> str:
    digits = ",.0f" if abs(amount) >= 1000 else ",.2f" if abs(amount) >= 1 else ".4g"
    return f"{amount:{digits}} {currency} of {year}"


def convert(
    amount: Annotated[str, typer.Argument(help="Such as 1000000, 10,00,000 or '10 lakh'.")],
    currency: Annotated[str, typer.Argument(help="ISO 4217 code, such as NPR.")],
    year: Annotated[str, typer.Argument(help="The amount's price year.")],
    to: Annotated[str, typer.Option(help="The currency wanted.")] = "USD",
    to_year: Annotated[
        str | None, typer.Option(help="The price year wanted. Default: the base year.")
    ] = None,
    method: Annotated[
        Literal["usd_cpi", "local_index"] | None,
        typer.Option(
            help="Inflate in US dollars, or in the local currency. Default: the warehouse's method."
        ),
    ] = None,
    country: Annotated[
        str | None,
        typer.Option(
            help="Under local_index, whose prices the amount follows. Default: the currency's country."
        ),
    ] = None,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Convert an amount to another currency and price year, showing each factor."""
    from hydrocost.money import conversion
    from hydrocost.money.settings import MoneySettings
    from hydrocost.reading.values import read_amount, read_country, read_currency, read_year
    from hydrocost.warehouse.connection import money_tables

    given = read_amount(amount), read_currency(currency), read_year(year)
    wanted = read_currency(to), None if to_year is None else read_year(to_year)
    home = Workspace.locate(workspace)
    tables = money_tables(home)
    # Until there is a warehouse, only the settings know the method.
    chosen = method or (
        tables.method if home.warehouse.exists() else home.settings("money", MoneySettings).method
    )
    place = None if country is None else read_country(country)
    result = conversion.convert(tables, *given, *wanted, country=place, method=chosen)
    if chosen != result.method and given[2] != result.year:
        tell(
            "Warning: the currency names no one country, so the US CPI-U is used. Give --country for another."
        )
    if place and chosen == "usd_cpi":
        tell("Warning: --country changes nothing without --method local_index.")
    if result.provisional:
        tell("Warning: the result is provisional, as it uses figures for a year that was not complete.")
    if as_json:
        origin = dict(zip(("amount", "currency", "year"), given, strict=True))
        show_json(asdict(result) | {"provisional": result.provisional, "from": origin})
        return
    show(f"{_money(*given)} = {_money(result.amount, result.currency, result.year)}")
    for step in result.steps:
        credit = step.source_id + (", provisional" if step.provisional else "")
        show(f"  {step.description} ({credit}) = {_money(step.amount, step.currency, step.year)}")
