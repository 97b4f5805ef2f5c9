import datetime

import pandas as pd
import pytest

from hydrocost.sources.screening import names_several_plants


def by_key(tables):
    rows = tables["observations"]
    return rows.set_index(rows["observation_id"].str.split(":").str[1])


def doubts(tables, blocking):
    flags = tables["flags"][tables["flags"]["blocks_training"] == blocking]
    return set(zip(flags["observation_id"].str.split(":").str[1], flags["column_name"], strict=True))


def left_out(tables):
    return dict(zip(tables["skipped_rows"]["value"], tables["skipped_rows"]["reason"], strict=True))


def test_cdm_budgets_are_dated_by_their_validation(loaded):
    tables = loaded(
        "cdm",
        [
            {"id": "A", "mw": 12.345, "om": 300_000, "validated": datetime.date(2007, 12, 31)},
            {"id": "serial", "validated": 39814},  # 1 January 2009
            {"id": "namibia", "hosts": "NA"},
            {"id": "undated", "validated": None},
        ],
    )
    rows = by_key(tables)
    assert rows.loc["A", ["capacity_kw", "amount", "annual_om"]].tolist() == [12_345, 15e6, 300_000]
    assert rows.loc["A", ["currency", "basis", "plant_type"]].tolist() == ["USD", "budget", "Run of river"]
    assert rows.loc["A", "source_ref"].endswith("sheet CDM activities, row 2")
    assert rows["price_year"].dropna().tolist() == [2007, 2009, 2008]
    assert rows["price_year_basis"].tolist() == ["assumed"] * 3 + ["unknown"]
    assert rows.loc["namibia", "country"] == "NAM"
    assert tables["flags"].empty
    assert not tables["sources"]["redistributable"].item()


def test_cdm_accounts_for_every_row(loaded):
    tables = loaded(
        "cdm",
        [
            {"id": "good"},
            {"id": "1", "name": "Wind", "type": "Wind"},
            {"id": "2", "name": "Untyped", "type": None},
            {"id": "3", "name": "Free", "usd": 0},
            {"id": "4", "name": "Unpriced", "usd": None},
            {"id": "5", "name": "Unsized", "mw": None},
            {"id": "shifted", "mw": -21908},
            {"id": "garbled", "usd": "see annex"},
        ],
    )
    assert list(by_key(tables).index) == ["good"]
    assert left_out(tables) == {
        "Wind": "not hydropower",
        "Untyped": "not hydropower",
        "Free": "no investment is given",
        "Unpriced": "no investment is given",
        "Unsized": "no capacity is given",
    }
    shifted, garbled = tables["quarantine"].itertuples()
    assert (shifted.value, "probably 7.0 MW" in shifted.reason) == ("-21908", True)
    assert (garbled.column_name, garbled.value) == ("amount", "see annex")


def test_cdm_flags_what_is_not_the_cost_of_one_new_plant(loaded):
    tables = loaded(
        "cdm",
        [
            {"id": "bundle", "name": "Otter and Beaver Bundled Hydropower Project"},
            {"id": "plural", "name": "Otter River Hydroelectric Plants"},
            {"id": "poa", "activity": "PoA"},
            {"id": "rehab", "name": "Rehabilitation of the Otter station"},
            {"id": "slip", "usd": 1_500_000},
            {"id": "cheap", "usd": 2_000_000},
            {"id": "om", "om": 2_000_000},
            {"id": "hosts", "hosts": "PE; EC"},
            {"id": "company", "name": "Otter Power Plant of the Beaver Group"},
        ],
    )
    several = {(key, "capacity_kw") for key in ("bundle", "plural", "poa")}
    assert doubts(tables, blocking=True) == several | {("rehab", "scope"), ("slip", "amount")}
    assert doubts(tables, blocking=False) == {("om", "annual_om"), ("hosts", "country")}
    assert by_key(tables).loc["hosts", "country"] == "PER"


