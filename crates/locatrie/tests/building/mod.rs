//! Every way to build a set gives the bytes of a direct build of its keys.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use locatrie::{BuildError, BuildOptions, KeySet, Kind, Persist};
use locatrie_testkit::rand::RngExt;
use locatrie_testkit::rand::seq::SliceRandom;
use locatrie_testkit::tries::{Keys, hard_shapes, paths};
use locatrie_testkit::{check, on_every_cpu, seeded};

use crate::common::every_layout;

fn bytes(
    options: &BuildOptions,
    keys: impl IntoIterator<Item = impl AsRef<[u8]> + Send>,
) -> Vec<u8> {
    options.build(keys).unwrap().to_bytes()
}

#[test]
fn tiny_parts_give_the_bytes_of_a_direct_build() {
    fn property(Keys(keys): Keys, part: u8, sample: u8) {
        for mut options in every_layout(2 << (part % 5)) {
            if !sample.is_multiple_of(4) {
                options = options.sample(usize::from(sample % 9) + 1);
            }
            let in_parts = options.clone().part_nodes(usize::from(part % 60));
            assert!(bytes(&in_parts, &keys) == bytes(&options, &keys), "{options:?}");
        }
    }
    check(120, 30, property as fn(Keys, u8, u8));
}

#[test]
fn hard_shapes_in_parts_give_the_bytes_of_a_direct_build_on_every_cpu() {
    let repeats =
        Keys(Vec::from_iter((0..40).map(|i| [&[i][..], &b"gattaca".repeat(300)].concat())));
    for (name, keys) in hard_shapes(20_000).into_iter().chain([("repeats", repeats)]) {
        for options in [BuildOptions::new(), BuildOptions::new().kind(Kind::Compact)] {
            let expected = bytes(&options, &keys.0);
            on_every_cpu(|| {
                assert!(bytes(&options.clone().part_nodes(9000), &keys.0) == expected, "{name}")
            });
        }
    }
}

#[test]
fn bases_that_get_bitmaps_give_the_bytes_of_a_direct_build() {
    let mut rng = seeded(1);
    let mut read = || Vec::from_iter((0..1000).map(|_| b"ACGT"[rng.random_range(0..4)]));
    let keys = BTreeSet::from_iter((0..70).map(|_| read()));
    let options = BuildOptions::new();
    let set = options.clone().part_nodes(20_000).build(&keys).unwrap();
    assert!(set.to_bytes() == bytes(&options, &keys));
    set.verify().unwrap();
}

#[test]
fn keys_and_sets_in_any_order_give_the_bytes_of_their_sorted_keys() {
    fn property(Keys(mut added): Keys, Keys(set): Keys, Keys(removed): Keys, seed: u64) {
        let mut expected = BTreeSet::from_iter(added.iter().chain(&set).cloned());
        added.extend_from_within(..added.len() / 2);
        added.shuffle(&mut seeded(seed));
        let layouts = every_layout(4);
        let [input, output] = [7, 50].map(|step| &layouts[(seed / step) as usize % layouts.len()]);
        let mut builder = output.clone().part_nodes(seed as usize % 31).unsorted_builder();
        added.iter().for_each(|key| builder.push(key).unwrap());
        builder.push_set(&input.build(&set).unwrap());
        for key in removed.iter().chain(&added).rev().step_by(3).take(seed as usize % 4) {
            builder.remove(key).unwrap();
            expected.remove(key);
        }
        assert!(builder.finish().unwrap().to_bytes() == bytes(output, expected));
    }
    check(300, 30, property as fn(Keys, Keys, Keys, u64));
}

#[test]
fn an_update_removes_keys_and_prefixes_first_and_then_keeps_what_is_added() {
    fn property(Keys(old): Keys, Keys(pushed): Keys, Keys(mut new): Keys, seed: u64) {
        let (rng, layouts) = (&mut seeded(seed), every_layout(4));
        let [input, output] = [(); 2].map(|()| &layouts[rng.random_range(0..layouts.len())]);
        new.extend(old.iter().step_by(3).cloned());
        let mut builder = output.clone().part_nodes(seed as usize % 31).unsorted_builder();
        builder.keep_set(&input.build(&new).unwrap());
        builder.push_set(&input.build(&old).unwrap());
        pushed.iter().for_each(|key| builder.push(key).unwrap());
        let mut expected = BTreeSet::from_iter(old.iter().chain(&pushed));
        for key in old.iter().chain(&pushed).chain(&new) {
            let prefix = &key[..rng.random_range(0..=key.len())];
            match rng.random_range(0..20) {
                0 => _ = (builder.remove(key).unwrap(), expected.remove(key)),
                1 => {
                    builder.remove_prefix(prefix);
                    expected.retain(|other| !other.starts_with(prefix));
                }
                _ => {}
            }
        }
        expected.extend(&new);
        assert!(builder.finish().unwrap().to_bytes() == bytes(output, expected));
    }
    check(200, 20, property as fn(Keys, Keys, Keys, u64));
}

