//! The checks for every implementation of [`RankSelect`], against a `Vec<bool>`.

use std::fmt::Debug;

use locatrie_bits::{BitBuffer, RankSelect};
use quickcheck::{Arbitrary, Gen};
use rand::RngExt;

use crate::files::{check_damage_is_refused, check_forgeries, reopened};
use crate::{check, on_every_cpu, panics, seeded};

/// `len` seeded bits, each a one with probability `density`.
pub fn random_bits(len: usize, density: f64, seed: u64) -> Vec<bool> {
    let mut rng = seeded(seed);
    (0..len).map(|_| rng.random_bool(density)).collect()
}

/// Bits in stretches of very different lengths and densities.
#[derive(Clone, Debug)]
pub struct Stretches(pub Vec<bool>);

impl Arbitrary for Stretches {
    fn arbitrary(g: &mut Gen) -> Self {
        let mut rng = seeded(u64::arbitrary(g));
        let stretch = |_| {
            let len = rng.random_range(0..=g.size()) >> rng.random_range(0..8);
            let density = [0.0, 0.002, 0.05, 0.3, 0.5, 0.95, 1.0][rng.random_range(0..7)];
            random_bits(len, density, rng.random())
        };
        Self((0..4).flat_map(stretch).collect())
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let len = self.0.len();
        let halves = [&self.0[..len / 2], &self.0[len.div_ceil(2)..]].map(|half| Self(half.into()));
        Box::new(halves.into_iter().filter(move |_| len > 0))
    }
}

/// Asserts that every query on `bits` gives the answer that a scan of `oracle` gives.
pub fn assert_agrees<B: RankSelect>(bits: &B, oracle: &[bool]) {
    let len = oracle.len();
    let [zeros, ones] =
        [false, true].map(|bit| Vec::from_iter((0..len).filter(|&i| oracle[i] == bit)));
    assert_eq!((bits.len(), bits.count_ones(), bits.count_zeros()), (len, ones.len(), zeros.len()));
    for i in (0..=len + 1).chain([usize::MAX]) {
        let (before, through) =
            (ones.partition_point(|&p| p < i), ones.partition_point(|&p| p <= i));
        assert_eq!(bits.get(i), oracle.get(i).copied(), "get({i})");
        assert_eq!(bits.get_with_rank1(i), oracle.get(i).map(|&bit| (bit, before)), "at {i}");
        assert_eq!(bits.select1(i), ones.get(i).copied(), "select1({i})");
        assert_eq!(bits.select0(i), zeros.get(i).copied(), "select0({i})");
        assert_eq!(bits.predecessor(i), ones[..through].last().copied(), "predecessor({i})");
        assert_eq!(bits.successor(i), ones.get(before).copied(), "successor({i})");
        if i <= len {
            assert_eq!((bits.rank1(i), bits.rank0(i)), (before, i - before), "rank({i})");
        }
    }
    let words = BitBuffer::from_iter(oracle.iter().copied());
    for index in (0..=words.words().len()).chain([usize::MAX]) {
        assert_eq!(bits.word(index), words.words().get(index).copied(), "word({index})");
    }
    assert!(bits.iter().eq(oracle.iter().copied()));
    assert!(bits.iter().rev().eq(oracle.iter().rev().copied()));
    assert!(bits.ones().eq(ones.iter().copied()));
    assert!(bits.ones().rev().eq(ones.iter().rev().copied()));
    assert!(bits.ones().step_by(3).eq(ones.iter().copied().step_by(3)));
    assert_walks_agree(bits.iter(), oracle);
    assert_walks_agree(bits.ones(), &ones);
    assert_batches_agree(bits);
}

/// Asserts that `items` gives `oracle` under steps and jumps from both ends, until they meet.
pub fn assert_walks_agree<T: Copy + Debug + PartialEq>(
    mut items: impl DoubleEndedIterator<Item = T> + ExactSizeIterator,
    oracle: &[T],
) {
    let (mut expected, mut rng) = (oracle.iter().copied(), seeded(oracle.len() as u64));
    while expected.len() > 0 {
        let skip = [0, 0, 0, 0, 1, 20, 300][rng.random_range(0..7)];
        if rng.random() {
            assert_eq!(items.nth(skip), expected.nth(skip));
        } else {
            assert_eq!(items.nth_back(skip), expected.nth_back(skip));
        }
        assert_eq!(items.len(), expected.len());
    }
    assert_eq!((items.next(), items.next_back()), (None, None));
}

