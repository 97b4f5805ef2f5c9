"""How `add` understands a table: its headers, what they leave unsaid, and its slips. All rows are made up."""

import re

import openpyxl
import pytest

from hydrocost.sources.adding.synonyms import column_named

HEADERS = {
    "project_name": "Name|NAME OF SCHEME|Project|Plant name|projectName"
    "|Name of the Hydropower Project|आयोजनाको नाम",
    "capacity_kw": "Capacity (kW)|installed_capacity_mw|Power [MW]|Size|kW|Plant capacity|क्षमता (किलोवाट)",
    "head_m": "Head|Net head [m]|Gross Head (ft)|H (m)|हेड (मिटर)",
    "flow_m3s": "Flow|Design discharge (lps)|Q (m³/s)|flow_m3s",
    "amount": "Cost|Total Cost (NRs.)|US$/kW|NPR million per MW|CAPEX|Investment (US$ m)"
    "|Contract value|कुल लागत|Unit cost (USD/kW)",
    "price_year": "Year|F.Y.|Fiscal Year|Date|Year of completion|Price year|Contract date"
    "|आर्थिक वर्ष|Cost year|Year (BS)",
    "households": "HH|No. of households|लाभान्वित घरधुरी",
    "turbine": "Turbine|Type of Turbine",
    "country": "Country|COUNTRY CODE|देश",
    None: "S.N.|Subsidy amount (NRs.)|O&M cost|Cost per HH|Annual energy (GWh)|Unit capacity (kW)"
    "|Head loss|Country of origin|Project ID|Cash flow|Cost (%)|Transmission length (km)"
    "|Generator (kVA)|Power house",
}


@pytest.mark.parametrize(
    ("header", "name"), [(header, name) for name, headers in HEADERS.items() for header in headers.split("|")]
)
def test_header_synonyms(header, name):
    assert (column_named(header) or [None])[0] == name


@pytest.fixture
def add(cli, tmp_path):
    def run(text, *options):
        path = tmp_path / "table.csv"
        path.write_text(text, encoding="utf-8")
        return cli("add", path, "--dry-run", "--json", *options)

    return run


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("Name,MW,US$/kW\nA,2,1500", [], {"capacity_kw": 2000, "amount": 3e6, "currency": "USD"}),
        ("Name,kW,US$/kW,Cost (US$)\nA,20,1500,31000", [], {"amount": 31_000}),
        ("Name,kW,Civil cost,Total cost\nA,20,9,31", [], {"amount": 31, "scope": "unknown"}),
        ("Name,kW,Cost (NPR),Cost (US$)\nA,20,9,31", ["--currency", "USD"], {"amount": 31}),
        ("Name,kW,Estimated cost,Actual cost\nA,20,9,31", ["--basis", "actual"], {"amount": 31}),
        ("Name,kW,E&M contract cost\nA,20,9", [], {"scope": "electromechanical", "basis": "contract"}),
        ("Name,kW,Gross head,Net head,Cost\nA,20,50,47,9", [], {"head_m": 47}),
        ("Name,kW,Head,Flow,Cost\nA,50,60,140,9", [], {"flow_m3s": 0.14}),
        ("Name,kW,Head,Flow,Cost\nA,50,60,0.14,9", [], {"flow_m3s": 0.14}),
        ("Name,kW,Flow,Cost\nA,50,140,9", [], {"flow_m3s": None}),
        ("Name,kW,Type,Cost\nA,50,Banki,9", [], {"turbine": "crossflow"}),
        ("Name,kW,Commissioned,Cost\nA,2,1990,9", ["--price-year", "2010"], {"price_year": 2010}),
        ("Name,kW,Turbines,Cost\nA,50,2,9", [], {"turbine": None}),
        ("Name,Capacity,Unit,Cost\nA,2,MW,9\nB,5,kW,9", [], {"capacity_kw": 2000}),
        ("Name,kW,Cost,Unit\nA,2,9,lakh\nB,5,1,crore", [], {"amount": 900_000}),
        ("Name,kW,Cost,Currency\nA,2,9,NPR million", [], {"amount": 9e6, "currency": "NPR"}),
        (
            "Name,Capacity,Cost\nA,2,9",
            ["--unit", "MW", "--multiplier", "lakh"],
            {"capacity_kw": 2000, "amount": 9e5},
        ),
        (
            "a,b,c\nA,2 kW,9",
            ["--column", "capacity=B", "--column", "cost=3"],
            {"capacity_kw": 2, "amount": 9},
        ),
        ("Name,kW,Year,Cost (2019 US$)\nA,2,1990,9", [], {"price_year": 2019, "price_year_basis": "stated"}),
        ("Name,kW,Year completed,Cost\nA,2,1990,9", [], {"price_year": 1990, "price_year_basis": "assumed"}),
        (
            "Name,kW,Year,Cost\nA,2,,9\nB,2,2001,9",
            ["--price-year", "2010"],
            {"price_year": 2010, "price_year_basis": "assumed"},
        ),
        (",,(Amount in NRs. '000)\nName,kW,Cost\nA,2,9", [], {"amount": 9000, "currency": "NPR"}),
        ("सूची (रु. लाखमा)\nName,kW,Cost\nA,2,9", ["--country", "NPL"], {"amount": 9e5, "currency": "NPR"}),
        ("Name,kW,Cost\nA,2,9\nNote: all costs are in US$ million", [], {"amount": 9e6, "currency": "USD"}),
        ("A 5 million dollar programme (PHP list)\nName,kW,Cost\nA,2,9", [], {"amount": 9, "currency": None}),
        ("Name,kW,Cost (Rs)\nA,2,9", ["--country", "NPL", "--currency", "INR"], {"currency": "INR"}),
        ("Name,Country,kW,Cost\nA,India,2,Rs 9", ["--currency", "NPR"], {"currency": "INR"}),
        ("Name\tMW\tHead (m)\tCost\nA\t1,250\t84,5\t9", [], {"capacity_kw": 1250}),
        ("Name\tkW\tCost\nA\t1,250\t9", ["--decimal", "."], {"capacity_kw": 1250}),
    ],
)
def test_what_is_read(add, text, options, expected):
    row = add(text, *options).json["rows"][0]
    assert {name: row[name] for name in expected} == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Name,Capacity,Cost\nA,50,9", "row 2, column capacity_kw: '50' has no unit; .*--unit"),
        ("Name\tkW\tCost\nA\t1,250\t9", "'1,250' is ambiguous.*--decimal"),
        ("Name,kW,Cost\nA,50,Rs 9", "--country or --currency"),
        ("Name,kW,Cost (NPR),Cost (US$)\nA,20,9,31", r"row 1: the cost could be .*--column"),
        ("Name,kW,Estimated cost,Total actual cost\nA,20,9,31", "the cost could be"),
        ("Name,kW,Subsidy\nA,20,9", "no column is known to hold the cost"),
        ("Name,kW,Unit cost\nA,20,9", "--unit 'per kW'"),
        ("Name,kW,Cost\n", "no data rows"),
    ],
)
def test_what_stays_ambiguous_names_the_option_that_settles_it(add, text, cause):
    ran = add(text)
    assert ran.code == 2
    assert re.search(cause, ran.err), ran.err


