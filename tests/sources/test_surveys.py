"""Both instruments, from the blank workbook to the warehouse. Every answer here is made up."""

import datetime
import math

import duckdb
import numpy as np
import openpyxl
import pytest
from scipy import stats

from hydrocost.sources.folders import Source
from hydrocost.sources.staging import read_source
from hydrocost.workspace import Workspace

# NPR = a P^b H^c, without the penstock.
LAWS = {"Pelton": (880_000, 0.55, -0.24), "Crossflow": (610_000, 0.84, -0.53)}
SHARES = {"2.3": 0.3, "3.2": 0.05, "5.2": 0.05, "6.2": 0.3, "7.1": 0.2, "8.1": 0.1}
NPR_PER_M3_OF_STEEL = 1_500_000
SECRETS = {
    "Informant's relation": "Zorbina",
    "Informant's organisation": "Zorb Ltd",
    "Informant's address": "Zorbton",
    "Issues": "Ask Zorbina",
}
CONTRACT = {
    "Name of the project": "Sample Khola",
    "Installed capacity": 4.5,
    "Number of generating": 2,
    "Design discharge": 1.145,
    "Rated net head": 233,
    "Type of turbine": "Pelton",
    "Country of origin": "Austria",
    "Date of contract": datetime.date(2016, 5, 4),
    "Cost of electro": "€ 1,200,000",
    "Exchange rate": 1.14,
}


def blank(cli, folder, form, *options):
    path = folder / f"{form}.xlsx"
    assert cli("template", form, "--output", path, *options).code == 0
    return openpyxl.load_workbook(path), path


def sites_of(book):
    """Each site's cells, by the question's number or else the first word of its label."""
    for sheet in book:
        rows = {row[0].value or row[1].value.split(" (")[0]: row for row in sheet.iter_rows(min_row=5)}
        yield from ({key: row[column] for key, row in rows.items()} for column in range(2, 6))


def fill(site, noise, dear_penstock=False):
    turbine, head, flow = (site[key].value for key in ("Drawn from the usual sites for", "Head", "Flow"))
    power, bore = round(0.6 * 9.81 * head * flow / 1000, 1), round(25 * math.sqrt(flow))
    a, b, c = LAWS[turbine]
    total = a * power**b * head**c * noise.lognormal(0, 0.03)
    steel = math.pi / 4 * ((bore + 8) ** 2 - bore**2) / 1e6 * head * math.sqrt(2)
    answers = {"Date or year of the quotation": 2019, "1.1": power, "2.1": turbine, "4.1": bore, "4.2": 4}
    answers |= {
        "6.1": f"{power * 1.5:.0f} kVA",
        "4.3": round(steel * NPR_PER_M3_OF_STEEL * noise.lognormal(0, 0.03) * (1 + dear_penstock)),
    }
    for key, answer in (answers | {key: round(total * share) for key, share in SHARES.items()}).items():
        site[key].value = answer


def questionnaire(cli, folder, answers):
    book, path = blank(cli, folder, "developer", "--projects", "2")
    book.worksheets[0].title = "Zorbina"
    for label, cell, _ in book.worksheets[0].iter_rows(min_row=5):
        cell.value = next(
            (value for key, value in (SECRETS | answers).items() if label.value.startswith(key)), None
        )
    book.save(path)
    return path


@pytest.fixture(scope="module")
def survey(cli, tmp_path_factory):
    book, path = blank(cli, tmp_path_factory.mktemp("survey"), "manufacturer", "--seed", "3")
    noise = np.random.default_rng(0)
    for number, site in enumerate(sites_of(book)):
        fill(site, noise, dear_penstock=number == 5)
    book.save(path)
    return path


@pytest.fixture(scope="module")
def quoted(survey):
    """The answers of each turbine's sites, straight from the workbook."""
    sites = [
        {key: cell.value for key, cell in site.items()} for site in sites_of(openpyxl.load_workbook(survey))
    ]
    return {turbine.lower(): [site for site in sites if site["2.1"] == turbine] for turbine in LAWS}


@pytest.fixture(scope="module")
def surveyed(cli, refreshed_once, survey):
    def prepare(workspace):
        for name, path in {
            "made_up": survey,
            "contracts": questionnaire(cli, survey.parent, CONTRACT),
        }.items():
            ran = cli("add", path, "--name", name, "--workspace", workspace.root)
            assert ran.code == 0, ran.err

    return refreshed_once("surveyed", prepare)


def test_the_sites_are_seeded_and_four_to_a_manufacturer(cli, tmp_path_factory):
    def drawn(seed):
        book, _ = blank(
            cli, tmp_path_factory.mktemp("form"), "manufacturer", "--seed", seed, "--manufacturers", "3"
        )
        return [{key: cell.value for key, cell in site.items()} for site in sites_of(book)]

    sites = drawn(1)
    assert sites == drawn(1) != drawn(2)
    assert [site["Drawn from the usual sites for"] for site in sites] == ["Pelton", "Crossflow"] * 6
    for site in sites:
        assert site["Penstock length"] == pytest.approx(site["Head"] * math.sqrt(2), abs=0.05)
        assert 0.6 * 9.81 * site["Head"] * site["Flow"] <= 100_000


