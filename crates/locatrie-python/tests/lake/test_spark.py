"""`locatrie.spark` on two executors: its rows are those of Spark's own scan."""

import datetime
import decimal
import functools
import os
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pyarrow as pa
import pytest

import locatrie.parquet
from locatrie import Query

from . import faults
from .common import crowd, events, holding, indexes_in, twins, write, write_events

#: Spark's filters, and whether the source alone must give exactly their rows.
FILTERS = {
    "contains(url, 'checkout')": True,
    "url LIKE '/café%' AND url LIKE '%/12'": True,
    "url = ''": True,
    "url <=> '/cart/7'": True,
    "url IN ('/cart/7', '/a\nb/6', NULL)": True,
    "url NOT IN ('/cart/7', '') AND url NOT LIKE '%a%'": True,
    "contains(url, '100%_') AND agent = 'curl'": True,
    "url LIKE '%cart%' AND day = 2 AND place >= 'N'": True,
    "url LIKE '%api%' AND day NOT IN (1, 7) AND place IS NULL": True,
    "url LIKE '%nowhere%'": True,
    "day > 100": True,
    "url NOT IN ('/cart/7', NULL)": False,
    "NOT url <=> '/cart/7'": False,
    "url IS NULL": False,
    "url LIKE '%cart%' OR id < 5": False,
    "url RLIKE 'v[0-9]/1' AND id % 2 = 0 AND note LIKE '%1%'": False,
    "url COLLATE UTF8_LCASE = '/CART/7'": False,
    "NOT place <=> 'NO'": False,
}


@pytest.fixture(scope="module")
def lake(spark):
    import locatrie.spark

    return locatrie.spark


@pytest.fixture(scope="module")
def folder(spark, lake, tmp_path_factory):
    """Partitions with indexes of two columns, and files that are empty or lack the column."""
    folder = tmp_path_factory.mktemp("events")
    for number, part in enumerate(
        ["1/place=NO", "2/place=a%20b", "2/place=__HIVE_DEFAULT_PARTITION__"]
    ):
        table = events(300, 300 * number)
        write(folder / f"day={part}/a.parquet", table.append_column("note", table["url"]))
    write(folder / "day=1/place=NO/empty.parquet", events(0))
    write(folder / "day=1/place=NO/lacking.parquet", events(9, 900).drop_columns("url"))
    report = lake.index(spark, folder, "url")
    assert repr(report) == "<IndexReport: 4 built, 0 fresh, 1 skipped, 0 removed>"
    locatrie.parquet.index(folder, "agent")
    return folder


def own_scan(spark, folder):
    return spark.read.option("mergeSchema", True).parquet(str(folder))


def rows(frame):
    return sorted((row.asDict(recursive=True) for row in frame.collect()), key=repr)


def by_id(frame):
    return sorted(rows(frame), key=lambda row: row["id"])


def given_by_source(frame):
    """How many rows each scan of a DataFrame that was collected gave to Spark."""
    plan = frame._jdf.queryExecution().executedPlan()
    leaves = plan.collectLeaves()
    return [
        leaves.apply(at).metrics().apply("numOutputRows").value() for at in range(leaves.size())
    ]


def logged_scans(spark):
    """The warnings of scans in the executors' logs."""
    logs = Path(os.environ["SPARK_HOME"]).glob("work/*/*/stderr")
    return [it for log in logs for it in re.findall("ScanWarning: (.*)", log.read_text())]


def test_filters_give_the_rows_of_sparks_scan_and_the_indexes_do_the_work(spark, lake, folder):
    def each_filtered(frame):
        # One union is one job, and has many scans of one DataFrame with different filters.
        parts = (frame.where(it).selectExpr(f"{at} AS at", "*") for at, it in enumerate(FILTERS))
        return functools.reduce(lambda one, other: one.union(other), parts)

    ours, own = lake.read(spark, folder), own_scan(spark, folder)
    assert ours.schema == own.schema
    found, expected = rows(union := each_filtered(ours)), rows(each_filtered(own))
    assert found == expected
    exact = [at for at, is_exact in enumerate(FILTERS.values()) if is_exact]
    counts = [sum(row["at"] == at for row in expected) for at in exact]
    assert given_by_source(union)[: len(exact)] == counts
    assert all(counts[:-2])
    assert not [line for line in logged_scans(spark) if str(folder) in line]


