"""One appraisal as a user states it, checked, and turned into the plant that the formulas take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from hydrocost.economics import energy
from hydrocost.economics.arrays import check_yearly_rate, checked, require, share
from hydrocost.economics.diesel import Diesel
from hydrocost.economics.options import ScenarioOptions
from hydrocost.economics.plant import CarbonCredits, Plant, Replacement
from hydrocost.errors import InputError
from hydrocost.options import to_flag

if TYPE_CHECKING:
    from hydrocost.economics.finance.terms import Terms

DEFAULT_EFFICIENCY = 0.8

_ENERGY_SOURCES = ("annual_energy", "load_factor", "hours_per_day", "monthly_flows", "flow_duration")
_CAPITAL_SOURCES = ("capital", "scheme", "country")
_FLOWS = "monthly_flows flow_duration"
# A setting -> what it means nothing without. Of the names within one string, any will do.
_NEEDS = {
    "load_factor": ["capacity"],
    "hours_per_day": ["capacity"],
    "days_per_year": ["hours_per_day"],
    "monthly_flows": ["head", "design_flow"],
    "flow_duration": ["head", "design_flow"],
    "min_flow": [_FLOWS],
    "capital_low": ["capital_high", "capital"],
    "capital_high": ["capital_low"],
    "emission_factor": ["credit_price"],
    "credit_price": ["emission_factor"],
    "issuance_cost": ["credit_price"],
    "crediting_years": ["credit_price"],
    "diesel_capital": ["diesel_fuel_per_kwh"],
    "diesel_fuel_per_kwh": ["diesel_capital"],
    "diesel_fuel_escalation": ["diesel_capital"],
    "diesel_annual_om": ["diesel_capital"],
    "diesel_life": ["diesel_capital"],
    "scheme": ["capacity", "head"],
    "country": ["capacity"],
    "turbine": ["country"],
}


def _either(names: Sequence[str]) -> str:
    return " or ".join(map(to_flag, names))


@dataclass(frozen=True, kw_only=True)
class Scenario(ScenarioOptions[float]):
    """The options of an appraisal, once read. Only those with a default or a narrower type are repeated."""

    inflation: float = 0.0
    annual_om: float = 0.0
    om_share: float = 0.0
    residual_value: float = 0.0
    residual_share: float = 0.0
    availability: float = 1.0
    line_efficiency: float = 1.0
    battery_efficiency: float = 1.0
    continuous: bool = False

    price_year: int | None = None
    # Holds those of `replace_every` too.
    replacement: Sequence[Replacement] = ()  # type: ignore[assignment]
    monthly_flows: Sequence[float] | None = None
    # Pairs of the percentage of time and the flow that is exceeded for that long.
    flow_duration: Sequence[tuple[float, float]] | None = None
    vary: Mapping[str, Sequence[float]] = field(default_factory=dict)

    finance: "Terms | None" = None

    def __post_init__(self) -> None:
        for name in ("discount_rate", "years"):
            self._required(name)
        for what, choices in (("energy", _ENERGY_SOURCES), ("capital", _CAPITAL_SOURCES)):
            if len(sources := self._given(choices)) != 1:
                clash = ", not several" if sources else ""
                raise InputError(f"Give the {what} by one of {_either(sources or choices)}{clash}")
        for name in self._given(list(_NEEDS)):
            for needed in map(str.split, _NEEDS[name]):
                # A design flow and a head give the capacity.
                if not self._given(needed) and not (needed == ["capacity"] and self.capacity_kw):
                    raise InputError(f"{_either([name])} needs {_either(needed)}")
        for name in self._given(["discount_rate", "inflation", "diesel_fuel_escalation"]):
            check_yearly_rate(name, getattr(self, name))

    @property
    def capacity_kw(self) -> float | None:
        if self.capacity is not None:
            return float(checked("capacity", self.capacity, above=0))
        if self._given(_FLOWS.split()) and self.head is not None and self.design_flow is not None:
            flow = checked("design_flow", self.design_flow, above=0)
            return float(energy.power_kw(flow, self.head, self._turbine.efficiency))
        return None

    @property
    def generation_kwh(self) -> float:
        """A year's energy before losses."""
        if self.monthly_flows is not None:
            return float(self._turbine.from_monthly_flows(self.monthly_flows))
        if self.flow_duration is not None:
            time, flows = ([point[place] for point in self.flow_duration] for place in (0, 1))
            return float(self._turbine.from_flow_duration(time, flows))
        if self.load_factor is not None:
            return float(energy.from_load_factor(self._required("capacity"), self.load_factor))
        if self.hours_per_day is not None:
            days = 365 if self.days_per_year is None else self.days_per_year
            return float(energy.from_running_hours(self._required("capacity"), self.hours_per_day, days))
        return float(checked("annual_energy", self._required("annual_energy"), above=0))

    def share_of_energy_in(self, months: Sequence[int]) -> float:
        """The share of a year's energy that the monthly flows give in those months, of which January is 1."""
        flows = [flow * (month in months) for month, flow in enumerate(self.monthly_flows or (), 1)]
        return float(self._turbine.from_monthly_flows(flows)) / self.generation_kwh

    @property
    def implied_load_factor(self) -> float | None:
        capacity = self.capacity_kw
        return None if capacity is None else self.generation_kwh / (capacity * energy.HOURS_PER_YEAR)

    @property
    def delivered_kwh(self) -> float:
        generation = self.generation_kwh
        if generation == 0:
            raise InputError("The flow never exceeds the minimum flow, so the plant gives no energy")
        if (self.implied_load_factor or 0) > 1 + 1e-9:
            raise InputError(f"{self.capacity_kw:,g} kW cannot give {generation:,.0f} kWh in a year")
        if self.efficiency is not None and not self._given(_FLOWS.split()):
            generation *= float(share("efficiency", self.efficiency, may_be_zero=False))
        generation *= float(share("availability", self.availability, may_be_zero=False))
        return float(energy.delivered(generation, self.line_efficiency, self.battery_efficiency))

    def plant(self) -> Plant:
        capital = self._required("capital")
        if self.capital_low is not None and self.capital_high is not None:
            require(
                0 <= self.capital_low <= capital,
                "capital_low",
                self.capital_low,
                f"from 0 to the capital of {capital:,.10g}",
            )
            require(
                self.capital_high >= capital,
                "capital_high",
                self.capital_high,
                f"at least the capital of {capital:,.10g}",
            )
        credits = None
        if self.emission_factor is not None and self.credit_price is not None:
            credits = CarbonCredits(
                self.emission_factor, self.credit_price, self.issuance_cost or 0.0, self.crediting_years
            )
        return Plant(
            capital,
            self.delivered_kwh,
            self._required("discount_rate"),
            self._required("years"),
            annual_om=self.annual_om,
            om_share=self.om_share,
            residual_value=self.residual_value,
            residual_share=self.residual_share,
            replacements=self.replacement,
            inflation=self.inflation,
            credits=credits,
            tariff=self.tariff,
            continuous=self.continuous,
        )

    def diesel(self) -> Diesel | None:
        if self.diesel_capital is None or self.diesel_fuel_per_kwh is None:
            return None
        escalation, om = self.diesel_fuel_escalation or 0.0, self.diesel_annual_om or 0.0
        return Diesel(self.diesel_capital, self.diesel_fuel_per_kwh, escalation, om, self.diesel_life)

    @property
    def _turbine(self) -> energy.Turbine:
        efficiency = DEFAULT_EFFICIENCY if self.efficiency is None else self.efficiency
        return energy.Turbine(
            self._required("head"), self._required("design_flow"), efficiency, self.min_flow or 0.0
        )

    def _given(self, names: Sequence[str]) -> list[str]:
        return [name for name in names if getattr(self, name) is not None]

    def _required(self, name: str) -> float:
        if getattr(self, name) is None:
            raise InputError(f"{_either([name])} is missing (in a scenario file, {name})")
        return float(getattr(self, name))
