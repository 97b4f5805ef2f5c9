"""Each operation against the plain one that it stands in for."""

from collections import Counter

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hydrocost.columnar.chunks import mask_of, repeated_text
from hydrocost.columnar.keys import fingerprints, mixed, perhaps_repeated, shared
from hydrocost.columnar.rows import replaced, taken, without_rows

seeded = settings(derandomize=True, deadline=None, max_examples=60)
words = (
    st.none() | st.text("aé:", max_size=20) | st.text("ab", max_size=2).map(lambda start: start + "x" * 16)
)


@st.composite
def columns(draw, cells=words, kind=pa.large_string()):  # noqa: B008
    """In chunks, some empty, that start in the middle of their buffers."""
    parts = draw(st.lists(st.lists(cells, max_size=12), max_size=4))
    return pa.chunked_array([pa.array(part, kind)[1:] for part in parts], kind)


@seeded
@given(columns())
def test_all_repeated_text_is_marked(column):
    cells = column.to_pylist()
    marked = perhaps_repeated(pd.Series(pd.array(column, dtype="str")))
    assert len(marked) == len(cells)
    assert all(mark for cell, mark in zip(cells, marked, strict=True) if cells.count(cell) > 1)


def test_distinct_ids_are_not_marked():
    ids = pd.Series([*(f"source:{number}" for number in range(70_000)), "source:69999"], dtype="str")
    assert np.flatnonzero(perhaps_repeated(ids)).tolist() == [69_999, 70_000]


@pytest.mark.parametrize("count", [0, 1, 5000])
def test_shared_keys_are_exactly_those_that_repeat(count):
    numbers = np.random.default_rng(0).integers(2 * count + 1, size=count)
    times = Counter(numbers.tolist())
    assert shared(mixed(numbers)).tolist() == [times[n] > 1 for n in numbers.tolist()]


@seeded
@given(columns(), st.data())
def test_rows_are_taken_in_the_order_asked(column, data):
    cells = column.to_pylist()
    places = data.draw(st.lists(st.sampled_from(range(len(cells))))) if cells else []
    # Few of many rows are taken chunk by chunk.
    column = pa.chunked_array([*column.chunks, pa.nulls(data.draw(st.sampled_from([0, 1000])), column.type)])
    assert taken(column, np.array(places, int)).to_pylist() == [cells[at] for at in places]


@seeded
@given(columns(st.none() | st.booleans(), pa.bool_()))
def test_a_mask_takes_null_for_false(flags):
    assert mask_of(flags).tolist() == [bool(flag) for flag in flags.to_pylist()]


@pytest.mark.parametrize("dropped", [[], [0], [1, 2, 2999], [*range(0, 3000, 2)], [*range(3000)]])
def test_dropping_few_rows_or_many_is_as_drop(dropped):
    numbers = pd.Series(range(3000))
    rows = pd.DataFrame(
        {"text": numbers.astype("str").mask(numbers % 7 == 0), "year": numbers.astype("Int64")}
    )
    rows = rows.assign(empty=np.nan, untold=pd.Series(dtype="str"))
    pd.testing.assert_frame_equal(without_rows(rows, rows.index.isin(dropped)), rows.drop(dropped))


@pytest.mark.parametrize("rows", [0, 3, 65_536, 70_000])
@pytest.mark.parametrize("text", [None, "stated"])
def test_repeated_text_has_the_rows_asked(text, rows):
    assert repeated_text(text, rows).to_pylist() == [text] * rows


@seeded
@given(columns(), st.data())
def test_marked_cells_are_replaced_in_order(column, data):
    marked = data.draw(st.lists(st.booleans(), min_size=len(column), max_size=len(column)))
    values = pa.array([f"new {at}" for at, mark in enumerate(marked) if mark], column.type)
    expected = [f"new {at}" if marked[at] else cell for at, cell in enumerate(column.to_pylist())]
    assert replaced(column, np.array(marked, bool), values).to_pylist() == expected


def test_text_that_differs_in_any_one_place_has_another_fingerprint():
    texts = ["a" * at + "b" + "a" * (size - at - 1) for size in range(1, 70) for at in range(size)]
    keys = fingerprints(pa.array([*texts, *texts[::-1]], pa.large_string())).tolist()
    assert len(set(keys)) == len(texts)
    assert keys == keys[::-1]
