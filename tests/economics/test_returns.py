import numpy as np
import pytest

from hydrocost.economics.returns import (
    all_rates_of_return,
    internal_rate_of_return,
    payback_years,
    why_no_rate,
)


@pytest.mark.parametrize(
    ("flows", "rate"),
    [
        ([-100, 110], 0.1),
        ([100, -110], 0.1),
        ([0, -100, 0, 121, 0, 0], 0.1),
        ([-100, 50, 50], 0),
        ([-100, 1], -0.99),
        ([-1, 1e6], 999_999),
        ([-100, 110, -100, 110], 0.1),  # Three changes of sign, and one root.
        ([-1, 2, -1], 0),  # A repeated root.
    ],
)
def test_a_single_rate_is_found(flows, rate):
    assert internal_rate_of_return(flows) == pytest.approx(rate, abs=1e-7)
    assert why_no_rate(flows) is None


@pytest.mark.parametrize(
    ("flows", "reason"),
    [
        ([-100, -5, -5], "negative at every rate"),
        ([0, 5, 5], "positive at every rate"),
        ([-100, 230, -140], "negative at every rate"),
        ([0, 0, 0], "zero in every year"),
        ([-100, 230, -132], "zero at each of 10.0%, 20.0%"),
    ],
)
def test_no_rate_or_several_are_explained(flows, reason):
    assert np.isnan(internal_rate_of_return(flows))
    assert reason in why_no_rate(flows)


def test_rows_of_every_kind_are_solved_together():
    rates = internal_rate_of_return(
        [[-100, 110, 0, 0], [-100, 230, -132, 0], [-100, 110, -100, 110], [1] * 4]
    )
    np.testing.assert_allclose(rates, [0.1, np.nan, 0.1, np.nan])


def test_the_continuous_rate_is_the_logarithm():
    assert all_rates_of_return([-100, 110], continuous=True) == pytest.approx([np.log(1.1)])


@pytest.mark.parametrize(
    ("flows", "years"),
    [
        ([-100, 40, 40, 40], 2.5),
        ([-100, 50, 50], 2),
        ([-100, 60, 60, -50, 60], 3.5),  # A replacement puts it back in debt.
        ([0, 10, 10], 0),
        ([-100, 10, 10], np.nan),
    ],
)
def test_payback(flows, years):
    np.testing.assert_allclose(payback_years(flows), years)
