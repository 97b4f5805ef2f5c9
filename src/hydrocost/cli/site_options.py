"""The options that describe a site."""

from typing import Annotated, Any

import typer

Capacity = Annotated[str | None, typer.Option(help="With its unit, such as 5MW or '60 kW'.")]
Country = Annotated[str | None, typer.Option(help="A name or ISO code, such as Nepal or NPL.")]
Scope = Annotated[
    str | None,
    typer.Option(help="whole_project (the default), electromechanical, equipment_with_penstock or civil."),
]
Head = Annotated[str | None, typer.Option(help="Net head, in m unless a unit is given.")]
Flow = Annotated[str | None, typer.Option(help="Design flow, in m3/s unless a unit is given.")]
Turbine = Annotated[str | None, typer.Option(help="Default: the one that the head suggests.")]
Model = Annotated[
    str | None, typer.Option(help="A model_id from the relation models. Default: the served one.")
]
Efficiency = Annotated[
    float | None, typer.Option(help="Water to wire, for a capacity from head and flow. Default: 0.85.")
]


def drop_unset(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}
