"""`correct` and `exclude`, on a source's staged rows. All rows are made up."""

import csv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

import hydrocost

OTTER, MINK = "Otter,5000,100,7,2019,10000000", "Mink,2000,,,2020,5000000"


def cost_named(tables, name):
    (row,) = tables["observations"].query("project_name == @name").to_dict("records")
    return row


def states(tables):
    return tables["edits"].set_index("column_name")["state"].to_dict()


@pytest.fixture
def read(publish_edition):
    return publish_edition(OTTER, MINK)


@pytest.fixture
def otter(read):
    return cost_named(read(), "Otter")["observation_id"]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("amount=1.2 crore", 12_000_000),
        ("amount=US$ 9,500,000", 9_500_000),
        ("amount=12345678.912", 12_345_678.912),
        ("capacity_kw=5.5 MW", 5500),
        ("capacity_kw=4321.125", 4321.125),
        ("head_m=400 ft", 121.92),
        ("country=India", "IND"),
        ("price_year=2077 BS", 2020),
        ("turbine=Pelton", "pelton"),
        ("scope=electromechanical", "electromechanical"),
        ("note=a = b", "a = b"),
    ],
)
def test_a_value_is_read_as_a_cell_would_be_and_the_id_stays(read, otter, given, expected):
    hydrocost.correct(otter, given, reason="A test.")
    cost = cost_named(read(), "Otter")
    assert (cost["observation_id"], cost[given.partition("=")[0]]) == (otter, pytest.approx(expected))


def test_a_new_name_moves_no_id_and_the_printed_text_stays(read, otter):
    hydrocost.correct(otter, {"project_name": "Upper Otter"}, capacity_kw=5500, head_m=None, reason="A test.")
    tables = read()
    cost = cost_named(tables, "Upper Otter")
    assert (cost["observation_id"], cost["record_id"], cost["capacity_as_printed"]) == (otter, otter, "5000")
    assert pd.isna(cost["head_m"])
    assert tables["edits"]["printed"].tolist() == ["5000", "100", "Otter"]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["mine:nothing", "amount=1"], "No cost has the id"),
        (["mien:nothing", "amount=1"], "no source 'mien'"),
        (["Otter", "amount=1"], "hydrocost explain NAME"),
        (["ID", "amuont=1"], "no column 'amuont'"),
        (["ID", "usd_real=1"], "cannot be corrected"),
        (["ID", "trainable=false"], "exclude it"),
        (["ID", "amount"], "COLUMN=VALUE"),
        (["ID", "amount=1e7", "amount=2e7"], "each of them once"),
        (["ID", "amount=-5"], "must be above 0"),
        (["ID", "amount="], "is missing"),
        (["ID", "amount=plenty"], "'plenty'"),
        (["ID", "amount=NPR 90 crore"], "add currency=NPR"),
        (["ID", "amount=2000 per kW"], "not one per kW"),
        (["ID", "currency=XQZ"], "not a currency"),
        (["ID", "country=Atlantis"], "'Atlantis'"),
        (["ID", "amount=2e7", "capacity_kw=50 MW"], "more power than the head and flow can give"),
    ],
)
def test_a_bad_correction_exits_2_and_changes_nothing(cli, home, otter, arguments, said):
    hydrocost.correct(otter, amount=11e6, reason="An earlier one.")
    before = home.edits_file.read_bytes()
    ran = cli("correct", *(otter if word == "ID" else word for word in arguments), "--reason", "A test.")
    assert (ran.code, home.edits_file.read_bytes()) == (2, before)
    assert said in ran.err


@pytest.mark.parametrize(
    "command",
    [
        ["exclude", "mine:nothing", "--reason", "x"],
        ["exclude", "ID", "--reason", " "],
        ["edits", "--undo", "ID"],
    ],
)
def test_other_bad_commands_exit_2(cli, home, otter, command):
    assert cli(*(otter if word == "ID" else word for word in command)).code == 2
    assert not home.edits_file.exists()


@pytest.mark.parametrize(
    ("row", "state", "amount"),
    [
        (OTTER, "applied", 12e6),
        ('Otter,5000.0,100,7,2019,"10,000,000.00"', "applied", 12e6),
        ("Otter,5000,110,7,2018,10000000", "applied", 12e6),
        ("Otter,5000,100,7,2019,11000000", "stale", 11e6),
    ],
)
def test_an_edit_holds_in_a_new_edition_until_its_printed_value_changes(
    publish_edition, otter, row, state, amount
):
    hydrocost.correct(otter, amount=12e6, reason="A test.")
    tables = publish_edition("Vole,900,,,2021,2000000", MINK, row)()
    assert (states(tables), cost_named(tables, "Otter")["amount"]) == ({"amount": state}, amount)


