import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrocost.economics import energy
from hydrocost.errors import InputError

TURBINE = energy.Turbine(head_m=50, design_flow_m3s=2, efficiency=0.8, min_flow_m3s=0.5)
KW_PER_M3S = 9.81 * 50 * 0.8


def test_karimovs_running_hours_and_losses():
    assert energy.delivered(energy.from_running_hours(4, 16, 350), 0.9) == pytest.approx(20_160)
    assert energy.delivered(energy.from_running_hours(1, 24, 350), 0.9, 0.75) == pytest.approx(5670)


def test_load_factor():
    assert energy.from_load_factor(50 * 25, 0.5) == 5_475_000


def test_a_month_at_the_minimum_gives_nothing_and_a_flood_is_capped():
    flows = [0.5, 1, 9] + [0] * 9
    assert TURBINE.from_monthly_flows(flows) == pytest.approx(KW_PER_M3S * 24 * (28 * 1 + 31 * 2))


def test_a_straight_duration_curve_is_cut_at_both_limits():
    # From 4 to 0: at design flow for half the time, then from 2 to 0.5 for three eighths of it.
    mean_flow = 0.5 * 2 + 0.375 * 1.25
    assert TURBINE.from_flow_duration([0, 100], [4, 0]) == pytest.approx(KW_PER_M3S * 8760 * mean_flow)


@given(st.lists(st.integers(0, 50), min_size=5, max_size=5))
def test_the_area_under_a_duration_curve_matches_a_fine_sum(tenths):
    time, flows = [5, 20, 50, 80, 95], np.sort(tenths)[::-1] / 10
    river = np.interp(np.arange(0.0005, 100, 0.001), time, flows, right=0)
    expected = np.where(river > 0.5, np.minimum(river, 2), 0).mean()
    assert TURBINE.from_flow_duration(time, flows) / KW_PER_M3S / 8760 == pytest.approx(expected, abs=1e-4)


def test_sites_may_differ_in_turbine_and_river():
    turbines = energy.Turbine([50, 100], [2, 1], 0.8)
    expected = KW_PER_M3S * 8760 * np.array([1.5, 2 * 1])
    np.testing.assert_allclose(turbines.from_monthly_flows([[1.5] * 12, [3] * 12]), expected)
    np.testing.assert_allclose(turbines.from_flow_duration([0, 100], [[2, 1], [3, 2]]), expected)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: TURBINE.from_monthly_flows([1] * 11), "12 values"),
        (lambda: TURBINE.from_flow_duration([0, 50, 100], [1, 2, 0]), "at most the one before, not 2"),
        (lambda: TURBINE.from_flow_duration([50, 10], [2, 1]), "above the one before"),
        (lambda: TURBINE.from_flow_duration([50], [2]), "two points"),
        (lambda: energy.Turbine(50, 1, 0.8, 1).from_monthly_flows([1] * 12), "below the design flow"),
        (lambda: energy.from_load_factor(100, 45), "write 0.4 for 40%"),
        (lambda: energy.from_running_hours(4, 25, 350), "hours_per_day must be at most 24"),
    ],
)
def test_impossible_inputs_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
