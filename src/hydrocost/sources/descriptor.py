"""The contents of a source.toml."""

import re
from pathlib import PurePosixPath, PureWindowsPath
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from hydrocost.schemas.catalogue import matching
from hydrocost.schemas.catalogue.provenance import LEDGERS
from hydrocost.schemas.registry import FIELDS, INPUTS
from hydrocost.settings import suggestion
from hydrocost.sources.inheritance import strip_edition
from hydrocost.sources.policy import Policy

# Columns that steer staging and are not stored under these names.
KEY = "key"  # the row's own id within its source
PLANT_KEY = "plant_key"  # shared by several costs of one plant
OBSERVATION_KEY = "observation_key"  # the key of the observation that a component is part of
REFERENCE = "reference"  # the row's place in the publication
STEERING_COLUMNS = (KEY, PLANT_KEY, OBSERVATION_KEY, REFERENCE)
ASSIGNED_COLUMNS = ("source_id", "source_ref", "observation_id", "record_id", "total_amount")
_MADE_BY_THE_REFRESH = (*LEDGERS, *matching.INPUTS)

Scalar = str | bool | int | float


def _inside_folder(name: str) -> str:
    for path in (PurePosixPath(name), PureWindowsPath(name)):
        if path.anchor or ".." in path.parts:
            raise ValueError(f"{name!r} must lie inside the source's folder")
    return name


FileName = Annotated[str, AfterValidator(_inside_folder)]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class ColumnSpec(_Strict):
    header: str
    unit: str | None = None
    multiplier: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    decimal: Literal[".", ","] | None = None
    # The header of a column that gives each row's unit or multiplier, such as "MW" or "lakh".
    unit_from: str | None = None
    # Printed text -> the text to read in its place; `otherwise` stands for all that is not listed.
    map: dict[str, str] = {}
    otherwise: str | None = None
    # For a merged cell, printed once beside several rows.
    fill_down: bool = False
    # For a capacity that stands among other words, as in "Otter (2 x 21 MW)".
    in_text: bool = False
    # With `in_text`, the header of a second text, for the rows whose first gives no capacity.
    or_header: str | None = None

    @property
    def headers(self) -> list[str]:
        return [header for header in (self.header, self.unit_from, self.or_header) if header]

    @model_validator(mode="after")
    def _keys_have_an_effect(self) -> Self:
        if self.or_header and not self.in_text:
            raise ValueError("or_header has no effect without in_text = true")
        if self.in_text and (self.unit or self.unit_from or self.multiplier):
            raise ValueError("a capacity in_text has its own unit, so give no unit, unit_from or multiplier")
        return self


class ReadSpec(_Strict):
    sheet: str | None = None
    # Of a document: a PDF's pages, as "12-14", and which of the tables there.
    pages: Annotated[str, BeforeValidator(str)] | None = None
    table: int | None = Field(default=None, ge=1)
    header_row: int | None = Field(default=None, ge=1)
    header_rows: int | None = Field(default=None, ge=1)
    encoding: str | None = None
    separator: str | None = None
    include_hidden: bool | None = None
    include_comments: bool | None = None


class Correction(_Strict):
    row: int
    column: str
    printed: str
    value: str
    reason: str = Field(min_length=1)


class Override(_Strict):
    """Corrects the rows that it finds by their text. Unlike a Correction, it holds for every edition."""

    # Header -> a regular expression. A row must match them all.
    where: dict[str, re.Pattern[str]] = Field(min_length=1)
    # Header -> the text to read in place of the printed one.
    set: dict[str, str] = Field(min_length=1)
    reason: str = Field(min_length=1)


class FlagRule(_Strict):
    """Flags the rows whose cell matches. The cell's text is the reason unless one is given."""

    # The file's header. Without it the cells of `column` are searched, as printed and as read.
    header: str | None = None
    matches: re.Pattern[str] = re.compile(".")
    # The relation's column on which the flag is put.
    column: str | None = None
    reason: str | None = None
    blocks_training: bool = True

    @model_validator(mode="after")
    def _names_a_column(self) -> Self:
        if self.header is None and self.column is None:
            raise ValueError("a flag needs a header or a column")
        return self


class Lookup(_Strict):
    """Adds another printed table's columns to each row. `on` pairs this table's headers with the other's."""

    file: FileName
    on: dict[str, str] = Field(min_length=1)
    take: list[str] = Field(min_length=1)
    fill_down: list[str] = []


def _header_alone(spec: Any) -> Any:
    return {"header": spec} if isinstance(spec, str) else spec


