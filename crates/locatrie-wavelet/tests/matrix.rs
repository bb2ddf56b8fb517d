//! The wavelet matrix against a scan of its symbols.

mod common;

use std::ops::Bound::{Excluded, Included, Unbounded};
use std::ops::{Range, RangeBounds};

use common::*;
use locatrie_bits::{BitVector, EliasFano, RankSelect};
use locatrie_rrr::Rrr;
use locatrie_testkit::files::{check_fixture, reopened};
use locatrie_testkit::{check, on_every_cpu, panics};
use locatrie_wavelet::{Persist, Sequence, Symbol, WaveletMatrix};

/// Asserts that the queries on ranges agree with sorting that part of `oracle`.
fn assert_ordered<S: Symbol, B: RankSelect>(matrix: &WaveletMatrix<S, B>, oracle: &[S]) {
    let inner = oracle.iter().take(2).flat_map(|symbol| [symbol.index(), symbol.index() + 1]);
    let values = inner.chain([0, usize::MAX]).map(S::truncate);
    let bounds = Vec::from_iter(values.flat_map(|v| [Included(v), Excluded(v)]).chain([Unbounded]));
    for range in ranges(oracle.len(), 3) {
        let mut sorted = oracle[range.clone()].to_vec();
        sorted.sort();
        for rank in (0..=sorted.len()).chain([usize::MAX]) {
            assert_eq!(matrix.quantile(range.clone(), rank), sorted.get(rank).copied());
        }
        for values in bounds.iter().flat_map(|&low| bounds.iter().map(move |&high| (low, high))) {
            let expected = sorted.iter().filter(|symbol| values.contains(symbol)).count();
            assert_eq!(matrix.count_in_range(range.clone(), values), expected, "{values:?}");
        }
        let distinct = sorted.chunk_by(S::eq).map(|run| {
            let before = oracle[..range.start].iter().filter(|&&other| other == run[0]).count();
            (run[0], before..before + run.len())
        });
        assert_eq!(Vec::from_iter(matrix.distinct(range.clone())), Vec::from_iter(distinct));
    }
}

fn check_ordered<S: Symbol, B: RankSelect>(text: Text) {
    let symbols = text.symbols::<S>();
    let owned = WaveletMatrix::<S, B>::from(&symbols[..]);
    let mapped = reopened(&owned);
    on_every_cpu(|| [&owned, &mapped].into_iter().for_each(|m| assert_ordered(m, &symbols)));
}

#[test]
fn every_symbol_type_conforms() {
    check_conformance::<WaveletMatrix<u8>>(25);
    check_conformance::<WaveletMatrix<u16>>(10);
    check_conformance::<WaveletMatrix<u32>>(15);
}

#[test]
fn other_bitvectors_conform() {
    check_conformance::<WaveletMatrix<u8, Rrr>>(10);
    check_conformance::<WaveletMatrix<u32, Rrr<15>>>(5);
    check_conformance::<WaveletMatrix<u16, EliasFano>>(3);
}

#[test]
fn range_queries_agree_with_sorting() {
    check(30, 500, check_ordered::<u8, BitVector> as fn(Text));
    check(20, 500, check_ordered::<u32, BitVector> as fn(Text));
    check(10, 500, check_ordered::<u16, Rrr> as fn(Text));
    assert_ordered(&WaveletMatrix::<u8>::default(), &[]);
}

#[test]
fn ranges_outside_the_sequence_panic() {
    let matrix = WaveletMatrix::<u8>::from_iter(*b"banana");
    for range in [0..7, 7..7, Range { start: 3, end: 2 }] {
        assert!(panics(|| matrix.count_in_range(range.clone(), ..)));
        assert!(panics(|| matrix.quantile(range.clone(), 0)));
        assert!(panics(|| matrix.distinct(range.clone())));
    }
}

#[test]
fn a_huge_sparse_alphabet_needs_only_the_levels_of_its_codes() {
    let symbols = Vec::from_iter((0..100_000u32).map(|i| (i % 4096).wrapping_mul(0x9e37_79b1)));
    let matrix = check_long::<WaveletMatrix<u32>>(&symbols);
    assert!(8 * matrix.size_report().bytes() < 16 * symbols.len());
    check_long::<WaveletMatrix<u16>>(&Vec::from_iter(0..=u16::MAX));
}

#[test]
fn rrr_levels_compress_runs() {
    let symbols = Vec::from_iter((0..100_000).map(|i| (i / 500 % 37) as u8));
    let plain = WaveletMatrix::<u8>::from(&symbols[..]).size_report().bytes();
    assert!(2 * WaveletMatrix::<u8, Rrr>::from(&symbols[..]).size_report().bytes() < plain);
}

#[test]
fn damage_is_refused_and_forgeries_are_harmless() {
    fn ordered<S: Symbol, B: RankSelect>(matrix: &WaveletMatrix<S, B>) {
        assert_ordered(matrix, &Vec::from_iter(matrix.into_iter().take(10_000)));
    }
    check_files::<WaveletMatrix<u8>>(&formula(100, 6, 1), ordered);
    check_files::<WaveletMatrix<u32, Rrr>>(&formula(100, 11, 99_991), ordered);
}

#[test]
#[cfg(feature = "rayon")]
fn threads_do_not_change_the_bytes() {
    check_threads::<WaveletMatrix<u32>>();
}

#[test]
fn kept_files_open_and_match_a_fresh_build() {
    fn check<T: Sequence>(name: &str, symbols: Vec<T::Symbol>) {
        let kept = check_fixture(env!("CARGO_MANIFEST_DIR"), name, &T::from(&symbols));
        assert_agrees(&kept, &symbols);
    }
    check::<WaveletMatrix<u8>>("matrix-u8", formula(1000, 7, 3));
    check::<WaveletMatrix<u32>>("matrix-u32", formula(1000, 20, 99_991));
}

#[test]
#[ignore = "needs about 10 GB of memory; `cargo xtask large` runs it"]
fn positions_past_32_bits_work() {
    check_huge::<WaveletMatrix<u8>>(2);
}
