from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from hydrocost.economics import patro_as_printed
from hydrocost.economics.appraisal import Appraisal
from hydrocost.economics.plant import CarbonCredits, Plant, Replacement
from hydrocost.errors import InputError

TAJIKISTAN = Plant(2500, 20160, 0.1, 10, annual_om=200, replacements=[Replacement(5, 200)])
AZUA = Plant(1_188_200, 3_855_000, 0.12, 30, om_share=0.0129, tariff=0.11)

plants = st.builds(
    Plant,
    capital=st.floats(1e4, 1e7),
    annual_energy_kwh=st.floats(1e5, 1e7),
    discount_rate=st.floats(0, 0.3),
    years=st.integers(5, 60),
    annual_om=st.floats(0, 1e4),
    om_share=st.floats(0, 0.05),
    residual_share=st.floats(0, 0.2),
    replacements=st.lists(
        st.builds(Replacement, st.integers(1, 5), st.floats(0, 1e5), st.booleans()), max_size=2
    ),
    inflation=st.floats(0, 0.05),
    credits=st.none()
    | st.builds(CarbonCredits, st.floats(0, 1), st.floats(0, 5), st.floats(0, 1), st.integers(0, 21)),
    tariff=st.floats(0.03, 0.5),
    continuous=st.booleans(),
)


def test_karimovs_tajikistan_sheet():
    result = Appraisal(TAJIKISTAN)
    assert result.life_cycle_cost == pytest.approx(3853.1, abs=0.05)
    assert result.annualised_cost == pytest.approx(627.07, abs=0.005)
    assert result.lcoe == pytest.approx(0.0311, abs=5e-5)
    assert result.cost_per_kwh == pytest.approx(result.lcoe)


def test_azua():
    result = Appraisal(AZUA)
    assert result.npv == pytest.approx(2_104_133, abs=0.5)
    assert result.benefit_cost_ratio == pytest.approx(2.604, abs=5e-4)
    assert result.irr == pytest.approx(0.3439, abs=5e-5)
    assert result.payback_years == pytest.approx(2.91, abs=5e-3)
    assert result.static_rate_of_return == pytest.approx(408_722.22 / 1_188_200)
    # Three years bring 981,682 at 12%, and the fourth 259,750.
    assert result.discounted_payback_years == pytest.approx(3 + 206_518 / 259_750, abs=1e-4)


def test_a_zero_rate_adds_up_plainly():
    result = Appraisal(replace(TAJIKISTAN, discount_rate=0, residual_value=100))
    assert result.life_cycle_cost == pytest.approx(2500 + 2000 + 200 - 100)
    assert result.lcoe == pytest.approx(4600 / 201_600)


def test_inflation_equal_to_the_rate_leaves_running_costs_undiscounted():
    result = Appraisal(replace(TAJIKISTAN, inflation=0.1))
    assert result.life_cycle_cost == pytest.approx(4700)
    assert result.annualised_cost == pytest.approx(470)
    assert result.lcoe == pytest.approx(4700 / 6.144567 / 20160)


@pytest.mark.parametrize(("every", "paid_in"), [(10, [10, 20, 30, 40]), (25, [25]), (50, []), (1e9, [])])
def test_a_repeating_replacement_is_not_bought_in_the_closing_year(every, paid_in):
    plant = Plant(0, 1, 0.08, 50, replacements=[Replacement(every, 100, repeats=True)])
    assert list(np.flatnonzero(plant.net_cash_flow())) == paid_in
    assert Appraisal(plant).life_cycle_cost == pytest.approx(sum(100 / 1.08**year for year in paid_in))


@pytest.mark.parametrize(("period", "credited"), [(7, 7), (None, 20), (30, 20)])
def test_credits_stop_with_their_period_but_energy_runs_on(period, credited):
    plant = Plant(1e6, 2e6, 0.08, 20, credits=CarbonCredits(0.8, 10, 1, period), continuous=True)
    worth = np.exp(-0.08 * np.arange(1, 21))
    assert Appraisal(plant).lcoe == pytest.approx(
        (1e6 - 1600 * 9 * worth[:credited].sum()) / (2e6 * worth.sum())
    )


@given(plants)
def test_npv_at_the_irr_is_zero(plant):
    irr = Appraisal(plant).irr
    assume(np.isfinite(irr))
    result = Appraisal(replace(plant, discount_rate=irr))
    assert abs(result.npv) <= 1e-8 * result.present_costs


@given(plants)
def test_npv_at_a_tariff_equal_to_the_lcoe_is_zero(plant):
    lcoe = Appraisal(plant).lcoe
    assume(lcoe >= 0)
    result = Appraisal(replace(plant, tariff=lcoe))
    assert abs(result.npv) <= 1e-10 * result.present_costs
    assert result.discounted_payback_years <= plant.years


@given(plants)
def test_npv_at_the_affordable_capital_is_zero(plant):
    capital = Appraisal(plant).affordable_capital
    assume(np.isfinite(capital))
    assert Appraisal(replace(plant, capital=capital)).benefit_cost_ratio == pytest.approx(1)


def test_many_sites_give_what_each_gives_alone():
    sites = {"capital": [1e6, 2e6, 9e7], "years": [10, 30, 20], "discount_rate": [0, 0.1, 0.2]}
    plant = replace(AZUA, replacements=[Replacement(8, 6e5, repeats=True)])
    together = Appraisal(replace(plant, **sites))
    for site in range(3):
        alone = Appraisal(replace(plant, **{name: values[site] for name, values in sites.items()}))
        for figure in (
            "lcoe",
            "npv",
            "irr",
            "payback_years",
            "discounted_payback_years",
            "affordable_capital",
        ):
            np.testing.assert_allclose(getattr(together, figure)[site], getattr(alone, figure))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"capital": -1}, "capital must be at least 0"),
        ({"capital": np.nan}, "capital must be a finite number"),
        ({"annual_energy_kwh": 0}, "annual_energy must be above 0"),
        ({"years": 10.5}, "years must be a whole number"),
        ({"years": 4}, "year of the replacement must be within the plant's life, not 5"),
        ({"om_share": 2}, "write 0.4 for 40%"),
        ({"credits": CarbonCredits(820, 2)}, r"emission_factor \(t per MWh\) must be at most"),
    ],
)
def test_impossible_plants_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        Appraisal(replace(TAJIKISTAN, **change))


def test_returns_need_a_tariff():
    with pytest.raises(InputError, match="need a tariff"):
        _ = Appraisal(TAJIKISTAN).npv


def test_the_as_printed_method_gives_the_first_row_of_patros_table_5():
    plant = Plant(70_613, 8760 * 0.36 * 0.85 * 0.9, 0.08, 50, replacements=[Replacement(0, 4265)])
    assert patro_as_printed.appraise(plant) == (pytest.approx(499_264, abs=4), pytest.approx(4.14, abs=0.005))
    credited = replace(plant, credits=CarbonCredits(0.85, 150, years=30))
    assert patro_as_printed.appraise(credited)[0] == pytest.approx(490_036, abs=4)
