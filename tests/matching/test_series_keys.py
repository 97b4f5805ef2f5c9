"""Links by the keys that the editions of a series share."""

import json
from pathlib import Path

import duckdb
import pytest

from hydrocost.matching.clustering import Clustering
from hydrocost.matching.decisions import Decision
from hydrocost.matching.exact_keys import find_series_links
from hydrocost.matching.records import Record

POLICIES = {
    "old": {"model": {"series": "survey"}},
    "new": {"model": {"series": "survey"}, "same_plants": [["otter", "beaver"]]},
    "other": {},
}
COUNTRIES = dict.fromkeys(
    ["old:otter", "old:beaver", "new:otter", "other:otter", "old:1", "old:2", "new:2"], "PER"
)
COUNTRIES["new:1"] = "CHL"


@pytest.fixture
def find_plants():
    def find(decisions):
        with duckdb.connect() as connection:
            connection.execute(
                """CREATE TABLE sources (source_id TEXT, policy TEXT);
                CREATE TABLE staged_observations (
                    record_id TEXT, source_id TEXT, country TEXT, source_ref TEXT
                )"""
            )
            connection.executemany(
                "INSERT INTO sources VALUES (?, ?)",
                [(name, json.dumps(own)) for name, own in POLICIES.items()],
            )
            connection.executemany(
                "INSERT INTO staged_observations VALUES ($1, split_part($1, ':', 1), $2, 'costs.csv, row 2')",
                list(COUNTRIES.items()),
            )
            links = find_series_links(connection, decisions)
        records = {
            name: Record(name, name.partition(":")[0], None, place) for name, place in COUNTRIES.items()
        }
        return Clustering(records, [], [*links, *decisions], dict.fromkeys(POLICIES, 1)).plants

    return find


def test_equal_and_grouped_keys_join_within_a_series_and_a_country(find_plants):
    assert find_plants([]) == {
        frozenset({"old:otter", "old:beaver", "new:otter"}),
        frozenset({"old:2", "new:2"}),
    }


def test_a_person_may_part_two_records_that_keys_would_join_through_a_third(find_plants):
    plants = find_plants([Decision(False, "old:otter", "old:beaver", Path("links.csv"), 2)])
    assert not any({"old:otter", "old:beaver"} <= plant for plant in plants)
    assert frozenset({"old:otter", "new:otter"}) in plants
