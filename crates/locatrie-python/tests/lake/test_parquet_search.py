"""A search returns the rows of a scan, and reads no more than it must."""

import os
import re
import tempfile
import time
import warnings
from pathlib import Path

import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.fs as pafs
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import locatrie
from locatrie import Query
from locatrie.parquet import ScanWarning, _file, _mapped, _read, index, search

from .common import events, holding, indexes_in, write, write_events

TEXT = st.text("ab\né\0", max_size=5)
FILE = st.tuples(st.lists(st.none() | TEXT, max_size=12), st.integers(1, 5), st.booleans())
KINDS = [
    (lambda text: text, lambda row, text: text in row),
    (Query.prefix, str.startswith),
    (Query.suffix, str.endswith),
    (Query.exact, str.__eq__),
    (lambda text: ~Query.contains(text), lambda row, text: text not in row),
    (lambda text: Query.regex("a+b") | Query.exact(text), lambda row, it: "ab" in row or row == it),
]


@pytest.fixture
def decoded(monkeypatch):
    """The file, the row group and the columns of each read of Parquet's pages."""
    reads, batches = [], _file.DataFile.batches

    def logged(file, group, columns):
        reads.append((file.location.name, group, columns))
        return batches(file, group, columns)

    monkeypatch.setattr(_file.DataFile, "batches", logged)
    return reads


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(
    files=st.lists(FILE, min_size=1, max_size=3),
    kind=st.sampled_from(KINDS),
    text=st.text("ab\né\0", max_size=2),
    columns=st.sampled_from([["id", "url"], ["url", "id"], ["url"], ["id"], []]),
    limit=st.none() | st.integers(0, 6),
)
def test_search_agrees_with_a_list(files, kind, text, columns, limit):
    (query, is_match), rows = kind, []
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        # So small that a few rows cross every border.
        patch.setattr(_read, "_RUN_ROWS", 4)
        patch.setattr(_read, "_ARRAY_BYTES", 12)
        patch.setattr(_file, "_BATCH_ROWS", 2)
        for number, (urls, group_rows, is_indexed) in enumerate(files):
            ids = pa.array(range(len(rows), len(rows) + len(urls)), pa.int64())
            table = pa.table({"id": ids, "url": pa.array(urls, pa.string())})
            write(path := Path(folder, f"{number}.parquet"), table, row_group_size=group_rows)
            rows += table.to_pylist()
            if is_indexed:
                index(path, "url")
        with warnings.catch_warnings():
            if not all(is_indexed for _, _, is_indexed in files):
                warnings.simplefilter("ignore", ScanWarning)
            found = search(folder, "url", query(text), columns=columns, limit=limit)
    matches = [row for row in rows if row["url"] is not None and is_match(row["url"], text)][:limit]
    assert (found.column_names, found.num_rows) == (columns, len(matches))
    assert found.to_pydict() == {name: [row[name] for row in matches] for name in columns}


def test_the_result_has_the_schema_of_a_scan_even_without_rows(tmp_path):
    table = write_events(tmp_path, 3)
    index(tmp_path, "url")
    for text in ("checkout", "nowhere"):
        found = search(tmp_path, "url", text)
        assert found.schema == pq.read_table(tmp_path).schema
        assert found.to_pylist() == holding(table, text)


def test_other_columns_are_read_only_from_row_groups_with_a_match(tmp_path, decoded):
    urls = ["/rare" if id in (45, 170) else "/common" for id in range(200)]
    write(tmp_path / "a.parquet", pa.table({"id": range(200), "url": urls, "more": urls}))
    write(tmp_path / "b.parquet", events(100))
    index(tmp_path, "url")
    decoded.clear()
    assert search(tmp_path, "url", "rare", columns=["url"])["url"].to_pylist() == ["/rare"] * 2
    assert decoded == []
    assert search(tmp_path, "url", "rare", columns=["id", "url"])["id"].to_pylist() == [45, 170]
    assert sorted(decoded) == [("a.parquet", 1, ["id"]), ("a.parquet", 4, ["id"])]


