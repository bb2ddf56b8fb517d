//! The `intervals` index.

mod common;

use std::num::NonZeroUsize;

use locatrie_locate::{Intervals, Locate};
use locatrie_testkit::files::{check_fixture, check_forgeries, check_retuned};
use locatrie_testkit::tries::{Keys, NaiveTrie, example_keys, numbers, paths, running_example};
use locatrie_testkit::{check, on_every_cpu};

fn sample(t: usize) -> NonZeroUsize {
    NonZeroUsize::new(t).unwrap()
}

#[test]
fn it_agrees_with_the_oracle_at_every_width_and_sampling_rate() {
    fn property(keys: Keys, t: u8) {
        let t = sample(usize::from(t) % 9 + 1);
        common::check_keys(&keys, |sorted| Intervals::<u8>::with_sample(sorted, t));
    }
    fn wide(keys: Keys) {
        common::check_keys(&keys, Intervals::<u16>::new);
        common::check_keys(&keys, Intervals::<u32>::new);
    }
    check(150, 22, property as fn(Keys, u8));
    check(30, 22, wide as fn(Keys));
}

#[test]
fn there_are_at_most_seven_intervals_a_run_and_three_more() {
    fn property(keys: Keys) -> bool {
        let index = Intervals::new(&common::sorted(&keys.0));
        index.interval_count() <= 7 * NaiveTrie::new(&keys.0).runs() + 3
    }
    check(1000, 14, property as fn(Keys) -> bool);
}

#[test]
fn the_running_example_has_its_phi_and_intervals() {
    let (index, example) = (Intervals::new(&common::sorted(&example_keys())), running_example());
    let phi = Vec::from_iter((0..index.count(&[])).map(|node| index.phi(node).unwrap_or(0)));
    assert_eq!(phi, numbers(&example["phi_cyclic"]));
    let starts = Vec::from_iter((0..phi.len()).filter(|&v| v == 0 || phi[v] != phi[v - 1] + 1));
    assert_eq!(starts, numbers(&example["phi_interval_starts"]));
    assert_eq!(index.interval_count(), starts.len());
}

#[test]
fn a_shared_prefix_is_one_node_at_every_sampling_rate() {
    let sorted = common::sorted(&["bar", "baz", "foo"].map(Vec::from));
    for t in (1..10).chain([usize::MAX]) {
        assert_eq!(Intervals::with_sample(&sorted, sample(t)).locate(b"ba"), [2]);
    }
}

#[test]
fn hard_shapes_and_large_alphabets_are_located() {
    common::check_hard_shapes(1_000_000, Intervals::new);
    common::check_large_alphabet::<Intervals<u32>>(100_000);
}

#[test]
fn its_files_are_kept_and_damage_is_caught() {
    common::check_files("intervals", |sorted| Intervals::with_sample(sorted, sample(4)));
}

#[test]
fn long_intervals_beside_crowded_ones_are_located_from_a_kept_file() {
    let noise = (0..60usize).map(|i| b"abc"[i * i * i % 101 % 3]);
    let sorted = common::sorted(&[Vec::from_iter(noise.chain(b"xyz".repeat(2000)))]);
    let index =
        check_fixture(env!("CARGO_MANIFEST_DIR"), "intervals-sparse", &Intervals::new(&sorted));
    assert!(sorted.node_count() / index.interval_count() > 100);
    on_every_cpu(|| assert!(sorted.nodes().eq(index.locate_iter(&[]))));
    check_forgeries(&index, 300, |index| assert_eq!(index.locate(b"a").len(), index.count(b"a")));
}

#[test]
fn a_file_with_other_layouts_of_the_runs_and_the_starts_verifies() {
    let fresh = Intervals::new(&common::sorted(&paths(60).0));
    let kept = check_retuned(env!("CARGO_MANIFEST_DIR"), "intervals", &fresh);
    assert_eq!((kept.locate(b""), kept.locate(b"/a")), (fresh.locate(b""), fresh.locate(b"/a")));
}
