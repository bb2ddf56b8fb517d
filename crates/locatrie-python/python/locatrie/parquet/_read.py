"""The rows of one file that meet some conditions, by its indexes where they are fresh."""

from __future__ import annotations

import bisect
import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import pyarrow as pa
import pyarrow.compute as pc

import locatrie

from ._file import DataFile
from ._folder import Folder, Member
from ._index import Fault, Index, distrust, open_fresh, searchable
from ._schema import Column, Piece, check_searchable, is_text, plain, without_views

#: Matches are taken from an index about this many at a time: enough to share the decoding of
#: repeated rows, and few enough to bound the memory of a reader that streams.
_RUN_ROWS = 1 << 20
#: The most that an Arrow array with offsets of 32 bits holds.
_ARRAY_BYTES = (1 << 31) - 1

Ids: TypeAlias = pa.Array
#: The built-in `map`, or that of a pool of threads.
Mapper: TypeAlias = Callable[[Callable[["_Stretch"], Piece], Sequence["_Stretch"]], Iterator[Piece]]


class ScanWarning(UserWarning):
    """A file was scanned, since its index is missing, stale or damaged. The result is right."""


@dataclass(frozen=True)
class Search:
    """Which rows are wanted: those whose columns match all of `conditions`."""

    folder: Folder
    conditions: Mapping[str, locatrie.Query]
    verify: bool


@dataclass(frozen=True)
class _Stretch:
    """A row group, and the ids in the file of its rows that indexes left, or `None` for all."""

    group: int
    ids: Ids | None


class FileSearch:
    """A search of one file."""

    def __init__(self, search: Search, member: Member, file: DataFile) -> None:
        self._search, self._member, self._file = search, member, file
        #: The columns whose index could not be used, and why.
        self.faults: dict[str, Fault] = {}
        self._indexes: dict[str, Index] = {}
        self._ids: Ids | None = None
        for column, query in search.conditions.items():
            if self._ids is None or len(self._ids):
                self._narrow(column, query)
        #: The columns to scan. An index that turns out damaged later has given its ids already.
        self._unanswered = list(self.faults)

    def pieces(self, columns: Iterable[str], mapper: Mapper, limit: int | None) -> Iterator[Piece]:
        """The matching rows in order, with those of `columns` that the file has.

        The rows past `limit` may be left out.
        """
        names = [name for name in columns if name in self._file.schema.names]
        if self._ids is not None and not self._unanswered:
            self._ids = self._ids[:limit]
        for run in self._runs():
            known = self._from_indexes(names, run)
            unknown = [name for name in names if name not in known]
            if self._ids is not None and not unknown and not self._unanswered:
                yield Piece(sum(len(stretch.ids or ()) for stretch in run), known)
            else:
                yield from self._from_file(unknown, known, run, mapper)

    def _narrow(self, column: str, query: locatrie.Query) -> None:
        file = self._file
        if column not in file.schema.names:
            value = pa.array([self._member.partition.get(column)], pa.string())
            if not pa.array(query.scan(value))[0].as_py():
                self._ids = pa.array([], pa.int64())
            return
        check_searchable(file.schema.field(column).type, column, file.location)
        if not file.starts[-1]:
            return
        location = self._search.folder.index_of(self._member, column)
        rows = open_fresh(location, file, column, verify=self._search.verify, lazy=True)
        if isinstance(rows, str):
            self.faults[column] = rows
            return
        with self._minding_damage(column):
            ids = pa.array(rows.search(query).ids_to_arrow())
            self._ids = ids if self._ids is None else ids.filter(pc.is_in(ids, self._ids))
            self._indexes[column] = rows

    @contextlib.contextmanager
    def _minding_damage(self, column: str) -> Iterator[None]:
        """An index finds damage when it first reads a page. All that it said before still holds."""
        try:
            yield
        except locatrie.DamagedIndexError:
            self.faults[column] = "damaged"
            self._indexes.pop(column, None)
            distrust(self._search.folder.index_of(self._member, column))

    def _runs(self) -> Iterator[list[_Stretch]]:
        """The row groups that may have a match, a few at a time."""
        starts, ids = self._file.starts, self._ids
        cuts = starts if ids is None else _ranks(ids, starts)
        run: list[_Stretch] = []
        for group in range(len(starts) - 1):
            start, end = cuts[group], cuts[group + 1]
            if start < end:
                run.append(_Stretch(group, None if ids is None else ids[start:end]))
            if run and (end - cuts[run[0].group] >= _RUN_ROWS or end == cuts[-1]):
                yield run
                run = []

    def _from_indexes(self, names: list[str], run: list[_Stretch]) -> dict[str, Column]:
        """Those of the columns that indexes hold, for all rows of the run."""
        known: dict[str, Column] = {}
        for name in names:
            kind = self._file.schema.field(name).type
            # The order of an ordered dictionary is only in the file.
            is_ordered = isinstance(kind, pa.DictionaryType) and kind.ordered
            if name in self._indexes and not self._unanswered and not is_ordered:
                ids = pa.concat_arrays([it.ids for it in run if it.ids is not None])
                with self._minding_damage(name):
                    known[name] = pa.chunked_array(_take(self._indexes[name], ids, kind), kind)
        return known

    def _from_file(
        self, names: list[str], known: dict[str, Column], run: list[_Stretch], mapper: Mapper
    ) -> Iterator[Piece]:
        done = 0
        for piece in mapper(lambda stretch: self._read(names, stretch), run):
            beside = {name: column.slice(done, piece.rows) for name, column in known.items()}
            done += piece.rows
            if piece.rows:
                yield Piece(piece.rows, {**piece.columns, **beside})

    def _read(self, names: list[str], stretch: _Stretch) -> Piece:
        """The matching rows of a row group."""
        start, end = self._file.starts[stretch.group : stretch.group + 2]
        ids = (
            None if stretch.ids is None else pc.subtract(stretch.ids, pa.scalar(start, pa.int64()))
        )
        rows = end - start if ids is None else len(ids)
        if self._unanswered:
            ids = self._scan(stretch.group, ids)
            rows = len(ids)
        if not names or not rows:
            return Piece(rows, {})
        batches = self._file.batches(stretch.group, names)
        kept = list(batches if ids is None else _picked(batches, ids))
        if sum(batch.num_rows for batch in kept) != rows:
            raise pa.ArrowInvalid(f"row group {stretch.group} has fewer rows than the footer says")
        table = pa.Table.from_batches(kept)
        return Piece(rows, {name: table.column(name) for name in names})

    def _scan(self, group: int, among: Ids | None) -> Ids:
        """The places in a row group of the rows that meet the conditions without an index."""
        masks = []
        for batch in self._file.batches(group, self._unanswered):
            mask = None
            for name in self._unanswered:
                met = pa.array(self._search.conditions[name].scan(searchable(batch.column(name))))
                mask = met if mask is None else pc.and_(mask, met)
            masks.append(mask)
        ids = pc.indices_nonzero(pa.concat_arrays(masks)).cast(pa.int64())
        return ids if among is None else ids.filter(pc.is_in(ids, among))


