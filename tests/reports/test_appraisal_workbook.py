import shutil
import subprocess

import openpyxl
import pytest

import hydrocost

TEXT = '=HYPERLINK("http://example.invalid","x")'
MARKUP = "<r>runner & seals</r>"
PLANT = {
    "capital": 1000,
    "annual_energy": 2000,
    "tariff": 0.1,
    "annual_om": 20,
    "years": 20,
    "discount_rate": 0.1,
}
LOAN = {"debt_share": 0.7, "interest_rate": 0.1, "loan_years": 12}
NEPAL = {"capital": 9e8, "capacity": 5000, "annual_energy": 28e6, "preset": "nepal"}
EVERYTHING = PLANT | {
    "capacity": 0.5,
    "om_share": 0.01,
    "inflation": 0.01,
    "residual_share": 0.1,
    "replacement": [
        {"year": 6, "cost": 150, "component": TEXT},
        {"every": 5, "cost": 30, "component": MARKUP},
        (0, 10),
    ],
    "emission_factor": 0.8,
    "credit_price": 6,
    "issuance_cost": 1,
    "crediting_years": 7,
    "finance": LOAN
    | {
        "spending_profile": [0.2, 0.5, 0.3],
        "capital_includes_interest": True,
        "grant": 50,
        "grant_share": 0.1,
        "grace_years": 2,
        "repayment": "equal_principal",
        "general_inflation": 0.04,
        "tariff_escalation": 0.02,
        "revenue_royalty": {3: 0.02, 11: 0.1},
        "tax_rate": 0.25,
        "depreciation_years": 3,
        "loss_carry_years": 4,
    },
}
# An appraisal, and the inputs that are then changed in its workbook: those above [finance], and those in it.
CASES = {
    "nepal": (NEPAL, {}, {}),
    "everything": (EVERYTHING, {}, {}),
    "no_debt": (PLANT, {}, {}),
    "no_irr": (PLANT | {"tariff": 0.005, "finance": LOAN}, {}, {}),
    "tariff": (PLANT | {"finance": LOAN}, {"tariff": 0.13}, {}),
    "low_tariff": (PLANT | {"finance": LOAN}, {"tariff": 0.04}, {}),
    "dry_tariff": (NEPAL, {}, {"dry_tariff": 10.55}),
    "loan_added": (PLANT, {}, LOAN | {"interest_rate": 0, "tax_rate": 0.3}),
    "many": (
        NEPAL,
        {"capital": 1.3e9, "annual_energy": 31e6, "om_share": 0.02},
        {
            "capital_includes_interest": True,
            "grant_share": 0.1,
            "debt_share": 0.8,
            "loan_years": 15,
            "grace_years": 1,
            "escalation": "compound",
            "escalation_count": 12,
            "dry_energy_share": 0.35,
            "tax_holiday_years": 0,
            "depreciation_rate": 0.3,
            "loss_carry_years": 2,
        },
    ),
}


def find_cell(book, name):
    ((sheet, place),) = book.defined_names[name].destinations
    return book[sheet][place]


def read_values(path):
    book = openpyxl.load_workbook(path, data_only=True)
    return {
        (name, cell.coordinate): cell.value
        for name in ("Results", "Cash flow")
        for row in book[name].iter_rows()
        for cell in row
        if cell.value not in (None, "")
    }


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    path = tmp_path_factory.mktemp("workbook") / "model.xlsx"
    return hydrocost.appraise(**EVERYTHING, output=path), path


def test_each_figure_is_a_formula_with_its_value_stored(written):
    result, path = written
    formulas, values = (openpyxl.load_workbook(path, data_only=stored) for stored in (False, True))
    for key in ("equity_irr", "project_npv", "min_dscr", "llcr", "interest_during_construction"):
        assert find_cell(formulas, f"result_{key}").data_type == "f"
        assert find_cell(values, f"result_{key}").value == pytest.approx(result.finance[key])
    body = [cell for row in formulas["Cash flow"].iter_rows(min_row=4, min_col=2) for cell in row]
    assert {cell.data_type for cell in body if cell.value is not None} == {"f"}


def test_users_text_stays_text(written):
    cells = [cell for row in openpyxl.load_workbook(written[1])["Inputs"].iter_rows() for cell in row]
    assert [cell.data_type for cell in cells if cell.value in (TEXT, MARKUP)] == ["s", "s"]


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory, require_reference):
    """The folder in which LibreOffice has worked out each case, beside what we write for the same inputs."""
    require_reference(shutil.which("soffice"), "LibreOffice")
    folder = tmp_path_factory.mktemp("libreoffice")
    for name, (plant, above, within) in CASES.items():
        hydrocost.appraise(**plant, output=folder / f"{name}.xlsx")
        changed = plant | above | {"finance": plant.get("finance", {}) | within}
        hydrocost.appraise(**changed, output=folder / f"{name}.expected.xlsx")
        # openpyxl drops the stored values, so nothing can come back that was not calculated.
        book = openpyxl.load_workbook(folder / f"{name}.xlsx")
        for key, value in (above | within).items():
            find_cell(book, key).value = "yes" if value is True else value
        book.save(folder / f"{name}.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "calculated"]
    subprocess.run([*command, *(f"{name}.xlsx" for name in CASES)], cwd=folder, check=True, timeout=600)
    return folder


@pytest.mark.slow
@pytest.mark.xdist_group("libreoffice")
@pytest.mark.xdist_group("libreoffice")
@pytest.mark.parametrize("name", CASES)
def test_libreoffice_comes_to_our_figures_in_every_cell(recalculated, name):
    expected = read_values(recalculated / f"{name}.expected.xlsx")
    assert len(expected) > 700
    found = read_values(recalculated / "calculated" / f"{name}.xlsx")
    assert found == {
        place: value if isinstance(value, str) else pytest.approx(value, rel=1e-7, abs=1e-6)
        for place, value in expected.items()
    }


@pytest.mark.slow
@pytest.mark.xdist_group("libreoffice")
@pytest.mark.xdist_group("libreoffice")
@pytest.mark.parametrize(("name", "is_current"), [("nepal", "yes"), ("dry_tariff", "NO")])
def test_the_risk_sheet_says_when_it_is_out_of_date(recalculated, name, is_current):
    book = openpyxl.load_workbook(recalculated / "calculated" / f"{name}.xlsx", data_only=True)
    assert book["Risk"]["B3"].value == is_current