class TableSpec(_Strict):
    file: FileName
    relation: str = "observations"
    layout: str = "table"
    id: str | None = None
    ref: str | None = None
    read: ReadSpec = ReadSpec()
    columns: dict[str, Annotated[ColumnSpec, BeforeValidator(_header_alone)]] = {}
    defaults: dict[str, Scalar] = {}
    corrections: list[Correction] = []
    overrides: list[Override] = []
    flags: list[FlagRule] = []
    lookups: list[Lookup] = []
    # Column -> the total that the source prints for it.
    totals: dict[str, float] = {}
    # Keeps observations that lack a capacity or a cost, which are otherwise refused.
    incomplete: bool = False
    # Header -> the values to keep. A row with any other is skipped.
    keep: dict[str, list[str]] = {}
    # The headers that give each row's technology or kind of works. An empty list says that all are new hydro.
    technology: list[str] | None = None
    # The header of an owner's share of each plant, as a percentage or a fraction.
    share: str | None = None
    # Flags sentinels such as 9999, unit costs far from their peers' and unreadable optional cells, and reads
    # the technology from names and headings.
    screen: bool = False
    # False for a source whose plants differ widely: `screen` then flags only a cost too low for any plant.
    # With "warn", a cost that is far from its peers' and yet possible is flagged, and still trains.
    outliers: bool | Literal["warn"] = True
    # The reason for which a plant's costs after its first usable one are flagged. By default none is.
    flag_later_costs: str | None = Field(default=None, min_length=1)
    # Settings that only this table's layout knows.
    options: dict[str, Any] = {}

    @property
    def table_id(self) -> str:
        return self.id or PurePosixPath(self.file).stem

    @model_validator(mode="after")
    def _names_are_declared(self) -> Self:
        relations = [name for name, table in INPUTS.items() if table not in _MADE_BY_THE_REFRESH]
        if self.relation not in relations:
            raise ValueError(
                f"there is no relation {self.relation!r}; {suggestion(self.relation, relations)}"
            )
        if self.layout == "table":
            known = [name for name in INPUTS[self.relation].names if name not in ASSIGNED_COLUMNS]
            known += STEERING_COLUMNS
            for name in (*self.columns, *self.defaults, *self.totals):
                if name not in known:
                    raise ValueError(f"{self.relation} has no column {name!r}; {suggestion(name, known)}")
        return self

    @model_validator(mode="after")
    def _rules_have_an_effect(self) -> Self:
        if self.relation != "observations" and (self.outliers is not True or self.flag_later_costs):
            raise ValueError("outliers and flag_later_costs are only for a table of costs")
        if self.relation == "plant_years" and {KEY, OBSERVATION_KEY} & self.columns.keys():
            raise ValueError(f"the years of one plant are joined by its name, or by {PLANT_KEY}")
        # A keeper may turn off the `screen` that a fetched source inherits together with this key.
        if "outliers" in self.model_fields_set and "screen" not in self.model_fields_set:
            raise ValueError("outliers has no effect without screen = true")
        if any(column.in_text for name, column in self.columns.items() if name != "capacity_kw"):
            raise ValueError("in_text is only for capacity_kw")
        if self.flag_later_costs and self.columns and PLANT_KEY not in self.columns:
            raise ValueError(f"flag_later_costs has no effect without the column {PLANT_KEY}")
        return self


def require_address(url: str, setting: str = "it") -> str:
    if not re.match(r"https?://[^/\s]", url):
        raise ValueError(f"{setting} must start with https:// or http://; for a file, use --from")
    return url


def require_checksum(sha256: str, setting: str = "it") -> str:
    if not re.fullmatch("[0-9a-fA-F]{64}", sha256):
        raise ValueError(f"{setting} must be 64 hexadecimal digits")
    return sha256.lower()


Checksum = Annotated[str, AfterValidator(require_checksum)]


class RemoteFile(_Strict):
    """One file that a fetch gets."""

    # What the tables call it.
    file: FileName
    # Its address below the source's `url`. `--from` looks for the name in which this ends.
    path: str = ""
    # What the file must match, once out of any archive. Without it, any edition is taken.
    sha256: Checksum | None = None
    # The file to take out, if the download is a zip archive.
    member: str | None = None
    # What the file adds, if the source can be read without it. A refresh says so while it is absent.
    optional_for: str | None = None

    @property
    def published_name(self) -> str:
        return (self.member or self.path).rpartition("/")[2]


