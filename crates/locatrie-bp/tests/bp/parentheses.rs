//! Every query on positions, against scans of the array of excesses.

use std::cmp::Reverse;

use locatrie_bits::{Access, BitBuffer};
use locatrie_bp::{BitVector, Parentheses};
use locatrie_testkit::bits::Stretches;
use locatrie_testkit::rand::RngExt;
use locatrie_testkit::{check, on_every_cpu, panics, seeded};

use crate::files::owned_and_reopened;
use crate::shapes::{Forest, edge_trees, nested, parse, random_forest, spread};

pub(crate) fn build<const BLOCK: usize>(bits: &[bool]) -> Parentheses<BLOCK> {
    BitVector::from_iter(bits.iter().copied()).try_into().unwrap()
}

/// Each parenthesis's partner and enclosing pair, or the position of the first without a partner.
fn pair_up(bits: &[bool]) -> Result<Vec<(usize, Option<usize>)>, usize> {
    let (mut pairs, mut stack) = (vec![(0, None); bits.len()], Vec::new());
    for (position, &opens) in bits.iter().enumerate() {
        if opens {
            stack.push(position);
        } else {
            let open = stack.pop().ok_or(position)?;
            pairs[open] = (position, stack.last().copied());
            pairs[position] = (open, stack.last().copied());
        }
    }
    stack.first().map_or(Ok(pairs), |&open| Err(open))
}

/// Checks the partners at every position, and the other queries at about `samples` of them.
pub(crate) fn assert_agrees<const BLOCK: usize>(
    subjects: &[Parentheses<BLOCK>],
    bits: &[bool],
    samples: usize,
) {
    let (len, pairs, mut rng) = (bits.len(), pair_up(bits).unwrap(), seeded(1));
    let mut excess = vec![0isize];
    bits.iter()
        .for_each(|&opens| excess.push(excess[excess.len() - 1] + if opens { 1 } else { -1 }));
    let (mut searches, mut ranges) = (Vec::new(), Vec::new());
    for from in spread(len + 1, samples) {
        let elsewhere = excess[rng.random_range(0..=len)] - excess[from];
        for delta in
            [-1, 0, 1, 2, rng.random_range(-70..70i32) as isize, elsewhere, -excess[from] - 1]
        {
            let fits = |&position: &usize| excess[position] == excess[from] + delta;
            searches.push((from, delta, (from + 1..=len).find(fits), (0..from).rfind(fits)));
        }
        for shift in [0, 2, 6] {
            let range = from..=from + (rng.random_range(0..=len - from) >> shift);
            let min = range.clone().min_by_key(|&position| excess[position]);
            let max = range.clone().min_by_key(|&position| Reverse(excess[position]));
            ranges.push((range, min, max));
        }
    }
    on_every_cpu(|| {
        for subject in subjects {
            assert_eq!((subject.len(), subject.is_empty()), (len, len == 0));
            assert_eq!(subject.excess(len), 0);
            for at in spread(len, 100 * samples) {
                let (partner, around) = pairs[at];
                assert_eq!(subject.excess(at) as isize, excess[at]);
                assert_eq!(subject.find_close(at), bits[at].then_some(partner), "find_close({at})");
                assert_eq!(
                    subject.find_open(at),
                    (!bits[at]).then_some(partner),
                    "find_open({at})"
                );
                assert_eq!(subject.enclose(at), around, "enclose({at})");
            }
            for &(from, delta, after, before) in &searches {
                assert_eq!(subject.forward_search(from, delta), after, "{delta} after {from}");
                assert_eq!(subject.backward_search(from, delta), before, "{delta} before {from}");
            }
            for (range, min, max) in &ranges {
                assert_eq!(subject.range_min(range.clone()), *min, "range_min({range:?})");
                assert_eq!(subject.range_max(range.clone()), *max, "range_max({range:?})");
            }
        }
    });
}

fn check_block<const BLOCK: usize>(bits: &[bool], samples: usize) {
    assert_agrees(&owned_and_reopened(|| build::<BLOCK>(bits)), bits, samples);
}

#[test]
fn queries_agree_with_a_scan() {
    check(40, 6000, (|forest| check_block::<64>(&forest.0, 60)) as fn(Forest));
    check(20, 40_000, (|forest| check_block::<512>(&forest.0, 40)) as fn(Forest));
}

#[test]
fn sequences_that_end_at_the_edge_of_a_block_agree_with_a_scan() {
    for bits in edge_trees() {
        check_block::<64>(&bits, 40);
        check_block::<512>(&bits, 40);
    }
}

#[test]
fn searches_cross_four_levels_of_minima() {
    let bits = random_forest(2_200_000, 5);
    assert_agrees(&[build::<64>(&bits)], &bits, 20);
}

#[test]
fn depths_past_sixteen_bits_are_searched_rightly() {
    let bits = [nested("(", ")", 70_000), random_forest(400_000, 6), nested("(()", ")", 70_000)];
    let bits = bits.concat();
    assert_agrees(&[build::<512>(&bits)], &bits, 40);
}

#[test]
fn an_error_gives_the_first_parenthesis_without_a_partner() {
    fn property(Forest(forest): Forest, Stretches(rest): Stretches) -> bool {
        let bits = [forest, rest].concat();
        let expected = pair_up(&bits).err();
        Parentheses::from_bits(bits).err().map(|error| error.position()) == expected
    }
    check(300, 3000, property as fn(Forest, Stretches) -> bool);
    let message = |text| Parentheses::from_bits(parse(text)).unwrap_err().to_string();
    assert_eq!(message(")("), "the closing parenthesis at position 0 has no opening one");
    assert_eq!(message("()((()"), "the opening parenthesis at position 2 is never closed");
}

#[test]
fn bits_past_the_length_never_count() {
    let mut dirty = BitBuffer::from_iter(parse("(()())"));
    dirty.push_run(true, 130);
    let clean = Parentheses::from_words(dirty.words(), 6).unwrap();
    assert_eq!(clean, build(&parse("(()())")));
    assert!(clean.bits().iter().eq(parse("(()())")));
    assert_eq!(Parentheses::from_words(dirty.words(), 0), Ok(Parentheses::default()));
}

#[test]
fn lookups_past_the_end_find_nothing_and_ranges_panic() {
    let text: Parentheses = build(&parse("(()())"));
    for past in [6, 7, usize::MAX] {
        assert_eq!([text.find_close(past), text.find_open(past), text.enclose(past)], [None; 3]);
        assert_eq!(text.forward_search(past, 0), None);
    }
    for past in [7, usize::MAX] {
        assert_eq!(text.backward_search(past, 0), None);
        assert!(panics(|| text.excess(past)));
        assert!(panics(|| text.range_min(0..=past)) && panics(|| text.range_max(0..=past)));
    }
    for delta in [isize::MIN, isize::MAX] {
        assert_eq!([text.forward_search(1, delta), text.backward_search(5, delta)], [None; 2]);
    }
    assert_eq!(text.range_min(text.len()..=2), None);
    assert!(panics(|| Parentheses::from_words(&[0], 66)));
}
