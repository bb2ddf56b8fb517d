//! The alphabet against a sorted list.

use std::collections::BTreeSet;

use locatrie_testkit::check;
use locatrie_testkit::files::{check_damage_is_refused, check_fixture, check_forgeries, reopened};
use locatrie_wavelet::{Alphabet, Symbol};

/// Asserts that `alphabet` is the set of `symbols`.
fn assert_agrees<S: Symbol>(alphabet: &Alphabet<S>, symbols: &[S]) {
    let sorted = Vec::from_iter(BTreeSet::from_iter(symbols.iter().copied()));
    assert_eq!((alphabet.len(), alphabet.is_empty()), (sorted.len(), sorted.is_empty()));
    assert!(alphabet.iter().rev().eq(sorted.iter().copied().rev()));
    for code in (0..=sorted.len()).chain([usize::MAX]) {
        assert_eq!(alphabet.symbol(code), sorted.get(code).copied());
    }
    let near = sorted.iter().flat_map(|symbol| [symbol.index(), symbol.index() + 1]);
    for symbol in near.chain(0..260).chain([usize::MAX]).map(S::truncate) {
        assert_eq!(alphabet.code(symbol), sorted.binary_search(&symbol).ok());
        assert_eq!(alphabet.rank(symbol), sorted.partition_point(|&other| other < symbol));
    }
}

fn check_symbols<S: Symbol>(symbols: Vec<S>) {
    let alphabet = Alphabet::from_iter(symbols.iter().chain(&symbols).copied());
    assert_agrees(&alphabet, &symbols);
    assert_agrees(&reopened(&alphabet), &symbols);
}

#[test]
fn codes_and_ranks_agree_with_a_sorted_list() {
    check(50, 300, check_symbols as fn(Vec<u8>));
    check(50, 300, check_symbols as fn(Vec<u16>));
    check(50, 300, check_symbols as fn(Vec<u32>));
}

#[test]
fn sets_at_the_edges_of_the_tables_work() {
    check_symbols::<u8>(Vec::new());
    assert_agrees(&Alphabet::<u32>::default(), &[]);
    check_symbols(Vec::from_iter(0..=u8::MAX));
    check_symbols(Vec::from_iter(0..=u16::MAX));
    for last in [254, 255, 256, 257, 0xffff, 0x1_0000, u32::MAX] {
        check_symbols(vec![last]);
        check_symbols(vec![last, 0, last - 1]);
    }
}

#[test]
fn files_are_kept_and_checked() {
    fn check<S: Symbol>(name: &str, symbols: &[S]) {
        let alphabet = Alphabet::from_iter(symbols.iter().copied());
        assert_agrees(&check_fixture(env!("CARGO_MANIFEST_DIR"), name, &alphabet), symbols);
        check_damage_is_refused(&alphabet);
        check_forgeries(&alphabet, 1000, |forged| {
            assert_agrees(forged, &Vec::from_iter(forged.iter()));
        });
    }
    check("alphabet-u8", b"\0abracadabra\xff");
    check("alphabet-u32", &[70_000, 5, u32::MAX, 900]);
}
