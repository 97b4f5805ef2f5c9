"""NREL's System Advisor Model, single owner, on seeded cases that both can express."""

import importlib
import importlib.util

import numpy as np
import pytest

import hydrocost

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("sam")]
SEEDS = range(80)
CAPACITY_KW = 5000
OUTPUTS = """cf_debt_payment_total cf_debt_payment_interest cf_fedtax cf_pretax_dscr
    cf_project_return_aftertax project_return_aftertax_irr"""


def draw_case(seed):
    random = np.random.default_rng(seed)
    years, capital = int(random.integers(20, 36)), random.uniform(6e6, 12e6)
    plant = {
        "capacity": CAPACITY_KW,
        "capital": capital,
        "annual_energy": random.uniform(20e6, 30e6),
        "tariff": random.uniform(0.045, 0.075),
        "annual_om": capital * random.uniform(0.01, 0.025),
        "years": years,
        "discount_rate": 0.08,
    }
    terms = {
        "general_inflation": random.uniform(0, 0.05),
        "tariff_escalation": random.uniform(0, 0.04),
        "escalation_count": int(random.integers(5, years)),
        "escalation": str(random.choice(["simple", "compound"])),
        "insurance_share": random.uniform(0, 0.005),
        "capacity_royalty": {1: random.uniform(0, 2), 16: random.uniform(2, 10)},
        "revenue_royalty": {1: 0.02, 16: random.uniform(0.02, 0.1)},
        "construction_years": int(random.integers(0, 2)),
        "grant": capital * random.choice([0, 0.2]),
        "debt_share": random.uniform(0.4, 0.75),
        "interest_rate": random.uniform(0.04, 0.12),
        "loan_years": int(random.integers(8, 19)),
        "grace_years": int(random.integers(0, 3)),
        "repayment": str(random.choice(["level", "equal_principal"])),
        "tax_rate": random.uniform(0.1, 0.3),
        "tax_holiday_years": int(random.choice([0, 0, 5])),
        "tax_rebate_years": int(random.choice([0, 5])),
        "depreciation_years": int(random.integers(8, 21)),
    }
    return plant, terms


def run_sam(plant, terms):
    """Nothing here is taken from our own results."""
    model = importlib.import_module("PySAM.Singleowner").default("CustomGenerationProfileSingleOwner")
    defaults = model.export()
    for name in defaults["Depreciation"]:
        if name.startswith("depr_alloc"):
            model.value(name, 0)
    fees = "cost_debt_closing cost_debt_fee cost_other_financing property_tax_rate salvage_percentage"
    reserves = "dscr_reserve_months months_working_reserve months_receivables_reserve reserves_interest"
    for name in f"{fees} {reserves}".split():
        model.value(name, 0)

    year = np.arange(1, plant["years"] + 1)
    rises, rise = np.minimum(year - 1, terms["escalation_count"]), terms["tariff_escalation"]
    price = plant["tariff"] * (1 + rise * rises if terms["escalation"] == "simple" else (1 + rise) ** rises)
    per_kw, of_sales = (
        np.where(year < 16, *terms[key].values()) for key in ("capacity_royalty", "revenue_royalty")
    )
    after_holiday = year - terms["tax_holiday_years"]
    tax = terms["tax_rate"] * np.select(
        [after_holiday <= 0, after_holiday <= terms["tax_rebate_years"]], [0, 0.5], 1
    )
    # Half a year's interest on a debt that also pays its share of that interest.
    half_year = terms["construction_years"] * terms["interest_rate"] * terms["debt_share"] / 2
    inputs = {
        "analysis_period": plant["years"],
        "gen": [plant["annual_energy"] / 8760] * 8760,
        "system_capacity": CAPACITY_KW,
        "total_installed_cost": plant["capital"],
        "construction_financing_cost": (plant["capital"] - terms["grant"]) * half_year / (1 - half_year),
        "ibi_oth_amount": terms["grant"],
        "ibi_oth_amount_tax_fed": 0,
        "ibi_oth_amount_deprbas_fed": 1,
        "ppa_soln_mode": 1,
        "ppa_price_input": price.tolist(),
        "ppa_escalation": 0,
        "dispatch_tod_factors": [1] * 9,
        "inflation_rate": 100 * terms["general_inflation"],
        "om_fixed": [plant["annual_om"]],
        "om_capacity": per_kw.tolist(),
        "om_production": (1000 * price * of_sales).tolist(),
        "om_fuel_cost": [0],
        "insurance_rate": 100 * terms["insurance_share"],
        "debt_option": 0,
        "debt_percent": 100 * terms["debt_share"],
        "term_int_rate": 100 * terms["interest_rate"],
        "term_tenor": terms["loan_years"],
        "loan_moratorium": terms["grace_years"],
        "payment_option": int(terms["repayment"] == "equal_principal"),
        "federal_tax_rate": (100 * tax).tolist(),
        "state_tax_rate": [0],
        "depr_alloc_custom_percent": 100,
        "depr_custom_schedule": [100 / terms["depreciation_years"]] * terms["depreciation_years"],
    }
    for name, value in inputs.items():
        model.value(name, value)
    model.FinancialParameters.system_capacity = model.SystemOutput.system_capacity = CAPACITY_KW
    model.execute()
    return {name: np.array(getattr(model.Outputs, name)) for name in OUTPUTS.split()}


