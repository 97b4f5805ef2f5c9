from typing import Any

import typer

import hydrocost
from hydrocost.api.options import AppraiseOptions
from hydrocost.cli.options import JsonOption, offers_options
from hydrocost.cli.output import show_json, tell, tell_warnings


def register(app: typer.Typer) -> None:
    app.command()(appraise)


@offers_options(AppraiseOptions)
def appraise(given: dict[str, Any], as_json: JsonOption = False) -> None:
    """Work out a plant's life-cycle cost, cost of energy and returns, and whether it can carry its debt."""
    from hydrocost.cli.appraisal_text import show_appraisal

    result = hydrocost.appraise(**given)
    tell_warnings(result.warnings)
    if as_json:
        show_json(result.to_dict())
    else:
        show_appraisal(result)
    for path in given.get("output", ()):
        tell(f"Wrote {path}")
