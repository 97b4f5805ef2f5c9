from typing import Annotated, Literal

import typer

import hydrocost
from hydrocost.cli.options import JsonOption, WorkspaceOption
from hydrocost.cli.output import show, show_json, tell_warnings


def register(app: typer.Typer) -> None:
    app.command()(convert)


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
    result = hydrocost.convert(
        amount, currency, year, to, to_year, method=method, country=country, workspace=workspace
    )
    tell_warnings(result.warnings)
    if as_json:
        show_json(result.to_dict())
        return
    overview = result.overview()
    show(overview.title)
    for factor, money in overview.lines:
        show(f"  {factor} = {money}")
