import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

TAJIKISTAN = (
    "--capital 2500 --annual-om 200 --replacement 5:200 --annual-energy 20160 --discount-rate 0.1 --years 10"
)
AZUA = (
    "--capital 1188200 --om-share 1.29% --annual-energy 3855000 --discount-rate 12% --years 30 --tariff 0.11"
)
TERMS = "--capital 1000 --discount-rate 0.1 --years 10"
PAGE = (Path(__file__).parents[2] / "docs" / "economics.md").read_text(encoding="utf-8")


@pytest.fixture
def appraise(cli):
    return lambda options: cli("appraise", *shlex.split(options), "--json")


def test_karimovs_sheet(appraise, cli):
    result = appraise(TAJIKISTAN).json
    assert result["life_cycle_cost"] == pytest.approx(3853.1, abs=0.05)
    assert result["lcoe"] == pytest.approx(0.0311, abs=5e-5)
    assert [result[key] for key in ("npv", "irr", "benefit_cost_ratio", "payback_years")] == [None] * 4
    text = cli("appraise", *TAJIKISTAN.split()).out
    assert "3,853.1" in text
    assert "0.0311" in text


def test_azua(cli):
    text = cli("appraise", *AZUA.split()).out
    for line in (r"NPV +2,104,133", r"Benefit/cost +2\.60", r"IRR +34\.4%"):
        assert re.search(line, text)


def test_a_file_gives_the_same_as_options_which_override_it(appraise, tmp_path):
    file = tmp_path / "pakistan.toml"
    file.write_text(
        'capital = 2884.6\nannual-om = 50\ndiscount_rate = "10%"\nyears = 10\ncapacity = "1 kW"\n'
        "hours_per_day = 24\ndays_per_year = 350\nline_efficiency = 0.9\nbattery_efficiency = 0.75\n"
        '[[replacement]]\ncomponent = "pipes"\nyear = 5\ncost = 200\n'
    )
    result = appraise(f"'{file}'").json
    assert result["life_cycle_cost"] == pytest.approx(3316.0, abs=0.05)
    assert result["annual_energy_kwh"] == pytest.approx(5670)
    assert appraise(f"'{file}' --discount-rate 0").json["life_cycle_cost"] == pytest.approx(
        2884.6 + 500 + 200
    )


@pytest.mark.parametrize(
    ("options", "kwh"),
    [
        ("--capacity 1.25MW --load-factor 50%", 5_475_000),
        ("--capacity 1kW --load-factor 0.36 --efficiency 0.765", 2412.504),
        (
            f"--head 50 --design-flow 2 --monthly-flows {','.join('3' * 12)} --availability 0.9",
            784.8 * 8760 * 0.9,
        ),
        ("--head 50 --design-flow 2000l/s --min-flow 0.5 --flow-duration 0:4,100:0", 392.4 * 8760 * 1.46875),
    ],
)
def test_each_way_to_the_energy(appraise, options, kwh):
    assert appraise(f"{TERMS} {options}").json["annual_energy_kwh"] == pytest.approx(kwh)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("--annual-om 500 --years 2", "negative at every rate"),
        ("--replacement 2:362 --years 2", "zero at each of 10.0%, 20.0%"),
    ],
)
def test_a_missing_irr_is_null_and_explained(appraise, options, reason):
    ran = appraise(f"--capital 100 --annual-energy 230 --tariff 1 --discount-rate 0.1 {options}")
    assert ran.json["irr"] is None
    assert ran.json["npv"] is not None
    assert reason in ran.err


def test_a_range_of_capital_carries_through_with_its_om(appraise):
    result = appraise(f"{AZUA} --capital-low '10 lakh' --capital-high 1,500,000").json
    per_unit = 1 + 0.0129 * 8.055184
    assert result["at_low_capital"]["npv"] == pytest.approx(2_104_133 + 188_200 * per_unit)
    assert result["at_high_capital"]["lcoe"] == pytest.approx(result["lcoe"] * 1_500_000 / 1_188_200)


def test_each_row_of_a_sensitivity_is_that_appraisal(appraise):
    base = f"{TERMS} --capacity 1kW --load-factor 0.9 --line-efficiency 0.9 --tariff 0.05 --om-share 0.02"
    base += " --emission-factor 0.8 --credit-price 5"
    tables = appraise(f"{base} --sensitivity").json["sensitivity"]
    assert set(tables) == {"discount_rate", "load_factor", "capital", "credit_price"}
    assert tables["load_factor"][-1]["load_factor"] == 1
    for name, rows in tables.items():
        alone = appraise(f"{base} --{name.replace('_', '-')} {rows[0][name]}").json
        assert rows[0] == pytest.approx({key: alone.get(key, rows[0][name]) for key in rows[0]})


