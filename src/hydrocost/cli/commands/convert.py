from typing import Any

import typer

import hydrocost
from hydrocost.api.options import ConvertOptions
from hydrocost.cli.options import JsonOption, offers_options
from hydrocost.cli.output import show, show_json, tell_warnings


def register(app: typer.Typer) -> None:
    app.command()(convert)


@offers_options(ConvertOptions)
def convert(given: dict[str, Any], as_json: JsonOption = False) -> None:
    """Convert an amount to another currency and price year, showing each factor."""
    result = hydrocost.convert(**given)
    tell_warnings(result.warnings)
    if as_json:
        show_json(result.to_dict())
        return
    overview = result.overview()
    show(overview.title)
    for factor, money in overview.lines:
        show(f"  {factor} = {money}")
