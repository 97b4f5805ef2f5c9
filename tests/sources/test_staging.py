import hashlib

import pytest

from hydrocost.errors import InputError
from hydrocost.sources.folders import find_sources, list_unread_entries
from hydrocost.sources.staging import read_source
from hydrocost.workspace import Workspace

DESCRIPTOR = """
title = "Made-up plants"
defaults = { country = "Nepal", currency = "USD", scope = "whole_project", basis = "actual" }
[[tables]]
file = "costs.csv"
ref = "Table 1"
"""
HEADER = "project_name,capacity_kw,head_m,flow_m3s,price_year,amount\n"
ALPHA, BETA = "Alpha,50,60,0.14,2019,240000\n", "Beta,20,,,,90000\n"
COMPONENTS = '[[tables]]\nfile = "parts.csv"\nrelation = "cost_components"\n'


@pytest.fixture
def read(write_source, tmp_path):
    def run(costs=HEADER + ALPHA + BETA, more="", **files):
        files = {f"{name}.csv": text for name, text in files.items()}
        return read_source(write_source(tmp_path / "mine", DESCRIPTOR + more, {"costs.csv": costs, **files}))

    return run


def test_a_row_carries_its_trail_and_defaults(read):
    alpha, beta = read()["observations"].to_dict("records")
    assert alpha["source_ref"] == "costs.csv, row 2 (Table 1)"
    assert (alpha["country"], alpha["amount"], alpha["amount_as_printed"]) == ("NPL", 240000, "240000")
    assert (alpha["price_year_basis"], beta["price_year_basis"]) == ("stated", "unknown")


def test_declared_names_may_be_written_as_words_in_any_case(read):
    assert read("Capacity kW,AMOUNT\n5,900\n")["observations"].loc[0, ["capacity_kw", "amount"]].tolist() == [
        5,
        900,
    ]
    with pytest.raises(InputError, match="'amount' and 'Amount' are the same column"):
        read("capacity_kw,amount,Amount\n5,900,800\n")


def test_each_bad_row_is_quarantined_once_with_its_cell(read):
    bad = "Minus,50,,,2019,-5\nNameless,,,,2019,5\nTwice,500,20,0.5,2014.7,5\n"
    tables = read(HEADER + ALPHA + bad)
    refused = tables["quarantine"].fillna("")
    assert refused[["project_name", "column_name", "value"]].to_numpy().tolist() == [
        ["Minus", "amount", "-5"],
        ["Nameless", "capacity_kw", ""],
        ["Twice", "price_year", "2014.7"],
    ]
    assert "also capacity_kw: is more power than" in refused["reason"][2]
    assert tables["sources"].loc[0, ["rows_loaded", "rows_refused"]].tolist() == [1, 3]


def test_an_incomplete_table_keeps_empty_cells_but_not_bad_ones(read):
    tables = read(HEADER + "Blank,,22,,,\nMinus,5,,,,-1\n", "incomplete = true")
    assert tables["observations"]["project_name"].tolist() == ["Blank"]
    assert tables["quarantine"]["project_name"].tolist() == ["Minus"]


def test_a_doubtful_flow_is_flagged_and_only_a_gross_one_blocks_training(read):
    flags = read(HEADER + "Low,400,100,1,2019,9\nSlip,0.8,100,1,2019,9\nHigh,970,100,1,2019,9\n" + ALPHA)[
        "flags"
    ]
    assert flags[["column_name", "blocks_training"]].to_numpy().tolist() == [
        ["flow_m3s", False],
        ["capacity_kw", True],
        ["flow_m3s", False],
    ]


def test_ids_survive_reordering_insertion_and_a_changed_cost(read):
    def ids(text):
        rows = read(HEADER + text)["observations"]
        return dict(
            zip(
                rows["project_name"] + rows["price_year"].astype("str").fillna(""),
                rows["observation_id"],
                strict=True,
            )
        )

    again = "Alpha,50,,,2021,300000\n"
    before = ids(ALPHA + again + BETA)
    after = ids("New,7,,,,5\n" + BETA.replace("90000", "95000") + again + ALPHA)
    assert len(set(before.values())) == 3
    assert before.items() <= after.items()


def correction(printed):
    return f"""[[tables.corrections]]
    row = 3
    column = "amount"
    printed = "{printed}"
    value = "9000"
    reason = "A stray 0"
    """


