"""Finds the pairs worth scoring: those that share a blocking key within a country."""

from dataclasses import dataclass

import duckdb
import pandas as pd
import pyarrow as pa

from hydrocost.matching.settings import MatchingSettings
from hydrocost.matching.tokens import tokenize

# A record stands in two neighbouring bands, so capacities within this ratio always share one.
BAND_RATIO = 1.05

_SOURCES = """
CREATE TABLE sources AS
SELECT source_id, count(*) <= $limit AS self_compared,
    -- A block that holds only the largest source's records gives no pair, if that is not self-compared.
    self_compared OR row_number() OVER (ORDER BY count(*) DESC) > 1 AS opens_blocks
FROM records
GROUP BY source_id
"""
_PIECES = """
CREATE TABLE pieces AS
SELECT record_id, source_id, country, unnest(string_split(project_name, ' ')) AS piece,
    CASE WHEN isfinite(capacity_kw) AND capacity_kw > 0 THEN capacity_kw END AS kw
FROM records
WHERE country IN (SELECT country FROM records JOIN sources USING (source_id) WHERE opens_blocks)
    AND record_id NOT IN (FROM left_out)
"""
# The keys go from wide to narrow, so that a record in an oversized block still has a smaller one.
_MEMBERS = """
CREATE TABLE members AS
WITH words AS NOT MATERIALIZED (
    SELECT *, ln(kw) / ln($ratio) AS steps FROM pieces JOIN tokens USING (piece)
),
name_words AS NOT MATERIALIZED (FROM words WHERE consonants IS NOT NULL),
banded AS NOT MATERIALIZED (
    SELECT *, floor(steps)::BIGINT + unnest([0, 1]) AS band FROM name_words WHERE kw IS NOT NULL
),
-- A sum, so that the order of the words does not matter.
names AS MATERIALIZED (
    SELECT record_id, source_id, kw, hash(country, sum(hash(token))) AS name,
        round(10 * coalesce(steps, 0))::BIGINT AS narrow_band
    FROM words
    GROUP BY record_id, source_id, country, kw, steps
    HAVING count(consonants) > 0
),
keys(record_id, source_id, kw, block_kind, key, within_source) AS NOT MATERIALIZED (
    SELECT record_id, source_id, kw, 'word', hash(country, consonants), false FROM name_words
    UNION ALL
    SELECT record_id, source_id, kw, 'initial and capacity', hash(country, token[1], band), false FROM banded
    UNION ALL
    SELECT record_id, source_id, kw, 'word and capacity', hash(country, consonants, band), true FROM banded
    UNION ALL
    SELECT record_id, source_id, kw, 'name', name, true FROM names
    UNION ALL
    SELECT record_id, source_id, kw, 'name and capacity', hash(name, narrow_band), true FROM names
),
opened AS (
    SELECT DISTINCT * FROM keys
    WHERE key IN (SELECT key FROM keys JOIN sources USING (source_id) WHERE opens_blocks)
)
SELECT record_id, source_id, kw, block_kind, key,
    count(*) OVER (PARTITION BY block_kind, key, source_id) AS record_count,
    within_source AND self_compared AND record_count > 1 AS pairs_within
FROM opened JOIN sources USING (source_id)
QUALIFY pairs_within OR count(*) OVER (PARTITION BY block_kind, key) > record_count
"""
_PAIRS = """
WITH kept AS (FROM members WHERE record_count <= $limit)
SELECT DISTINCT one.record_id, other.record_id
FROM kept AS one JOIN kept AS other USING (block_kind, key)
WHERE one.record_id < other.record_id AND (one.source_id <> other.source_id OR one.pairs_within)
"""
# A block's example is its smallest plant.
_OVERSIZED = """
SELECT records.*, block_kind, record_count
FROM records JOIN (
    SELECT block_kind, record_count, first(record_id ORDER BY kw NULLS LAST, record_id) AS record_id
    FROM members WHERE record_count > $limit
    GROUP BY block_kind, key, source_id, record_count
) USING (record_id)
"""


@dataclass(frozen=True)
class Candidates:
    pairs: list[tuple[str, str]]
    # Rows of oversized_blocks: one for each source that was left out of a block.
    oversized: pd.DataFrame


def find_candidates(
    connection: duckdb.DuckDBPyConnection, left_out: pd.Series, settings: MatchingSettings
) -> Candidates:
    """Block `records`, but for the ids left out. The cap is for each source, so none displaces another."""
    connection.register("left_out", pa.table({"record_id": left_out}))
    connection.execute(_SOURCES, {"limit": settings.max_self_compared_records})
    connection.execute(_PIECES)
    # Names share most of their words, so each distinct one is read once.
    pieces = connection.sql("SELECT DISTINCT piece FROM pieces").to_arrow_table()["piece"].to_pandas()
    connection.register("tokens", pa.table(tokenize(pieces).join(pieces.rename("piece"))))
    connection.execute(_MEMBERS, {"ratio": BAND_RATIO})
    limit = {"limit": settings.max_block_records}
    return Candidates(
        connection.execute(_PAIRS, limit).fetchall(),
        connection.sql(_OVERSIZED, params=limit).to_arrow_table().to_pandas(),
    )
