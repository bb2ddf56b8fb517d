"""Substring search in Parquet files, by an index beside each file.

>>> import tempfile, pyarrow, pyarrow.parquet, locatrie.parquet
>>> folder = tempfile.TemporaryDirectory()
>>> events = pyarrow.table({"id": [1, 2, 3], "url": ["/cart", "/checkout", None]})
>>> pyarrow.parquet.write_table(events, f"{folder.name}/monday.parquet")
>>> locatrie.parquet.index(folder.name, "url")
<IndexReport: 1 built, 0 fresh, 0 skipped, 0 removed>
>>> locatrie.parquet.search(folder.name, "url", "check").to_pylist()
[{'id': 2, 'url': '/checkout'}]
>>> folder.cleanup()
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable

try:
    import pyarrow as pa
    import pyarrow.fs as pafs
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "locatrie.parquet needs pyarrow: pip install 'locatrie[parquet]'", name=error.name
    ) from error

import locatrie
from locatrie._query import as_query

from ._file import FileChangedError
from ._folder import Folder
from ._index import ATTEMPTS, Build
from ._indexing import IndexReport, index_folder
from ._read import ScanWarning, Search, scan_warning
from ._schema import column_list
from ._search import search_folder

__all__ = ["FileChangedError", "IndexReport", "ScanWarning", "index", "search"]


def index(
    source: str | os.PathLike[str],
    column: str,
    *,
    index_dir: str | os.PathLike[str] | None = None,
    filesystem: pafs.FileSystem | None = None,
    workers: int | None = None,
    memory_limit: int | str | None = None,
    progress: Callable[[str, float], object] | None = None,
    verify: bool = False,
) -> IndexReport:
    """Builds an index of `column` for each Parquet file that lacks a fresh one.

    Each index is written whole and then renamed, so searches and other calls may run meanwhile, and
    a call that was interrupted is simply made again.

    Args:
        source: A folder or a file, as a path or as a URI such as ``s3://bucket/events/``.
        column: A column of strings or bytes, at the top level of the schema.
        index_dir: Where the indexes go, instead of the folder ``_locatrie`` in `source`.
        filesystem: The file system of `source` and `index_dir`, instead of the one that they name.
        workers: How many files are built at once. The default is ``pyarrow.cpu_count()``.
        memory_limit: The limit for building one file's index, in bytes or as in ``"500M"``.
        progress: Is called for each index that was built, with the path of its file and the share
            of the work that is done, from 0 to 1.
        verify: Compare the stored bytes of each file's column with its index's hash of them, even
            where the file system says that the file has not changed.

    Raises:
        FileNotFoundError: There is no `source`.
        ValueError: No file has the column, or a file is not Parquet.
        TypeError: The column holds neither strings nor bytes.
        FileChangedError: A file changed each time that it was read.
    """
    workers = pa.cpu_count() if workers is None else workers
    if workers < 1:
        raise ValueError(f"workers must be at least 1, not {workers}")
    build = Build(Folder.of(source, index_dir, filesystem), column, memory_limit, verify)
    return index_folder(build, workers, progress)


def search(
    source: str | os.PathLike[str],
    column: str,
    query: str | bytes | locatrie.Query,
    *,
    columns: Iterable[str] | None = None,
    ignore_case: bool = False,
    limit: int | None = None,
    index_dir: str | os.PathLike[str] | None = None,
    filesystem: pafs.FileSystem | None = None,
    verify: bool = False,
) -> pa.Table:
    """The rows whose `column` matches `query`, in the order of the files' paths and of their rows.

    They are the rows that a scan would return. A file whose index is missing, stale or damaged is
    scanned, with one `ScanWarning` for the whole call. A null matches no query.

    Args:
        source: A folder or a file, as a path or as a URI such as ``s3://bucket/events/``.
        column: The column to search.
        query: Text that a row must contain, or a `locatrie.Query`.
        columns: The columns to return, instead of all. `column` itself comes from the index, and
            the others are read from the row groups that have a match.
        ignore_case: Whether letters match in either case.
        limit: Return only the first so many rows.
        index_dir: Where the indexes are, if `index` was given that.
        filesystem: The file system of `source` and `index_dir`, instead of the one that they name.
        verify: As for `index`.

    Raises:
        FileNotFoundError: There is no `source`.
        ValueError: No file has one of the columns, the files give one types that do not go
            together, or a file is not Parquet.
        TypeError: `column` holds neither strings nor bytes.
        FileChangedError: A file changed during each of three attempts.
    """
    if limit is not None and limit < 0:
        raise ValueError(f"limit must not be negative, but is {limit}")
    conditions, names = {column: as_query(query, ignore_case)}, column_list(columns)
    wanted = Search(Folder.of(source, index_dir, filesystem), conditions, verify)
    attempts = ATTEMPTS
    while True:
        try:
            table, faults = search_folder(wanted, names, limit)
        except FileChangedError:
            # The rows of a file that is gone may now be in new files, so all are listed again.
            attempts -= 1
            if not attempts:
                raise
        else:
            if faults:
                warnings.warn(scan_warning(faults), stacklevel=2)
            return table
