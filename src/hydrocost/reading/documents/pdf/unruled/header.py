"""Name the columns of a table without ruled lines, from labels that wrap or stand over several columns."""

from itertools import pairwise

from hydrocost.reading.documents.alignment import align_extents, list_overlapped, overlap
from hydrocost.reading.documents.parts import Extent
from hydrocost.reading.documents.pdf.layout import Line, Phrase, Rule, read_cell
from hydrocost.reading.lexicon import has
from hydrocost.reading.text import words
from hydrocost.reading.vocabulary import is_unit

_COSTS = ("header.cost", "header.sum")
_OTHER_KINDS = tuple(
    f"header.{key}" for key in ["name", "capacity", "head", "flow", "year", "date", "households", "serial"]
)


def name_columns(
    header: list[Line], columns: list[Extent], rows: list[list[Phrase]], rules: list[Rule]
) -> tuple[list[str], list[Extent]]:
    """Give a name to each column, and the columns with those added that have a label and nothing under it."""
    stacks, groups = _stack_labels(header, columns)
    extents = [_find_extent(stack) for stack in stacks]
    labels: dict[Extent, list[Phrase]] = {column: [] for column in columns}
    for stack, extent, place in zip(stacks, extents, align_extents(extents, columns), strict=True):
        labels.setdefault(extent if place is None else columns[place], []).extend(stack)
    columns = sorted(labels)
    cells = [labels[column] for column in columns]
    figures = {
        place
        for row in rows
        for phrase in row
        if phrase.is_figure
        for place in list_overlapped(phrase.extent, columns)
    }
    groups += _take_group_labels(cells, figures, rules)
    reach = [_find_extent(cell, column) for cell, column in zip(cells, columns, strict=True)]
    covered = {group: _list_covered(group, groups, cells, reach, figures, rules) for group in groups}
    names = [
        read_cell([*(group for group in groups if place in covered[group]), *cell])
        for place, cell in enumerate(cells)
    ]
    return names, columns


def _find_extent(phrases: list[Phrase], *others: Extent) -> Extent:
    extents = [*(phrase.extent for phrase in phrases), *others]
    return min(left for left, _ in extents), max(right for _, right in extents)


def _stack_labels(header: list[Line], columns: list[Extent]) -> tuple[list[list[Phrase]], list[Phrase]]:
    """Stack the lines of each label from the bottom up. A phrase over several stacks labels a group."""
    stacks: list[list[Phrase]] = []
    groups = []
    for line in reversed(header):
        for phrase in [piece for label in line.phrases for piece in _split_label(label, columns, stacks)]:
            under = list_overlapped(phrase.extent, [_find_extent(stack) for stack in stacks])
            if len(under) > 1:
                groups.append(phrase)
            elif under:
                stacks[under[0]].append(phrase)
            else:
                stacks.append([phrase])
    for stack in stacks[:]:
        # Justified text leaves a label's last word far to the right, but the file writes it within the label.
        orders = [phrase.order for phrase in stack]
        for other in stacks if len(stacks) > len(columns) else ():
            own = {phrase.order for phrase in other}
            if {min(orders) - 1, max(orders) + 1} <= own and len(stack) == 1:
                other += stack
                stacks.remove(stack)
                break
    for stack in stacks[:]:
        # A short label may stand in the gap between the two that it heads.
        sides = [other for other in stacks if other[-1].baseline > stack[0].baseline + 0.9 * stack[0].size]
        is_between = any(other[0].right < stack[0].left for other in sides) and any(
            other[0].left > stack[0].right for other in sides
        )
        if is_between and len(stacks) > len(columns) and not list_overlapped(_find_extent(stack), columns):
            groups += stack
            stacks.remove(stack)
    return sorted(stacks, key=_find_extent), groups


