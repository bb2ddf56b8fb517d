"""Queries: trees of patterns, which are compiled once and pickle as they were written."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, NoReturn, TypeAlias, TypedDict

from . import _native
from ._arrays import ArrowArray
from ._types import STRINGS, Arrow, String, check_names, count, encode, offsets_in, source

if TYPE_CHECKING:
    from typing_extensions import Unpack

    _Place: TypeAlias = Literal["anywhere", "prefix", "suffix", "exact", "word"]

# The compiled module recurses on a query's depth.
MAX_DEPTH = 100


class PatternOptions(TypedDict, total=False):
    ignore_case: bool
    ignore_accents: bool
    basename: bool
    separator: str | bytes


class Pattern(NamedTuple):
    """A leaf of a query. `maker` is the method of `Query` that made it."""

    maker: str
    text: bytes
    edits: int = 1
    place: str = "anywhere"
    swaps: bool = False
    path: bool = False
    escape: str | None = "\\"
    ignore_case: bool = False
    ignore_accents: bool = False
    basename: bool = False
    separator: str | bytes = "/"

    def options(self) -> _native.QueryOptions:
        return _native.QueryOptions(
            "path_glob" if self.path else self.maker,
            self.maker if self.maker in ("prefix", "suffix", "exact") else self.place,
            self.edits,
            bool(self.swaps),
            bool(self.ignore_case),
            bool(self.ignore_accents),
            bool(self.basename),
            self.separator,
        )

    def compile(self) -> _native.Query:
        if self.maker == "like":
            return self.options().build_like(self.text, self.escape)
        return self.options().build(self.text)

    def __repr__(self) -> str:
        given = [
            f", {name}={getattr(self, name)!r}"
            for name, default in self._field_defaults.items()
            if getattr(self, name) != default
        ]
        text = self.text.decode("utf-8", "surrogateescape")
        return f"Query.{self.maker}({text!r}{''.join(given)})"


class Join(NamedTuple):
    operator: Literal["&", "|", "~"]
    parts: tuple[Query, ...]


class Query:
    r"""What to search for: a pattern, or several joined by `&`, `|` and `~`.

    >>> query = Query.regex(r"\.py$") & ~Query.contains("test")
    >>> list(locatrie.KeySet(["app.py", "app.rs", "test_app.py"]).search(query))
    ['app.py']

    Every pattern takes the options `ignore_case`, `ignore_accents`, `basename` (it then sees only
    what follows the last `separator`) and `separator` (by default `/`). A malformed pattern is a
    `ValueError`. Queries are immutable, and can be compared, hashed and pickled.
    """

    __slots__ = ("_compiled", "_depth", "_term")
    _compiled: _native.Query | None
    _depth: int
    _term: Pattern | Join

    def __init__(self, *arguments: NoReturn) -> None:
        raise TypeError("make a query with a method, such as Query.contains() or Query.regex()")

    @staticmethod
    def _of(term: Pattern | Join) -> Query:
        query = object.__new__(Query)
        query._term = term
        if isinstance(term, Pattern):
            query._compiled, query._depth = term.compile(), 0
        else:
            # A long chain of `|` would otherwise be compiled again for each link.
            query._compiled = None
            query._depth = 1 + max((part._depth for part in term.parts), default=0)
        if query._depth > MAX_DEPTH:
            raise ValueError(f"a query may nest &, | and ~ at most {MAX_DEPTH} deep")
        return query

    @staticmethod
    def _leaf(maker: str, pattern: String, options: PatternOptions, **own: Any) -> Query:
        check_names(f"Query.{maker}", options, PatternOptions)
        return Query._of(Pattern(maker, encode(pattern), **options, **own))

    @staticmethod
    def contains(
        pattern: String, *, place: _Place = "anywhere", **options: Unpack[PatternOptions]
    ) -> Query:
        """The keys that contain this plain text. With `place="word"` it must be a whole word.

        >>> Query.contains("cat", place="word").is_match("concatenate")
        False
        """
        return Query._leaf("contains", pattern, options, place=place)

    @staticmethod
    def prefix(pattern: String, **options: Unpack[PatternOptions]) -> Query:
        """The keys that start with this plain text."""
        return Query._leaf("prefix", pattern, options)

    @staticmethod
    def suffix(pattern: String, **options: Unpack[PatternOptions]) -> Query:
        """The keys that end with this plain text."""
        return Query._leaf("suffix", pattern, options)

    @staticmethod
    def exact(pattern: String, **options: Unpack[PatternOptions]) -> Query:
        """The keys that equal this plain text.

        >>> Query.exact("makefile", ignore_case=True, basename=True).is_match("src/Makefile")
        True
        """
        return Query._leaf("exact", pattern, options)

    @staticmethod
    def regex(
        pattern: String, *, place: _Place = "anywhere", **options: Unpack[PatternOptions]
    ) -> Query:
        """The keys in which this regular expression matches, as for `re.search`.

        The syntax is that of ripgrep, which has no look-around and no back-references.

        >>> Query.regex("ab(c")
        Traceback (most recent call last):
        ValueError: unclosed group at character 3 of 'ab(c', where '(c' begins
        """
        return Query._leaf("regex", pattern, options, place=place)

    @staticmethod
    def glob(pattern: String, *, path: bool = False, **options: Unpack[PatternOptions]) -> Query:
        """The keys that this glob matches as a whole, as for `fnmatch`.

        With `path=True` it is read as in `.gitignore`: `*` stops at `/`, `**/` is any folders, and
        `{a,b}` is either.

        >>> Query.glob("src/**/*.{c,h}", path=True).is_match("src/a.c")
        True
        """
        return Query._leaf("glob", pattern, options, path=path)

    @staticmethod
    def like(
        pattern: String, *, escape: str | None = "\\", **options: Unpack[PatternOptions]
    ) -> Query:
        """The keys that SQL's `LIKE` matches: `%` is any text, and `_` one character.

        >>> Query.like("%/v_/%").is_match("api/v2/cart")
        True
        """
        return Query._leaf("like", pattern, options, escape=escape)

    @staticmethod
    def fuzzy(
        pattern: String,
        edits: int = 1,
        *,
        place: _Place = "anywhere",
        swaps: bool = False,
        **options: Unpack[PatternOptions],
    ) -> Query:
        """The keys with a part that is within `edits` edits of this text, at most three.

        With `place="exact"` the whole key must be. With `swaps`, two neighbouring characters
        swapped are one edit.

        >>> Query.fuzzy("recieve", place="exact", swaps=True).is_match("receive")
        True
        """
        edits = count("edits", edits)
        return Query._leaf("fuzzy", pattern, options, edits=edits, place=place, swaps=swaps)

    @staticmethod
    def all(queries: Iterable[Query | String]) -> Query:
        """The keys that match every one of these. A string is plain text."""
        return Query._join("&", queries)

    @staticmethod
    def any(queries: Iterable[Query | String]) -> Query:
        """The keys that match at least one of these. Plain texts may be hundreds of thousands.

        >>> Query.any(["cart", "checkout"])
        Query.contains('cart') | Query.contains('checkout')
        """
        return Query._join("|", queries)

    @staticmethod
    def _join(operator: Literal["&", "|"], queries: Iterable[Query | String]) -> Query:
        if isinstance(queries, STRINGS):
            raise TypeError("expected many queries, not a single string; put it in a list")
        parts: list[Query] = []
        for query in map(as_query, queries):
            term = query._term
            parts += term.parts if isinstance(term, Join) and term.operator == operator else [query]
        return parts[0] if len(parts) == 1 else Query._of(Join(operator, tuple(parts)))

    def __and__(self, other: Query) -> Query:
        return Query.all([self, other]) if isinstance(other, Query) else NotImplemented

    def __or__(self, other: Query) -> Query:
        return Query.any([self, other]) if isinstance(other, Query) else NotImplemented

    def __invert__(self) -> Query:
        if isinstance(self._term, Join) and self._term.operator == "~":
            return self._term.parts[0]
        return Query._of(Join("~", (self,)))

    def __bool__(self) -> NoReturn:
        raise TypeError("a query is neither true nor false; join queries with &, | and ~")

    def is_match(self, text: String) -> bool:
        """Whether a search would find `text`. It needs no index."""
        return self._native().is_match(text)

    def spans(self, text: String, *, overlapping: bool = False) -> list[tuple[int, int]]:
        """The start and the end of each match in `text`. In a `str` they count characters.

        >>> Query.contains("dź").spans("Łódź")
        [(2, 4)]
        """
        offset = offsets_in(text)
        spans = self._native().spans(encode(text), bool(overlapping))
        return [(offset(start), offset(end)) for start, end in spans]

    def scan(self, texts: Iterable[String | None] | Arrow) -> ArrowArray:
        """Whether each of `texts` matches, without an index. A null does not.

        >>> (~Query.contains("a")).scan(["a", "b", None])
        ArrowArray([False, True, False])
        """
        return ArrowArray(self._native().scan(source(texts)))

    def _native(self) -> _native.Query:
        if self._compiled is None:
            assert isinstance(self._term, Join)
            self._compiled = joined(self._term, [part._native() for part in self._term.parts])
        return self._compiled

    def _with(self, **options: bool) -> Query:
        """The same with these options in every pattern."""
        term: Any = self._term
        if isinstance(term, Pattern):
            return Query._of(term._replace(**options))  # type: ignore[arg-type]
        return Query._of(Join(term.operator, tuple(part._with(**options) for part in term.parts)))

    def __eq__(self, other: object) -> bool:
        return self._term == other._term if isinstance(other, Query) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._term)

    def __reduce__(self) -> tuple[Any, ...]:
        return Query._of, (self._term,)

    def __repr__(self) -> str:
        term = self._term
        if isinstance(term, Pattern):
            return repr(term)
        if not term.parts:
            return "Query.all([])" if term.operator == "&" else "Query.any([])"
        parts = list(_operands(term))
        return f"~{parts[0]}" if term.operator == "~" else f" {term.operator} ".join(parts)


def _operands(join: Join) -> Iterator[str]:
    for part in join.parts:
        is_loose = isinstance(part._term, Join) and len(part._term.parts) > 1
        yield f"({part!r})" if is_loose else repr(part)


def joined(join: Join, parts: list[Any], kind: Any = _native.Query) -> Any:
    """The compiled `parts` of `join` as one. Queries on sequences are of another `kind`."""
    if join.operator == "~":
        return parts[0].negated()
    return kind.all(parts) if join.operator == "&" else kind.any(parts)


def as_query(
    pattern: Query | String, ignore_case: bool = False, ignore_accents: bool = False
) -> Query:
    """A string is plain text. The options add to those that a query has."""
    if not isinstance(pattern, Query):
        if not isinstance(pattern, STRINGS):
            raise TypeError(f"expected a Query, str or bytes, not {type(pattern).__name__}")
        return Query.contains(pattern, ignore_case=ignore_case, ignore_accents=ignore_accents)
    options = {"ignore_case": ignore_case, "ignore_accents": ignore_accents}
    wanted = {name: True for name, is_on in options.items() if is_on}
    return pattern._with(**wanted) if wanted else pattern
