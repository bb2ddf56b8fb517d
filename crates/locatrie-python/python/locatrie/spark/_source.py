"""The Python data source: it plans a scan on the driver, and reads files on the executors."""

from __future__ import annotations

import base64
import pickle
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import pyarrow as pa
from pyspark import cloudpickle
from pyspark.sql.datasource import DataSource, DataSourceReader, Filter, InputPartition
from pyspark.sql.types import StructType

from locatrie.parquet._file import opened
from locatrie.parquet._folder import Member
from locatrie.parquet._read import FileSearch, Search, scan_warning
from locatrie.parquet._schema import Column, Piece, map_leaves, parse, plain

from ._filters import column_of, may_hold, query_of
from ._tasks import own_cores, pack
from ._types import arrow_schema

#: A plan may hold a file system's keys, and Spark hides from its logs an option of such a name.
PLAN_OPTION = "secret-plan"
#: Spark's own default for a batch that crosses between Python and the JVM.
_BATCH_ROWS = 10_000


@dataclass(frozen=True)
class Plan:
    """What `read` was asked for."""

    search: Search
    #: The columns whose values are in the names of folders.
    partitions: frozenset[str]
    cores: int
    #: Whether a reader serves one scan alone, and so may take that scan's filters.
    takes_filters: bool

    def __str__(self) -> str:
        # Unlike pickle, it can send a file system whose class was defined in a notebook.
        pickled: bytes = cloudpickle.dumps(self)  # type: ignore[no-untyped-call]
        return base64.b64encode(pickled).decode()


class Source(DataSource):
    def reader(self, schema: StructType) -> Reader:
        return Reader(pickle.loads(base64.b64decode(self.options[PLAN_OPTION])), schema)


class Reader(DataSourceReader):
    def __init__(self, plan: Plan, schema: StructType) -> None:
        self._plan = plan
        self._search = plan.search
        self._schema = arrow_schema(schema)
        self._of_partitions: list[tuple[str, Filter]] = []

    def pushFilters(self, filters: list[Filter]) -> Iterable[Filter]:
        """Takes the filters that an index answers, and notes those that rule out partitions."""
        if not self._plan.takes_filters:
            return filters
        queries, left = [], []
        for condition in filters:
            column = column_of(condition)
            if column and column in self._plan.partitions:
                self._of_partitions.append((column, condition))
                left.append(condition)
            elif column and (query := query_of(condition)) is not None:
                queries.append((condition, column, query))
            else:
                left.append(condition)
        indexed = self._search.folder.indexed([column for _, column, _ in queries])
        conditions = dict(self._search.conditions)
        for condition, column, query in queries:
            if column in indexed:
                conditions[column] = conditions[column] & query if column in conditions else query
            else:
                left.append(condition)
        self._search = replace(self._search, conditions=conditions)
        return left

    def partitions(self) -> list[InputPartition]:
        members = [member for member in self._search.folder.members() if self._may_match(member)]
        return [InputPartition(group) for group in pack(members, self._plan.cores) or [[]]]

    def read(self, partition: InputPartition) -> Iterator[pa.RecordBatch]:
        with own_cores():
            for member in partition.value:
                yield from self._read_file(member)

    def _read_file(self, member: Member) -> Iterator[pa.RecordBatch]:
        # As in Spark's own reader, a folder's name overrules a column in the file.
        names = [name for name in self._schema.names if name not in member.partition]
        with opened(self._search.folder.location(member)) as file:
            search = FileSearch(self._search, member, file)
            for piece in search.pieces(names, map, None):
                # Rows cannot be taken back, so the task fails, and Spark runs it again.
                file.check_unchanged()
                yield from self._batches(member, piece)
            file.check_unchanged()
        if search.faults:
            faults = [(member, *fault) for fault in search.faults.items()]
            warnings.warn(scan_warning(faults), stacklevel=1)

    def _batches(self, member: Member, piece: Piece) -> Iterator[pa.RecordBatch]:
        columns = {name: _in_microseconds(column) for name, column in piece.columns.items()}
        for batch in Piece(piece.rows, columns).batches(member, self._schema):
            for start in range(0, batch.num_rows, _BATCH_ROWS):
                yield batch.slice(start, min(_BATCH_ROWS, batch.num_rows - start))

    def _may_match(self, member: Member) -> bool:
        return all(
            may_hold(condition, self._value(member, column))
            for column, condition in self._of_partitions
            if column in member.partition and column in self._schema.names
        )

    def _value(self, member: Member, column: str) -> object:
        text = member.partition[column]
        return None if text is None else parse(text, self._schema.field(column).type).as_py()


def _in_microseconds(column: Column) -> Column:
    """Drops the nanoseconds, which Spark's timestamps lack, and which a safe cast would refuse."""

    def coarser(leaf: pa.DataType) -> pa.DataType:
        is_finer = isinstance(leaf, pa.TimestampType) and leaf.unit == "ns"
        return pa.timestamp("us", getattr(leaf, "tz", None)) if is_finer else leaf

    kind = map_leaves(plain(column.type), coarser)
    return column if kind == plain(column.type) else column.cast(kind, safe=False)
