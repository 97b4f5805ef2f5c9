"""From every source's records to the tables of links."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields
from itertools import chain

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hydrocost.matching.blocking import find_candidates
from hydrocost.matching.clustering import Clustering
from hydrocost.matching.decisions import Decision, select_applicable
from hydrocost.matching.duplicates import find_duplicates
from hydrocost.matching.records import Record
from hydrocost.matching.settings import MatchingSettings
from hydrocost.membership import isin

RECORD_COLUMNS = [field.name for field in fields(Record)]
_BLOCK_COLUMNS = ["source_id", "country", "block_kind", "record_count", "project_name", "capacity_kw"]
_PAIR_COLUMNS = ["record_id", "other_record_id", "status", "match_score", "evidence", "reason"]
# DuckDB gives each batch to one thread.
_BATCH_ROWS = 50_000


def _load_records(records: pa.Table, ids: Collection[str]) -> dict[str, Record]:
    wanted = pc.is_in(records["record_id"], pa.array(ids, pa.string()))
    return {row["record_id"]: Record(**row) for row in records.filter(wanted).to_pylist()}


def _assign_project_ids(
    clustering: Clustering,
    pairs: pd.DataFrame,
    repeated: pd.DataFrame,
    seniority: Mapping[str, tuple[bool, int, bool]],
) -> pd.DataFrame:
    """Give a plant the id of its senior record, and a duplicate that of the record that it repeats."""
    project_of: dict[str, str] = {}
    for plant in clustering.plants:
        project_of |= dict.fromkeys(plant, min(plant, key=lambda member: (seniority[member], member)))
    links = pairs[pairs["status"].isin(["linked", "forced"])]
    scores = links["match_score"].mask(links["status"] == "forced", 1.0)
    heads = pd.concat([links["record_id"], links["other_record_id"], repeated["other_record_id"]])
    members = pd.DataFrame(
        {
            "record_id": pd.concat([heads, repeated["record_id"]]),
            "project_id": pd.concat(
                [links["record_id"], links["other_record_id"], *[repeated["record_id"]] * 2]
            ),
            "match_score": pd.concat([scores, scores, *[repeated["match_score"]] * 2]),
        }
    )
    members = members.sort_values("match_score", ascending=False).drop_duplicates(
        "record_id", ignore_index=True
    )
    joined = members["project_id"][isin(members["project_id"], project_of)]
    members.update(joined.map(project_of))
    return members


def link_records(
    records: pa.Table,
    ranks: Mapping[str, int],
    decisions: Sequence[Decision],
    settings: MatchingSettings,
    juniors: Collection[str] = (),
) -> dict[str, pd.DataFrame]:
    """Link the records of each plant, giving the tables match_pairs, record_projects and oversized_blocks.

    `records` has RECORD_COLUMNS. `ranks` has every source; the lowest in a plant gives it its id. The records
    in `juniors` come after all others.
    """
    records = pa.Table.from_batches(records.to_batches(_BATCH_ROWS), records.schema).select(RECORD_COLUMNS)
    decided = _load_records(records, [name for decision in decisions for name in decision.record_ids])
    decisions = select_applicable(decisions, decided, ranks)
    with duckdb.connect() as connection:
        connection.execute("SET enable_progress_bar = false; SET preserve_insertion_order = false")
        connection.register("records", records)
        duplicates = find_duplicates(connection, decided, settings.max_block_records)
        candidates = find_candidates(connection, duplicates.links["other_record_id"], settings)

    to_score = [*candidates.pairs, *duplicates.pairs]
    by_id = decided | _load_records(records, {*chain(*to_score)})
    clustering = Clustering(by_id, to_score, decisions, ranks)
    pairs = pd.DataFrame(
        [
            (*v.pair, v.status, v.comparison.score, v.comparison.evidence, v.reason)
            for v in clustering.verdicts
        ],
        columns=_PAIR_COLUMNS,
    ).astype(dict.fromkeys(_PAIR_COLUMNS, "str") | {"match_score": "float64"})
    seniority = {
        r.record_id: (r.record_id in juniors, ranks[r.source_id], not r.in_register) for r in by_id.values()
    }
    oversized = pd.concat([duplicates.oversized, candidates.oversized], ignore_index=True)
    return {
        "match_pairs": pd.concat([pairs, duplicates.links], ignore_index=True),
        "record_projects": _assign_project_ids(clustering, pairs, duplicates.links, seniority),
        "oversized_blocks": oversized[_BLOCK_COLUMNS].sort_values(_BLOCK_COLUMNS),
    }
