//! The index of the sampling lemma.

mod common;

use std::num::NonZeroUsize;

use locatrie_locate::{Locate, Persist, Sampled, SortedTrie, Symbol};
use locatrie_testkit::check;
use locatrie_testkit::tries::{Keys, example_keys, hard_shapes};

fn at_rate<S: Symbol>(sample: usize) -> impl Fn(&SortedTrie<S>) -> Sampled<S> {
    move |sorted| Sampled::with_sample(sorted, NonZeroUsize::new(sample).unwrap())
}

#[test]
fn it_agrees_with_the_oracle_at_every_rate_and_symbol_width() {
    fn property<S: Symbol>(keys: Keys, rate: u8) {
        let rates = [1, 2, 3, 4, 7, 16, usize::MAX];
        common::check_keys(&keys, at_rate::<S>(rates[usize::from(rate) % rates.len()]));
    }
    check(120, 20, property::<u8> as fn(Keys, u8));
    check(20, 20, property::<u16> as fn(Keys, u8));
    check(20, 20, property::<u32> as fn(Keys, u8));
}

#[test]
fn it_locates_every_node_of_the_hard_shapes() {
    common::check_hard_shapes(50_000, Sampled::new);
    common::check_hard_shapes(50_000, at_rate(1));
    common::check_large_alphabet::<Sampled<u32>>(70_000);
}

#[test]
fn its_files_are_kept_and_damage_is_caught() {
    common::check_files("sampled", at_rate(3));
    common::check_files("sampled-1", at_rate(1));
}

#[test]
fn a_shared_prefix_is_found_at_every_rate() {
    let sorted = common::sorted(&[b"bar", b"baz", b"foo"].map(|key| key.to_vec()));
    assert!((1..12).all(|sample| at_rate(sample)(&sorted).locate(b"ba") == [2]));
}

#[test]
fn a_rate_past_the_nodes_acts_as_their_number() {
    let sorted = common::sorted(&example_keys());
    assert_eq!(at_rate(usize::MAX)(&sorted), at_rate(26)(&sorted));
    assert_eq!([1, 25, 27].map(|sample| at_rate(sample)(&sorted).sample()), [1, 25, 26]);
    assert_eq!(Sampled::<u8>::new(&common::sorted(&[])).locate(b""), [0]);
}

#[test]
fn the_samples_shrink_with_the_rate_on_every_shape() {
    for (name, keys) in hard_shapes(50_000) {
        let sorted = common::sorted(&keys.0);
        let size = |sample| at_rate(sample)(&sorted).size_report().bytes();
        let (nodes, unsampled) = (sorted.node_count(), size(usize::MAX));
        for sample in [8, 64] {
            // At most 2n/t cuts, each with three numbers of at most log n + 2 bits.
            let bits = 2 * nodes / sample * 3 * (nodes.ilog2() as usize + 3);
            assert!(size(sample) <= unsampled + bits / 8, "{name}, t = {sample}");
        }
    }
}
