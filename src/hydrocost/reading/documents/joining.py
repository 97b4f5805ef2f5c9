"""Join the parts of a table that runs over pages, and give each table its caption and notes."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from hydrocost.errors import InputError
from hydrocost.reading.documents import captions
from hydrocost.reading.documents.alignment import align_extents
from hydrocost.reading.documents.cell_text import join_lines
from hydrocost.reading.documents.faults import Fault, has_legacy_spelling
from hydrocost.reading.documents.parts import Part, is_record, numbers_the_columns
from hydrocost.reading.grid import Grid, Span, grid_of
from hydrocost.reading.text import plain
from hydrocost.reading.totals import holds_total
from hydrocost.reading.vocabulary import header_score, is_figure, is_unit

# A running head and a heading may stand above a table's continuation. More is another section.
_MOST_LINES_BETWEEN = 3


@dataclass(eq=False)
class DocumentTable:
    parts: list[Part]
    # For each part, the first part's column that each of its own continues.
    columns: list[list[int]] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def pages(self) -> tuple[int, int] | None:
        first, last = self.parts[0].page, self.parts[-1].page
        return (first, last) if first and last else None

    @property
    def caption(self) -> str | None:
        labelled = filter(captions.find_label, [*reversed(self.titles), *self.notes])
        return next(labelled, self.titles[-1] if self.titles else None)

    @property
    def label(self) -> str | None:
        """The caption's own number, as "Table 3.4"."""
        return captions.find_label(self.caption or "")

    @property
    def has_figures(self) -> bool:
        return any(part.has_figures for part in self.parts)

    @property
    def faults(self) -> set[Fault]:
        faults = set().union(*(part.faults for part in self.parts))
        if sum(has_legacy_spelling(cell) for row in self.parts[0].rows[:50] for cell in row) >= 2:
            faults.add(Fault.LEGACY_FONT)
        return faults

    def check_text(self) -> None:
        """Refuse a table whose characters may not be those that are shown."""
        for fault in sorted(self.faults, key=list(Fault).index):
            place = f" on page {self.pages[0]}" if self.pages else ""
            raise InputError(f"its table{place} {fault.value}")

    def build_grid(self) -> tuple[Grid, list[int | None]]:
        """Give the titles, rows and notes as a sheet would hold them, and the page of each."""
        width = len(self.columns[0])
        rows = [[title] for title in self.titles]
        pages = [self.parts[0].page] * len(rows)
        merged: list[Span] = []
        broken: dict[int, str] = {}
        for part, columns in zip(self.parts, self.columns, strict=True):
            skipped = 0 if part is self.parts[0] else part.header_rows
            own = [_spread(row, columns, width) for row in part.rows[skipped:]]
            if part is self.parts[0]:
                _move_heading(own[part.header_rows : part.header_rows + 1])
            elif own and _without_digits(" ".join(own[0])) in map(_without_digits, self.parts[0].above[:1]):
                own, skipped = own[1:], skipped + 1  # a running head
            headings = {top for (top, left), (_, right) in part.merged if left < right}
            while (
                part is not self.parts[0]
                and own
                and skipped not in headings
                and _ends_the_row(rows[-1], own[0])
            ):
                rows[-1] = [join_lines(lines) for lines in zip(rows[-1], own.pop(0), strict=True)]
                skipped += 1
            start = len(rows) - skipped
            merged += [
                ((start + top, columns[left]), (start + bottom, columns[right]))
                for (top, left), (bottom, right) in part.merged
                if top >= skipped
            ]
            broken |= {
                start + row: reason
                for row, reason in part.broken.items()
                if row >= skipped and not any(map(holds_total, part.rows[row]))
            }
            rows += own
            pages += [part.page] * len(own)
        grid = grid_of([*rows, *([note] for note in self.notes)])
        grid.widths[len(self.titles) : len(rows)] = width
        grid.broken, grid.merged = broken, merged
        grid.merged_down = [span for span in merged if span[1][0] > span[0][0]]
        return grid, pages + pages[-1:] * len(self.notes)


def join_parts(parts: Iterable[Part]) -> list[DocumentTable]:
    tables: list[DocumentTable] = []
    for part in parts:
        columns = _match_columns(tables[-1], part) if tables and _follows(tables[-1], part) else None
        if columns is None:
            titles = [*captions.list_titles(part.above), *part.titles]
            if not any(map(captions.find_label, titles)):
                titles = [*captions.list_stranded_titles(part.overleaf), *titles]
            tables.append(DocumentTable([part], [list(range(len(part.rows[0])))], titles))
        else:
            tables[-1].parts.append(part)
            tables[-1].columns.append(columns)
    for table, following in zip(tables, [*tables[1:], None], strict=False):
        _add_notes(table, following)
    return tables


