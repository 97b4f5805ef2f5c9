"""Find a table's header among titles, and name its columns."""

import statistics
from collections import Counter
from itertools import pairwise

from hydrocost.reading.grid import Grid
from hydrocost.reading.vocabulary import header_score, is_figure, is_unit, names_a_column

SEARCHED_ROWS = 100

Rows = list[list[str]]


def filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _is_labels(row: list[str]) -> bool:
    return any(row) and not any(is_figure(cell) and not names_a_column(cell) for cell in row)


def find_header(rows: Rows) -> tuple[int, int] | None:
    """The first row of the header, from 0, and how many rows it spans."""
    counts = [filled(row) for row in rows]
    if not any(counts):
        return None
    usual = statistics.median([count for count in counts if count > 1] or [1])
    wide = [place for place, count in enumerate(counts) if count >= min(usual, max(2, usual / 2))]
    best = wide[0]
    for place in wide[1:]:
        score, earlier = header_score(rows[place]), header_score(rows[best])
        # A block such as "Project name:, X, Date:, Y" above the table is narrower than the header.
        if _is_labels(rows[place]) and score > max(earlier, 1) and counts[place] >= counts[best]:
            if earlier >= 2 and any(
                _is_data(rows[between], rows[best]) for between in range(best + 1, place)
            ):
                break
            best = place
    first = best - 1 if best and _groups(rows[best - 1], rows[best]) else best
    last = best
    while last - first < 2 and _continues(rows, first, last + 1):
        last += 1
    return first, last - first + 1


def _is_data(row: list[str], header: list[str]) -> bool:
    return sum(map(is_figure, row)) >= 2 and filled(row) >= filled(header) / 2 and header_score(row) < 2


def _groups(above: list[str], row: list[str]) -> bool:
    """Whether `above` is the upper row of a header and not a title."""
    if not _is_labels(above) or any(":" in cell for cell in above):
        return False
    if filled(above) == 1:
        column, label = next((column, cell) for column, cell in enumerate(above) if cell)
        short = len(label.split()) <= 4 and names_a_column(label)
        return column > 0 and short and not names_a_column(row[column])
    return (
        any(upper and not lower for upper, lower in zip(above, row, strict=True)) or header_score(above) > 0
    )


def is_units_row(row: list[str]) -> bool:
    cells = [cell for cell in row if cell.strip("-–—")]
    return bool(cells) and sum(map(is_unit, cells)) > len(cells) / 2 and _is_labels(row)


def _continues(rows: Rows, first: int, place: int) -> bool:
    if place >= len(rows) or not _is_labels(rows[place]):
        return False
    row, upper = rows[place], rows[first]
    if is_units_row(row):
        return True
    if filled(row) == 1 and row[0]:
        return False
    below = rows[place + 1 : place + 20]
    over_figures = [
        cell for column, cell in enumerate(row) if cell and any(is_figure(other[column]) for other in below)
    ]
    fills_gap = any(lower and not cell for cell, lower in zip(upper, row, strict=True))
    return any(is_unit(cell) or names_a_column(cell) for cell in over_figures) or (
        fills_gap and len(over_figures) > 1
    )


def column_names(grid: Grid, first: int, count: int) -> list[str]:
    """One name a column, joined from the header's rows; empty where the header has none."""
    rows = grid.rows(range(first, first + count))
    for (top, left), (_, right) in grid.merged:
        if first <= top < first + count and left < len(grid.columns):
            row = rows[top - first]
            row[left : right + 1] = [row[left]] * len(row[left : right + 1])
    # Saved as text, a merged cell leaves its label over the first of its columns alone.
    for upper, lower in pairwise(rows):
        for column in range(1, len(upper)):
            if not grid.merged and not upper[column] and lower[column] and lower[column - 1]:
                upper[column] = upper[column - 1]
    return [" ".join(" ".join(dict.fromkeys(parts)).split()) for parts in zip(*rows, strict=True)]


def made_unique(names: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    unique: list[str] = []
    for name in names:
        candidate = name
        while candidate in unique or (candidate != name and candidate in names):
            seen[name] += 1
            candidate = f"{name} ({seen[name] + 1})"
        unique.append(candidate)
    return unique