def test_names_of_several_plants():
    several = ["Otter I&II SHPP", "Otter and La Mink Hydroelectric Project", "Otter 5MW, Mink 4.4MW Project"]
    one = ["Otter Units 2 and 3", "Otter Dam & HPP", "O&M Otter Hydro Ltd", "Otter HPP, Jammu and Kashmir"]
    assert names_several_plants(pd.Series(several + one)).tolist() == [True] * 3 + [False] * 4


def test_ppi_adds_investments_and_takes_the_last_capacity(loaded):
    sponsors = "Beaver (Holdings) Ltd (60% / Korea, Rep.), Mink SA (.. / Peru), Others (20% / ..)"
    tables = loaded(
        "ppi",
        [
            {"year": 2009, "millions": 10, "mw": 16},
            {"year": 2005, "millions": 30, "mw": 12, "sponsors": sponsors, "place": "Junin"},
            {"year": 2011, "millions": "Not Available", "mw": 50},
            {"name": "Mink HPP", "place": "Peru", "stage": "Advanced development/ awarded by government"},
        ],
    )
    otter, mink = by_key(tables).loc["per-otter-creek-hpp"], by_key(tables).loc["per-mink-hpp"]
    assert otter[["amount", "capacity_kw", "amount_as_printed"]].tolist() == [40e6, 16_000, "30 + 10"]
    assert otter[["price_year_min", "price_year", "price_year_max"]].tolist() == [2005, 2006, 2009]
    assert otter[["developer", "district"]].tolist() == ["Beaver (Holdings) Ltd; Mink SA", "Junin"]
    assert otter["source_ref"].endswith("row 3, 2")
    assert (otter["price_year_basis"], mink["price_year_basis"]) == ("assumed", "stated")
    assert (otter["basis"], mink["basis"]) == ("budget", "estimate")
    assert mink[["district"]].isna().all()
    assert left_out(tables) == {"Otter Creek HPP": "no investment is given"}
    assert doubts(tables, blocking=True) == set()


def test_ppi_counts_a_repeated_row_once(loaded):
    tables = loaded("ppi", [{}, {}, {"country": "Chile"}])
    assert by_key(tables)[["country", "amount"]].to_numpy().tolist() == [["PER", 15e6]]
    assert len(tables["skipped_rows"]) == 2
    assert doubts(tables, blocking=False) == {("per-otter-creek-hpp", "country")}


def test_ppi_leaves_out_what_is_not_construction(loaded):
    rows = [{}, {"name": "Sold", "deal": "Divestiture"}, {"name": "Sun", "type": "Solar, PV"}]
    tables = loaded("ppi", [*rows, {"name": "Zero", "millions": 0}, {"name": "Unsized", "mw": None}])
    assert left_out(tables) == {
        "Sun": "not hydropower",
        "Sold": "not the building of a new plant: divestiture",
        "Zero": "no investment is given",
        "Unsized": "no capacity is given",
    }


def test_ppi_flags_sums_that_cannot_be_trusted(loaded):
    tables = loaded(
        "ppi",
        [
            {"name": "Imputed", "millions": 8.2, "mw": 8.2},
            {"name": "Gap", "millions": "Not Available"},
            {"name": "Gap", "year": 2007, "mw": 20},
            {"name": "Falls"},
            {"name": "Falls", "year": 2007, "mw": 4},
            {"name": "Lost"},
            {"name": "Lost", "year": 2007, "millions": "lots"},
            {"name": "Company", "several": "Yes"},
            {"name": "Units HPP", "several": "Yes"},
            {"name": "Kilowatts", "unit": "kW"},
            {"name": "Dollars", "millions": 15_000_000},
        ],
    )
    amounts = {(f"per-{key}", "amount") for key in ("imputed", "gap", "lost")}
    assert doubts(tables, True) == amounts | {("per-falls", "capacity_kw"), ("per-company", "capacity_kw")}
    assert ("per-units-hpp", "capacity_kw") in doubts(tables, blocking=False)
    assert set(tables["quarantine"]["value"]) == {"lots", "kW", "15000000"}


