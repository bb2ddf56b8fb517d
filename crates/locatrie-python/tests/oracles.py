"""Strategies for strings, and answers that are too simple to be wrong."""

from hypothesis import strategies as st

# Few letters, so that strings share prefixes and patterns match. They take one to four bytes.
LETTERS = "abAB/. \n\0ł€😀"
words = st.text(LETTERS, max_size=6)
short_words = st.text(LETTERS, max_size=2)
word_lists = st.lists(words, max_size=25)
columns = st.lists(st.none() | short_words | words, max_size=40)
raw = st.lists(st.sampled_from([b"a", b"\0", b"\xff", b"\xc5", b"\x82"]), max_size=5).map(b"".join)
kinds = st.sampled_from(["auto", "compact", "intervals", "grams", "anchors", "sampled"])


def encoded(text):
    return text.encode("utf-8", "surrogateescape")


def in_byte_order(keys):
    return sorted(set(keys), key=encoded)


def distance(one, other):
    """Levenshtein's."""
    row = list(range(len(other) + 1))
    for i, ours in enumerate(one, 1):
        above, row = row, [i]
        for j, theirs in enumerate(other):
            row.append(min(above[j] + (ours != theirs), above[j + 1] + 1, row[j] + 1))
    return row[-1]


def pieces(text):
    """The start and the end of every part of `text`."""
    return [(start, end) for start in range(len(text) + 1) for end in range(start, len(text) + 1)]
