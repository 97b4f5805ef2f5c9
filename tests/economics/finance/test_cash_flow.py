import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

import hydrocost

LOAN = {"debt_share": 0.7, "interest_rate": 0.1, "loan_years": 12}
RISES = {"general_inflation": 0.05, "tariff_escalation": 0.03, "escalation_count": 8, "escalation": "simple"}
TAX = {"tax_rate": 0.2, "depreciation_years": 20}
SEASONS = {"wet_tariff": 0.08, "dry_tariff": 0.14}


def find_irr(flows):
    return brentq(lambda rate: sum(flow / (1 + rate) ** year for year, flow in enumerate(flows)), -0.5, 2)


def test_a_plant_agrees_with_its_books_kept_year_by_year(appraise):
    owed, payment = 700, 700 * 0.1 / (1 - 1.1**-12)
    project, equity, cash = [-1000], [-300], []
    for age in range(20):
        margin = 200 * (1 + 0.03 * min(age, 8)) - 20 * 1.05**age
        interest, paid = (0.1 * owed, payment) if age < 12 else (0, 0)
        owed += interest - paid
        cash.append(margin - 0.2 * (margin - interest - 50))
        project.append(margin)
        equity.append(cash[-1] - paid)
    covers = np.array(cash[:12]) / payment
    result = appraise(**LOAN, **RISES, **TAX)
    assert result.cash_flows["equity_cash_flow"].tolist() == pytest.approx(equity)
    assert result.cash_flows["dscr"].dropna().tolist() == pytest.approx(covers)
    expected = {
        "project_irr": find_irr(project),
        "equity_irr": find_irr(equity),
        "discount_rate": 0.155,
        "equity_npv": sum(flow / 1.155**year for year, flow in enumerate(equity)),
        "min_dscr": 168 / payment,
        "mean_dscr": covers.mean(),
        "llcr": sum(flow / 1.1**year for year, flow in enumerate(cash[:12], 1)) / 700,
        "project_payback_years": 5 - sum(project[:6]) / project[6],
        "interest_during_construction": 0,
    }
    assert {key: result.finance[key] for key in expected} == pytest.approx(expected)


def test_interest_during_construction_is_on_the_mean_balance_of_each_year(appraise):
    result = appraise(**LOAN, spending_profile=["20%", "50%", "30%"])
    flows = result.cash_flows.loc[:0]
    assert flows.index.tolist() == [-2, -1, 0]
    assert flows["construction_cost"].tolist() == pytest.approx([200, 500, 300])
    mean_balance = flows["debt_balance"] - flows["debt_drawn"] / 2
    assert flows["interest_during_construction"].tolist() == pytest.approx(0.1 * mean_balance.to_numpy())
    assert result.finance["debt"] == pytest.approx(0.7 * result.finance["total_cost"])
    assert result.finance["project_payback_years"] == pytest.approx(1000 / 180)


def test_a_capital_that_holds_the_interest_gives_the_same_project(appraise):
    terms = LOAN | TAX | {"construction_years": 3, "grant": 100}
    before = appraise(**terms).finance
    after = appraise({"capital": before["total_cost"]}, **terms, capital_includes_interest=True).finance
    keys = ["construction_cost", "interest_during_construction", "total_cost", "equity_irr", "project_irr"]
    assert before["interest_during_construction"] > 90
    assert [after[key] for key in keys] == pytest.approx([before[key] for key in keys])


def test_grace_and_equal_principal(appraise):
    flows = appraise(**LOAN | {"loan_years": 9}, grace_years=2, repayment="equal principal").cash_flows
    assert flows.loc[1:10, "debt_service"].tolist() == pytest.approx(
        [70, 70, 170, 160, 150, 140, 130, 120, 110, 0]
    )


@pytest.mark.parametrize(("escalation", "last"), [("simple", 0.124), ("compound", 0.1 * 1.03**8)])
def test_the_tariff_rises_eight_times_and_then_stays(appraise, escalation, last):
    tariff = appraise(**RISES | {"escalation": escalation}).cash_flows["tariff"]
    assert tariff.loc[[1, 2, 9, 20]].tolist() == pytest.approx([0.1, 0.103, last, last])