/// Asserts that each batch gives what single queries give, in and out of range.
fn assert_batches_agree<B: RankSelect>(bits: &B) {
    let mut rng = seeded(bits.len() as u64);
    let mut all =
        Vec::from_iter((0..bits.len().min(1100)).map(|_| rng.random_range(0..bits.len())));
    all.push(bits.len());
    assert!(bits.rank1_batch(&all).into_iter().eq(all.iter().map(|&i| bits.rank1(i))));
    all.extend([bits.count_ones(), bits.count_zeros(), usize::MAX, 0]);
    let each = || all.iter().copied();
    assert!(bits.get_batch(&all).into_iter().eq(each().map(|i| bits.get(i))));
    assert!(bits.get_with_rank1_batch(&all).into_iter().eq(each().map(|i| bits.get_with_rank1(i))));
    assert!(bits.select1_batch(&all).into_iter().eq(each().map(|i| bits.select1(i))));
    assert!(bits.select0_batch(&all).into_iter().eq(each().map(|i| bits.select0(i))));
    assert_eq!((bits.rank1_batch(&[]), bits.select1_batch(&[])), (vec![], vec![]));
}

/// Checks a bitvector of these bits: built in every way, owned and mapped, on every CPU path.
pub fn check_bits<B: RankSelect>(oracle: &[bool]) {
    let owned: B = oracle.iter().copied().collect();
    let (bytes, mapped) = (owned.to_bytes(), reopened(&owned));
    let mut dirty = BitBuffer::from_iter(oracle.iter().copied());
    dirty.push_run(true, 130);
    on_every_cpu(|| {
        assert_agrees(&owned, oracle);
        assert_agrees(&mapped, oracle);
        assert!(B::from_words(dirty.words(), oracle.len()).to_bytes() == bytes);
        let ones = (0..oracle.len()).filter(|&i| oracle[i]);
        assert!(B::from_ones(oracle.len(), ones).to_bytes() == bytes);
    });
}

/// Checks a sparse vector, too long for a scan, at and around each of its `ones`.
pub fn check_sparse<B: RankSelect>(len: usize, ones: &[usize]) {
    let bits = B::from_ones(len, ones.iter().copied());
    bits.verify().unwrap();
    on_every_cpu(|| {
        for (rank, &position) in ones.iter().enumerate() {
            assert_eq!(bits.select1(rank), Some(position));
            assert_eq!((bits.rank1(position), bits.rank1(position + 1)), (rank, rank + 1));
            assert_eq!(bits.successor(position + 1), ones.get(rank + 1).copied());
            let after = position + 1;
            if bits.get(after) == Some(false) {
                assert_eq!(bits.select0(after - (rank + 1)), Some(after));
                assert_eq!(bits.predecessor(after), Some(position));
            }
        }
        assert_eq!((bits.select1(ones.len()), bits.rank1(len)), (None, ones.len()));
        assert!(bits.ones().eq(ones.iter().copied()));
        assert_eq!(bits.iter().next_back(), bits.get(len - 1));
        assert_batches_agree(&bits);
    });
}

/// Asserts that a bounded number of answers agree with each other, whatever the bits are.
pub fn assert_consistent<B: RankSelect>(bits: &B) {
    for position in (0..bits.len()).step_by(bits.len() / 200 + 1) {
        let (bit, rank) = bits.get_with_rank1(position).unwrap();
        let found = if bit { bits.select1(rank) } else { bits.select0(position - rank) };
        assert_eq!(found, Some(position));
        assert_eq!(bits.word(position / 64).unwrap() >> (position % 64) & 1 == 1, bit);
        assert_eq!(bits.successor(position), bits.select1(rank));
        assert_eq!(bits.predecessor(position) == Some(position), bit);
    }
    assert_eq!(bits.rank1(bits.len()), bits.count_ones());
    assert!(bits.ones().take(1000).is_sorted());
}

/// Everything that a bitvector must do.
pub fn check_conformance<B: RankSelect + 'static>() {
    check(25, 1500, (|bits| check_bits::<B>(&bits.0)) as fn(Stretches));
    for len in [0, 1, 63, 64, 65, 511, 512, 513, 63 * 32, 4096] {
        for density in [0.0, 0.5, 1.0] {
            check_bits::<B>(&random_bits(len, density, 1));
        }
    }
    let long = [(30_000, 0.5), (20_000, 0.0), (15_536, 1.0)];
    check_bits::<B>(&long.map(|(len, density)| random_bits(len, density, 2)).concat());
    check_sparse::<B>(9_000_001, &[0, 3_000_000, 3_000_001, 6_500_000, 9_000_000]);

    let bits: B = random_bits(700, 0.3, 3).into_iter().collect();
    for past in [701, usize::MAX] {
        assert!(panics(|| bits.rank1(past)) && panics(|| bits.rank0(past)));
        assert!(panics(|| bits.rank1_batch(&[0, past])));
    }
    assert!(panics(|| B::from_words(&[0], 65)));
    assert!(panics(|| B::from_ones(9, [4, 4])) && panics(|| B::from_ones(9, [9])));
    check_damage_is_refused(&bits);
    check_forgeries(&bits, 2000, assert_consistent);
}