def test_a_stale_edit_says_why_and_is_settled_by_making_it_again(publish_edition, otter):
    hydrocost.correct(otter, amount=12e6, head_m=105, reason="A test.")
    assert set(publish_edition(MINK)()["edits"]["stale_reason"]) == {"its row is gone"}
    read = publish_edition(MINK, OTTER.replace("10000000", "11000000"))
    assert read()["edits"]["stale_reason"].dropna().tolist() == ["the source now prints '11000000'"]
    assert states(read()) == {"amount": "stale", "head_m": "applied"}
    hydrocost.correct(otter, amount=12e6, reason="Still wrong.")
    assert states(read()) == {"amount": "applied", "head_m": "applied"}


def test_a_corrected_currency_is_not_put_on_another_amount(publish_edition, otter):
    hydrocost.correct(otter, ["amount=NPR 120 crore", "currency=NPR"], reason="A test.")
    tables = publish_edition(OTTER.replace("10000000", "11000000"))()
    assert states(tables) == {"amount": "stale", "currency": "stale"}
    assert cost_named(tables, "Otter")["currency"] == "USD"


def test_a_row_in_quarantine_can_be_corrected(publish_edition):
    read = publish_edition(OTTER, "Mink,2 000 kW?,,,2020,5000000")
    hydrocost.correct(read()["quarantine"]["observation_id"].item(), capacity_kw=2000, reason="A test.")
    assert (len(read()["quarantine"]), cost_named(read(), "Mink")["capacity_kw"]) == (0, 2000)


def test_a_corrected_value_that_a_new_edition_makes_impossible_is_quarantined(publish_edition, otter):
    hydrocost.correct(otter, head_m=80, reason="A test.")
    refused = publish_edition(MINK, OTTER.replace(",7,", ",6,"))()["quarantine"]
    assert refused["observation_id"].tolist() == [otter]


@pytest.mark.parametrize(
    ("row", "correction", "flags_left"),
    [
        ("Vole,2000,,,2020,5000", "amount=5e6", 0),
        ("Vole,2000,9999,,2020,5000000", "head_m=90", 0),
        ("Vole,2000,high,,2020,5000000", "head_m=90", 0),
        ("Vole Extension,2000,,,2020,5000000", "project_name=Vole", 0),
        ("Vole Extension,2000,,,2020,5000000", "project_name=Upper Vole Extension", 1),
        ("Vole,2000,9999,,2020,5000000", "amount=6e6", 1),
    ],
)
def test_flags_judge_the_corrected_row(publish_edition, row, correction, flags_left):
    read = publish_edition(row)
    result = hydrocost.correct(read()["flags"]["observation_id"].item(), correction, reason="A test.")
    assert len(read()["flags"]) == len(result.warnings) == flags_left


def test_what_follows_from_a_corrected_value_follows_it(publish_edition):
    header = "key,capacity_kw,amount,price_year,price_year_basis,price_year_min,price_year_max"
    read = publish_edition("a,1000,2000 per kW,2015,assumed,2014,2016", header=header)
    hydrocost.correct("mine:a", capacity_kw=1500, price_year=2019, reason="A test.")
    (cost,) = read()["observations"].to_dict("records")
    assert (cost["amount"], cost["price_year_basis"], cost["price_year_max"]) == (3e6, "stated", None)


def test_the_keeper_is_told_of_components_that_no_longer_add_up(publish_edition):
    publish_edition(
        "a,1000,2000000",
        "b,1000,2000000",
        header="key,capacity_kw,amount",
        more='[[tables]]\nfile = "parts.csv"\nrelation = "cost_components"',
        parts="observation_key,component,amount\na,Civil,2000000\nb,Civil,2000000",
    )
    (warning,) = hydrocost.correct("mine:a", amount=1.5e6, reason="A test.").warnings
    assert "add up to more than their total" in warning


def test_an_exclusion_is_a_blocking_flag_until_it_is_undone(publish_edition, otter):
    hydrocost.exclude(otter, reason="It is a canal.")
    read = publish_edition(MINK, OTTER.replace("10000000", "11000000"))
    flags = read()["flags"][["observation_id", "reason", "blocks_training"]]
    assert flags.to_numpy().tolist() == [[otter, "excluded: It is a canal.", True]]
    assert hydrocost.edits(undo=otter).empty
    assert read()["flags"].empty