def test_case_is_ignored_on_request_and_bytes_are_a_query(tmp_path):
    table = write_events(tmp_path, 1)
    index(tmp_path, "url")
    assert search(tmp_path, "url", "CAFÉ").num_rows == 0
    assert search(tmp_path, "url", "CAFÉ", ignore_case=True).to_pylist() == holding(table, "café")
    assert search(tmp_path, "url", "é".encode()).to_pylist() == holding(table, "é")


def test_an_index_is_an_ordinary_file_of_rows_that_readers_of_the_folder_ignore(tmp_path):
    table = write_events(tmp_path / "day=1", 1)
    index(tmp_path, "url")
    rows = locatrie.open(tmp_path / "_locatrie/day=1/00.parquet.url.ltr")
    assert list(rows) == table["url"].to_pylist()
    assert pq.read_table(tmp_path).num_rows == ds.dataset(tmp_path).count_rows() == len(table)


def test_a_partition_a_file_and_the_whole_folder_share_their_indexes(tmp_path):
    first, second = write_events(tmp_path / "day=1", 1), write_events(tmp_path / "day=2", 2)
    index(tmp_path / "day=1", "url")
    index(tmp_path / "day=2/00.parquet", "url")
    report = index(tmp_path, "url")
    assert report.built == ((tmp_path / "day=2/01.parquet").as_posix(),)
    assert repr(report) == "<IndexReport: 1 built, 2 fresh, 0 skipped, 0 removed>"
    assert search(tmp_path / "day=2", "url", "cart").to_pylist() == holding(second, "cart")
    assert search(tmp_path / "day=1/00.parquet", "url", "cart").to_pylist() == holding(
        first, "cart"
    )
    assert index(tmp_path / "day=1", "url").removed == 0
    assert len(indexes_in(tmp_path)) == 3


@pytest.mark.parametrize("place", ["elsewhere", "events/indexes", "events"])
def test_indexes_may_lie_anywhere(tmp_path, place):
    table = write_events(tmp_path / "events", 2)
    index(tmp_path / "events", "url", index_dir=tmp_path / place)
    assert not (tmp_path / "events/_locatrie").exists()
    found = search(tmp_path / "events", "url", "cart", index_dir=tmp_path / place)
    assert found.to_pylist() == holding(table, "cart")


def test_every_spelling_of_a_path_finds_the_same_indexes(tmp_path, monkeypatch):
    folder = tmp_path / "my évents"
    expected = holding(write_events(folder, 1), "cart")
    monkeypatch.chdir(tmp_path)
    index("my évents/", "url")
    below = pafs.SubTreeFileSystem(str(tmp_path), pafs.LocalFileSystem(use_mmap=True))
    for source, filesystem in [(folder, None), (folder.as_uri(), None), ("my évents", below)]:
        assert search(source, "url", "cart", filesystem=filesystem).to_pylist() == expected
    monkeypatch.chdir(folder)
    assert search(".", "url", "cart").to_pylist() == expected


def test_columns_of_any_name_have_indexes_of_their_own(tmp_path):
    names = ["url", "a.b", "a%2Eb", "../up", "with space", "名" * 100, "名" * 101]
    write(tmp_path / "a.parquet", pa.table({name: [f"<{name}>", "x"] for name in names}))
    for name in names:
        index(tmp_path, name)
    assert len(indexes_in(tmp_path)) == len(names)
    for name in names:
        assert search(tmp_path, name, "<", columns=[name]).to_pylist() == [{name: f"<{name}>"}]
        assert search(tmp_path, name, "<").num_columns == len(names)


def test_the_same_indexes_come_of_any_workers_and_memory(tmp_path):
    write_events(tmp_path, 3)
    index(tmp_path, "url", workers=1)
    index(tmp_path, "url", workers=4, memory_limit="100M", index_dir=tmp_path / "_b/_locatrie")
    assert indexes_in(tmp_path) == indexes_in(tmp_path / "_b") != {}


