"""What a user says about a file when adding it, checked and put in the warehouse's terms."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from hydrocost.errors import InputError
from hydrocost.options import list_arguments, list_texts
from hydrocost.reading import values
from hydrocost.reading.amounts import split_per_power
from hydrocost.reading.arguments import to_path, to_text
from hydrocost.reading.text import plain, words
from hydrocost.reading.units import ENERGY, FLOW, LENGTH, POWER
from hydrocost.schemas.catalogue.operation import FIGURES
from hydrocost.schemas.registry import INPUTS
from hydrocost.settings import suggestion, validated
from hydrocost.sources.adding import storage
from hydrocost.sources.adding.options import AddOptions
from hydrocost.sources.descriptor import ASSIGNED_COLUMNS, STEERING_COLUMNS, ReadSpec, Scalar
from hydrocost.workspace import Workspace

SHORT_NAMES = {
    "name": "project_name",
    "capacity": "capacity_kw",
    "head": "head_m",
    "flow": "flow_m3s",
    "cost": "amount",
    "year": "price_year",
    "energy": "energy_kwh",
}
DIMENSIONS = {"capacity_kw": POWER, "head_m": LENGTH, "flow_m3s": FLOW, "energy_kwh": ENERGY}
# These are not stored: they say which rows are new hydro plants.
SELECTING_COLUMNS = ("technology", "share")
_COLUMNS = [
    *(name for name in INPUTS["observations"].names if name not in ASSIGNED_COLUMNS),
    *FIGURES,
    *STEERING_COLUMNS,
    *SELECTING_COLUMNS,
]
# These options pass as they are into a table's `read`. `sheet` and `table` may name several tables.
_READ_KEYS = ReadSpec.model_fields.keys() - {"sheet", "table"}
_RELATIONS = ("costs", "plant_years")
_CREDIT_KEYS = ("title", "citation", "licence")


@dataclass(frozen=True)
class Request:
    path: Path
    name: str
    layout: str | None = None
    defaults: dict[str, Scalar] = field(default_factory=dict)
    # Column -> the header, or its number, that holds it; empty to leave the column unread.
    columns: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    multiplier: float | None = None
    decimal: str | None = None
    sheets: tuple[str, ...] = ()
    read: ReadSpec = field(default_factory=ReadSpec)
    # The title, citation, licence and the like.
    credits: dict[str, Scalar] = field(default_factory=dict)
    # Header, or its number -> the values to keep.
    keep: dict[str, list[str]] = field(default_factory=dict)
    # All of this as it would follow `hydrocost add`, for a refusal to propose a command.
    arguments: tuple[str, ...] = ()
    # The numbers of a document's tables.
    tables: tuple[int, ...] = ()
    # One of _RELATIONS, or None to tell it from the headers.
    relation: str | None = None

    def answer(self, option: str, value: str) -> "Request":
        """Give the request with one more option."""
        if option == "--column":
            return replace(self, columns=self.columns | _read_column_map([value]))
        if option == "--unit":
            return replace(self, units=self.units | _read_units([value]))
        if option == "--multiplier":
            return replace(self, multiplier=_read_multiplier(value))
        if option == "--decimal":
            return replace(self, decimal=value)
        return replace(self, defaults=self.defaults | {option.removeprefix("--").replace("-", "_"): value})

    @property
    def file_name(self) -> str:
        """The copy's name: the file's own, unless that would be hidden, unportable or the descriptor's."""
        name = re.sub(r'[\x00-\x1f\x7f<>:"\\|?*\ud800-\udfff]', "_", self.path.name).lstrip(".")
        return f"table_{name}" if name.lower() in ("", "source.toml") else name


def read_request(options: AddOptions, workspace: Workspace) -> Request:
    """Checks the options of `add`. The credits of a source that the workspace holds by that name are kept."""
    path = to_path("file", options.file)
    name = _name_from_file(path) if options.name is None else to_text("name", options.name)
    storage.check_name(name, options.layout)
    read = {key: value for key, value in vars(options).items() if key in _READ_KEYS and value is not False}
    credits = {key: to_text(key, text) for key, text in vars(options).items() if key in _CREDIT_KEYS and text}
    return Request(
        path,
        name,
        options.layout,
        decimal=_read_decimal_mark(options.decimal),
        defaults=_read_given_defaults(options),
        columns=_read_column_map(list_texts(options.column)),
        units=_read_units(list_texts(options.unit)),
        multiplier=None if options.multiplier is None else _read_multiplier(str(options.multiplier)),
        sheets=tuple(list_texts(options.sheet)),
        read=validated(ReadSpec, read, str(path)),
        credits=storage.credits_of(workspace, name) | credits,
        keep=_read_keep(list_texts(options.keep)),
        tables=_read_table_numbers(list_texts(options.table)),
        arguments=list_arguments(options),
        relation=_read_relation(options.relation),
    )