class Edition(_Strict):
    """What a packaged descriptor says of the edition at its address, in place of its own words."""

    title: str | None = None
    citation: str | None = None
    note: str | None = None


class FetchSpec(_Strict):
    """Where a source's files come from."""

    url: Annotated[str, AfterValidator(require_address)]
    method: Literal["files", "world_bank"] = "files"
    # A source of one file has these two, as in RemoteFile. A source of several has `files`.
    sha256: Checksum | None = None
    member: str | None = None
    files: list[RemoteFile] = []
    # The names that the first table's sheet goes by in different editions.
    sheets: list[str] = []
    # An edition that lacks more than this share of the present costs is taken only when asked for by its id.
    max_share_lost: float | None = Field(default=None, ge=0, le=1)
    # What a warehouse lacks without the source.
    adds: str | None = None
    edition: Edition = Edition()

    @property
    def is_one_file(self) -> bool:
        return self.method == "files" and not self.files

    @model_validator(mode="after")
    def _keys_have_an_effect(self) -> Self:
        of_one_file = self.model_fields_set & {"sha256", "member"}
        of_files = self.model_fields_set & {"sha256", "member", "files", "sheets", "edition"}
        if self.method != "files" and of_files:
            raise ValueError(f"{min(of_files)} has no effect with the method {self.method!r}")
        if self.files and of_one_file:
            raise ValueError(f"{min(of_one_file)} has no effect beside `files`; give it for each file")
        if len({strip_edition(remote.file) for remote in self.files}) < len(self.files):
            raise ValueError("the names of `files` must differ in more than a suffix or eight last digits")
        if self.files and self.files[0].optional_for:
            raise ValueError("the first of `files` cannot be optional")
        if len(self.files) > 1 and not all(remote.path or remote.member for remote in self.files):
            raise ValueError("each of several `files` needs a path, or a member of the archive at `url`")
        return self


class Descriptor(Policy, _Strict):
    title: str = Field(min_length=1)
    citation: str | None = None
    licence: str | None = None
    url: str | None = None
    note: str | None = None
    redistributable: bool = True
    # Whether the packaged descriptor of the same id supplies all that this one does not state.
    inherit: bool | None = None
    # Of a packaged source: whether a user's own is refused its id. Never set it on a source that is new,
    # since a workspace may have used the id before.
    reserved: bool = False
    fetch: FetchSpec | None = None
    # File -> SHA-256. A file that is listed must match.
    checksums: dict[FileName, str] = {}
    # Each applies to the tables whose relation has that column.
    defaults: dict[str, Scalar] = {}
    tables: list[TableSpec] = Field(min_length=1)

    @property
    def files(self) -> list[str]:
        named = [item.file for table in self.tables for item in (table, *table.lookups)]  # type: ignore[attr-defined]
        return list(dict.fromkeys([*named, *self.checksums]))

    @property
    def fetched_files(self) -> dict[str, RemoteFile]:
        """The files that a fetch gets, under the names that the tables now call them by."""
        if self.fetch is None or self.fetch.method != "files":
            return {}
        if self.fetch.is_one_file:
            name = self.tables[0].file
            return {name: RemoteFile(file=name, sha256=self.fetch.sha256, member=self.fetch.member)}
        names = {strip_edition(name): name for name in self._names_in_tables}
        return {names.get(strip_edition(remote.file), remote.file): remote for remote in self.fetch.files}

    def find_fault_of_fetch(self) -> str | None:
        """Find a key of [fetch] that can have no effect with these tables."""
        if self.fetch is None:
            return None
        for name, remote in self.fetched_files.items():
            if name not in self._names_in_tables:
                return f"fetch.files: no table reads {remote.file}; {suggestion(name, self._names_in_tables)}"
        if self.fetch.method == "world_bank" and all(table.layout != "wdi" for table in self.tables):
            return 'fetch.method: the World Bank\'s series need a table with layout = "wdi"'
        if self.fetch.max_share_lost is not None and all(t.relation != "observations" for t in self.tables):
            return "fetch.max_share_lost has no effect, as the source has no costs"
        return None

    @property
    def _names_in_tables(self) -> list[str]:
        """The tables' files, and their options, which may name more."""
        options = [value for table in self.tables for value in table.options.values()]
        return [*(option for option in options if isinstance(option, str)), *self.files]

    @model_validator(mode="after")
    def _defaults_are_declared(self) -> Self:
        for name in self.defaults:
            if name not in FIELDS:
                raise ValueError(f"defaults: there is no column {name!r}; {suggestion(name, FIELDS)}")
        return self
