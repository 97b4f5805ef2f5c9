import math
import re
import shutil
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from hydrocost.pipelines.assets.replications import replicate
from hydrocost.replications.expected import changed_statuses


@pytest.fixture(scope="module")
def rows(built):
    with duckdb.connect(built.warehouse, read_only=True) as connection:
        return connection.sql("FROM replications").df()


def matching(rows, pattern):
    return rows[rows["item"].str.contains(pattern)]


@pytest.mark.parametrize(
    ("pattern", "count", "status"),
    [
        (r"^Eq\. 4\.\d+ \(.*: [abc]$", 9, "reproduced"),
        (r"^Eq\. 4\.[1-6]: (?:Slope|Intercept|RMSE)", 18, "reproduced"),
        (r"^Table 4\.[1-5], .*: modelled unit cost", 108, "reproduced"),
        (r"^Table 4\.[45], .*US\$/kW", 108, "reproduced"),
        (r"^Table 4\.4, .*deviation", 54, "reproduced"),
        (r"^Table 4\.5, .*deviation", 54, "differs"),
        (r"^Table [56], .*: LCOE", 38, "reproduced"),
        (r"^Table [56], .*: LCC", 38, "reproduced"),
        (r"^Table 2, Tajikistan", 9, "reproduced"),
        (r"^US inflation", 2, "reproduced"),
        (r"^US\$ per euro", 2, "differs"),
        (r"overestimate", 2, "reproduced"),
    ],
)
def test_whole_tables(rows, pattern, count, status):
    assert list(matching(rows, pattern)["status"]) == [status] * count


@pytest.mark.parametrize(
    ("item", "computed", "within", "status"),
    [
        ("Eq. 4.11 (Both): MAPE (%)", 7.63, 0.005, "differs"),
        ("Eq. 4.7 (Pelton): leave-one-out MAPE (%)", 6.91, 0.005, "differs"),
        ("Eq. 4.9 (Francis): leave-one-out MAPE (%)", 9.84, 0.005, "differs"),
        ("Eq. 4.11 (Both): leave-one-out MAPE (%)", 8.33, 0.005, "differs"),
        ("Errors of Table 4.3: SD (%)", 9.4, 0.05, "differs"),
        ("Section 5.1: R² of the Pelton fit (%)", 78.73, 0.005, "differs"),
        ("Table 4, Pakistan: Life-cycle cost", 3316.0, 0.05, "reproduced"),
        ("Table 4, Pakistan: kWh a year", 5670, 1e-6, "differs"),
        ("Azua: net present value", 2_104_133, 0.5, "reproduced"),
        ("Azua: direct cost", 905_500, 0, "differs"),
        ("Koda: whole cost in dollars", 612_120, 1e-6, "reproduced"),
        ("Present worth of five payments of 200,000 at 10%", 758_157, 0.5, "differs"),
        ("Diesel: cost (cents/kWh)", 26.57, 0.005, "reproduced"),
    ],
)
def test_single_figures(rows, item, computed, within, status):
    row = rows.set_index("item").loc[item]
    assert (row["computed"], row["status"]) == (pytest.approx(computed, abs=within), status)


def test_every_component_cost_that_differs_is_reconciled_to_the_rupee(rows):
    differing = matching(rows, r"^Table 5, .*: (?:CCIV|CEM)").query("status == 'differs'")
    assert len(differing) == 12
    assert list(differing["reconciled"].round()) == list(differing["printed"])


def test_both_lcoe_methods_stand_side_by_side(query):
    assert query(
        "SELECT count(*) FROM lcoe_methods WHERE abs(printed - as_printed_inr_per_kwh) < 0.0051"
    ) == [(38,)]
    worth = sum(math.exp(-0.08 * year) for year in range(1, 51))
    cost = 70_613 * (1 + 0.015 * worth) + 4265
    assert query(
        """SELECT equation_10_inr_per_kwh FROM lcoe_methods
        WHERE configuration = 'run-of-river-3000kW-3m' ORDER BY 1"""
    ) == [(pytest.approx((cost - credits) / (2412.504 * worth)),) for credits in (9228, 0)]


def test_no_status_has_changed(rows):
    assert changed_statuses(rows) is None


def test_a_difference_that_goes_away_fails_the_check(rows):
    known = rows["item"] == "Azua: direct cost"
    assert "direct cost' has the status reproduced" in changed_statuses(
        rows.assign(status=rows["status"].mask(known, "reproduced"))
    )
    assert "direct cost' has the status missing" in changed_statuses(rows[~known])


def test_changed_data_fails_the_check(built, tmp_path):
    with duckdb.connect(shutil.copy(built.warehouse, tmp_path / "changed.duckdb")) as connection:
        connection.execute("UPDATE assumptions SET figure = 11 WHERE parameter = 'Azua: discount rate'")
        assert "Azua: net present value' has the status differs" in changed_statuses(
            replicate(connection)["replications"]
        )


def test_the_manuals_counts_are_the_warehouses(rows):
    page = (Path(__file__).parents[2] / "docs" / "replications.md").read_text(encoding="utf-8")
    stated = {
        source: list(map(int, counts))
        for source, *counts in re.findall(r"`(\w+)` \| (\d+) \| (\d+) \| (\d+) \|", page)
    }
    outcome = rows["status"].mask(rows["note"].str.startswith("unexplained", na=False), "unexplained")
    counted = pd.crosstab(rows["source_id"], outcome).reindex(
        columns=["reproduced", "differs", "unexplained"], fill_value=0
    )
    assert stated == {source: list(counts) for source, counts in counted.iterrows()}
