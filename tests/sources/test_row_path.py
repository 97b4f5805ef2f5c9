"""Filters, flags and screening do the same to a row, whatever the layout that read it."""

import csv
import io

import pytest

from hydrocost.errors import InputError
from hydrocost.sources.staging import read_source

# Name, status, MW and millions of US$ of 2010.
PLANTS = [
    ("Otter", "Operational", 10, 15),
    ("Mink", "Cancelled", 10, 16),
    ("Beaver Rehabilitation", "Operational", 10, 14),
    ("Vole I & II", "Operational", 10, 17),
    ("Stoat", "Operational", 10, 1.5),
    ("Marten Pumped Storage", "Operational", 10, 18),
]
PPI = {
    "Country": "Peru",
    "Location": "",
    "Sponsors": "",
    "Type of PPI": "Greenfield project",
    "DevelopmentStage": "Financial Closure",
    "Technology": "Hydro, Small (<50MW)",
    "MultipleSystems": "No",
    "Financial closure year": 2010,
    "InvestmentYear": 2010,
    "CapacityType": "MW",
}
LAYOUTS = {
    "ppi": 'layout = "ppi"',
    "table": """defaults = { currency = "USD", scope = "whole_project", basis = "budget" }
columns.project_name = "Project name"
columns.country = "Country"
columns.price_year = "InvestmentYear"
columns.capacity_kw = { header = "Capacity", unit = "MW" }
columns.amount = { header = "PhysicalAssets", multiplier = 1e6 }""",
}
every_layout = pytest.mark.parametrize("layout", LAYOUTS)


@pytest.fixture
def read(write_source, tmp_path):
    def run(layout, rules, plants=PLANTS, top="inherit = false", **last_row):
        headers = ("Project name", "Project status", "Capacity", "PhysicalAssets")
        rows = [PPI | dict(zip(headers, plant, strict=True)) for plant in plants]
        rows[-1] |= last_row
        text = io.StringIO()
        writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
        descriptor = f'title = "Made up"\n{top}\n[[tables]]\nfile = "costs.csv"\n{LAYOUTS[layout]}\n{rules}'
        return read_source(write_source(tmp_path / "mine", descriptor, {"costs.csv": text.getvalue()}))

    return run


def blocking_flags(tables):
    flags = tables["flags"].merge(tables["observations"][["observation_id", "project_name"]])
    return flags[flags["blocks_training"]].groupby("project_name")["reason"].agg("; ".join).to_dict()


@every_layout
def test_screening_flags_the_same_rows(read, layout):
    flagged = blocking_flags(read(layout, "screen = true"))
    # US consumer prices rose by 48% from 2010 to 2025.
    assert flagged.pop("Stoat").startswith("the unit cost, US$ 221 per kW")
    assert flagged == {
        "Beaver Rehabilitation": "restores or enlarges an existing plant",
        "Marten Pumped Storage": "pumped storage",
        "Vole I & II": "a bundle or programme: the capacity and cost are those of several plants",
    }


@every_layout
@pytest.mark.parametrize(("rules", "flagged"), [("", {"Dear"}), ("outliers = false", set())])
def test_a_dear_plant_is_an_outlier_unless_the_source_says_otherwise(read, layout, rules, flagged):
    plants = [(name, "Operational", 10, 15) for name in ("Otter", "Mink", "Vole", "Stoat")]
    tables = read(layout, f"screen = true\n{rules}", [*plants, ("Dear", "Operational", 10, 150)])
    assert set(blocking_flags(tables)) == flagged


@every_layout
@pytest.mark.parametrize(
    ("rule", "reason"),
    [
        ('header = "Project status", matches = "^Cancel"', "Cancelled"),
        ('header = "project STATUS", matches = "^Cancel", column = "amount", reason = "no"', "no"),
        ('column = "Project status", matches = "^Cancel"', "Cancelled"),
        ('column = "project_name", matches = "^Mink$"', "Mink"),
        ('column = "amount", matches = "^16$", reason = "as printed"', "as printed"),
        ('column = "amount", matches = "^16000000$", reason = "as read"', "as read"),
    ],
)
def test_a_flag_names_a_header_or_a_column(read, layout, rule, reason):
    assert blocking_flags(read(layout, f"flags = [{{ {rule} }}]")) == {"Mink": reason}


def test_an_earlier_descriptor_of_a_publishers_table_is_screened_under_any_id(read):
    assert blocking_flags(read("ppi", "", top="")) == blocking_flags(read("ppi", "screen = true")) != {}


def test_a_flag_on_any_row_of_a_sum_flags_the_sum(read):
    plants = [("Otter", "Operational", 10, 15), ("Otter", "Distressed", 12, 3)]
    rules = 'flags = [{ header = "Project status", matches = "Distressed" }]'
    assert blocking_flags(read("ppi", rules, plants, InvestmentYear=2012)) == {"Otter": "Distressed"}


@every_layout
def test_keep_corrections_and_totals(read, layout):
    rules = """keep = { "Project status" = ["Cancelled"] }
totals = { capacity_kw = 62000 }
corrections = [{ row = 3, column = "Capacity", printed = "10", value = "12", reason = "A misprint." }]"""
    tables = read(layout, rules)
    assert tables["observations"][["project_name", "capacity_kw"]].to_numpy().tolist() == [["Mink", 12_000]]
    assert tables["skipped_rows"]["reason"].tolist() == ["not kept: Project status is not Cancelled"] * 5
    with pytest.raises(InputError, match="adds up to 60,000"):
        read(layout, "totals = { capacity_kw = 62000 }")


@pytest.mark.parametrize(
    ("layout", "rules", "said"),
    [
        ("ppi", 'flags = [{ header = "Remarks" }]', "a flag on 'Remarks' has no effect"),
        ("ppi", 'keep = { Remarks = ["x"] }', "keep on 'Remarks' has no effect"),
        ("ppi", 'technology = ["Remarks"]', "technology on 'Remarks' has no effect"),
        ("ppi", 'share = "Remarks"', "share on 'Remarks' has no effect"),
        ("ppi", 'columns = { amount = "TotalInvestment" }', "columns has no effect"),
        ("ppi", 'defaults = { basis = "actual" }', "defaults has no effect"),
        ("ppi", 'relation = "plants"', "relation has no effect"),
        ("table", "options = { decimal = 1 }", "options has no effect"),
    ],
)
def test_a_key_without_effect_that_a_release_accepted_is_warned_of(read, caplog, layout, rules, said):
    assert len(read(layout, rules)["observations"]) == len(PLANTS)
    assert said in caplog.text


@pytest.mark.parametrize(
    ("layout", "rules", "said"),
    [
        ("table", 'flags = [{ header = "Remarks" }]', "no column 'Remarks'"),
        ("ppi", 'flags = [{ column = "amuont" }]', "no column 'amuont'.*amount"),
        ("ppi", 'flags = [{ matches = "x" }]', "needs a header or a column"),
        ("ppi", "outliers = false", "no effect without screen"),
        ("table", 'flag_later_costs = "again"', "no effect without the column plant_key"),
    ],
)
def test_any_other_key_without_effect_is_refused(read, layout, rules, said):
    with pytest.raises(InputError, match=said):
        read(layout, rules)
