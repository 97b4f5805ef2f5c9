"""India's applications for clearance. All rows, people and addresses written here are made up."""

import csv
import re

import pytest

FILES = ("Projects_2.csv", "Projects_1.csv", "Projects_11.csv", "Projects_32.csv")
USUAL = {
    "ID": "1",
    "Project Description": "A run of river scheme",
    "Proposal Type": "New",
    "Proposal Number": None,
    "Application Date": "2023-05-01T05:55:45.107+00:00",
    "Total Cost (Lakhs)": "2000.0",
    "Organization Name": "",
    "Project Name": "Otter SHEP (2 MW)",
    "State": "HIMACHAL PRADESH",
    "Village": "",
    "Organization Street": "",
    "Forest Clearance Present Owners": "",
}
PERSON = "Zorblat Quuxwala"
DETAILS = f"Sh. {PERSON} S/o Frobnik, H.No. 4471 Xyzzy Colony, Link Road, Plughpur, Mob. 98160-55501"
PRIVATE = re.compile("(?i)zorblat|quuxwala|frobnik|xyzzy|plughpur|4471|98160|55501")


def row(title=USUAL["Project Name"], cost=2000, sector="HYD/IRRIG", **cells):
    return {"Project Name": title, "Total Cost (Lakhs)": cost, "sector": sector} | cells


@pytest.fixture
def write(tmp_path):
    """write(rows) gives a folder whose first file has the rows. The other states have only a road."""

    def written(rows, with_header=True):
        for place, name in enumerate(FILES):
            with (tmp_path / name).open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, list(USUAL), extrasaction="ignore")
                if with_header:
                    writer.writeheader()
                for serial, own in enumerate([row("Road", sector="ROAD")] if place else rows, 100 * place):
                    writer.writerow(USUAL | {"Proposal Number": f"FP/HP/{own['sector']}/{serial}/2023"} | own)
        return tmp_path

    return written


@pytest.fixture
def load(write, fetch, held):
    def loaded(rows):
        ran = fetch("parivesh", "--from", write(rows))
        assert ran.code == 0, ran.err
        return held("parivesh")

    return loaded


def list_unblocked(tables):
    costs, flags = tables["observations"], tables["flags"]
    return costs[~costs["observation_id"].isin(flags["observation_id"][flags["blocks_training"]])]


def count_rows(tables):
    return sum(len(tables[name]) for name in ("observations", "skipped_rows", "quarantine"))


def test_an_application_becomes_a_budget(load):
    (cost,) = load([row("C/o Lower Otter-II SHEP (2x1 MW), Tehsil Mink")])["observations"].to_dict("records")
    expected = {
        "observation_id": "parivesh:FP/HP/HYD/IRRIG/0/2023",
        "project_name": "Lower Otter-II",
        "province": "Himachal Pradesh",
        "capacity_kw": 2000,
        "amount": 200_000_000,
        "currency": "INR",
        "basis": "budget",
        "price_year": 2023,
        "price_year_basis": "assumed",
    }
    assert {name: cost[name] for name in expected} == expected


def test_only_a_whole_new_hydro_plant_trains(load):
    others = [
        row("33 kV line from Mink SHEP (2 MW)", sector="PWR_TRANS"),
        row("Transmission line of Mink SHEP (2 MW)"),
        row("Construction of road to Mink HEP (2 MW)"),
        row("Solar Power Project (2 MW)", sector="OTHERS"),
        row("Petrol pump near Mink HEP (2 MW)", sector="OTHERS"),
        row("Distillery with 2 MW of co-generation", sector="IND2"),
        row("Lift scheme with pumps of 2 MW", **{"Project Description": "Water for fields"}),
        row("Additional forest land for Mink SHEP (2 MW)"),
        row("Mink SHEP (2 MW)", sector="REDIV"),
        row("Mink SHEP (2 MW)", **{"Proposal Type": "Expansion"}),
        row("Mink SHEP (2 MW)", **{"Project Description": "It is an extension of Stoat HEP"}),
        row("Mink Pumped Storage Hydro Project (2 MW)", sector="RIV"),
        row("Mink SHEP"),
    ]
    tables = load([row(), *others])
    assert list_unblocked(tables)["project_name"].tolist() == ["Otter"]
    assert count_rows(tables) == 1 + len(others) + 3


def test_a_slip_of_the_unit_is_flagged_and_a_dear_or_cheap_plant_trains(load):
    costs = {"Otter": 2000, "Mink": 2100, "Stoat": 1900, "Vole": 2000, "Cheap": 600, "Dear": 20_000}
    tables = load(
        [row(f"{name} SHEP (2 MW)", cost) for name, cost in (costs | {"Crore": 20, "Rupees": 2e8}).items()]
    )
    assert len(tables["observations"]) == 8
    assert list_unblocked(tables)["project_name"].tolist() == list(costs)
    assert tables["flags"]["blocks_training"].tolist() == [False, True, True]


