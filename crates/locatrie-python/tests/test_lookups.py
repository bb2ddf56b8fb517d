"""Lookups against a scan of the keys, and weights against `Counter`."""

from collections import Counter

import duckdb
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import columns, distance, encoded, in_byte_order, kinds, pieces, short_words, words

from locatrie import KeyMap, KeySet, Query, WeightedSet

key_lists = st.lists((short_words | words).filter(bool), max_size=25)
RELATIONS = {
    "exact": lambda text, start, end: (start, end) == (0, len(text)),
    "prefixes_of": lambda text, start, end: start == 0,
    "suffixes_of": lambda text, start, end: end == len(text),
    "inside": lambda text, start, end: True,
}


@pytest.mark.parametrize("relation", RELATIONS)
@given(key_lists, columns, kinds, st.sampled_from([None, "./ł"]))
def test_a_text_is_answered_by_the_keys_among_its_parts(relation, keys, texts, kind, at):
    ours, keys = KeySet(keys, kind=kind), in_byte_order(keys)
    options, at = ({}, None) if relation == "exact" else ({relation: True, "at": at}, at)
    occurrences = [
        [
            (text[start:end], keys.index(text[start:end]), start, end, 0)
            for start, end in sorted(pieces(text or ""), key=lambda it: (it[0], -it[1]))
            if text and text[start:end] in keys and RELATIONS[relation](text, start, end)
            if at is None or (text[:start][-1:] in at and text[end:][:1] in at)
        ]
        for text in texts
    ]
    expected = [list(dict.fromkeys(it[0] for it in found)) for found in occurrences]
    assert ours.lookup(texts, **options) == expected
    assert ours.lookup_mask(iter(texts), **options) == list(map(bool, expected))
    longest = [
        [max(found, key=lambda key: len(encoded(key)))] if found else [] for found in expected
    ]
    assert ours.lookup(texts, best=True, **options) == longest
    for data in (texts, pa.array(texts, pa.string())):
        details = ours.lookup_details(data, every_occurrence=relation == "inside", **options)
        assert details == occurrences


@given(key_lists, st.lists(words, max_size=20), st.integers(0, 3))
def test_a_fuzzy_lookup_gives_the_nearest_keys_first(keys, texts, edits):
    ours = KeyMap((key, "value") for key in keys)
    ranked = [sorted((distance(text, key), key) for key in set(keys)) for text in texts]
    expected = [[(far, key) for far, key in each if far <= edits] for each in ranked]
    details = ours.lookup_details(texts, fuzzy=edits)
    assert [[(it.distance, it.key) for it in found] for found in details] == expected
    assert ours.lookup(texts, fuzzy=edits) == [[key for _, key in each] for each in expected]


def test_the_other_options_change_the_answers():
    keys = KeySet(["cat", "Łoś"], text=False)
    assert keys.lookup(["a cat.", "cats"], inside=True, word=True) == [[b"cat"], []]
    assert keys.lookup(["łOŚ"], ignore_case=True) == [["Łoś".encode()]] != keys.lookup(["łOŚ"])
    assert keys.lookup(["cta"], fuzzy=1, swaps=True) == [[b"cat"]] != keys.lookup(["cta"], fuzzy=1)
    places = keys.lookup_details(["łcat", "łcat".encode()], inside=True)
    assert [found[0].start for found in places] == [1, 2]


def test_many_texts_are_answered_in_their_order():
    texts = [None if number % 9 == 0 else str(number) for number in range(70_000)]
    keys = KeySet(map(str, range(0, 70_000, 2)))
    expected = [[text] if text and int(text) % 2 == 0 else [] for text in texts]
    assert keys.lookup(texts) == expected
    few = KeySet(["1"]).lookup(texts[:999], fuzzy=1)
    assert few == [["1"] if text and distance(text, "1") <= 1 else [] for text in texts[:999]]


@pytest.mark.parametrize(
    ("texts", "options", "error", "words"),
    [
        ("text", {}, TypeError, "put it in a list"),
        ([1], {}, TypeError, "not int"),
        ([], {"inside": True, "fuzzy": 1}, ValueError, "cannot be combined"),
        ([], {"at": "."}, ValueError, "need one of"),
        ([], {"swaps": True}, ValueError, "needs fuzzy"),
        ([], {"fuzzy": 99}, ValueError, "at most"),
        ([], {"prefix": True}, TypeError, "'prefix'"),
    ],
)
def test_a_bad_lookup_is_an_error_that_names_the_cause(texts, options, error, words):
    with pytest.raises(error, match=words):
        KeySet(["a"]).lookup(texts, **options)


weights = st.integers(0, 3) | st.integers(0, 2**58)


@given(
    st.lists(st.tuples(short_words, weights), max_size=30), short_words, st.integers(0, 6), kinds
)
def test_the_heaviest_matches_are_those_of_a_counter(pairs, pattern, limit, kind):
    counter = Counter(dict.fromkeys(in_byte_order(key for key, _ in pairs), 0))
    for key, weight in pairs:
        counter[key] += weight
    ours = WeightedSet(pairs, kind=kind)
    assert list(ours.items()) == list(counter.items()) and dict(ours) == dict(counter)
    assert ours == WeightedSet(counter) != WeightedSet([*pairs, ("a", 1)])
    ranked = counter.most_common()
    assert ours.top(pattern, limit) == [it for it in ranked if pattern in it[0]][:limit]
    assert ours.top(~Query.prefix("a")) == [it for it in ranked if it[0][:1] != "a"][:10]


def test_weights_come_from_tables_and_counts():
    query = (
        "select w, sum(n) from (values ('a', 1), ('b', 1), ('a', 1), (null, 5)) t(w, n) group by w"
    )
    table = pa.table({"word": ["b", "a"], "count": pa.array([1, 2], pa.uint8())})
    for data in (duckdb.sql(query), table, pd.Series(["a", "b", "a"]).value_counts()):
        assert WeightedSet(data) == {"a": 2, "b": 1}


@pytest.mark.parametrize(
    ("data", "error", "words"),
    [
        ({"a": -1}, ValueError, "of 'a' is -1"),
        ({"a": 2**64}, ValueError, "not from 0"),
        ({"a": 0.5}, TypeError, "float"),
        ([("a", 2**63)] * 2, OverflowError, "add up"),
        (pa.table({"key": ["a"], "weight": [None]}), ValueError, "is null"),
        (pa.table({"key": ["a"], "weight": [0.5]}), TypeError, "whole numbers"),
    ],
)
def test_a_bad_weight_is_an_error_that_names_it(data, error, words):
    with pytest.raises(error, match=words):
        WeightedSet(data)
