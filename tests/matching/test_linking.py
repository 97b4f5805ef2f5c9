import random
from dataclasses import asdict
from pathlib import Path

import pyarrow as pa
import pytest

from hydrocost.errors import InputError
from hydrocost.matching import clustering
from hydrocost.matching.decisions import Decision
from hydrocost.matching.linking import RECORD_COLUMNS, link_records
from hydrocost.matching.records import Record
from hydrocost.matching.settings import MatchingSettings

TYPES = {"capacity_kw": pa.float64(), "head_m": pa.float64(), "in_register": pa.bool_()}
SCHEMA = pa.schema([(name, TYPES.get(name, pa.string())) for name in RECORD_COLUMNS])


def record(record_id, name, capacity_kw=None, district=None, developer=None, country="NPL"):
    """The source is the id's first letter: r is a register, and u ranks after the others."""
    source = record_id[0]
    return Record(
        record_id,
        source,
        name,
        country,
        capacity_kw,
        district,
        developer=developer,
        in_register=source == "r",
    )


class Linked:
    def __init__(self, records, same=(), different=(), **settings):
        stated = [*((True, *pair) for pair in same), *((False, *pair) for pair in different)]
        decisions = [Decision(*line, Path("links.csv"), row) for row, line in enumerate(stated, 2)]
        table = pa.Table.from_pylist([asdict(one) for one in records], SCHEMA)
        ranks = {one.source_id: int(one.source_id == "u") for one in records}
        self.tables = link_records(table, ranks, decisions, MatchingSettings(**settings))
        projects = self.tables["record_projects"]
        self.project_of = dict(zip(projects["record_id"], projects["project_id"], strict=True))
        self.plants = sorted(" ".join(sorted(ids)) for _, ids in projects.groupby("project_id")["record_id"])

    def pairs(self, status):
        found = self.tables["match_pairs"].query("status == @status")
        return sorted(found["record_id"] + " " + found["other_record_id"])


NAMESAKES = [
    record("r1", "Arka Khola", 5000, "Doti", "Vega"),
    record("r2", "Arka Khola", 5000, "Doti", "Orion"),
]


def test_a_record_that_fits_two_rows_of_a_register_links_to_neither():
    linked = Linked([*NAMESAKES, record("a1", "Arka", 5000, "Doti")])
    assert linked.plants == []
    assert linked.pairs("doubtful") == ["a1 r1", "a1 r2"]


def test_the_developer_settles_namesakes():
    linked = Linked([*NAMESAKES, record("a1", "Arka", 5000, "Doti", "Orion Power Ltd")])
    assert linked.plants == ["a1 r2"]
    assert linked.pairs("doubtful") == []


def test_a_third_source_does_not_settle_namesakes_by_accident():
    others = [record("a1", "Arka", 5000, "Doti", "Orion"), record("b1", "Arka", 5000, "Doti")]
    assert Linked([*NAMESAKES, *others]).plants == ["a1 r2"]


def test_identical_rows_are_one_plant_in_a_table_of_costs_and_two_in_a_register():
    assert Linked([record(name, "Arka", 5000, "Doti") for name in ("r1", "r2")]).plants == []
    costs = [record("u2", "Arka", 5000), record("u1", "Arka", 5000), record("u3", "ARKA KHOLA HPP", 5000)]
    assert Linked(costs).project_of == dict.fromkeys(["u1", "u2", "u3"], "u1")
    assert set(Linked([*costs, record("r1", "Arka", 5000)]).project_of.values()) == {"r1"}


@pytest.mark.parametrize("name", [None, "", "Unnamed", "Micro hydro plant"])
def test_rows_without_a_name_of_their_own_are_never_repeats(name):
    assert Linked([record("u1", name, 50), record("u2", name, 50)]).plants == []


def test_links_do_not_chain_different_plants():
    ends = [record("a1", "Arka", 5000, "Doti", "Orion"), record("c1", "Arka", 5400, "Ilam", "Vega")]
    middle = record("b1", "Arka", 5000, None, "Vega")
    assert [Linked([end, middle]).plants for end in ends] == [["a1 b1"], ["b1 c1"]]
    linked = Linked([*ends, middle])
    assert linked.plants == ["b1 c1"]
    assert linked.pairs("doubtful") == ["a1 b1"]


def test_a_plant_may_not_hold_two_records_that_are_in_doubt_of_each_other():
    records = [
        record("a1", "Arka", 5000, "Doti"),
        record("b1", "Arka", 5000),
        record("c1", "Arka", 5000, "Ilam"),
    ]
    assert Linked(records).plants == ["a1 b1"]


def test_a_forbidden_link_holds_through_other_records():
    records = [record(name, "Arka", 5000) for name in ("a1", "b1", "c1")]
    linked = Linked(records, different=[("c1", "a1")])
    assert linked.plants == ["a1 b1"]
    assert (linked.pairs("forbidden"), linked.pairs("doubtful")) == (["a1 c1"], [])


@pytest.mark.parametrize("pair", [("u1", "u2"), ("u2", "u3"), ("u3", "r1")])
def test_a_forbidden_link_holds_among_exact_repeats(pair):
    records = [record(name, "Arka", 5000) for name in ("u1", "u2", "u3", "r1")]
    project_of = Linked(records, different=[pair]).project_of
    assert project_of.get(pair[0], pair[0]) != project_of.get(pair[1], pair[1])


