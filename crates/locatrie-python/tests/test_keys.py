"""`KeySet` against `set` and `list`, and `KeyMap` against `dict`."""

import operator
import os
from collections.abc import Mapping, Set
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import encoded, in_byte_order, kinds, raw, short_words, word_lists, words

from locatrie import KeyMap, KeySet, Query


@given(word_lists, word_lists, kinds, st.slices(30))
def test_a_set_is_the_sorted_list_of_its_distinct_keys(keys, others, kind, part):
    ours, expected = KeySet(iter(keys), kind=kind), in_byte_order(keys)
    assert isinstance(ours, Set) and kind in ("auto", ours.kind)
    assert (list(ours), list(reversed(ours)), len(ours)) == (
        expected,
        expected[::-1],
        len(expected),
    )
    assert [ours[at] for at in range(-len(ours), len(ours))] == expected * 2
    assert ours[part] == expected[part]
    for key in keys + others:
        assert (key in ours) == (encoded(key) in ours) == (key in expected)
        assert ours.id(key) == (expected.index(key) if key in expected else None)


@given(word_lists, words, words)
def test_a_range_has_the_keys_between_its_bounds(keys, start, stop):
    ours, expected = KeySet(keys), in_byte_order(keys)
    assert ours.range(start, stop) == [key for key in expected if start <= key < stop]
    assert ours.range(start) == [key for key in expected if start <= key]
    assert ours.range(stop=stop) == [key for key in expected if key < stop]


@given(st.sets(short_words, max_size=12), st.sets(short_words, max_size=12))
def test_operators_agree_with_those_of_set(one, other):
    ours, theirs = KeySet(one), KeySet(other, kind="grams")
    for left, right in [(ours, theirs), (ours, other), (one, theirs)]:
        for combine in (operator.or_, operator.and_, operator.sub, operator.xor):
            made = combine(left, right)
            assert isinstance(made, KeySet) and set(made) == combine(one, other)
        for compare in (operator.eq, operator.ne, operator.le, operator.lt, operator.ge):
            assert compare(left, right) == compare(one, other)
    assert ours.isdisjoint(theirs) == one.isdisjoint(other)
    assert ours.union(list(other), ["x"]) == one | other | {"x"}


@given(st.lists(raw, max_size=20))
def test_stray_bytes_come_back_as_fsdecode_gives_them(keys):
    expected = sorted(set(keys))
    texts = [key.decode("utf-8", "surrogateescape") for key in expected]
    assert list(KeySet(keys, text=False)) == expected
    assert list(KeySet(keys)) == texts
    assert list(KeySet(texts, text=False)) == expected


def test_keys_of_several_parts_and_long_keys_come_back_whole():
    many = [f"{number:06}" for number in range(70_000)]
    ours = KeySet(reversed(many), kind="grams")
    assert list(ours) == many and list(reversed(ours)) == many[::-1]
    long = [letter * 6_000_000 for letter in "abcde"]
    assert list(KeySet(long, kind="grams")) == long


def test_paths_and_buffers_are_keys_and_other_things_are_not():
    ours = KeySet([Path("/a"), bytearray(b"b"), memoryview(b"c"), os.fsdecode(b"\xff")])
    assert list(ours) == ["/a", "b", "c", "\udcff"] and Path("/a") in ours
    assert not any(thing in ours for thing in (None, 1, ("b",), "\ud800"))
    assert ours - {1, "b"} == {"/a", "c", "\udcff"} and ours & {1, "b"} == {"b"}


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: KeySet("paths.txt"), TypeError, "not a single str"),
        (lambda: KeySet(["a", 1]), TypeError, "not int"),
        (lambda: KeySet(["a", None]), TypeError, "not NoneType"),
        (lambda: KeySet(["\ud800"]), UnicodeEncodeError, "surrogates"),
        (lambda: KeySet(5), TypeError, "not iterable"),
        (lambda: KeySet(1 / 0 for _ in "a"), ZeroDivisionError, "division"),
        (lambda: KeySet(kind="quick"), ValueError, "the kinds are"),
        (lambda: KeySet(knd="grams"), TypeError, r"KeySet\(\) got an unexpected .* 'knd'"),
        (lambda: KeySet(sample=0), ValueError, "at least 1"),
        (lambda: KeySet(memory_limit="lots"), ValueError, "such as 512M"),
        (lambda: KeySet(["a" * 10**6], memory_limit="1M"), MemoryError, "memory_limit"),
        (lambda: KeySet(temp_dir="/no/such"), NotADirectoryError, "temp_dir"),
        (lambda: KeySet(["a"])[1], IndexError, "out of range"),
        (lambda: KeySet(["a"])[-2], IndexError, "out of range"),
        (lambda: KeySet(["a"])["a"], TypeError, "integer"),
        (lambda: KeySet(["a"]).take([2**70]), IndexError, "out of range"),
        (lambda: KeySet(["a"]).search("a", limit=-1), ValueError, "limit"),
        (lambda: KeySet(["a"]).search(["a"]), TypeError, "Query, str or bytes"),
        (lambda: KeyMap(["ab"]), TypeError, "pairs"),
        (lambda: KeyMap({"a": []}), ValueError, "no value"),
        (lambda: KeyMap({"a": 1}), TypeError, "not int"),
        (lambda: KeyMap({"a": "b"})["b"], KeyError, "b"),
    ],
)
def test_a_mistake_is_an_error_that_names_it(make, error, words):
    with pytest.raises(error, match=words):
        make()


@given(st.lists(st.tuples(short_words, short_words), max_size=25), short_words, kinds)
def test_a_map_has_the_distinct_values_of_each_key(pairs, pattern, kind):
    keys = in_byte_order(key for key, _ in pairs)
    expected = {key: in_byte_order(v for k, v in pairs if k == key) for key in keys}
    ours = KeyMap(pairs, kind=kind)
    assert isinstance(ours, Mapping) and ours == expected == dict(ours)
    assert list(ours.items()) == list(expected.items())
    assert list(ours.values()) == list(expected.values())
    assert ours == KeyMap(expected) != KeyMap([*pairs, ("new", "")])
    assert ours.get(pattern) == expected.get(pattern) and ours.key_set == set(keys)
    found = ours.search(Query.prefix(pattern))
    assert dict(ours.items_of(found)) == {k: expected[k] for k in keys if k.startswith(pattern)}


def test_a_repr_is_short_however_large_the_index():
    numbers = KeySet(f"{number:04}" for number in range(2000))
    assert repr(numbers) == "KeySet(['0000', '0001', '0002', '0003', '0004', ... 1,995 more])"
    assert repr(numbers.search("1999")) == "Matches(['1999'])"
    assert repr(KeyMap({"k" * 99: "v"})) == f"KeyMap({{'{'k' * 60}'...: ['v']}})"
