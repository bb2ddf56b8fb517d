"""No row is missed, whatever happens to the files and to their indexes."""

import itertools
import os
import shutil
import stat
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import pyarrow as pa
import pyarrow.fs as pafs
import pytest

import locatrie
from locatrie.parquet import FileChangedError, ScanWarning, _file, _storage, index, search

from .common import Disk, events, holding, indexes_in, twins, write, write_events
from .faults import FailsOnce, WaitsForAnother


def ids(table):
    return table["id"].to_pylist()


def rewrite_in_place(path, content):
    """Changes the bytes, and keeps the inode and the time of modification."""
    before = path.stat()
    with open(path, "r+b") as file:
        file.write(content)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def before_calls(monkeypatch, method, act, times=1):
    """Does `act` before each of the first calls of a method of the open Parquet file."""
    original, left = getattr(_file.DataFile, method), [act] * times

    def interrupted(*arguments):
        if left:
            left.pop()()
        return original(*arguments)

    monkeypatch.setattr(_file.DataFile, method, interrupted)


def test_new_changed_and_deleted_files_are_noticed_and_only_they_are_indexed_again(tmp_path):
    write_events(tmp_path, 3)
    index(tmp_path, "url")
    index(tmp_path, "agent")
    write(tmp_path / "01.parquet", events(70, 500))
    write(tmp_path / "03.parquet", events(70, 900))
    (tmp_path / "02.parquet").unlink()
    expected = holding(pa.concat_tables([events(100), events(70, 500), events(70, 900)]), "cart")
    with pytest.warns(
        ScanWarning, match="01.parquet was scanned.* stale, and so was 1 other"
    ) as seen:
        assert search(tmp_path, "url", "cart").to_pylist() == expected
    assert [warning.filename for warning in seen] == [__file__]
    assert repr(index(tmp_path, "url")) == "<IndexReport: 2 built, 1 fresh, 0 skipped, 1 removed>"
    assert search(tmp_path, "url", "cart").to_pylist() == expected
    assert "02.parquet.agent.ltr" in indexes_in(tmp_path)


def test_a_rewrite_with_the_same_length_footer_and_time_is_noticed(tmp_path):
    old, new = twins("miss", "mine")
    (path := tmp_path / "a.parquet").write_bytes(old)
    index(tmp_path, "url")
    rewrite_in_place(path, new)
    with pytest.warns(ScanWarning, match="stale"):
        assert ids(search(tmp_path, "url", "mine")) == [1]
    assert len(index(tmp_path, "url").built) == 1
    assert ids(search(tmp_path, "url", "mine")) == [1]


def test_twins_that_swap_their_names_are_noticed(tmp_path):
    for name, content in zip("ab", twins("miss", "mine"), strict=True):
        (tmp_path / f"day={name}").mkdir()
        (tmp_path / f"day={name}/0.parquet").write_bytes(content)
    index(tmp_path, "url")
    for old, new in ["ac", "ba", "cb"]:
        (tmp_path / f"day={old}").rename(tmp_path / f"day={new}")
    with pytest.warns(ScanWarning, match="stale"):
        assert search(tmp_path, "url", "mine")["day"].to_pylist() == ["a"]


def test_verify_notices_what_a_file_system_hides(tmp_path):
    old, new = twins("miss", "mine")
    (path := tmp_path / "a.parquet").write_bytes(old)
    # This one knows only the time of modification.
    options = {"filesystem": Disk().filesystem()}
    index(tmp_path, "url", **options)
    rewrite_in_place(path, new)
    with pytest.warns(ScanWarning, match="stale"):
        assert ids(search(tmp_path, "url", "mine", verify=True, **options)) == [1]
    assert len(index(tmp_path, "url", verify=True, **options).built) == 1


def test_a_file_system_without_times_is_never_trusted(tmp_path):
    class Timeless(Disk):
        def get_file_info(self, paths):
            found = super().get_file_info(paths)
            return [pafs.FileInfo(it.path, it.type, size=it.size) for it in found]

    old, new = twins("miss", "mine")
    (path := tmp_path / "a.parquet").write_bytes(old)
    options = {"filesystem": Timeless().filesystem()}
    index(tmp_path, "url", **options)
    assert ids(search(tmp_path, "url", "miss", **options)) == [1]
    rewrite_in_place(path, new)
    with pytest.warns(ScanWarning, match="stale"):
        assert ids(search(tmp_path, "url", "mine", **options)) == [1]


@pytest.mark.parametrize(
    ("changed_s", "wait_s"), [(1000, 1.5), (998, 0), (1000.495, 0.015), (1000.4, 0), (5000, 2)]
)
def test_indexing_waits_until_a_write_would_get_another_time(monkeypatch, changed_s, wait_s):
    waits = []
    monkeypatch.setattr(time, "time_ns", lambda: 1000_500_000_000)
    monkeypatch.setattr(time, "sleep", waits.append)
    _storage.Version("tag", round(changed_s * 1e9)).settle()
    assert sum(waits) == pytest.approx(wait_s)