def test_progress_is_reported_and_an_interrupted_call_keeps_what_it_built(tmp_path):
    def interrupt(path, share):
        raise KeyboardInterrupt

    write_events(tmp_path, 6)
    with pytest.raises(KeyboardInterrupt):
        index(tmp_path, "url", workers=1, progress=interrupt)
    write(tmp_path / "new.parquet", events(500))
    calls = {}
    report = index(tmp_path, "url", progress=calls.__setitem__)
    assert report.fresh
    assert sorted(calls) == list(report.built) != []
    assert list(calls.values()) == [*sorted(set(calls.values()) - {1}), 1]


def test_a_limit_leaves_no_thread_reading_a_closed_file(tmp_path, monkeypatch):
    batches, were_closed = _file.DataFile.batches, []

    def slowly(file, group, columns):
        time.sleep(0.1 * bool(group))
        were_closed.append(file._file.closed)
        return batches(file, group, columns)

    write_events(tmp_path, 1)
    monkeypatch.setattr(_file.DataFile, "batches", slowly)
    with pytest.warns(ScanWarning):
        assert search(tmp_path, "url", "/", limit=1).num_rows == 1
    assert set(were_closed) == {False}


@pytest.mark.skipif(os.name == "nt", reason="no index is kept open on Windows")
def test_the_last_indexes_stay_open_until_their_files_change(tmp_path, monkeypatch):
    def opens(number):
        opened.clear()
        search(tmp_path / f"0{number}.parquet", "url", "cart")
        return len(opened)

    def logged(path, **options):
        opened.append(path)
        return original(path, **options)

    write_events(tmp_path, 3)
    index(tmp_path, "url")
    opened, original = [], locatrie.open
    monkeypatch.setattr(locatrie, "open", logged)
    monkeypatch.setattr(_mapped, "_MOST_FILES", 2)
    assert [opens(number) for number in (0, 1, 0, 2, 0, 1)] == [1, 1, 0, 1, 0, 1]
    write_events(tmp_path, 1, rows=50)
    index(tmp_path, "url")
    assert [opens(0), opens(0)] == [1, 0]
    monkeypatch.setattr(_mapped, "_MOST_BYTES", 100)
    assert [opens(2), opens(2)] == [1, 1]


def test_an_empty_folder_has_no_rows(tmp_path):
    assert index(tmp_path, "url").built == ()
    assert search(tmp_path, "url", "x", columns=["id", "url"]).to_pydict() == {"id": [], "url": []}


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda at: index(at / "none", "url"), FileNotFoundError, "none"),
        (lambda at: search(at / "none", "url", "x"), FileNotFoundError, "none"),
        (lambda at: index(at, "URL"), ValueError, "a column 'URL'; the columns are 'id', 'url'"),
        (lambda at: search(at, "URL", "x"), ValueError, "a column 'URL'"),
        (lambda at: search(at, "url", "x", columns=["di"]), ValueError, "a column 'di'"),
        (lambda at: index(at, "id"), TypeError, "00.parquet: the column 'id' holds int64"),
        (lambda at: search(at, "tags", "x"), TypeError, "'tags' holds list"),
        (lambda at: search(at, "url", "x", columns="id"), TypeError, "such as ['id']"),
        (lambda at: search(at, "url", "x", limit=-1), ValueError, "limit"),
        (lambda at: index(at, "url", workers=0), ValueError, "workers"),
        (lambda at: index(at, "url", filesystem="s3"), TypeError, "pyarrow.fs.FileSystem"),
        (lambda at: search(at, "url", 5), TypeError, "expected a Query"),
        (lambda at: index(at, "url", index_dir=at / "00.parquet/x"), OSError, "cannot write the"),
    ],
)
def test_a_mistake_is_named(tmp_path, call, error, words):
    write_events(tmp_path, 1)
    with pytest.raises(error, match=re.escape(words)):
        call(tmp_path)
