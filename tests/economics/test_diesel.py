from dataclasses import replace

import numpy as np
import pytest

from hydrocost.economics.diesel import Diesel, DieselComparison
from hydrocost.economics.plant import Plant

# The Swaziland pump of the 1982 workshop. Its graphs are lost, so the expected costs are summed by hand.
ENERGY = 10 * 4 * 365
HYDRO = Plant(14_000, ENERGY, 0.1, 10, annual_om=840, residual_share=0.1)
DIESEL = Diesel(2000, 2370 / ENERGY, fuel_escalation=0.1, annual_om=200)


def test_life_cycle_costs_over_rates_and_fuel_escalation():
    result = DieselComparison(
        replace(HYDRO, discount_rate=[[0.1], [0.2], [0.3]]), replace(DIESEL, fuel_escalation=[0.05, 0.1, 0.2])
    )
    np.testing.assert_allclose(result.hydro.life_cycle_cost[:, 0], [18_622, 17_296, 16_495], atol=0.5)
    expected = [[21_666, 26_852, 42_603], [15_032, 17_955, 26_506], [11_382, 13_186, 18_270]]
    np.testing.assert_allclose(result.diesel.life_cycle_cost, expected, atol=0.5)
    np.testing.assert_array_equal(np.ceil(result.break_even_years), [6, 5, 4])
    np.testing.assert_allclose(result.break_even_discount_rate, [0.149, 0.213, 0.337], atol=5e-4)


@pytest.mark.parametrize("name", ["capital", "discount_rate", "annual_energy_kwh"])
def test_nothing_is_saved_at_a_break_even_point(name):
    value = getattr(DieselComparison(HYDRO, DIESEL), f"break_even_{name}")
    assert DieselComparison(replace(HYDRO, **{name: value}), DIESEL).saving == pytest.approx(0, abs=1e-6)


def test_a_short_lived_set_is_bought_again():
    extra = (
        DieselComparison(HYDRO, replace(DIESEL, life_years=4)).saving - DieselComparison(HYDRO, DIESEL).saving
    )
    assert extra == pytest.approx(2000 / 1.1**4 + 2000 / 1.1**8)


def test_hydro_never_breaks_even_against_free_fuel():
    result = DieselComparison(HYDRO, replace(DIESEL, fuel_per_kwh=0))
    assert np.isnan([result.break_even_years, result.break_even_annual_energy_kwh]).all()
