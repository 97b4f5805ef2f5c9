"""A plant's life-cycle cost, cost of energy and returns."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hydrocost.api.appraisal_capital import with_capital
from hydrocost.api.appraisal_figures import FIGURES, describe_basis, format_figure, list_main_figures
from hydrocost.display import Displayable, Overview
from hydrocost.economics.scenario_reading import read_scenario
from hydrocost.economics.summary import summarise
from hydrocost.reading.arguments import WorkspaceLike, to_path, to_workspace

if TYPE_CHECKING:
    import pandas as pd

# A number, or text as on the command line, such as "10%" or "2.5 crore".
Number = float | str | None
Pairs = Iterable[tuple[float, float] | str] | None


class AppraisalResult(Displayable, dict[str, Any]):
    """The figures of `hydrocost appraise --json`, as `result.npv` or `result["npv"]`."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"This appraisal has no figure {name!r}") from None

    def __dir__(self) -> list[str]:
        return [*self, *super().__dir__()]

    @property
    def cash_flows(self) -> "pd.DataFrame":
        """The cash flow under `finance`, indexed by year."""
        if "finance" not in self:
            raise AttributeError("A yearly cash flow needs finance= or preset=")
        import pandas as pd

        return pd.DataFrame(self["finance"]["cash_flows"]).set_index("year").astype(float)

    def to_dict(self) -> dict[str, Any]:
        """Gives what `hydrocost appraise --json` prints."""
        return dict(self)

    def overview(self) -> Overview:
        if "finance" in self:
            from hydrocost.api.appraisal_finance import overview_finance

            return overview_finance(self)
        money = " of ".join(str(self[key]) for key in ("currency", "price_year") if self[key])
        title = f"Appraisal in {money}" if self["currency"] else "Appraisal"
        lines = [(FIGURES[key][0], format_figure(self, key)) for key in list_main_figures(self)]
        if self["capital_source"]:
            lines.append(("Capital is from", self["capital_source"]))
        lines.append(("Basis", self["basis"]))
        return Overview(title, lines, self["warnings"])


