"""Keys with values, and keys with weights."""

from __future__ import annotations

import sys
from collections.abc import ItemsView, Iterable, Iterator, Mapping, ValuesView
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeAlias, TypeVar, overload

from . import _native
from ._keys import Keyed, KeySet
from ._matches import Matches
from ._query import Query, as_query
from ._types import STRINGS, Arrow, BuildOptions, S, String, count, preview, short_repr, source

if TYPE_CHECKING:
    from typing_extensions import Unpack

V = TypeVar("V")

Lists: TypeAlias = Mapping[Any, String | Iterable[String]] | Iterable[tuple[String, String]] | Arrow
Weights: TypeAlias = Mapping[Any, int] | Iterable[tuple[String, int]] | Arrow

# The values of so many keys are decoded at a time.
PART = 4096


def pairs(data: Any) -> Iterator[tuple[Any, Any]]:
    for pair in data.items() if isinstance(data, Mapping) else data:
        if isinstance(pair, STRINGS):
            raise TypeError(f"expected pairs, not {short_repr(pair)}")
        first, second = pair
        yield first, second


class Mapped(Keyed[S], Mapping[S, V], Generic[V, S]):
    """Keys that each have something of type `V`."""

    def _read(self, ids: _native.Selection) -> list[V]:
        raise NotImplementedError

    def __getitem__(self, key: S | String) -> V:
        found = self._index.id(key)
        if found is None:
            raise KeyError(key)
        return self._read(_native.Selection.below(found + 1).slice(found, found + 1))[0]

    def _values_of(self, matches: Matches[S]) -> Iterator[V]:
        for start in range(0, len(matches), PART):
            yield from self._read(matches._ids.slice(start, start + PART))

    def items_of(self, matches: Matches[S]) -> Iterator[tuple[S, V]]:
        """Each key of `matches`, which must be of this index, with what the index has for it.

        >>> owners = locatrie.KeyMap({"/bin/sh": ["dash", "bash"], "/bin/ls": "coreutils"})
        >>> dict(owners.items_of(owners.search("sh")))
        {'/bin/sh': ['bash', 'dash']}
        """
        if matches._owner is not self:
            raise ValueError("the matches are those of another index")
        return zip(matches, self._values_of(matches), strict=True)

    def items(self) -> ItemsView[S, V]:
        return _Items(self)

    def values(self) -> ValuesView[V]:
        return _Values(self)

    @property
    def key_set(self) -> KeySet[S]:
        """Its keys as a set, which shares its memory."""
        return KeySet[S]._wrap(self._index.key_set(), self._text)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Mapped):
            return len(self) == len(other) and self._index.equals(other._index)
        return super().__eq__(other)

    def __repr__(self) -> str:
        shown = preview(self.items(), len(self), lambda item: ": ".join(map(short_repr, item)))
        return f"{type(self).__name__}({{{shown}}})"


class _Items(ItemsView[Any, Any]):
    """The views of `Mapping` would look each key up."""

    _mapping: Mapped[Any, Any]

    def __iter__(self) -> Iterator[tuple[Any, Any]]:
        return self._mapping.items_of(self._mapping._all())


class _Values(ValuesView[Any]):
    _mapping: Mapped[Any, Any]

    def __iter__(self) -> Iterator[Any]:
        return self._mapping._values_of(self._mapping._all())


class KeyMap(Mapped[list[S], S]):
    """An immutable, compressed mapping from a key to the list of its values.

    It takes pairs of a key and a value, a mapping from a key to one value or several, or an Arrow
    table of two columns. A key's values are distinct and in byte order. `Index` describes the
    options.

    >>> owners = locatrie.KeyMap([("/bin/sh", "dash"), ("/bin/ls", "gnu"), ("/bin/sh", "bash")])
    >>> owners["/bin/sh"], list(owners.search("ls"))
    (['bash', 'dash'], ['/bin/ls'])
    """

    _contents = "KeyMap"

    @overload
    def __init__(
        self: KeyMap[str],
        items: Lists = (),
        *,
        text: Literal[True] = True,
        **options: Unpack[BuildOptions],
    ) -> None: ...
    @overload
    def __init__(
        self: KeyMap[bytes],
        items: Lists = (),
        *,
        text: Literal[False],
        **options: Unpack[BuildOptions],
    ) -> None: ...
    def __init__(
        self, items: Lists = (), *, text: bool = True, **options: Unpack[BuildOptions]
    ) -> None:
        self._build(source(_with_labels(items), _single_values, has_keys=True), text, options)

    def _read(self, ids: _native.Selection) -> list[list[S]]:
        return _native.read_values(self._index, ids, self._text)


def _single_values(data: Any) -> Iterator[tuple[Any, Any]]:
    for key, values in pairs(data):
        if isinstance(values, STRINGS) or not isinstance(values, Iterable):
            yield key, values
        elif listed := list(values):
            yield from ((key, value) for value in listed)
        else:
            raise ValueError(f"the key {short_repr(key)} has no value, and a key needs one")


def _with_labels(data: Any) -> Any:
    """A series of pandas, such as `value_counts` gives, maps its labels to its values."""
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(data, pandas.Series):
        return data.rename("value").rename_axis("key").reset_index()
    return data


class WeightedSet(Mapped[int, S]):
    """An immutable, compressed mapping from a key to a weight, which finds the heaviest matches.

    It takes a mapping such as a `Counter`, pairs, or an Arrow table of two columns. A weight is a
    whole number from 0, and those of a repeated key add up. `Index` describes the options.

    >>> words = locatrie.WeightedSet({"the": 90, "thaw": 1, "this": 35, "a": 70})
    >>> words.top(Query.prefix("th"), 2), words["thaw"]
    ([('the', 90), ('this', 35)], 1)
    """

    _contents = "WeightedSet"

    @overload
    def __init__(
        self: WeightedSet[str],
        items: Weights = (),
        *,
        text: Literal[True] = True,
        **options: Unpack[BuildOptions],
    ) -> None: ...
    @overload
    def __init__(
        self: WeightedSet[bytes],
        items: Weights = (),
        *,
        text: Literal[False],
        **options: Unpack[BuildOptions],
    ) -> None: ...
    def __init__(
        self, items: Weights = (), *, text: bool = True, **options: Unpack[BuildOptions]
    ) -> None:
        self._build(source(_with_labels(items), pairs, has_keys=True), text, options)

    def _read(self, ids: _native.Selection) -> list[int]:
        return _native.read_weights(self._index, ids)

    def top(
        self,
        pattern: Query | String = "",
        limit: int = 10,
        *,
        ignore_case: bool = False,
        ignore_accents: bool = False,
    ) -> list[tuple[S, int]]:
        """The `limit` heaviest keys that `search` would find, each with its weight.

        Equal weights come in byte order.
        """
        query = as_query(pattern, ignore_case, ignore_accents)._native()
        ids = _native.top(self._index, query, count("limit", limit))
        return list(self.items_of(Matches(self, ids)))
