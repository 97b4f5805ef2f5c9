"""Group a page's lines of figures into tables, and build each."""

from collections.abc import Iterator
from itertools import pairwise

from hydrocost.reading.documents import captions
from hydrocost.reading.documents.alignment import list_overlapped
from hydrocost.reading.documents.parts import Extent, Part, is_record
from hydrocost.reading.documents.pdf.layout import Line, Phrase, Rule, list_faults, read_cell
from hydrocost.reading.documents.pdf.unruled import bounds
from hydrocost.reading.documents.pdf.unruled.columns import (
    add_wrapped_columns,
    find_columns,
    is_astride,
    join_columns,
    list_figure_columns,
    split_row,
)
from hydrocost.reading.documents.pdf.unruled.header import name_columns
from hydrocost.reading.documents.pdf.unruled.rows import find_shared_figures, group_rows
from hydrocost.reading.vocabulary import header_score


def find_unruled_tables(lines: list[Line], rules: list[Rule]) -> Iterator[tuple[Part, list[Phrase]]]:
    """Find each table among lines of text, with the phrases that it holds."""
    runs, free = _group_records(lines), 0
    for run, following in zip(runs, [*runs[1:], [len(lines)]], strict=False):
        run = _drop_running_lines(lines, run)
        columns = find_columns([lines[place] for place in run])
        top = bounds.find_top(lines, free, run[0], columns)
        start = top + bounds.count_header_lines(lines[top : run[0]], lines[run[0]], columns, rules)
        end = bounds.find_bottom(lines, run, following[0], columns)
        if len(run) == 1 and start == top and len(columns) < 3:
            continue
        part = _build_part(lines[top:start], lines[start:end], columns, rules)
        phrases = [phrase for line in lines[top:end] for phrase in line.phrases]
        part.faults, free = list_faults(phrases), end
        yield part, phrases
    yield from _find_stranded_header(lines[free:], rules)


def _group_records(lines: list[Line]) -> list[list[int]]:
    """Group the lines of figures that no caption, prose, header or wide space parts."""
    runs: list[list[int]] = []
    for place in (place for place, line in enumerate(lines) if line.is_record):
        if runs and not _is_parted(lines[runs[-1][-1] : place + 1]):
            runs[-1].append(place)
        else:
            runs.append([place])
    return runs


def _is_parted(lines: list[Line]) -> bool:
    between = lines[1:-1]
    if any(bounds.measure_gap(*pair) > bounds.BODY_GAP for pair in pairwise(lines)):
        return True
    if any(captions.find_label(line.text) for line in between):
        return True
    columns = find_columns([lines[0], lines[-1]])
    if sum(bounds.is_sentence(line, columns) for line in between) > 1:
        return True
    start = list_figure_columns(lines[-1], columns)[0][0]
    labels = [[phrase.text for phrase in line.phrases if phrase.right > start] for line in between]
    if header_score(text for texts in labels for text in texts) >= 2:
        return any(len(line.phrases) > 1 for line in between)
    # A header in unknown words has a label for every figure, and more room above it than below.
    count = sum(phrase.right > start for phrase in lines[-1].phrases)
    return any(
        sum(len(text) > 3 for text in texts) >= max(count, 2)
        and bounds.measure_gap(upper, line) > 1.2 * bounds.measure_gap(line, lower)
        for texts, upper, line, lower in zip(labels, lines, between, lines[2:], strict=False)
    )


def _drop_running_lines(lines: list[Line], run: list[int]) -> list[int]:
    """Leave out a running head or foot that holds two numbers, such as a date and the page's."""
    for edge in (0, len(lines) - 1):
        others = [place for place in run if place != edge]
        if edge not in run or len(others) < 2:
            continue
        line, rest = lines[edge], [lines[place] for place in others]
        columns = find_columns(rest)
        gap = min(abs(line.baseline - other.baseline) for other in rest)
        widest = max(lower.baseline - upper.baseline for upper, lower in pairwise(rest))
        is_astray = any(not list_overlapped(phrase.extent, columns) for phrase in line.phrases)
        is_short = len(line.phrases) < min(4, len(columns)) and any(map(captions.is_page_number, line.texts))
        if is_short and gap > (1 if is_astray else 1.4) * widest:
            run = others
    return run


def _build_part(header: list[Line], body: list[Line], columns: list[Extent], rules: list[Rule]) -> Part:
    columns = add_wrapped_columns(body, columns)
    rows = group_rows(body, columns, rules)
    names, columns = name_columns(header, join_columns(rows, header, columns), rows, rules)
    part = Part([names] if header else [], extents=columns)
    first, cells = len(part.rows), [split_row(row, columns) for row in rows]
    for row, phrases in zip(cells, rows, strict=True):
        texts = [read_cell(cell) for cell in row]
        astride = "".join(phrase.text for phrase in phrases if is_astride(phrase, columns))
        if is_record(texts) and any(map(str.isdigit, astride)):
            part.broken[len(part.rows)] = "has figures that do not line up with the columns"
        part.rows.append(texts)
    for column, top, bottom in find_shared_figures(cells):
        part.merged.append(((first + top, column), (first + bottom, column)))
    return part


def _find_stranded_header(lines: list[Line], rules: list[Rule]) -> Iterator[tuple[Part, list[Phrase]]]:
    """Find a header at the foot of a page, whose rows are all on the next."""
    last = [line for line in lines[-4:] if line.texts[1:] and not captions.is_page_number(line.texts[-1])]
    if any(bounds.is_header(line) and len(line.phrases) > 2 for line in last):
        names, columns = name_columns(last, find_columns(last), [], rules)
        yield Part([names], extents=columns), [phrase for line in last for phrase in line.phrases]