def test_cost_falls_with_load_factor(appraise):
    rows = appraise(f"{TERMS} --capacity 1kW --load-factor 0.5 --vary load-factor=20%,0.4").json[
        "sensitivity"
    ]
    expected = [1000 / 6.144567 / 8760 / load_factor for load_factor in (0.2, 0.4)]
    assert [row["lcoe"] for row in rows["load_factor"]] == pytest.approx(expected)


def test_hydro_and_diesel_cost_the_same_at_the_break_even_load_factor(appraise):
    pump = (
        "--capital 14000 --om-share 0.06 --discount-rate 0.1 --years 10 --capacity 10kW --line-efficiency 0.9"
    )
    pump += " --diesel-capital 2000 --diesel-fuel-per-kwh 0.16 --diesel-fuel-escalation 10% --diesel-life 8"
    load_factor = appraise(f"{pump} --hours-per-day 4").json["diesel"]["break_even_load_factor"]
    assert appraise(f"{pump} --load-factor {load_factor}").json["diesel"]["saving"] == pytest.approx(
        0, abs=1e-6
    )


def test_the_as_printed_method_stands_beside_the_correct_one(appraise):
    row = (
        "--capital 70613 --replacement 0:4265 --om-share 0.015 --annual-energy 2412.504 --discount-rate 0.08"
    )
    ran = appraise(f"{row} --years 50 --patro-as-printed")
    assert ran.json["patro_as_printed"]["lcoe"] == pytest.approx(4.14, abs=0.005)
    assert ran.json["lcoe"] == pytest.approx(((70_613 + 4265) / 12.233485 + 0.015 * 70_613) / 2412.504)
    assert "multiply capital by 7" in ran.err


def test_an_estimates_range_carries_through_to_lcoe_and_npv(appraise, cli, built):
    site = f"--capacity 5MW --country Nepal --currency NPR --workspace '{built.root}'"
    estimate = cli("estimate", *shlex.split(site), "--scope", "whole_project", "--year", 2024, "--json").json
    terms = "--price-year 2024 --load-factor 0.6 --om-share 0.02 --tariff 6 --discount-rate 0.12 --years 30"
    result = appraise(f"{site} {terms}").json
    assert set(estimate["warnings"]) <= set(result["warnings"])
    kwh = 5000 * 8760 * 0.6
    for end, figures in (
        ("low", result["at_low_capital"]),
        ("cost", result),
        ("high", result["at_high_capital"]),
    ):
        lcoe = estimate[end] * (1 / 8.055184 + 0.02) / kwh
        assert figures["lcoe"] == pytest.approx(lcoe)
        assert figures["npv"] == pytest.approx((6 - lcoe) * kwh * 8.055184, rel=1e-4)


def test_rupees_taken_as_dollars_are_doubted_and_the_money_and_basis_are_printed(cli, built):
    site = "--country NPL --capacity 5MW --load-factor 60% --tariff 6 --discount-rate 10% --years 30"
    ran = cli("appraise", *site.split(), "--workspace", built.root)
    assert re.search(r"tariff of 6 per kWh is implausible.*read in USD", ran.err)
    assert "No O&M is counted" in ran.err
    assert re.search(r"Amounts are in USD of 20\d\d\.\nBasis: constant prices.*debt and tax.*budget", ran.out)
    ran = cli("appraise", *site.split(), "--currency", "NPR", "--om-share", "2%", "--workspace", built.root)
    assert not re.search("implausible|O&M", ran.err)


@pytest.mark.parametrize(
    ("options", "is_doubted"),
    [("", False), ("--tariff 11", True), ("--tariff 0.0011", True), ("--annual-energy 3855", True)],
)
def test_a_tariff_is_weighed_against_the_capital_in_any_money(appraise, options, is_doubted):
    assert ("implausible" in appraise(f"{AZUA} {options}").err) == is_doubted


