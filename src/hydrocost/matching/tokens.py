"""Splits a column of names into the tokens from which blocking keys are made."""

from collections.abc import Callable

import pandas as pd

from hydrocost.matching.spelling import WORD, drop_vowels, fold_spelling, to_latin
from hydrocost.matching.vocabulary import AREA_WORDS, GENERIC, MARKS, NUMERALS

_MEANINGS = MARKS | NUMERALS


def tokenize(texts: pd.Series) -> pd.DataFrame:
    """List the words that are not generic, each under the index label of its text.

    `token` is shared by the spellings of a word, and by the ways to write a mark. `consonants` is empty for a
    mark, number or letter.
    """
    one_word = texts.str.isascii() & (texts.str.isalpha() | texts.str.isdecimal())
    split = texts[~one_word].dropna().map(lambda text: WORD.findall(to_latin(text))).explode().dropna()
    words = pd.concat([texts[one_word].str.lower(), split.astype("str")])
    words = words[~words.isin(GENERIC | AREA_WORDS)]
    is_mark = words.isin(_MEANINGS) | (words.str.isascii() & (words.str.isdecimal() | (words.str.len() == 1)))
    marks = "#" + words[is_mark].map(_MEANINGS).astype("str").fillna(words[is_mark])
    sounds = _map_lines(fold_spelling, words[~is_mark])
    names = sounds.to_frame("token").assign(consonants=_map_lines(drop_vowels, sounds))
    return pd.concat([names, marks.to_frame("token")])


def _map_lines(change: Callable[[str], str], words: pd.Series) -> pd.Series:
    """Apply `change` to all the words in one call."""
    changed = change("\n".join(words.tolist())).split("\n") if len(words) else []
    return pd.Series(changed, words.index, dtype="str")