def test_monthly_flows_give_each_seasons_energy(appraise):
    river = {"head": 50, "design_flow": 2, "monthly_flows": [1] * 5 + [9] * 6 + [1], "efficiency": 0.8}
    plant = river | {"annual_energy": None, "tariff": None, "availability": 0.9}
    year = appraise(plant, **SEASONS, dry_months=[12, 1, 2, 3, 4, 5]).cash_flows.loc[1]
    dry, wet = (0.9 * 392.4 * flow * 24 * days for flow, days in ((1, 182), (2, 183)))
    assert year[["dry_energy_kwh", "wet_energy_kwh", "revenue"]].tolist() == pytest.approx(
        [dry, wet, 0.14 * dry + 0.08 * wet]
    )


def test_running_costs_and_royalties_that_step(appraise):
    plant = {"capacity": 0.5, "replace_every": [(10, 60)], "residual_value": 100}
    royalties = {"capacity_royalty": "1:4,16:40", "revenue_royalty": {1: "2%", 16: "10%"}}
    flows = appraise(plant, **LOAN, **royalties, insurance_share="0.5%", general_inflation=0.05).cash_flows
    assert flows.loc[[0, 1, 15, 16], "royalties"].tolist() == pytest.approx([0, 6, 6, 40])
    assert flows.loc[3, "insurance"] == pytest.approx(5 * 1.05**2)
    assert flows.loc[[10, 20], "replacements"].tolist() == pytest.approx([60 * 1.05**9, 0])
    assert flows.loc[20, "residual_value"] == pytest.approx(100 * 1.05**19)
    assert flows.loc[10, "cfads"] == pytest.approx(200 - 25 * 1.05**9 - 6)


@pytest.mark.parametrize(
    ("terms", "taxes"),
    [
        # A margin of 180 less 500 of depreciation loses 320 in each of two years.
        ({}, [0, 0, 0, 0, 0, 16, 36]),
        ({"loss_carry_years": 2}, [0, 0, 0, 0, 36, 36, 36]),
        ({"loss_carry_years": 3}, [0, 0, 0, 0, 0, 36, 36]),
        ({"loss_carry_years": 0}, [0, 0, 36, 36, 36, 36, 36]),
        ({"loss_carry_years": 0, "tax_holiday_years": 3, "tax_rebate_years": 2}, [0, 0, 0, 18, 18, 36, 36]),
    ],
)
def test_losses_are_carried_until_they_expire(appraise, terms, taxes):
    flows = appraise(tax_rate=0.2, depreciation_years=2, **terms).cash_flows
    assert flows.loc[1:7, "tax"].tolist() == pytest.approx(taxes)


def test_a_grant_lowers_debt_equity_and_depreciation_but_not_the_project_irr(appraise):
    result = appraise(**LOAN, grant=100, grant_share="30%", depreciation_rate="10%")
    assert [result.finance[key] for key in ("grant", "debt", "equity")] == pytest.approx([400, 420, 180])
    assert result.cash_flows.loc[[1, 2, 20], "depreciation"].tolist() == pytest.approx(
        [60, 54, 600 * 0.9**19]
    )
    assert result.finance["project_irr"] == pytest.approx(result.irr)


def test_the_largest_debt_just_meets_its_dscr(appraise):
    assert appraise(**LOAN, target_dscr=1.5).finance["max_debt"] == pytest.approx(180 / 1.5 * 6.813692)
    terms = LOAN | RISES | TAX | {"construction_years": 3}
    found = appraise(**terms, target_dscr=1.4).finance
    again = appraise(**terms | {"debt_share": found["max_debt_share"]}).finance
    assert (again["min_dscr"], again["debt"]) == pytest.approx((1.4, found["max_debt"]))
    assert appraise({"tariff": 0.5}, **LOAN).finance["max_debt_share"] == 1
    assert appraise({"tariff": 0.005}, **LOAN).finance["max_debt"] == 0