def test_a_scheme_supplies_capital_and_replacements(appraise, cli):
    site = "--scheme dam-toe --capacity 5MW --head 10 --currency USD"
    parts = cli("breakdown", *site.split(), "--json").json
    result = appraise(f"{site} --load-factor 0.4 --discount-rate 0 --years 50").json
    assert result["capital"] == pytest.approx(parts["cost"])
    assert (result["currency"], result["price_year"]) == ("USD", parts["year"])
    # Within 50 years the auxiliaries are bought four times more, and each other machine once.
    per_kw = (
        parts["per_kw"]["electromechanical"]
        + 3 * parts["components_per_kw"]["electromechanical"]["auxiliaries"]
    )
    assert result["present_values"]["replacements"] == pytest.approx(5000 * per_kw)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "--discount-rate is missing"),
        (TERMS, "Give the energy by one of"),
        (f"{TAJIKISTAN} --load-factor 0.5", "not several"),
        (f"{TAJIKISTAN} --discount-rate 10", "write 0.1 or 10%"),
        (f"{TAJIKISTAN} --capital nan", "--capital: 'nan' is not a finite number"),
        (f"{TAJIKISTAN} --capital lots", "--capital:"),
        (f"{TAJIKISTAN} --capital -5", "capital must be at least 0"),
        (f"{TAJIKISTAN} --years 0", "years must be at least 1"),
        (f"{TAJIKISTAN} --replacement 200", "YEAR:COST"),
        (f"{TAJIKISTAN} --replacement 11:200", "within the plant's life"),
        (f"{TAJIKISTAN} --capacity 1kW", "1 kW cannot give 20,160 kWh"),
        (f"{TAJIKISTAN} --credit-price 5", "--credit-price needs --emission-factor"),
        (f"{TAJIKISTAN} --capital-low 3000 --capital-high 4000", "capital_low must be from 0 to the capital"),
        (f"{TAJIKISTAN} --vary load-factor=0.5", "needs --capacity"),
        (f"{TAJIKISTAN} --vary capitol=5", "did you mean 'capital'"),
        (f"{TAJIKISTAN} --diesel-capital -1 --diesel-fuel-per-kwh 0.2", "diesel: capital must be"),
        (f"{TERMS} --load-factor 0.5", "--load-factor needs --capacity"),
        (f"{TERMS} --load-factor 0.5 --capacity 5", "has no unit"),
        (f"{TERMS} --head 9 --design-flow 2 --min-flow 1 --flow-duration 0:1,100:0", "gives no energy"),
        (
            f"{TERMS} --load-factor 0.5 --capacity 5MW --head 9 --scheme canal",
            "--capital or --scheme, not several",
        ),
        ("--annual-energy 5 --discount-rate 0 --years 5", "Give the capital by one of"),
        ("--country NPL --capacity 5MW --load-factor 0.5 --discount-rate 0 --years 5", "hydrocost refresh"),
        ("missing.toml", "missing.toml cannot be read"),
    ],
)
def test_bad_input_gets_one_message(appraise, options, message):
    ran = appraise(options)
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("anual_om = 5", "anual_om: there is no such setting; did you mean 'annual_om'"),
        ("years = true", "years: True is not a number"),
        ('continuous = "no"', "continuous: 'no' is not true or false"),
        ("replacement = [{ year = 5 }]", "must have cost"),
        ("years = ", "not valid TOML"),
    ],
)
def test_a_bad_file_is_named_with_its_key(cli, tmp_path, text, message):
    (tmp_path / "site.toml").write_text(text)
    ran = cli("appraise", tmp_path / "site.toml")
    assert ran.code == 2
    assert "site.toml" in ran.err
    assert message in ran.err


def test_the_manuals_scenario_prints_every_section(cli, tmp_path):
    (tmp_path / "site.toml").write_text(re.search(r"```toml\n(.*?)```", PAGE, re.DOTALL)[1])
    ran = cli("appraise", tmp_path / "site.toml")
    assert ran.code == 0, ran.err
    for section in ("High capital", "credit sales", "Break-even load factor", "Credit price", "Tariff"):
        assert section in ran.out


def test_it_starts_without_the_heavy_libraries():
    program = (
        "import sys\nfrom hydrocost.cli.main import build_app\n"
        f"build_app()(args=['appraise', *{AZUA.split()}], standalone_mode=False)\n"
        "sys.exit(sorted({'pandas', 'duckdb', 'scipy', 'sklearn', 'dagster'} & set(sys.modules)) or 0)"
    )
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert ran.returncode == 0, ran.stderr
    assert "2,104,133" in ran.stdout
