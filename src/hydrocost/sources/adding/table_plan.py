"""The descriptor's entry for one table, while it is being worked out."""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.reading.capacities import find_capacities
from hydrocost.reading.columns import Hints, parse_column
from hydrocost.reading.tables import TextTable
from hydrocost.reading.text import plain
from hydrocost.settings import suggestion
from hydrocost.sources.adding.request import Request
from hydrocost.sources.descriptor import Scalar
from hydrocost.sources.parsing import kind_of

SAMPLE_ROWS = 2000


@dataclass
class TablePlan:
    """Each step of planning fills in a part, with a notice for what it did not find printed in a header."""

    table: TextTable
    request: Request
    columns: dict[str, dict[str, Any]] = field(default_factory=dict)
    defaults: dict[str, Scalar] = field(default_factory=dict)
    # The entry's keep, technology, share and flags.
    selection: dict[str, Any] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    relation: str = "observations"

    @cached_property
    def sample(self) -> pd.DataFrame:
        return self.table.cells.head(SAMPLE_ROWS)

    @property
    def headers(self) -> list[str]:
        return list(self.table.cells.columns)

    @property
    def unread(self) -> list[str]:
        used = {value for column in self.columns.values() for value in column.values()}
        used |= {
            *self.selection.get("keep", ()),
            *self.selection.get("technology", ()),
            self.selection.get("share"),
        }
        return [header for header in self.headers if header not in used]

    @property
    def entry(self) -> dict[str, Any]:
        read = {key: value for key, value in asdict(self.table.options).items() if value is not None}
        kind = {"screen": True} if self.relation == "observations" else {"relation": self.relation}
        entry = {"file": self.request.file_name, **kind, "read": read, "defaults": self.defaults}
        return entry | self.selection | {"columns": self.columns}

    def header_of(self, name: str) -> str | None:
        return self.columns.get(name, {}).get("header")

    def find_header(self, given: str) -> str:
        """Find the header that an option names, in any case or by its number."""
        alike = [header for header in self.headers if plain(header) == plain(given)]
        if given in self.headers or alike:
            return given if given in self.headers else alike[0]
        if given.isdecimal() and 1 <= int(given) <= len(self.headers):
            return self.headers[int(given) - 1]
        raise InputError(f"it has no column {given!r}; {suggestion(given, self.headers)}")

    def _read_countries(self) -> pd.Series:
        header, given = self.header_of("country"), self.request.defaults.get("country")
        countries = pd.Series(given, index=self.sample.index, dtype="str")
        return (
            parse_column("country", self.sample[header])["value"].fillna(countries) if header else countries
        )

    def list_countries(self) -> list[str]:
        """List the countries of the first rows."""
        return list(self._read_countries().dropna().unique())

    def find_only_country(self) -> str | None:
        countries = self.list_countries()
        return countries[0] if len(countries) == 1 else None

    def parse(self, name: str, **given: Any) -> pd.DataFrame:
        """Parse the first rows of a mapped column, with some of its settings changed."""
        column = {key: value for key, value in self.columns[name].items() if key != "unit_from"} | given
        cells = self.sample[column["header"]]
        if column.pop("in_text", False):
            cells = find_capacities(cells)
        hints = Hints(separator=self.table.options.separator, countries=self._read_countries(), **column)
        return parse_column(kind_of(name), cells, hints)  # type: ignore[arg-type]
