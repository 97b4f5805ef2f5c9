"""The keys of a scenario's [finance] table, each declared once with its default, kind and label."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from hydrocost.economics.arrays import check_yearly_rate, checked, require, share
from hydrocost.economics.finance.preset import Origin, Preset
from hydrocost.economics.plant import LARGEST_AMOUNT, LONGEST_LIFE_YEARS
from hydrocost.errors import InputError
from hydrocost.settings import suggestion

LONGEST_CONSTRUCTION_YEARS = 20
MOST_DRAWS = 100_000
CHOICES = {"escalation": ("simple", "compound"), "repayment": ("level", "equal_principal")}

# An operating year, and the value that holds from then on.
Step = tuple[int, float]


def _term(default: Any, kind: str, label: str) -> Any:
    return field(default=default, metadata={"kind": kind, "label": label})


@dataclass(frozen=True)
class Terms:
    """Amounts are in money of the day, and rates are nominal."""

    general_inflation: float = _term(0.0, "rate", "General inflation")
    nominal_discount_rate: float | None = _term(None, "rate", "Discount rate, nominal")

    construction_years: int = _term(0, "count", "Years of construction")
    spending_profile: tuple[float, ...] | None = _term(None, "shares", "Share spent in each of those years")
    capital_includes_interest: bool | None = _term(
        None, "switch", "Capital holds interest during construction"
    )
    grant: float = _term(0.0, "amount", "Grant")
    grant_share: float = _term(0.0, "share", "Grant, share of capital")

    wet_tariff: float | None = _term(None, "amount", "Wet season tariff, per kWh")
    dry_tariff: float | None = _term(None, "amount", "Dry season tariff, per kWh")
    dry_months: tuple[int, ...] | None = _term(None, "months", "Dry months")
    dry_energy_share: float | None = _term(None, "share", "Dry season's share of energy")
    dry_energy: float | None = _term(None, "energy", "Dry season's energy, kWh")
    tariff_escalation: float = _term(0.0, "rate", "Yearly rise of the tariff")
    escalation_count: int | None = _term(None, "count", "Number of rises")
    escalation: str = _term("compound", "choice", "Kind of rise")

    insurance_share: float = _term(0.0, "share", "Insurance, share of capital")
    capacity_royalty: tuple[Step, ...] = _term((), "amount_steps", "Royalty per kW")
    revenue_royalty: tuple[Step, ...] = _term((), "share_steps", "Royalty, share of energy sales")

    debt_share: float = _term(0.0, "share", "Debt, share of cost after grant")
    interest_rate: float | None = _term(None, "share", "Interest rate")
    loan_years: int | None = _term(None, "count", "Years of loan, with grace")
    grace_years: int = _term(0, "count", "Years of grace, interest only")
    repayment: str = _term("level", "choice", "Repayment")

    tax_rate: float = _term(0.0, "share", "Tax rate")
    tax_holiday_years: int = _term(0, "count", "Years of tax holiday")
    tax_rebate_years: int = _term(0, "count", "Years of rebate after it")
    tax_rebate: float = _term(0.5, "share", "Rebate in those years")
    depreciation_years: int | None = _term(None, "count", "Years of straight-line depreciation")
    depreciation_rate: float | None = _term(None, "share", "Depreciation, reducing balance")
    loss_carry_years: int | None = _term(None, "count", "Years that a loss is carried")

    covenant_dscr: float = _term(1.2, "ratio", "Covenant DSCR")
    target_dscr: float | None = _term(None, "ratio", "DSCR that sizes the largest debt")
    target_equity_irr: float | None = _term(None, "rate", "Wanted equity IRR")

    capital_spread: float | None = _term(None, "share", "Capital, standard deviation of its logarithm")
    energy_spread: float = _term(0.1, "share", "Long-term energy, standard deviation")
    yearly_energy_spread: float = _term(0.05, "share", "One year's energy, standard deviation")
    mean_delay_years: float = _term(0.5, "amount", "Mean delay, years")
    draws: int = _term(10_000, "integer", "Draws")
    seed: int = _term(0, "integer", "Seed")

    # Of each value that is not a default, whether its key is in this table or above it.
    origins: Mapping[str, Origin] = field(default_factory=dict)
    preset: Preset | None = None

    def __post_init__(self) -> None:
        for key, kind in KINDS.items():
            if (value := getattr(self, key)) is not None:
                _check_value(key, kind, value)
        checked("construction_years", self.construction_years, at_most=LONGEST_CONSTRUCTION_YEARS)
        checked("mean_delay_years", self.mean_delay_years, at_most=10)
        wanted = f"0, or from 100 to {MOST_DRAWS:,}"
        require(self.draws == 0 or 100 <= self.draws <= MOST_DRAWS, "draws", self.draws, wanted)
        for key in ("loan_years", "depreciation_years"):
            if getattr(self, key) is not None:
                checked(key, getattr(self, key), at_least=1)
        for key, other in (("depreciation_years", "depreciation_rate"), ("dry_energy", "dry_energy_share")):
            if getattr(self, key) is not None and getattr(self, other) is not None:
                raise InputError(f"Give {key} or {other}, not both")
        self._check_needs()
        if self.loan_years is not None:
            wanted = f"less than loan_years ({self.loan_years})"
            require(self.grace_years < self.loan_years, "grace_years", self.grace_years, wanted)
        if self.spending_profile is not None and len(self.spending_profile) != self.construction_years:
            raise InputError(
                f"spending_profile has {len(self.spending_profile)} shares, "
                f"but construction_years is {self.construction_years}"
            )

    def _check_needs(self) -> None:
        needs = {
            "debt_share": ["interest_rate", "loan_years"],
            "grace_years": ["loan_years"],
            "target_dscr": ["interest_rate", "loan_years"],
            "wet_tariff": ["dry_tariff"],
            "dry_tariff": ["wet_tariff"],
            "dry_months": ["dry_tariff"],
            "dry_energy": ["dry_tariff"],
            "dry_energy_share": ["dry_tariff"],
        }
        for key, others in needs.items():
            stated = getattr(self, key) != getattr(Terms, key)
            if stated and (missing := [other for other in others if getattr(self, other) is None]):
                raise InputError(f"{key} needs {' and '.join(missing)}")


KINDS: dict[str, str] = {term.name: term.metadata["kind"] for term in fields(Terms) if term.metadata}
LABELS: dict[str, str] = {term.name: term.metadata["label"] for term in fields(Terms) if term.metadata}


def _check_value(key: str, kind: str, value: Any) -> None:
    match kind:
        case "rate":
            check_yearly_rate(key, value)
        case "share":
            share(key, value)
        case "amount" | "energy":
            checked(key, value, at_least=0, at_most=LARGEST_AMOUNT)
        case "ratio":
            checked(key, value, above=0, at_most=100)
        case "count":
            checked(key, value, at_least=0, at_most=LONGEST_LIFE_YEARS)
        case "integer":
            checked(key, value, at_least=0)
        case "choice" if value not in CHOICES[key]:
            raise InputError(f"{key} cannot be {value[:60]!r}; {suggestion(value, CHOICES[key])}")
        case "months":
            checked(key, value, at_least=1, at_most=12)
        case "shares":
            if not math.isclose(total := float(share(key, value).sum()), 1, abs_tol=1e-6):
                raise InputError(f"{key} must sum to 1 (100%), not {total:.6g}")
        case "amount_steps" | "share_steps":
            years = [year for year, _ in value]
            checked(f"each year of {key}", years, at_least=1)
            if len(set(years)) < len(years):
                raise InputError(f"{key} gives one year twice")
            _check_value(key, kind.removesuffix("_steps"), [amount for _, amount in value])
