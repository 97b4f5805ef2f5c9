"""Finds the pairs worth scoring: those that share a key within a country. Works on whole columns."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrocost.matching.columns import Words
from hydrocost.matching.settings import MatchingSettings

# A record stands in two neighbouring bands, so capacities within this ratio always share one.
BAND_RATIO = 1.05


@dataclass(frozen=True)
class Candidates:
    # row and other_row.
    pairs: pd.DataFrame
    # One line for each source left out of a block: block_kind, record_count, and the row of an example.
    oversized: pd.DataFrame


@dataclass(frozen=True)
class _Keys:
    kind: str
    rows: np.ndarray
    values: np.ndarray
    # Whether the key also pairs records of one source.
    within_source: bool = True


def mixed(*parts: np.ndarray) -> np.ndarray:
    """One 64-bit key from several columns of integers. A collision only adds a pair to be scored."""
    key = np.zeros(len(parts[0]), np.uint64)
    for part in parts:
        key += part.astype(np.uint64) + np.uint64(1)
        key *= np.uint64(0x9E3779B97F4A7C15)
        key ^= key >> np.uint64(29)
    return key


def name_keys(words: Words, country: np.ndarray) -> np.ndarray:
    """For each record, a key of its country and all of its words and marks, in any order."""
    sums = np.zeros(len(country), np.uint64)
    np.add.at(sums, words.row, mixed(words.sound, words.sound))
    return mixed(country, sums)


def _keys(
    words: Words, country: np.ndarray, capacity_kw: np.ndarray, eligible: np.ndarray
) -> Iterator[_Keys]:
    """From wide to narrow, so that a record in an oversized block still has a smaller one."""
    named = words.is_name & eligible[words.row]
    rows = words.row[named]
    word, initial = (mixed(country[rows], codes[named]) for codes in (words.consonants, words.initial))
    yield _Keys("word", rows, word, within_source=False)

    steps = np.log(np.nan_to_num(capacity_kw, nan=1)) / np.log(BAND_RATIO)
    band, sized = np.floor(steps).astype(np.int64)[rows], ~np.isnan(capacity_kw)[rows]
    for kind, key in (("initial and capacity", initial), ("word and capacity", word)):
        banded = np.concatenate([mixed(key[sized], band[sized] + shift) for shift in (0, 1)])
        yield _Keys(kind, np.tile(rows[sized], 2), banded, within_source=key is word)

    rows = np.flatnonzero(np.bincount(rows, minlength=len(country)))
    name = name_keys(words, country)[rows]
    yield _Keys("name", rows, name)
    yield _Keys("name and capacity", rows, mixed(name, np.round(10 * steps[rows]).astype(np.int64)))


def _members(keys: _Keys, source: np.ndarray, self_compared: np.ndarray) -> pd.DataFrame:
    """The records under each key that could pair them, with the count of their source's records there."""
    sources, largest = source[keys.rows], np.bincount(source).argmax()
    members = pd.DataFrame({"key": keys.values, "source": sources, "row": keys.rows})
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
    self_compared = np.bincount(source) <= settings.max_self_compared_records
    pairs, oversized = [], []
    for keys in _keys(words, country, capacity_kw, eligible):
        members = _members(keys, source, self_compared)
        too_many = members["record_count"] > settings.max_block_records
        examples = members[too_many].drop_duplicates(["key", "source"])
        oversized.append(examples[["row", "record_count"]].assign(block_kind=keys.kind))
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
