"""Files to search, a scan to compare with, and a file system on which things go wrong."""

import os
from pathlib import Path

import pyarrow as pa
import pyarrow.fs as pafs
import pyarrow.parquet as pq

WORDS = ["cart", "checkout", "café", "api/v2", "", "100%_", "a\nb"]


def events(count, start=0):
    """Rows with repeats, nulls, empty strings and a few kinds of other columns."""
    ids = range(start, start + count)
    urls = [None if id % 11 == 3 else f"/{WORDS[id % 7]}/{id % 13}" * (id % 17 > 0) for id in ids]
    return pa.table(
        {
            "id": pa.array(ids, pa.int64()),
            "url": pa.array(urls, pa.string()),
            "agent": pa.array([["curl", "firefox", None][id % 3] for id in ids], pa.string()),
            "tags": pa.array([[id, None][: id % 3] for id in ids], pa.list_(pa.int32())),
        }
    )


def write(path, table, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(table, path, **{"row_group_size": 40, **options})


def write_events(folder, files, rows=100):
    """Writes that many files, and returns all their rows."""
    tables = [events(rows, rows * number) for number in range(files)]
    for number, table in enumerate(tables):
        write(folder / f"{number:02}.parquet", table)
    return pa.concat_tables(tables)


def crowd(bucket, folder):
    """Puts four files under `events`, with more objects between them than S3 lists at once."""
    table = write_events(folder, 4)
    bucket.upload(folder, "events")
    for number in range(1100):
        bucket.put(f"events/01.parquet-checksums/.{number}.crc", b"crc")
    return table


def holding(table, text, column="url"):
    """The oracle: the rows whose column holds the text."""
    return [row for row in table.to_pylist() if row[column] is not None and text in row[column]]


def indexes_in(folder):
    """The content of every file among a folder's indexes, by its path there."""
    paths = (path for path in (folder / "_locatrie").rglob("*") if path.is_file())
    return {path.relative_to(folder / "_locatrie").as_posix(): path.read_bytes() for path in paths}


def twins(word, other):
    """Two files' bytes, with one length and one footer, whose middle row is `word` or `other`."""
    files = []
    for middle in (word, other):
        sink = pa.BufferOutputStream()
        table = pa.table({"id": [0, 1, 2], "url": ["aaaa", middle, "zzzz"]})
        pq.write_table(table, sink, compression="none")
        files.append(sink.getvalue().to_pybytes())
    footer = int.from_bytes(files[0][-8:-4], "little") + 8
    assert len(files[0]) == len(files[1])
    assert files[0][-footer:] == files[1][-footer:]
    return files


def once(flag):
    """True for the first caller in any process, and false for all others."""
    try:
        os.close(os.open(flag, os.O_CREAT | os.O_EXCL))
    except FileExistsError:
        return False
    return True


class Disk(pafs.FileSystemHandler):
    """The local disk as a remote file system. A subclass makes one of its calls go wrong."""

    def __init__(self, flags=None):
        #: A folder in which processes leave word for each other.
        self.flags = flags and Path(flags)

    def filesystem(self):
        return pafs.PyFileSystem(self)

    def get_type_name(self):
        return "disk"

    def get_file_info(self, paths):
        return pafs.LocalFileSystem().get_file_info(paths)

    get_file_info_selector = get_file_info

    def normalize_path(self, path):
        return path

    def create_dir(self, path, recursive):
        pafs.LocalFileSystem().create_dir(path, recursive=recursive)

    def delete_file(self, path):
        os.unlink(path)

    def move(self, src, dest):
        os.replace(src, dest)

    def open_input_file(self, path):
        return pa.OSFile(path)

    def open_output_stream(self, path, metadata):
        return pa.OSFile(path, "w")

    def _unused(self, *arguments):
        raise NotImplementedError

    copy_file = delete_dir = delete_dir_contents = delete_root_dir_contents = _unused
    open_append_stream = open_input_stream = _unused
