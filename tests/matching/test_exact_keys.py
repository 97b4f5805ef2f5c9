from pathlib import Path

import duckdb

from hydrocost.matching.decisions import Decision
from hydrocost.matching.exact_keys import find_keyed_links

STAGED = """
CREATE TABLE staged_observations AS
FROM (VALUES ('c:1', 'CHN'), ('c:2', 'CHN'), ('c:3', 'PER')) t(record_id, country);
CREATE TABLE staged_plants AS
SELECT 'g:' || n AS record_id, 'c:' || n AS same_as_record_id, 'CHN' AS country,
    'g.csv, row ' || n AS source_ref
FROM range(1, 5) t(n)"""


def test_a_key_links_unless_its_cost_is_absent_abroad_or_ruled_on():
    forbidden = Decision(False, "c:2", "g:2", Path("links.csv"), 2)
    with duckdb.connect() as connection:
        links = find_keyed_links(connection.execute(STAGED), [forbidden])
    assert [(link.record_ids, link.place) for link in links] == [(("g:1", "c:1"), "g.csv, row 1")]
