"""The options that describe a site, and the printing of its estimate."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from hydrocost.cli.output import show, tell

if TYPE_CHECKING:
    from hydrocost.models.estimating import Estimate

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


def stated(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def rounded(amount: float) -> float:
    """Three significant digits: no estimate is good for more."""
    value = float(f"{amount:.3g}")
    return int(value) if value >= 100 else value


def tell_warnings(result: "Estimate") -> None:
    for warning in result.warnings:
        tell(f"Warning: {warning}")
    if result.provisional:
        tell(f"Warning: the money of {result.year} is provisional, as the year was not complete.")


def show_estimate(result: "Estimate") -> None:
    site, error = result.site, result.unseen_error
    details = [
        f"{site.capacity_kw:,.6g} kW",
        site.head_m and f"{site.head_m:,.6g} m",
        site.turbine,
        site.country,
    ]
    show(f"{site.scope}: {', '.join(map(str, filter(None, details)))}")
    show(
        f"  Estimate   {rounded(result.cost):,} {result.currency} of {result.year} "
        f"({rounded(result.cost_per_kw):,} per kW)"
    )
    show(f"  80% range  {rounded(result.low):,} to {rounded(result.high):,}")
    show(f"  95% range  {rounded(result.low_95):,} to {rounded(result.high_95):,}")
    show(f"  Model      {result.model_id} ({result.method}, version {result.version})")
    if error["protocol"]:
        local = error["country_mdape_pct"]
        show(
            f"  Error      median {error['mdape_pct']:.1f}%, mean {error['mape_pct']:.1f}% "
            f"({error['protocol']})"
            + (f"; median {local:.1f}% in {site.country}" if local not in (None, error["mdape_pct"]) else "")
        )
    else:
        show("  Error      not measured on unseen data")
    show(f"  Evidence   {result.evidence['description']}")
