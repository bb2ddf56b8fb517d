//! The peers' wavelet tree and parentheses tree, through their safe methods.

use anyhow::Result;
use locatrie_benches::{Facts, Job, serve};
use vers_vecs::{BpTree, LevelTree, Tree};

use crate::bitvectors::vers_bit_vec;

/// `HQWT256`, or with `PREFETCH` `HQWT256Pfs`. Both rank most quickly through `rank_prefetch`.
pub(crate) fn qwt_wavelet<const PREFETCH: bool>(job: &Job) -> Result<()> {
    use qwt::mem_dbg::{MemSize, SizeFlags};
    use qwt::{AccessUnsigned, HuffQWaveletTree, RSQVector256, SelectUnsigned};

    let text = job.bytes()?;
    let (tree, facts) =
        Facts::of_build(|| HuffQWaveletTree::<u8, RSQVector256, PREFETCH>::from(text.clone()));
    serve(facts.with("bytes", tree.mem_size(SizeFlags::default())), |request| {
        Some(match request.operation.as_str() {
            "access" => request.time(|position, _| tree.get(position).map(usize::from)),
            "rank" => request.time(|symbol, position| tree.rank_prefetch(symbol as u8, position)),
            "select" => request.time(|symbol, rank| tree.select(symbol as u8, rank)),
            "iterate" => request.time_items(tree.iter().map(usize::from)),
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
