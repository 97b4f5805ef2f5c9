"""The terms in which columns and relations are declared."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import pandas as pd

# What a column holds, which settles how its printed text is read and how it is stored.
Kind = Literal[
    "text", "number", "integer", "boolean", "power", "length", "flow", "energy", "money", "year",
    "country", "currency", "turbine", "scope", "basis", "formula",
]  # fmt: skip

_SQL_TYPES = {
    **dict.fromkeys(("number", "power", "length", "flow", "energy", "money"), "DOUBLE"),
    **dict.fromkeys(("integer", "year"), "BIGINT"),
    "boolean": "BOOLEAN",
}
_PANDAS_TYPES = {"DOUBLE": "float64", "BIGINT": "Int64", "BOOLEAN": "boolean", "VARCHAR": "str"}


@dataclass(frozen=True)
class Field:
    name: str
    kind: Kind
    description: str
    above: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    allowed: tuple[str, ...] = ()
    pattern: str | None = None

    @property
    def sql_type(self) -> str:
        return _SQL_TYPES.get(self.kind, "VARCHAR")

    @property
    def pandas_type(self) -> str:
        return _PANDAS_TYPES[self.sql_type]

    @property
    def comment(self) -> str:
        return self.description + (f" One of: {', '.join(self.allowed)}." if self.allowed else "")


@dataclass(frozen=True)
class Rule:
    """A condition across columns. A row for which `broken` is true is refused, and `column` blamed."""

    column: str
    reason: str
    broken: "Callable[[pd.DataFrame], pd.Series]"
    # The columns that `broken` reads, so that no others are fetched from a large relation. By default all.
    reads: str = ""


@dataclass(frozen=True)
class WarningRule:
    """A row for which `applies` is true is kept, with a flag on `column`."""

    column: str
    reason: str
    applies: "Callable[[pd.DataFrame], pd.Series]"
    blocks_training: bool = True


@dataclass(frozen=True)
class Table:
    """A table or view. Lists of columns are names separated by white space."""

    name: str
    description: str
    columns: str
    key: str = ""
    required: str = ""
    # Column -> "relation.column" in which each of its values must stand.
    references: Mapping[str, str] = field(default_factory=dict)
    # Column -> what differs here from its Field, as the words that are `allowed` for a `status`.
    overrides: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    rules: tuple[Rule, ...] = ()
    warnings: tuple[WarningRule, ...] = ()
    may_be_empty: bool = True
    # Text that differs in nearly every row, and so is slow to compress. Only for a table made in sql/.
    uncompressed: str = ""

    @property
    def names(self) -> list[str]:
        return self.columns.split()

    @property
    def required_names(self) -> list[str]:
        return list(dict.fromkeys(self.key.split() + self.required.split()))
