//! The per-symbol run-length XBWT.

mod common;

use locatrie_testkit::files::{check_fixture, check_forgeries};
use locatrie_testkit::rand::RngExt;
use locatrie_testkit::tries::{example_keys, running_example};
use locatrie_testkit::{on_every_cpu, seeded};
use locatrie_xbwt::{PlainXbwt, RunXbwt, Xbwt};

#[test]
fn it_agrees_with_the_oracle_at_every_symbol_width() {
    common::check_against_the_oracle::<RunXbwt<u8>>(150);
    common::check_against_the_oracle::<RunXbwt<u16>>(30);
    common::check_against_the_oracle::<RunXbwt<u32>>(30);
}

#[test]
fn it_inverts_on_hard_shapes() {
    common::check_hard_shapes::<RunXbwt<u8>>();
}

#[test]
fn its_files_are_kept_and_damage_is_caught() {
    common::check_files::<RunXbwt<u8>>("run-xbwt");
}

#[test]
fn the_running_example_has_its_runs_and_blocks() {
    let (xbwt, example) = (RunXbwt::new(&common::sorted(&example_keys())), running_example());
    assert_eq!(example["runs"], xbwt.run_count());
    assert_eq!(example["blocks"], xbwt.block_count());
}

#[test]
fn clustered_runs_over_many_chunks_count_like_a_scan() {
    // Noise between long repeats puts crowded and empty buckets side by side.
    let noise = |seed: usize| (0..700).map(move |i| b"abc"[(i * i * seed + i / 3) % 1009 % 3]);
    let text: Vec<u8> = (1..9).flat_map(|seed| noise(seed).chain(b"abcab".repeat(900))).collect();
    let xbwt = RunXbwt::new(&common::sorted(std::slice::from_ref(&text)));
    assert!(xbwt.run_count() > 32 * 27);
    // Unlike the running example, this file has many chunks and a table of patterns.
    let xbwt = check_fixture(env!("CARGO_MANIFEST_DIR"), "run-xbwt-chunks", &xbwt);
    let patterns: Vec<&[u8]> =
        (0..text.len() - 12).step_by(131).map(|i| &text[i..=i + i % 12]).collect();
    for (pattern, range) in patterns.iter().zip(xbwt.ranges(&patterns)) {
        let expected = text.windows(pattern.len()).filter(|window| window == pattern).count();
        assert_eq!((xbwt.count(pattern), range.len()), (expected, expected));
    }
}

/// Two keys of random bases with a few other letters, enough for the bases to get bitmaps.
fn genomes() -> Vec<Vec<u8>> {
    let mut rng = seeded(3);
    let mut letter =
        || if rng.random_ratio(1, 500) { b'N' } else { b"ACGT"[rng.random_range(0..4)] };
    let mut keys = vec![Vec::from_iter((0..58_000).map(|_| letter())), b"T".repeat(700)];
    keys.sort();
    keys
}

#[test]
fn short_runs_of_few_symbols_become_bitmaps_that_answer_like_the_plain_form() {
    let keys = genomes();
    let (sorted, text) = (common::sorted(&keys), &keys[0]);
    let xbwt =
        check_fixture(env!("CARGO_MANIFEST_DIR"), "run-xbwt-bitmaps", &RunXbwt::new(&sorted));
    let mut patterns = Vec::from_iter((0..150).map(|i| &text[300 * i..=300 * i + i % 14]));
    patterns.extend([&b""[..], b"ACGTACGTACGTACGTx", b"NNNN", &keys[1][..600]]);
    let oracle = PlainXbwt::new(&sorted);
    let expected = Vec::from_iter(patterns.iter().map(|pattern| oracle.range(pattern)));
    on_every_cpu(|| {
        assert_eq!(xbwt.ranges(&patterns), expected);
        assert!(patterns.iter().map(|pattern| xbwt.range(pattern)).eq(expected.iter().cloned()));
        assert!(
            (0..xbwt.node_count())
                .step_by(7)
                .all(|colex| xbwt.parent(colex) == oracle.parent(colex))
        );
    });
    let of = |key: usize| RunXbwt::new(&common::sorted(&keys[key..=key]));
    assert!(of(0).merge(&of(1)).unwrap() == xbwt);
    check_forgeries(&xbwt, 100, |xbwt| {
        assert!(xbwt.ranges(&patterns).into_iter().eq(patterns.iter().map(|key| xbwt.range(key))));
        for colex in (0..xbwt.node_count()).step_by(499) {
            assert!(xbwt.children(colex).all(|(_, child)| xbwt.parent(child) == Some(colex)));
        }
    });
}
