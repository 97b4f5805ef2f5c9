"""The parsers never crash, and read back what independent formatters write."""

import datetime
import math
import re
from decimal import Decimal

import nepali_datetime
import pandas as pd
import pyarrow as pa
import pytest
from babel.dates import format_date
from babel.numbers import format_decimal, get_decimal_symbol
from hypothesis import given
from hypothesis import strategies as st

from hydrocost.reading import quantities
from hydrocost.reading.columns import Hints, parse_column
from hydrocost.reading.numerals import GRAMMARS

DEVANAGARI = str.maketrans("0123456789", "०१२३४५६७८९")
PIECES = [
    *"0123456789.,/-'() $€=#xe:²७",
    "000",
    "2075",
    "Rs",
    "lakh",
    "करोड",
    "साढे",
    "MW",
    "per kW",
    "FY",
    "Mar",
    "BS",
]
noise = st.one_of(st.text(max_size=30), st.lists(st.sampled_from(PIECES), max_size=9).map("".join))
sums = st.decimals(min_value="0.001", max_value=10**11, places=3)
locales = st.sampled_from(["en_US", "en_IN", "de_DE", "fr_FR", "es_ES", "ne_NP"])


def read(kind, cells, **hints):
    return parse_column(kind, pd.Series(cells, dtype="str"), Hints(**hints))


@pytest.mark.parametrize("kind", ["number", "integer", "power", "length", "flow", "money", "year"])
@given(st.lists(noise, max_size=20), noise)
def test_any_text_gives_a_finite_value_or_a_reason(kind, cells, header):
    parsed = read(kind, cells, header=header)
    assert len(parsed) == len(cells)
    assert all(math.isfinite(value) for value in parsed["value"].dropna())
    assert parsed["value"][parsed["error"].notna()].isna().all()


@given(st.lists(sums, min_size=1, max_size=6), locales, st.booleans())
def test_a_locale_s_numbers_are_read_back(values, locale, devanagari):
    cells = [format_decimal(value, locale=locale) for value in values]
    cells = [cell.translate(DEVANAGARI) for cell in cells] if devanagari else cells
    expected = [float(value) for value in values]
    assert read("number", cells, decimal=get_decimal_symbol(locale))["value"].tolist() == expected
    # Told only the separator that such a spreadsheet writes, none may be misread.
    found = read("number", cells, separator=";" if get_decimal_symbol(locale) == "," else ",")
    assert found["value"].tolist() == expected


@given(st.integers(1000, 10**11), st.sampled_from(["arba crore lakh thousand", "अर्ब करोड लाख हजार"]))
def test_sums_in_words_are_read_back(amount, names):
    parts, rest = [], amount
    for size, name in zip([10**9, 10**7, 10**5, 10**3, 1], [*names.split(), ""], strict=True):
        count, rest = divmod(rest, size)
        parts += [f"{count} {name}"] * bool(count)
    assert read("money", ["NRs " + " ".join(parts)])["value"].tolist() == [amount]


@given(
    st.decimals(min_value="0.01", max_value=10**5, places=2),
    st.sampled_from(
        [("power", "MW", "1000"), ("power", "kW", "1"), ("length", "ft", "0.3048"), ("flow", "l/s", "0.001")]
    ),
    st.sampled_from([str, str.upper, str.lower]),
)
def test_a_unit_means_the_same_in_the_cell_and_the_header(value, unit, case):
    kind, name, factor = unit
    expected = [float(value * Decimal(factor))]
    assert read(kind, [f"{value} {case(name)}"])["value"].tolist() == expected
    assert read(kind, [f"{value}"], header=case(f"Size ({name})"))["value"].tolist() == expected


@given(st.dates(datetime.date(1961, 1, 1), datetime.date(2035, 12, 31)))
def test_dates_give_their_year(day):
    patterns = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %B %Y", "%b %d, %Y", "%d-%b-%y", "%Y%m%d"]
    cells = [day.strftime(pattern) for pattern in patterns]
    cells += [format_date(day, "long", locale) for locale in ("en_GB", "fr", "de", "es")]
    cells.append(str((day - datetime.date(1899, 12, 30)).days))
    assert read("year", cells)["value"].tolist() == [day.year] * len(cells)


@given(st.dates(datetime.date(1984, 1, 1), datetime.date(2035, 12, 31)))
def test_bikram_sambat_dates_give_their_gregorian_year(day):
    nepali = nepali_datetime.date.from_datetime_date(day)
    cells = [nepali.strftime(pattern) for pattern in ("%Y-%m-%d", "%K/%n/%D", "%d %B %Y", "%K %N %D")]
    assert read("year", cells)["value"].tolist() == [day.year] * len(cells)


@given(st.lists(st.none() | st.text("0129.,- é", min_size=1, max_size=7), min_size=1, max_size=12))
def test_the_quick_sorting_of_numerals_agrees_with_the_grammars(cells):
    numerals = quantities._Numerals(pa.array(["1.5", *cells], pa.large_string())[1:])
    for mark, found in ((".", numerals.point), (",", numerals.comma)):
        assert found.tolist() == [bool(re.fullmatch(f"-?{GRAMMARS[mark]}", cell or "")) for cell in cells]
