"""How far the returns and the cover can move: by Monte Carlo draws, and one input at a time."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hydrocost.economics.arrays import Floats, floats
from hydrocost.economics.finance.capital import Z_90
from hydrocost.economics.finance.cash_flow import compute_cash_flow, find_min_dscr
from hydrocost.economics.finance.project import Case, Project

DIRECTION = "P90 is the downside: 90% of draws do at least that well. P10 is the upside."
# Rates from -95% to about 40,000%, as ln(1 + rate), and the halvings that take a step to 1e-8.
_LOG_RATES = np.linspace(-3, 6, 73)
_HALVINGS = 24
_BATCH = 2_500


def find_delayed_irr(flows: Floats, year: Floats, delay_years: ArrayLike) -> Floats:
    """Gives each row's IRR when the years of operation come `delay_years` late.

    Every draw must be ranked, so of several rates this takes the highest. It is -1 where the money never
    comes back, and infinite where none was put in.
    """
    delay, start = np.broadcast_to(floats(delay_years), len(flows)), int(np.argmax(year >= 1))
    # Valued at year 0. A life of 200 years at -95% stays within a float.
    weights = np.exp(-np.outer(year, _LOG_RATES))
    values = flows[:, :start] @ weights[:start]
    values += flows[:, start:] @ weights[start:] * np.exp(-np.outer(delay, _LOG_RATES))
    gains = values > 0
    step = _LOG_RATES[1] - _LOG_RATES[0]
    low = _LOG_RATES[len(_LOG_RATES) - 1 - np.argmax(gains[:, ::-1], axis=1)]
    by_year = np.ascontiguousarray(flows.T)
    for _ in range(_HALVINGS):
        step /= 2
        factor = np.exp(-(low + step))
        built = np.polyval(by_year[:start], 1 / factor)
        earned = np.polyval(by_year[start:][::-1], factor) * factor ** (1 + delay)
        low = low + step * (built + earned > 0)
    return np.where(gains[:, -1], np.inf, np.where(gains.any(axis=1), np.expm1(low + step / 2), -1.0))


def _evaluate(project: Project, case: Case) -> tuple[Floats, Floats]:
    """Gives the equity IRR and minimum DSCR of each case."""
    lines = compute_cash_flow(project, case)
    return find_delayed_irr(lines["equity_cash_flow"], project.year, case.delay_years), find_min_dscr(lines)


def _draw_cases(project: Project, random: np.random.Generator, count: int) -> Case:
    terms = project.terms
    return replace(
        project.base_case,
        capital=project.capital.at_score(random.standard_normal(count)),
        energy_factor=np.maximum(random.normal(1, terms.energy_spread, count), 0),
        delay_years=random.exponential(terms.mean_delay_years, count),
        yearly_energy_factor=np.maximum(
            random.normal(1, terms.yearly_energy_spread, (count, len(project.year))), 0
        ),
    )


def to_figure(value: ArrayLike) -> float | None:
    number = float(floats(value))
    return number if math.isfinite(number) else None


def _find_exceedance(values: Floats) -> dict[str, float | None]:
    found = np.quantile(values, [0.9, 0.5, 0.1], method="nearest")
    return dict(zip(("p10", "p50", "p90"), map(to_figure, found), strict=True))


def simulate(project: Project) -> dict[str, Any]:
    """Draws capital, energy and delay, each apart from the others."""
    terms = project.terms
    random = np.random.default_rng(terms.seed)
    # In batches, whose arrays stay in the processor's cache.
    counts = [min(_BATCH, terms.draws - done) for done in range(0, terms.draws, _BATCH)]
    batches = [_evaluate(project, _draw_cases(project, random, count)) for count in counts]
    irr, dscr = (np.concatenate(values) for values in zip(*batches, strict=True))
    has_debt = not np.isnan(dscr).all()
    # A draw whose grant leaves nothing to borrow breaks no covenant.
    dscr = np.where(np.isnan(dscr), np.inf, dscr)
    return {
        "draws": terms.draws,
        "seed": terms.seed,
        "direction": DIRECTION,
        "equity_irr": _find_exceedance(irr),
        "min_dscr": _find_exceedance(dscr),
        "covenant_dscr": terms.covenant_dscr,
        "chance_below_covenant": float((dscr < terms.covenant_dscr).mean()) if has_debt else None,
        "chance_below_one": float((dscr < 1).mean()) if has_debt else None,
    }


def _list_swings(project: Project) -> list[tuple[str, str, list[tuple[str, float]]]]:
    """Each input's name in Case, its label, and its lower and higher value with their labels."""
    terms, tariff = project.terms, project.scenario.tariff or 0.0

    def scale(base: float, *factors: float) -> list[tuple[str, float]]:
        return [(f"{factor - 1:+.0%}", base * factor) for factor in factors]

    def shift(rate: float, least: float) -> list[tuple[str, float]]:
        return [(f"{100 * end:.3g}%", end) for end in (max(rate - 0.02, least), rate + 0.02)]

    capital = project.capital
    capital_ends = capital.at_score([-Z_90, Z_90]) / capital.amount if capital.amount else (1.0, 1.0)
    energy, delay = min(Z_90 * terms.energy_spread, 1), terms.mean_delay_years * math.log(10)
    swings = [
        ("capital", "Capital", scale(capital.amount, *capital_ends)),
        ("energy_factor", "Energy", scale(1, 1 - energy, 1 + energy)),
        ("delay_years", "Delay", [("none", 0.0), (f"{delay:.1f} years", delay)]),
        ("tariff", "Tariff", scale(tariff, 0.9, 1.1)),
        ("om_factor", "O&M", scale(1, 0.8, 1.2)),
        ("general_inflation", "Inflation", shift(terms.general_inflation, -0.5)),
    ]
    if terms.debt_share:
        swings.append(("interest_rate", "Interest rate", shift(terms.interest_rate or 0.0, 0)))
    return [swing for swing in swings if swing[2][0][1] != swing[2][1][1]]


def swing_inputs(project: Project) -> list[dict[str, Any]]:
    """Gives the rows of a tornado chart, with the widest swing of the equity IRR first."""
    swings, base = _list_swings(project), project.base_case
    columns = {name: np.full(2 * len(swings), getattr(base, name), dtype=float) for name, _, _ in swings}
    for place, (name, _, ends) in enumerate(swings):
        columns[name][2 * place : 2 * place + 2] = [value for _, value in ends]
    irr, dscr = (values.reshape(-1, 2) for values in _evaluate(project, replace(base, **columns)))
    rows = [
        {"input": label}
        | {
            side: {"change": change, "equity_irr": to_figure(rate), "min_dscr": to_figure(cover)}
            for side, (change, _), rate, cover in zip(("low", "high"), ends, rates, covers, strict=True)
        }
        for (_, label, ends), rates, covers in zip(swings, irr, dscr, strict=True)
    ]
    widths = np.ptp(np.nan_to_num(irr, posinf=0), axis=1)
    return [rows[place] for place in np.argsort(-widths, kind="stable")]
