from dataclasses import asdict
from typing import Annotated

import typer

from hydrocost.cli import site_options as site
from hydrocost.cli.options import JsonOption, WorkspaceOption
from hydrocost.cli.output import show, show_json, show_table
from hydrocost.errors import InputError

_MEANINGS = {
    "low": "suspiciously low: below the 80% range. Check what it leaves out",
    "plausible": "plausible: inside the 80% range",
    "high": "high: above the 80% range",
}


def register(app: typer.Typer) -> None:
    app.command("check-quote")(check_quote)


def _components(pairs: list[str]) -> dict[str, float]:
    from hydrocost.reading.values import read_amount

    amounts = {}
    for pair in pairs:
        name, _, amount = map(str.strip, pair.rpartition("="))
        if not name or name in amounts:
            raise InputError(f"--component {pair[:60]!r} should be NAME=AMOUNT, with each name given once.")
        amounts[name] = read_amount(amount)
    return amounts


def check_quote(
    amount: Annotated[str, typer.Argument(help="Such as 1250000 or '2.5 crore'.")],
    currency: Annotated[str, typer.Argument(help="ISO 4217 code, such as NPR.")],
    year: Annotated[str, typer.Argument(help="The quotation's price year.")],
    capacity: site.Capacity = None,
    country: site.Country = None,
    scope: site.Scope = None,
    head: site.Head = None,
    flow: site.Flow = None,
    turbine: site.Turbine = None,
    model: site.Model = None,
    efficiency: site.Efficiency = None,
    component: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=AMOUNT", help="A sub-system to check too. Repeat for more."),
    ] = None,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Say whether a quotation is suspiciously low, plausible or high."""
    from hydrocost.models import quotes
    from hydrocost.reading.values import read_amount

    given = site.stated(
        capacity=capacity, country=country, scope=scope, head=head, flow=flow, turbine=turbine
    )
    given |= site.stated(model=model, efficiency=efficiency, components=_components(component or []))
    check = quotes.check_quote(read_amount(amount), currency, year, workspace=workspace, **given)
    result = check.estimate
    site.tell_warnings(result)
    if as_json:
        record = asdict(check)
        expected = {key: value for key, value in record.pop("estimate").items() if value is not None}
        show_json(record | expected)
        return
    show(f"{check.amount:,.0f} {result.currency} of {result.year} is {_MEANINGS[check.verdict]}.")
    show(f"Percentile {check.percentile:.0f}; {check.amount / result.cost:.2f} times the estimate.\n")
    site.show_estimate(result)
    if check.components:
        show()
        show_table(
            ["component", "amount", "verdict", "percentile", "expected", "low", "high", "costs"],
            [
                [
                    row.component,
                    row.amount,
                    row.verdict,
                    round(row.percentile),
                    *map(site.rounded, (row.cost, row.low, row.high)),
                    row.costs,
                ]
                for row in check.components
            ],
        )
