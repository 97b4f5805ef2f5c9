from statistics import NormalDist

import numpy as np
import pytest
from scipy.optimize import brentq

from hydrocost.economics.finance.risk import find_delayed_irr

LOAN = {"debt_share": 0.7, "interest_rate": 0.1, "loan_years": 12}
CERTAIN = dict.fromkeys(["capital_spread", "energy_spread", "yearly_energy_spread", "mean_delay_years"], 0)
PAYMENT = 700 / 6.813692


@pytest.fixture
def simulate(appraise):
    return lambda plant=None, **terms: appraise(plant, **LOAN | CERTAIN | {"draws": 10_000} | terms).finance


def test_with_no_spread_every_draw_is_the_base_case(simulate):
    found = simulate(construction_years=3, tax_rate=0.2, draws=100)
    for key in ("equity_irr", "min_dscr"):
        assert list(found["risk"][key].values()) == pytest.approx([found[key]] * 3, abs=1e-7)


def test_a_spread_of_energy_gives_the_normal_distributions_cover(simulate):
    risk = simulate(energy_spread=0.15, covenant_dscr=1.5)["risk"]
    cover = NormalDist(180 / PAYMENT, 0.15 * 200 / PAYMENT)
    expected = {"p10": cover.inv_cdf(0.9), "p50": cover.mean, "p90": cover.inv_cdf(0.1)}
    assert risk["min_dscr"] == pytest.approx(expected, abs=0.015)
    assert risk["chance_below_covenant"] == pytest.approx(cover.cdf(1.5), abs=0.012)
    assert risk["direction"].startswith("P90 is the downside")


def test_any_dry_year_can_break_the_covenant(simulate):
    risk = simulate(yearly_energy_spread=0.07, covenant_dscr=1.5)["risk"]
    one_year = NormalDist(180 / PAYMENT, 0.07 * 200 / PAYMENT).cdf(1.5)
    assert risk["chance_below_covenant"] == pytest.approx(1 - (1 - one_year) ** 12, abs=0.015)


def test_a_stated_range_of_capital_holds_80_percent(simulate):
    risk = simulate({"capital_low": 900, "capital_high": 1500}, capital_spread=None)["risk"]
    for level, capital in {"p10": 900, "p50": 1000, "p90": 1500}.items():
        alone = simulate({"capital": capital}, draws=0)
        assert risk["min_dscr"][level] == pytest.approx(alone["min_dscr"], rel=0.015)
        assert risk["equity_irr"][level] == pytest.approx(alone["equity_irr"], rel=0.03)


@pytest.mark.parametrize("is_final", [False, True])
def test_delay_postpones_the_revenue_and_adds_interest_unless_the_capital_holds_it(simulate, is_final):
    risk = simulate(mean_delay_years=1, capital_includes_interest=is_final)["risk"]
    median = np.log(2)
    growth = 1 if is_final else np.exp(0.07 * median)
    flows = 180 - PAYMENT * growth * (np.arange(1, 21) <= 12)
    rate = brentq(lambda rate: flows @ (1 + rate) ** -(np.arange(1, 21) + median) - 300 * growth, 0, 1)
    assert risk["equity_irr"]["p50"] == pytest.approx(rate, abs=0.003)
    assert risk["min_dscr"]["p50"] == pytest.approx(180 / PAYMENT / growth, rel=0.003)


def test_a_delay_does_not_move_the_spending_of_a_final_cost(appraise):
    result = appraise(
        **LOAN, construction_years=4, capital_includes_interest=True, mean_delay_years=1 / np.log(10)
    )
    (delay,) = (row for row in result.finance["tornado"] if row["input"] == "Delay")
    flows = result.cash_flows["equity_cash_flow"]
    year = np.where(flows.index >= 1, flows.index + 1, flows.index)
    assert flows @ (1 + delay["high"]["equity_irr"]) ** -year == pytest.approx(0, abs=1e-3)


def test_the_seed_alone_decides_the_draws(appraise):
    first, again, other = (appraise(**LOAN, draws=500, seed=seed).finance["risk"] for seed in (1, 1, 2))
    assert first == again
    assert first["equity_irr"] != other["equity_irr"]


def test_every_draw_gets_a_rank():
    flows = np.array([[-100, 0, 121], [-100, 230, -132], [-100, -5, -5], [0, 5, 5], [-100, 121, 0.0]])
    rates = find_delayed_irr(flows, np.arange(3.0), [0, 0, 0, 0, 1])
    assert rates == pytest.approx([0.1, 0.2, -1, np.inf, 0.1], abs=1e-7)


def test_each_bar_of_the_tornado_is_that_appraisal(appraise):
    rows = appraise(**LOAN).finance["tornado"]
    widths = [abs(row["high"]["equity_irr"] - row["low"]["equity_irr"]) for row in rows]
    assert widths == sorted(widths, reverse=True)
    highs = {row["input"]: row["high"]["equity_irr"] for row in rows}
    changed = {
        "Capital": appraise({"capital": 1000 * np.exp(0.15 * 1.2815516)}, **LOAN),
        "Energy": appraise({"annual_energy": 2256.3103}, **LOAN),
        "Tariff": appraise({"tariff": 0.11}, **LOAN),
        "O&M": appraise({"annual_om": 24}, **LOAN),
        "Inflation": appraise(**LOAN, general_inflation=0.02),
        "Interest rate": appraise(**LOAN | {"interest_rate": 0.12}),
    }
    for name, result in changed.items():
        assert highs[name] == pytest.approx(result.finance["equity_irr"], abs=1e-6), name
