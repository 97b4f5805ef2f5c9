"""The links as a refresh makes and uses them."""

import csv

import pytest

# Read off the thesis's Table 3.3 and Annexure C: name in the table -> name and capacity in the register.
# Only these differ in capacity. Every other plant has a row of its own capacity.
RESIZED = {
    "Super Hewa": ("Super Hewa", 5000),
    "Upper Hewa": ("Upper Hewa Khola Small", 8000),
    "Lower Hewa": ("Tallo Hewa", 22100),
    "Super Mai Cscd.": ("Super Mai Cascade", 3800),
    "Madhya Tara": ("Madhya Tara Khola Samll", 1700),
    "Padam Khola": ("Padam Khola", 4800),
}
RENAMED = {
    "Buku-Kapate": "Buku Kapati",
    "Upper Ignwa": "Upper Ingwa khola",
    "Madhya Solu": "Mid Solu Khola",
    "Super Mai-A": "Super Mai 'A'",
    "Mathillo Mailung": "Upper Mailung A",
    "Tallo Khare": "Lower Khare",
    "Upper Machha": "Upper Machha Khola Small",
    "Rudi Khola-A": "Rudi Khola A",
    "Rudi Khola-B": "Rudi Khola B",
    "Chepe Khola": "Chepe Khola Small",
    "Dordi -1": "Dordi-1 Khola",
    "Upper Gaddi Gad": "Upper Gaddigad",
}
THESIS_IN_REGISTER = """
    SELECT thesis.project_name, thesis.capacity_kw, listed.project_name, listed.capacity_kw
    FROM project_records AS thesis JOIN project_records AS listed USING (project_id)
    WHERE thesis.source_id = 'pudasaini_2022' AND listed.source_id = 'nea_register_2021'"""

DESCRIPTOR = """title = "Made-up quotations"
citation = "Made up for a test"
licence = "None"
[defaults]
country = "NPL"
currency = "USD"
price_year = 2020
scope = "electromechanical"
basis = "quotation"
[[tables]]
file = "quotes.csv"
[tables.columns]
key = "key"
project_name = "name"
capacity_kw = "kW"
head_m = "Head (m)"
amount = "cost"
basis = "basis"
"""
# A plant trains on two costs only if one of them is final.
QUOTES = """key,name,kW,Head (m),cost,basis
linked,Mathillo Rawa Khola HPP,3000,150,900000,actual
forced,Lot 4,6400,270,1500000,actual
forbidden,Thapa Khola,13600,375,2500000,
twice,Orla Khola,2000,100,700000,
again,Orla Khola,2000,100,760000,actual
""" + "".join(f"new{n},Plant {n},{1000 * n},{40 * n + n % 3},{350_000 * n},\n" for n in range(1, 9))


