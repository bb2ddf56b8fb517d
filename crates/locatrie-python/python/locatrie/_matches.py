"""Some keys or rows of an index, which are known by their ids and decoded when asked for."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any, Generic, SupportsIndex, TypeVar, overload

from . import _native
from ._arrays import ArrowArray, Ids, Mask
from ._index import Index
from ._query import Query, as_query
from ._types import Arrow, S, String, count, limit_of, preview, source

if TYPE_CHECKING:
    from typing_extensions import Self

T = TypeVar("T")

# An iterator decodes so many at first, and then more each time, since large parts are quicker.
FIRST_PART = 16
LARGEST_PART = 1 << 18
# Going backwards, it decodes so many each time.
REVERSED_PART = 1024


class Matches(Sequence[T]):
    """The keys that a search found in byte order, or the rows in their order.

    Their number and ids are known at once, and the strings are decoded when they are asked for.

    >>> found = locatrie.KeySet(["bar", "baz", "foo", "foobar"]).search("ba")
    >>> len(found), found[-1], found[:2], found.ids()
    (3, 'foobar', ['bar', 'baz'], [0, 1, 3])
    """

    __slots__ = ("_ids", "_owner")

    def __init__(self, owner: Index[Any], ids: _native.Selection) -> None:
        self._owner, self._ids = owner, ids

    def __len__(self) -> int:
        return len(self._ids)

    def _parts(self) -> Iterator[list[Any]]:
        index, text = self._owner._index, self._owner._text
        done, size = 0, FIRST_PART
        while done < len(self):
            part = _native.read(index, self._ids.slice(done, done + size), text)
            yield part
            done, size = done + len(part), min(8 * size, LARGEST_PART)

    def __iter__(self) -> Iterator[T]:
        return chain.from_iterable(self._parts())

    def __reversed__(self) -> Iterator[T]:
        for stop in range(len(self), 0, -REVERSED_PART):
            yield from reversed(self[max(stop - REVERSED_PART, 0) : stop])

    @overload
    def __getitem__(self, at: SupportsIndex) -> T: ...
    @overload
    def __getitem__(self, at: slice) -> list[T]: ...
    def __getitem__(self, at: SupportsIndex | slice) -> T | list[T]:
        if not isinstance(at, slice):
            start = position(at, len(self))
            return next(iter(self.page(start, 1)))
        start, stop, step = at.indices(len(self))
        if step == 1:
            return list(self.page(start, max(stop - start, 0)))
        positions = _native.Selection.listed(range(start, stop, step), len(self))
        return list(Matches(self._owner, self._ids.pick(positions)))

    def page(self, start: int, size: int) -> Self:
        """At most `size` of the matches, from position `start` on. Nothing is decoded."""
        start = count("start", start)
        return type(self)(self._owner, self._ids.slice(start, start + count("size", size)))

    def within(self, start: int, stop: int) -> Self:
        """The matches whose ids are in `range(start, stop)`, such as those of a section.

        >>> locatrie.Rows(["a", "b", "a", "a"]).search("a").within(1, 3).ids()
        [2]
        """
        return type(self)(self._owner, self._ids.within(count("start", start), count("stop", stop)))

    def ids(self) -> Ids:
        """Their ids, for `take` or indexing in pyarrow, Polars, pandas and NumPy."""
        return Ids(self._ids.to_column().to_list())

    def mask(self) -> Mask:
        """For each key or row of the index whether it is among these, for `filter`."""
        mask = Mask([False])
        mask *= len(self._owner)
        for found in self._ids.to_column().to_list():
            mask[found] = True
        return mask

    def to_arrow(self, *, text: bool | None = None) -> ArrowArray:
        """The strings as an Arrow array. With `text=False` they are binary data.

        The type is `string` or `binary`, and its large form beyond 2 GiB.
        """
        as_text = self._owner._text if text is None else bool(text)
        return ArrowArray(_native.read_column(self._owner._index, self._ids, as_text))

    def ids_to_arrow(self) -> ArrowArray:
        """The `ids` as an Arrow array of `int64`, without making a Python object of each."""
        return ArrowArray(self._ids.to_column())

    def mask_to_arrow(self) -> ArrowArray:
        """The `mask` as an Arrow array, in one bit for each key or row."""
        return ArrowArray(self._ids.to_mask(len(self._owner)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Matches | list):
            return NotImplemented
        return len(self) == len(other) and all(map(operator.eq, self, other))

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (type(self), self._owner, list(self.ids()))

    def __repr__(self) -> str:
        return f"Matches([{preview(self, len(self))}])"


def _restore(cls: type[Matches[Any]], owner: Index[Any], ids: list[int]) -> Matches[Any]:
    return cls(owner, _native.Selection.listed(ids, len(owner)))


def position(at: SupportsIndex, length: int) -> int:
    """An index into `length` items, where a negative one counts from the end."""
    number = operator.index(at)
    if not -length <= number < length:
        raise IndexError(f"index {number} is out of range for {length} items")
    return number % length


class Searchable(Index[S], Generic[S]):
    """An index whose keys or rows have ids from 0, and can be searched."""

    def _all(self) -> Matches[Any]:
        return Matches(self, _native.Selection.below(len(self)))

    def _found(self, query: Query, limit: int | None) -> _native.Selection:
        return _native.search(self._index, query._native(), limit_of(limit))

    def _listed(self, ids: Iterable[SupportsIndex] | Arrow) -> _native.Selection:
        return _native.Selection.listed(source(ids), len(self))

    def _item(self, at: SupportsIndex | slice) -> Any:
        if isinstance(at, slice):
            return self._all()[at]
        return self._index.get(position(at, len(self)), self._text)

    def search(
        self,
        pattern: Query | String,
        *,
        ignore_case: bool = False,
        ignore_accents: bool = False,
        limit: int | None = None,
    ) -> Matches[S]:
        """What matches `pattern`, in order, or the first `limit` of that. A string is plain text.

        `ignore_case` and `ignore_accents` apply to every pattern of a query.

        >>> locatrie.KeySet(["Café", "cafeteria", "tea"]).search("CAFE", ignore_case=True)
        Matches(['cafeteria'])
        """
        return Matches(self, self._found(as_query(pattern, ignore_case, ignore_accents), limit))

    def explain(self, pattern: Query | String) -> list[str]:
        """Searches, and says in sentences which steps that took."""
        return _native.explain(self._index, as_query(pattern)._native())

    def to_arrow(self, *, text: bool | None = None) -> ArrowArray:
        """All keys or rows as an Arrow array, as for `Matches.to_arrow`."""
        return self._all().to_arrow(text=text)
