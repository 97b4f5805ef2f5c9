"""A small CSV file that both commands and people change, such as edits.csv."""

import csv
import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock

from hydrocost.errors import InputError
from hydrocost.files import require_closed
from hydrocost.text import FORMULA_START, spreadsheet_safe
from hydrocost.workspace import Workspace, write_atomically

Record = dict[str, str]


@dataclass
class EditableCsv:
    """The cells of the file as text. Columns and rows that a person has added are kept."""

    path: Path
    header: list[str]
    # By their number in the file.
    rows: dict[int, list[str]]

    @classmethod
    def read(cls, path: Path, required: Sequence[str]) -> "EditableCsv":
        """Read the file as Excel or an editor may have saved it. One that is absent has no rows."""
        if not path.exists() or (path.is_file() and not path.read_bytes().strip()):
            return cls(path, [], {})
        # This loads pandas, which `status` and an idle refresh otherwise do without.
        from hydrocost.reading.tables import read_sheets

        sheet: list[list[str]] = next(iter(read_sheets(path).values()), [])
        rows = {row: [*map(_unescape, cells)] for row, cells in enumerate(sheet, 1) if any(cells)}
        if not rows:
            return cls(path, [], {})
        first = min(rows)
        header = [cell.lower() for cell in rows.pop(first)]
        if absent := [name for name in required if name not in header]:
            raise InputError(
                f"{path}, row {first}: the header has no column {absent[0]}. It needs {','.join(required)}."
            )
        return cls(path, header, rows)

    @property
    def records(self) -> dict[int, Record]:
        """Each row's cells by header. Of two columns with one name, the first counts."""
        places = {name: self.header.index(name) for name in self.header}
        return {
            row: {name: cells[place] for name, place in places.items()} for row, cells in self.rows.items()
        }

    def append(self, record: Mapping[str, str]) -> None:
        self.header += [name for name in record if name not in self.header]
        self.rows[max(self.rows, default=1) + 1] = [""] * len(self.header)
        for cells in self.rows.values():
            cells += [""] * (len(self.header) - len(cells))
        for name, text in record.items():
            self.rows[max(self.rows)][self.header.index(name)] = text

    def remove(self, is_unwanted: Callable[[Record], bool]) -> list[Record]:
        """Take out some rows, and give them."""
        removed = {row: record for row, record in self.records.items() if is_unwanted(record)}
        self.rows = {row: cells for row, cells in self.rows.items() if row not in removed}
        return list(removed.values())

    def to_text(self) -> str:
        buffer = io.StringIO()
        lines = [self.header, *self.rows.values()]
        csv.writer(buffer, lineterminator="\n").writerows(map(spreadsheet_safe, cells) for cells in lines)
        text = buffer.getvalue()
        # Excel reads UTF-8 only after a byte order mark.
        return text if text.isascii() else "\ufeff" + text

    def save(self) -> None:
        """Replace the file in one step, so that a killed command leaves the earlier one whole."""
        require_closed([self.path])
        write_atomically(self.path, self.to_text())


def _unescape(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and FORMULA_START.match(cell[1:]) else cell


@contextmanager
def editing(workspace: Workspace) -> Iterator[None]:
    """Let one command at a time read and save these files, so that neither loses the other's change."""
    with FileLock(workspace.create().root / ".edits.lock"):
        yield
