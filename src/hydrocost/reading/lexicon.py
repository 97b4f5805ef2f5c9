"""The words that lists are written in, from one file a language in languages/.

Each entry of a file is a list of phrases, parted by commas. Case, accents and punctuation do not count, and a
`*` at its end stands for any ending. en.toml says what each entry is for; another language gives those
that it has.
"""

import functools
import re
import tomllib
from collections.abc import Iterator
from importlib.resources import files

from hydrocost.reading.text import plain, without_accents, words

Language = dict[str, dict[str, str]]


@functools.cache
def _read_languages() -> dict[str, Language]:
    entries = files("hydrocost.reading").joinpath("languages").iterdir()
    return {
        entry.name.removesuffix(".toml"): tomllib.loads(entry.read_text(encoding="utf-8"))
        for entry in sorted(entries, key=lambda entry: entry.name)
        if entry.name.endswith(".toml")
    }


def list_languages() -> list[str]:
    return list(_read_languages())


def _split(entry: str) -> list[str]:
    return [phrase.strip() for phrase in entry.split(",") if phrase.strip()]


@functools.cache
def read_section(section: str) -> dict[str, list[str]]:
    """Gather a section's entries from all languages, as they are written."""
    entries: dict[str, list[str]] = {}
    for language in _read_languages().values():
        for key, entry in language.get(section, {}).items():
            entries.setdefault(key, []).extend(_split(entry))
    return entries


def list_phrases(*keys: str) -> list[str]:
    """List the phrases of entries named as "section.entry"."""
    return [phrase for key in keys for phrase in read_section(key.partition(".")[0])[key.partition(".")[2]]]


def list_by_language(section: str, key: str) -> list[list[str]]:
    """List an entry's phrases for each language apart, where their order matters."""
    return [_split(language.get(section, {}).get(key, "")) for language in _read_languages().values()]


def list_spellings(phrases: list[str]) -> list[str]:
    """List phrases as they stand in a `plain` text: with their signs, and with and without accents."""
    spellings = [plain(phrase) for phrase in phrases]
    return list(dict.fromkeys([*spellings, *map(without_accents, spellings)]))


def map_spellings(section: str) -> dict[str, str]:
    """Map each spelling in a section to the key of its entry."""
    return {word: key for key, phrases in read_section(section).items() for word in list_spellings(phrases)}


class _Phrases:
    """Finds phrases among words. Sets are much quicker to build and to search than one long pattern."""

    def __init__(self, phrases: list[str]) -> None:
        self.whole = {words(phrase) for phrase in phrases if not phrase.endswith("*")}
        self.stems: dict[int, tuple[str, ...]] = {}
        for stem in (words(phrase) for phrase in phrases if phrase.endswith("*")):
            self.stems[len(stem.split())] = (*self.stems.get(len(stem.split()), ()), stem)
        self.lengths = sorted({*self.stems, *(len(phrase.split()) for phrase in self.whole)})

    def find(self, parts: list[str]) -> Iterator[range]:
        """Give the places of the words of each phrase found, from the left."""
        for start in range(len(parts)):
            for length in self.lengths:
                if start + length > len(parts):
                    break
                phrase = " ".join(parts[start : start + length])
                if phrase in self.whole or phrase.startswith(self.stems.get(length, ())):
                    yield range(start, start + length)


@functools.cache
def _gather(*keys: str) -> _Phrases:
    return _Phrases(list_phrases(*keys))


def has(text: str, *keys: str) -> bool:
    """Tell whether a text, spelt by `words`, holds a phrase of these entries."""
    return any(_gather(*keys).find(text.split()))


def is_one_of(text: str, key: str) -> bool:
    """Tell whether a text, spelt by `words`, is one phrase of the entry and no more."""
    return range(len(text.split())) in _gather(key).find(text.split())


def remove(text: str, *keys: str) -> str:
    """Take the phrases of these entries out of a text spelt by `words`."""
    parts = text.split()
    found = {place for key in keys for places in _gather(key).find(parts) for place in places}
    return " ".join(part for place, part in enumerate(parts) if place not in found)


def cut_at(text: str, key: str) -> str:
    """Give what comes before the first phrase of the entry in a text spelt by `words`."""
    parts = text.split()
    return " ".join(parts[: next((places.start for places in _gather(key).find(parts)), None)])


def is_only(text: str, key: str, *beside: str) -> bool:
    """Tell whether a text holds a phrase of `key`, and otherwise only those `beside` and small words."""
    return has(text, key) and not remove(text, key, *beside, "words.small")


@functools.cache
def _gather_costs() -> dict[str, _Phrases]:
    return {
        code: _Phrases([*_split(language["header"]["cost"]), *_split(language["header"]["sum"])])
        for code, language in _read_languages().items()
    }


@functools.lru_cache(maxsize=256)
def find_languages(cost_header: str) -> frozenset[str]:
    """Find the languages that a cost's header may be in, by its word for a cost."""
    text = words(re.sub("(?<=[a-z])(?=[A-Z])", " ", cost_header))
    return frozenset(code for code, costs in _gather_costs().items() if any(costs.find(text.split())))