def appraise(
    file: Path | str | None = None,
    *,
    capital: Number = None,
    capital_low: Number = None,
    capital_high: Number = None,
    country: str | None = None,
    turbine: str | None = None,
    scheme: str | None = None,
    currency: str | None = None,
    price_year: int | str | None = None,
    discount_rate: Number = None,
    years: Number = None,
    inflation: Number = None,
    continuous: bool | None = None,
    annual_om: Number = None,
    om_share: Number = None,
    replacement: Pairs = None,
    replace_every: Pairs = None,
    residual_value: Number = None,
    residual_share: Number = None,
    tariff: Number = None,
    annual_energy: Number = None,
    load_factor: Number = None,
    hours_per_day: Number = None,
    monthly_flows: Iterable[float] | str | None = None,
    flow_duration: Pairs = None,
    capacity: Number = None,
    days_per_year: Number = None,
    head: Number = None,
    design_flow: Number = None,
    min_flow: Number = None,
    efficiency: Number = None,
    availability: Number = None,
    line_efficiency: Number = None,
    battery_efficiency: Number = None,
    emission_factor: Number = None,
    credit_price: Number = None,
    issuance_cost: Number = None,
    crediting_years: Number = None,
    diesel_capital: Number = None,
    diesel_fuel_per_kwh: Number = None,
    diesel_fuel_escalation: Number = None,
    diesel_annual_om: Number = None,
    diesel_life: Number = None,
    sensitivity: bool | None = None,
    vary: Mapping[str, Iterable[float]] | Iterable[str] | None = None,
    patro_as_printed: bool | None = None,
    preset: Path | str | None = None,
    finance: Mapping[str, Any] | Iterable[str] | None = None,
    output: Path | str | Iterable[Path | str] | None = None,
    workspace: WorkspaceLike = None,
) -> AppraisalResult:
    """Work out a plant's life-cycle cost, cost of energy and returns, and whether it can carry its debt.

    All amounts are in one currency, and outside `finance` at today's prices. Rates and shares are 0.1 or
    "10%". Plain numbers are in kW, kWh, m and m3/s.

    Args:
        file: A TOML scenario, whose keys are these keywords. A keyword overrides its key.
        capital, capital_low, capital_high: Paid in year 0, and the ends of its range.
        country, turbine: Take capital and its 80% range from `estimate` instead.
        scheme: Or take it from the component model: run-of-river, dam-toe or canal.
        currency, price_year: The money of all amounts. A modelled capital is converted to it.
        discount_rate, years: The real rate, and the years of operation. Both are required.
        inflation: The rise of O&M and replacement prices above general inflation.
        continuous: Discount by e^(-rt).
        annual_om, om_share: Yearly operation and maintenance, as an amount and as a share of capital.
        replacement, replace_every: Lists of (year, cost), once and recurring.
        residual_value, residual_share: Received in the last year, as an amount and as a share of capital.
        tariff: The price of a kWh. Gives NPV, IRR and payback.
        annual_energy: A year's energy. Or give one of the next four.
        load_factor, hours_per_day: With `capacity`.
        monthly_flows, flow_duration: 12 river flows, or a list of (percent of time exceeded, flow).
        capacity, days_per_year: The plant's power, and its days of running under `hours_per_day`.
        head, design_flow, min_flow: Net head, and the most and the least that the turbine takes.
        efficiency, availability, line_efficiency, battery_efficiency: Shares that reduce the energy.
        emission_factor, credit_price, issuance_cost, crediting_years: Carbon credits, in t/MWh and a tonne.
        diesel_capital, diesel_fuel_per_kwh, diesel_fuel_escalation, diesel_annual_om, diesel_life: A diesel
            set to compare with.
        sensitivity: Vary discount rate, capital, load factor and credit price.
        vary: Your own values for those or the tariff, as {"tariff": [0.05, 0.07]}.
        patro_as_printed: Also give the faulty arithmetic of Patro et al. (2022).
        preset: A country's usual terms, such as "nepal", or a file of your own. What you give overrides it.
        finance: The keys of the [finance] table, as {"debt_share": "70%"}. With this or a preset, the result
            has `finance`, and `cash_flows` as a DataFrame.
        output: Files to write: an .xlsx workbook of live formulas, or an .html page.
        workspace: The workspace's folder. Default: HYDROCOST_WORKSPACE, else ./workspace.

    Example:
        >>> result = hydrocost.appraise(capital=2500, annual_om=200, replacement=[(5, 200)],
        ...                             annual_energy=20160, discount_rate="10%", years=10)
        >>> round(result.life_cycle_cost), round(result.lcoe, 4)
        (3853, 0.0311)
    """
    keywords = dict(locals())
    settings = {
        name: _to_plain_data(value)
        for name, value in keywords.items()
        if name not in ("file", "output", "workspace") and value is not None
    }
    if isinstance(settings.get("capacity"), Real):
        settings["capacity"] = f"{settings['capacity']} kW"
    paths = _to_output_paths(output)
    if paths:
        settings.setdefault("finance", {})
    scenario = read_scenario(None if file is None else to_path("file", file), settings)
    filled = with_capital(scenario, to_workspace(workspace))
    if scenario.finance:
        from hydrocost.api.appraisal_finance import appraise_finance

        summary = appraise_finance(filled, scenario.country, paths)
    else:
        summary = summarise(filled.scenario)
        summary["warnings"][:0] = filled.warnings
    basis = describe_basis(is_estimate=filled.estimate is not None)
    return AppraisalResult(summary, capital_source=filled.capital_source, basis=basis)


def _to_output_paths(output: object) -> list[Path]:
    if output is None:
        return []
    from hydrocost.reports.appraisal.saving import check_destination

    names = output if isinstance(output, Iterable) and not isinstance(output, str) else [output]
    return [check_destination(to_path("output", name)) for name in names]


def _to_plain_data(value: Any) -> Any:
    """Turns arrays, Series and numpy's numbers into the lists and numbers that a TOML file would give."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _to_plain_data(item) for key, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_to_plain_data(item) for item in value]
    return float(value) if isinstance(value, Decimal) else value
