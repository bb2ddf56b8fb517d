//! Every way to build a set gives the bytes of a direct build of its keys.

use std::collections::BTreeSet;

use locatrie::{BuildOptions, KeySet, Persist};
use locatrie_testkit::rand::seq::SliceRandom;
use locatrie_testkit::tries::Keys;
use locatrie_testkit::{check, seeded};

#[test]
fn keys_and_sets_in_any_order_give_the_bytes_of_their_sorted_keys() {
    fn property(Keys(mut added): Keys, Keys(set): Keys, Keys(removed): Keys, seed: u64) {
        let mut expected = BTreeSet::from_iter(added.iter().chain(&set).cloned());
        added.extend_from_within(..added.len() / 2);
        added.shuffle(&mut seeded(seed));
        let mut builder = BuildOptions::new().unsorted_builder();
        added.iter().for_each(|key| builder.push(key).unwrap());
        builder.push_set(&KeySet::from_iter(&set));
        for key in removed.iter().chain(&added).rev().step_by(3).take(seed as usize % 4) {
            builder.remove(key).unwrap();
            expected.remove(key);
        }
        assert!(builder.finish().unwrap().to_bytes() == KeySet::from_iter(expected).to_bytes());
    }
    check(200, 30, property as fn(Keys, Keys, Keys, u64));
}
