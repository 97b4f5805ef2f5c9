"""What a user may state about a plant: as an option of `appraise`, a keyword, or a key of a scenario file."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Generic

from hydrocost.options import Number, Option

Pairs = Iterable[tuple[float, float] | str] | None


@dataclass(frozen=True, kw_only=True)
class ScenarioOptions(Generic[Number]):
    """As a user gives them, the numbers may be text such as "10%". In a `Scenario` they have been read.

    An option's form, such as RATE, also says how `scenario_reading` reads it.
    """

    capital: Annotated[Number | None, Option("AMOUNT", "Paid in year 0.")] = None
    capital_low: Annotated[Number | None, Option("AMOUNT", "The low end of a range of capital.")] = None
    capital_high: Annotated[Number | None, Option("AMOUNT", "The high end of that range.")] = None
    country: Annotated[
        str | None,
        Option("COUNTRY", "Take capital and its 80% range from `estimate`."),
    ] = None
    turbine: Annotated[str | None, Option("TYPE", "For that estimate.")] = None
    scheme: Annotated[
        str | None,
        Option("NAME", "Take capital and replacements from `breakdown`: run-of-river, dam-toe or canal."),
    ] = None
    currency: Annotated[
        str | None, Option("CODE", "The currency of all amounts. A modelled capital is converted.")
    ] = None
    price_year: Annotated[int | str | None, Option("YEAR", "Their price year.")] = None

    discount_rate: Annotated[Number | None, Option("RATE", "Real rate, as 0.1 or 10%.")] = None
    years: Annotated[Number | None, Option("N", "Years of operation.")] = None
    inflation: Annotated[
        Number | None, Option("RATE", "Rise of O&M and replacement prices above general inflation.")
    ] = None
    continuous: Annotated[bool | None, Option(None, "Discount by e^(-rt).")] = None
    annual_om: Annotated[Number | None, Option("AMOUNT", "Yearly operation and maintenance.")] = None
    om_share: Annotated[Number | None, Option("SHARE", "Further yearly O&M, as a share of capital.")] = None
    replacement: Annotated[Pairs, Option("YEAR:COST", "A one-off cost.", repeats=True)] = None
    replace_every: Annotated[Pairs, Option("YEARS:COST", "A recurring cost.", repeats=True)] = None
    residual_value: Annotated[Number | None, Option("AMOUNT", "Received in the last year.")] = None
    residual_share: Annotated[
        Number | None, Option("SHARE", "Further residual value, as a share of capital.")
    ] = None
    tariff: Annotated[Number | None, Option("PRICE", "For each kWh. Gives NPV, IRR and payback.")] = None

    annual_energy: Annotated[
        Number | None, Option("KWH", "Yearly energy, such as 26GWh. Or give one of the next four.")
    ] = None
    load_factor: Annotated[Number | None, Option("SHARE", "With --capacity.")] = None
    hours_per_day: Annotated[Number | None, Option("HOURS", "At full output, with --capacity.")] = None
    monthly_flows: Annotated[
        Iterable[float] | str | None, Option("Q,Q,...", "12 river flows in m3/s, January first.")
    ] = None
    flow_duration: Annotated[Pairs, Option("PERCENT:Q,...", "River flow in m3/s by time exceeded.")] = None
    capacity: Annotated[Number | None, Option("POWER", "Such as 726kW or 5MW.")] = None
    days_per_year: Annotated[Number | None, Option("DAYS", "With --hours-per-day. Default: 365.")] = None
    head: Annotated[Number | None, Option("LENGTH", "Net head, in m unless a unit is given.")] = None
    design_flow: Annotated[Number | None, Option("FLOW", "The most that the turbine takes, in m3/s.")] = None
    min_flow: Annotated[Number | None, Option("FLOW", "At or below this it stands. Default: 0.")] = None
    efficiency: Annotated[
        Number | None, Option("SHARE", "Of turbine and generator. Default: 0.8 with flows, else 1.")
    ] = None
    availability: Annotated[
        Number | None, Option("SHARE", "What outages and high tailwater leave. Default: 1.")
    ] = None
    line_efficiency: Annotated[Number | None, Option("SHARE", "What the line delivers. Default: 1.")] = None
    battery_efficiency: Annotated[Number | None, Option("SHARE", "What batteries return. Default: 1.")] = None

    emission_factor: Annotated[Number | None, Option("T_PER_MWH", "CO2 avoided, for carbon credits.")] = None
    credit_price: Annotated[Number | None, Option("PRICE", "For each tonne.")] = None
    issuance_cost: Annotated[Number | None, Option("PRICE", "For each tonne. Default: 0.")] = None
    crediting_years: Annotated[Number | None, Option("N", "Default: the plant's life.")] = None

    diesel_capital: Annotated[
        Number | None,
        Option("AMOUNT", "Compare with a diesel set of this price."),
    ] = None
    diesel_fuel_per_kwh: Annotated[Number | None, Option("PRICE", "Its fuel cost today.")] = None
    diesel_fuel_escalation: Annotated[
        Number | None,
        Option("RATE", "The real yearly rise of that cost."),
    ] = None
    diesel_annual_om: Annotated[Number | None, Option("AMOUNT", "Its yearly maintenance.")] = None
    diesel_life: Annotated[Number | None, Option("N", "Years after which it is bought again.")] = None

    sensitivity: Annotated[
        bool | None, Option(None, "Vary discount rate, capital, load factor and credit price.")
    ] = None
    vary: Annotated[
        Mapping[str, Iterable[float]] | Iterable[str] | None,
        Option("NAME=V,V,...", "Vary one of those, or tariff, over your own values.", repeats=True),
    ] = None
    patro_as_printed: Annotated[
        bool | None, Option(None, "Also show the faulty arithmetic of Patro et al. (2022).")
    ] = None
