"""Finds the pairs worth scoring: those that share a key within a country. Works on whole columns."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from hydrocost.columnar.keys import mixed
from hydrocost.columnar.threads import side_by_side
from hydrocost.matching.columns import Words
from hydrocost.matching.settings import MatchingSettings

# A record stands in two neighbouring bands, so capacities within this ratio always share one.
BAND_RATIO = 1.05


@dataclass(frozen=True)
class Candidates:
    # row and other_row.
    pairs: pd.DataFrame
    # For each source left out of a block: block_kind, key, source, record_count, and the row of each of its
    # smallest plants, one of which serves as the example.
    oversized: pd.DataFrame


@dataclass(frozen=True)
class _Keys:
    kind: str
    rows: np.ndarray
    values: np.ndarray
    # Whether the key also pairs records of one source.
    within_source: bool = True


def name_keys(words: Words, country: np.ndarray) -> np.ndarray:
    """For each record with words, a key of its country and all of its words and marks, in any order."""
    keys, starts = np.zeros(len(country), np.uint64), np.flatnonzero(np.diff(words.row, prepend=-1))
    rows = words.row[starts]
    keys[rows] = mixed(country[rows], np.add.reduceat(words.sound, starts))
    return keys


def _keys(
    words: Words, country: np.ndarray, capacity_kw: np.ndarray, eligible: np.ndarray
) -> Iterator[_Keys]:
    """From wide to narrow, so that a record in an oversized block still has a smaller one."""
    named = words.is_name & eligible[words.row]
    rows = words.row[named]
    word, initial = (mixed(country[rows], codes[named]) for codes in (words.consonants, words.initial))
    yield _Keys("word", rows, word, within_source=False)

    sized = ~np.isnan(capacity_kw[rows])
    steps = np.log(np.where(sized, capacity_kw[rows], 1)) / np.log(BAND_RATIO)
    band = np.floor(steps).astype(np.int64)
    for kind, key in (("initial and capacity", initial), ("word and capacity", word)):
        banded = np.concatenate([mixed(key[sized], band[sized] + shift) for shift in (0, 1)])
        yield _Keys(kind, np.tile(rows[sized], 2), banded, within_source=key is word)

    first_words = np.flatnonzero(np.diff(rows, prepend=-1))
    rows = rows[first_words]
    name = name_keys(words, country)[rows]
    yield _Keys("name", rows, name)
    yield _Keys("name and capacity", rows, mixed(name, np.round(10 * steps[first_words]).astype(np.int64)))


def _members(keys: _Keys, source: np.ndarray, self_compared: np.ndarray, largest: int) -> pd.DataFrame:
    """The records under each key that could pair them, with the count of their source's records there."""
    sources = source[keys.rows]
    members = pd.DataFrame({"key": keys.values, "source": sources, "row": keys.rows}, copy=False)
    if not self_compared[largest]:
        members = members[members["key"].isin(keys.values[sources != largest])]
    members = members.drop_duplicates(["key", "row"])
    count = members.groupby(["key", "source"], sort=False)["row"].transform("size")
    shared = members.groupby("key", sort=False)["row"].transform("size") > count
    inward = (count > 1) & self_compared[members["source"]] & keys.within_source
    return members.assign(record_count=count, inward=inward)[shared | inward]


def find_candidates(
    words: Words,
    country: np.ndarray,
    source: np.ndarray,
    capacity_kw: np.ndarray,
    eligible: np.ndarray,
    settings: MatchingSettings,
) -> Candidates:
    """Countries and sources are codes from 0. The cap is for each source, so none displaces another."""
    counts = np.bincount(source)
    self_compared = counts <= settings.max_self_compared_records
    pairs, oversized = [], []
    all_keys = [*_keys(words, country, capacity_kw, eligible)]
    members_of = partial(_members, source=source, self_compared=self_compared, largest=int(counts.argmax()))
    for keys, members in zip(all_keys, side_by_side(members_of, all_keys, len(words.row)), strict=True):
        too_many = members["record_count"] > settings.max_block_records
        left_out = members[too_many]
        sizes = pd.Series(np.nan_to_num(capacity_kw[left_out["row"]], nan=np.inf), left_out.index)
        smallest = sizes == sizes.groupby([left_out["key"], left_out["source"]], sort=False).transform("min")
        oversized.append(left_out[smallest].drop(columns="inward").assign(block_kind=keys.kind))
        members = members[~too_many]
        inward = members[members["inward"]]
        met = [inward.merge(inward, on=["key", "source"]).query("row_x < row_y")]
        for code, own in members.groupby("source"):
            met.append(own.merge(members[members["source"] > code], on="key"))
        pairs += [np.sort(found[["row_x", "row_y"]].to_numpy(), axis=1) for found in met]
    return Candidates(
        pd.DataFrame(np.concatenate(pairs), columns=["row", "other_row"]).drop_duplicates(),
        pd.concat(oversized, ignore_index=True),
    )
