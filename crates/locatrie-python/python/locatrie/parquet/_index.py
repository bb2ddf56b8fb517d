"""The index of one column of one file: its note, when it is fresh, and how it is written.

The note has the file's length, a hash of its footer, a hash of the column's stored bytes, and the
file's version. An index is stale if the length or the footer differs. If they agree and so does the
version, it is fresh, and no data was read. If only the version differs, the file was either copied
or rewritten under an equal footer, and the column's hash tells which. To spare later searches that
hashing, indexing writes the note of a copy into a small file beside the index.
"""

from __future__ import annotations

import contextlib
import json
import os
import shutil
import tempfile
import uuid
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, TypeAlias

import pyarrow as pa

import locatrie

from . import _cache, _mapped
from ._file import DataFile, FileChangedError, opened
from ._folder import COPY_NOTE, UNFINISHED, Folder, Member
from ._schema import check_searchable, plain
from ._storage import Location, Version

#: How often work is begun again because a file changed under it.
ATTEMPTS = 3

#: File systems on which a folder is only the start of a name, and need not be made.
_OBJECT_STORES = ("s3", "gcs")

Index: TypeAlias = "locatrie.Rows[bytes]"
Watch: TypeAlias = Callable[[str, float], object]
Fault: TypeAlias = Literal["missing", "stale", "damaged", "unreadable"]
Outcome: TypeAlias = Literal["built", "fresh", "skipped"]


@dataclass(frozen=True)
class Note:
    """What an index records of the file that it was built from."""

    column: str
    length: int
    footer_sha256: str
    column_sha256: str
    version: str

    def __str__(self) -> str:
        return json.dumps(asdict(self))

    @staticmethod
    def of(rows: Index) -> Note | None:
        sections = rows.sections
        try:
            fields = json.loads(sections[0].name)
            return Note(**{name: fields[name] for name in Note.__dataclass_fields__})
        except (IndexError, KeyError, TypeError, ValueError):
            return None

    def vouches_for(self, version: Version, index: Location) -> bool:
        """Whether this version of the file is known to have the column that was indexed."""
        if not version.tag or version.tag == self.version:
            return bool(version.tag)
        try:
            with index.filesystem.open_input_file(index.path + COPY_NOTE) as file:
                return bytes(file.read()) == self._of_copy(version)
        except OSError:
            return False

    def vouch_for(self, version: Version, index: Location) -> None:
        # It need not be renamed: a part of it vouches for nothing.
        with index.filesystem.open_output_stream(index.path + COPY_NOTE) as file:
            file.write(self._of_copy(version))

    def _of_copy(self, version: Version) -> bytes:
        return str(replace(self, version=version.tag)).encode()


@dataclass(frozen=True)
class Build:
    """How the indexes of a column are built."""

    folder: Folder
    column: str
    memory_limit: int | str | None
    verify: bool

    def is_done(self, member: Member) -> Outcome | None:
        """The outcome for a file that needs no build. It takes note of one that was copied."""
        try:
            with opened(self.folder.location(member), settle=True) as file:
                if self.column not in file.schema.names:
                    return "skipped"
                check_searchable(file.schema.field(self.column).type, self.column, file.location)
                return "fresh" if self._keep(file, member) else None
        except FileChangedError:
            return None

    def run(self, member: Member, watch: Watch | None = None) -> Outcome:
        """Builds the index of a file, whatever index it has. An error in `watch` stops that."""
        location = self.folder.location(member)
        for _ in range(ATTEMPTS):
            with contextlib.suppress(FileChangedError), opened(location, settle=True) as file:
                if self.column not in file.schema.names:
                    return "skipped"
                rows = self._rows(file, watch)
                _publish(rows, self.folder.index_of(member, self.column), file)
                return "built"
            if not location.info().is_file:
                return "skipped"
        raise FileChangedError.of(location)

    def _keep(self, file: DataFile, member: Member) -> bool:
        location = self.folder.index_of(member, self.column)
        # A search checks only the pages that it reads, and sends its user here for a repair.
        rows = open_fresh(location, file, self.column, verify=self.verify, lazy=False)
        if isinstance(rows, str):
            return False
        note = Note.of(rows)
        if note and file.version.tag and not note.vouches_for(file.version, location):
            note.vouch_for(file.version, location)
        return True

    def _rows(self, file: DataFile, watch: Watch | None) -> Index:
        column = self.column
        check_searchable(file.schema.field(column).type, column, file.location)
        note = Note(
            column, file.length, file.footer_hash, file.column_hash(column), file.version.tag
        )
        schema = pa.schema([(column, pa.large_binary())])
        errors: list[BaseException] = []

        def batches() -> Iterator[pa.RecordBatch]:
            try:
                for group in range(file.metadata.num_row_groups):
                    for batch in file.batches(group, [column]):
                        values = searchable(batch.column(column)).cast(pa.large_binary())
                        yield pa.record_batch([values], schema=schema)
            except BaseException as error:
                errors.append(error)
                raise

        try:
            stream = pa.RecordBatchReader.from_batches(schema, batches())
            rows = locatrie.Rows(
                stream, name=str(note), text=False, memory_limit=self.memory_limit, progress=watch
            )
        except Exception:
            # Arrow's stream hands on only the text of an error.
            if errors:
                raise errors[0] from None
            raise
        file.check_unchanged()
        if len(rows) != file.starts[-1]:
            raise pa.ArrowInvalid(f"the footer counts {file.starts[-1]} rows, not {len(rows)}")
        return rows


