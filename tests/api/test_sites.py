import numpy as np
import pandas as pd
import pytest

import hydrocost

pytestmark = pytest.mark.usefixtures("in_built")


@pytest.mark.parametrize(
    "index",
    [
        pd.Index([7, 7, 0, 7]),
        pd.Index(["b", None, "a", "b"], name="cost"),
        pd.MultiIndex.from_product([["x", "x"], [2, 1]]),
    ],
    ids=["repeated", "missing", "two levels"],
)
def test_each_row_gets_its_own_estimate_and_keeps_its_place(index):
    frame = pd.DataFrame(
        {
            0: list("abcd"),
            "capacity_kw": pd.array([9000, pd.NA, 2000, 9000], "Int64"),
            "head_m": [np.nan, 80, 150, np.nan],
            "flow_m3s": [None, "12000 l/s", None, None],
            "scope": pd.Categorical([None, None, "electromechanical", None]),
            "turbine": [pd.NA, " ", "pelton", np.nan],
            "country": [None, "Peru", None, None],
            "currency": ["NPR", None, "", "NPR"],
            "year": [2020, np.nan, 2019, 2020],
        },
        index=index,
    )
    before = frame.copy()
    found = hydrocost.estimate_sites(frame, country="NPL")
    first = hydrocost.estimate(9000, country="NPL", currency="NPR", year=2020)
    second = hydrocost.estimate(head=80, flow=12, country="PER")
    third = hydrocost.estimate(
        2000, head=150, scope="electromechanical", turbine="pelton", country="NPL", year=2019
    )
    alone = [first, second, third, first]
    assert found[["cost", "low", "high", "cost_currency", "cost_year"]].to_numpy().tolist() == [
        [one.cost, one.low, one.high, one.currency, one.year] for one in alone
    ]
    assert found["error"].isna().all()
    assert "comes from head and flow" in found["warnings"].iloc[1]
    pd.testing.assert_frame_equal(frame, before)
    pd.testing.assert_frame_equal(found.iloc[:, : frame.shape[1]], before)


def test_a_bad_row_says_why_and_stops_no_other():
    bad = {"x": "not a number", -5: "above 0", np.inf: "above 0", None: "Give the capacity", True: "not True"}
    frame = pd.DataFrame({"capacity_kw": ["5000", "5 MW", [1], *bad, 5000], "country": ["NPL"] * 8 + ["Oz"]})
    found = hydrocost.estimate_sites(frame)
    assert found["cost"][:2].tolist() == [hydrocost.estimate(5000, country="NPL").cost] * 2
    assert found["cost"].isna().equals(found["error"].notna())
    for error, words in zip(found["error"][2:], ["a list", *bad.values(), "'Oz'"], strict=True):
        assert words in error


@pytest.mark.parametrize("capacities", [[], [None], [5000.0]], ids=["no rows", "all bad", "all good"])
def test_the_added_columns_have_the_same_types_whatever_the_rows(capacities):
    found = hydrocost.estimate_sites(pd.DataFrame({"capacity_kw": capacities}), country="NPL")
    assert found.dtypes[["cost", "cost_year", "error"]].astype(str).tolist() == ["float64", "Int64", "str"]


def test_the_callers_cost_is_never_overwritten():
    frame = pd.DataFrame({"capacity_kw": [5000], "country": ["NPL"], "cost": [1.0]})
    with pytest.raises(hydrocost.InputError, match=r"already have cost.*prefix"):
        hydrocost.estimate_sites(frame)
    found = hydrocost.estimate_sites(frame, prefix="estimated_").iloc[0]
    assert (found["cost"], found["estimated_cost"]) == (1, hydrocost.estimate(5000, country="NPL").cost)


@pytest.mark.parametrize(
    ("frame", "keywords", "message"),
    [
        ([{"capacity_kw": 5000}], {}, "DataFrame, not a list"),
        (pd.DataFrame({"Capacity": [5000], "head_m": [9]}), {}, "They have 'Capacity'"),
        (pd.DataFrame([[1, 2]], columns=["capacity_kw"] * 2), {}, "more than one column capacity_kw"),
        (pd.DataFrame({"capacity_kw": [5000]}), {"country": "Oz"}, "The country 'Oz'"),
        (pd.DataFrame({"capacity_kw": [5000]}), {"year": "soon"}, "The year 'soon'"),
    ],
)
def test_a_fault_of_the_whole_call_is_raised(frame, keywords, message):
    with pytest.raises(hydrocost.InputError, match=message):
        hydrocost.estimate_sites(frame, **keywords)
