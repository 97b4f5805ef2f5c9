"""A plant's life-cycle cost, cost of energy and returns."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hydrocost.api.appraisal_capital import with_capital
from hydrocost.api.appraisal_figures import FIGURES, describe_basis, format_figure, list_main_figures
from hydrocost.api.options import AppraiseOptions
from hydrocost.display import Displayable, Overview
from hydrocost.economics.scenario_reading import read_scenario
from hydrocost.economics.summary import summarise
from hydrocost.options import takes_options
from hydrocost.reading.arguments import to_path, to_workspace

if TYPE_CHECKING:
    import pandas as pd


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


@takes_options(AppraiseOptions)
def appraise(options: AppraiseOptions) -> AppraisalResult:
    """Work out a plant's life-cycle cost, cost of energy and returns, and whether it can carry its debt.

    All amounts are in one currency, and outside `finance` at today's prices. Rates and shares are 0.1 or
    "10%". Plain numbers are in kW, kWh, m and m3/s.

    `discount_rate` and `years` are required, unless a preset or the file gives them. `replacement`,
    `replace_every` and `flow_duration` take lists of pairs. `vary` and `finance` take dictionaries, such as
    {"tariff": [0.05, 0.07]} and {"debt_share": "70%"}. With `finance` or a preset, the result has `finance`,
    and `cash_flows` as a DataFrame.

    Example:
        >>> result = hydrocost.appraise(capital=2500, annual_om=200, replacement=[(5, 200)],
        ...                             annual_energy=20160, discount_rate="10%", years=10)
        >>> round(result.life_cycle_cost), round(result.lcoe, 4)
        (3853, 0.0311)
    """
    settings = {
        name: _to_plain_data(value)
        for name, value in vars(options).items()
        if name not in ("file", "output", "workspace") and value is not None
    }
    if isinstance(settings.get("capacity"), Real):
        settings["capacity"] = f"{settings['capacity']} kW"
    paths = _to_output_paths(options.output)
    if paths:
        settings.setdefault("finance", {})
    scenario = read_scenario(None if options.file is None else to_path("file", options.file), settings)
    filled = with_capital(scenario, to_workspace(options.workspace))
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
