"""A page as lines of text and ruled lines. Places are in points, from the left and from the top."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from hydrocost.reading.documents.cell_text import join_lines, join_phrases
from hydrocost.reading.documents.faults import Fault
from hydrocost.reading.documents.parts import Extent, is_quantity, is_record

# In font sizes: how far baselines may differ within a line, and how tall a column of prose is at least.
_SAME_LINE, _PROSE_HEIGHT = 0.3, 8
_PROSE_WORDS = 6


@dataclass(eq=False)
class Phrase:
    """Words of one line that stand close together, and so belong to one cell."""

    text: str
    left: float
    right: float
    baseline: float
    size: float
    order: int  # its place in the file; most programs write a table cell by cell, and row by row
    is_bold: bool = False
    fault: Fault | None = None

    @property
    def extent(self) -> Extent:
        return self.left, self.right

    @property
    def middle(self) -> float:
        return self.baseline - 0.3 * self.size

    @cached_property
    def is_figure(self) -> bool:
        return is_quantity(self.text)


@dataclass(eq=False)
class Line:
    phrases: list[Phrase]  # from left to right

    @property
    def baseline(self) -> float:
        return self.phrases[0].baseline

    @property
    def size(self) -> float:
        return max(phrase.size for phrase in self.phrases)

    @property
    def texts(self) -> list[str]:
        return [phrase.text for phrase in self.phrases]

    @property
    def text(self) -> str:
        return " ".join(self.texts)

    @cached_property
    def is_record(self) -> bool:
        return len(self.phrases) > 1 and is_record(self.texts)


class Rule(NamedTuple):
    """A ruled line: a horizontal one is at a height, and a vertical one at a distance from the left."""

    at: float
    start: float
    end: float


@dataclass
class Page:
    phrases: list[Phrase] = field(default_factory=list)
    horizontal: list[Rule] = field(default_factory=list)
    vertical: list[Rule] = field(default_factory=list)
    # Text at right angles to the rest, as in a narrow column's header.
    turned: list[Phrase] = field(default_factory=list)
    is_picture: bool = False
    foot: float = 0.0  # where its last quarter begins


def group_lines(phrases: Iterable[Phrase]) -> list[Line]:
    groups: list[list[Phrase]] = []
    for phrase in sorted(phrases, key=lambda phrase: phrase.baseline):
        if groups and phrase.baseline - groups[-1][0].baseline <= _SAME_LINE * phrase.size:
            groups[-1].append(phrase)
        else:
            groups.append([phrase])
    return [Line(sorted(group, key=lambda phrase: phrase.left)) for group in groups]


def join_justified(phrases: list[Phrase]) -> list[Phrase]:
    """Make one phrase again of a line of prose whose spaces are stretched as wide as a table's gaps."""
    chains: list[list[Phrase]] = []
    for last, phrase in zip([None, *phrases], phrases, strict=False):
        if (
            last
            and abs(phrase.baseline - last.baseline) < 1
            and 0 < phrase.left - last.right < 1.5 * phrase.size
        ):
            chains[-1].append(phrase)
        else:
            chains.append([phrase])
    joined = []
    for chain in chains:
        words = [word for phrase in chain for word in phrase.text.split()]
        gaps = [later.left - earlier.right for earlier, later in pairwise(chain)]
        is_even = len(gaps) > 3 and sum(gap < 1.25 * median(gaps) for gap in gaps) > 0.7 * len(gaps)
        if (
            is_even
            and len(chain) > 0.6 * len(words)
            and sum(word[0].islower() for word in words) > 0.3 * len(words)
        ):
            chain = [replace(chain[0], text=" ".join(words), right=chain[-1].right)]
        joined += chain
    return joined


def read_cell(phrases: Iterable[Phrase]) -> str:
    return join_lines(join_phrases(line.texts) for line in group_lines(phrases))


def list_faults(phrases: Iterable[Phrase]) -> set[Fault]:
    """List what garbles a table. A stray sign with no character costs only its own cell."""
    faults = [phrase.fault for phrase in phrases]
    is_stray = faults.count(Fault.UNMAPPED) < 0.2 * len(faults)
    return {fault for fault in faults if fault and not (fault is Fault.UNMAPPED and is_stray)}


def is_ruled_between(rules: Iterable[Rule], one: Phrase, other: Phrase) -> bool:
    top, bottom = sorted((one.middle, other.middle))
    centre = (one.left + one.right) / 2
    return any(top < rule.at < bottom and rule.start <= centre <= rule.end for rule in rules)


def split_text_columns(phrases: list[Phrase]) -> list[list[Phrase]]:
    """Part a page that is set in two columns, as a journal's is, where the text goes back up to the right."""
    for place, (last, first) in enumerate(pairwise(phrases), 1):
        top, bottom = first.baseline - first.size, last.baseline + last.size
        if bottom - top < _PROSE_HEIGHT * first.size:
            continue
        left = [phrase for phrase in phrases[:place] if top <= phrase.baseline <= bottom]
        right = [phrase for phrase in phrases[place:] if top <= phrase.baseline <= bottom]
        if not left or max(phrase.right for phrase in left) > min(phrase.left for phrase in right):
            continue
        widths = [
            max(item.right for item in side) - min(item.left for item in side) for side in (left, right)
        ]
        prose = sum(len(phrase.text.split()) >= _PROSE_WORDS for phrase in (*left, *right))
        if prose >= 4 and min(widths) > 0.6 * max(widths):
            return [phrases[:place], phrases[place:]]
    return [phrases]
