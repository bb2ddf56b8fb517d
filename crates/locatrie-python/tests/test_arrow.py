"""Arrow in and out, with pyarrow, Polars, pandas, DuckDB and NumPy."""

import gc
import subprocess
import sys

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import columns

from locatrie import KeyMap, KeySet, Query, Rows, SequenceSet

TYPES = [
    pa.string(),
    pa.large_string(),
    pa.string_view(),
    pa.binary(),
    pa.large_binary(),
    pa.binary_view(),
]
LAYOUTS = [
    *(lambda column, type=type: pa.array(column, type) for type in TYPES),
    lambda column: pa.array(column, pa.string()).dictionary_encode(),
    lambda column: pa.array(column, pa.string()).dictionary_encode(null_encoding="encode"),
    lambda column: pa.array(column, pa.dictionary(pa.int8(), pa.binary())),
    lambda column: pc.run_end_encode(pa.array(column, pa.string()), run_end_type=pa.int16()),
    lambda column: pc.run_end_encode(pa.array(column, pa.large_string())),
]
URLS = ["/cart", None, "/checkout/with/a/long/path", "", "/cart"]


@pytest.mark.parametrize("layout", LAYOUTS)
@given(columns, st.integers(0, 12), st.integers(0, 12))
def test_every_layout_is_read_whole_sliced_and_in_chunks(layout, column, start, cut):
    array, part = layout(column)[start:], column[start:]
    chunked = pa.chunked_array([array[:cut], array[:0], array[cut:]])
    assert Rows(array) == part and Rows(chunked) == part
    assert Rows(pa.table({"only": chunked})) == part
    assert KeySet(chunked, kind="grams") == set(part) - {None}


def test_the_rarer_layouts_are_read():
    assert Rows(pa.array([b"ab", None, b"cd"], pa.binary(2))[1:]) == [None, "cd"]
    assert Rows(pa.nulls(3)) == [None] * 3
    assert Rows(pa.chunked_array([], pa.string())) == []
    records = pa.array([{"url": "a"}, None, {"url": None}, {"url": "b"}])
    assert Rows(records[1:]) == [None, None, "b"]
    assert Rows(pa.array(['{"a": 1}'], pa.json_())) == ['{"a": 1}']


def test_an_array_longer_than_a_batch_is_read_whole():
    column = [str(number % 999) if number % 7 else None for number in range(140_000)]
    assert Rows(pa.array(column).dictionary_encode()) == column


@pytest.mark.parametrize(
    "column",
    [
        pl.Series(URLS),
        pl.Series(URLS, dtype=pl.Categorical),
        pl.Series(URLS).cast(pl.Binary),
        pl.DataFrame({"url": URLS}),
        pd.Series(URLS),
        pd.Series(URLS, dtype=object),
        pd.Series(URLS, dtype="category"),
        pd.DataFrame({"url": URLS}),
        pd.DataFrame({"url": URLS}, index=[5, 3, 8, 1, 2]),
        np.array(URLS, dtype=object),
    ],
    ids=lambda column: type(column).__name__,
)
def test_columns_of_other_libraries_are_read(column):
    assert Rows(column) == URLS


def test_odd_columns_of_other_libraries_are_read():
    assert Rows(pl.Series([None, None])) == [None, None]
    assert Rows(pd.Series(["\udcff", pd.NA, b"b"], dtype=object)) == ["\udcff", None, "b"]
    assert KeySet(pd.Series(["\udcff", None], dtype=object)) == {"\udcff"}
    assert Rows(np.array(["a", "bc"])) == ["a", "bc"]
    assert Rows(duckdb.sql("select unnest(['b', null, 'a'])")) == ["b", None, "a"]


def test_a_table_of_two_columns_gives_pairs():
    table = pa.table({"key": ["b", None, "a", "b"], "value": ["1", "2", None, "3"]})
    assert KeyMap(table) == {"a": [""], "b": ["1", "3"]} == KeyMap(table.to_pandas()[::-1])
    assert SequenceSet(pl.DataFrame({"name": ["s"], "letters": ["ACGT"]}))["s"].sequence == "ACGT"


def test_a_stream_that_fails_gives_its_error():
    def batches():
        yield pa.record_batch({"url": ["a"]})
        raise RuntimeError("the disk is gone")

    with pytest.raises(ValueError, match="the disk is gone"):
        Rows(pa.RecordBatchReader.from_batches(pa.schema({"url": pa.string()}), batches()))