def _ranks(ids: Ids, bounds: Iterable[int]) -> list[int]:
    """How many of these increasing ids are below each bound."""
    if not len(ids):
        return [0 for _ in bounds]
    numbers = memoryview(ids.buffers()[1]).cast("B").cast("q")[ids.offset : ids.offset + len(ids)]
    return [bisect.bisect_left(numbers, bound) for bound in bounds]


def _picked(batches: Iterator[pa.RecordBatch], ids: Ids) -> Iterator[pa.RecordBatch]:
    """The rows at these places. It decodes no batch after that of the last one."""
    start = 0
    for batch in batches:
        low, high = _ranks(ids, (start, start + batch.num_rows))
        if low < high:
            places = pc.subtract(ids[low:high], pa.scalar(start, pa.int64()))
            try:
                yield batch.take(places)
            except pa.ArrowNotImplementedError:
                fields = [it.with_type(without_views(it.type)) for it in batch.schema]
                yield batch.cast(pa.schema(fields)).take(places)
        if high == len(ids):
            return
        start += batch.num_rows


def _take(rows: Index, ids: Ids, kind: pa.DataType) -> list[pa.Array]:
    """These rows of an index, in the type that their file gives them."""
    values = pa.array(rows.take(ids).to_arrow())
    if values.nbytes > _ARRAY_BYTES and len(ids) > 1:
        del values
        half = len(ids) // 2
        return _take(rows, ids[:half], kind) + _take(rows, ids[half:], kind)
    if is_text(kind):
        # A view, since a cast would refuse the stray bytes that a scan lets through.
        values = values.view(pa.string() if values.type == pa.binary() else pa.large_string())
    return [values.cast(plain(kind)).cast(kind)]


def scan_warning(faults: Sequence[tuple[Member, str, Fault]]) -> ScanWarning:
    """One warning for all files that were scanned."""
    member, column, fault = faults[0]
    others = len({it.path for it, _, _ in faults}) - 1
    more = f", and so were {others} other files" if others > 1 else ", and so was 1 other file"
    return ScanWarning(
        f"{member.path} was scanned, since its index of {column!r} is {fault}"
        f"{more if others else ''}; call index() on the folder to make searches quick"
    )