def test_an_option_that_the_file_overrides_is_reported(add):
    assert "--currency USD is not used" in add("Name,kW,Cost (NPR)\nA,2,9", "--currency", "USD").err


PEERS = (
    "Name,kW,Head (m),Year,Cost (lakh)\nA,35,50,2019,180\nB,12,40,2019,75\n"
    "C,60,90,2018,330\nD,90,70,2020,400\n"
)


def flags(add, text, currency="NPR"):
    found = add(text, "--currency", currency, "--scope", "whole_project").json["flags"]
    return {(flag["source_ref"][-1], flag["column_name"]): flag for flag in found}


@pytest.mark.parametrize("currency", ["NPR", "ZRZ"])
@pytest.mark.parametrize("slip", ["E,40,50,2019,2", "E,0.04,50,2019,200", "E,40,50,2019,20"])
def test_a_slip_is_flagged_and_its_peers_are_not(add, slip, currency):
    found = flags(add, PEERS + slip, currency)
    assert list(found) == [("6", "amount")]
    assert found["6", "amount"]["blocks_training"]


def test_a_whole_column_s_slip_is_flagged(add):
    assert len(flags(add, PEERS.replace("lakh", "crore"))) == 4


def test_costs_in_several_currencies_are_peers(add):
    text = (
        "Name,kW,Year,Cost\nA,100,2019,USD 300000\nB,100,2019,NPR 4 crore\n"
        "C,100,2019,IDR 4 billion\nD,100,2019,EUR 250000\n"
    )
    assert not flags(add, text)


def test_sentinels_are_flagged_and_an_impossible_one_is_left_out(add):
    text = PEERS + "E,999,50,2019,4000\nF,40,9999,2019,200\nG,200,50,2019,999\n"
    assert {place: flag["blocks_training"] for place, flag in flags(add, text).items()} == {
        ("6", "capacity_kw"): True,
        ("7", "head_m"): False,
        ("8", "amount"): True,
    }
    assert add(text).json["rows"][5]["head_m"] is None


def test_sheets_that_continue_a_table_are_read_and_others_are_named(cli, tmp_path):
    book, header = openpyxl.Workbook(), ["Name", "Capacity (kW)", "Cost"]
    sheets = {
        "Summary": [
            ["Project", "Year", "District", "Province", "Remarks"],
            ["A", 2019, "Jumla", "Karnali", "done"],
        ],
        "East": [header, ["A", 5, 9]],
        "West": [["West"], header, ["B", 6, 9]],
        "Copy": [header, ["A", 5, 9]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path := tmp_path / "book.xlsx")
    ran = cli("add", path, "--dry-run", "--json")
    assert [row["source_ref"] for row in ran.json["rows"]] == [
        "book.xlsx, sheet East, row 2",
        "book.xlsx, sheet West, row 3",
    ]
    assert "'Summary'" in ran.err
    assert "'Copy' is a copy" in ran.err
    assert cli("add", path, "--dry-run", "--json", "--sheet", "West").json["rows_loaded"] == 1