def test_ppi_moves_dagachhu_to_bhutan_and_records_it(loaded):
    tables = loaded("ppi", [{"name": "Dagachhu", "country": "Nepal"}, {"country": "Nepal"}])
    assert by_key(tables)["country"].to_dict() == {"btn-dagachhu": "BTN", "npl-otter-creek-hpp": "NPL"}
    mended = tables["corrections"][["column_name", "value_as_printed", "value"]]
    assert mended.to_numpy().tolist() == [["Country", "Nepal", "Bhutan"]]
    assert loaded("ppi", [{}])["corrections"].empty


def test_alaska_keeps_study_estimates_without_transmission(loaded):
    tables = loaded(
        "alaska",
        [
            {"id": 1, "om": 50_000, "storage": "Storage", "total": 4_500_000},
            {"name": "Mink Lake", "year": 2011, "kwh_from": "Calculated Estimate"},
            {"name": "Formula", "cost_from": "Calculated Estimate"},
            {"name": "Hearsay", "cost_from": None},
            {"name": "Unpriced", "usd": None},
        ],
    )
    otter, mink = by_key(tables).loc["site-1"], by_key(tables).loc["ottertown-mink-lake"]
    assert otter[["amount", "annual_om", "annual_energy_kwh"]].tolist() == [4e6, 50_000, 900_000]
    assert otter[["price_year", "price_year_basis", "plant_type"]].tolist() == [2014, "stated", "Storage"]
    assert "US$ 500,000" in otter["note"]
    assert mink[["price_year_basis", "price_year_min", "price_year_max"]].tolist() == ["assumed", 2011, 2014]
    assert mink[["annual_energy_kwh"]].isna().all()
    assert list(left_out(tables)) == ["Formula", "Unpriced", "Hearsay"]
    assert tables["flags"].empty


def test_alaska_flags(loaded):
    rows = [{"kw_from": "Calculated Estimate"}, {"kw": 0.2}, {"kwh": 2_000_000}, {"total": 7_000_000}]
    tables = loaded("alaska", [row | {"id": number} for number, row in enumerate(rows, 1)])
    assert doubts(tables, blocking=True) == {("site-1", "capacity_kw"), ("site-2", "capacity_kw")}
    assert doubts(tables, blocking=False) == {("site-3", "annual_energy_kwh"), ("site-4", "amount")}


def test_alaska_takes_its_dollar_year_from_the_header(loaded):
    tables = loaded("alaska", [{}], {"usd": "Construction Cost (2021$)"})
    assert tables["observations"]["price_year"].item() == 2021


@pytest.mark.parametrize("source_id", ["cdm", "ppi", "alaska"])
def test_ids_survive_a_newer_edition(loaded, source_id):
    before = loaded(source_id, [{"id": 7}])["observations"]["observation_id"].item()
    revised = {"id": 7, "mw": 11, "kw": 220, "usd": 16e6, "millions": 16}
    after = loaded(source_id, [{"id": 6, "name": "New"}, revised])["observations"]["observation_id"]
    assert after.iloc[1] == before


@pytest.mark.parametrize(
    ("source_id", "rows", "renamed", "said"),
    [
        ("cdm", [{}], {"mw": "Installed capacity (kW)"}, "no column 'Installed capacity (MW elec/thermal)'"),
        ("cdm", [{"type": "Wind"}], {}, "no hydropower project"),
        ("ppi", [{}], {"millions": "Assets"}, "no column 'PhysicalAssets'"),
        ("ppi", [{"type": "Waste"}], {}, "no hydropower project"),
        ("ppi", [{"unit": "GW"}], {}, "is not MW"),
        ("alaska", [{}], {"usd": "Construction Cost (2014$ million)"}, "Construction Cost (2014$)"),
        ("alaska", [{}], {"kw": "AAEM Capacity (MW)"}, "no column 'AAEM Capacity (kW)'"),
        ("alaska", [], {}, "no hydropower project"),
    ],
)
def test_another_unit_or_layout_is_refused(fetch, made_up, snapshot, source_id, rows, renamed, said):
    file = made_up(source_id, rows, renamed)
    ran = fetch(source_id, "--from", file)
    assert (ran.code, snapshot()) == (2, {})
    assert said in ran.err
    assert str(file) in ran.err
