"""Pick a table's caption and notes from the text around it, as they may say what its costs are counted in."""

import re
from itertools import takewhile

from hydrocost.reading.footnotes import RAISED_MARK
from hydrocost.reading.lexicon import has, list_phrases, list_spellings
from hydrocost.reading.magnitudes import MAGNITUDES
from hydrocost.reading.text import any_of, plain, words
from hydrocost.reading.vocabulary import NOTE, is_unit

_CAPTION = re.compile(
    rf"(?:{any_of(list_spellings(list_phrases('words.caption')))})\.?[ -]*(?:(?:no|n°|नं)\.? ?)?"
    r"(?:[a-z]?[-.]?[0-9]+(?:[-.][0-9]+)*[a-z]?|[ivx]+|[a-z])(?=$|[ :.,)(-])"
)
_PAGE_NUMBER = re.compile(
    r"(?i)[-–— ]*(?:(?:p|pg|page|p[áa]g(?:ina)?|hal(?:aman)?|पृष्ठ|पेज)\.? ?)?"
    r"(?:\d{1,4}|[ivxl]+)(?: ?(?:of|de|/) ?\d+)?[-–— ]*"
)
_FOOTNOTE = re.compile(rf"{RAISED_MARK}|[*†‡]|\(?[a-e1-9][)/] ")
_MULTIPLIERS = [word for word, size in MAGNITUDES.items() if len(word) > 2 and size > 100]
_BARE_MAGNITUDE = re.compile(rf"(?<![0-9] )(?<![0-9]){any_of(_MULTIPLIERS)}|'000")
_PRICE_LEVEL = re.compile(r"(?:19|20)[0-9]{2} (?:prices|us|dollars)|constant (?:19|20)[0-9]{2}")
_NEAR_LINES, _TITLE_WORDS = 6, 12


def find_label(line: str) -> str | None:
    """Give the "Table 3.4" of a caption, and None for a sentence that begins so."""
    text = plain(line)
    found = _CAPTION.match(text)
    if not found:
        return None
    rest = line[found.end() :].strip()
    is_sentence = rest[:1].islower() and not is_continued(rest)
    return None if is_sentence else line[: found.end()]


def is_continued(line: str) -> bool:
    return has(words(line), "words.continued")


def is_page_number(line: str) -> bool:
    return bool(_PAGE_NUMBER.fullmatch(line))


def is_note(line: str) -> bool:
    return bool(NOTE.fullmatch(plain(line)) or _FOOTNOTE.match(line)) and not is_page_number(line)


def is_prose(line: str) -> bool:
    count = len(line.split())
    return count > _TITLE_WORDS or (count > 1 and line.endswith((".", "।")) and not is_unit(line))


def states_units(line: str) -> bool:
    """Tell whether a line may give the figures' unit, as "Rs in lakh" does and "Rs 5 lakh" does not."""
    text = plain(line)
    return is_unit(line) or bool(_BARE_MAGNITUDE.search(text) or _PRICE_LEVEL.search(text))


def list_titles(above: list[str]) -> list[str]:
    """List the caption and what follows it, or else the headings, and any sentence near by on units."""
    near = above[-_NEAR_LINES:]
    notes_end = max((place + 1 for place, line in enumerate(near) if _FOOTNOTE.match(line)), default=0)
    start = max((place for place, line in enumerate(near) if find_label(line)), default=None)
    if start is None or sum(map(is_prose, near[start + 1 :])) > 2:
        start = len(near) - len([*takewhile(lambda line: not is_prose(line), reversed(near[notes_end:]))])
    titles = [line for line in near[start:] if not is_page_number(line)]
    if any(map(states_units, titles)):
        return titles
    return [*_list_sentences_on_units(near[notes_end:start]), *titles]


def list_stranded_titles(lines: list[str]) -> list[str]:
    """List what the end of a page says of the table at the top of the next."""
    lines = [line for line in lines if not (is_page_number(line) or is_note(line))]
    return list_titles(lines) if any(map(find_label, lines)) else _list_sentences_on_units(lines)


def list_notes(below: list[str], takes_caption: bool) -> list[str]:
    """List the notes under a table, its caption if that is there, and the page's footnotes."""
    lines = [line for line in below if not is_page_number(line)]
    notes = lines[:1] if takes_caption and lines and find_label(lines[0]) else []
    own = [*takewhile(lambda line: not find_label(line), lines[len(notes) :])]
    notes += takewhile(lambda line: is_note(line) or (states_units(line) and not is_prose(line)), own)
    rest = [line for line in own[:3] if line not in notes]
    footnotes = [line for line in own if re.match(RAISED_MARK, line) and line not in notes]
    return [*notes, *_list_sentences_on_units([*takewhile(is_prose, rest)]), *footnotes]


def _list_sentences_on_units(lines: list[str]) -> list[str]:
    sentences = re.split(r"(?<=[a-z)]{2}[.।])(?<!Rs\.) (?![a-z])", " ".join(lines))
    return [
        sentence
        for sentence in sentences
        if states_units(sentence) and has(words(sentence), "header.cost", "header.sum", "header.figures")
    ]
