"""Find where a table begins, where its header ends, and where the table ends, around its lines of figures."""

from itertools import pairwise, takewhile

from hydrocost.reading.documents import captions
from hydrocost.reading.documents.alignment import list_overlapped, overlap
from hydrocost.reading.documents.parts import Extent, is_year
from hydrocost.reading.documents.pdf.layout import Line, Rule, is_ruled_between
from hydrocost.reading.documents.pdf.unruled.columns import is_astride, list_figure_columns
from hydrocost.reading.vocabulary import header_score, is_unit

# In font sizes: the widest gap between two lines of a body, of a header, and of one cell.
BODY_GAP, _HEADER_GAP, _LEADING = 6.0, 3.6, 1.5
_MOST_HEADER_LINES = 20


def is_header(line: Line) -> bool:
    return len(line.phrases) > 1 and not line.is_record and header_score(line.texts) >= 2


def is_sentence(line: Line, columns: list[Extent]) -> bool:
    """Tell whether a line runs on where the table has gaps."""
    half = (columns[-1][1] - columns[0][0]) / 2
    return any(phrase.right - phrase.left > half and is_astride(phrase, columns) for phrase in line.phrases)


def measure_gap(upper: Line, lower: Line) -> float:
    return (lower.baseline - upper.baseline) / lower.size


def _fits(line: Line, columns: list[Extent]) -> bool:
    is_within = not any(is_astride(phrase, columns) for phrase in line.phrases)
    return is_within and not captions.is_page_number(line.text)


def find_top(lines: list[Line], free: int, first: int, columns: list[Extent]) -> int:
    """Go up from the first figures, over the lines that may be of the header, but not beyond `free`."""
    figures = list_figure_columns(lines[first], columns)
    top, has_labels = first, False
    while top > max(free, first - _MOST_HEADER_LINES):
        line = lines[top - 1]
        if line.is_record or captions.find_label(line.text):
            break
        if has_labels and _is_above_header(line, lines[top:first], columns):
            break
        is_prose = len(line.phrases) == 1 and captions.is_prose(line.text)
        if not has_labels and (is_prose or measure_gap(line, lines[top]) > BODY_GAP):
            break
        is_over_figures = any(list_overlapped(phrase.extent, figures) for phrase in line.phrases)
        top, has_labels = top - 1, has_labels or len(line.phrases) + is_over_figures > 2
    labels = [line.texts for line in lines[top:first] if len(line.phrases) > 1]
    is_full = any(len(texts) >= max(len(columns) - 1, 2) for texts in labels)
    if is_full or header_score(text for texts in labels for text in texts) >= 2:
        return top
    # With no header, only the wrapped lines of the first row, or of the row before it, are the table's.
    top = first
    while top > free and _fits(lines[top - 1], columns) and measure_gap(lines[top - 1], lines[top]) <= 2.2:
        top -= 1
    return top


def _is_above_header(line: Line, header: list[Line], columns: list[Extent]) -> bool:
    gap = measure_gap(line, header[0])
    # One known word at the far left is more often a running head's than a label's.
    is_at_left = line.phrases[0].left < columns[0][1]
    is_label = header_score(line.texts) > is_at_left or any(map(is_unit, line.texts))
    if gap > _HEADER_GAP or (gap > 2 and not is_label and any(map(is_header, header))):
        return True
    if len(line.phrases) == 1:
        return _is_title(line, header, columns)
    return is_sentence(line, columns) and not is_header(line)


def _is_title(line: Line, header: list[Line], columns: list[Extent]) -> bool:
    """Tell a title from the top line of a wrapped label, or from a label over several columns."""
    phrase, larger = line.phrases[0], line.size - header[0].size
    under = [label for label in header[0].phrases if overlap(label.extent, phrase.extent) > 0]
    is_wrapped = measure_gap(line, header[0]) <= _LEADING and len(under) <= 1 and _fits(line, columns)
    is_written_within = phrase.order > min(label.order for lower in header for label in lower.phrases)
    if is_written_within or (is_wrapped and abs(larger) < 0.5):
        return False
    names_figures = header_score([phrase.text]) or is_unit(phrase.text)
    is_at_left = phrase.left < columns[min(1, len(columns) - 1)][1]
    return not names_figures or is_at_left or larger > 0.5 or phrase.text.startswith("(")