def test_a_moved_folder_keeps_its_indexes_without_reading_a_column(tmp_path, monkeypatch):
    table = write_events(tmp_path / "old", 2)
    index(tmp_path / "old", "url")
    (tmp_path / "old").rename(tmp_path / "new")
    monkeypatch.delattr(_file.DataFile, "column_hash")
    assert search(tmp_path / "new", "url", "cart").to_pylist() == holding(table, "cart")


def test_a_copied_folder_keeps_its_indexes_and_index_takes_note_of_the_copy(tmp_path, monkeypatch):
    table = write_events(tmp_path / "old", 2)
    index(tmp_path / "old", "url")
    copy = shutil.copytree(tmp_path / "old", tmp_path / "new")
    assert search(copy, "url", "cart").to_pylist() == holding(table, "cart")
    assert len(index(copy, "url").fresh) == 2
    monkeypatch.delattr(_file.DataFile, "column_hash")
    assert search(copy, "url", "cart").to_pylist() == holding(table, "cart")
    (copy / "01.parquet").unlink()
    assert index(copy, "url").removed == 1
    assert sorted(indexes_in(copy)) == ["00.parquet.url.ltr", "00.parquet.url.ltr.copy"]


def test_the_note_of_a_copy_vouches_for_no_later_version(tmp_path):
    old, new = twins("miss", "mine")
    for _ in range(2):
        (path := tmp_path / "a.parquet").write_bytes(old)
        index(tmp_path, "url")
    assert "a.parquet.url.ltr.copy" in indexes_in(tmp_path)
    rewrite_in_place(path, new)
    with pytest.warns(ScanWarning, match="stale"):
        assert ids(search(tmp_path, "url", "mine")) == [1]


def test_a_file_that_changes_during_a_search_is_searched_again(tmp_path, monkeypatch):
    write(path := tmp_path / "a.parquet", events(100))
    index(tmp_path, "url")
    before_calls(monkeypatch, "batches", lambda: write(path, events(30, 1000)))
    with pytest.warns(ScanWarning, match="stale"):
        assert search(tmp_path, "url", "cart").to_pylist() == holding(events(30, 1000), "cart")


def test_a_change_that_breaks_no_read_is_noticed_too(tmp_path, monkeypatch):
    old, new = twins("miss", "mine")
    (path := tmp_path / "a.parquet").write_bytes(old)
    index(tmp_path, "url")
    before_calls(monkeypatch, "batches", lambda: rewrite_in_place(path, new))
    with pytest.warns(ScanWarning, match="stale"):
        assert search(tmp_path, "url", "mi").to_pylist() == [{"id": 1, "url": "mine"}]


def test_files_that_are_compacted_after_the_listing_are_found_again(tmp_path, monkeypatch):
    table = write_events(tmp_path, 3)
    index(tmp_path, "url")
    members = locatrie.parquet._folder.Folder.members

    def then_compact(folder):
        listed = members(folder)
        write(tmp_path / "all.parquet", table)
        for path in tmp_path.glob("0*.parquet"):
            path.unlink()
        return listed

    monkeypatch.setattr(locatrie.parquet._folder.Folder, "members", then_compact)
    with pytest.warns(ScanWarning, match="all.parquet"):
        assert search(tmp_path, "url", "cart").to_pylist() == holding(table, "cart")


def test_a_folder_that_is_moved_during_a_search_is_missing_and_not_empty(tmp_path, monkeypatch):
    write_events(folder := tmp_path / "old", 1)
    index(folder, "url")
    before_calls(monkeypatch, "batches", lambda: folder.rename(tmp_path / "new"))
    with pytest.raises(FileNotFoundError, match="old"):
        search(folder, "url", "cart")


def test_a_file_that_changes_while_it_is_indexed_is_indexed_again(tmp_path, monkeypatch):
    old, new = twins("miss", "mine")
    (path := tmp_path / "a.parquet").write_bytes(old)
    before_calls(monkeypatch, "check_unchanged", lambda: rewrite_in_place(path, new))
    index(tmp_path, "url")
    assert ids(search(tmp_path, "url", "mine")) == [1]


def test_a_file_that_is_deleted_while_it_is_indexed_is_skipped(tmp_path, monkeypatch):
    write_events(tmp_path, 1)
    before_calls(monkeypatch, "batches", (tmp_path / "00.parquet").unlink)
    assert len(index(tmp_path, "url").skipped) == 1
    assert indexes_in(tmp_path) == {}


def test_a_file_that_keeps_changing_is_an_error(tmp_path, monkeypatch):
    write(path := tmp_path / "a.parquet", events(10))
    rows = itertools.count(11)
    before_calls(monkeypatch, "batches", lambda: write(path, events(next(rows))), times=100)
    for call in (lambda: index(tmp_path, "url"), lambda: search(tmp_path, "url", "cart")):
        with pytest.raises(FileChangedError, match=r"a\.parquet changed while"):
            call()


