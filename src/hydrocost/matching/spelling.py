"""Brings the spellings of a word together.

Each function keeps line feeds, so a whole column, joined into one text, goes through it in one call.
"""

import re
import unicodedata
from collections.abc import Sequence

WORD = re.compile(r"\d+|[^\W\d_]+")

_CONSONANTS = dict(
    zip(
        "कखगघङचछजझञटठडढणतथदधनपफबभमयरलवशषसह",
        re.findall(
            r"\w+", "k kh g gh ng ch chh j jh n t th d dh n t th d dh n p ph b bh m y r l w sh sh s h"
        ),
        strict=True,
    )
)
_VOWELS = dict(zip("अआइईउऊऋएऐओऔ", re.findall(r"\w+", "a a i i u u ri e ai o au"), strict=True))
_VOWEL_SIGNS = dict(zip("ािीुूृेैोौॉ", re.findall(r"\w+", "a i i u u ri e ai o au o"), strict=True))
_DEVANAGARI = str.maketrans(
    _CONSONANTS | _VOWELS | _VOWEL_SIGNS | {"ं": "n", "ँ": "", "ः": "", "्": "", "ऽ": "a"}
)
# These letters number a plant, as A, B and C do.
_LETTERS = {"ए": "a", "बी": "b", "बि": "b", "सी": "c", "सि": "c", "क": "a", "ख": "b", "ग": "c"}
_DEVANAGARI_WORD = re.compile("[\u0900-\u0963]+")
_CONSONANT, _SOUNDED = "[क-ह]", "[अ-औा-ौऽ]"
_BARE_CONSONANT = re.compile(f"({_CONSONANT})(?![ा-्])")
# Matched on the reversed word: the inherent vowel is mute at the end, and between two open syllables.
_MUTE_VOWEL = re.compile(f"^ऽ(?={_CONSONANT}[^्])|({_SOUNDED}{_CONSONANT})ऽ(?={_CONSONANT}[ंँ]?{_SOUNDED})")

_ACCENTS = re.compile("[\u0300-\u036f\u093c\u200b-\u200d\u00ad]")
_UNACCENTED = {"đ": "d", "ı": "i", "ø": "o", "ł": "l", "æ": "ae", "œ": "oe", "ð": "d"}
_DIGIT = re.compile(r"[^\D0-9]")
# A question mark within a word is an apostrophe that an export has lost.
_APOSTROPHE = re.compile(r"['’`?](?<=[a-z].)(?=[a-z]{2}|s\b)")

_SOUNDS = (
    ("ph", "f"), ("chh", "c"), *((f"{letter}h", letter) for letter in "bcdgjkstz"),
    ("ee", "i"), ("oo", "u"), ("y", "i"), ("z", "j"), ("uw", "w"), ("v", "b"), ("w", "b"),
)  # fmt: skip
_DOUBLED = re.compile(r"([a-z])(?=\1)")
# Often written as one word with the name. The pattern has them as they are folded.
JOINED_STREAMS = frozenset(["khola", "gad", "nadi"])
_JOINED_STREAM = re.compile(r"(?:kola|gad|nadi)$(?<!^kola)(?<!^gad)(?<!^nadi)", re.MULTILINE)
_NO_VOWELS = str.maketrans("", "", "aeiou")


def _romanise(found: re.Match[str]) -> str:
    if found[0] in _LETTERS:
        return _LETTERS[found[0]]
    sounded = _BARE_CONSONANT.sub(r"\1ऽ", found[0])
    return _MUTE_VOWEL.sub(r"\1", sounded[::-1])[::-1].translate(_DEVANAGARI).replace("ngg", "ng")


def to_latin(text: str) -> str:
    """Lower the case, drop accents and inner apostrophes, and romanise Devanagari. Other scripts stay."""
    if not text.isascii():
        text = _ACCENTS.sub("", unicodedata.normalize("NFKD", text.replace("™", ""))).casefold()
        text = _DIGIT.sub(lambda digit: str(int(digit[0])), _DEVANAGARI_WORD.sub(_romanise, text))
        for letter, plain in _UNACCENTED.items():
            text = text.replace(letter, plain)
    return _APOSTROPHE.sub("", text.lower())


def fold_spelling(word: str) -> str:
    """Give one spelling for the usual romanisations, less a joined word for stream: Chhipkhola gives cip."""
    for spelling, sound in _SOUNDS:
        word = word.replace(spelling, sound)
    return _JOINED_STREAM.sub("", _DOUBLED.sub("", word))


def drop_vowels(word: str) -> str:
    return word.translate(_NO_VOWELS)


def join_ngrams(words: Sequence[str], longest: int = 4) -> list[str]:
    """Join each run of neighbouring words, since sources differ on where a word ends."""
    return [
        "".join(words[start:end])
        for start in range(len(words))
        for end in range(start + 1, min(start + longest, len(words)) + 1)
    ]
