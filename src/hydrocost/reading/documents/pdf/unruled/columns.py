"""Find a table's columns from the extents that its phrases share."""

from collections.abc import Sequence

from hydrocost.reading.currencies import is_sign
from hydrocost.reading.documents.alignment import list_overlapped, overlap
from hydrocost.reading.documents.parts import Extent
from hydrocost.reading.documents.pdf.layout import Line, Phrase
from hydrocost.reading.lexicon import has
from hydrocost.reading.text import plain, words
from hydrocost.reading.totals import is_total_label


def find_columns(lines: Sequence[Line]) -> list[Extent]:
    """A phrase that reaches over two columns widens neither, and a total's label makes none."""
    columns: list[Extent] = []
    for line in sorted(lines, key=lambda line: -len(line.phrases)):
        for phrase in line.phrases:
            places = list_overlapped(phrase.extent, columns)
            if len(places) == 1:
                left, right = columns[places[0]]
                columns[places[0]] = min(left, phrase.left), max(right, phrase.right)
            elif not places and not (columns and line.is_record and is_total_label(phrase.text)):
                columns.append(phrase.extent)
    return sorted(columns)


def add_wrapped_columns(body: list[Line], columns: list[Extent]) -> list[Extent]:
    """Add the columns whose text is always wrapped around the line of figures, and never on it."""
    baselines = [line.baseline for line in body if line.is_record]
    for phrase in (phrase for line in body if not line.is_record for phrase in line.phrases):
        is_beside = any(abs(baseline - phrase.baseline) < 0.9 * phrase.size for baseline in baselines)
        if is_beside and not list_overlapped(phrase.extent, columns):
            columns = sorted([*columns, phrase.extent])
    return columns


def list_figure_columns(record: Line, columns: list[Extent]) -> list[Extent]:
    """List the columns where a line has figures, but for a serial number at its start."""
    extents = [phrase.extent for phrase in record.phrases[1:] if phrase.is_figure]
    return [column for column in columns if list_overlapped(column, extents)]


def is_astride(phrase: Phrase, columns: list[Extent]) -> bool:
    return len(list_overlapped(phrase.extent, columns)) > 1


def split_row(row: list[Phrase], columns: list[Extent]) -> list[list[Phrase]]:
    cells: list[list[Phrase]] = [[] for _ in columns]
    for phrase in row:
        nearest = max(range(len(columns)), key=lambda place: overlap(phrase.extent, columns[place]))
        cells[(list_overlapped(phrase.extent, columns) or [nearest])[0]].append(phrase)
    return cells


def join_columns(rows: list[list[Phrase]], header: list[Line], columns: list[Extent]) -> list[Extent]:
    """Join a column of currency signs to its figures, and two that one label heads and no row has both of."""
    cells = [split_row(row, columns) for row in rows]
    labels = [phrase for line in header for phrase in line.phrases]
    joined = columns[:1]
    for place in range(1, len(columns)):
        before, own = (
            [label for label in labels if overlap(label.extent, column) > 0]
            for column in columns[place - 1 : place + 1]
        )
        texts = {plain(phrase.text).rstrip(".") for row in cells for phrase in row[place - 1]}
        is_named = any(has(words(label.text), "header.currency", "header.unit") for label in before)
        is_signs = texts and all(map(is_sign, texts)) and not is_named
        is_one = own and before == own and not any(row[place - 1] and row[place] for row in cells)
        if is_signs or is_one:
            joined[-1] = joined[-1][0], columns[place][1]
        else:
            joined.append(columns[place])
    return joined
