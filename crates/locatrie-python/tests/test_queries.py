"""Queries against `str`, `re` and `fnmatch`."""

import functools
import operator
import pickle
import re
from fnmatch import fnmatchcase

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import LETTERS, columns, distance, in_byte_order, kinds, pieces, short_words, words

from locatrie import KeySet, Query, Rows

expressions = st.recursive(
    st.sampled_from(["a", "b", "B", "ł", "😀", r"\.", ".", "[ab]", "[^a]", r"\w", r"\s", "(?:^)"]),
    lambda inner: st.one_of(
        st.builds("{}{}".format, inner, inner),
        st.builds("(?:{}|{})".format, inner, inner),
        st.builds("(?:{}){}".format, inner, st.sampled_from(["*", "+", "?", "{2}"])),
    ),
    max_leaves=5,
)


def of_parts(*parts):
    return st.lists(st.sampled_from([*LETTERS, *parts]), max_size=4)


def like(parts):
    meanings = {"%": ".*", "_": ".", r"\%": "%", r"\_": "_", r"\a": "a", "\\\\": "\\\\"}
    expression = "".join(meanings.get(part, re.escape(part)) for part in parts)
    return Query.like("".join(parts)), lambda key: re.fullmatch(expression, key, re.DOTALL)


def fuzzy(text, edits):
    def holds(key):
        return any(distance(text, key[start:end]) <= edits for start, end in pieces(key))

    return Query.fuzzy(text, edits), holds


def both(one, other):
    return one[0] & other[0], lambda key: one[1](key) and other[1](key)


def either(one, other):
    return one[0] | other[0], lambda key: one[1](key) or other[1](key)


# Each is a query with a function that says whether it holds for a key.
patterns = st.one_of(
    short_words.map(lambda it: (Query.contains(it), lambda key: it in key)),
    short_words.map(lambda it: (Query.prefix(it), lambda key: key.startswith(it))),
    short_words.map(lambda it: (Query.suffix(it), lambda key: key.endswith(it))),
    short_words.map(lambda it: (Query.exact(it), lambda key: key == it)),
    expressions.map(lambda it: (Query.regex(it), re.compile(it).search)),
    of_parts("*", "*", "?", "[ab]", "[!a]")
    .map("".join)
    .map(lambda it: (Query.glob(it), lambda key: fnmatchcase(key, it))),
    of_parts("%", "%", "%", "_", r"\%", r"\_", r"\a", "\\\\", "*", "[").map(like),
    st.builds(fuzzy, words, st.integers(0, 2)),
)
queries = st.recursive(
    patterns,
    lambda inner: st.one_of(
        st.builds(both, inner, inner),
        st.builds(either, inner, inner),
        inner.map(lambda it: (~it[0], lambda key: not it[1](key))),
    ),
    max_leaves=3,
)


@settings(max_examples=300)
@given(columns, queries, kinds, st.integers(0, 4))
def test_every_way_to_ask_agrees_with_a_scan(column, pair, kind, limit):
    query, holds = pair
    column = [*column, "a%", "a_b", "*[", "\\"]
    mask = [row is not None and bool(holds(row)) for row in column]
    rows = [row for row, is_found in zip(column, mask, strict=True) if is_found]
    index = Rows(column, kind=kind)
    found = index.search(query)
    assert (list(found), found.mask()) == (rows, mask)
    assert found.ids() == [at for at, is_found in enumerate(mask) if is_found]
    assert index.search(query, limit=limit) == rows[:limit]
    assert index.key_set.search(query) == in_byte_order(rows)
    assert index.key_set.search(query, limit=limit) == in_byte_order(rows)[:limit]
    assert query.scan(column).to_pylist() == mask
    assert [row is not None and query.is_match(row) for row in column] == mask


@given(queries)
def test_a_query_comes_back_from_its_repr_and_its_pickle(pair):
    query = pair[0]
    assert eval(repr(query)) == query == pickle.loads(pickle.dumps(query))
    assert len({query, eval(repr(query)), ~query}) == 2