def _add_notes(table: DocumentTable, following: DocumentTable | None) -> None:
    below = table.parts[-1].below
    is_shared = following is not None and following.parts[0].above is below
    # A caption between two tables is the lower one's, unless the upper one has none above it.
    takes_caption = not table.label and not (
        is_shared and len(below) == 1 and not _has_caption_below(following)
    )
    notes = [
        note
        for part in table.parts
        for note in (*part.notes, *captions.list_notes(part.below, takes_caption))
    ]
    if following and is_shared:
        own = [note for note in notes if captions.is_note(note) or captions.find_label(note)]
        following.titles = [title for title in following.titles if title not in own]
        notes = [note for note in notes if note not in following.titles]
    table.notes = list(dict.fromkeys(notes))


def _has_caption_below(table: DocumentTable | None) -> bool:
    return table is not None and any(map(captions.find_label, table.parts[-1].below[:1]))


def _without_digits(line: str) -> str:
    """Spell a running head without its page number. A year stays, as it may be the costs' own."""
    return re.sub(r"\b\d{1,3}\b", "", plain(line)).strip()


def _follows(table: DocumentTable, part: Part) -> bool:
    """Tell whether nothing between a table and the next part says that another table begins."""
    first, last = table.parts[0], table.parts[-1]
    is_overleaf = part.page is not None and part.page - 1 == last.page
    if part.page != last.page and not is_overleaf:
        return False
    lines = [*part.above, *part.titles]
    labels = [
        label
        for line in [*(last.below if is_overleaf else ()), *lines]
        if (label := captions.find_label(line))
    ]
    if any(plain(label) != plain(table.label or "") for label in labels) and not any(
        map(captions.is_continued, lines)
    ):
        return False
    seen = {
        _without_digits(line) for line in (*first.above[:_MOST_LINES_BETWEEN], *last.above) if is_overleaf
    }
    new = [line for line in lines if line not in table.titles and not captions.is_page_number(line)]
    if any(captions.states_units(line) and not captions.is_continued(line) for line in new):
        return False
    new = [line for line in new if _without_digits(line) not in seen and not captions.is_continued(line)]
    if not part.header_rows:
        return len(new) <= _MOST_LINES_BETWEEN
    return len(new) <= _MOST_LINES_BETWEEN * last.is_at_foot and sum(map(captions.is_prose, new)) < 2


def _list_labels(part: Part) -> list[str]:
    """Spell each column's label in a way that does not depend on how it is wrapped."""
    rows = [row for row in part.rows[: part.header_rows] if not numbers_the_columns(row)]
    return [re.sub(r"[\s-]", "", plain("".join(dict.fromkeys(cells)))) for cells in zip(*rows, strict=True)]


def _repeats_header(first: Part, labels: list[str]) -> bool:
    """A repeated header may be cut short, and the end of a name from the page before may run into it."""
    originals = _list_labels(first)
    return len(labels) == len(originals) and all(
        own.startswith(label) or (label.startswith(own) and column not in first.figure_columns)
        for column, (own, label) in enumerate(zip(originals, labels, strict=True))
    )


def _match_columns(table: DocumentTable, part: Part) -> list[int] | None:
    first = table.parts[0]
    width, labels = len(part.rows[0]), _list_labels(part)
    if labels:
        return list(range(width)) if _repeats_header(first, labels) else None
    found: list[int | None] = list(range(width))
    if width != len(first.rows[0]):
        # A column with nothing in it leaves no trace on a page without lines.
        if not part.extents or width > len(first.rows[0]):
            return None
        found = align_extents(part.extents, first.extents)
    columns = [column for column in found if column is not None]
    if len(set(columns)) < width:
        return None
    # Where one part has figures, the other must not have names.
    body = [row for row in first.rows[first.header_rows :] if is_record(row)]
    for own, column in enumerate(columns):
        cells = [row[column] for row in body if row[column]]
        if own in part.figure_columns and sum(len(cell) > 3 and not is_figure(cell) for cell in cells) > max(
            1, 0.8 * len(cells)
        ):
            return None
    return columns


def _spread(row: list[str], columns: list[int], width: int) -> list[str]:
    cells = dict(zip(columns, row, strict=True))
    return [cells.get(column, "") for column in range(width)]


def _move_heading(rows: list[list[str]]) -> None:
    """Move a heading to the first column, as under a label it would be taken for more of that label."""
    for row in rows:
        texts = [cell for cell in row if cell]
        if (
            len(texts) == 1
            and not captions.states_units(texts[0])
            and not is_figure(texts[0])
            and not header_score(texts)
        ):
            row[:] = texts + [""] * (len(row) - 1)


def _ends_the_row(upper: list[str], lower: list[str]) -> bool:
    """Tell whether the first row of a page is the rest of the last row of the page before."""
    if not is_record(upper) or not any(lower):
        return False
    is_within = all(
        above and (not is_figure(above) or is_figure(below) or is_unit(below))
        for above, below in zip(upper, lower, strict=True)
        if below
    )
    lacks_figures = sum(map(is_figure, lower)) <= sum(map(is_figure, upper)) - 2
    return is_within and lacks_figures and not is_record(lower) and not any(map(holds_total, lower))
