import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrocost.economics.discounting import Stream, annuity_factor, discounted, single_payment_factor
from hydrocost.errors import InputError


def test_factors_match_karimov_and_azua():
    assert annuity_factor(0.1, 10) == pytest.approx(6.14, abs=0.005)
    assert single_payment_factor(0.1, 5) == pytest.approx(0.62, abs=0.005)
    assert annuity_factor(0.12, 30) == pytest.approx(8.05518, abs=5e-6)


def test_excess_inflation_follows_karimovs_equation_4():
    x = 1.03 / 1.1
    assert annuity_factor(0.1, 10, inflation=0.03) == pytest.approx(x * (x**10 - 1) / (x - 1))


@pytest.mark.parametrize(("rate", "inflation"), [(0, 0), (0.07, 0.07), (0.07, 0.07 + 1e-15), (1e-300, 0)])
def test_the_factor_is_the_number_of_years_when_inflation_cancels_discounting(rate, inflation):
    assert annuity_factor(rate, 25, inflation) == pytest.approx(25, rel=1e-12)


def test_continuous_discounting_is_exponential():
    assert single_payment_factor(0.08, 25, continuous=True) == pytest.approx(np.exp(-2))


@given(
    st.integers(0, 30), st.integers(0, 40), st.integers(1, 12), st.floats(-0.2, 0.3), st.floats(-0.2, 0.5),
    st.booleans(),
)  # fmt: skip
def test_the_closed_form_is_the_sum_of_the_years(first, last, every, escalation, rate, continuous):
    stream = Stream(100, first, last, every, escalation)
    one_year = np.exp(rate) if continuous else 1 + rate
    expected = sum(100 * ((1 + escalation) / one_year) ** year for year in range(first, last + 1, every))
    assert stream.present_value(rate, continuous) == pytest.approx(expected)
    assert discounted(stream.by_year(40), rate, continuous).sum() == pytest.approx(expected)


def test_an_impossible_rate_is_named_with_its_place():
    with pytest.raises(InputError, match=r"discount_rate must be above -1, not -1 \(value 2 of 3\)"):
        annuity_factor([0.1, -1, 0.2], 10)