#[test]
fn a_prefix_is_removed_from_keys_that_came_in_order() {
    let mut builder = BuildOptions::new().unsorted_builder();
    ["a", "ab", "abc", "abd", "ac"].iter().for_each(|key| builder.push(key).unwrap());
    ["abc", "ab", "x"].iter().for_each(|prefix| builder.remove_prefix(prefix));
    assert_eq!(builder.finish().unwrap(), KeySet::from_iter(["a", "ac"]));
}

#[test]
fn union_intersection_and_difference_are_those_of_ordered_sets() {
    fn property(Keys(ours): Keys, Keys(mut theirs): Keys, kinds: u8) {
        theirs.extend(ours.iter().step_by(3).cloned());
        let options = [kinds % 4, kinds / 4 % 4]
            .map(|kind| BuildOptions::new().kind(Kind::ALL[usize::from(kind)]));
        let (a, b) = (options[0].build(&ours).unwrap(), options[1].build(&theirs).unwrap());
        let (ours, theirs) = (BTreeSet::from_iter(ours), BTreeSet::from_iter(theirs));
        assert!(a.union(&b).to_bytes() == bytes(&options[0], ours.union(&theirs)));
        assert!(a.intersection(&b).to_bytes() == bytes(&options[0], ours.intersection(&theirs)));
        assert!(a.difference(&b).to_bytes() == bytes(&options[0], ours.difference(&theirs)));
    }
    check(80, 25, property as fn(Keys, Keys, u8));
}

#[test]
fn a_refusal_names_a_limit_that_is_enough_and_no_limit_changes_the_set() {
    let mut keys = paths(100_000).0;
    let expected = bytes(&BuildOptions::new().auto_kind(), &keys);
    keys.shuffle(&mut seeded(1));
    let shares = Arc::new(Mutex::new(Vec::new()));
    let build = |limit: usize, folder: &str| {
        let (shares, folder) = (shares.clone(), std::env::temp_dir().join(folder));
        let options = BuildOptions::new().auto_kind().memory_limit(limit).temp_dir(folder);
        let mut builder = options
            .progress_share(move |share| shares.lock().unwrap().push(share))
            .unsorted_builder();
        keys.iter().try_for_each(|key| builder.push(key))?;
        builder.finish()
    };
    let Err(BuildError::MemoryLimit { needed, .. }) = build(7 << 20, "") else { panic!("it fits") };
    shares.lock().unwrap().clear();
    let set: KeySet = build(needed, "").unwrap();
    assert!(
        set.to_bytes() == expected
            && needed < BuildOptions::new().memory_needed(set.node_count(), set.len()) / 2
    );
    let reported = shares.lock().unwrap().clone();
    assert!(reported.len() > 3 && reported.is_sorted() && reported[reported.len() - 1] <= 1.0);
    assert!(matches!(build(2 << 20, "no such folder"), Err(BuildError::TempFile { .. })));
}

/// A cancelled build fails in a read of its temporary file, so this also tries every failed read.
#[test]
fn a_build_a_merge_and_a_check_end_with_an_error_wherever_they_are_cancelled() {
    let keys = paths(60).0;
    for options in every_layout(64).into_iter().chain([BuildOptions::new().auto_kind()]) {
        let half = options.build(keys.iter().step_by(2)).unwrap();
        for options in [options.clone().part_nodes(400), options] {
            let run = |cancel_at: usize| {
                let asked = Arc::new(AtomicUsize::new(0));
                let counter = asked.clone();
                let options =
                    options.clone().cancel_when(move || counter.fetch_add(1, Relaxed) >= cancel_at);
                let mut builder = options.unsorted_builder();
                builder.push_set(&half);
                let pushed = keys.iter().rev().try_for_each(|key| builder.push(key));
                let verdict = pushed.and_then(|()| builder.finish()?.verify_with(&options));
                (verdict.map(Result::unwrap), asked.load(Relaxed))
            };
            let (whole, asked) = run(usize::MAX);
            assert!(whole.is_ok() && asked > 5);
            for cancel_at in (0..asked).step_by(asked.div_ceil(150)).chain([asked - 1]) {
                assert_eq!(run(cancel_at).0, Err(BuildError::Cancelled), "{options:?} {cancel_at}");
            }
        }
    }
}