def count_header_lines(above: list[Line], first: Line, columns: list[Extent], rules: list[Rule]) -> int:
    """Count the header's lines. Those after it are a heading, or the upper lines of the first row."""
    above = [*takewhile(lambda line: not _has_own_figure(line), above)]
    labelled = [place for place in range(len(above)) if _labels_figures(above, place, first, columns, rules)]
    if not labelled:
        return max((place + 1 for place, line in enumerate(above) if is_header(line)), default=0)
    least, lines = labelled[-1] + 1, [*above, first]
    labels = sorted((label for line in above[:least] for label in line.phrases), key=lambda item: item.order)
    if any(later.baseline < earlier.baseline - 1 for earlier, later in pairwise(labels)):
        # The header is written cell by cell, so it ends where the file turns back to the left.
        for place, line in enumerate(above):
            if line.phrases[0].order > labels[-1].order and line.phrases[0].right < labels[-1].left:
                lines = lines[: place + 1]
                break
    gaps = {}
    for place, (upper, lower) in enumerate(pairwise(lines[least - 1 :]), least):
        if any(upper.baseline - 2 < rule.at < lower.baseline - lower.size / 2 for rule in rules):
            return place
        gaps[place] = min(round(measure_gap(upper, lower), 1), _LEADING)
    return max(gaps, key=gaps.__getitem__)


def _has_own_figure(line: Line) -> bool:
    """Tell whether a line is a first row that has one figure only."""
    figures = [phrase.text for phrase in line.phrases if phrase.is_figure]
    is_number = any(not is_year(text) and "(" not in text for text in figures)
    return is_number and len(line.phrases) > 1 and not is_header(line)


def _labels_figures(
    above: list[Line], place: int, first: Line, columns: list[Extent], rules: list[Rule]
) -> bool:
    """Tell whether a line is surely of the header, as it has words over the columns of figures."""
    line, figures = above[place], list_figure_columns(first, columns)
    if max(phrase.order for phrase in line.phrases) > min(phrase.order for phrase in first.phrases):
        return False
    if len(line.phrases) == 1 and not is_unit(line.text):
        upper = above[place - 1]
        is_apart = not place or measure_gap(upper, line) > _LEADING
        if is_apart or is_ruled_between(rules, line.phrases[0], upper.phrases[0]):
            return False
    return (is_header(line) and len(line.phrases) > 2) or any(
        phrase.left > columns[0][1] and list_overlapped(phrase.extent, figures) for phrase in line.phrases
    )


def find_bottom(lines: list[Line], run: list[int], limit: int, columns: list[Extent]) -> int:
    """Go down from the last figures, over wrapped lines and rows with fewer figures."""
    gaps = [measure_gap(*pair) for pair in pairwise(lines[max(run[0] - 1, 0) : run[-1] + 1])]
    row_gap = max([1.2 * gap for gap in gaps[-10:]] + [2.5])
    last_order = max(phrase.order for phrase in lines[run[-1]].phrases)
    for end in range(run[-1] + 1, limit):
        line, gap = lines[end], measure_gap(lines[end - 1], lines[end])
        is_row = len(line.phrases) > 1 and any(phrase.is_figure for phrase in line.phrases)
        if line.is_record or gap > (row_gap if is_row else 1.75):
            return end
        # No page number stands as close as the end of a broken figure.
        is_wrapped = line.phrases[0].order < last_order or (line.text.isdigit() and gap < 1.4)
        is_text = captions.is_note(line.text) or captions.find_label(line.text)
        is_next_table = is_header(line) and len(line.phrases) > 2
        if not is_wrapped and (is_text or is_next_table or not _fits(line, columns)):
            return end
    return limit