def test_a_form_shades_what_is_asked_and_suggests_turbines(cli, tmp_path):
    book, _ = blank(cli, tmp_path, "manufacturer", "--manufacturers", "1")
    site = next(sites_of(book))
    assert (site["2.1"].fill.fgColor.rgb, site["Head"].fill.fill_type) == ("FFFFF9DB", None)
    (choices,) = (
        rule for rule in book.active.data_validations.dataValidation if site["2.1"].coordinate in rule
    )
    assert ("Pelton" in choices.formula1, choices.showErrorMessage) == (True, False)


@pytest.mark.parametrize("form", ["manufacturer", "developer"])
def test_a_blank_form_is_neither_added_nor_overwritten(cli, tmp_path, form):
    _, path = blank(cli, tmp_path, form)
    assert "blank form" in cli("add", path).err
    assert cli("template", form, "--output", path).code == 2


@pytest.mark.parametrize("turbine", LAWS)
def test_the_fit_recovers_the_coefficients(query, surveyed, turbine):
    ((n, ln_a, b, c),) = query(
        f"""SELECT n, ln_a, capacity_exponent, head_exponent FROM models
        WHERE model_id = 'power_law:made_up:electromechanical:{turbine.lower()}'""",
        surveyed,
    )
    ((usd_per_npr,),) = query(
        "SELECT max(usd_real / amount) FROM costs WHERE source_id = 'made_up'", surveyed
    )
    # The fit is of the cost per kW, in US$ of the base year.
    assert n == 14
    assert (b + 1, c) == pytest.approx(LAWS[turbine][1:], abs=0.05)
    assert math.exp(ln_a) / usd_per_npr == pytest.approx(LAWS[turbine][0], rel=0.2)


def total(site):
    return site["4.3"] + sum(site[key] for key in SHARES)


def test_totals_with_and_without_the_penstock(query, surveyed, quoted):
    found = query("SELECT usd_real_without_penstock / usd_real_with_penstock FROM survey_sites", surveyed)
    expected = [1 - site["4.3"] / total(site) for sites in quoted.values() for site in sites]
    assert sorted(ratio for (ratio,) in found) == pytest.approx(sorted(expected))
    assert query(
        "SELECT count(*), count(DISTINCT project_id) FROM costs WHERE source_id = 'made_up'", surveyed
    ) == [(56, 28)]


def test_shares_and_unit_costs_by_subsystem(query, surveyed, quoted):
    ((usd_per_npr,),) = query("SELECT max(usd_real / amount) FROM survey_subsystems", surveyed)
    found = query(
        "SELECT turbine, share_pct, mean_usd_real_per_kw FROM survey_shares WHERE component = 'penstock'",
        surveyed,
    )
    assert len(found) == 2
    for turbine, share, per_kw in found:
        assert share == pytest.approx(np.mean([100 * site["4.3"] / total(site) for site in quoted[turbine]]))
        assert per_kw == pytest.approx(
            usd_per_npr * np.mean([site["4.3"] / site["1.1"] for site in quoted[turbine]])
        )


def test_correlations_agree_with_scipy(query, surveyed, quoted):
    asked = {
        "capacity_kw": "1.1",
        "head_m": "Head",
        "flow_m3s": "Flow",
        "penstock_length_m": "Penstock length",
    }
    found = query("SELECT turbine, variable, correlation, p_value FROM survey_correlations", surveyed)
    assert len(found) == 8
    for turbine, variable, *figures in found:
        expected = stats.pearsonr(
            [site[asked[variable]] for site in quoted[turbine]], [total(site) for site in quoted[turbine]]
        )
        assert figures == pytest.approx(list(expected), rel=1e-4, abs=0)


def test_only_the_dear_penstock_is_an_outlier(query, surveyed):
    found = query(
        "SELECT source_ref, usd_real_per_m / expected_usd_real_per_m FROM survey_penstocks WHERE outlier",
        surveyed,
    )
    assert found == [("manufacturer.xlsx, sheet 2, column D", pytest.approx(2, rel=0.1))]


@pytest.mark.parametrize(
    ("question", "answer", "column"),
    [
        ("6.2", None, "generator_price"),
        ("2.3", "ask us", "turbine_price"),
        ("5.2", "US$ 300", "valve_price"),
        ("1.1", 900, "capacity_kw"),
        ("4.2", -1, "penstock_wall_mm"),
        ("4.1", "=B1", "penstock_id_mm"),
    ],
)
def test_each_site_is_loaded_refused_once_or_skipped(cli, tmp_path, question, answer, column):
    book, path = blank(cli, tmp_path, "manufacturer", "--manufacturers", "1")
    sites = list(sites_of(book))
    for site in sites[:3]:
        fill(site, np.random.default_rng(0))
    sites[0]["3.2"].value, sites[0]["2.3"].value, sites[1][question].value = 0, "Rs 5 lakh", answer
    book.save(path)
    shown = cli("add", path, "--dry-run", "--json").json
    assert [(line["source_ref"][-1], line["column_name"]) for line in shown["refused"]] == [("D", column)]
    assert (shown["rows_loaded"], shown["skipped"]) == (4, {"blank": 1})


