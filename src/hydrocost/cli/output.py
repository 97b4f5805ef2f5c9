"""Results go to stdout and all else to stderr. Text is printed as text: no markup, no control characters."""

import csv
import json
import logging
import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from rich.cells import cell_len, set_cell_size

from hydrocost.text import printable, spreadsheet_safe

# Text that is cut to fit a terminal keeps this much.
_MIN_CUT_WIDTH = 24
_GAP = "  "


def show(text: str = "") -> None:
    print(printable(text))


def tell(text: str) -> None:
    print(printable(text), file=sys.stderr)


def tell_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"Warning: {warning}")


class _ProgressHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(("Warning: " if record.levelno >= logging.WARNING else "  ") + record.getMessage())


@contextmanager
def showing_progress() -> Iterator[None]:
    """Prints what the lower layers log to hydrocost.progress."""
    logger, handler = logging.getLogger("hydrocost.progress"), _ProgressHandler()
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


def _json_ready(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_ready(item) for item in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)


def as_json(value: Any, indent: int | None = None) -> str:
    """Strict JSON, in which what is not finite is null."""
    return json.dumps(_json_ready(value), indent=indent)


def show_json(value: Any) -> None:
    print(as_json(value, indent=2))


def show_csv(headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    def inert(text: str) -> str:
        return spreadsheet_safe(printable(text) if sys.stdout.isatty() else text)

    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(inert, headers))
    writer.writerows([inert(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _cell_text(value: Any) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, float):
        return f"{value:.6g}" if abs(value) < 1e4 else f"{value:.2f}".removesuffix(".00")
    return printable(str(value)).replace("\n", "\\n").replace("\t", " ")


def _fit_widths(widths: list[int], least: list[int], room: int) -> list[int]:
    """Gives the widths of the first columns that fit, of which the widest are narrowed."""

    def fits(some: list[int]) -> bool:
        return sum(some) + len(_GAP) * (len(some) - 1) <= room

    count = 1
    while count < len(least) and fits(least[: count + 1]):
        count += 1
    for cap in range(room, 0, -1):
        capped = [max(low, min(width, cap)) for width, low in zip(widths[:count], least, strict=False)]
        if fits(capped):
            return capped
    return least[:count]


def _pad(text: str, width: int, to_right: bool) -> str:
    if (spare := width - cell_len(text)) < 0:
        return set_cell_size(text, width - 1) + "…"
    return " " * spare + text if to_right else text + " " * spare


def show_table(headers: Sequence[str], rows: Sequence[Sequence[Any]], room: int | None = None) -> list[str]:
    """Prints aligned columns, and gives the headers of those that were cut or left out.

    That happens only where lines must fit into `room`. A number is never cut.
    """
    texts = [[_cell_text(cell) for cell in row] for row in [headers, *rows]]
    widths = natural = [max(map(cell_len, column)) for column in zip(*texts, strict=True)]
    to_right = [any(_is_number(row[place]) for row in rows) for place in range(len(headers))]
    if room:
        least = [
            width if right else min(width, _MIN_CUT_WIDTH)
            for width, right in zip(natural, to_right, strict=True)
        ]
        widths = _fit_widths(natural, least, room)
    texts.insert(1, ["-" * width for width in widths])
    for row in texts:
        print(_GAP.join(map(_pad, row, widths, to_right)).rstrip())
    return [
        name for place, name in enumerate(headers) if place >= len(widths) or widths[place] < natural[place]
    ]


def show_columns(rows: Sequence[Sequence[str]]) -> None:
    """Labels to the left, and formatted numbers to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for label, *cells in rows:
        aligned = [cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True)]
        show("  ".join([label.ljust(widths[0]), *aligned]).rstrip())


def show_records(records: Sequence[Mapping[str, Any]]) -> None:
    if records:
        show_table(list(records[0]), [list(record.values()) for record in records])
