"""Results in the forms that pyarrow, Polars, pandas, NumPy and DuckDB take."""

from __future__ import annotations

import sys
from array import array
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

from . import _native
from ._types import preview


class Exported:
    """What goes to other libraries as an Arrow array."""

    __slots__ = ()

    def _to_column(self) -> _native.Column:
        raise NotImplementedError

    def __arrow_c_array__(self, requested_schema: object = None) -> tuple[object, object]:
        return self._to_column().array_capsules()

    def __arrow_array__(self, type: object = None) -> Any:
        """Only pyarrow calls this. It can cast the result to another type, but not a capsule."""
        plain = SimpleNamespace(__arrow_c_array__=self.__arrow_c_array__)
        return sys.modules["pyarrow"].array(plain)


class Ids(_native.BufferList[int], Exported):
    """A list of ids that is also an Arrow array of `int64`, and has the buffer protocol.

    >>> ids = locatrie.Rows(["a", "b", "a"]).search("a").ids()
    >>> ids, memoryview(ids).format
    ([0, 2], 'q')
    """

    __slots__ = ()

    def __buffer__(self, flags: int, /) -> memoryview:
        return memoryview(array("q", self)).toreadonly()

    def _to_column(self) -> _native.Column:
        return _native.Column.of_ids(self)


class Mask(_native.BufferList[bool], Exported):
    """A list of `bool` that is also an Arrow array, and has the buffer protocol.

    >>> locatrie.Rows(["a", None, "b"]).search("a").mask()
    [True, False, False]
    """

    __slots__ = ()

    def __buffer__(self, flags: int, /) -> memoryview[Any]:
        return memoryview(self._bytes()).cast("?")

    def _to_column(self) -> _native.Column:
        return _native.Column.of_flags(self._bytes())

    def _bytes(self) -> bytes:
        # `bytes(self)` would ask for the buffer.
        return bytes(self[:])


class ArrowArray(Exported):
    """An Arrow array, for `pyarrow.array`, `polars.Series` or `pandas.Series.from_arrow`.

    They take it without a copy. It needs none of them.

    >>> import pyarrow
    >>> found = locatrie.KeySet(["bar", "baz", "foo"]).search("ba").to_arrow()
    >>> pyarrow.array(found).to_pylist()
    ['bar', 'baz']
    """

    __slots__ = ("_column",)

    def __init__(self, column: _native.Column) -> None:
        self._column = column

    def _to_column(self) -> _native.Column:
        return self._column

    def __len__(self) -> int:
        return len(self._column)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.to_pylist())

    def to_pylist(self) -> list[Any]:
        """Its values, with `None` for a null."""
        return self._column.to_list()

    def as_table(self, name: str) -> ArrowTable:
        """A table that has it as its one column, for DuckDB or a data frame.

        >>> import duckdb
        >>> words = locatrie.KeySet(["a", "bcd"]).to_arrow().as_table("word")
        >>> duckdb.sql("select max(length(word)) from words").fetchall()
        [(3,)]
        """
        return ArrowTable(self, name)

    def __repr__(self) -> str:
        return f"ArrowArray([{preview(self._column.slice(0, 5).to_list(), len(self))}])"


class ArrowTable:
    """An Arrow table of one column, from `ArrowArray.as_table`."""

    __slots__ = ("_array", "_name")

    def __init__(self, array: ArrowArray, name: str) -> None:
        self._array, self._name = array, name

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._array._column.table_capsule(self._name)

    def __repr__(self) -> str:
        return f"{self._array!r}.as_table({self._name!r})"