def test_a_decision_about_one_repeat_leaves_it_with_the_others():
    records = [record("u1", "Plant 7", 50), record("u2", "Plant 7", 50), record("a1", "Arka", 50)]
    assert Linked(records, same=[("u2", "a1")]).plants == ["a1 u1 u2"]


def test_forbidding_one_namesake_links_the_other():
    assert Linked([*NAMESAKES, record("a1", "Arka", 5000)], different=[("a1", "r1")]).plants == ["a1 r2"]


def test_a_forced_link_needs_no_likeness_and_keeps_the_other_links():
    records = [record("a1", "Arka", 5000), record("b1", "Arka", 5000), record("c1", None, country="IND")]
    linked = Linked(records, same=[("c1", "a1")])
    assert linked.plants == ["a1 b1 c1"]
    assert linked.tables["record_projects"].set_index("record_id")["match_score"].to_dict() == {
        "a1": 1,
        "b1": 0.85,
        "c1": 1,
    }


def test_decisions_that_contradict_each_other_are_refused():
    records = [record(name, name) for name in ("a1", "b1", "c1")]
    with pytest.raises(InputError, match=r"links.csv, row 3: .*'a1' and 'c1' one plant, and row 4"):
        Linked(records, same=[("a1", "b1"), ("b1", "c1")], different=[("a1", "c1")])


def test_ids_do_not_depend_on_order_and_a_new_source_moves_none():
    records = [*NAMESAKES, record("a1", "Arka", 5000, developer="Vega"), record("z1", "Ruma", 900)]
    before = Linked(records).project_of
    records += [record("u1", "Arka", 5000, developer="Vega"), record("u2", "Ruma Khola", 900)]
    for seed in range(3):
        random.Random(seed).shuffle(records)
        assert Linked(records).project_of == before | {"u1": "r1", "u2": "z1", "z1": "z1"}


def test_a_users_table_cannot_displace_a_link_between_senior_sources():
    records = [record("a1", "Arka", 5000, None, "Vega"), record("b1", "Arka", 5000, "Doti")]
    linked = Linked([*records, record("u1", "Arka", 5000, "Ilam", "Vega")])
    assert (linked.plants, linked.pairs("doubtful")) == (["a1 b1"], ["a1 u1"])


def test_a_crowded_block_is_reported_and_costs_other_sources_no_link(monkeypatch):
    compared = []
    compare = clustering.compare
    monkeypatch.setattr(clustering, "compare", lambda *pair: compared.append(pair) or compare(*pair))
    crowd = [record(f"u{number}", f"Arka {number}", 5000) for number in range(2000)]
    others = [
        record("a1", "Arka", 5000, "Doti"),
        record("r1", "Arka", 6000, "Doti"),
        record("r2", "Arka VII", 5000),
    ]
    linked = Linked([*crowd, *others])
    assert linked.plants == ["a1 r1", "r2 u7"]
    assert len(compared) < 10
    blocks = linked.tables["oversized_blocks"]
    assert set(zip(blocks["source_id"], blocks["record_count"], strict=True)) == {("u", 2000)}


def test_too_many_repeats_are_reported_and_not_merged():
    crowd = [record(f"u{number}", "Arka", 5000) for number in range(4)]
    linked = Linked(crowd, max_block_records=3)
    assert linked.plants == []
    assert "exact repeats" in set(linked.tables["oversized_blocks"]["block_kind"])
    assert Linked(crowd, max_block_records=4).plants == ["u0 u1 u2 u3"]


def test_a_large_source_is_searched_for_exact_repeats_and_compared_with_the_others():
    records = [record("u1", "Arka", 50), record("u2", "Arka", 50), record("u3", "Arka Khola", 50)]
    records += [record("u4", "Ruma", 70), record("a1", "Ruma Khola", 70)]
    assert Linked(records, max_self_compared_records=3).plants == ["a1 u4", "u1 u2"]


def test_a_large_source_alone_in_a_country_still_has_its_repeats_found():
    alike = [record(f"u{n}", "Rio Claro", 500, country="PER") for n in (1, 2)]
    others = [
        record("u3", "Rio Verde", 500, country="PER"),
        record("u4", "Mai", 900),
        record("a1", "Mai", 900),
    ]
    assert Linked([*alike, *others], max_self_compared_records=3).plants == ["a1 u4", "u1 u2"]


def test_the_example_of_an_oversized_block_does_not_depend_on_the_order_of_rows():
    crowd = [record(f"u{number}", f"Arka {number}", 5000 + number // 2) for number in range(40)]
    for records in (crowd, crowd[::-1]):
        blocks = Linked([*records, record("a1", "Arka", 5000)]).tables["oversized_blocks"]
        assert set(blocks["project_name"]) == {"Arka 0"}


def test_long_names_that_differ_only_at_their_start_stay_in_blocks_of_their_own():
    names = [f"{chr(0x4E00 + number)}河口流域水力发电项目" for number in range(40)]
    crowd = [record(f"u{number}", name, 5000, country="CHN") for number, name in enumerate(names)]
    linked = Linked([*crowd, record("a1", names[7], 7000, country="CHN")])
    assert linked.tables["oversized_blocks"].empty