def _read_relation(text: str | None) -> str | None:
    if text is None:
        return None
    # A descriptor calls the costs observations.
    name = to_text("relation", text).replace("-", "_").replace("observations", "costs")
    if name not in _RELATIONS:
        raise InputError(f"--relation {text!r} is not known; {suggestion(name, _RELATIONS)}")
    return name


def _read_decimal_mark(text: str | None) -> str | None:
    mark = {"point": ".", "dot": ".", "comma": ","}.get(text or "", text)
    if mark not in (None, ".", ","):
        raise InputError(f"--decimal {mark!r} must be . or ,")
    return mark


def _name_from_file(path: Path) -> str:
    name = "_".join(re.findall("[a-z0-9]+", words(path.stem)))
    if not name[:1].isalpha():
        raise InputError(f"Give the source a name with --name, as none can be made from {path.name!r}")
    return name


def _read_price_year(text: str, country: str | None) -> Scalar:
    """Keeps a fiscal year as text where it takes each row's country to tell which year it is."""
    year = values.read_year(text, country)
    return text if country is None and year != values.read_year(text, "IND") else year


def _read_given_defaults(options: AddOptions) -> dict[str, Scalar]:
    given = (options.country, options.currency, options.price_year, options.scope, options.basis)
    return read_defaults(*(None if value is None else str(value) for value in given))


def read_defaults(
    country: str | None, currency: str | None, price_year: str | None, scope: str | None, basis: str | None
) -> dict[str, Scalar]:
    code = None if country is None else values.read_country(country)
    read: dict[str, Scalar | None] = {
        "country": code,
        "currency": None if currency is None else values.read_currency(currency, code),
        "price_year": None if price_year is None else _read_price_year(price_year, code),
        "scope": None if scope is None else values.read_scope(scope),
        "basis": None if basis is None else values.read_basis(basis),
    }
    return {name: value for name, value in read.items() if value is not None}


def short_name(name: str) -> str:
    return next((short for short, full in SHORT_NAMES.items() if full == name), name)


def _column(text: str) -> str | None:
    name = text.strip().lower().replace("-", "_")
    return SHORT_NAMES.get(name) or (name if name in _COLUMNS else None)


def _read_column_map(pairs: list[str]) -> dict[str, str]:
    """From pairs such as "capacity=Size"."""
    found: dict[str, str] = {}
    for pair in pairs:
        left, equals, header = pair.partition("=")
        name = _column(left)
        if not equals:
            raise InputError(f"--column {pair!r}: write it as COLUMN=HEADER, such as capacity='Plant size'")
        if name is None:
            remedy = suggestion(left, [*SHORT_NAMES, *_COLUMNS])
            raise InputError(f"--column {pair!r}: there is no column {left!r}; {remedy}")
        if name in found:
            raise InputError(f"--column {pair!r}: {name} is mapped twice")
        found[name] = header.strip()
    return found


def _read_keep(pairs: list[str]) -> dict[str, list[str]]:
    """From pairs such as "Status=Operating". A row must have one of the values given for each header."""
    found: dict[str, list[str]] = {}
    for pair in pairs:
        header, equals, value = (part.strip() for part in pair.partition("="))
        if not equals or not header:
            raise InputError(f'--keep {pair!r}: write it as COLUMN=VALUE, such as "Status=Operating"')
        found.setdefault(header, []).append(value)
    return found


def _read_units(pairs: list[str]) -> dict[str, str]:
    """From pairs such as "capacity=MW". The unit alone will do, as no two columns share one."""
    found = {}
    for pair in pairs:
        left, _, unit = (part.strip() for part in pair.rpartition("="))
        fitting = [name for name, dimension in DIMENSIONS.items() if plain(unit) in dimension.factors]
        if split_per_power(plain(unit))[0] or plain(unit) == "total":
            fitting = ["amount"]
        if not fitting or (left and _column(left) != fitting[0]):
            raise InputError(
                f"--unit {pair!r} is not understood. Write capacity=kW or MW, head=m or ft, "
                "flow=m3/s, l/s or cusec, energy=kWh, MWh or GWh, or cost=total, 'per kW' or 'per MW'"
            )
        found[fitting[0]] = unit
    return found


def _read_table_numbers(texts: list[str]) -> tuple[int, ...]:
    for text in texts:
        if not re.fullmatch("[1-9][0-9]{0,8}", text):
            raise InputError(f"--table {text!r} must be a number from 1, as listed when --table is left out")
    return tuple(map(int, texts))


def _read_multiplier(text: str) -> float:
    multiplier = values.read_amount(text if re.search(r"\d", text) else f"1 {text}")
    if multiplier <= 0:
        raise InputError(f"--multiplier {text!r} must be above 0, such as 1000, lakh or million")
    return multiplier
