"""Named DNA, RNA or protein sequences."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, SupportsIndex, overload

from . import _native
from ._index import Index
from ._maps import pairs
from ._matches import position
from ._query import Join, Query, as_query, joined
from ._types import (
    STRINGS,
    Arrow,
    BuildOptions,
    S,
    String,
    count,
    decode,
    limit_of,
    preview,
    short_repr,
    source,
)

if TYPE_CHECKING:
    from typing_extensions import Unpack

    _Records = Mapping[Any, String] | Iterable[tuple[String, String] | "Record[Any]"] | Arrow


class Position(NamedTuple):
    """A place in the record with this `name` and the index `record`.

    `start` and `end` count from 0 on the forward strand, as in BED and in a slice.
    """

    name: Any
    start: int
    end: int
    strand: Literal["+", "-"]
    record: int


class ReadMatch(NamedTuple):
    """`read[start:end]`, or on the strand "-" its reverse complement, is in the record with this
    `name` and the index `record`, from `record_start` on."""

    start: int
    end: int
    name: Any
    record_start: int
    strand: Literal["+", "-"]
    record: int


class Record(Generic[S]):
    """A header with its sequence, of which only the letters that are asked for are decoded.

    >>> record = locatrie.SequenceSet({"chrM mitochondrion": "GATCacag"})["chrM"]
    >>> record.name, record.header, len(record), record[2:6]
    ('chrM', 'chrM mitochondrion', 8, 'TCac')
    """

    __slots__ = ("_length", "_owner", "header", "index", "name")

    def __init__(self, owner: SequenceSet[S], index: int) -> None:
        name, header, self._length = owner._sequences.describe(index)
        self._owner, self.index = owner, index
        self.name: S = decode(name, owner._text)
        self.header: S = decode(header, owner._text)

    @property
    def sequence(self) -> S:
        """All its letters, in their own case."""
        return self[:]

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, at: SupportsIndex | slice) -> S:
        if not isinstance(at, slice):
            start = position(at, len(self))
            at = slice(start, start + 1)
        places = range(len(self))[at]
        first, last = sorted((places[0], places[-1])) if places else (0, -1)
        letters = self._owner._sequences.region(self.index, first, last + 1)[:: places.step]
        decoded: S = decode(letters, self._owner._text)
        return decoded

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Record):
            return NotImplemented
        return (self.header, len(self)) == (other.header, len(other)) and self[:] == other[:]

    def __repr__(self) -> str:
        return f"Record({short_repr(self.header)}, {len(self):,} letters)"


class SequenceSet(Index[S], Sequence[Record[S]]):
    """An immutable, compressed list of named sequences, with motif search.

    It takes pairs of a header and a sequence, a mapping, or an Arrow table of those two columns;
    `locatrie.build` reads FASTA and FASTQ. A record is found by its index or its name, which is
    its header up to the first space. `Index` describes the options.

    >>> genes = locatrie.SequenceSet([("one plasmid", "TTTTgattACA"), ("two", "GGTGTAATCGG")])
    >>> [found[:4] for found in genes.search("GATTACA", both_strands=True)]
    [('one', 4, 11, '+'), ('two', 2, 9, '-')]
    >>> genes.fetch("one", 3, 6)
    'Tga'
    """

    _contents = "SequenceSet"

    @overload
    def __init__(
        self: SequenceSet[str],
        records: _Records = (),
        *,
        text: Literal[True] = True,
        **options: Unpack[BuildOptions],
    ) -> None: ...
    @overload
    def __init__(
        self: SequenceSet[bytes],
        records: _Records = (),
        *,
        text: Literal[False],
        **options: Unpack[BuildOptions],
    ) -> None: ...
    def __init__(
        self, records: _Records = (), *, text: bool = True, **options: Unpack[BuildOptions]
    ) -> None:
        self._build(source(records, _headers_and_letters), text, options)

    @cached_property
    def _sequences(self) -> _native.Sequences:
        return _native.Sequences(self._index)

    @property
    def total_length(self) -> int:
        """The number of letters in all records."""
        return self._sequences.total_len()

    @overload
    def __getitem__(self, at: SupportsIndex | str | bytes) -> Record[S]: ...
    @overload
    def __getitem__(self, at: slice) -> list[Record[S]]: ...
    def __getitem__(self, at: SupportsIndex | str | bytes | slice) -> Any:
        if isinstance(at, slice):
            return [Record(self, index) for index in range(len(self))[at]]
        if not isinstance(at, str | bytes):
            return Record(self, position(at, len(self)))
        named = self._sequences.named(at)
        if not named:
            raise KeyError(at)
        if len(named) > 1:
            raise ValueError(f"{len(named)} records are named {at!r}; choose among named({at!r})")
        return Record(self, named[0])

    def __contains__(self, item: object) -> bool:
        if isinstance(item, Record):
            return item in self.named(item.name)
        return isinstance(item, STRINGS) and bool(self._sequences.named(item))

    def named(self, name: String) -> list[Record[S]]:
        """All records of this name, in order."""
        return [Record(self, index) for index in self._sequences.named(name)]

    def fetch(
        self,
        record: str | bytes | int,
        start: int = 0,
        end: int | None = None,
        *,
        reverse_complement: bool = False,
    ) -> S:
        """The letters from `start` and before `end` of the record with this name or index.

        Positions count from 0, and those past the end are left out.
        """
        stop = sys.maxsize if end is None else count("end", end)
        letters = self._sequences.region(self[record].index, count("start", start), stop)
        if reverse_complement:
            letters = _native.Sequences.reverse_complement(letters)
        decoded: S = decode(letters, self._text)
        return decoded

    def _names(self) -> Callable[[int], S]:
        """The function from the index of a record to its name, which it decodes only once."""
        return cache(lambda record: Record(self, record).name)

    def search(
        self,
        pattern: Query | String,
        *,
        both_strands: bool = False,
        iupac: bool = False,
        mismatches: int = 0,
        limit: int | None = None,
    ) -> list[Position]:
        """Each place of a motif, or of a query's patterns in the records for which it holds.

        Case never matters. `both_strands` finds the reverse complement too, `iupac` reads ambiguity
        codes, and up to three `mismatches` may be allowed. Those apply to plain motifs alone.
        """
        query = _compiled(as_query(pattern), both_strands, iupac, mismatches)
        found = self._sequences.positions(query, limit_of(limit))
        name_of = self._names()
        return [
            Position(name_of(record), start, end, "-" if is_reverse else "+", record)
            for record, start, end, is_reverse in found
        ]

    def records_with(
        self,
        pattern: Query | String,
        *,
        both_strands: bool = False,
        iupac: bool = False,
        mismatches: int = 0,
    ) -> list[Record[S]]:
        """The records for which a query holds, with the options of `search`.

        >>> locatrie.SequenceSet({"a": "GATTACA", "b": "ACNNNT"}).records_with(~Query.regex("N+"))
        [Record('a', 7 letters)]
        """
        query = _compiled(as_query(pattern), both_strands, iupac, mismatches)
        return [Record(self, index) for index in self._sequences.records(query)]

    def lookup(
        self, reads: Iterable[String | None] | Arrow, min_length: int, *, both_strands: bool = False
    ) -> list[list[ReadMatch]]:
        """For each read, its maximal exact matches of at least `min_length` letters.

        Those are the matches of `mummer -maxmatch -n`, so only A, C, G and T match.

        >>> locatrie.SequenceSet({"one": "CCGATTACAGG"}).lookup(["TGATTACT"], 5)
        [[ReadMatch(start=1, end=7, name='one', record_start=2, strand='+', record=0)]]
        """
        least, name_of = count("min_length", min_length), self._names()
        return [
            [
                ReadMatch(start, end, name_of(record), at, "-" if is_reverse else "+", record)
                for record, at, start, end, is_reverse in found
            ]
            for found in self._sequences.maximal_matches(source(reads), least, bool(both_strands))
        ]

    def best_records(
        self, reads: Iterable[String | None] | Arrow, min_length: int, *, both_strands: bool = False
    ) -> list[tuple[Record[S], int] | None]:
        """For each read, the record whose matches cover most of it, and how many letters they do.

        A read without a match gets `None`.
        """
        least, record_at = count("min_length", min_length), cache(lambda at: Record(self, at))
        found = self._sequences.best_records(source(reads), least, bool(both_strands))
        return [best and (record_at(best[0]), best[1]) for best in found]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SequenceSet):
            return NotImplemented
        return len(self) == len(other) and self._index.equals(other._index)

    def __repr__(self) -> str:
        return f"{type(self).__name__}([{preview(self, len(self))}])"


def _headers_and_letters(records: Any) -> Iterable[tuple[Any, Any]]:
    if isinstance(records, Mapping):
        return pairs(records)
    return pairs((it.header, it.sequence) if isinstance(it, Record) else it for it in records)


def _compiled(query: Query, both_strands: bool, iupac: bool, mismatches: int) -> Any:
    term = query._term
    if isinstance(term, Join):
        parts = [_compiled(part, both_strands, iupac, mismatches) for part in term.parts]
        return joined(term, parts, _native.SequenceQuery)
    if (term.maker, term.place, term.basename) == ("contains", "anywhere", False):
        allowed = count("mismatches", mismatches)
        return _native.SequenceQuery.motif(term.text, bool(both_strands), bool(iupac), allowed)
    if both_strands or iupac or mismatches:
        raise ValueError(f"both_strands, iupac and mismatches are for plain motifs, not {term!r}")
    if term.maker == "like":
        raise ValueError("Query.like() is for keys and rows; for sequences use Query.glob()")
    return _native.SequenceQuery.pattern(term.options(), term.text)
