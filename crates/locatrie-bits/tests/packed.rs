//! Packed integers against a `Vec`.

use locatrie_bits::{PackedInts, PackedIntsBuilder};
use locatrie_testkit::files::{check_damage_is_refused, check_fixture, check_forgeries, reopened};
use locatrie_testkit::rand::RngExt;
use locatrie_testkit::{check, on_every_cpu, panics, seeded};

#[test]
fn every_width_reads_unpacks_and_sets_like_a_vec() {
    let mut rng = seeded(1);
    for width in 1..=64 {
        let values: Vec<usize> =
            (0..700).map(|_| (rng.random::<u64>() >> (64 - width)) as usize).collect();
        let ints = reopened(&PackedInts::with_width(width, values.iter().copied()));
        assert!(ints.iter().eq(values.iter().copied()));
        assert!(ints.iter().rev().eq(values.iter().rev().copied()));
        assert_eq!(ints.get(700), None);
        on_every_cpu(|| {
            for range in [0..700, 3..650, 9..12, 16..16, 700..700] {
                let mut out = vec![7];
                ints.unpack_into(range.clone(), &mut out);
                assert_eq!(out, [&[7], &values[range]].concat());
            }
        });
        let mut builder = PackedIntsBuilder::zeros(700, width);
        for index in (0..700).rev() {
            builder.set(index, usize::MAX >> (64 - width));
            builder.set(index, values[index]);
            assert_eq!(builder.at(index), values[index]);
        }
        assert_eq!(builder.finish(), ints);
    }
}

#[test]
fn partition_point_agrees_with_the_slice_method() {
    fn property(mut values: Vec<usize>, limit: usize) -> bool {
        values.sort_unstable();
        let ints = PackedInts::from(values.as_slice());
        ints.partition_point(0..ints.len(), |v| v < limit) == values.partition_point(|&v| v < limit)
    }
    check(500, 40, property as fn(Vec<usize>, usize) -> bool);
}

#[test]
fn what_does_not_fit_panics() {
    assert!(panics(|| PackedInts::with_width(3, [8])));
    assert!(panics(|| PackedInts::with_width(0, [])));
    assert!(panics(|| PackedInts::with_width(3, [1]).at(1)));
    assert!(panics(|| PackedInts::with_width(3, [1]).unpack_into(0..2, &mut Vec::new())));
}

#[test]
fn files_are_kept_and_damage_is_caught() {
    let ints: PackedInts = (0..100).map(|i| i * i).collect();
    assert_eq!(check_fixture(env!("CARGO_MANIFEST_DIR"), "packed-ints", &ints).get(99), Some(9801));
    check_damage_is_refused(&ints);
    check_forgeries(&ints, 1000, |ints| {
        let mut out = Vec::new();
        ints.unpack_into(0..ints.len(), &mut out);
        assert!(ints.iter().eq(out));
    });
}