def test_a_filter_does_not_outlast_its_query(spark, lake, folder):
    ours, own = lake.read(spark, folder), own_scan(spark, folder)
    by_place = [it.filter(it.url.contains("cart")).groupBy("place").count() for it in (ours, own)]
    assert rows(by_place[0]) == rows(by_place[1]) != []
    assert ours.count() == 909
    ours.createOrReplaceTempView("events")
    both = "SELECT count(*) FROM events WHERE url = '' UNION ALL SELECT count(*) FROM events"
    assert sorted(row[0] for row in spark.sql(both).collect()) == [
        own.where("url = ''").count(),
        909,
    ]


def test_a_query_is_a_regular_expression_that_filters_add_to(spark, lake, folder):
    ours = lake.read(
        spark, folder, column="url", query=Query.regex("v[0-9]+/1"), columns=["id", "url"]
    )
    own = own_scan(spark, folder).where("url RLIKE 'v[0-9]+/1'").select("id", "url")
    assert rows(ours.select("id")) == rows(own.select("id")) != []
    assert rows(ours.where("url LIKE '%2'")) == rows(own.where("url LIKE '%2'")) != []


def test_many_matches_arrive_in_several_batches(spark, lake, tmp_path):
    write(tmp_path / "a.parquet", table := events(30_000), row_group_size=20_000)
    locatrie.parquet.index(tmp_path, "url")
    found = lake.read(spark, tmp_path).where("url LIKE '%/%'").collect()
    assert [row.asDict() for row in found] == holding(table, "/")


def test_the_executors_build_the_files_that_one_process_builds(spark, lake, folder, tmp_path):
    locatrie.parquet.index(folder, "url", index_dir=tmp_path / "_locatrie")
    built = {name: it for name, it in indexes_in(folder).items() if name.endswith(".url.ltr")}
    assert built == indexes_in(tmp_path)
    assert len(lake.index(spark, folder, "url").fresh) == 4


def test_files_that_changed_after_read_are_scanned_with_a_warning(spark, lake, tmp_path):
    old, new = twins("miss", "mine")
    (tmp_path / "a.parquet").write_bytes(old)
    locatrie.parquet.index(tmp_path, "url")
    frame = lake.read(spark, tmp_path)
    for name in ("a.parquet", "b.parquet"):
        (tmp_path / name).write_bytes(new)
    assert rows(frame.where("url = 'mine'")) == [{"id": 1, "url": "mine"}] * 2
    lines = sorted(line for line in logged_scans(spark) if str(tmp_path) in line)
    assert [re.search("is (stale|missing)", line)[1] for line in lines] == ["stale", "missing"]


def test_what_spark_writes_has_sparks_types_and_values(spark, lake, tmp_path):
    spark.range(40, numPartitions=2).selectExpr(
        "id",
        "if(id % 5 = 0, NULL, concat('/é/', id)) AS url",
        "CAST(NULL AS string) AS nothing",
        "if(id = 1, TIMESTAMP'9999-12-30 01:02:03.456789', TIMESTAMP'2026-07-01 12:00:00') AS at",
        "TIMESTAMP_NTZ'2026-07-01 12:00:00' AS wall",
        "named_struct('at', array(TIMESTAMP'2026-01-01 00:00:00'), 'n', id) AS inner",
        "map('k', id / 3) AS map",
        "CAST(id / 7 AS decimal(9, 2)) AS money",
        "CAST(CAST(id AS string) AS binary) AS bytes",
        "date_add(DATE'2026-01-01', CAST(id % 2 AS int)) AS day",
        "TIMESTAMP'2026-03-01 10:00:00' AS hour",
        "id % 2 + 0.5 AS share",
        "id % 2 * 10000000000 AS big",
    ).write.partitionBy("day", "hour", "share", "big").parquet(str(folder := tmp_path / "events"))
    locatrie.parquet.index(folder, "url")
    locatrie.parquet.index(folder, "nothing")
    ours, own = lake.read(spark, folder), own_scan(spark, folder)
    assert ours.schema == own.schema
    wanted = (
        "url LIKE '%é/1%' AND day > '2026-01-01' AND hour < '2026-03-01 10:30:00' AND share > 1"
    )
    assert by_id(ours.where(wanted)) == by_id(own.where(wanted)) != []
    assert [row.n for row in ours.where("url = '/é/7'").select("inner.n").collect()] == [7]
    found = locatrie.parquet.search(folder, "url", "é/1", columns=["id"])
    assert sorted(found["id"].to_pylist()) == [1, 11, 12, 13, 14, 16, 17, 18, 19]


