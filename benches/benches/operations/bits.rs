//! The three bitvectors, and packed integers.

use criterion::Criterion;
use locatrie_bits::{BitBuffer, BitVector, EliasFano, PackedInts, RankSelect};
use locatrie_rrr::{Rrr, SparseRrr};
use rand::RngExt;

use crate::group::{Group, drain};
use crate::inputs::{seeded, thousand};

const LEN: usize = 1 << 24;

pub(crate) fn benches(criterion: &mut Criterion) {
    for percent in [1, 50] {
        bitvector::<BitVector>(criterion, "bits/plain", percent);
        bitvector::<EliasFano>(criterion, "bits/elias-fano", percent);
        bitvector::<Rrr>(criterion, "rrr/default", percent);
        bitvector::<SparseRrr>(criterion, "rrr/sparse", percent);
    }
    let values = || (0..LEN / 8).map(|index| index.wrapping_mul(0x9e37_79b9) % LEN);
    Group::new(criterion, "bits/packed", move || PackedInts::from_iter(values()))
        .whole("build", |_| PackedInts::with_width(LEN.ilog2() as usize, values()))
        .below("get", PackedInts::len, PackedInts::get)
        .below(
            "unpack_1000",
            |packed| packed.len() - 1000,
            |packed, start| {
                let mut out = Vec::new();
                packed.unpack_into(start..start + 1000, &mut out);
                out
            },
        )
        .whole("iter", |packed| drain(packed));
}

fn bitvector<B: RankSelect>(criterion: &mut Criterion, name: &str, percent: u32) {
    let build = move || {
        let rng = &mut seeded();
        let buffer = BitBuffer::from_iter((0..LEN).map(|_| rng.random_ratio(percent, 100)));
        (buffer.build::<B>(), buffer)
    };
    Group::new(criterion, &format!("{name}-{percent}%"), build)
        .whole("build", |(_, buffer)| buffer.build::<B>())
        .below("get", |_| LEN, |(bits, _), position| bits.get(position))
        .below("word", |_| LEN / 64, |(bits, _), index| bits.word(index))
        .below("rank1", |_| LEN, |(bits, _), position| bits.rank1(position))
        .below("select1", |(bits, _)| bits.count_ones(), |(bits, _), rank| bits.select1(rank))
        .below("select0", |(bits, _)| bits.count_zeros(), |(bits, _), rank| bits.select0(rank))
        .below("predecessor", |_| LEN, |(bits, _), position| bits.predecessor(position))
        .below("successor", |_| LEN, |(bits, _), position| bits.successor(position))
        .query("get_batch", |_, rng| thousand(LEN, rng), |(bits, _), all| bits.get_batch(&all))
        .query("rank1_batch", |_, rng| thousand(LEN, rng), |(bits, _), all| bits.rank1_batch(&all))
        .query(
            "select1_batch",
            |(bits, _), rng| thousand(bits.count_ones(), rng),
            |(bits, _), all| bits.select1_batch(&all),
        )
        .whole("iter", |(bits, _)| drain(bits.iter()))
        .whole("ones_reversed", |(bits, _)| drain(bits.ones().rev()))
        .whole("ones", |(bits, _)| drain(bits.ones()));
}
