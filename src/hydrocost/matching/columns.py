"""The words of a whole column of names, as integer keys. Two words may share a key, though rarely."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hydrocost.columnar.chunks import blocks_of, mask_of
from hydrocost.columnar.keys import fingerprints
from hydrocost.columnar.threads import side_by_side
from hydrocost.matching.spelling import WORD, consonants, folded, latin
from hydrocost.matching.vocabulary import AREA_WORDS, GENERIC, MARKS, NUMERALS

_WORD_OR_END = re.compile(f"{WORD.pattern}|\n")
_MEANINGS = MARKS | NUMERALS


@dataclass(frozen=True)
class Words:
    """One entry for each word that is not generic, in order of row."""

    row: np.ndarray
    # Shared by the spellings of a word, and by the ways to write a mark.
    sound: np.ndarray
    # False for a mark, number or letter.
    is_name: np.ndarray
    consonants: np.ndarray
    initial: np.ndarray


def _text(values: Iterable[str]) -> pa.Array:
    return pa.array(values, pa.large_string())


def _joined(words: pa.Array) -> str:
    whole = pa.LargeListArray.from_arrays([0, len(words)], words)
    return str(pc.binary_join(whole, pa.scalar("\n", pa.large_string()))[0].as_py())


def _each(change: Callable[[str], str], words: pa.Array) -> pa.Array:
    return pc.split_pattern(_text([change(_joined(words))]), "\n").flatten() if len(words) else words


def _split(names: pa.Array) -> tuple[np.ndarray, np.ndarray, pa.Array]:
    """Each word's row and its place in a list of words, and that list."""
    pieces = pc.utf8_split_whitespace(names)
    row = np.asarray(pc.list_parent_indices(pieces))
    encoded = pc.dictionary_encode(pieces.flatten())
    piece, distinct = np.asarray(encoded.indices), encoded.dictionary
    # Most pieces are one word already. The others, such as "Mai-A", go through the regular expression.
    simple = mask_of(pc.or_(pc.ascii_is_alpha(distinct), pc.ascii_is_decimal(distinct)))
    found = _text(_WORD_OR_END.findall(latin(_joined(distinct.filter(~simple)))))
    ends = mask_of(pc.equal(found, "\n"))
    counts = np.ones(len(distinct), np.int64)
    counts[~simple] = np.bincount(np.cumsum(ends)[~ends], minlength=np.count_nonzero(~simple))
    starts = np.empty_like(counts)
    order = np.argsort(~simple, kind="stable")
    starts[order] = np.cumsum(counts[order]) - counts[order]
    words = pa.concat_arrays([pc.ascii_lower(distinct.filter(simple)), found.filter(~ends)])
    each = counts[piece]
    place = np.repeat(starts[piece] - (np.cumsum(each) - each), each) + np.arange(each.sum())
    return np.repeat(row, each), place, words


def _words_of_block(names: pa.Array, rows: np.ndarray) -> Words:
    row, place, words = _split(names)
    meanings = _text(_MEANINGS.values()).take(pc.index_in(words, _text(_MEANINGS)))
    generic = mask_of(pc.is_in(words, _text(GENERIC | AREA_WORDS)))
    marking = pc.or_(
        pc.or_(meanings.is_valid(), pc.ascii_is_decimal(words)), pc.equal(pc.binary_length(words), 1)
    )
    is_name = ~generic & ~mask_of(marking)

    sounds = _each(folded, words.filter(is_name))
    sound, skeleton, initial = np.zeros((3, len(words)), np.uint64)
    sound[is_name] = fingerprints(sounds)
    skeleton[is_name] = fingerprints(_each(consonants, sounds))
    initial[is_name] = fingerprints(pc.utf8_slice_codeunits(sounds, 0, 1))
    sound[~is_name] = ~fingerprints(pc.coalesce(meanings, words).filter(~is_name))
    kept = ~generic[place]
    place = place[kept]
    return Words(rows[row[kept]], sound[place], is_name[place], skeleton[place], initial[place])


def words_of(names: pa.Array | pa.ChunkedArray, wanted: np.ndarray | None = None) -> Words:
    """Of the rows that `wanted` marks, or else of all."""
    wanted = np.ones(len(names), bool) if wanted is None else wanted
    rows = np.flatnonzero(wanted)
    blocks = blocks_of(names.filter(wanted).cast(pa.large_string())) or [_text([])]
    own_rows = np.split(rows, np.cumsum([*map(len, blocks)])[:-1])
    parts = side_by_side(lambda block: _words_of_block(*block), zip(blocks, own_rows, strict=True), len(rows))
    return Words(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Words)))
