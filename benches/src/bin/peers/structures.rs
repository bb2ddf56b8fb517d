//! The peers' bitvectors, wavelet tree and parentheses tree, through their safe methods.

use anyhow::Result;
use locatrie_benches::{Facts, Job, serve};
use vers_vecs::{BpTree, LevelTree, RsVec, Tree};

pub(crate) fn qwt_bits(job: &Job) -> Result<()> {
    use qwt::mem_dbg::{MemSize, SizeFlags};
    use qwt::{AccessBin, BitVectorMut, RSWide, RankBin, SelectBin};

    let (words, len) = job.bits()?;
    let (bits, facts) =
        Facts::of_build(|| RSWide::new(BitVectorMut::from_packed_data(&words, len).into()));
    serve(facts.with("bytes", bits.mem_size(SizeFlags::default())), |request| {
        Some(match request.operation.as_str() {
            "access" => request.time(|position, _| bits.get(position).map(usize::from)),
            "rank" => request.time(|position, _| bits.rank1(position)),
            "select" => request.time(|rank, _| bits.select1(rank)),
            _ => return None,
        })
    })
}

/// Its quickest rank and its default select.
pub(crate) fn sux_bits(job: &Job) -> Result<()> {
    use mem_dbg::{MemSize, SizeFlags};
    use sux::prelude::{BitVec, Rank9, SelectAdapt};
    use sux::traits::{Rank, Select};

    let (words, len) = job.bits()?;
    let (bits, facts) = Facts::of_build(|| {
        let mut bits: BitVec = BitVec::new(len);
        let storage: &mut [usize] = bits.as_mut();
        storage.iter_mut().zip(&words).for_each(|(slot, &word)| *slot = word as usize);
        SelectAdapt::new(Rank9::new(bits))
    });
    serve(facts.with("bytes", bits.mem_size(SizeFlags::default())), |request| {
        Some(match request.operation.as_str() {
            "access" => request.time(|position, _| Some(bits[position].into())),
            "rank" => request.time(|position, _| Some(bits.rank(position))),
            "select" => request.time(|rank, _| bits.select(rank)),
            _ => return None,
        })
    })
}

fn vers_bit_vec(words: &[u64], len: usize) -> vers_vecs::BitVec {
    let mut bits = vers_vecs::BitVec::from_limbs(words);
    bits.drop_last(words.len() * 64 - len);
    bits
}

pub(crate) fn vers_bits(job: &Job) -> Result<()> {
    let (words, len) = job.bits()?;
    let (bits, facts) = Facts::of_build(|| RsVec::from_bit_vec(vers_bit_vec(&words, len)));
    serve(facts.with("bytes", bits.heap_size()), |request| {
        Some(match request.operation.as_str() {
            "access" => request.time(|position, _| bits.get(position).map(|bit| bit as usize)),
            "rank" => request.time(|position, _| Some(bits.rank1(position))),
            "select" => request.time(|rank, _| Some(bits.select1(rank))),
            _ => return None,
        })
    })
}

pub(crate) fn qwt_wavelet(job: &Job) -> Result<()> {
    use qwt::mem_dbg::{MemSize, SizeFlags};
    use qwt::{AccessUnsigned, HQWT256, RankUnsigned, SelectUnsigned};

    let text = job.bytes()?;
    let (tree, facts) = Facts::of_build(|| HQWT256::from(text.clone()));
    serve(facts.with("bytes", tree.mem_size(SizeFlags::default())), |request| {
        Some(match request.operation.as_str() {
            "access" => request.time(|position, _| tree.get(position).map(usize::from)),
            "rank" => request.time(|symbol, position| tree.rank(symbol as u8, position)),
            "select" => request.time(|symbol, rank| tree.select(symbol as u8, rank)),
            _ => return None,
        })
    })
}

/// It names a node by its opening parenthesis, and has no lowest common ancestor.
pub(crate) fn vers_tree(job: &Job) -> Result<()> {
    let (words, len) = job.bits()?;
    let (tree, facts): (BpTree, _) =
        Facts::of_build(|| BpTree::from_bit_vector(vers_bit_vec(&words, len)));
    let id = |handle| tree.node_index(handle);
    serve(facts.with("bytes", tree.heap_size()), |request| {
        Some(match request.operation.as_str() {
            "find_close" => request.time(|position, _| tree.close(position)),
            "parent" => request.time(|node, _| tree.parent(tree.node_handle(node)).map(id)),
            "level_ancestor" => request.time(|node, levels| {
                tree.level_ancestor(tree.node_handle(node), levels as u64).map(id)
            }),
            _ => return None,
        })
    })
}