SPOILERS = {
    "empty": lambda path: path.write_bytes(b""),
    "cut": lambda path: path.write_bytes(path.read_bytes()[:-64]),
    "text": lambda path: path.write_text("no index\n" * 20),
    "keys": lambda path: locatrie.KeySet(["cart"]).save(path),
    "rows without a note": lambda path: locatrie.Rows(["cart"] * 100).save(path),
    "of another file": lambda path: shutil.copy(path.with_name("01.parquet.url.ltr"), path),
    "of another column": lambda path: shutil.copy(path.with_name("00.parquet.agent.ltr"), path),
}


@pytest.mark.parametrize("spoiler", SPOILERS)
def test_a_wrong_index_is_passed_over_and_then_replaced(tmp_path, spoiler):
    table = write_events(tmp_path, 2)
    index(tmp_path, "url")
    index(tmp_path, "agent")
    sound = indexes_in(tmp_path)
    SPOILERS[spoiler](tmp_path / "_locatrie/00.parquet.url.ltr")
    with pytest.warns(ScanWarning, match="00.parquet was scanned"):
        assert search(tmp_path, "url", "cart").to_pylist() == holding(table, "cart")
    assert len(index(tmp_path, "url").built) == 1
    assert indexes_in(tmp_path) == sound


def test_damage_in_any_page_of_an_index_changes_no_result(tmp_path):
    table = pa.table(
        {"id": range(9000), "url": [f"/{id * 7919 % 10007:x}/{id**3}" for id in range(9000)]}
    )
    write(tmp_path / "a.parquet", table, row_group_size=2000)
    index(tmp_path, "url")
    path, expected = tmp_path / "_locatrie/a.parquet.url.ltr", holding(table, "/1f")
    sound = path.read_bytes()
    noticed = 0
    for at in range(100, len(sound), 4096):
        path.unlink()
        path.write_bytes(sound[:at] + bytes([sound[at] ^ 0x10]) + sound[at + 1 :])
        with warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("always")
            assert search(tmp_path, "url", "/1f").to_pylist() == expected
        noticed += any("damaged" in str(warning.message) for warning in warned)
        assert len(index(tmp_path, "url").built) == 1
        assert path.read_bytes() == sound
    assert noticed > 3


def test_damage_that_is_found_after_the_search_of_the_index_changes_no_result(
    tmp_path, monkeypatch
):
    def damaged(*arguments):
        raise locatrie.DamagedIndexError("a page fails its checksum")

    table = write_events(tmp_path, 1)
    index(tmp_path, "url")
    monkeypatch.setattr(locatrie.parquet._read, "_take", damaged)
    with pytest.warns(ScanWarning, match="damaged"):
        assert search(tmp_path, "url", "cart").to_pylist() == holding(table, "cart")


def test_a_failed_write_leaves_the_old_index_and_nothing_else(tmp_path):
    write_events(folder := tmp_path / "events", 1)
    index(folder, "url")
    old = indexes_in(folder)
    write_events(folder, 1, rows=50)
    with pytest.raises(
        OSError, match=r"cannot write the index .*00.parquet.url.ltr.*network is down"
    ):
        index(folder, "url", filesystem=FailsOnce(tmp_path).filesystem())
    assert indexes_in(folder) == old


def test_two_writers_of_one_index_leave_one_whole_file(tmp_path):
    table = write_events(folder := tmp_path / "events", 1)
    (flags := tmp_path / "flags").mkdir()
    filesystem = WaitsForAnother(flags).filesystem()
    with ThreadPoolExecutor(2) as threads:
        reports = list(threads.map(lambda _: index(folder, "url", filesystem=filesystem), "ab"))
    assert [len(report.built) for report in reports] == [1, 1]
    assert list(indexes_in(folder)) == ["00.parquet.url.ltr"]
    assert search(folder, "url", "cart").to_pylist() == holding(table, "cart")


def test_only_what_a_writer_abandoned_long_ago_is_deleted(tmp_path):
    write_events(tmp_path, 1)
    (folder := tmp_path / "_locatrie").mkdir()
    for name, age_s in [(".old.tmp", 2 * 86400), (".new.tmp", 60), ("notes.tmp", 2 * 86400)]:
        (folder / name).write_text("x")
        os.utime(folder / name, (time.time() - age_s,) * 2)
    index(tmp_path, "url")
    assert sorted(indexes_in(tmp_path)) == [".new.tmp", "00.parquet.url.ltr", "notes.tmp"]


def test_folders_that_share_a_place_for_indexes_delete_none_of_each_other(tmp_path):
    for name in "ab":
        write(tmp_path / name / f"{name}.parquet", events(10))
        index(tmp_path / name, "url", index_dir=tmp_path / "_locatrie")
    assert len(indexes_in(tmp_path)) == 2


@pytest.mark.skipif(os.name != "posix", reason="only Unix has modes")
def test_an_index_is_no_more_readable_than_its_file(tmp_path):
    write_events(tmp_path, 1)
    (tmp_path / "00.parquet").chmod(0o600)
    index(tmp_path, "url")
    assert stat.S_IMODE((tmp_path / "_locatrie/00.parquet.url.ltr").stat().st_mode) == 0o600
