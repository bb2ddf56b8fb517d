"""`locatrie.parquet` on an object store, and the cache of its indexes."""

import re

import pytest

from locatrie.parquet import ScanWarning, _cache, index, search

from .common import crowd, holding, indexes_in, twins, write_events


def fetched(bucket):
    """The names of the objects that were read since the last look."""
    reads = (re.fullmatch(r"GET /\w+/.*?([^/]+)\?", line) for line in bucket.requests())
    return sorted(read[1] for read in reads if read)


@pytest.fixture
def stored(bucket, tmp_path):
    """The rows of three files under `events` in the bucket."""
    table = write_events(tmp_path / "events", 3)
    bucket.upload(tmp_path / "events", "events")
    return table


def test_a_uri_and_a_file_system_find_the_same_indexes(bucket, stored):
    assert len(index(bucket.uri("events/"), "url").built) == 3
    assert bucket.keys("events/_locatrie") == [f"0{number}.parquet.url.ltr" for number in range(3)]
    for source, filesystem in [
        (bucket.uri("events", scheme="s3a"), None),
        (f"{bucket.name}/events", bucket.filesystem),
        (f"s3://{bucket.name}/events/", bucket.filesystem),
    ]:
        found = search(source, "url", "cart", filesystem=filesystem)
        assert found.to_pylist() == holding(stored, "cart")
    bucket.requests()
    assert len(index(bucket.uri("events"), "url").fresh) == 3
    assert all(line.startswith(("GET", "HEAD")) for line in bucket.requests())


def test_partitions_at_the_top_of_a_bucket_are_read(bucket, tmp_path):
    table = write_events(tmp_path, 1)
    bucket.upload(tmp_path, "place=a%20b+é")
    index(bucket.uri(""), "url")
    found = search(bucket.uri(""), "url", "cart")
    assert found.to_pylist() == [{**row, "place": "a b+é"} for row in holding(table, "cart")]


def test_files_on_every_page_of_a_long_listing_are_found(bucket, tmp_path):
    table = crowd(bucket, tmp_path)
    bucket.requests()
    assert len(index(bucket.uri("events"), "url").built) == 4
    assert any("continuation-token" in line for line in bucket.requests())
    assert search(bucket.uri("events"), "url", "cart").to_pylist() == holding(table, "cart")


@pytest.mark.parametrize(
    "refused", [r"^(PUT|POST) .*\.tmp", r"^PUT .*\.ltr"], ids=["upload", "copy"]
)
def test_a_failed_upload_leaves_no_part_of_an_index(bucket, stored, refused):
    bucket.refuse(refused)
    with pytest.raises(OSError, match=r"cannot write the index .*\.parquet\.url\.ltr"):
        index(bucket.uri("events"), "url")
    bucket.refuse("")
    assert bucket.keys("events/_locatrie") == []
    with pytest.warns(ScanWarning, match="missing, and so were 2 other files"):
        assert search(bucket.uri("events"), "url", "cart").to_pylist() == holding(stored, "cart")


def test_after_a_failed_upload_only_the_missing_index_is_built(bucket, stored):
    bucket.refuse(r"^PUT .*01\.parquet\.url\.ltr")
    with pytest.raises(OSError, match=r"01\.parquet\.url\.ltr"):
        index(bucket.uri("events"), "url", workers=3)
    bucket.refuse("")
    assert index(bucket.uri("events"), "url").built == (f"{bucket.name}/events/01.parquet",)
    assert search(bucket.uri("events"), "url", "cart").to_pylist() == holding(stored, "cart")


def test_an_index_that_may_not_be_read_is_passed_over(bucket, stored):
    index(bucket.uri("events"), "url")
    bucket.refuse(r"\.ltr")
    with pytest.warns(ScanWarning, match="unreadable"):
        assert search(bucket.uri("events"), "url", "cart").to_pylist() == holding(stored, "cart")


def test_an_object_that_is_replaced_under_an_equal_footer_is_noticed(bucket):
    old, new = twins("miss", "mine")
    bucket.put("a.parquet", old)
    index(bucket.uri(""), "url")
    assert search(bucket.uri(""), "url", "mine").num_rows == 0
    bucket.put("a.parquet", new)
    with pytest.warns(ScanWarning, match="stale"):
        assert search(bucket.uri(""), "url", "mine").num_rows == 1
    index(bucket.uri(""), "url")
    assert search(bucket.uri(""), "url", "mine").num_rows == 1


