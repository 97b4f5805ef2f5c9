import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import hydrocost
from hydrocost.economics.finance import preset
from hydrocost.economics.finance.terms import KINDS
from hydrocost.models.estimating import Estimator

PAGE = (Path(__file__).parents[2] / "docs" / "economics.md").read_text(encoding="utf-8")
PLANT = (
    'capital = 1000\nannual_energy = 2000\ntariff = 0.1\nannual_om = 20\nyears = 20\ndiscount_rate = "10%"\n'
)
LOAN = 'debt_share = "70%"\ninterest_rate = "10%"\nloan_years = 12\n'
NEPAL = "--capital '90 crore' --capacity 5MW --annual-energy 28GWh --preset nepal --finance draws=100"


@pytest.fixture
def appraise(cli, tmp_path, monkeypatch):
    """appraise(options, [finance] table) runs the command, on a made-up plant if a table is given."""
    monkeypatch.chdir(tmp_path)

    def run(options="", table=None):
        if table is not None:
            Path("site.toml").write_text(f"{PLANT}[finance]\n{table}")
        return cli("appraise", *["site.toml"] * (table is not None), *shlex.split(options))

    return run


def find_inputs(ran):
    return {row["key"]: row for row in ran.json["finance"]["inputs"]}


def test_a_table_adds_finance_and_changes_nothing_else(appraise):
    result = appraise("--json", LOAN).json
    finance = result.pop("finance")
    Path("plain.toml").write_text(PLANT)
    assert result == appraise("plain.toml --json").json
    assert [row["year"] for row in finance["cash_flows"]] == list(range(21))
    assert finance["min_dscr"] == pytest.approx(180 / 700 * 6.813692)
    assert hydrocost.appraise("site.toml").cash_flows.loc[0, "equity_cash_flow"] == pytest.approx(-300)


def test_an_option_overrides_one_key_of_the_table(appraise):
    assert appraise("--finance debt-share=35% --json", LOAN).json["finance"]["debt"] == pytest.approx(350)


def test_the_text_has_the_results_and_labels_its_assumptions(appraise):
    text = appraise("--sensitivity", LOAN).out
    for line in (
        r"money of the day",
        r"Minimum DSCR +1\.75",
        r"energy_spread +10% +assumed",
        r"capital_spread of 15%, which is assumed",
        r"P90 is the downside",
        r"Without \[finance\]",
    ):
        assert re.search(line, text), line


def test_a_preset_prints_each_value_that_it_gave_with_its_source(appraise):
    text = " ".join(appraise(NEPAL).out.split())
    for key, origin in preset.load_preset("nepal").origins.items():
        assert key == "dry_months" or re.search(f" {key} [^(]+ {re.escape(origin.source)}", text), key
    assert "model-collected from secondary sources" in text
    assert "your own power purchase agreement" in text
    first = next(row for row in appraise(f"{NEPAL} --json").json["finance"]["cash_flows"] if row["year"] == 1)
    assert first["revenue"] == pytest.approx(28e6 * (0.7 * 4.8 + 0.3 * 8.4))
    assert first["royalties"] == pytest.approx(5000 * 100 + 0.02 * first["revenue"])


@pytest.mark.parametrize(
    ("options", "given", "dropped"),
    [
        ("--finance interest_rate=9%", "interest_rate", None),
        ("--tariff 6", "tariff", "dry_tariff"),
        ("--annual-om 1e7", "annual_om", "om_share"),
        ("--finance depreciation_years=25", "depreciation_years", "depreciation_rate"),
        ("--finance spending_profile=40%,60%", "spending_profile", None),
    ],
)
def test_what_is_given_overrides_the_preset(appraise, options, given, dropped):
    inputs = find_inputs(appraise(f"{NEPAL} {options} --json"))
    assert (inputs[given]["origin"], inputs["tax_rate"]["origin"]) == ("given", "preset")
    assert dropped not in inputs


