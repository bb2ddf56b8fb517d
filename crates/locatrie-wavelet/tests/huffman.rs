//! The Huffman-shaped tree against a scan of its symbols.

mod common;

use common::*;
use locatrie_testkit::files::{check_fixture, check_retuned};
use locatrie_testkit::rand::RngExt;
use locatrie_testkit::seeded;
use locatrie_wavelet::{HuffmanWavelet, Persist, Symbol};

fn bits_per_symbol<S: Symbol>(symbols: &[S]) -> f64 {
    8.0 * HuffmanWavelet::from(symbols).size_report().bytes() as f64 / symbols.len() as f64
}

#[test]
fn bytes_conform() {
    check_conformance::<HuffmanWavelet>(60);
}

#[test]
fn larger_symbols_conform() {
    check_conformance::<HuffmanWavelet<u16>>(20);
    check_conformance::<HuffmanWavelet<u32>>(30);
}

#[test]
fn ranks_carry_past_the_16_bit_counters() {
    for len in [(1 << 16) - 1, 1 << 16] {
        check_long::<HuffmanWavelet>(&vec![7; len]);
    }
    let runs = Vec::from_iter((0..16 * 66_000).map(|i| (i / 66_000) as u8));
    check_long::<HuffmanWavelet>(&runs);
    check_long::<HuffmanWavelet>(&formula(200_000, 90, 1));
}

#[test]
fn select_finds_symbols_that_lie_far_apart() {
    for common in [3, 15] {
        let mut symbols = Vec::from_iter((0..400_000).map(|i| (i % common) as u8));
        [0, 150_000, 150_001, 290_000, 399_999].into_iter().for_each(|at| symbols[at] = 200);
        check_long::<HuffmanWavelet>(&symbols);
    }
}

#[test]
fn geometric_counts_make_a_deep_tree_that_works() {
    let symbols = (0..33u8).flat_map(|symbol| vec![symbol; 3usize.pow(u32::from(symbol) / 3)]);
    check_long::<HuffmanWavelet>(&Vec::from_iter(symbols));
}

#[test]
fn a_huge_sparse_alphabet_takes_proportionate_space() {
    let symbols = Vec::from_iter((0..100_000u32).map(|i| i.wrapping_mul(0x9e37_79b1)));
    check_long::<HuffmanWavelet<u32>>(&symbols);
    assert!(bits_per_symbol(&symbols) < 140.0);
    check_long::<HuffmanWavelet<u16>>(&Vec::from_iter(0..=u16::MAX));
}

#[test]
fn the_size_follows_the_entropy() {
    let mut rng = seeded(1);
    for (bits, overhead) in [(2, 1.11), (4, 1.18), (6, 1.11), (8, 1.19)] {
        let symbols = Vec::from_iter((0..1 << 20).map(|_| rng.random::<u8>() >> (8 - bits)));
        let size = bits_per_symbol(&symbols);
        assert!(size < overhead * f64::from(bits), "{size} bits for an entropy of {bits}");
    }
}

#[test]
fn damage_is_refused_and_forgeries_are_harmless() {
    check_files::<HuffmanWavelet>(&formula(600, 6, 1), |_| ());
    check_files::<HuffmanWavelet>(&Vec::from_iter((0..600).map(|i| (i % 230) as u8)), |_| ());
    check_files::<HuffmanWavelet<u32>>(&formula(300, 40, 99_991), |_| ());
}

#[test]
#[cfg(feature = "rayon")]
fn threads_do_not_change_the_bytes() {
    check_threads::<HuffmanWavelet>();
    check_threads::<HuffmanWavelet<u32>>();
}

#[test]
fn kept_files_open_and_match_a_fresh_build() {
    fn check<S: Symbol>(name: &str, symbols: Vec<S>) {
        let fresh = HuffmanWavelet::from(&symbols[..]);
        assert_agrees(&check_fixture(env!("CARGO_MANIFEST_DIR"), name, &fresh), &symbols);
    }
    check::<u8>("huffman-4-ary", formula(1000, 7, 3));
    check::<u8>("huffman-16-ary", (0..1000).map(|i| (i % 15 + i / 900 * 9) as u8).collect());
    check::<u32>("huffman-u32", formula(1000, 60, 99_991));
}

#[test]
fn files_with_the_other_width_and_other_samples_verify() {
    let even = (0..3000).map(|i| (i % 15) as u8).collect();
    for (name, symbols) in [("huffman-16-ary", formula(3000, 7, 3)), ("huffman-4-ary", even)] {
        let fresh = HuffmanWavelet::<u8>::from(&symbols[..]);
        assert_agrees(&check_retuned(env!("CARGO_MANIFEST_DIR"), name, &fresh), &symbols);
    }
}

#[test]
fn the_default_is_empty() {
    assert_eq!(HuffmanWavelet::<u8>::default().into_iter().next(), None);
}

#[test]
#[ignore = "needs about 10 GB of memory; `cargo xtask large` runs it"]
fn positions_past_32_bits_work() {
    check_huge::<HuffmanWavelet>(3);
}
