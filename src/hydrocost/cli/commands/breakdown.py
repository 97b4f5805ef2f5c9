from typing import Annotated

import typer

from hydrocost.cli.options import JsonOption, WorkspaceOption
from hydrocost.cli.output import show, show_columns, show_json, tell_warnings
from hydrocost.workspace import Workspace


def register(app: typer.Typer) -> None:
    app.command()(breakdown)


def breakdown(
    scheme: Annotated[str, typer.Option(help="run-of-river, dam-toe or canal.")],
    capacity: Annotated[str, typer.Option(help="Such as 3000kW or 3MW.")],
    head: Annotated[str, typer.Option(help="In m unless a unit is given.")],
    currency: Annotated[str | None, typer.Option(help="The currency wanted. Default: INR.")] = None,
    year: Annotated[
        str | None,
        typer.Option(help="The price year wanted. Default: the model's, or with --currency the base year."),
    ] = None,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Split a low-head scheme's cost into civil and electromechanical parts, by Indian correlations."""
    from hydrocost.api.appraisal_capital import breakdown_money
    from hydrocost.economics.component_model import break_down
    from hydrocost.reading.values import read_currency, read_length_m, read_power_kw, read_year

    capacity_kw = read_power_kw(capacity)
    parts = break_down(scheme, capacity_kw, read_length_m(head))
    code = None if currency is None else read_currency(currency)
    wanted = code, None if year is None else read_year(year, code or "IND")
    money = breakdown_money(parts, *wanted, Workspace.locate(workspace))
    tell_warnings(parts.warnings)
    groups = {
        "civil": (parts.civil_per_kw, parts.civil),
        "electromechanical": (parts.electromechanical_per_kw, parts.electromechanical),
        "indirect": (parts.indirect_per_kw, {}),
        "total": (parts.total_per_kw, {}),
    }
    per_kw = {name: float(cost) * money.amount for name, (cost, _) in groups.items()}
    components = {
        group: {name: float(cost) * money.amount for name, cost in members.items()}
        for group, (_, members) in groups.items()
        if members
    }
    if as_json:
        show_json(
            {"scheme": parts.scheme, "cost": per_kw["total"] * capacity_kw}
            | {"currency": money.currency, "year": money.year, "per_kw": per_kw}
            | {"components_per_kw": components, "warnings": parts.warnings}
        )
        return
    lines = []
    for group, cost in per_kw.items():
        lines += [
            (group.capitalize(), cost),
            *((f"  {name}", part) for name, part in components.get(group, {}).items()),
        ]
    rows = [
        [name, f"{cost:,.1f}", f"{cost * capacity_kw:,.0f}", f"{cost / per_kw['total']:.1%}"]
        for name, cost in lines
    ]
    show_columns([[f"{money.currency} of {money.year}", "Per kW", "In all", "Share"], *rows])
    show(f"From Patro et al. (2022), Table 3, assumed to be in {parts.currency} of {parts.price_year}.")