def test_monthly_flows_and_a_real_rate_override_the_preset(appraise):
    river = "--head 100 --design-flow 6 --monthly-flows 2,2,2,2,2,9,9,9,9,9,9,2 --discount-rate 10%"
    inputs = find_inputs(appraise(f"--capital 9e8 {river} --preset NPL --finance draws=0 --json"))
    assert inputs["dry_energy_share"]["value"] == pytest.approx(2 * 182 / (2 * 182 + 6 * 183))
    assert inputs["nominal_discount_rate"]["value"] == pytest.approx(0.155)


def test_another_country_is_one_more_file(appraise, monkeypatch, tmp_path):
    folder = Path(shutil.copytree(preset.FOLDER, tmp_path / "presets"))
    (folder / "kenya.toml").write_text(
        'country = "KEN"\ncurrency = "KES"\n[values]\ntax_rate = { value = "30%", source = "a" }\n'
        '[sources.a]\nname = "Made up"\ndate = 2025\n'
    )
    assert (
        find_inputs(appraise("--json", 'preset = "presets/kenya.toml"'))["tax_rate"]["source"]
        == "Made up (2025)"
    )
    monkeypatch.setattr(preset, "FOLDER", folder)
    assert appraise("--preset kenya --json", "").json["currency"] == "KES"
    (folder / "kenya.toml").write_text('country = "KEN"')
    assert "lacks 'sources'" in appraise("--preset kenya", "").err


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (
            "debt_shar = 0.7",
            "site.toml, [finance] debt_shar: there is no such setting; did you mean 'debt_share'",
        ),
        ("years = 20", "years: it belongs above [finance]"),
        (LOAN.replace("12", "21"), "loan_years must be at most the plant's 20 years"),
        (LOAN.replace("12", "0"), "loan_years must be at least 1"),
        (LOAN.replace("12", "7.5"), "loan_years: 7.5 is not a whole number"),
        (LOAN.replace('"70%"', "70"), "debt_share must be a fraction"),
        (LOAN + "grace_years = 12", "grace_years must be less than loan_years"),
        ("debt_share = 0.7", "debt_share needs interest_rate and loan_years"),
        ("spending_profile = [0.5, 0.4]", "spending_profile must sum to 1"),
        ("spending_profile = [1.5, -0.5]", "spending_profile must be at least 0"),
        ("construction_years = 3\nspending_profile = [0.5, 0.5]", "spending_profile has 2 shares"),
        ('escalation = "simpel"', "escalation cannot be 'simpel'; did you mean 'simple'"),
        ("general_inflation = 5", "general_inflation must be a fraction"),
        ("general_inflation = -1", "general_inflation must be a fraction"),
        ("tax_rate = true", "tax_rate: True is not a number"),
        ("grant = 1001", "grant must be at most the capital"),
        ("wet_tariff = 0.1", "wet_tariff needs dry_tariff"),
        ("wet_tariff = 0.1\ndry_tariff = 0.2", "Give tariff, or wet_tariff and dry_tariff, not both"),
        ("capacity_royalty = 5", "capacity_royalty needs capacity"),
        ("revenue_royalty = { 0 = 0.02 }", "each year of revenue_royalty must be at least 1"),
        ("revenue_royalty = { 1 = 2 }", "revenue_royalty must be a fraction"),
        (
            "depreciation_years = 5\ndepreciation_rate = 0.1",
            "depreciation_years or depreciation_rate, not both",
        ),
        ("draws = 5", "draws must be 0, or from 100"),
        ("seed = -1", "seed must be at least 0"),
        ('preset = "nepl"', "did you mean 'nepal'"),
    ],
)
def test_impossible_terms_get_an_error_that_names_the_key(appraise, table, message):
    ran = appraise("", table)
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (f"{NEPAL} --finance debt_share", "--finance: give a table, or KEY=VALUE"),
        (
            f"{NEPAL} --currency USD",
            "has wet_tariff, dry_tariff, capacity_royalty in NPR, but currency is USD",
        ),
        (f"{NEPAL} --finance dry_energy=29GWh", "dry_energy must be at most the year's"),
        (f"{NEPAL} --continuous", "continuous cannot be used"),
        (f"{NEPAL} --output model.pdf", "ends in .xlsx or .html"),
        (f"{NEPAL} --output absent/model.xlsx", "does not exist"),
        ("--capital 9 --annual-energy 9 --years 9 --discount-rate 0 -o a.xlsx", "A cash flow needs tariff"),
        ("--country Nepal --capacity 5MW --annual-energy 28GWh", "add --preset nepal"),
    ],
)
def test_bad_options_get_one_message(appraise, options, message):
    ran = appraise(options)
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err


