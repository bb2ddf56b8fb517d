"""One version of one Parquet file: its footer, its hashes and its row groups."""

from __future__ import annotations

import contextlib
import hashlib
import itertools
from collections.abc import Iterator
from functools import cached_property

import pyarrow as pa
import pyarrow.parquet as pq

from ._storage import Location, Version

_MAGIC = b"PAR1"
_ENCRYPTED_MAGIC = b"PARE"
#: A file ends with its footer, the footer's length in four bytes, and the magic number.
_TRAILER_BYTES = 8
#: One read of this much gets most footers, which spares an object store a request.
_TAIL_BYTES = 1 << 16
_HASHED_AT_ONCE = 8 << 20
_BATCH_ROWS = 1 << 15


class FileChangedError(OSError):
    """A Parquet file was written to, replaced or deleted while it was being read."""

    @staticmethod
    def of(location: Location) -> FileChangedError:
        return FileChangedError(f"{location} changed while it was being read")


class DataFile:
    """An open Parquet file. Several threads may read it at once."""

    def __init__(self, location: Location, file: pa.NativeFile, version: Version) -> None:
        self.location = location
        self.version = version
        self.length = file.size()
        self._file = file
        self._is_unchecked = False
        footer = _footer(file)
        self.footer_hash = hashlib.sha256(footer).hexdigest()
        self.metadata = pq.read_metadata(pa.BufferReader(_MAGIC + footer))
        self.schema = self._reader().schema_arrow
        names = self.schema.names
        if len(set(names)) < len(names):
            twice = next(name for name in names if names.count(name) > 1)
            raise ValueError(f"{location} has two columns named {twice!r}")

    @cached_property
    def starts(self) -> list[int]:
        """The first row of each row group, and then the number of rows."""
        groups = map(self.metadata.row_group, range(self.metadata.num_row_groups))
        return [0, *itertools.accumulate(group.num_rows for group in groups)]

    def batches(self, group: int, columns: list[str]) -> Iterator[pa.RecordBatch]:
        """Decodes these columns of a row group, only as far as the iterator is read."""
        for batch in self._reader().iter_batches(_BATCH_ROWS, [group], columns, use_threads=False):
            self._is_unchecked = True
            yield batch

    def column_hash(self, column: str) -> str:
        """A hash of the column's bytes as they are stored. It reads them, but decodes nothing."""
        schema = self.metadata.schema
        leaves = [leaf for leaf in range(len(schema)) if schema.column(leaf).path == column]
        hashed = hashlib.sha256()
        for group, leaf in itertools.product(range(self.metadata.num_row_groups), leaves):
            chunk = self.metadata.row_group(group).column(leaf)
            # Some writers give 0 as the offset of a page that is not there.
            offsets = (chunk.dictionary_page_offset, chunk.data_page_offset)
            start = min((offset for offset in offsets if offset), default=0)
            end = start + chunk.total_compressed_size
            for at in range(start, end, _HASHED_AT_ONCE):
                hashed.update(self._file.read_at(min(_HASHED_AT_ONCE, end - at), at))
        self._is_unchecked = True
        return hashed.hexdigest()

    def check_unchanged(self) -> None:
        """Raises unless all rows that were read so far were of the version that was opened."""
        if self._is_unchecked:
            self._is_unchecked = False
            _check_unchanged(self.location, self.version, self.length)

    def _reader(self) -> pq.ParquetFile:
        # Nanoseconds, which pyarrow would take, cannot hold the years 1 and 9999 of Spark's files.
        return pq.ParquetFile(
            self._file,
            metadata=self.metadata,
            pre_buffer=not self.location.is_local,
            coerce_int96_timestamp_unit="us",
        )


@contextlib.contextmanager
def opened(location: Location, *, settle: bool = False) -> Iterator[DataFile]:
    """Opens a file that was listed. An error in reading it names the file, or the change of it.

    With `settle`, every write after the opening is sure to give the file another version.
    """
    try:
        file, version = location.open()
    except FileNotFoundError as error:
        raise FileChangedError.of(location) from error
    with file:
        length = file.size()
        if settle:
            version.settle()
        try:
            yield DataFile(location, file, version)
        except FileChangedError:
            raise
        except (OSError, pa.ArrowInvalid) as error:
            _check_unchanged(location, version, length)
            if isinstance(error, OSError) and error.errno is not None:
                raise
            raise type(error)(f"{location}: {error}") from error


def _check_unchanged(location: Location, version: Version, length: int) -> None:
    try:
        file, now = location.open()
    except FileNotFoundError as error:
        raise FileChangedError.of(location) from error
    with file:
        if (now, file.size()) != (version, length):
            raise FileChangedError.of(location)


def _footer(file: pa.NativeFile) -> bytes:
    """The file's metadata and its trailer."""
    length = file.size()
    tail: bytes = file.read_at(min(length, _TAIL_BYTES), max(0, length - _TAIL_BYTES))
    if tail.endswith(_ENCRYPTED_MAGIC):
        raise pa.ArrowInvalid("the file is encrypted, and an index would give its column away")
    size = int.from_bytes(tail[-_TRAILER_BYTES : -len(_MAGIC)], "little") + _TRAILER_BYTES
    if not tail.endswith(_MAGIC) or size + len(_MAGIC) > length:
        raise pa.ArrowInvalid(
            "this is not a whole Parquet file; to have it left out, move it away, "
            "or begin its name with '_' or '.'"
        )
    return tail[-size:] if size <= len(tail) else file.read_at(size, length - size)
