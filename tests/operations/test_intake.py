import pytest

from hydrocost.operations.intake import take_in, unread_entries
from hydrocost.workspace import Workspace

TABLE = "name,country,capacity_kw,year,cost_usd\nMade-up,Kenya,50,2019,240000\n"


@pytest.fixture
def home(tmp_path):
    return Workspace(tmp_path / "home").create()


def test_a_dropped_table_becomes_the_source_that_add_would_make(home, cli, tmp_path):
    (file := home.raw / "New plants.CSV").write_text(TABLE)
    assert cli("add", file, "--workspace", tmp_path / "by_hand").code == 0
    assert "waits" in unread_entries(home)[file]
    take_in(home)
    assert [entry.name for entry in home.raw.iterdir()] == ["new_plants"]
    for name in ("source.toml", file.name):
        by_hand = tmp_path / "by_hand" / "raw" / "new_plants" / name
        assert (home.raw / "new_plants" / name).read_bytes() == by_hand.read_bytes()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("unitless.csv", "name,capacity,cost\nA,5,100\n"),
        ("empty.csv", ""),
        ("damaged.xlsx", "PK\x03\x04"),
        ("2024.csv", TABLE),
        ("karimov.csv", TABLE),
        ("plants.csv", TABLE.replace("50", "60")),
        ("copy.csv", TABLE),
    ],
)
def test_what_add_refuses_is_left_with_its_message(home, cli, name, text):
    (home.raw / "plants.csv").write_text(TABLE)
    take_in(home)
    (file := home.raw / name).write_text(text)
    take_in(home)
    refused = cli("add", file, "--workspace", home.root)
    assert (refused.code, file.read_text()) == (2, text)
    assert unread_entries(home)[file].endswith(refused.err.removeprefix("Error: ").strip())
    assert (home.raw / "plants" / "plants.csv").read_text() == TABLE


def test_a_mended_file_loses_its_refusal(home):
    (file := home.raw / "plants.csv").write_text("nothing")
    take_in(home)
    file.write_text(TABLE)
    assert "waits" in unread_entries(home)[file]


def test_a_file_that_a_kill_left_beside_its_copy_is_cleared(home, cli):
    (file := home.raw / "plants.csv").write_text(TABLE)
    cli("add", file, "--workspace", home.root)
    take_in(home)
    assert unread_entries(home) == {}


def test_other_files_are_not_touched(home):
    names = ["notes.txt", "plants.csv.part", "~$open.xlsx", ".hidden.csv"]
    for name in names:
        (home.raw / name).write_text(TABLE)
    take_in(home)
    assert sorted(entry.name for entry in home.raw.iterdir()) == sorted(names)
    assert [entry.name for entry in unread_entries(home)] == names[:2]
