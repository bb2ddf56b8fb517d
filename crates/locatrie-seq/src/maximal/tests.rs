//! Each way to find maximal matches against a loop over all pairs of positions.

use locatrie_dict::DictionaryBuilder;
use locatrie_testkit::rand::RngExt;
use locatrie_testkit::{check, seeded};

use super::*;
use crate::{BuildOptions, Kind, SequenceSetBuilder, reverse_complement};

fn oracle(records: &[Vec<u8>], read: &[u8], options: MatchOptions) -> Vec<MaximalMatch> {
    let mut found = Vec::new();
    let same = |(a, b): &(&u8, &u8)| a.eq_ignore_ascii_case(b) && b"ACGTacgt".contains(a);
    // A U matches nothing, though its complement would.
    let read = Vec::from_iter(read.iter().map(|&it| if b"Uu".contains(&it) { b'N' } else { it }));
    let strands = [(Strand::Forward, read.clone()), (Strand::Reverse, reverse_complement(read))];
    for (strand, read) in strands.into_iter().take(1 + usize::from(options.both_strands)) {
        for (record, text) in records.iter().enumerate() {
            for (i, j) in (0..read.len()).flat_map(|i| (0..text.len()).map(move |j| (i, j))) {
                let len = read[i..].iter().zip(&text[j..]).take_while(same).count();
                if len >= options.min_len
                    && (i == 0 || j == 0 || !same(&(&read[i - 1], &text[j - 1])))
                {
                    let start = if strand == Strand::Forward { i } else { read.len() - i - len };
                    found.push(MaximalMatch {
                        record,
                        record_start: j,
                        start,
                        end: start + len,
                        strand,
                    });
                }
            }
        }
    }
    found.sort();
    found
}

fn best_of(matches: &[MaximalMatch], len: usize) -> Option<BestRecord> {
    let covered = |record| {
        let covers = |at: &usize| {
            matches.iter().any(|it| it.record == record && (it.start..it.end).contains(at))
        };
        BestRecord { record, letters: (0..len).filter(covers).count() }
    };
    let mut records = Vec::from_iter(matches.iter().map(|it| it.record));
    records.dedup();
    records.into_iter().rev().map(covered).max_by_key(|best| best.letters)
}

/// Changed parts of one ancestor, which may repeat itself. Many share a prefix, and some are equal.
fn relatives(seed: u64, count: usize) -> Vec<Vec<u8>> {
    let mut rng = seeded(seed);
    let unit = Vec::from_iter(
        (0..[1, 3, 25, 150][seed as usize % 4]).map(|_| b"ACGT"[rng.random_range(0..4)]),
    );
    let ancestor = Vec::from_iter(unit.into_iter().cycle().take(150));
    let relative = |_| {
        let [start, end] =
            [0, 150].map(|end| if rng.random() { end } else { rng.random_range(0..=150) });
        let mut letters = ancestor[start.min(end)..end].to_vec();
        for _ in 0..rng.random_range(0..5).min(letters.len()) {
            let at = rng.random_range(0..letters.len());
            match rng.random_range(0..8) {
                0 => _ = letters.remove(at),
                1 => letters[at..].make_ascii_lowercase(),
                _ => letters[at] = b"ACGTNU"[rng.random_range(0..6)],
            }
        }
        if rng.random_ratio(1, 4) { reverse_complement(letters) } else { letters }
    };
    (0..count).map(relative).collect()
}

fn set_of(records: &[Vec<u8>], options: &BuildOptions) -> SequenceSet {
    let mut builder = SequenceSetBuilder::with_options(options);
    records.iter().for_each(|letters| builder.push("s", letters).unwrap());
    builder.finish().unwrap()
}

#[test]
fn every_kind_way_and_bound_gives_the_matches_of_a_plain_loop() {
    fn property(seed: u32, min_len: u8, kind: u8, both_strands: bool) {
        let mut records = relatives(seed.into(), 5 + seed as usize % 7);
        let reads = records.drain(..5).collect::<Vec<_>>();
        let options = MatchOptions::new([1, 4, 8, 9, 12, 20, 31, 70][usize::from(min_len % 8)]);
        let options = options.both_strands(both_strands);
        let expected = Vec::from_iter(reads.iter().map(|read| oracle(&records, read, options)));
        let dictionary = (kind < 128).then(|| DictionaryBuilder::new().block_len(8).max_tokens(24));
        let kind = Kind::ALL[usize::from(kind) % Kind::ALL.len()];
        let set = set_of(&records, &BuildOptions::new().kind(kind).dictionary(dictionary));
        for (nodes, held) in
            [(usize::MAX, usize::MAX), (usize::MAX, 9), (0, usize::MAX), (0, 9), (20, 400)]
        {
            let each =
                set.matches_at(SeedCosts::allowing(nodes), &reads, options.held_matches(held));
            assert_eq!(Vec::from_iter(each.map(Vec::from_iter)), expected, "{nodes} {held}");
        }
        let alone = Seeds::new(&reads[..1], Spacing::new(&set, options));
        let mut scan = Scan::new(&set, alone);
        assert_eq!(Vec::from_iter(std::iter::from_fn(|| scan.next())), expected[0]);
        assert_eq!(Vec::from_iter(set.maximal_matches(&reads[0], options)), expected[0]);
        assert_eq!(set.maximal_matches_batch(&reads, options), expected);
        let best = expected.iter().zip(&reads).map(|(found, read)| best_of(found, read.len()));
        assert_eq!(set.best_records(&reads, options), Vec::from_iter(best));
    }
    check(150, 100, property as fn(_, _, _, _));
}

#[test]
fn a_read_in_a_long_repeat_is_not_held_and_its_neighbours_are() {
    let records = [[&b"GATTACAGATC"[..], &b"AC".repeat(5000)].concat()];
    let set = set_of(&records, &BuildOptions::new().kind(Kind::Compact));
    let (reads, options) =
        (["GATTACAGA", "ACACACACAC", "TTACAGATC"], MatchOptions::new(9).held_matches(100));
    for nodes in [0, usize::MAX] {
        let each = set.matches_at(SeedCosts::allowing(nodes), &reads, options);
        let outcomes = each.map(|it| (matches!(it.0, Source::Held(_)), it.count()));
        let in_repeat = oracle(&records, reads[1].as_bytes(), options).len();
        assert!(in_repeat > 4000 && outcomes.eq([(true, 1), (false, in_repeat), (true, 1)]));
    }
}

#[test]
fn a_read_is_located_once_for_each_place_where_it_lies() {
    let mut rng = seeded(3);
    let genome = Vec::from_iter((0..2000).map(|_| b"ACGT"[rng.random_range(0..4)]));
    let set = set_of(std::slice::from_ref(&genome), &BuildOptions::new());
    let mut read = genome[500..700].to_vec();
    read[20] = b'N';
    let options = MatchOptions::new(21);
    let seeds = Seeds::new(&[&read], Spacing::new(&set, options));
    let found = locate::search(&set, &seeds, SeedCosts::allowing(1), Found::new(&seeds, 100));
    assert_eq!(found.unwrap().into_sorted().next(), Some(Some(oracle(&[genome], &read, options))));
}

#[test]
fn the_longest_least_length_finds_nothing() {
    let set = SequenceSet::from_iter([("s", "ACGT")]);
    assert_eq!(set.maximal_matches("ACGT", MatchOptions::new(usize::MAX)).count(), 0);
}