def test_the_applications_of_one_plant_are_one_record(load):
    rows = [
        row("OTTER HEP 2.5 MW", 2400, **{"Application Date": "2025-01-01"}),
        row(),
        row("Otter-II SHEP (2 MW)"),
        *(row("Small Hydel Project (2 MW)", cost) for cost in (1800, 1800, 1900)),
    ]
    records = load(rows)["observations"]["record_id"]
    assert [int(record.split("/")[-2]) for record in records] == [1, 1, 2, 3, 3, 5]


TITLES = [
    *(f"Otter SHEP (2 MW){joint}{who}" for joint in (" by ", ", ", " ") for who in (DETAILS, PERSON)),
    *(f"{who}{joint}Otter SHEP (2 MW)" for joint in (": ", ", ", " ", "'s ") for who in (DETAILS, PERSON)),
    f"C/o {PERSON}, 2 MW Hydro Project",
    f"M/s {PERSON} Hydro Power 2 MW",
    f"{PERSON} Hydro Power Pvt Ltd, 2 MW",
    "Shri Zorblat Hydro Project 2 MW",
    f"2 MW SHEP {PERSON}",
    "Otter SHEP, call 9816055501 - 2 MW",
    f"Otter SHEP (2 MW or 3 MW), {DETAILS}",
    f"Additional land for Otter SHEP (2 MW), {DETAILS}",
    PERSON,
]


def test_no_person_or_address_reaches_the_warehouse(write, fetch, held):
    everywhere = dict.fromkeys(USUAL, DETAILS)
    needed = ("Proposal Number", "Project Name", "Total Cost (Lakhs)", "Application Date", "Proposal Type")
    around = {header: DETAILS for header in USUAL if header not in needed}
    rows = [
        *(row(title) for title in TITLES),
        *(row(PERSON, **{"Project Description": title}) for title in TITLES),
        *(row(sector=sector) | around for sector in ("HYD", "MIN", "OTHERS", "REDIV")),
        *(row() | {header: DETAILS} for header in USUAL),
        row() | everywhere,
        row(f"{PERSON} Hydro Project (2 MW)", **{"Organization Name": PERSON.upper()}),
        # The reader takes a line with one cell for a note.
        row() | dict.fromkeys(USUAL, "") | {"ID": DETAILS},
    ]
    ran = fetch("parivesh", "--from", write(rows))
    tables = held("parivesh")
    assert count_rows(tables) == len(rows) + 3
    assert min(len(tables[name]) for name in ("observations", "skipped_rows", "quarantine", "flags")) >= 4
    # A checksum may hold any digits.
    said = [ran.out, ran.err, *(table.to_csv() for name, table in tables.items() if name != "source_files")]
    assert PRIVATE.findall("".join(said)) == []


@pytest.mark.parametrize("fault", ["no header", "cut short", "all refused"])
def test_no_person_or_address_is_in_an_error(write, fetch, fault):
    folder = write([row(f"Otter SHEP, {DETAILS}", DETAILS, Village=DETAILS)] * 3, fault != "no header")
    if fault == "cut short":
        (folder / FILES[0]).write_bytes((folder / FILES[0]).read_bytes()[:-30])
    ran = fetch("parivesh", "--from", folder)
    assert (ran.code, PRIVATE.findall(ran.out + ran.err.replace(str(folder), ""))) == (2, [])


# By serial number, where the independent reading of the real files differs from this one.
GIVE_SEVERAL_CAPACITIES = {"503132", "515472", "545264", "554995"}
WERE_CLEARED_EARLIER = {"427274", "440796", "465305", "472267", "489601", "489616", "520052", "544594"}
EXTENDS_A_PLANT = {"462985"}
# It has no "5 M.W.", drops two costs for being dear, and takes two plants' later applications.
ONLY_HERE = {"450778", "534757", "536086", "423855", "424622"}
LATER_APPLICATIONS = {"518234", "519436"}


def test_the_real_files_agree_with_an_independent_reading(third_party_data, fetch, held):
    folder = third_party_data("parivesh")
    assert fetch("parivesh", "--from", folder).code == 0
    tables = held("parivesh")
    with (folder / "expected_plants.csv").open(encoding="utf-8") as file:
        expected = {
            own["Proposal Number"].split("/")[-2]: pytest.approx(
                (
                    float(own["mw"]) * 1000,
                    float(own["total_cost_lakhs"]) * 1e5,
                    int(own["Application Date"][:4]),
                )
            )
            for own in csv.DictReader(file)
        }

    def by_serial(costs):
        figures = costs[["capacity_kw", "amount", "price_year"]].itertuples(index=False, name=None)
        return dict(zip(costs["observation_id"].str.split("/").str[-2], figures, strict=True))

    found = by_serial(tables["observations"])
    assert {serial: found[serial] for serial in expected.keys() & found} == {
        serial: figures for serial, figures in expected.items() if serial not in GIVE_SEVERAL_CAPACITIES
    }
    first_budgets = by_serial(
        list_unblocked(tables).sort_values("price_year_as_printed").drop_duplicates("record_id")
    )
    assert first_budgets.keys() - expected.keys() == ONLY_HERE
    assert expected.keys() - first_budgets.keys() == (
        GIVE_SEVERAL_CAPACITIES | WERE_CLEARED_EARLIER | EXTENDS_A_PLANT | LATER_APPLICATIONS
    )
    assert count_rows(tables) == 159
