//! Our bitvectors, wavelet trees and parentheses tree, through the methods that users call.

use anyhow::Result;
use locatrie_benches::{Facts, Job, serve};
use locatrie_bits::{EliasFano, RankSelect};
use locatrie_bp::Tree;
use locatrie_wavelet::Sequence;

use crate::mapped;

pub(crate) fn bitvector<B: RankSelect>(job: &Job) -> Result<()> {
    let (words, len) = job.bits()?;
    let (bits, facts) = Facts::of_build(|| B::from_words(&words, len));
    serve_bits(bits, facts)
}

pub(crate) fn elias_fano(job: &Job) -> Result<()> {
    let (ones, len) = job.ones()?;
    let (bits, facts) = Facts::of_build(|| EliasFano::from_ones(len, ones.iter().copied()));
    serve_bits(bits, facts)
}

fn serve_bits(bits: impl RankSelect, facts: Facts) -> Result<()> {
    let first = |first, _| first;
    let (bits, facts) = mapped(bits, facts)?;
    serve(facts, |request| {
        Some(match request.operation.as_str() {
            "access" => request.time(|position, _| bits.get(position).map(usize::from)),
            "rank" => request.time(|position, _| Some(bits.rank1(position))),
            "select" => request.time(|rank, _| bits.select1(rank)),
            "successor" => request.time(|position, _| bits.successor(position)),
            "predecessor" => request.time(|position, _| bits.predecessor(position)),
            "access-batch" => {
                request.time_batch(first, |all| bits.get_batch(all), |bit| bit.map(usize::from))
            }
            "rank-batch" => request.time_batch(first, |all| bits.rank1_batch(all), Some),
            "select-batch" => request.time_batch(first, |all| bits.select1_batch(all), |one| one),
            "iterate" => request.time_items(bits.iter().map(usize::from)),
            "ones" => request.time_items(bits.ones()),
            _ => return None,
        })
    })
}

pub(crate) fn sequence<T: Sequence<Symbol = u8>>(job: &Job) -> Result<()> {
    let text = job.bytes()?;
    let (tree, facts) = Facts::of_build(|| T::from(text.as_slice()));
    let (tree, facts) = mapped(tree, facts)?;
    let pair = |symbol, number| (symbol as u8, number);
    serve(facts, |request| {
        Some(match request.operation.as_str() {
            "access" => request.time(|position, _| tree.get(position).map(usize::from)),
            "rank" => request.time(|symbol, position| Some(tree.rank(symbol as u8, position))),
            "select" => request.time(|symbol, rank| tree.select(symbol as u8, rank)),
            "access-batch" => request.time_batch(
                |position, _| position,
                |all| tree.get_batch(all),
                |symbol| symbol.map(usize::from),
            ),
            "rank-batch" => request.time_batch(pair, |all| tree.rank_batch(all), Some),
            "select-batch" => request.time_batch(pair, |all| tree.select_batch(all), |found| found),
            "iterate" => request.time_items(tree.iter().map(usize::from)),
            _ => return None,
        })
    })
}

pub(crate) fn tree(job: &Job) -> Result<()> {
    let (words, len) = job.bits()?;
    let (tree, facts) = Facts::of_build(|| Tree::from_words(&words, len));
    let (tree, facts): (Tree, _) = mapped(tree?, facts)?;
    serve(facts, |request| {
        Some(match request.operation.as_str() {
            "find_close" => request.time(|position, _| tree.parentheses().find_close(position)),
            "parent" => request.time(|node, _| tree.parent(node)),
            "level_ancestor" => request.time(|node, levels| tree.level_ancestor(node, levels)),
            "lca" => request.time(|node, other| Some(tree.lca(node, other))),
            _ => return None,
        })
    })
}