def test_a_contract_reaches_the_warehouse(query, surveyed):
    found = query(
        """SELECT country, capacity_kw, flow_m3s, turbine, scope, basis, currency, price_year,
        rate_source, usd_nominal FROM costs WHERE source_id = 'contracts'""",
        surveyed,
    )
    assert found == [
        (
            "NPL",
            4500,
            2.29,
            "pelton",
            "electromechanical",
            "contract",
            "EUR",
            2016,
            "stated",
            pytest.approx(1_368_000),
        )
    ]


def test_no_informant_reaches_the_warehouse(surveyed):
    with duckdb.connect(surveyed.warehouse, read_only=True) as connection:
        holding = {
            word: [
                name
                for (name,) in connection.sql("SHOW TABLES").fetchall()
                if connection.sql(f"FROM {name} AS t WHERE t::VARCHAR ILIKE '%{word}%' LIMIT 1").fetchall()
            ]
            for word in ("zorb", "Sample Khola")
        }
    assert not holding["zorb"]
    assert "costs" in holding["Sample Khola"]


@pytest.mark.parametrize(
    ("answers", "rate", "flag"),
    [
        ({"Exchange rate": 0.88}, 0.88, None),
        ({"Exchange rate": "1 € = 1.25 US$", "Cost equivalent": 1_500_000}, 0.8, None),
        ({"Exchange rate": None, "Cost equivalent": 1_500_000}, 0.8, None),
        ({"Exchange rate": None}, None, None),
        ({"Cost of electro": "14 crore", "Currency": "NPR", "Exchange rate": "NPR 106.5/US$"}, 106.5, None),
        ({"Cost of electro": "US$ 1.3 million", "Exchange rate": 106.5}, None, None),
        ({"Exchange rate": 0.88, "Unit cost": 900}, 0.88, "unit cost"),
        ({"Exchange rate": 0.97, "Date of contract": "2022-10-01"}, 0.97, "either way up"),
        ({"Exchange rate": 0.88, "Number of generating": None}, 0.88, "number of units"),
    ],
)
def test_stated_rates_and_cross_checks(cli, tmp_path, answers, rate, flag):
    ran = cli("add", questionnaire(cli, tmp_path, CONTRACT | answers), "--name", "form")
    assert ran.code == 0, ran.err
    tables = read_source(Source("form", Workspace.locate().raw / "form", "workspace"))
    assert tables["observations"]["stated_units_per_usd"].dropna().tolist() == pytest.approx(
        [rate] if rate else []
    )
    assert [flag in reason for reason in tables["flags"]["reason"]] == [True] * bool(flag)


@pytest.mark.parametrize(
    ("answers", "cause"),
    [
        ({"Exchange rate": 106.5}, "is far from"),
        ({"Cost of electro": 1_200_000}, "names no currency"),
        ({"Installed capacity": None}, "capacity_kw"),
    ],
)
def test_a_doubtful_contract_is_refused(cli, tmp_path, answers, cause):
    ran = cli("add", questionnaire(cli, tmp_path, CONTRACT | answers))
    assert (ran.code, cause in ran.err) == (2, True), ran.err


def test_a_questionnaire_typed_with_the_thesis_s_labels(cli, tmp_path):
    path = tmp_path / "form.tsv"
    path.write_text(
        "Name of the Organization\tZorb Ltd\t\nName of the Project:\tSample Gad\tRemarks:\nProvince:\t\t\n"
        "Installed Capacity:\t2\tin MW\nNo. of Generating Unit:\t2\tin Numbers\n"
        "Design Discharge per unit:\t0.7\tin Cubic m per second\nRated Net Head:\t\tin meter\n"
        "Type of Turbine\tFrancis\t\nDate of Contract Signing:\t2072-04-01\t\n"
        "Cost of Electromechanical Equipment:\tINR 4,10,00,000\tin € or US$ or INR\n"
        "US$ Exchange rate with respect to Contract Signing Date\t63.5\t\nUnit Cost\t323\tin US$/kW\n",
        encoding="utf-8",
    )
    shown = cli("add", path, "--dry-run", "--json").json
    expected = {
        "capacity_kw": 2000,
        "flow_m3s": 1.4,
        "head_m": None,
        "amount": 41e6,
        "currency": "INR",
        "price_year": 2015,
    }
    assert ({name: shown["rows"][0][name] for name in expected}, shown["flags"]) == (expected, [])
