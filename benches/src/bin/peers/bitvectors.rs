//! The peers' bitvectors and Elias–Fano sets, through their safe methods where they have any.
//!
//! A build starts from bits in the peer's own form, and copies them as ours does.

use anyhow::Result;
use locatrie_benches::{Facts, Job, Outcome, Request, serve};
use mem_dbg::{MemSize, SizeFlags};
use sux::prelude::{BitVec, EliasFanoBuilder, Rank9, SelectAdapt, SelectSmall};

/// It has only rank, and that only unchecked.
#[allow(unsafe_code)]
pub(crate) fn birank(job: &Job) -> Result<()> {
    use quadrank::{BiRank, BiRanker};

    let (words, _) = job.bits()?;
    let (bits, facts) = Facts::of_build(|| <BiRank>::new_packed(&words));
    // SAFETY: `cargo xtask bench` draws every position below the length.
    let rank = |position| unsafe { bits.rank_unchecked(position) } as usize;
    serve(facts.with("bytes", bits.size()), |request| {
        Some(match request.operation.as_str() {
            "rank" => request.time(|position, _| Some(rank(position))),
            "rank-batch" => request.time_ahead(|position| bits.prefetch(position), rank),
            _ => return None,
        })
    })
}

/// Its quickest select, over bits that are aligned to cache lines.
pub(crate) fn bitm(job: &Job) -> Result<()> {
    use aligned_vec::{ABox, AVec, ConstAlign};
    use bitm::{BinaryRankSearch, BitAccess, CombinedSampling, Rank, RankSelect101111, Select};
    use dyn_size_of::GetSize;

    type Bits = RankSelect101111<CombinedSampling, BinaryRankSearch, ABox<[u64], ConstAlign<64>>>;
    let (words, _) = job.bits()?;
    let (bits, facts) =
        Facts::of_build(|| Bits::from(AVec::from_slice(64, &words).into_boxed_slice()));
    serve(facts.with("bytes", bits.size_bytes()), |request| {
        Some(match request.operation.as_str() {
            "access" => request.time(|position, _| Some(bits.content.get_bit(position).into())),
            "rank" => request.time(|position, _| bits.try_rank(position)),
            "select" => request.time(|rank, _| bits.try_select(rank)),
            "rank-batch" => request.time_ahead(|at| bits.prefetch(at), |at| bits.rank(at)),
            "iterate" => request.time_items(bits.content.bit_iter().map(usize::from)),
            "ones" => request.time_items(bits.content.bit_ones()),
            _ => return None,
        })
    })
}

pub(crate) fn qwt(job: &Job) -> Result<()> {
    use qwt::mem_dbg::{MemSize, SizeFlags};
    use qwt::{AccessBin, BitVector, BitVectorMut, RSWide, RankBin, SelectBin};

    let (words, len) = job.bits()?;
    let plain = BitVector::from(BitVectorMut::from_packed_data(&words, len));
    let (bits, facts) = Facts::of_build(|| RSWide::new(plain.clone()));
    let rank = |position| bits.rank1(position).unwrap_or(usize::MAX);
    serve(facts.with("bytes", bits.mem_size(SizeFlags::default())), |request| {
        Some(match request.operation.as_str() {
            "access" => request.time(|position, _| bits.get(position).map(usize::from)),
            "rank" => request.time(|position, _| bits.rank1(position)),
            "select" => request.time(|rank, _| bits.select1(rank)),
            "rank-batch" => request.time_ahead(|position| bits.prefetch(position), rank),
            "iterate" => request.time_items(bits.bit_vector().iter().map(usize::from)),
            "ones" => request.time_items(bits.bit_vector().ones()),
            _ => return None,
        })
    })
}

fn sux_bit_vec(job: &Job) -> Result<BitVec> {
    let (words, len) = job.bits()?;
    let mut bits: BitVec = BitVec::new(len);
    let storage: &mut [usize] = bits.as_mut();
    storage.iter_mut().zip(&words).for_each(|(slot, &word)| *slot = word as usize);
    Ok(bits)
}

