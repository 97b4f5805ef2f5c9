"""Two developers' figures beside ours. Neither gives every input, so the manual sets them side by side."""

from pathlib import Path

import hydrocost

PAGE = (Path(__file__).parents[3] / "docs" / "economics.md").read_text(encoding="utf-8")


def assert_in_manual(plant, figures):
    (row,) = (line for line in PAGE.splitlines() if line.startswith(f"| {plant}"))
    assert [figure for figure in figures if f"{figure} (" not in row] == []


def list_returns(finance):
    return [
        f"{finance['project_irr']:.1%}",
        f"{finance['equity_irr']:.1%}",
        f"{finance['project_payback_years']:.1f}",
    ]


def test_simkosh_khola():
    # Its cost and revenue are in US$. The posted tariffs on its energy give the rate that it used.
    rupees_per_dollar = (11.31e6 * 8.4 + 21.88e6 * 4.8) / (316_170 * 5.32)
    stated = {"dry_energy": "11.31 GWh", "debt_share": "75%", "construction_years": 3, "loan_years": 12}
    finance = hydrocost.appraise(
        capital=8_315_000 * rupees_per_dollar,
        capacity="5.32 MW",
        annual_energy="33.19 GWh",
        preset="nepal",
        finance=stated | {"capital_includes_interest": True, "draws": 0},
    ).finance
    assert_in_manual("Simkosh", [*list_returns(finance), f"{finance['mean_dscr']:.2f}"])


def test_upper_hewakhola():
    stated = {"debt_share": "70%", "interest_rate": "13%", "construction_years": 2}
    finance = hydrocost.appraise(
        capital=1_137_213_000,
        capacity="8.5 MW",
        load_factor="60%",
        preset="nepal",
        finance=stated | {"draws": 0},
    ).finance
    interest = f"{finance['interest_during_construction'] / 1e6:.0f}"
    assert_in_manual("Upper Hewakhola", [*list_returns(finance), interest])