def test_types_that_spark_lacks_are_widened(spark, lake, tmp_path, monkeypatch):
    columns = {
        "url": pa.array(["/a"]).dictionary_encode(),
        "view": pa.array([["v"]], pa.large_list(pa.string_view())),
        "byte": pa.array([255], pa.uint8()),
        "word": pa.array([2**64 - 1], pa.uint64()),
        "fixed": pa.array([b"ab"], pa.binary(2)),
        "wall": pa.array([1_000_001_999], pa.timestamp("ns")),
        "nothing": pa.nulls(1),
    }
    write(tmp_path / "a.parquet", pa.table(columns))
    write(tmp_path / "b.parquet", pa.table({"url": ["/b"], "byte": [-1]}))
    locatrie.parquet.index(tmp_path, "url")
    # The executors read the footers, as they do for many files.
    monkeypatch.setattr(lake, "_FOOTERS_ON_DRIVER", 1)
    assert rows(lake.read(spark, tmp_path).where("url LIKE '/%'")) == [
        {
            "url": "/a",
            "view": ["v"],
            "byte": 255,
            "word": decimal.Decimal(2**64 - 1),
            "fixed": b"ab",
            "wall": datetime.datetime(1970, 1, 1, 0, 0, 1, 1),
            "nothing": None,
        },
        {**dict.fromkeys(columns), "url": "/b", "byte": -1},
    ]


def test_a_session_that_cannot_keep_scans_apart_takes_no_filters(spark, lake, folder, monkeypatch):
    monkeypatch.setattr(lake._load, "_compile", lambda spark: "it is a test")
    with pytest.warns(UserWarning, match=r"filters cannot use the indexes .* since it is a test"):
        ours = lake.read(spark.newSession(), folder)
    assert rows(ours.where("url = '/cart/7'")) == rows(
        own_scan(spark, folder).where("url = '/cart/7'")
    )
    assert ours.count() == 909


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"query": "x"}, ValueError, "together"),
        ({"column": "URL", "query": "x"}, ValueError, "a column 'URL'"),
        ({"column": "id", "query": "x"}, TypeError, "holds int64"),
        ({"columns": ["di"]}, ValueError, "a column 'di'"),
    ],
)
def test_a_mistake_is_named_before_any_job(spark, lake, folder, options, error, words):
    with pytest.raises(error, match=words):
        lake.read(spark, folder, **options)


def test_a_task_takes_several_small_files_or_one_large_one(lake):
    def packed(sizes_mb, tasks):
        members = [locatrie.parquet._folder.Member("", size << 20, {}) for size in sizes_mb]
        return [[it.size >> 20 for it in group] for group in lake._tasks.pack(members, tasks)]

    assert packed([1, 1, 1, 500, 300, 2, 2], 2) == [[1, 1, 1], [500], [300], [2, 2]]
    assert packed([3] * 16, 8) == [[3, 3]] * 8
    assert packed([], 2) == []


