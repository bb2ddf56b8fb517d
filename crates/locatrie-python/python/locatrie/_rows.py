"""Columns: strings in their own order, with repeats and nulls."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, SupportsIndex, overload

from ._keys import KeySet
from ._matches import Matches, Searchable
from ._query import Query
from ._types import Arrow, BuildOptions, S, String, decode, encode, preview, source

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Section(NamedTuple):
    """A named stretch of rows, such as those of one file. `rows` are their ids."""

    name: str
    rows: range


class Rows(Searchable[S], Sequence[S | None]):
    """An immutable, compressed column of strings, which keeps their order, repeats and nulls.

    It takes any iterable of `str`, `bytes` and `None`, or an Arrow column. The id of a row is its
    position. A null matches no query, not even one with `~`. `name` is saved as the name of its
    one section, and `Index` describes the other options.

    >>> import pyarrow
    >>> table = pyarrow.table({"url": ["/cart", None, "/checkout"], "user": [7, 8, 9]})
    >>> urls = locatrie.Rows(table["url"])
    >>> table.take(urls.search("checkout").ids()).to_pylist()
    [{'url': '/checkout', 'user': 9}]
    """

    _contents = "Rows"

    @overload
    def __init__(
        self: Rows[str],
        rows: Iterable[String | None] | Arrow = (),
        *,
        name: String = "",
        text: Literal[True] = True,
        **options: Unpack[BuildOptions],
    ) -> None: ...
    @overload
    def __init__(
        self: Rows[bytes],
        rows: Iterable[String | None] | Arrow = (),
        *,
        name: String = "",
        text: Literal[False],
        **options: Unpack[BuildOptions],
    ) -> None: ...
    def __init__(
        self,
        rows: Iterable[String | None] | Arrow = (),
        *,
        name: String = "",
        text: bool = True,
        **options: Unpack[BuildOptions],
    ) -> None:
        self._build(source(rows), text, options, "grams", encode(name))

    @overload
    def __getitem__(self, at: SupportsIndex) -> S | None: ...
    @overload
    def __getitem__(self, at: slice) -> list[S | None]: ...
    def __getitem__(self, at: SupportsIndex | slice) -> Any:
        return self._item(at)

    def __iter__(self) -> Iterator[S | None]:
        return iter(self._all())

    def __reversed__(self) -> Iterator[S | None]:
        return self._all().__reversed__()

    def __contains__(self, row: object) -> bool:
        return len(self.nulls()) > 0 if row is None else self._index.id(row) is not None

    def _equal_to(self, row: Any) -> Matches[Any]:
        if row is None:
            return self.nulls()
        return self.search(Query.exact(row)) if row in self else self.take([])

    def count(self, value: object) -> int:
        """The number of rows that equal `value`, as for a list."""
        return len(self._equal_to(value))

    def index(self, value: object, start: int = 0, stop: int = sys.maxsize) -> int:
        """The id of the first row that equals `value`, as for a list."""
        start, stop, _ = slice(start, stop).indices(len(self))
        for first in self._equal_to(value).within(start, stop).page(0, 1).ids():
            return first
        raise ValueError(f"{value!r} is not in the rows")

    def take(self, ids: Iterable[SupportsIndex] | Arrow) -> Matches[S | None]:
        """The rows with these ids, in the order given. That is far quicker than one at a time."""
        return Matches(self, self._listed(ids))

    def nulls(self) -> Matches[None]:
        """The rows that are null."""
        return Matches(self, self._index.nulls())

    @property
    def key_set(self) -> KeySet[S]:
        """The distinct rows that are not null, as a set that shares its memory."""
        return KeySet[S]._wrap(self._index.key_set(), self._text)

    @property
    def sections(self) -> list[Section]:
        """Its sections in order. `locatrie.build` makes one for each file.

        >>> locatrie.Rows(["up", "down"], name="monday").sections
        [Section(name='monday', rows=range(0, 2))]
        """
        sections = self._index.sections()
        return [Section(decode(name, True), range(start, stop)) for name, start, stop in sections]

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Rows):
            return len(self) == len(other) and self._index.equals(other._index)
        return self._all() == other if isinstance(other, list) else NotImplemented

    def __repr__(self) -> str:
        return f"{type(self).__name__}([{preview(self, len(self))}])"