def test_the_required_tariffs_give_the_wanted_irr(appraise):
    terms = LOAN | RISES | TAX | {"construction_years": 2, "dry_energy": "0.6 MWh"}
    found = appraise({"tariff": None}, **terms, **SEASONS, target_equity_irr="17%").finance
    tariffs = {key: found[f"required_{key}"] for key in SEASONS}
    assert appraise({"tariff": None}, **terms, **tariffs).finance["equity_irr"] == pytest.approx(0.17)
    assert found["required_tariff"] == pytest.approx(
        0.7 * tariffs["wet_tariff"] + 0.3 * tariffs["dry_tariff"]
    )


@pytest.mark.parametrize(
    ("plant", "terms", "reason"),
    [
        ({"tariff": 0.005}, {}, "negative at every rate"),
        ({}, LOAN | {"debt_share": 1}, "the owners put in no money"),
        (
            {"capital": 100, "tariff": 0.125, "years": 2, "replacement": [(2, 362)]},
            {},
            "each of 10.0%, 20.0%",
        ),
    ],
)
def test_a_missing_irr_is_explained(appraise, plant, terms, reason):
    result = appraise(plant, **terms, draws=100)
    assert result.finance["equity_irr"] is None
    assert any("equity IRR" in warning and reason in warning for warning in result.warnings)


shares = st.integers(0, 100).map(lambda percent: percent / 100)


@st.composite
def financings(draw):
    weights = draw(st.lists(st.integers(1, 9), max_size=6))
    loan_years = draw(st.integers(1, 20))
    return {
        "spending_profile": [weight / sum(weights) for weight in weights] or None,
        "capital_includes_interest": draw(st.booleans()),
        "grant_share": draw(shares),
        "debt_share": draw(shares),
        "interest_rate": draw(shares) / 4,
        "loan_years": loan_years,
        "grace_years": draw(st.integers(0, loan_years - 1)),
        "repayment": draw(st.sampled_from(["level", "equal_principal"])),
        "tax_rate": draw(shares) / 2,
        "depreciation_years": draw(st.integers(1, 30)),
    }


@settings(max_examples=40)
@given(financings())
def test_sources_equal_uses_and_the_loan_ends_at_zero(appraise, terms):
    flows = appraise(**terms).cash_flows
    uses = flows["construction_cost"] + flows["interest_during_construction"]
    assert flows[["grant", "debt_drawn", "equity_paid"]].sum(axis=1).to_numpy() == pytest.approx(
        uses.to_numpy()
    )
    assert (
        uses if terms["capital_includes_interest"] else flows["construction_cost"]
    ).sum() == pytest.approx(1000)
    owed = (flows["debt_drawn"] - flows["principal"]).cumsum()
    assert owed.to_numpy() == pytest.approx(flows["debt_balance"].to_numpy(), abs=1e-9)
    assert owed.loc[terms["loan_years"] :].to_numpy() == pytest.approx(0, abs=1e-9)
    assert flows.loc[1:, "interest"].to_numpy() == pytest.approx(
        terms["interest_rate"] * owed.shift().loc[1:].to_numpy(), abs=1e-9
    )
    assert flows["depreciation"].sum() == pytest.approx(uses.sum() - flows["grant"].sum(), abs=1e-9)


@settings(max_examples=40)
@given(st.integers(5, 60), shares, shares, st.integers(0, 5), st.booleans())
def test_with_no_debt_tax_or_inflation_the_released_irr_comes_back(years, tariff, extras, when, repeats):
    plant = {
        "capital": 1000,
        "annual_energy": 2000,
        "tariff": 0.03 + tariff / 5,
        "om_share": 0.02,
        "years": years,
        "discount_rate": 0.08,
        "residual_share": extras / 5,
        "replace_every" if repeats and when else "replacement": [(when, 30 * extras)],
        "emission_factor": 0.8,
        "credit_price": 10 * extras,
        "issuance_cost": extras,
        "crediting_years": 7,
    }
    plain, financed = hydrocost.appraise(**plant), hydrocost.appraise(**plant, finance={"draws": 0})
    figures = financed.pop("finance")
    assert financed == plain
    assert [figures[key] for key in ("project_irr", "equity_irr", "project_npv")] == pytest.approx(
        [plain.irr, plain.irr, plain.npv]
    )