@given(st.lists(words), short_words, expressions)
def test_ignoring_case_reaches_every_pattern(keys, text, expression):
    ours, keys = KeySet(keys), in_byte_order(keys)
    assert ours.search(text.upper(), ignore_case=True) == [
        key for key in keys if text.lower() in key.lower()
    ]
    found = ours.search(Query.regex(expression) & ~Query.prefix("a"), ignore_case=True)
    assert found == [
        key
        for key in keys
        if re.search(expression, key, re.IGNORECASE) and not key.lower().startswith("a")
    ]


@given(st.text("ał€\udcff", max_size=10), st.text("ał€\udcff", min_size=1, max_size=2))
def test_offsets_count_characters_in_a_str_and_bytes_in_bytes(text, pattern):
    query, escaped = Query.contains(pattern), re.escape(pattern)
    assert query.spans(text) == [found.span() for found in re.finditer(escaped, text)]
    overlapping = [found.span(1) for found in re.finditer(f"(?=({escaped}))", text)]
    assert query.spans(text, overlapping=True) == overlapping
    text, pattern = (it.encode("utf-8", "surrogateescape") for it in (text, pattern))
    assert query.spans(text) == [found.span() for found in re.finditer(re.escape(pattern), text)]


@pytest.mark.parametrize(
    ("query", "found", "missed"),
    [
        (Query.contains("creme", ignore_accents=True), "crème", "Crème"),
        (Query.contains("cat", place="word"), "a cat.", "cats"),
        (Query.regex("a+", place="exact"), "aa", "aab"),
        (Query.prefix("p", basename=True, separator="\\"), "C:\\plan", "p\\x"),
        (Query.glob("src/*.c", path=True), "src/a.c", "src/a/b.c"),
        (Query.like("a!%\\", escape="!"), "a%\\", "ab\\"),
        (Query.like("a\\%", escape=None), "a\\b", "a%"),
        (Query.like("A_C", ignore_case=True), "abc", "abbc"),
        (Query.fuzzy("recieve", swaps=True, place="exact"), "receive", "receiver"),
    ],
)
def test_an_option_changes_what_matches(query, found, missed):
    assert KeySet([found, missed]).search(query) == [found]
    assert eval(repr(query)) == query


def test_joining_none_or_thousands_of_queries_works():
    keys = KeySet(map(str, range(3000)))
    assert (len(keys.search(Query.all([]))), len(keys.search(Query.any([])))) == (3000, 0)
    even = functools.reduce(operator.or_, (Query.exact(str(n)) for n in range(0, 1000, 2)))
    assert set(keys.search(even)) == set(map(str, range(0, 1000, 2)))


def nested(depth):
    return functools.reduce(lambda it, _: ~it & Query.exact("a"), range(depth), Query.exact("b"))


def test_the_deepest_query_can_be_searched_shown_and_pickled():
    assert KeySet(["a", "b"]).search(nested(50), ignore_case=True) == []
    assert pickle.loads(pickle.dumps(nested(50))) == nested(50) and repr(nested(50))


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: Query.regex("(?=a)"), ValueError, "look-around"),
        (lambda: Query.regex(re.compile("a")), TypeError, "not Pattern"),
        (lambda: Query.glob("a\\"), ValueError, "backslash"),
        (lambda: Query.like("a\\"), ValueError, "escape character"),
        (lambda: Query.like("a", escape="ab"), ValueError, "length 1"),
        (lambda: Query.fuzzy("abc", 4), ValueError, "edits"),
        (lambda: Query.fuzzy("abc", -1), ValueError, "edits"),
        (lambda: Query.regex("a", place="start"), ValueError, "the places are"),
        (lambda: Query.prefix("a", separator="ab"), ValueError, "one byte"),
        (lambda: Query.prefix("a", edits=2), TypeError, "'edits'"),
        (lambda: Query.any("abc"), TypeError, "single string"),
        (lambda: Query("a"), TypeError, "Query.contains"),
        (lambda: Query.exact("a") or Query.exact("b"), TypeError, "join queries with"),
        (lambda: nested(51), ValueError, "deep"),
    ],
)
def test_a_bad_query_is_an_error_that_names_the_cause(make, error, words):
    with pytest.raises(error, match=words):
        make()
