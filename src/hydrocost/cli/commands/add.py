from typing import Any

import typer

import hydrocost
from hydrocost.cli.options import JsonOption, offers_options
from hydrocost.cli.output import show_json, showing_progress, tell_warnings
from hydrocost.sources.adding.options import AddOptions


def register(app: typer.Typer) -> None:
    app.command()(add)


@offers_options(AddOptions)
def add(given: dict[str, Any], as_json: JsonOption = False) -> None:
    """Copy a table of costs, plants' years or a survey in as a source. The next refresh loads it."""
    from hydrocost.cli.add_text import show_add_result

    with showing_progress():
        result = hydrocost.add(**given)
    tell_warnings(result.warnings)
    if as_json:
        show_json(result.to_dict())
    else:
        show_add_result(result)