def test_a_correction_is_applied_and_recorded(read):
    tables = read(more=correction("90000"))
    assert tables["observations"].iloc[1][["amount", "amount_as_printed"]].tolist() == [9000, "90000"]
    assert tables["corrections"].loc[0, ["value_as_printed", "value", "reason"]].tolist() == [
        "90000",
        "9000",
        "A stray 0",
    ]


def test_components_short_of_their_total_are_flagged_and_those_above_it_refused(read):
    costs = "key,capacity_kw,amount\nshort,5,100\nover,5,100\nright,5,100\n"
    parts = "observation_key,component,amount\nshort,a,80\nover,a,80\nover,b,30\nright,a,100\nnobody,a,1\n"
    tables = read(costs, COMPONENTS, parts=parts)
    assert tables["cost_components"]["observation_id"].tolist() == ["mine:short", "mine:right"]
    assert len(tables["quarantine"]) == 3
    assert tables["flags"][["observation_id", "reason"]].to_numpy().tolist() == [
        ["mine:short", "its components add up to only 80.0% of the total"]
    ]


LOOKUP = '[[tables.lookups]]\nfile = "more.csv"\non = { capacity_kw = "kW" }\ntake = ["district"]\n'


def test_a_lookup_joins_on_the_value_of_a_number(read, tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "more.csv").write_text("kW,district\n20.00,Mugu\n50,Jumla\n")
    assert read(more=LOOKUP)["observations"]["district"].tolist() == ["Jumla", "Mugu"]
    (tmp_path / "mine" / "more.csv").write_text("kW,district\n50,Jumla\n")
    with pytest.raises(InputError, match=r"costs\.csv, row 3: no row of more\.csv"):
        read(more=LOOKUP)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (
            correction("80000"),
            r"row 3, column 'amount': a correction expects '80000', but the cell holds '90000'",
        ),
        ("totals = { capacity_kw = 71 }", "adds up to 70, but its printed total is 71"),
        ('columns = { amount = "ammount" }', "no column 'ammount'; did you mean 'amount'"),
        ('columns = { cost = "amount" }', "observations has no column 'cost'"),
        ('layout = "tabel"', "did you mean 'table'"),
        ('defaults = { turbine = "steam" }', "default turbine"),
        ('[checksums]\n"costs.csv" = "00"', "does not match its checksum"),
        ('[checksums]\n"gone.csv" = "00"', r"gone\.csv cannot be read"),
        ('[checksums]\n"../other.csv" = "00"', "must lie inside"),
        ("colums = 1", "colums"),
        ("= broken", "not valid TOML"),
    ],
)
def test_a_broken_source_is_named_with_its_cause(read, more, message):
    with pytest.raises(InputError, match=f"^Source mine: .*{message}"):
        read(more=more)


@pytest.mark.parametrize("costs", ["", HEADER, HEADER + "Minus,50,,,2019,-5\n", "\x00\x01\x02"])
def test_a_source_with_no_usable_row_fails(read, costs):
    with pytest.raises(InputError, match=r"^Source mine: "):
        read(costs)


@pytest.mark.parametrize("name", ["karimov", "user_rates", "My Plants"])
def test_a_folder_with_a_taken_or_unfit_name_is_refused(write_source, tmp_path, name):
    write_source(tmp_path / "raw" / name, DESCRIPTOR, {})
    with pytest.raises(InputError, match="Rename"):
        find_sources(Workspace(tmp_path))


def test_files_that_no_source_reads_are_noticed(write_source, tmp_path):
    write_source(tmp_path / "raw" / "mine", DESCRIPTOR, {})
    for name in ("loose.csv", "exchange_rates.csv", ".hidden"):
        (tmp_path / "raw" / name).touch()
    assert [entry.name for entry in list_unread_entries(Workspace(tmp_path))] == ["loose.csv"]


@pytest.mark.parametrize("relation", ["match_pairs", "record_projects", "oversized_blocks", "quarantine"])
def test_a_source_cannot_supply_what_the_refresh_makes(read, relation):
    with pytest.raises(InputError, match=f"there is no relation '{relation}'"):
        read(more=f'[[tables]]\nfile = "costs.csv"\nrelation = "{relation}"\n')


def test_an_id_is_the_md5_of_the_plants_identity(read):
    digest = hashlib.md5(b"Alpha|NPL|50.0|whole_project").hexdigest()
    assert read()["observations"]["observation_id"].iloc[0] == f"mine:{digest[:12]}"