def test_indexes_that_were_built_on_a_disk_work_after_an_upload(bucket, tmp_path):
    table = write_events(tmp_path, 2)
    index(tmp_path, "url")
    bucket.upload(tmp_path, "events")
    assert search(bucket.uri("events"), "url", "cart").to_pylist() == holding(table, "cart")
    assert len(index(bucket.uri("events"), "url").fresh) == 2


def test_the_indexes_of_a_bucket_may_lie_on_a_disk(bucket, stored, tmp_path):
    options = {"index_dir": tmp_path / "_locatrie"}
    index(bucket.uri("events"), "url", **options)
    assert (len(indexes_in(tmp_path)), bucket.keys("events/_locatrie")) == (3, [])
    found = search(bucket.uri("events"), "url", "cart", **options)
    assert found.to_pylist() == holding(stored, "cart")


def test_a_second_search_fetches_only_footers(bucket, stored):
    index(bucket.uri("events"), "url")
    footers = [f"0{number}.parquet" for number in range(3)]
    for expected in (sorted(footers + [f"{name}.url.ltr" for name in footers]), footers):
        bucket.requests()
        search(bucket.uri("events"), "url", "cart", columns=["url"])
        assert fetched(bucket) == expected


def test_the_cache_drops_what_was_used_longest_ago(bucket, stored, cache, monkeypatch):
    def fetches(number):
        bucket.requests()
        search(bucket.uri(f"events/0{number}.parquet"), "url", "cart")
        return any(name.endswith(".ltr") for name in fetched(bucket))

    index(bucket.uri("events"), "url")
    assert fetches(0)
    (copy,) = cache.iterdir()
    limit = copy.stat().st_size * 5 // 2
    monkeypatch.setenv("LOCATRIE_CACHE_SIZE", str(limit))
    (cache / "mine.ltr").write_bytes(bytes(2 * limit))
    assert [fetches(number) for number in (1, 0, 2, 0, 1)] == [True, False, True, False, True]
    assert (cache / "mine.ltr").exists()
    assert sum(path.stat().st_size for path in cache.iterdir()) <= 3 * limit


@pytest.mark.parametrize("setting", ["LOCATRIE_CACHE_SIZE", "LOCATRIE_CACHE_DIR"])
def test_a_cache_without_room_keeps_nothing(bucket, stored, cache, tmp_path, monkeypatch, setting):
    index(bucket.uri("events"), "url")
    no_folder = str(tmp_path / "events/00.parquet/cache")
    monkeypatch.setenv(setting, "0.1K" if setting.endswith("SIZE") else no_folder)
    assert search(bucket.uri("events"), "url", "cart").to_pylist() == holding(stored, "cart")
    assert list(cache.iterdir()) == []


def test_a_size_that_is_none_is_refused(bucket, stored, monkeypatch):
    index(bucket.uri("events"), "url")
    monkeypatch.setenv("LOCATRIE_CACHE_SIZE", "plenty")
    with pytest.raises(ValueError, match="LOCATRIE_CACHE_SIZE must be a size"):
        search(bucket.uri("events"), "url", "cart")


@pytest.mark.parametrize(
    ("text", "size"), [("2M", 2 << 20), ("2 MiB", 2 << 20), ("2mb", 2_000_000), ("7B", 7)]
)
def test_a_size_has_the_units_of_a_memory_limit(text, size, monkeypatch):
    monkeypatch.setenv("LOCATRIE_CACHE_SIZE", text)
    assert _cache._limit() == size


def test_a_damaged_copy_is_fetched_again(bucket, stored, cache):
    index(bucket.uri("events"), "url")
    search(bucket.uri("events"), "url", "cart")
    next(cache.iterdir()).write_bytes(b"rot")
    with pytest.warns(ScanWarning, match="damaged"):
        assert search(bucket.uri("events"), "url", "cart").to_pylist() == holding(stored, "cart")
    assert search(bucket.uri("events"), "url", "cart").to_pylist() == holding(stored, "cart")