@pytest.fixture(scope="module")
def pairs(require_reference):
    """Our result and SAM's for each seed, by whether any year makes a tax loss."""
    require_reference(importlib.util.find_spec("PySAM"), "nrel-pysam")
    found = {False: [], True: []}
    for plant, terms in map(draw_case, SEEDS):
        ours = hydrocost.appraise(**plant, finance=terms | {"draws": 0})
        found[bool(ours.cash_flows["profit_before_tax"].min() < 0)].append((ours, run_sam(plant, terms)))
    assert min(map(len, found.values())) >= 10
    return found


def approx(values):
    return pytest.approx(values, rel=1e-6, abs=0.01)


def test_debt_service_and_cover_before_tax_agree_year_by_year(pairs):
    for ours, sam in pairs[False] + pairs[True]:
        flows = ours.cash_flows
        assert flows["debt_service"].to_numpy() == approx(sam["cf_debt_payment_total"])
        assert flows["interest"].to_numpy() == approx(sam["cf_debt_payment_interest"])
        # SAM's DSCR is before tax.
        before_tax = (flows["dscr"] + flows["tax"] / flows["debt_service"]).dropna()
        assert before_tax.to_numpy() == pytest.approx(sam["cf_pretax_dscr"][before_tax.index], rel=1e-6)


def test_without_a_loss_tax_and_equity_irr_agree(pairs):
    differences = []
    for ours, sam in pairs[False]:
        assert ours.cash_flows["tax"].to_numpy() == approx(-sam["cf_fedtax"])
        assert ours.cash_flows["equity_cash_flow"].to_numpy() == approx(sam["cf_project_return_aftertax"])
        differences.append(abs(100 * ours.finance["equity_irr"] - sam["project_return_aftertax_irr"]))
    # SAM's own search fails on many IRRs above 30%. Those cash flows were compared above all the same.
    solved = np.array(differences)[~np.isnan(differences)]
    print(f"{len(solved)} IRRs of {len(differences)} cases, at most {solved.max():.1e} points apart")
    assert len(solved) >= 30
    assert solved.max() <= 0.01


def test_with_a_loss_the_only_difference_is_that_sam_takes_it_at_once(pairs):
    for ours, sam in pairs[True]:
        flows = ours.cash_flows
        at_once = flows["tax_rate"] * flows["profit_before_tax"]
        assert at_once.to_numpy() == approx(-sam["cf_fedtax"])
        equity = flows["equity_cash_flow"] + flows["tax"] - at_once
        assert equity.to_numpy() == approx(sam["cf_project_return_aftertax"])
