"""A keeper's whole job, through the commands, on made-up editions of PPI."""

import csv

import duckdb
import pytest

from hydrocost.workspace import WAREHOUSE

BUNDLED = "karimov:tajikistan"
OTTER, MINK, VOLE = "ppi:per-otter-hpp", "ppi:per-mink-hpp", "ppi:per-vole-hpp"
USUAL = {
    "Country": "Peru",
    "Location": "",
    "Sponsors": "",
    "Type of PPI": "Greenfield project",
    "Project status": "Operational",
    "DevelopmentStage": "Financial Closure",
    "Technology": "Hydro, Small (<50MW)",
    "MultipleSystems": "No",
    "Financial closure year": 2010,
    "InvestmentYear": 2010,
    "CapacityType": "MW",
    "Capacity": 10,
}


@pytest.fixture
def run(cli, built_copy):
    def succeed(*arguments, code=0):
        ran = cli(*arguments, "--workspace", built_copy.root)
        assert ran.code == code, ran.out + ran.err
        return ran

    return succeed


@pytest.fixture
def fetch_edition(run, tmp_path):
    """fetch_edition(Otter=15) takes an edition with these plants and millions of US$, in this order."""

    def fetch(**millions):
        with (tmp_path / "ppi.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, [*USUAL, "Project name", "PhysicalAssets"])
            writer.writeheader()
            for name, amount in millions.items():
                writer.writerow(USUAL | {"Project name": f"{name} HPP", "PhysicalAssets": amount})
        run("fetch", "ppi", "--from", tmp_path / "ppi.csv")

    return fetch


def test_four_kinds_of_edit_outlast_new_editions_until_they_go_stale(run, fetch_edition, built_copy, query):
    def cost(observation_id, columns):
        (row,) = query(f"SELECT {columns} FROM costs WHERE observation_id = '{observation_id}'", built_copy)
        return row

    fetch_edition(Otter=15, Mink=16, Vole=17)
    run("refresh")
    assert cost(BUNDLED, "trainable") == (True,)
    assert cost(MINK, "project_id") != cost(VOLE, "project_id")
    run("correct", OTTER, "amount=25 million", "project_name=Upper Otter", "--reason", "The annual report.")
    run("exclude", BUNDLED, "--reason", "A prototype.")
    plant = ["--capacity=12MW", "--cost=240 crore", "--currency=NPR", "--year=2023", "--country=Nepal"]
    added = run("add-plant", "Made-up Khola", *plant, "--json").json["observation_id"]
    run("review", "--same", MINK, VOLE)
    assert {edit["state"] for edit in run("edits", "--json").json["edits"]} == {"pending"}
    assert "edits.csv" in run("status", code=1).out

    fetch_edition(Stoat=12, Vole=17, Mink=16, Otter="15.0")
    assert run("refresh", "--json").json["stale_edits"] == []
    assert cost(OTTER, "project_name, amount, amount_as_printed") == ("Upper Otter", 25e6, "15.0")
    assert cost(BUNDLED, "trainable, flag_reasons") == (False, "excluded: A prototype.")
    assert cost(added, "capacity_kw, amount, trainable") == (12_000, 2.4e9, True)
    assert cost(MINK, "project_id") == cost(VOLE, "project_id")
    assert query("SELECT * EXCLUDE (source_id, stale_reason) FROM edits ORDER BY ALL", built_copy) == [
        (BUNDLED, "trainable", None, "false", "A prototype.", "applied"),
        (OTTER, "amount", "15", "25000000", "The annual report.", "applied"),
        (OTTER, "project_name", "Otter HPP", "Upper Otter", "The annual report.", "applied"),
    ]
    assert "amount: '15' to '25000000'. The annual report." in run("explain", OTTER).out
    assert "excluded from training. A prototype." in run("explain", BUNDLED).out
    assert [edit["printed"] for edit in run("diff", "--json").json["edits"]] == [None, "15", "Otter HPP"]
    assert "The annual report." in run("diff").out
    run("status")

    fetch_edition(Otter=24, Mink=16, Stoat=12)
    run("refresh")
    assert cost(OTTER, "project_name, amount") == ("Upper Otter", 24e6)
    assert "Stale edit" in run("explain", OTTER).out
    # Also a refresh that has nothing to do says so.
    for told in (run("refresh").err, run("status", code=1).out):
        assert (
            f"{OTTER}: The edit of its amount is stale and not applied, as the source now prints '24'" in told
        )
        assert f"`hydrocost edits --undo {OTTER}` takes back all edits" in told
        assert f"{VOLE}: The decision on {MINK} and {VOLE} is stale" in told
        assert f"`hydrocost review --undo {MINK} {VOLE}`" in told

    run("review", "--undo", MINK, VOLE)
    run("remove", "ppi")
    run("refresh")
    stale = query("SELECT DISTINCT observation_id, stale_reason FROM edits WHERE state = 'stale'", built_copy)
    assert stale == [(OTTER, "its source is gone")]
    run("edits", "--undo", OTTER)
    run("refresh")
    assert {edit["state"] for edit in run("diff", "--json").json["edits"]} == {"undone"}
    run("status")


def test_a_corrected_publication_is_not_replicated_and_the_refresh_goes_on(run, built_copy, query):
    replicated = "SELECT DISTINCT source_id FROM replications ORDER BY ALL"
    # The components then exceed their total and go to quarantine, but the paper's sheet needs them.
    run("correct", "karimov:pakistan", "amount=100", "--reason", "A test.")
    run("correct", "abidjan_1982:P1", "annual_energy_kwh=", "--reason", "A test.")
    run("exclude", "energies_2022:canal-3000kW-3m", "--reason", "A test.")
    told = run("refresh").err
    assert "karimov is left out of replications" in told
    assert "changed status" not in told
    assert query(replicated, built_copy) == [("butchers_2022",), ("energies_2022",), ("pudasaini_2022",)]


def test_explain_gives_the_id_and_the_fault_of_a_cost_in_quarantine(run, built_copy):
    with duckdb.connect(built_copy.locate_published(WAREHOUSE)) as connection:
        connection.execute(
            """INSERT INTO quarantine BY NAME SELECT 'karimov' AS source_id, 'a.csv, row 2' AS source_ref,
            'karimov:otter' AS observation_id, 'Otter HPP' AS project_name, 'amount' AS column_name,
            'is not a number' AS reason"""
        )
    for wanted in ("karimov:otter", "otter hpp"):
        assert "karimov:otter (Otter HPP): amount is not a number" in run("explain", wanted, code=2).err
