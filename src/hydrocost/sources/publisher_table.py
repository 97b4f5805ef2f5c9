"""What the layouts of publishers' databases share: finding the rows that hold a cost, and reading them."""

from typing import Literal

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.reading.columns import Hints, Kind, parse_column
from hydrocost.sources.cells import Cells, read_cells, require_header, spell_header
from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.extract import Extract, concat_frames, lines, source_refs
from hydrocost.sources.folders import Source

_NO_VALUE = ("Not Available", "Not Applicable", "N/A")


class PublisherTable:
    """A publisher's file, which a layout narrows step by step. Each row that leaves is listed, with why."""

    def __init__(self, source: Source, spec: TableSpec) -> None:
        cells = read_cells(source, spec)
        require_whole(cells)
        self._spec = spec
        self._cells = cells
        self._ledgers = {name: [ledger] for name, ledger in cells.ledgers.items()}
        self._faults: list[pd.DataFrame] = []
        self._printed = cells.printed
        self.text = cells.text
        self.refs = source_refs(spec, cells.text.index)

    def has(self, header: str) -> bool:
        return spell_header(self._cells.text, header) is not None

    def take(self, headers: dict[str, str], optional: dict[str, str] | None = None) -> None:
        """Keep these columns, under short names. A header carries its unit, so this checks units too.

        An `optional` column is empty in an edition that lacks it.
        """
        optional = optional or {}
        wanted = headers | {name: header for name, header in optional.items() if self.has(header)}
        found = {name: require_header(self.text, header, self._spec.file) for name, header in wanted.items()}
        self._printed = pd.DataFrame({name: self._printed[header] for name, header in found.items()})
        columns = {name: self.text[header] for name, header in found.items()}
        text = pd.DataFrame(columns, columns=[*headers, *optional], dtype="str")
        self.text = text.mask(text.isin(_NO_VALUE))

    def skip(self, rows: "pd.Series[bool]", reason: "str | pd.Series") -> None:
        skipped = lines(rows, source_ref=self.refs[rows.index], value=self.text["name"], reason=reason)
        self._ledgers["skipped_rows"].append(skipped)
        self.text = self.text.drop(skipped.index)

    def narrow(self, frame: pd.DataFrame, rows: "pd.Series[bool]", reason: str) -> pd.DataFrame:
        """Skip rows, and give the rest of a frame that the layout has made from the table."""
        self.skip(rows.reindex(self.text.index), reason)
        return frame[~rows]

    def unskip(self, labels: pd.Index) -> None:
        """Take rows off the list of those skipped, as another relation loads them."""
        self._ledgers["skipped_rows"] = [
            part.drop(labels, errors="ignore") for part in self._ledgers["skipped_rows"]
        ]

    def refuse(self, rows: "pd.Series[bool]", column: str, reason: "str | pd.Series") -> None:
        """Quarantines rows at once, for a layout that would otherwise add them to others."""
        text = self.text
        refused = lines(
            rows,
            source_ref=self.refs[rows.index],
            project_name=text["name"],
            column_name=column,
            value=text[column],
            reason=reason,
        )
        self._ledgers["quarantine"].append(refused)
        self.text = text.drop(refused.index)

    def parsed(self, column: str, kind: Kind = "number", decimal: Literal[".", ","] = ".") -> pd.Series:
        """The column's values. A row whose cell cannot be read is refused by the gate."""
        parsed = parse_column(kind, self.text[column], Hints(decimal=decimal))
        self.fault(parsed["error"].notna(), column, parsed["error"])
        return parsed["value"]

    def parse_numbers(self, column: str) -> pd.DataFrame:
        """Give each cell's `value` and `error`."""
        # A copy that was saved again with semicolons may have decimal commas.
        hints = Hints(separator=";") if self._cells.separator == ";" else Hints(decimal=".")
        return parse_column("number", self.text[column], hints)

    def require(self, column: str) -> pd.Series:
        """Parse a column of numbers, and quarantine at once the rows whose cell cannot be read."""
        parsed = self.parse_numbers(column)
        self.refuse(parsed["error"].notna(), column, parsed["error"])
        return parsed["value"]

    def fault(self, rows: "pd.Series[bool]", column: str, reason: "str | pd.Series") -> None:
        self._faults.append(lines(rows, column_name=column, reason=reason))

    def printed(self, column: str) -> pd.Series:
        return self._printed[column][self.text.index]

    @property
    def ledgers(self) -> dict[str, pd.DataFrame]:
        return {name: concat_frames(parts) for name, parts in self._ledgers.items()}

    def extract(self, relation: str, rows: pd.DataFrame, flags: list[pd.DataFrame]) -> Extract:
        """Hand over the rows, with their own faults and flags, and the ledgers of those that left."""
        if self.text.empty and not any(map(len, self._ledgers["quarantine"])):
            wanted = "a capacity and a cost" if relation == "observations" else "a head"
            raise InputError(f"{self._spec.file} has no hydropower project with {wanted}")
        faults, doubts = concat_frames(self._faults), concat_frames(flags)
        extract = Extract(
            relation, rows, self._printed, faults, doubts, self.ledgers, cells=self._cells, is_all_hydro=True
        )
        return extract.select(rows.index)


def read_lookup(
    source: Source, file: str, headers: dict[str, str], unique: str | None = None
) -> pd.DataFrame:
    """Read some columns of a file that only adds to another's rows. Nothing else of it is kept.

    With `unique`, rows that lack that column are dropped, and a repeat in it is an error.
    """
    cells = read_cells(source, TableSpec(file=file))
    require_whole(cells)
    headers = {name: require_header(cells.text, header, file) for name, header in headers.items()}
    text = pd.DataFrame({name: cells.text[header] for name, header in headers.items()}, dtype="str")
    for name in text.columns[text.columns.str.endswith("_id")]:
        # A column of whole numbers with gaps is often saved as decimals.
        text[name] = text[name].str.replace(r"\.0+$", "", regex=True)
    if unique:
        text = text.dropna(subset=unique)
        if (repeated := text[unique].duplicated()).any():
            raise InputError(
                f"{file}, row {repeated.idxmax()}: repeats the {headers[unique]} of an earlier row"
            )
    return text


def require_whole(cells: Cells) -> None:
    """A program wrote these files, so a row that does not split into the columns means a damaged copy."""
    malformed = cells.ledgers["quarantine"]
    if len(malformed):
        first = malformed.iloc[0]
        raise InputError(f"{first['source_ref']}: {first['reason']}. The file is damaged or cut short")


def slug(text: pd.Series) -> pd.Series:
    """For a key, where the publisher gives no id."""
    plain = text.str.normalize("NFKD").str.lower().str.replace("[\u0300-\u036f]", "", regex=True)
    return plain.str.replace("[\\x00-/:-@\\[-`{-\\x7f–—]+", "-", regex=True).str.strip("-")