def searchable(array: pa.Array) -> pa.Array:
    """The array in a layout that locatrie reads."""
    if isinstance(array, pa.ExtensionArray):
        array = array.storage
    is_fixed = pa.types.is_fixed_size_binary(plain(array.type))
    return array.cast(pa.large_binary()) if is_fixed else array


def open_fresh(
    location: Location, file: DataFile, column: str, *, verify: bool, lazy: bool
) -> Index | Fault:
    """The index at `location` if it holds this column of this file, and else what is wrong."""
    try:
        if location.is_local and lazy:
            rows: Any = _mapped.open_kept(location.path)
        elif location.is_local:
            rows = locatrie.open(location.path, text=False)
        else:
            with _cache.local_copy(location) as copy:
                rows = locatrie.open(copy, text=False, lazy=lazy)
        note = Note.of(rows) if isinstance(rows, locatrie.Rows) else None
    except FileNotFoundError:
        return "missing"
    except locatrie.DamagedIndexError:
        distrust(location)
        return "damaged"
    except OSError:
        return "unreadable"
    actual = (column, file.length, file.footer_hash, file.starts[-1])
    if not note or (note.column, note.length, note.footer_sha256, len(rows)) != actual:
        return "stale"
    if verify or not note.vouches_for(file.version, location):
        hashed = file.column_hash(column)
        file.check_unchanged()
        if hashed != note.column_sha256:
            return "stale"
    fresh: Index = rows
    return fresh


def distrust(location: Location) -> None:
    """To be called when an index has turned out to be damaged."""
    if location.is_local:
        _mapped.forget(location.path)
    else:
        _cache.forget(location)


def _publish(rows: Index, location: Location, file: DataFile) -> None:
    """Writes under a name of its own and renames, so that `location` is never part of an index.

    That goes for object stores too, since pyarrow completes an upload that an error cut short.
    """
    filesystem = location.filesystem
    unfinished = location.parent / f".{uuid.uuid4().hex}{UNFINISHED}"
    try:
        if filesystem.type_name not in _OBJECT_STORES:
            filesystem.create_dir(location.parent.path)
        if location.is_local:
            _save(rows, unfinished, file)
        else:
            _upload(rows, unfinished)
        filesystem.move(unfinished.path, location.path)
    except BaseException as error:
        with contextlib.suppress(OSError):
            filesystem.delete_file(unfinished.path)
        if isinstance(error, OSError):
            cause = f"cannot write the index {location}: {error}"
            raise (OSError(error.errno, cause) if error.errno else OSError(cause)) from error
        raise


def _save(rows: Index, location: Location, file: DataFile) -> None:
    # The index holds the column, so it is no more readable than the file. Saving keeps the mode.
    mode = os.stat(file.location.path).st_mode if file.location.is_local else 0o666
    os.close(os.open(location.path, os.O_CREAT | os.O_EXCL, mode & 0o666 | 0o600))
    rows.save(location.path)


def _upload(rows: Index, location: Location) -> None:
    with tempfile.TemporaryDirectory(prefix="locatrie-") as folder:
        path = os.path.join(folder, "index.ltr")
        rows.save(path)
        with (
            open(path, "rb") as saved,
            location.filesystem.open_output_stream(location.path) as out,
        ):
            shutil.copyfileobj(saved, out, _cache.COPIED_AT_ONCE)
