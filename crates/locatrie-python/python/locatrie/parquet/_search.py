"""A search of a whole folder in this process, on threads."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from ._file import opened
from ._folder import Folder, Member
from ._index import Fault
from ._read import FileSearch, Mapper, Search
from ._schema import Piece, are_integers, check_known, partition_values, unify

#: Work on an object store is mostly waiting, so it takes more threads than there are cores.
_REMOTE_THREADS = 16


@dataclass(frozen=True)
class _Found:
    member: Member
    schema: pa.Schema
    pieces: list[Piece]
    faults: dict[str, Fault]


@contextlib.contextmanager
def pool(threads: int) -> Iterator[ThreadPoolExecutor]:
    """Threads that begin nothing more after an error or Ctrl-C."""
    executor = ThreadPoolExecutor(threads, "locatrie")
    try:
        yield executor
    finally:
        executor.shutdown(cancel_futures=True)


@contextlib.contextmanager
def _mapper(threads: ThreadPoolExecutor) -> Iterator[Mapper]:
    """A `map` on these threads. At the end none of its work still runs, so a file can be closed."""
    begun: list[Future[Piece]] = []

    def each(work: Callable[[Any], Piece], items: Sequence[Any]) -> Iterator[Piece]:
        if len(items) == 1:
            return map(work, items)
        futures = [threads.submit(work, item) for item in items]
        begun.extend(futures)
        return (future.result() for future in futures)

    try:
        yield each
    finally:
        wait([future for future in begun if not future.cancel()])


def reading_threads(folder: Folder) -> int:
    is_local = folder.root.is_local and folder.indexes.is_local
    return pa.cpu_count() if is_local else max(pa.cpu_count(), _REMOTE_THREADS)


def search_folder(
    search: Search, columns: list[str] | None, limit: int | None
) -> tuple[pa.Table, list[tuple[Member, str, Fault]]]:
    """The matching rows of the files that the folder has now, and the indexes that failed."""
    members = search.folder.members()
    found = _search_files(search, members, columns, limit)
    schema = _schema(search, found, columns)
    batches = [
        batch for it in found for piece in it.pieces for batch in piece.batches(it.member, schema)
    ]
    table = pa.Table.from_batches(batches, schema)
    faults = [(it.member, *fault) for it in found for fault in it.faults.items()]
    return table if limit is None or limit >= len(table) else table.slice(0, limit), faults


def _search_files(
    search: Search, members: list[Member], columns: list[str] | None, limit: int | None
) -> list[_Found]:
    # Once the files so far reach the limit, the others are opened only for their schemas.
    has_enough = threading.Event()

    def search_file(member: Member, groups: ThreadPoolExecutor) -> _Found:
        with opened(search.folder.location(member)) as file, _mapper(groups) as mapper:
            if has_enough.is_set():
                return _Found(member, file.schema, [], {})
            one, pieces, rows = FileSearch(search, member, file), [], 0
            for piece in one.pieces(
                file.schema.names if columns is None else columns, mapper, limit
            ):
                pieces.append(piece)
                rows += piece.rows
                if limit is not None and rows >= limit:
                    break
            file.check_unchanged()
            return _Found(member, file.schema, pieces, one.faults)

    threads = reading_threads(search.folder)
    # Two pools, since a file waits for its row groups.
    with pool(threads) as groups, pool(threads) as files:
        each_file = files.map if len(members) > 1 else map
        found, rows = [], 0
        for it in each_file(lambda member: search_file(member, groups), members):
            found.append(it)
            rows += sum(piece.rows for piece in it.pieces)
            if limit is not None and rows >= limit:
                has_enough.set()
        return found


def _schema(search: Search, found: list[_Found], columns: list[str] | None) -> pa.Schema:
    if not found:
        names = list(search.conditions) if columns is None else columns
        return pa.schema(
            [(it, pa.string() if it in search.conditions else pa.null()) for it in names]
        )
    schemas = [(it.member.path, it.schema) for it in found]
    partitions = partition_values(it.member for it in found)
    known = [name for _, schema in schemas for name in schema.names] + list(partitions)
    check_known([*search.conditions, *(columns or ())], known, search.folder.root)
    fields = {field.name: field for field in unify(schemas, columns)}
    for name, values in partitions.items():
        # The types that pyarrow's datasets infer.
        kind = pa.int32() if values and are_integers(values, 32) else pa.string()
        fields.setdefault(name, pa.field(name, kind))
    names = list(fields) if columns is None else columns
    # pandas keeps its own types in the metadata.
    metadata = found[0].schema.metadata if names else None
    return pa.schema([fields[name] for name in names], metadata)