def test_a_file_that_is_held_open_stays_as_it_was(appraise, monkeypatch, tmp_path):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    Path("model.xlsx").write_text("mine")
    monkeypatch.setattr(Path, "replace", refuse)
    ran = appraise(f"{NEPAL} --output model.xlsx")
    assert (ran.code, "Close it" in ran.err) == (1, True)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"model.xlsx": "mine"}


@pytest.fixture
def estimated(built):
    """estimated(**terms) appraises a site whose capital is estimated, and gives its estimate too."""
    site = {"capacity": "5MW", "country": "NPL", "currency": "NPR", "workspace": built.root}
    return lambda **terms: (
        hydrocost.appraise(**site, annual_energy=28e6, preset="nepal", finance=terms),
        hydrocost.estimate(**site),
    )


def test_the_capital_is_the_final_cost_and_its_interest_is_not_added_again(estimated):
    result, found = estimated(energy_spread=0, yearly_energy_spread=0, mean_delay_years=0)
    finance = result.finance
    assert (result.capital, finance["total_cost"]) == pytest.approx((found.cost, found.final_cost))
    assert finance["interest_during_construction"] > 0.1 * found.final_cost
    for level, capital in {"p10": found.final_low, "p90": found.final_high}.items():
        terms = {"capital_includes_interest": True, "draws": 0}
        alone = hydrocost.appraise(
            capital=capital, capacity=5000, annual_energy=28e6, preset="nepal", finance=terms
        )
        assert finance["risk"]["min_dscr"][level] == pytest.approx(alone.finance["min_dscr"], rel=0.02)
    with pytest.raises(
        hydrocost.InputError, match="capital_includes_interest is for a capital that you give"
    ):
        estimated(capital_includes_interest=False)


def test_a_model_without_a_final_cost_gives_its_budget_and_a_warning(estimated, monkeypatch):
    estimate = Estimator.estimate
    monkeypatch.setattr(
        Estimator, "estimate", lambda *site, **more: replace(estimate(*site, **more), final_cost=None)
    )
    result, found = estimated(draws=0)
    assert [
        result.finance[key] for key in ("construction_cost", "capital_low", "capital_high")
    ] == pytest.approx([found.cost, found.low, found.high])
    assert any("gives no final cost" in warning for warning in result.warnings)


def test_the_manuals_example_runs_and_each_key_is_in_the_manual(appraise, built):
    (command,) = re.findall(
        r"^hydrocost appraise (.*--preset nepal.*)", PAGE.replace("\\\n", ""), re.MULTILINE
    )
    ran = appraise(f"{command} --workspace '{built.root}'")
    assert ran.code == 0, ran.err
    assert Path("model.xlsx").stat().st_size > 10_000
    assert "Nearest real projects" in Path("appraisal.html").read_text(encoding="utf-8")
    assert [key for key in KINDS if f"`{key}`" not in PAGE] == []


def test_a_plain_appraisal_loads_nothing_of_finance():
    program = (
        "import sys\nfrom hydrocost.cli.main import build_app\n"
        "options = 'appraise --capital 9 --annual-energy 9 --years 9 --discount-rate 0'.split()\n"
        "build_app()(args=options, standalone_mode=False)\n"
        "sys.exit([name for name in sys.modules if 'finance' in name or 'reports.appraisal' in name] or 0)"
    )
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert ran.returncode == 0, ran.stderr