@pytest.fixture(scope="module")
def with_quotes(refreshed_once, write_source, cli, built, query):
    """Quotations for plants of the thesis, and a links.csv that began as a copy of match_review."""

    def prepare(workspace):
        write_source(workspace.raw / "a_quotes", DESCRIPTOR, {"quotes.csv": QUOTES})
        saved = cli("sql", "FROM match_review", "--format", "csv", "--workspace", built.root).out
        rows = list(csv.reader(saved.splitlines()))
        next(row for row in rows if "Langtang Khola" in row)[0] = "same"
        ids = dict(query("SELECT project_name, record_id FROM costs WHERE source_id = 'pudasaini_2022'"))
        rows += [
            ["same", "a_quotes:forced", ids["Suri Khola"]],
            ["different", "a_quotes:forbidden", ids["Thapa Khola"]],
        ]
        with (workspace.root / "links.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)

    return refreshed_once("matching", prepare)


def test_every_plant_of_the_thesis_links_to_its_own_row_of_the_register(query):
    links = query(THESIS_IN_REGISTER)
    assert len(links) == len({name for name, *_ in links}) == 36
    for name, capacity, *listed in links:
        assert tuple(listed) == RESIZED.get(name, (RENAMED.get(name, name), capacity))


def test_no_two_rows_of_the_register_are_one_plant(query):
    assert query("SELECT count(DISTINCT project_id) FROM project_records WHERE source_id LIKE 'nea%'") == [
        (228,)
    ]


def test_disagreements_on_capacity_are_shown(query):
    shown = dict(
        query(
            "SELECT project_name, capacity_spread_pct FROM capacity_disagreements WHERE source_id LIKE 'pud%'"
        )
    )
    assert shown.keys() == RESIZED.keys()
    assert shown["Super Hewa"] == pytest.approx(20)


def test_the_electromechanical_share_divides_one_plants_two_costs(query):
    shares = dict(query("SELECT project_name, em_share_pct FROM electromechanical_shares"))
    costs = dict(query("SELECT scope, usd_real FROM costs WHERE project_name = 'Seti Nadi'"))
    assert shares["Seti Nadi"] == pytest.approx(100 * costs["electromechanical"] / costs["whole_project"])
    # Eleven totals are the press's, and Upper Solu's is PPI's.
    assert len(shares) == 11 + 1
    # Its total has no price year.
    assert shares["Upper Hewa"] is None


def test_a_doubtful_pair_stays_apart_until_a_person_decides(query, with_quotes):
    plants = "SELECT count(DISTINCT project_id) FROM project_records WHERE project_name = 'Langtang Khola'"
    asked = "SELECT count(*) FROM match_review WHERE project_name = 'Langtang Khola'"
    assert (query(plants), query(asked)) == ([(2,)], [(1,)])
    assert (query(plants, with_quotes), query(asked, with_quotes)) == ([(1,)], [(0,)])


def test_a_new_source_moves_no_project_id(query, with_quotes):
    ids = "SELECT record_id, project_id FROM project_records WHERE project_name <> 'Langtang Khola'"
    assert set(query(ids)) < set(query(ids, with_quotes))


@pytest.mark.parametrize(
    ("fitted_on", "scored_on", "withheld"),
    [
        ("pudasaini_2022", "a_quotes", {"Mathillo Rawa Khola HPP", "Lot 4"}),
        ("a_quotes", "pudasaini_2022", {"Upper Rawa", "Suri Khola"}),
    ],
)
def test_a_linked_plant_is_never_unseen_to_a_model_fitted_on_its_other_record(
    query, with_quotes, fitted_on, scored_on, withheld
):
    unseen = f"""SELECT observation_id FROM predictions JOIN models USING (model_id)
        WHERE protocol = 'unseen' AND fitted_on = '{fitted_on}' AND models.turbine IS NULL"""
    absent = (
        f"SELECT project_name FROM costs WHERE source_id = '{scored_on}' AND observation_id NOT IN ({unseen})"
    )
    assert {name for (name,) in query(absent, with_quotes)} == withheld


def test_a_plant_listed_twice_is_held_out_whole(query, with_quotes):
    """If each row were predicted from the other, their different costs would give two predictions."""
    held_out = query(
        """SELECT predicted_usd_real_per_kw FROM predictions
        WHERE protocol = 'leave_one_out' AND model_id = 'power_law:a_quotes:electromechanical:pooled'
            AND observation_id IN ('a_quotes:twice', 'a_quotes:again')""",
        with_quotes,
    )
    assert len(held_out) == 2
    assert held_out[0] == pytest.approx(held_out[1], rel=1e-12)


def test_dagachhu_is_one_project_in_cdm_and_ppi(query, built_public):
    found = query("SELECT source_id, project_id FROM costs WHERE project_name LIKE '%Dagac%'", built_public)
    assert {source for source, _ in found} == {"cdm", "ppi"}
    assert len({project for _, project in found}) == 1


def test_public_sources_change_no_bundled_project_but_those_that_they_join(query, built_public):
    ids = "SELECT record_id, project_id FROM project_records"
    before, after = dict(query(ids)), dict(query(ids, built_public))
    # Only a public source's record shows that these are plants which another bundled source has too.
    assert {record_id: after[record_id] for record_id in before if after[record_id] != before[record_id]} == {
        "ppi_2024:bra-santo-antonio-do-jari-hydro-power-plant": "aneel:26792",
        "ppi_2024:npl-sanima-mai-hydropower-project-mhp": "nea_register_2021:4c4df691ae40",
    }
