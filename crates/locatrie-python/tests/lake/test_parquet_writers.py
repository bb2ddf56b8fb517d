"""The files of other programs, and folders whose files differ."""

import datetime
import decimal
import warnings

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest

from locatrie.parquet import ScanWarning, index, search

from .common import events, holding, write

PLACES = ["NO", "a b/c=d%", "Åland", None]


def duck():
    return duckdb.connect(
        config={"autoinstall_known_extensions": False, "autoload_known_extensions": False}
    )


def with_duckdb(options):
    def writer(table, path):
        with duck() as connection:
            connection.register("events", table)
            connection.execute(f"COPY events TO '{path}' (FORMAT parquet, {options})")

    return writer


def with_pyarrow(**options):
    return lambda table, path: write(path, table, **options)


def both_ways(folder, column, text, **options):
    """The result of a search, which must be the same before and after indexing."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ScanWarning)
        scanned = search(folder, column, text, **options)
    index(folder, column)
    found = search(folder, column, text, **options)
    found.validate()
    assert found.schema == scanned.schema
    assert found.to_pylist() == scanned.to_pylist()
    return found


WRITERS = {
    "pyarrow": with_pyarrow(),
    "pyarrow, format 1": with_pyarrow(version="1.0", compression="gzip", store_schema=False),
    "pyarrow, pages 2": with_pyarrow(
        data_page_version="2.0", data_page_size=64, compression="zstd"
    ),
    "pyarrow, delta": with_pyarrow(
        use_dictionary=False, column_encoding={"url": "DELTA_BYTE_ARRAY"}
    ),
    "pyarrow, page index": with_pyarrow(write_page_index=True, write_statistics=False),
    "duckdb": with_duckdb("ROW_GROUP_SIZE 2048"),
    "duckdb, format 2": with_duckdb("PARQUET_VERSION V2, COMPRESSION zstd"),
    "polars": lambda table, path: pl.from_arrow(table).write_parquet(path, row_group_size=700),
}


@pytest.mark.parametrize("writer", WRITERS)
def test_full_empty_and_null_files_of_each_writer_are_read(tmp_path, writer):
    nulls = events(5).set_column(1, "url", pa.nulls(5, pa.string()))
    tables = [events(3000), events(0), nulls, events(9).drop_columns("url"), events(50, 3000)]
    for number, table in enumerate(tables):
        WRITERS[writer](table, tmp_path / f"{number}.parquet")
    expected = holding(tables[0], "café") + holding(tables[-1], "café")
    assert both_ways(tmp_path, "url", "café").to_pylist() == expected
    report = index(tmp_path, "url", verify=True)
    assert (len(report.fresh), report.skipped) == (4, ((tmp_path / "3.parquet").as_posix(),))


def test_the_files_of_all_writers_go_together(tmp_path):
    for number, writer in enumerate(WRITERS.values()):
        writer(events(100, 100 * number), tmp_path / f"{number}.parquet")
    expected = holding(events(100 * len(WRITERS)), "cart")
    assert both_ways(tmp_path, "url", "cart").to_pylist() == expected


PARTITIONERS = {
    "pyarrow": lambda table, path: pq.write_to_dataset(table, path, ["year", "place"]),
    "duckdb": with_duckdb("PARTITION_BY (year, place)"),
    "polars": lambda it, path: pl.from_arrow(it).write_parquet(
        path, partition_by=["year", "place"]
    ),
}


@pytest.mark.parametrize("writer", PARTITIONERS)
def test_partitions_become_columns(tmp_path, writer):
    table = events(120).append_column("year", pa.array([2025, 2026, -1] * 40, pa.int32()))
    table = table.append_column("place", pa.array(PLACES * 30))
    PARTITIONERS[writer](table, folder := tmp_path / "events")
    found = both_ways(folder, "url", "c")
    assert found.sort_by("id").to_pylist() == holding(table, "c")
    assert found.schema.field("year").type == pa.int32()
    only = search(folder, "url", "c", columns=["place"])
    assert only["place"].to_pylist() == found["place"].to_pylist()
    by_place = both_ways(folder, "place", "land", columns=["id"])
    assert sorted(by_place["id"].to_pylist()) == list(range(2, 120, 4))


def test_partitions_have_the_types_of_a_dataset(tmp_path):
    for folder in ("n=07/big=1/day=2026-01-01", "n=8/big=99999999999/day=2026-01-02"):
        write(tmp_path / folder / "a.parquet", events(20))
    assert both_ways(tmp_path, "url", "").schema == ds.dataset(tmp_path, partitioning="hive").schema


def test_a_file_outside_a_partition_has_null_for_it(tmp_path):
    for path in ("_kind=x/a.parquet", "b.parquet", "plain/day=1/c"):
        write(tmp_path / path, pa.table({"url": ["/"]}))
    found = both_ways(tmp_path, "url", "/", columns=["_kind", "day"])
    assert found.to_pydict() == {"_kind": ["x", None, None], "day": [None, None, 1]}


@pytest.mark.parametrize(
    "kind",
    [
        pa.large_string(),
        pa.string_view(),
        pa.binary(),
        pa.large_binary(),
        pa.binary_view(),
        pa.binary(3),
        pa.json_(),
        pa.dictionary(pa.int8(), pa.string()),
        pa.dictionary(pa.int32(), pa.string(), ordered=True),
    ],
    ids=str,
)
def test_a_column_of_any_layout_keeps_its_type(tmp_path, kind):
    values = pa.array(['"z"', None, '"b"', "123", '"z"']).cast(kind)
    write(tmp_path / "a.parquet", pa.table({"url": values, "twin": values}))
    stored = pq.read_table(tmp_path)
    found = both_ways(tmp_path, "url", '"')
    assert found.schema == stored.schema
    assert found.to_pylist() == [stored.to_pylist()[row] for row in (0, 2, 4)]


def test_bytes_that_are_not_utf8_come_back_as_they_are(tmp_path):
    raw = pa.array([b"caf\xe9", b"tea", b"\xff\0"])
    write(tmp_path / "a.parquet", pa.table({"bytes": raw, "text": raw.view(pa.string())}))
    for column in ("bytes", "text"):
        index(tmp_path, column)
        found = search(tmp_path, column, b"\xe9")
        assert found.cast(pa.schema({"bytes": "binary", "text": "binary"})).to_pylist() == [
            {"bytes": b"caf\xe9", "text": b"caf\xe9"}
        ]


def test_other_columns_of_any_type_come_back_whole(tmp_path):
    columns = {
        "url": ["hit", "miss", "hit"],
        "struct": [{"url": "a", "n": [1]}, None, {"url": None, "n": []}],
        "map": pa.array([[("k", 1)], [], None], pa.map_(pa.string(), pa.int8())),
        "views": pa.array([["a"], None, ["b", None]], pa.list_(pa.string_view())),
        "vector": pa.array([[1, 2], [3, 4], [5, 6]], pa.list_(pa.float32(), 2)),
        "money": [decimal.Decimal("1.10"), None, decimal.Decimal("-3.00")],
        "moment": pa.array([1000, 2000, None], pa.timestamp("ns", "Asia/Tokyo")),
        "uuid": pa.array([b"0" * 16, None, b"1" * 16], pa.uuid()),
        "nothing": pa.nulls(3),
    }
    write(tmp_path / "a.parquet", pa.table(columns))
    stored = pq.read_table(tmp_path)
    found = both_ways(tmp_path, "url", "hit")
    assert (found.schema, found.to_pylist()) == (stored.schema, holding(stored, "hit"))


def test_the_old_timestamps_of_spark_keep_far_years(tmp_path):
    end = datetime.datetime(9999, 12, 31)
    table = pa.table({"url": ["/"], "until": [end]})
    write(tmp_path / "a.parquet", table, use_deprecated_int96_timestamps=True)
    assert both_ways(tmp_path, "url", "/")["until"].to_pylist() == [end]


def test_pandas_gets_its_index_and_types_back(tmp_path):
    frame = pd.DataFrame(
        {"url": pd.Categorical(["/a", "/b", "/a"]), "n": pd.array([1, 2, None], "Int16")},
        index=pd.Index(["x", "y", "z"], name="key"),
    )
    frame.to_parquet(tmp_path / "a.parquet")
    found = both_ways(tmp_path, "url", "a").to_pandas()
    pd.testing.assert_frame_equal(found, frame.loc[["x", "z"]], check_categorical=False)


def test_schemas_that_differ_are_widened_to_one(tmp_path):
    required = pa.schema([pa.field("url", pa.string(), False), pa.field("n", pa.int8(), False)])
    tables = [
        pa.table({"url": pa.nulls(1), "point": [{"x": 0}]}),
        pa.table({"url": ["/1"], "n": [1]}, required),
        pa.table({"n": [2**40], "url": pa.array(["/2"]).dictionary_encode(), "point": [{"y": 2}]}),
        pa.table({"url": pa.array(["/3"], pa.string_view()), "n": pa.nulls(1), "new": [True]}),
    ]
    for number, table in enumerate(tables):
        write(tmp_path / f"{number}.parquet", table)
    assert both_ways(tmp_path, "url", "/").to_pylist() == [
        {"url": "/1", "point": None, "n": 1, "new": None},
        {"url": "/2", "point": {"x": None, "y": 2}, "n": 2**40, "new": None},
        {"url": "/3", "point": None, "n": None, "new": True},
    ]


def test_types_that_do_not_go_together_are_named_and_can_be_left_out(tmp_path):
    write(tmp_path / "a.parquet", pa.table({"url": ["/a"], "n": [1]}))
    write(tmp_path / "b.parquet", pa.table({"url": ["/b"], "n": ["one"]}))
    assert both_ways(tmp_path, "url", "/", columns=["url"]).num_rows == 2
    with pytest.raises(
        ValueError, match=r"'n' holds int64 in .*a.parquet, but string in .*b.parquet"
    ):
        search(tmp_path, "url", "/")


def test_what_writers_leave_beside_their_files_is_ignored(tmp_path):
    write(tmp_path / "a.parquet", events(30))
    write(tmp_path / "_temporary/0/b.parquet", events(30))
    write(tmp_path / ".spark-staging=1/c.parquet", events(30))
    for name, content in [("_SUCCESS", b"{}"), (".a.parquet.crc", b"crc"), ("empty.parquet", b"")]:
        (tmp_path / name).write_bytes(content)
    assert both_ways(tmp_path, "url", "cart").to_pylist() == holding(events(30), "cart")


def test_a_footer_longer_than_the_first_read_is_read(tmp_path):
    write(tmp_path / "a.parquet", events(400), row_group_size=1)
    assert pq.read_metadata(tmp_path / "a.parquet").serialized_size > 1 << 16
    assert both_ways(tmp_path, "url", "api").to_pylist() == holding(events(400), "api")


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda whole: whole[:-1], "not a whole Parquet file"),
        (lambda whole: whole[-100:], "not a whole Parquet file"),
        (lambda whole: b"1", "not a whole Parquet file"),
        (lambda whole: whole[:-4] + b"PARE", "encrypted"),
        (lambda whole: whole[:-300] + b"\xff" * 292 + whole[-8:], ""),
        (lambda whole: whole[:4] + b"\xff" * 600 + whole[604:], ""),
    ],
)
def test_a_broken_file_is_named_and_never_passed_over(tmp_path, spoil, words):
    write(path := tmp_path / "broken.parquet", events(30))
    path.write_bytes(spoil(path.read_bytes()))
    for call in (lambda: index(tmp_path, "url"), lambda: search(tmp_path, "url", "cart")):
        with pytest.raises((ValueError, OSError), match=f"broken.parquet: .*{words}"):
            call()


def test_two_columns_of_one_name_are_refused(tmp_path):
    write(tmp_path / "a.parquet", pa.table([["a"], ["b"]], ["url", "url"]))
    with pytest.raises(ValueError, match="two columns named 'url'"):
        index(tmp_path, "url")