def test_s3_is_listed_indexed_and_read_and_a_failed_upload_is_made_up_for(
    spark, lake, bucket, tmp_path
):
    table, source = crowd(bucket, tmp_path), bucket.uri("events")
    bucket.refuse(r"^PUT .*03\.parquet\.url\.ltr")
    with pytest.raises(Exception, match=r"cannot write the index .*03.parquet.url.ltr"):
        lake.index(spark, source, "url")
    bucket.refuse("")
    assert bucket.keys("events/_locatrie") == [f"0{number}.parquet.url.ltr" for number in range(3)]
    assert lake.index(spark, source, "url").built == (f"{bucket.name}/events/03.parquet",)
    frame = lake.read(spark, source).where("url LIKE '%cart%'")
    assert by_id(frame) == holding(table, "cart")
    assert given_by_source(frame) == [len(holding(table, "cart"))]
    assert not [line for line in logged_scans(spark) if bucket.name in line]


def assert_whole_and_right(folder, table, filesystem):
    paths = list((folder / "_locatrie").glob("*.ltr"))
    assert len(paths) == len(list(folder.glob("*.parquet")))
    for path in paths:
        locatrie.open(path).verify()
    found = locatrie.parquet.search(folder, "url", "cart", filesystem=filesystem)
    assert found.to_pylist() == holding(table, "cart")


def test_a_task_that_fails_once_leaves_whole_indexes(spark, lake, tmp_path):
    table = write_events(folder := tmp_path / "events", 4)
    filesystem = faults.FailsOnce(tmp_path).filesystem()
    assert len(lake.index(spark, folder, "url", filesystem=filesystem).built) == 4
    assert (tmp_path / "struck").exists()
    assert len(indexes_in(folder)) == 4
    assert_whole_and_right(folder, table, filesystem)


def test_a_read_that_fails_once_gives_each_row_once(spark, lake, tmp_path):
    table = write_events(folder := tmp_path / "events", 4)
    locatrie.parquet.index(folder, "url")
    frame = lake.read(spark, folder, filesystem=faults.FailsOnceInReading(tmp_path).filesystem())
    assert by_id(frame.where("url LIKE '%cart%'")) == holding(table, "cart")
    assert (tmp_path / "struck").exists()


def test_a_file_that_changes_under_a_task_is_read_again(spark, lake, tmp_path):
    old, new = twins("miss", "mine")
    (folder := tmp_path / "events").mkdir()
    (folder / "a.parquet").write_bytes(old)
    filesystem = faults.ChangesInReading(tmp_path).filesystem()
    locatrie.parquet.index(folder, "url", filesystem=filesystem)
    (tmp_path / "next").write_bytes(new)
    frame = lake.read(spark, folder, filesystem=filesystem)
    assert rows(frame.where("url LIKE 'mi%'")) == [{"id": 1, "url": "mine"}]


def test_two_tasks_that_write_one_index_leave_it_whole(spark, lake, tmp_path):
    table = write_events(folder := tmp_path / "events", 1)
    (flags := tmp_path / "flags").mkdir()
    filesystem = faults.WaitsForAnother(flags).filesystem()
    with ThreadPoolExecutor(2) as threads:
        list(threads.map(lambda _: lake.index(spark, folder, "url", filesystem=filesystem), "ab"))
    writers, written = zip(
        *(flag.read_text().split(" ", 1) for flag in flags.iterdir()), strict=True
    )
    assert (len(set(writers)), len(set(written)), len(indexes_in(folder))) == (2, 1, 1)
    assert_whole_and_right(folder, table, filesystem)


def test_an_executor_that_is_killed_leaves_whole_indexes(spark, lake, tmp_path):
    table = write_events(folder := tmp_path / "events", 4)
    filesystem = faults.KillsItsExecutor(tmp_path).filesystem()
    lake.index(spark, folder, "url", filesystem=filesystem)
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "struck").read_text()), 0)
    assert sum(name.endswith(".tmp") for name in indexes_in(folder)) == 1
    assert_whole_and_right(folder, table, filesystem)
    assert by_id(lake.read(spark, folder).where("url LIKE '%cart%'")) == holding(table, "cart")
