import pytest


@pytest.fixture
def explain(cli, built, query):
    def run(name, *options):
        found = query(f"SELECT observation_id FROM costs WHERE project_name = '{name}'")
        return cli("explain", found[0][0] if found else name, *options, "--workspace", built.root)

    return run


def test_the_trail_runs_from_the_printed_cell_to_the_real_cost(explain):
    text = explain("Namarjun Madi").out
    real = 2_273_000_000 / 118.35 * 321.943 / 270.97
    steps = [
        "press_reported_costs.csv, row 23",
        "२ अर्ब २७ करोड ३० लाख",
        "2021 (assumed)",
        "÷ 118.35 NPR",
        "270.97",
        f"{real:,.2f} US$ of 2025",
    ]
    places = [text.index(step) for step in steps]
    assert places == sorted(places)


def test_it_shows_the_correction_and_the_other_records_of_the_plant(explain):
    trail = explain("Rudi Khola-B", "--json").json
    assert [(fix["value_as_printed"], fix["value"]) for fix in trail["corrections"]] == [
        ("Rudi Khola-A", "Rudi Khola-B")
    ]
    assert trail["file"]["file_name"] == "table_3_4.tsv"
    assert [record["project_name"] for record in trail["other_records"]] == ["Rudi Khola B"]


def test_it_shows_a_second_currency_and_why_a_cost_is_not_converted(explain):
    assert "1,661,200 ZRZ, at 10 per US$" in explain("abidjan_1982:P2").out
    assert "The currency is not stated" in explain("Lumsa").out


def test_every_kind_of_row_can_be_explained(explain, query):
    for (observation_id,) in query(
        """SELECT min(observation_id) FROM (FROM costs UNION ALL BY NAME FROM incomplete_costs)
        GROUP BY source_id, rate_source, amount IS NULL, capacity_kw IS NULL, price_year IS NULL"""
    ):
        ran = explain(observation_id)
        assert (ran.code, "None" in ran.out) == (0, False), observation_id


def test_a_name_in_place_of_an_id_gets_the_ids(explain):
    ran = explain("rudi")
    assert (ran.code, "(Rudi Khola-B)" in ran.err) == (2, True)


@pytest.mark.parametrize("name", ["koda falls", "Koda F"])
def test_a_name_with_one_match_is_explained(explain, name):
    assert explain(name, "--json").json["cost"]["observation_id"] == "abidjan_1982:P2"


def test_a_whole_name_wins_over_longer_ones(explain, query):
    ((name, observation_id),) = query(
        """WITH named AS (FROM costs UNION ALL BY NAME FROM incomplete_costs)
        SELECT lower(one.project_name) AS name, min(one.observation_id)
        FROM named AS one JOIN named AS other ON contains(lower(other.project_name), lower(one.project_name))
        GROUP BY ALL HAVING count(DISTINCT one.observation_id) = 1 AND count(*) > 1 ORDER BY ALL LIMIT 1"""
    )
    assert explain(name, "--json").json["cost"]["observation_id"] == observation_id


def test_the_parts_in_two_currencies_add_up(explain):
    text = explain("abidjan_1982:P2").out
    assert "1,661,200 ZRZ, at 10 per US$ = 166,120 USD" in text
    assert "446,000 + 166,120 = 612,120 USD" in text
