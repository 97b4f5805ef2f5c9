"""The page's estimator against the command line's."""

import random

import pytest

from hydrocost.errors import InputError
from hydrocost.models.estimating import Estimator
from hydrocost.warehouse.connection import open_warehouse

FIGURES = {
    "cost": "cost",
    "perKw": "cost_per_kw",
    "low": "low",
    "high": "high",
    "low95": "low_95",
    "high95": "high_95",
    "finalCost": "final_cost",
    "finalLow": "final_low",
    "finalHigh": "final_high",
}
SHOWN = """() => ({
    figures: Object.fromEntries(
        [...document.querySelectorAll("#answer data")].map(figure => [figure.dataset.name, +figure.value])),
    warnings: [...document.querySelectorAll("#answer .warnings li")].map(item => item.textContent),
    refusal: document.querySelector("#answer .refusal")?.textContent ?? null,
})"""
ANSWER_EACH = f"""sites => sites.map(site => {{
    for (const [name, value] of Object.entries(site)) {{
        const field = document.forms.site.elements[name];
        field.value = value;
        field.dispatchEvent(new Event("input", {{ bubbles: true }}));
    }}
    return ({SHOWN})();
}})"""


def spread_of_sites(count):
    """Blank fields, the limits of the models, and impossible sites are all among them."""
    chance = random.Random(0)
    for _ in range(count):
        capacity = chance.choice([100, 1000, 1500, 25_000, *(10 ** chance.uniform(-1, 6) for _ in range(12))])
        head = chance.choice([50, 10 ** chance.uniform(0.3, 3), 10 ** chance.uniform(0.3, 3.5)])
        flow = capacity / (9.81 * head * chance.choice([0.2, 0.6, 0.8, 0.85, 0.9, 1.1]))
        yield {
            "capacity": chance.choice([f"{capacity:.3f}"] * 20 + ["", "", "0", "-5", "99000000000"]),
            "unit": "kW",
            "head": chance.choice(["", f"{head:.1f}", f"{head:.1f}"]),
            "flow": chance.choice(["", "", f"{flow:.6f}"]),
            "turbine": chance.choice(["", "", "pelton", "francis", "crossflow", "kaplan"]),
            "country": chance.choice(["NPL", "NPL", "NPL", "IND", "CHN", "USA", "BRA", "TJK", "ISL", "XKX"]),
            "scope": chance.choice(
                ["whole_project", "electromechanical"] * 4 + ["civil", "equipment_with_penstock"]
            ),
            "currency": chance.choice(["USD", "NPR", "EUR"]),
            "year": chance.choice(["2025", "2025", "2026", "2016", "2005"]),
        }


def expected(estimator, site):
    given = {name: value for name, value in site.items() if value and name != "unit"}
    if site["capacity"]:
        given["capacity"] += " kW"
    try:
        result = estimator.estimate(**given)
    except InputError as error:
        return {"figures": {}, "warnings": [], "refusal": str(error)}
    late = [f"The money of {result.year} is provisional, as the year was not complete."] * result.provisional
    figures = {
        name: getattr(result, attribute) for name, attribute in FIGURES.items() if getattr(result, attribute)
    }
    return {"figures": pytest.approx(figures, rel=1e-9), "warnings": result.warnings + late, "refusal": None}


@pytest.mark.parametrize("name", ["built", "awkward", "built_public"])
def test_estimates_ranges_warnings_and_refusals_agree(opened, request, name):
    workspace, sites = request.getfixturevalue(name), list(spread_of_sites(600))
    with opened(workspace) as page:
        answers = page.evaluate(ANSWER_EACH, sites)
    with open_warehouse(workspace) as connection:
        estimator = Estimator(connection)
        for site, answer in zip(sites, answers, strict=True):
            assert answer == expected(estimator, site), site
    assert sum(bool(answer["figures"]) for answer in answers) > 250
    assert len({answer["refusal"][:25] for answer in answers if answer["refusal"]}) > 5
    assert len({warning for answer in answers for warning in answer["warnings"]}) > 15


def test_typing_a_site_gives_what_the_command_prints(opened, built, cli):
    options = ["--capacity", "1.1MW", "--head", "120", "--country", "Nepal", "--scope", "electromechanical"]
    options += ["--turbine", "francis", "--currency", "NPR", "--year", "2020", "--workspace", built.root]
    printed, result = cli("estimate", *options).out, cli("estimate", *options, "--json").json
    with opened(built, 390) as page:
        page.click("nav >> text=Estimate")
        page.fill("[name=capacity]", "1.1")
        page.fill("[name=head]", "120")
        choices = {"scope": "electromechanical", "turbine": "francis", "currency": "NPR", "year": "2020"}
        for name, choice in choices.items():
            page.select_option(f"[name={name}]", choice)
        shown = page.evaluate(SHOWN)
        assert f"Estimate   {page.inner_text('.estimate')}" in printed
    assert shown["figures"] == pytest.approx(
        {name: result[key] for name, key in FIGURES.items() if result[key]}
    )
    assert shown["warnings"] == result["warnings"] != []


def test_a_number_is_read_in_its_usual_spellings_and_never_guessed(opened, built):
    alike, unreadable = (
        ["1.25", "1,250 kW", "1250kw", " 1.25 MW ", "१.२५"],
        ["1,25", "0,125", "5 GWh", "<b>5", "1e3"],
    )
    with opened(built) as page:
        answers = page.evaluate(ANSWER_EACH, [{"capacity": text} for text in alike + unreadable])
    assert len({answer["figures"]["cost"] for answer in answers[: len(alike)]}) == 1
    for text, answer in zip(unreadable, answers[len(alike) :], strict=True):
        assert f"“{text}” is not a number" in answer["refusal"]
