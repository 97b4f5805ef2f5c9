"""Tell from a label or a name whether a plant is new hydro, pumped storage, a refurbishment or no hydro."""

import functools
import re
from typing import Literal

from hydrocost.reading import lexicon
from hydrocost.reading.footnotes import strip_marks
from hydrocost.reading.text import without_accents, words

# "maybe_hydro" is a word such as "Storage", which in a list of all technologies may be a battery.
Technology = Literal["hydro", "maybe_hydro", "pumped", "refurbished", "other", "unknown"]

_KINDS = ("hydro", "hydro_kind", "hydro_if_alone", "pumped", "other", "storage", "refurbished", "enlarged")
# The kinds of words in a name that show another technology, and those that show no new and whole plant.
OTHER_TECHNOLOGIES = ("other_name", "other_ending", "other_acronym")
NOT_NEW_OR_WHOLE = ("pumped", "pumped_acronym", "refurbished", "enlarged", "share")
_CODES: tuple[Technology, ...] = ("hydro", "pumped", "other")
_BESIDE = ("technology.detail", "header.plant", "header.type", "header.technology", "words.small")
_LONGEST_HEADING = 80
_PERCENTAGE = re.compile(r"(?<![0-9.,])[0-9]{1,2}(?:[.,][0-9]+)? ?%")
_ACCENTED = {
    "a": "[aáàâã]",
    "e": "[eéèê]",
    "i": "[ií]",
    "o": "[oóôõ]",
    "u": "[uú]",
    "c": "[cç]",
    " ": "[ _-]+",
}


@functools.lru_cache(maxsize=4096)
def classify_label(label: str, with_codes: bool = False) -> Technology:
    """Classify a cell of a column of technologies. Codes such as CA and ST mean other things elsewhere."""
    text = words(strip_marks(label))
    for kind in _CODES if with_codes else ():
        if lexicon.is_one_of(text, f"technology.{kind}_code"):
            return kind
    # "Hydro, replacing diesel"
    own = lexicon.cut_at(lexicon.cut_at(text, "words.remark"), "header.not_technology")
    if lexicon.has(own, "technology.other"):
        return "other"
    if lexicon.has(own, "technology.pumped") or _has_acronym(label, "technology.pumped_acronym"):
        return "pumped"
    if lexicon.has(own, "technology.storage") and not lexicon.has(own, "technology.hydro"):
        return "other"
    if lexicon.has(own, "technology.refurbished", "technology.enlarged"):
        return "refurbished"
    if lexicon.has(text, "technology.hydro", "technology.hydro_kind"):
        return "hydro"
    return "maybe_hydro" if lexicon.has(text, "technology.hydro_if_alone") else "unknown"


@functools.lru_cache(maxsize=4096)
def names_only_a_technology(label: str) -> bool:
    """Tell "B. Wind farms" from "Wind River" and "Sunrise Solar Ltd"."""
    text = re.sub(r"^(?:[0-9]+|[ivx]+|[a-z]) ", "", words(strip_marks(label)))
    kinds = [f"technology.{kind}" for kind in _KINDS]
    return lexicon.has(text, *kinds) and not lexicon.remove(
        text, *kinds, *_BESIDE, "technology.pumped_acronym"
    )


@functools.lru_cache(maxsize=4096)
def classify_heading(line: str) -> Technology:
    """Classify a title, a sheet's name or a line between rows. "Solar and hydro" leaves it to the rows."""
    text = words(re.sub(r"\(.*\)|[0-9]+", " ", line))
    if len(text) > _LONGEST_HEADING:
        return "unknown"
    kind = classify_label(text)
    is_sure = names_only_a_technology(
        lexicon.remove(text, "header.completed", "header.started", "header.expected")
    )
    is_hydro = lexicon.has(lexicon.remove(text, "technology.other"), "technology.hydro")
    if is_sure and (kind in ("pumped", "refurbished") or (kind == "other" and not is_hydro)):
        return kind
    return "hydro" if is_hydro or lexicon.has(text, "technology.new") else "unknown"


def _has_acronym(name: str, key: str) -> bool:
    return any(word in lexicon.list_phrases(key) for word in re.findall(r"\b[A-Z]+\b", name))


def classify_name(name: str) -> Technology:
    """Classify a plant by the sure signs in its name."""
    text = words(name)
    ends_so = lexicon.has(
        re.sub(" (?:[0-9]+|[ivx]+)$", "", text).rpartition(" ")[2], "technology.other_ending"
    )
    if (
        ends_so
        or lexicon.has(text, "technology.other_name")
        or _has_acronym(name, "technology.other_acronym")
    ):
        return "unknown" if lexicon.has(text, "technology.hydro") else "other"
    if lexicon.has(text, "technology.pumped") or _has_acronym(name, "technology.pumped_acronym"):
        return "pumped"
    return "refurbished" if lexicon.has(text, "technology.refurbished", "technology.enlarged") else "unknown"


def classify_remark(remark: str) -> Technology:
    text = words(remark)
    if lexicon.has(text, "technology.pumped"):
        return "pumped"
    return "refurbished" if lexicon.has(text, "technology.refurbished") else "unknown"


def names_a_share(text: str, is_name: bool) -> bool:
    """Tell whether a name or a remark speaks of part of a plant: "Otter (40%)", "25% stake"."""
    worded = lexicon.has(words(text), "technology.share")
    if is_name:
        return bool(_PERCENTAGE.search(text) or (worded and re.search(r"[(,]| - ", text)))
    return worded and bool(_PERCENTAGE.search(text))


@functools.cache
def make_loose_pattern(kinds: tuple[str, ...]) -> str:
    """Make a pattern by which Arrow finds the few names and remarks that may hold a word of these kinds."""
    phrases = {
        without_accents(phrase.lower())
        for phrase in lexicon.list_phrases(*(f"technology.{kind}" for kind in kinds))
    }
    forms = [
        ("".join(_ACCENTED.get(letter, letter) for letter in phrase), phrase.isascii())
        for phrase in sorted(phrases)
    ]
    latin = "|".join(
        form[:-1] if form.endswith("*") else rf"{form}(?:[^a-z]|$)" for form, is_latin in forms if is_latin
    )
    return rf"(?i)(?:^|[^a-z])(?:{latin})|%|" + "|".join(
        form.rstrip("*") for form, is_latin in forms if not is_latin
    )
