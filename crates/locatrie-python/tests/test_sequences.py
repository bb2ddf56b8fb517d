"""`SequenceSet` against slices and `re`."""

import itertools
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from locatrie import Query, SequenceSet

sequences = st.lists(st.text("ACGTacgt", max_size=20), max_size=5)
motifs = st.text("ACGT", min_size=1, max_size=3)


def named(letters):
    return [(f"s{index} of many", sequence) for index, sequence in enumerate(letters)]


def reverse_complement(letters):
    return letters[::-1].translate(str.maketrans("ACGTacgt", "TGCAtgca"))


@given(sequences, st.slices(22), st.integers(0, 22), st.integers(0, 22))
def test_records_are_read_back_whole_and_in_parts(letters, part, start, end):
    records = SequenceSet(named(letters))
    assert [(record.header, record.sequence) for record in records] == named(letters)
    assert records.total_length == sum(map(len, letters))
    assert records == SequenceSet(iter(records)) != SequenceSet([("other", "")])
    for index, sequence in enumerate(letters):
        record = records[f"s{index}"]
        assert (record.index, len(record), record[part]) == (index, len(sequence), sequence[part])
        assert record == records[index] and record in records and record.name in records
        assert records.fetch(record.name, start, end) == sequence[start:end]
        reverse = records.fetch(index, start, end, reverse_complement=True)
        assert reverse == reverse_complement(sequence[start:end])


@given(sequences, motifs, st.booleans(), st.integers(0, 1))
def test_a_motif_is_found_wherever_a_scan_finds_it(letters, motif, both_strands, mismatches):
    strands = {"+": motif, "-": reverse_complement(motif)} if both_strands else {"+": motif}
    expected = [
        (f"s{index}", start, start + len(motif), strand, index)
        for index, sequence in enumerate(letters)
        for start in range(len(sequence) - len(motif) + 1)
        for strand, wanted in strands.items()
        if sum(map(str.__ne__, wanted, sequence[start:].upper())) <= mismatches
    ]
    records = SequenceSet(named(letters))
    options = {"both_strands": both_strands, "mismatches": mismatches}
    assert records.search(motif.lower(), **options) == expected
    assert records.search(motif, limit=2, **options) == expected[:2]


@given(sequences, motifs, motifs, st.booleans())
def test_joined_motifs_choose_records_and_keep_their_places(letters, one, other, both_strands):
    def has(motif, sequence):
        found = sequence.upper()
        return motif in found or (both_strands and reverse_complement(motif) in found)

    records = SequenceSet(named(letters))
    first, second = Query.contains(one), Query.contains(other)
    for query, holds in [(first | ~second, bool.__ge__), (first & second, bool.__and__)]:
        found = records.records_with(query, both_strands=both_strands)
        assert [record.sequence for record in found] == [
            it for it in letters if holds(has(one, it), has(other, it))
        ]
    apart = [at for it in (one, other) for at in records.search(it, both_strands=both_strands)]
    assert sorted(records.search(first | second, both_strands=both_strands)) == sorted(apart)


@given(sequences)
def test_an_expression_gives_the_places_of_finditer(letters):
    found = SequenceSet(named(letters)).search(Query.regex("[AC]+"))
    assert [(at.record, (at.start, at.end)) for at in found] == [
        (index, match.span())
        for index, sequence in enumerate(letters)
        for match in re.finditer("[AC]+", sequence.upper())
    ]


def maximal(read, sequence, least):
    """The start and the end in `read`, and the start in `sequence`, of each maximal match."""
    for start, at in itertools.product(range(len(read)), range(len(sequence))):
        length = len(list(itertools.takewhile(bool, map(str.__eq__, read[start:], sequence[at:]))))
        if length >= least and (0 in (start, at) or read[start - 1] != sequence[at - 1]):
            yield start, start + length, at


@given(sequences, sequences, st.integers(2, 4))
def test_reads_get_the_maximal_matches_of_a_scan(letters, reads, least):
    records = SequenceSet(named(letters))
    found = records.lookup([*reads, None], least, both_strands=True)
    best = records.best_records([*reads, None], least, both_strands=True)
    assert (found.pop(), best.pop()) == ([], None)
    for read, matches, winner in zip(map(str.upper, reads), found, best, strict=True):
        expected, covered = [], [set() for _ in letters]
        for index, sequence in enumerate(map(str.upper, letters)):
            for strand, spelled in [("+", read), ("-", reverse_complement(read))]:
                for start, end, at in maximal(spelled, sequence, least):
                    span = (start, end) if strand == "+" else (len(read) - end, len(read) - start)
                    expected.append((*span, f"s{index}", at, strand, index))
                    covered[index].update(range(*span))
        assert sorted(matches) == sorted(expected)
        counts = list(map(len, covered))
        assert winner == ((records[counts.index(max(counts))], max(counts)) if expected else None)


def test_mistakes_are_errors_that_name_them():
    records = SequenceSet([("twice", "GATTACA"), ("twice again", "CC")], text=False)
    assert [record.sequence for record in records.named("twice")] == [b"GATTACA", b"CC"]
    assert len(records.search("GATWACA", iupac=True)) == 1
    for call, error, words in [
        (lambda: records.fetch("twice"), ValueError, "2 records are named"),
        (lambda: records.fetch("never"), KeyError, "never"),
        (lambda: records.fetch(0, -1), ValueError, "start"),
        (lambda: records[2], IndexError, "out of range"),
        (lambda: records.search("ACGTA", mismatches=4), ValueError, "mismatches"),
        (lambda: records.search("AZ", both_strands=True), ValueError, "Z"),
        (lambda: records.search(Query.regex("A+"), iupac=True), ValueError, "plain motifs"),
        (lambda: records.search(Query.like("A%")), ValueError, "glob"),
    ]:
        with pytest.raises(error, match=words):
            call()
