"""The key `overrides`, which corrects the rows that it finds by their text."""

import pytest

from hydrocost.errors import InputError
from hydrocost.sources.staging import read_source

DESCRIPTOR = """title = "Made up"
defaults = { currency = "USD", price_year = 2020, scope = "whole_project", basis = "actual" }
[[tables]]
file = "costs.csv"
[[tables.overrides]]
reason = "Misfiled."
"""
ROWS = """project_name,country,district,capacity_kw,amount
Otter I,CHL,Maule,500,1000000
Otter II,PER,,600,1000000
Mink,CHL,Maule,700,1000000
"""


@pytest.fixture
def read(write_source, tmp_path):
    return lambda keys: read_source(write_source(tmp_path / "mine", DESCRIPTOR + keys, {"costs.csv": ROWS}))


def test_each_changed_cell_is_listed_as_a_correction(read):
    tables = read(
        'where = { Project_Name = "^Otter" }\nset = { country = "PER", district = "", absent = "" }'
    )
    assert tables["observations"]["country"].tolist() == ["PER", "PER", "CHL"]
    assert tables["observations"]["district"].isna().tolist() == [True, True, False]
    assert tables["corrections"][["source_ref", "value_as_printed", "reason"]].to_numpy().tolist() == [
        ["costs.csv, row 2", "CHL", "Misfiled."],
        ["costs.csv, row 2", "Maule", "Misfiled."],
    ]


def test_a_row_must_match_every_pattern(read):
    tables = read('where = { project_name = "Otter", district = "^$" }\nset = { district = "Junin" }')
    assert tables["observations"]["district"].tolist() == ["Maule", "Junin", "Maule"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('where = { contry = "CHL" }\nset = { country = "PER" }', "no column 'contry'; did you mean"),
        ('where = { country = "CHL" }\nset = { contry = "PER" }', "no column 'contry'; did you mean"),
        ('where = { country = "(" }\nset = { country = "PER" }', "regular expression"),
        ('where = {}\nset = { country = "PER" }', "where"),
    ],
)
def test_an_override_that_cannot_work_is_refused(read, keys, message):
    with pytest.raises(InputError, match=message):
        read(keys)
