"""From every source's records to the tables of links."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hydrocost.columnar.keys import mixed, shared
from hydrocost.columnar.rows import rows_of, taken
from hydrocost.matching.blocking import find_candidates, name_keys
from hydrocost.matching.clustering import Clustering
from hydrocost.matching.columns import words_of
from hydrocost.matching.decisions import Decision, applicable
from hydrocost.matching.records import Record
from hydrocost.matching.repeats import Repeats, find_repeats, repeat_links
from hydrocost.matching.settings import MatchingSettings
from hydrocost.reading.distinct import factorize

RECORD_COLUMNS = [field.name for field in fields(Record)]
_BLOCK_ORDER = ["source_id", "country", "block_kind", "record_count", "project_name", "capacity_kw"]
_PAIR_COLUMNS = ["record_id", "other_record_id", "status", "match_score", "evidence", "reason"]


def _rows_named(records: pa.Table, decisions: Iterable[Decision]) -> np.ndarray:
    named = pa.array([name for decision in decisions for name in decision.record_ids], pa.string())
    return np.flatnonzero(pc.is_in(records["record_id"], named).to_numpy())


def _may_pair(records: pa.Table, country: np.ndarray, source: np.ndarray, limit: int) -> np.ndarray:
    """Most rows of a large source have no partner if no other source knows their country."""
    known = np.zeros((country.max(initial=0) + 1, source.max(initial=0) + 1), bool)
    known[country, source] = True
    may_pair: np.ndarray = (np.bincount(source) <= limit)[source] | (known.sum(axis=1) > 1)[country]
    rest = np.flatnonzero(~may_pair)
    capacity, head = (records[name].to_numpy()[rest].view(np.uint64) for name in ("capacity_kw", "head_m"))
    length = pc.binary_length(records["project_name"]).fill_null(0).to_numpy()[rest]
    # Exact repeats agree in these, among other things.
    may_pair[rest] = shared(mixed(country[rest], capacity, head, length))
    return may_pair


def _search(
    records: pa.Table, named: np.ndarray, settings: MatchingSettings
) -> tuple[Repeats, np.ndarray, pd.DataFrame]:
    """The exact repeats, the pairs of rows to score, and the blocks that were too large."""
    both = [factorize(records[name].combine_chunks()) for name in ("country", "source_id")]
    country, source = (column.places for column in both)
    may_pair = _may_pair(records, country, source, settings.max_self_compared_records)
    words = words_of(records["project_name"], may_pair)
    eligible = records["country"].is_valid().to_numpy() & (np.bincount(words.row, minlength=len(records)) > 0)
    may_repeat = eligible & ~records["in_register"].to_numpy()
    repeats = find_repeats(records, may_repeat, name_keys(words, country), settings.max_block_records)
    # Repeats that a person has ruled on are scored like any other pair.
    repeats, ruled_on = repeats.apart_from(named)
    eligible[repeats.rows] = False
    found = find_candidates(words, country, source, records["capacity_kw"].to_numpy(), eligible, settings)
    # The rows come in no fixed order, so the ids settle a tie.
    tied = found.oversized.iloc[
        pc.sort_indices(taken(records["record_id"], found.oversized["row"].to_numpy()))
    ]
    examples = tied.drop_duplicates(["block_kind", "key", "source"]).drop(columns=["key", "source"])
    oversized = pd.concat([repeats.oversized, examples], ignore_index=True)
    return repeats, np.concatenate([found.pairs.to_numpy(), ruled_on]), oversized


def _record_projects(
    clustering: Clustering,
    pairs: pd.DataFrame,
    repeated: pd.DataFrame,
    seniority: Mapping[str, tuple[int, bool]],
) -> pd.DataFrame:
    """A plant takes the id of its senior record, and a repeat that of the record that it repeats."""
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
    joined = members["project_id"][members["project_id"].isin(project_of)]
    members.update(joined.map(project_of))
    return members


def link_records(
    records: pa.Table, ranks: Mapping[str, int], decisions: Sequence[Decision], settings: MatchingSettings
) -> dict[str, pd.DataFrame]:
    """The tables match_pairs, record_projects and oversized_blocks.

    `records` has RECORD_COLUMNS. `ranks` has every source; the lowest in a plant gives it its id.
    """
    named = _rows_named(records, decisions)
    decisions = applicable(decisions, set(taken(records["record_id"], named).to_pylist()), ranks)
    repeats, row_pairs, oversized = _search(records, named, settings)

    rows = np.union1d(row_pairs, named)
    chosen = rows_of(records.select(RECORD_COLUMNS), rows).to_pylist()
    by_row = {row: Record(**values) for row, values in zip(rows.tolist(), chosen, strict=True)}
    clustering = Clustering(
        {record.record_id: record for record in by_row.values()},
        ((by_row[one].record_id, by_row[other].record_id) for one, other in row_pairs.tolist()),
        decisions,
        ranks,
    )
    pairs = pd.DataFrame(
        [
            (*v.pair, v.status, v.comparison.score, v.comparison.evidence, v.reason)
            for v in clustering.verdicts
        ],
        columns=_PAIR_COLUMNS,
    ).astype(dict.fromkeys(_PAIR_COLUMNS, "str") | {"match_score": "float64"})
    repeated = repeat_links(records, repeats)
    seniority = {r.record_id: (ranks[r.source_id], not r.in_register) for r in by_row.values()}

    examples = records.select(["source_id", "country", "project_name", "capacity_kw"])
    examples = rows_of(examples, oversized.pop("row").to_numpy()).to_pandas()
    return {
        "match_pairs": pd.concat([pairs, repeated], ignore_index=True),
        "record_projects": _record_projects(clustering, pairs, repeated, seniority),
        "oversized_blocks": examples.join(oversized).sort_values(_BLOCK_ORDER),
    }