@pytest.mark.parametrize(
    "reason", ["=1+1", "-5; 'a', \"b\"; c; d; e; f; g; h; i; j", "# नेपाल", "N/A", "Total"]
)
def test_a_reason_stays_text(home, read, otter, reason):
    hydrocost.exclude(otter, reason=reason)
    hydrocost.correct(otter, amount=12e6, reason=reason)
    assert read()["edits"]["reason"].tolist() == [reason] * 2
    saved = csv.reader(home.edits_file.read_text("utf-8-sig").splitlines())
    assert not any(cell.startswith(("=", "-")) for row in saved for cell in row)


def test_a_file_written_by_hand_is_read_and_its_own_columns_are_kept(home, read, otter):
    lines = [
        "Observation_id;column_name;printed;value;reason;By",
        f"{otter};amount;10000000;12 million;Café;AB",
    ]
    home.edits_file.write_text("\r\n".join(lines), encoding="cp1252")
    hydrocost.correct(otter, head_m=105, reason="A test.")
    assert cost_named(read(), "Otter")["amount"] == 12e6
    assert "Café,AB" in home.edits_file.read_text("utf-8")


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("ID,amuont,1,2,why", "row 2: costs has no column 'amuont'"),
        ("ID,amount,10000000,plenty,why", "to 'plenty'"),
        ("ID,amount,1,2,", "row 2: the reason is missing"),
        ("ID,trainable,,true,why", "can only be set to false"),
        ("Otter,amount,1,2,why", "not an observation_id"),
        ("ID,amount,1,2,why\nID,amount,1,3,why", "row 3: an earlier row edits"),
    ],
)
def test_a_row_that_makes_no_sense_is_an_error(home, read, otter, line, said):
    home.edits_file.write_text(
        "observation_id,column_name,printed,value,reason\n" + line.replace("ID", otter)
    )
    with pytest.raises(hydrocost.InputError, match=said):
        read()


def test_a_command_killed_while_it_writes_leaves_the_earlier_edits(home, read, otter, monkeypatch):
    def write_half(path, text, **options):
        path.write_bytes(text[: len(text) // 2].encode())
        raise KeyboardInterrupt

    hydrocost.correct(otter, amount=12e6, reason="A test.")
    monkeypatch.setattr(Path, "write_text", write_half)
    with pytest.raises(KeyboardInterrupt):
        hydrocost.exclude(otter, reason="A test.")
    assert states(read()) == {"amount": "applied"}


def test_commands_at_the_same_time_lose_no_edit(read, otter):
    corrections = ["amount=12e6", "head_m=105", "district=Kaski", "turbine=francis"]
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(lambda text: hydrocost.correct(otter, text, reason="A test."), corrections))
    assert len(states(read())) == 4


EARLIER, LATER = (OTTER.replace("2019,10000000", cost) for cost in ("2015,7000000", "2022,12000000"))


@pytest.mark.parametrize(
    ("before", "after", "state"),
    [
        ([OTTER], [OTTER, EARLIER], "stale"),
        ([OTTER, LATER], [LATER], "stale"),
        ([EARLIER, OTTER, LATER], [OTTER, LATER], "stale"),
        ([OTTER], [LATER, OTTER], "applied"),
        ([EARLIER, OTTER], [LATER, OTTER, EARLIER], "applied"),
        # With no twin at either time, it is the same row with a new cost.
        ([OTTER], [LATER], "applied"),
    ],
)
def test_an_edit_never_passes_to_another_cost_of_its_plant(publish_edition, before, after, state):
    costs = publish_edition(*before)()["observations"]
    (otter,) = costs.query("price_year == 2019")["observation_id"]
    hydrocost.exclude(otter, reason="A test.")
    hydrocost.correct(otter, head_m=110, reason="A test.")
    tables = publish_edition(*after)()
    assert states(tables) == {"trainable": state, "head_m": state}
    assert len(tables["flags"]) == (state == "applied")


@pytest.mark.parametrize(
    ("given", "is_warned"),
    [("price_year=2030 AD", True), ("price_year=", True), ("currency=DEM", True), ("price_year=2018", False)],
)
def test_the_keeper_is_told_if_the_corrected_cost_cannot_be_converted(otter, given, is_warned):
    warnings = hydrocost.correct(otter, given, reason="A test.").warnings
    assert any("cannot be converted" in warning for warning in warnings) == is_warned


def test_an_argument_of_the_wrong_type_is_bad_input(otter):
    with pytest.raises(hydrocost.InputError, match="must be text"):
        hydrocost.correct(otter, 5, reason="A test.")
    with pytest.raises(hydrocost.InputError, match="two records"):
        hydrocost.review(same=5)
