"""Takes a title apart into the plant's own name, its marks and what is said about it."""

import re
from dataclasses import dataclass

from hydrocost.matching.places import country_pattern, province_pattern
from hydrocost.matching.spelling import WORD, fold_spelling, to_latin
from hydrocost.matching.vocabulary import (
    AREA_WORDS,
    COMMON_WORDS,
    GENERIC,
    MARKS,
    NUMERALS,
    ORDINALS,
    PLANT_WORDS,
    STREAMS,
)

_NOISE = re.compile(
    r"""  # A capacity, a list's own numbering, a file number, then abbreviations and phrases.
    (?:\d+\s*[x×*]\s*)?\d+(?:[.,]\d+)*\s*-?(?:[kmg]we?|(?:mega|kilo)wat+s?|megawat|me\.wa|ki\.wa)\b
    | ^\s*\d+[.)]\s
    | \([a-z]{3}\ ?\d{3,}\)
    | \b(?:m/s|n/a|s[./]a|p\.?\ ?r(?=\.?\ ?china)|h\.\ ?e\.?\ ?p?|h\.p\.?p?|p\.?(?=\)?\.?\ ?ltd))(?![a-z])
    | \bpeoples?\ ?s?\ republic\b | \bthuy\ dien\b | \bnha\ may\b | \bdu\ an\b | \bhe\ project\b | 水电站""",
    re.VERBOSE,
)
_REWRITTEN = (
    (re.compile(r"^\s*u[./]\s*"), "upper "),
    (re.compile(r"^\s*l[./]\s*"), "lower "),
    (re.compile(rf"\b(\d+(?:st|nd|rd|th)|{'|'.join(ORDINALS)})[ -]cascade\b"), r"\1"),
    (re.compile(r"(?<=\d)(?:st|nd|rd|th)\b"), ""),
    (re.compile(r"(?<=[a-z]{3})(?=(?:yi|er|san)ji\b)"), " "),
)
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]?")
_CLAUSE = re.compile(r"([,;]|\s(?:in|at|by|on|for|near|en|em)\s)")
_AREA = re.compile(rf"\S+ +(?:autonomous )?(?:{'|'.join(sorted(AREA_WORDS))})\b")
_CONJUNCTIONS = ("e", "y")


@dataclass(frozen=True, slots=True)
class Name:
    # The plant's own name, as written and as folded.
    words: tuple[str, ...]
    sounds: tuple[str, ...]
    # Upper, 2, B and the like.
    marks: frozenset[str]
    streams: frozenset[str]
    # The other words of the title, folded: places, owners, other names.
    asides: tuple[str, ...]
    provinces: frozenset[str]


def _split_clauses(title: str) -> tuple[str, list[str]]:
    """Split a title into the part that names the plant, and the remarks in brackets or after it."""
    text = _NOISE.sub(" ", to_latin(title))
    for pattern, replacement in _REWRITTEN:
        text = pattern.sub(replacement, text)
    head, *rest = _CLAUSE.split(_BRACKETS.sub(" ", text))
    remarks = _BRACKETS.findall(text)
    # In "Alpha, Beta and Gamma Hydro Project, Kerala" the first comma is within the name.
    while rest and rest[0] == "," and not _says_plant(head) and _says_plant(rest[1]):
        head, rest = f"{head} {rest[1]}", rest[2:]
    return head, [*remarks, *rest[1::2]]


def _says_plant(text: str) -> bool:
    return not PLANT_WORDS.isdisjoint(WORD.findall(text))


def _is_plain(word: str) -> bool:
    return not (word in GENERIC or word in MARKS or word in AREA_WORDS or word.isdecimal())


def _split_words_and_marks(words: list[str], after_name: bool = False) -> tuple[list[str], list[str]]:
    """Separate the words of the name from the marks."""
    own: list[str] = []
    marks = []
    for word, following in zip(words, [*words[1:], ""], strict=False):
        last = len(following) < 2 or following in NUMERALS or not _is_plain(following)
        if word.isdecimal():
            marks.append(word.lstrip("0") or "0")
        elif word in MARKS:
            marks.append(MARKS[word])
        elif word in NUMERALS and (own or after_name or word.startswith("ii")):
            marks.append(NUMERALS[word])
        elif len(word) == 1 and word.isascii() and (last or (own and word not in _CONJUNCTIONS)):
            marks.append(word)
        elif _is_plain(word) and not (own and word in _CONJUNCTIONS):
            own.append(word)
    return own, marks


def _nothing(_: re.Match[str]) -> str:
    return ""


def _unless_in_name(place: re.Match[str]) -> str:
    """Provinces are named after rivers, so one that follows a name's first word is its second."""
    before = place.string[: place.start()].split()[-1:]
    return place[0] if before and _is_plain(before[0]) else ""


def _remove_places(words: list[str], country: str) -> tuple[list[str], list[str]]:
    """Give the words less their places, and those places. A plant may be named after its place."""
    text = " ".join(words)
    steps = (
        (country_pattern(country), _unless_in_name),
        (province_pattern(country), _unless_in_name),
        (_AREA, _nothing),
    )
    for pattern, replacement in steps:
        shorter = pattern.sub(replacement, text)
        if shorter != text and not COMMON_WORDS.issuperset(_split_words_and_marks(shorter.split())[0]):
            text = shorter
    kept = text.split()
    return kept, [word for word in words if word not in kept]


def parse_name(title: str, country: str) -> Name:
    head, remarks = _split_clauses(title)
    words, asides = _remove_places(WORD.findall(head), country)
    own, marks = _split_words_and_marks(words)
    for remark in map(WORD.findall, remarks):
        said, marked = _split_words_and_marks(remark, after_name=True)
        # "(Upper)" and ", Stage II" mark the plant; "in Upper Dir" and "(Ward 7)" do not.
        if said or not AREA_WORDS.isdisjoint(remark):
            asides += remark
        else:
            marks += marked
    return Name(
        tuple(own),
        tuple(map(fold_spelling, own)),
        frozenset(marks),
        frozenset(STREAMS[word] for word in words if word in STREAMS),
        tuple(fold_spelling(word) for word in asides if _is_plain(word)),
        frozenset(province_pattern(country).findall(" ".join(asides))),
    )


def find_distinctive_words(text: str) -> tuple[str, ...]:
    """List the folded words of a place or a company that could tell it from another."""
    words = WORD.findall(_NOISE.sub(" ", to_latin(text)))
    return tuple(fold_spelling(word) for word in words if len(word) > 1 and _is_plain(word))


def find_provinces(text: str, country: str) -> frozenset[str]:
    return frozenset(province_pattern(country).findall(" ".join(WORD.findall(to_latin(text)))))