def _split_label(phrase: Phrase, columns: list[Extent], stacks: list[list[Phrase]]) -> list[Phrase]:
    """Part labels that stand a mere space apart, where the columns under them show the place."""
    places = list_overlapped(phrase.extent, columns)
    if len(places) < 2 or list_overlapped(phrase.extent, [_find_extent(stack) for stack in stacks]):
        return [phrase]
    step = (phrase.right - phrase.left) / len(phrase.text)
    spaces = [at for at, character in enumerate(phrase.text) if character == " "]
    cuts = [-1]
    for left, right in pairwise(columns[place] for place in places):
        within = [at for at in spaces if left[1] - step < phrase.left + step * (at + 0.5) < right[0] + step]
        starts = [at for at in within if phrase.text[at + 1] != "(" and at > cuts[-1]]
        if len(starts) != 1:
            return [phrase]
        cuts += starts
    return [
        Phrase(
            phrase.text[start + 1 : end],
            phrase.left + step * (start + 1),
            phrase.left + step * end,
            phrase.baseline,
            phrase.size,
            phrase.order,
        )
        for start, end in pairwise([*cuts, len(phrase.text)])
    ]


def _take_group_labels(cells: list[list[Phrase]], figures: set[int], rules: list[Rule]) -> list[Phrase]:
    """Take out labels such as "Cost (Rs '000)" that stand over one column, and head its neighbours too."""
    groups = []
    for place, cell in enumerate(cells):
        cell.sort(key=lambda phrase: phrase.baseline)
        for count in range(1, len(cell)):
            upper, lower = cell[:count], cell[count:]
            text = read_cell(upper)
            # The lines of one wrapped label follow one another in the file.
            is_apart = (
                lower[0].order != upper[-1].order + 1
                or lower[0].baseline - upper[-1].baseline > 1.45 * lower[0].size
            )
            neighbours = [
                at for at in (place - 1, place + 1) if at in figures and _is_open(cells[at], upper[-1])
            ]
            if (
                is_apart
                and neighbours
                and (has(words(text), *_COSTS) or is_unit(text))
                and not is_unit(read_cell(lower))
            ):
                groups += upper
                cell[:] = lower
                break
    return groups


def _is_open(cell: list[Phrase], group: Phrase) -> bool:
    """Tell whether a column's own label lies wholly below a group's, and may be of its kind."""
    is_below = bool(cell) and all(phrase.baseline > group.baseline + 0.8 * group.size for phrase in cell)
    text = words(read_cell(cell))
    return is_below and (
        not has(text, *_OTHER_KINDS) or (not has(words(group.text), *_COSTS) and not is_unit(group.text))
    )


def _list_covered(
    group: Phrase,
    groups: list[Phrase],
    cells: list[list[Phrase]],
    reach: list[Extent],
    figures: set[int],
    rules: list[Rule],
) -> list[int]:
    """List the columns under a group's label: those along a short rule, or else those it is centred on."""
    centre = (group.left + group.right) / 2
    for rule in rules:
        is_under = 0 < rule.at - group.baseline < 1.2 * group.size and rule.start < centre < rule.end
        places = list_overlapped((rule.start + 2, rule.end - 2), reach)
        if is_under and 0 not in places and all(_is_open(cells[place], group) for place in places):
            return places
    nearest = max(range(len(reach)), key=lambda place: overlap(group.extent, reach[place]))
    touched = list_overlapped(group.extent, reach) or [nearest]
    rivals = [
        other
        for other in groups
        if other is not group and abs(other.baseline - group.baseline) < group.size / 2
    ]

    def is_free(place: int) -> bool:
        is_open = place in figures and _is_open(cells[place], group)
        return is_open and not any(overlap(rival.extent, reach[place]) > 0 for rival in rivals)

    first, last = touched[0], touched[-1]
    while is_free(first - 1):
        first -= 1
    while is_free(last + 1):
        last += 1
    spans = [(left, right) for left in range(first, touched[0] + 1) for right in range(touched[-1], last + 1)]
    centred = [
        (left, right)
        for left, right in spans
        if left < right
        and abs((reach[left][0] + reach[right][1]) / 2 - centre)
        < 0.2 * (reach[right][1] - reach[left][0]) / (right - left + 1) + group.size
    ]
    left, right = max(centred, key=lambda span: span[1] - span[0], default=(first, last))
    return list(range(left, right + 1))