@pytest.mark.parametrize(
    ("data", "error", "words"),
    [
        (pa.array([1]), TypeError, "not of Int64"),
        (pa.array([], pa.int8()), TypeError, "not of Int8"),
        (pa.array([["a"]]), TypeError, "not of List"),
        (pa.array([1]).dictionary_encode(), TypeError, "not of Dictionary"),
        (pa.table({"a": ["a"], "b": ["b"]}), ValueError, "one column, and this has 2"),
    ],
)
def test_other_data_is_refused_by_its_type(data, error, words):
    with pytest.raises(error, match=words):
        Rows(data)


def test_capsules_that_were_consumed_are_refused():
    capsules = pa.array(["a"]).__arrow_c_array__()
    stale = type("Stale", (), {"__arrow_c_array__": lambda self: capsules})()
    assert Rows(stale) == ["a"]
    with pytest.raises(ValueError, match="consumed"):
        Rows(stale)


def test_a_build_gives_arrows_memory_back():
    gc.collect()
    before = pa.total_allocated_bytes()
    rows = Rows(pa.chunked_array([URLS * 1000]))
    assert pa.total_allocated_bytes() == before and len(rows) == 5000


@pytest.mark.parametrize("pattern", ["/c", "nowhere"])
def test_ids_and_masks_select_in_every_library(pattern):
    found = Rows(URLS).search(pattern)
    expected = [url for url in URLS if url and pattern in url]
    table, frame, series = pa.table({"url": URLS}), pl.DataFrame({"url": URLS}), pd.Series(URLS)
    assert table.take(found.ids())["url"].to_pylist() == expected
    assert table.filter(found.mask())["url"].to_pylist() == expected
    assert table.take(pa.array(found.ids_to_arrow()))["url"].to_pylist() == expected
    assert table.filter(pa.array(found.mask_to_arrow()))["url"].to_pylist() == expected
    assert frame["url"].gather(found.ids()).to_list() == expected
    assert frame.filter(found.mask())["url"].to_list() == expected
    assert series.iloc[found.ids()].tolist() == expected == series[found.mask()].tolist()
    urls = np.array(URLS)
    assert urls[found.ids()].tolist() == expected == urls[found.mask()].tolist()
    assert np.frombuffer(found.ids(), np.int64).tolist() == list(found.ids())
    assert memoryview(found.mask()).tolist() == list(found.mask())


def test_a_buffer_outlives_its_ids():
    view = memoryview(Rows(URLS).search("/cart").ids())
    array = np.frombuffer(Rows(URLS).search("/c").ids(), np.int64)
    gc.collect()
    assert array.tolist() == [0, 2, 4]
    assert (view.tolist(), view.itemsize, view.readonly) == ([0, 4], 8, True)


def test_ids_of_any_library_are_taken():
    rows = Rows(URLS)
    for ids in (
        pa.array([2, 1], pa.uint8()),
        pl.Series([2, 1]),
        np.array([2, -4]),
        range(2, 0, -1),
    ):
        assert rows.take(ids) == [URLS[2], None]
    with pytest.raises(ValueError, match="null"):
        rows.take(pa.array([1, None]))


def test_results_are_arrow_for_every_library():
    strings = Rows(URLS).to_arrow()
    pa.array(strings).validate(full=True)
    assert pa.array(strings).equals(pa.array(URLS))
    assert pa.array(strings, pa.large_string()).to_pylist() == URLS
    assert pl.Series(strings).to_list() == URLS == Rows(strings)
    assert pd.Series.from_arrow(strings).dropna().tolist() == [
        url for url in URLS if url is not None
    ]
    table = strings.as_table("url")
    assert pa.table(table).to_pydict() == {"url": URLS}
    assert duckdb.from_arrow(table).fetchall() == [(url,) for url in URLS]
    assert pa.array(Query.contains("cart").scan(pl.Series(URLS))).true_count == 2


def test_stray_bytes_go_to_arrow_only_as_binary_data():
    keys = KeySet([b"\xff"])
    with pytest.raises(ValueError, match="text=False"):
        keys.to_arrow()
    for array in (keys.to_arrow(text=False), KeySet([b"\xff"], text=False).to_arrow()):
        assert pa.array(array).equals(pa.array([b"\xff"]))


def test_the_package_imports_none_of_those_libraries_and_pandas_needs_no_pyarrow():
    script = """if True:
        import sys, locatrie
        assert locatrie.Rows(locatrie.Rows(["a", None]).to_arrow()).search("a").mask()[0]
        assert not {"pyarrow", "numpy", "pandas", "polars", "typing_extensions"} & set(sys.modules)
        sys.modules["pyarrow"] = None
        import pandas
        assert locatrie.Rows(pandas.Series(["a", None])) == ["a", None]
    """
    subprocess.run([sys.executable, "-c", script], check=True)
