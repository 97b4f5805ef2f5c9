"""A capacity that stands in a name or a description. All rows are made up."""

import pandas as pd
import pytest

import hydrocost
from hydrocost.errors import InputError
from hydrocost.reading.capacities import find_capacities
from hydrocost.reading.columns import Hints, parse_column
from hydrocost.sources.staging import read_source


def read(*texts):
    found = find_capacities(*(pd.Series([text], dtype="str") for text in texts))
    value, error = parse_column("power", found, Hints(decimal=".")).iloc[0]
    return "refused" if pd.notna(error) else None if pd.isna(value) else value


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Otter Creek (210 MW)", 210_000),
        ("Otter 2x21MW", 42_000),
        ("Otter-2 100 KW", 100),
        ("Otter Stage 2 5 MW", 5000),
        ("OTTER PROJECT100 kW", 100),
        ("Otter SHP -2 MW", 2000),
        ("a 5-MW plant", 5000),
        ("Otter 5 M.W. scheme", 5000),
        ("Otter 1,250 kW hydro", 1250),
        ("Otter .5 MW", 500),
        ("Otter 500 kW x 2", 1000),
        ("Otter (2x3=6 MW)", 6000),
        ("Otter 2 units x 5 MW", 10_000),
        ("Otter 2 Nos. X 500 kW", 1000),
        ("Otter, 42 MW (2 units of 21 MW each)", 42_000),
        ("Otter 0.10 MW, that is 100 kW, with 11 kV line", 100),
        ("ओटर खोला २५ किलोवाट", 25),
        ("33 kV line to Otter, 4 GWh a year, 50 kVA, 900 kWh", None),
        ("Otter, at 76 W, Rs 90,000/kW", None),
        (None, None),
        ("Otter, raised from 3.5 MW to 4.9 MW", "refused"),
        ("Otter 5-10 MW", "refused"),
        ("Otter 1.5 to 9 MW", "refused"),
        ("Otter 10+5 MW", "refused"),
        ("Otter 2 500 kW", "refused"),
        ("Otter (2x3=7 MW)", "refused"),
        ("Otter 2 x 5 MW + 1 x 2 MW", "refused"),
        ("Otter, two machines of 5 MW each", "refused"),
        ("Otter, two units of 5 MW", "refused"),
        ("Otter (2x1.5+1x2 MW)", "refused"),
        ("Otter (5 MW + 5 MW)", "refused"),
        ("Otter 2x5MW & 2x5MW", "refused"),
        ("Otter 100 x 5 kW", "refused"),
    ],
)
def test_a_text_gives_one_capacity_or_none(text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("name", "description", "expected"),
    [
        ("Otter", "A plant of 2 MW", 2000),
        ("Otter (2 MW)", "It adds 2000 kW below Mink (9 MW)", 2000),
        ("Otter (2 MW)", "A plant of 3 MW", "refused"),
        ("Otter", "It adds 2 MW below Mink (9 MW)", "refused"),
        ("Otter (2 MW or 3 MW)", "A plant of 2 MW", "refused"),
    ],
)
def test_a_second_text_fills_in_and_must_not_contradict(name, description, expected):
    assert read(name, description) == expected


@pytest.fixture
def add(tmp_path):
    def run(text, **options):
        (tmp_path / "list.csv").write_text(text, encoding="utf-8")
        return hydrocost.add(tmp_path / "list.csv", country="IND", price_year=2023, dry_run=True, **options)

    return run


def test_add_reads_the_names_of_a_list_with_no_capacities_and_says_so(add):
    added = add(
        "Project,Cost (INR lakh)\nOtter 2x2MW,4000\nMink (100 KW),150\nStoat 1 MW or 2 MW,900\nVole,800\n"
    )
    assert added.rows[["project_name", "capacity_kw", "capacity_as_printed"]].to_numpy().tolist() == [
        ["Otter 2x2MW", 4000, "2 x 2 MW"],
        ["Mink (100 KW)", 100, "100 KW"],
    ]
    assert added.refused["project_name"].tolist() == ["Stoat 1 MW or 2 MW", "Vole"]
    assert any("read out of the text of 'Project'" in warning for warning in added.warnings)


def test_add_reads_the_text_that_it_is_given(add):
    text = "Project,About,Cost (INR lakh)\nOtter,A new plant of 4 MW,4000\nMink,100 kW,150\n"
    assert add(text, column=["capacity=About"]).rows["capacity_kw"].tolist() == [4000, 100]


def test_a_column_of_capacities_wins_over_the_names(add):
    text = "Project,Capacity (MW),Cost (INR lakh)\nOtter 2 MW,4,4000\nMink 1 MW,3,2900\n"
    assert add(text).rows["capacity_kw"].tolist() == [4000, 3000]


def test_a_few_names_with_a_capacity_settle_nothing(add):
    with pytest.raises(InputError, match="no column is known to hold the capacity"):
        add("Project,Cost (INR lakh)\nOtter 2 MW,2000\nMink,150\nVole,800\n")


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ('capacity_kw = { header = "A", or_header = "B" }', "or_header has no effect"),
        ('capacity_kw = { header = "A", in_text = true, unit = "MW" }', "has its own unit"),
        ('head_m = { header = "A", in_text = true }', "only for capacity_kw"),
        ('capacity_kw = { header = "A", in_text = true, or_header = "C" }', "has no column 'C'"),
    ],
)
def test_a_key_that_cannot_work_is_refused(write_source, tmp_path, columns, said):
    descriptor = f'title = "Made up"\n[[tables]]\nfile = "a.csv"\n[tables.columns]\n{columns}\n'
    with pytest.raises(InputError, match=said):
        read_source(write_source(tmp_path / "mine", descriptor, {"a.csv": "A,B\n1 MW,2\n"}))
