"""How a keeper's values are read, and written back as text."""

from typing import cast

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.reading.columns import Hints, Kind, parse_column
from hydrocost.reading.currencies import list_all_codes
from hydrocost.schemas.registry import FIELDS
from hydrocost.sources.parsing import kind_of, stored_unit


def parse_values(column: str, texts: pd.Series, country: str | None = None) -> pd.DataFrame:
    """Parse as `parse_column` does. A number without a unit is in the column's own, such as kW."""
    hints = Hints(decimal=".", unit=stored_unit(column), countries=pd.Series(country, texts.index, "str"))
    parsed = parse_column(cast(Kind, kind_of(column)), texts.mask(texts == "").astype("str"), hints)
    return parsed.assign(value=parsed["value"].astype(pd.api.types.pandas_dtype(FIELDS[column].pandas_type)))


def require_real_currency(code: str) -> str:
    """A source's cell may hold any three letters, but a typed code that no currency ever had is a slip."""
    if code.lower() not in list_all_codes():
        raise InputError(f"{code!r} is not a currency; write its ISO 4217 code, such as NPR or USD")
    return code


def write_values(values: pd.Series) -> pd.Series:
    """Write values as text that reads back the same. A missing one is empty."""
    is_number = pd.api.types.is_float_dtype(values)
    texts = values.astype("str")
    return (texts.str.removesuffix(".0") if is_number else texts).fillna("")