fn sux_answer<B>(request: &Request, bits: &B, plain: &BitVec) -> Option<Outcome>
where
    B: sux::traits::Rank + sux::traits::Select + std::ops::Index<usize, Output = bool>,
{
    use sux::traits::BitVecOps;

    Some(match request.operation.as_str() {
        "access" => request.time(|position, _| Some(bits[position].into())),
        "rank" => request.time(|position, _| Some(bits.rank(position))),
        "select" => request.time(|rank, _| bits.select(rank)),
        "rank-batch" => request.time_ahead(|at| bits.prefetch(at), |at| bits.rank(at)),
        "iterate" => request.time_items(plain.iter().map(usize::from)),
        "ones" => request.time_items(plain.iter_ones()),
        _ => return None,
    })
}

/// Its quickest rank and its default select.
pub(crate) fn sux(job: &Job) -> Result<()> {
    let plain = sux_bit_vec(job)?;
    let (bits, facts) = Facts::of_build(|| SelectAdapt::new(Rank9::new(plain.clone())));
    let facts = facts.with("bytes", bits.mem_size(SizeFlags::default()));
    serve(facts, |request| sux_answer(request, &bits, &plain))
}

/// The rank and the select that are of our size.
pub(crate) fn sux_small(job: &Job) -> Result<()> {
    let plain = sux_bit_vec(job)?;
    let (bits, facts) =
        Facts::of_build(|| SelectSmall::new(sux::rank_small![u64: 3; plain.clone()]));
    let facts = facts.with("bytes", bits.mem_size(SizeFlags::default()));
    serve(facts, |request| sux_answer(request, &bits, &plain))
}

pub(crate) fn vers_bit_vec(words: &[u64], len: usize) -> vers_vecs::BitVec {
    let mut bits = vers_vecs::BitVec::from_limbs(words);
    bits.drop_last(words.len() * 64 - len);
    bits
}

pub(crate) fn vers(job: &Job) -> Result<()> {
    let (words, len) = job.bits()?;
    let (bits, facts) =
        Facts::of_build(|| vers_vecs::RsVec::from_bit_vec(vers_bit_vec(&words, len)));
    serve(facts.with("bytes", bits.heap_size()), |request| {
        Some(match request.operation.as_str() {
            "access" => request.time(|position, _| bits.get(position).map(|bit| bit as usize)),
            "rank" => request.time(|position, _| Some(bits.rank1(position))),
            "select" => request.time(|rank, _| Some(bits.select1(rank))),
            "iterate" => request.time_items(bits.iter().map(|bit| bit as usize)),
            "ones" => request.time_items(bits.iter1()),
            _ => return None,
        })
    })
}

/// With both of its indexes, and with the unaligned reads that are its quickest.
pub(crate) fn sux_elias_fano(job: &Job) -> Result<()> {
    use sux::traits::{IndexedSeq, Pred, Succ, TryIntoUnaligned};

    let (ones, len) = job.ones()?;
    let (set, facts) = Facts::of_build(|| {
        let mut builder = EliasFanoBuilder::new(ones.len(), len);
        ones.iter().for_each(|&one| builder.push(one));
        builder.build_with_seq_and_dict().try_into_unaligned()
    });
    let set = set?;
    serve(facts.with("bytes", set.mem_size(SizeFlags::default())), |request| {
        Some(match request.operation.as_str() {
            "select" => request.time(|rank, _| Some(set.get(rank))),
            "successor" => request.time(|position, _| Some(set.succ(position)?.1)),
            "predecessor" => request.time(|position, _| Some(set.pred(position)?.1)),
            "ones" => request.time_items(set.iter()),
            _ => return None,
        })
    })
}

pub(crate) fn vers_elias_fano(job: &Job) -> Result<()> {
    let ones = Vec::from_iter(job.ones()?.0.into_iter().map(|one| one as u64));
    let (set, facts) = Facts::of_build(|| vers_vecs::EliasFanoVec::from_slice(&ones));
    let number = |value: u64| value as usize;
    serve(facts.with("bytes", set.heap_size()), |request| {
        Some(match request.operation.as_str() {
            "select" => request.time(|rank, _| set.get(rank).map(number)),
            "successor" => request.time(|position, _| set.successor(position as u64).map(number)),
            "predecessor" => request.time(|at, _| set.predecessor(at as u64).map(number)),
            "ones" => request.time_items(set.iter().map(number)),
            _ => return None,
        })
    })
}
