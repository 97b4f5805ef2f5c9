"""How alike two records' names are."""

from enum import Enum
from itertools import product

from rapidfuzz.distance import OSA

from hydrocost.matching.names import Name, parse_name
from hydrocost.matching.records import Record
from hydrocost.matching.spelling import JOINED_STREAMS
from hydrocost.matching.vocabulary import COMMON_WORDS

# Shorter names that differ by a letter are, as a rule, different names.
MIN_LETTERS_FOR_A_TYPO = 5
LETTERS_OF_A_LONG_NAME = 8
MIN_LETTERS_OF_A_PART = 4


class Similarity(Enum):
    """Its words in the evidence, its points, and whether it may link when the capacities differ."""

    SAME = "same name", 60, True
    VARIANT = "same name, written otherwise", 55, True
    LONG_TYPO = "long names differ by a slip", 50, False
    PREFIXED = "one name has a prefix", 50, False
    COMPANY = "one is named as the other's company", 50, False
    TYPO = "names differ by a letter", 45, False
    OTHER_STREAM = "same name, another word for the stream", 40, False
    PART = "one name is part of the other", 30, False
    SAME_ENDING = "names end alike", 25, False

    def __init__(self, text: str, points: int, firm: bool) -> None:
        self.text, self.points, self.firm = text, points, firm


def is_near_match(one: str, other: str) -> bool:
    """Whether they differ by at most a typo, or two in a long word, and not in the first letter."""
    if one[:1] != other[:1] or (letters := max(len(one), len(other))) < MIN_LETTERS_FOR_A_TYPO:
        return one == other
    return OSA.distance(one, other, score_cutoff=2) <= (2 if letters >= 12 else 1)


def _adds_its_district(one: Record, other: Record) -> bool:
    *name, last = one.name.sounds
    return one.districts == (last,) and tuple(name) == other.name.sounds


def _compare_as_part(short: Record, long: Record) -> Similarity | None:
    part, sounds = "".join(short.name.sounds), long.name.sounds
    if len(part) < MIN_LETTERS_OF_A_PART or COMMON_WORDS.issuperset(short.name.words):
        return None
    if any(part == "".join(sounds[start:]) for start in range(1, len(sounds))):
        return Similarity.PREFIXED
    runs = long.name_runs if short.source_id == long.source_id else long.name_runs + long.aside_runs
    return Similarity.PART if any(is_near_match(part, run) for run in runs) else None


def _compare_spellings(one: Name, other: Name) -> Similarity:
    if one.streams and other.streams and one.streams.isdisjoint(other.streams):
        return Similarity.OTHER_STREAM
    short, long = sorted(("".join(one.words), "".join(other.words)), key=len)
    return (
        Similarity.SAME
        if long in [short + ending for ending in ("", *JOINED_STREAMS)]
        else Similarity.VARIANT
    )


def compare_names(one: Record, other: Record) -> Similarity | None:
    """Compare the names without their marks. None when they have nothing in common."""
    first, second = one.name, other.name
    if not first.words or not second.words:
        # "Plant 7" is a name only within its own table.
        if first.marks and (one.source_id, one.project_name) == (other.source_id, other.project_name):
            return Similarity.SAME
        return _compare_as_part(one, other) or _compare_as_part(other, one)
    readings = list(product(one.readings, other.readings))
    if (
        any(a == b for a, b in readings)
        or sorted(first.sounds) == sorted(second.sounds)
        or _adds_its_district(one, other)
        or _adds_its_district(other, one)
    ):
        return _compare_spellings(first, second)
    if mistyped := [min(len(a), len(b)) for a, b in readings if is_near_match(a, b)]:
        return Similarity.LONG_TYPO if min(mistyped) >= LETTERS_OF_A_LONG_NAME else Similarity.TYPO
    if parts := list(filter(None, (_compare_as_part(one, other), _compare_as_part(other, one)))):
        return max(parts, key=lambda part: part.points)
    ending = "" if first.words[-1] in COMMON_WORDS else first.sounds[-1]
    return (
        Similarity.SAME_ENDING
        if ending == second.sounds[-1] and len(ending) > MIN_LETTERS_OF_A_PART
        else None
    )


def is_named_as_company(plant: Record, other: Record) -> bool:
    """Whether the other record's developer bears this plant's name, marks and all."""
    company = parse_name(other.developer or "", other.country or "")
    return (company.sounds, company.marks) == (plant.name.sounds, plant.name.marks)
