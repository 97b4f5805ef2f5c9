from typing import Any

import typer

import hydrocost
from hydrocost.api.options import QuoteOptions
from hydrocost.cli.options import JsonOption, offers_options
from hydrocost.cli.output import show, show_json, show_table, tell_warnings
from hydrocost.display import round_estimate
from hydrocost.errors import InputError


def register(app: typer.Typer) -> None:
    app.command("check-quote")(check_quote)


def _parse_components(pairs: list[str]) -> dict[str, str]:
    amounts = {}
    for pair in pairs:
        name, _, amount = map(str.strip, pair.rpartition("="))
        if not name or name in amounts:
            raise InputError(f"--component {pair[:60]!r} should be NAME=AMOUNT, with each name given once.")
        amounts[name] = amount
    return amounts


@offers_options(QuoteOptions)
def check_quote(given: dict[str, Any], as_json: JsonOption = False) -> None:
    """Say whether a quotation is suspiciously low, plausible or high."""
    components = _parse_components(given.pop("components", []))
    check = hydrocost.check_quote(components=components, **given)
    overview = check.estimate.overview()
    tell_warnings(overview.warnings)
    if as_json:
        show_json(check.to_dict())
        return
    show(f"{check.describe_verdict()}\n{check.describe_percentile()}\n")
    show(overview.to_text(with_warnings=False))
    if not check.components:
        return
    show()
    if check.components[0].percentile is None:
        columns = ["share_pct", "published_share_pct"]
        figures = [[round(row.share_pct or 0), row.published_share_pct] for row in check.components]
    else:
        columns = ["percentile", "expected", "low", "high", "costs"]
        figures = [
            [
                round(row.percentile or 0),
                *(round_estimate(x or 0) for x in (row.cost, row.low, row.high)),
                row.costs,
            ]
            for row in check.components
        ]
    show_table(
        ["component", "amount", "verdict", *columns],
        [
            [row.component, row.amount, row.verdict, *own]
            for row, own in zip(check.components, figures, strict=True)
        ],
    )
