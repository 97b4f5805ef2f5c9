from typing import Annotated

import typer

import hydrocost
from hydrocost.cli import site_options as site
from hydrocost.cli.options import JsonOption, WorkspaceOption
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
    basis: Annotated[
        str, typer.Option(help="What the amount is. With actual it is compared with the final cost.")
    ] = "budget",
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Say whether a quotation is suspiciously low, plausible or high."""
    given = site.drop_unset(
        capacity=capacity, country=country, scope=scope, head=head, flow=flow, turbine=turbine
    )
    given |= site.drop_unset(
        model=model, efficiency=efficiency, components=_parse_components(component or [])
    )
    check = hydrocost.check_quote(amount, currency, year, basis=basis, workspace=workspace, **given)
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
