"""Sets of keys, and what the maps share with them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Set
from typing import TYPE_CHECKING, Any, Literal, SupportsIndex, overload

from . import _native
from ._arrays import Mask
from ._lookup import Answer, LookupOptions, arguments
from ._matches import Matches, Searchable
from ._types import Arrow, BuildOptions, S, String, offsets_in, preview, settings, source

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Keyed(Searchable[S], _native.Membership):
    """An index of distinct keys. The id of a key is its rank in byte order."""

    # The last lookup and its arguments. It gets quicker as it is used.
    _last_lookup: tuple[tuple[Any, ...], _native.Lookup] | None = None

    def _hold(self, index: _native.Index, text: bool) -> None:
        self._look_in(index)
        super()._hold(index, text)

    def __iter__(self) -> Iterator[S]:
        return iter(self._all())

    def __reversed__(self) -> Iterator[S]:
        return self._all().__reversed__()

    def id(self, key: String) -> int | None:
        """The id of `key`, or `None` if it is no key."""
        return self._index.id(key)

    def take(self, ids: Iterable[SupportsIndex] | Arrow) -> Matches[S]:
        """The keys with these ids, in the order given."""
        return Matches(self, self._listed(ids))

    def range(self, start: String | None = None, stop: String | None = None) -> Matches[S]:
        """The keys from `start` on and before `stop`. Neither needs to be a key.

        >>> locatrie.KeySet(["a", "b", "bc", "c"]).range("b", "c")
        Matches(['b', 'bc'])
        """
        first = 0 if start is None else self._index.rank(start)
        return self._all().within(first, len(self) if stop is None else self._index.rank(stop))

    def _lookup(self, options: LookupOptions) -> _native.Lookup:
        wanted, last = arguments(options), self._last_lookup
        if last is None or last[0] != wanted:
            last = self._last_lookup = wanted, _native.Lookup(self._index, *wanted)
        return last[1]

    def lookup(
        self, texts: Iterable[String | None] | Arrow, **options: Unpack[LookupOptions]
    ) -> list[list[S]]:
        """For each text, the list of the keys that answer it: by default the key that equals it.

        >>> blocked = locatrie.KeySet(["ads.example", "example", "tracker.test"])
        >>> blocked.lookup(["eu.ads.example", "roads.test"], suffixes_of=True, at=".")
        [['ads.example', 'example'], []]
        >>> blocked.lookup(["exampel"], fuzzy=1, swaps=True)
        [['example']]

        prefixes_of, suffixes_of: the keys that begin the text, or end it, longest first.
        inside: the keys that occur in it, each once, by their first start and then longest first.
            With `every_occurrence` a key answers at each of its places.
        fuzzy: the keys within so many edits of it, nearest first. With `swaps`, two neighbouring
            characters swapped are one edit.
        at: each end of a key is an end of the text, or has one of these characters just outside.
            `word` is the same for words.
        ignore_case: characters are compared by Unicode's simple case folding.
        best: only the first answer, or with `inside` the longest.
        """
        return self._lookup(options).answers(source(texts), self._text, False)

    def lookup_details(
        self, texts: Iterable[String | None] | Arrow, **options: Unpack[LookupOptions]
    ) -> list[list[Answer]]:
        """As `lookup`, with each key's id, place and distance. In a `str`, places count characters.

        >>> locatrie.KeySet(["York"]).lookup_details(["→ New York"], inside=True)
        [[Answer(key='York', id=0, start=6, end=10, distance=0)]]
        """
        lookup, data = self._lookup(options), source(texts)
        listed = list(data) if isinstance(data, Iterator) else _native.strings(data, self._text)
        found = lookup.answers(iter(listed), self._text, True)
        for text, answers in zip(listed, found, strict=True):
            offset = offsets_in(text) if answers else int
            answers[:] = [
                Answer(key, key_id, offset(start), offset(end), distance)
                for key, key_id, start, end, distance in answers
            ]
        return found

    def lookup_mask(
        self, texts: Iterable[String | None] | Arrow, **options: Unpack[LookupOptions]
    ) -> Mask:
        """For each text, whether `lookup` has an answer. That is quicker, and suits `filter`.

        >>> locatrie.KeySet(["fail", "panic"]).lookup_mask(["it failed", "ok", None], inside=True)
        [True, False, False]
        """
        return Mask(self._lookup(options).has_answer(source(texts)).to_list())


class KeySet(Keyed[S], Set[S]):
    """An immutable, compressed set of strings, in byte order, with indexing by id.

    It takes any iterable of `str` or `bytes`, or an Arrow column, whose nulls it leaves out.
    `Index` describes the options.

    >>> paths = locatrie.KeySet(["/usr/bin/rg", "/etc/hosts", "/etc/hosts"])
    >>> "/etc/hosts" in paths, len(paths), paths[0], paths.id("/usr/bin/rg")
    (True, 2, '/etc/hosts', 1)
    >>> paths - {"/etc/hosts"}
    KeySet(['/usr/bin/rg'])
    """

    _contents = "KeySet"

    @overload
    def __init__(
        self: KeySet[str],
        keys: Iterable[String] | Arrow = (),
        *,
        text: Literal[True] = True,
        **options: Unpack[BuildOptions],
    ) -> None: ...
    @overload
    def __init__(
        self: KeySet[bytes],
        keys: Iterable[String] | Arrow = (),
        *,
        text: Literal[False],
        **options: Unpack[BuildOptions],
    ) -> None: ...
    def __init__(
        self,
        keys: Iterable[String] | Arrow = (),
        *,
        text: bool = True,
        **options: Unpack[BuildOptions],
    ) -> None:
        self._build(source(keys, has_keys=True), text, options)

    @overload
    def __getitem__(self, at: SupportsIndex) -> S: ...
    @overload
    def __getitem__(self, at: slice) -> list[S]: ...
    def __getitem__(self, at: SupportsIndex | slice) -> Any:
        return self._item(at)

    def _operand(self, other: Iterable[Any] | Arrow, may_be_foreign: bool) -> _native.Index:
        """What is foreign, such as a number, is in no set of keys and can be left out."""
        if isinstance(other, Keyed):
            return other._index
        if may_be_foreign and isinstance(other, Set):
            other = filter(self.__contains__, other)
        return KeySet(other, kind="grams")._index

    def _combined(
        self,
        added: Iterable[Any] = (),
        required: Iterable[Any] = (),
        removed: Iterable[Any] = (),
    ) -> KeySet[S]:
        index = _native.combine(
            [self._index, *(self._operand(other, False) for other in added)],
            [self._operand(other, True) for other in required],
            [self._operand(other, True) for other in removed],
            settings(self.kind),
        )
        return KeySet[S]._wrap(index, self._text)

    def union(self, *others: Iterable[String] | Arrow) -> KeySet[S]:
        """The keys of this set and of the others, as a new set of the same kind."""
        return self._combined(added=others)

    def intersection(self, *others: Iterable[String] | Arrow) -> KeySet[S]:
        """The keys of this set that all of the others have."""
        return self._combined(required=others)

    def difference(self, *others: Iterable[String] | Arrow) -> KeySet[S]:
        """The keys of this set that none of the others has."""
        return self._combined(removed=others)

    def _from_iterable(self, keys: Iterable[Any]) -> KeySet[S]:  # type: ignore[override]
        """`Set` makes the results of its other operators with this."""
        made = _native.build("KeySet", iter(keys), b"", settings(self.kind), None)
        return KeySet[S]._wrap(made, self._text)

    def __or__(self, other: Set[Any]) -> KeySet[S]:
        return self.union(other) if isinstance(other, Set) else NotImplemented

    def __and__(self, other: Set[Any]) -> KeySet[S]:
        return self.intersection(other) if isinstance(other, Set) else NotImplemented

    def __sub__(self, other: Set[Any]) -> KeySet[S]:
        return self.difference(other) if isinstance(other, Set) else NotImplemented

    def __xor__(self, other: Set[Any]) -> KeySet[S]:
        if not isinstance(other, Set):
            return NotImplemented
        return self._combined(added=[other], removed=[self & other])

    def __eq__(self, other: object) -> bool:
        if isinstance(other, KeySet):
            return len(self) == len(other) and self._index.equals(other._index)
        return super().__eq__(other)

    def __repr__(self) -> str:
        return f"{type(self).__name__}([{preview(self, len(self))}])"
