from pathlib import Path
from typing import Annotated, Any

import typer

import hydrocost
from hydrocost.cli.options import JsonOption, WorkspaceOption
from hydrocost.cli.output import show_json, tell, tell_warnings

Text = str | None
Texts = list[str] | None


def register(app: typer.Typer) -> None:
    app.command()(appraise)


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def appraise(
    context: typer.Context,
    file: Annotated[
        Path | None,
        typer.Argument(help="A TOML scenario, whose keys are these options. Options override it."),
    ] = None,
    capital: Annotated[Text, _option("AMOUNT", "Paid in year 0.")] = None,
    capital_low: Annotated[Text, _option("AMOUNT", "The low end of a range of capital.")] = None,
    capital_high: Annotated[Text, _option("AMOUNT", "The high end of that range.")] = None,
    country: Annotated[Text, _option("COUNTRY", "Take capital and its 80% range from `estimate`.")] = None,
    turbine: Annotated[Text, _option("TYPE", "For that estimate.")] = None,
    scheme: Annotated[
        Text,
        _option("NAME", "Take capital and replacements from `breakdown`: run-of-river, dam-toe or canal."),
    ] = None,
    currency: Annotated[
        Text, _option("CODE", "The currency of all amounts. A modelled capital is converted.")
    ] = None,
    price_year: Annotated[Text, _option("YEAR", "Their price year.")] = None,
    discount_rate: Annotated[Text, _option("RATE", "Real rate, as 0.1 or 10%.")] = None,
    years: Annotated[Text, _option("N", "Years of operation.")] = None,
    inflation: Annotated[
        Text, _option("RATE", "Rise of O&M and replacement prices above general inflation.")
    ] = None,
    continuous: Annotated[bool, typer.Option("--continuous", help="Discount by e^(-rt).")] = False,
    annual_om: Annotated[Text, _option("AMOUNT", "Yearly operation and maintenance.")] = None,
    om_share: Annotated[Text, _option("SHARE", "Further yearly O&M, as a share of capital.")] = None,
    replacement: Annotated[Texts, _option("YEAR:COST", "A one-off cost. May be repeated.")] = None,
    replace_every: Annotated[Texts, _option("YEARS:COST", "A recurring cost. May be repeated.")] = None,
    residual_value: Annotated[Text, _option("AMOUNT", "Received in the last year.")] = None,
    residual_share: Annotated[
        Text, _option("SHARE", "Further residual value, as a share of capital.")
    ] = None,
    tariff: Annotated[Text, _option("PRICE", "For each kWh. Gives NPV, IRR and payback.")] = None,
    annual_energy: Annotated[
        Text, _option("KWH", "Yearly energy, such as 26GWh. Or give one of the next four.")
    ] = None,
    load_factor: Annotated[Text, _option("SHARE", "With --capacity.")] = None,
    hours_per_day: Annotated[Text, _option("HOURS", "At full output, with --capacity.")] = None,
    monthly_flows: Annotated[Text, _option("Q,Q,...", "12 river flows in m3/s, January first.")] = None,
    flow_duration: Annotated[Text, _option("PERCENT:Q,...", "River flow in m3/s by time exceeded.")] = None,
    capacity: Annotated[Text, _option("POWER", "Such as 726kW or 5MW.")] = None,
    days_per_year: Annotated[Text, _option("DAYS", "With --hours-per-day. Default: 365.")] = None,
    head: Annotated[Text, _option("LENGTH", "Net head, in m unless a unit is given.")] = None,
    design_flow: Annotated[Text, _option("FLOW", "The most that the turbine takes, in m3/s.")] = None,
    min_flow: Annotated[Text, _option("FLOW", "At or below this it stands. Default: 0.")] = None,
    efficiency: Annotated[
        Text, _option("SHARE", "Of turbine and generator. Default: 0.8 with flows, else 1.")
    ] = None,
    availability: Annotated[
        Text, _option("SHARE", "What outages and high tailwater leave. Default: 1.")
    ] = None,
    line_efficiency: Annotated[Text, _option("SHARE", "Default: 1.")] = None,
    battery_efficiency: Annotated[Text, _option("SHARE", "Default: 1.")] = None,
    emission_factor: Annotated[Text, _option("T_PER_MWH", "CO2 avoided, for carbon credits.")] = None,
    credit_price: Annotated[Text, _option("PRICE", "For each tonne.")] = None,
    issuance_cost: Annotated[Text, _option("PRICE", "For each tonne. Default: 0.")] = None,
    crediting_years: Annotated[Text, _option("N", "Default: the plant's life.")] = None,
    diesel_capital: Annotated[Text, _option("AMOUNT", "Compare with a diesel set of this price.")] = None,
    diesel_fuel_per_kwh: Annotated[Text, _option("PRICE", "Its fuel cost today.")] = None,
    diesel_fuel_escalation: Annotated[Text, _option("RATE", "The real yearly rise of that cost.")] = None,
    diesel_annual_om: Annotated[Text, _option("AMOUNT", "Its yearly maintenance.")] = None,
    diesel_life: Annotated[Text, _option("N", "Years after which it is bought again.")] = None,
    sensitivity: Annotated[
        bool, typer.Option("--sensitivity", help="Vary discount rate, capital, load factor and credit price.")
    ] = False,
    vary: Annotated[
        Texts, _option("NAME=V,V,...", "Vary one of those, or tariff, over your own values.")
    ] = None,
    patro_as_printed: Annotated[
        bool,
        typer.Option("--patro-as-printed", help="Also show the faulty arithmetic of Patro et al. (2022)."),
    ] = False,
    preset: Annotated[
        Text, _option("NAME", "A country's usual tariff, loan and taxes: nepal, or your own .toml file.")
    ] = None,
    finance: Annotated[
        Texts, _option("KEY=VALUE", "A key of the [finance] table, such as debt_share=70%. May be repeated.")
    ] = None,
    output: Annotated[
        Texts,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Write an .xlsx model or an .html page. May be repeated."
        ),
    ] = None,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Work out a plant's life-cycle cost, cost of energy and returns, and whether it can carry its debt."""
    from hydrocost.cli.appraisal_text import show_appraisal

    settings = {
        name: value
        for name, value in context.params.items()
        if name != "as_json" and value not in (None, False, (), [])
    }
    result = hydrocost.appraise(**settings)
    tell_warnings(result.warnings)
    if as_json:
        show_json(result.to_dict())
    else:
        show_appraisal(result)
    for path in output or ():
        tell(f"Wrote {path}")
