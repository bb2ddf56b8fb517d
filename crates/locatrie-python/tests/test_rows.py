"""`Rows` and `Matches` against `list`."""

import pickle
import random
from collections.abc import Sequence

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import columns, kinds, short_words

import locatrie
from locatrie import Query, Rows


@given(columns, kinds, st.slices(45), st.none() | short_words, st.integers(-45, 45))
def test_rows_are_the_list_that_they_were_made_of(column, kind, part, value, start):
    rows = Rows(iter(column), kind=kind)
    assert isinstance(rows, Sequence) and rows == column == list(rows)
    assert rows == Rows(column, name="other") != Rows([*column, None])
    assert (list(reversed(rows)), rows[part]) == (column[::-1], column[part])
    assert [rows[at] for at in range(-len(rows), len(rows))] == column * 2
    assert (value in rows, rows.count(value)) == (value in column, column.count(value))
    assert rows.nulls().ids() == [at for at, row in enumerate(column) if row is None]
    assert rows.key_set == set(column) - {None}
    if value in column[start:]:
        assert rows.index(value, start) == column.index(value, start)
    else:
        with pytest.raises(ValueError, match="not in the rows"):
            rows.index(value, start)


@given(columns.filter(bool), st.data(), st.slices(45), st.integers(0, 45), st.integers(0, 45))
def test_matches_are_a_sequence_however_they_were_chosen(column, data, part, start, stop):
    rows = Rows(column)
    listed = data.draw(st.lists(st.integers(0, len(column) - 1)))
    searched = [at for at, row in enumerate(column) if row is not None and "a" not in row]
    for found, ids in [(rows.take(listed), listed), (rows.search(~Query.contains("a")), searched)]:
        expected = [column[at] for at in ids]
        assert (found, found[part], found.ids()) == (expected, expected[part], ids)
        assert [found[at] for at in range(-len(found), len(found))] == expected * 2
        assert found.page(start, stop) == expected[start : start + stop]
        assert found.within(start, stop).ids() == [at for at in ids if start <= at < stop]
        assert found.page(1, 9).within(start, stop).ids() == [
            at for at in ids[1:10] if start <= at < stop
        ]
        assert found.to_arrow().to_pylist() == expected == pickle.loads(pickle.dumps(found))
        assert found.mask_to_arrow().to_pylist() == [at in ids for at in range(len(column))]


def test_many_rows_come_back_in_their_order():
    numbers = random.Random(1)
    column = [numbers.choice([None, f"{numbers.randrange(50_000)}"]) for _ in range(150_000)]
    rows = Rows(column, memory_limit="64M")
    assert list(rows) == column == rows.to_arrow().to_pylist()
    assert rows.search("77") == [row for row in column if row and "77" in row]


@pytest.mark.parametrize("column", [[], [None], ["a"]])
def test_the_name_is_saved_even_without_rows(column):
    loaded = locatrie.from_bytes(Rows(column, name="łódź\udcff").to_bytes())
    assert loaded.sections == [("łódź\udcff", range(len(column)))]


def test_a_nan_is_a_null_and_another_number_is_refused():
    assert Rows(["a", float("nan")]) == ["a", None]
    with pytest.raises(TypeError, match="not float"):
        Rows(["a", 1.0])
