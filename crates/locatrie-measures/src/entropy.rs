//! The worst-case entropy of order k.
//!
//! A node's *context* is the last k labels on its path, padded where the path is shorter. The nodes
//! of one context are a co-lex range, so all contexts together are a bit for each node, set where a
//! range starts. The context of length a + b is that of length a together with the context of length
//! b of the ancestor a levels up. That gives length k in O(log k) passes, as powers are computed by
//! squaring.

use std::borrow::Cow;

use locatrie_bits::{BitVector, PackedInts, PackedIntsBuilder, Rank, RankSelect, Select};
use locatrie_xbwt::{SortedTrie, Symbol};

use crate::parents::Parents;

/// The worst-case entropy of order `k`, Hₖ, in bits for the whole trie.
///
/// It is what it takes to say which nodes have which outgoing labels, given how often each label
/// follows each context of `k` labels: the sum of log₂ C(m, mₛ) over all contexts and symbols, where
/// m nodes have the context and mₛ of them have an edge labelled s. It never grows with `k`, and
/// r ≤ Hₖ + (σ + 1)ᵏ⁺¹ for σ symbols.
///
/// It takes O(n log min(k, height)) time. The working memory is about log₂ n bits a node up to
/// `k` = 3, and three times that beyond.
///
/// ```
/// use locatrie_measures::{SortedTrie, Trie, entropy_bits};
///
/// // Of the four nodes of "aaa" any one might be the leaf; three labels back, none is in doubt.
/// let sorted = SortedTrie::new(Trie::from_sorted([b"aaa"])?);
/// assert!((entropy_bits(&sorted, 0) - 2.0).abs() < 1e-9);
/// assert_eq!(entropy_bits(&sorted, 3), 0.0);
/// # Ok::<(), locatrie_measures::TrieError>(())
/// ```
pub fn entropy_bits<S: Symbol>(sorted: &SortedTrie<S>, k: usize) -> f64 {
    let (nodes, parents) = (sorted.node_count(), Parents::new(sorted));
    let contexts = contexts(&parents, k);
    let mut bits = 0.0;
    for mut children in parents.by_label() {
        while !children.is_empty() {
            // The children whose parents share a context are neighbours.
            let parent = parents.ranks.at(children.start);
            let start = contexts.predecessor(parent).unwrap_or(0);
            let end = contexts.successor(parent + 1).unwrap_or(nodes);
            let count = children.clone().take_while(|&child| parents.ranks.at(child) < end).count();
            bits += log2_binomial(end - start, count);
            children.start += count;
        }
    }
    bits
}

/// A bit for each co-lex rank, set where a new context of length `k` starts.
fn contexts(parents: &Parents, k: usize) -> BitVector {
    let nodes = parents.node_count();
    if k == 0 {
        return BitVector::from_ones(nodes, [0]);
    }
    let labels: BitVector = parents.label_changes().build();
    // The length is the leading bits of `k`, and `ancestors` go up as many levels.
    let mut contexts = labels.clone();
    let mut ancestors = Cow::Borrowed(&parents.ranks);
    for bit in (0..k.ilog2()).rev() {
        let is_odd = k >> bit & 1 == 1;
        contexts = lengthen(&contexts, &ancestors, &contexts);
        if is_odd {
            contexts = lengthen(&labels, &parents.ranks, &contexts);
        }
        // Once every node has a context of its own, longer ones change nothing.
        if bit == 0 || contexts.count_zeros() == 0 {
            break;
        }
        let mut further = PackedIntsBuilder::zeros(nodes, PackedInts::width_for(nodes - 1));
        for colex in 0..nodes {
            let doubled = ancestors.at(ancestors.at(colex));
            further.set(colex, if is_odd { parents.ranks.at(doubled) } else { doubled });
        }
        ancestors = Cow::Owned(further);
    }
    contexts
}

/// Splits the contexts `near` wherever the `ancestors` just above them differ in the contexts `far`.
fn lengthen(near: &BitVector, ancestors: &PackedIntsBuilder, far: &BitVector) -> BitVector {
    let mut previous = 0;
    let starts = near.into_iter().enumerate().map(|(colex, starts_near)| {
        let far_context = far.rank1(ancestors.at(colex) + 1);
        let starts_far = std::mem::replace(&mut previous, far_context) != far_context;
        starts_near || starts_far
    });
    starts.collect()
}

/// log₂ of the number of ways to choose `chosen` of `total`, in at most `chosen` steps.
fn log2_binomial(total: usize, chosen: usize) -> f64 {
    let factors = 0..chosen.min(total - chosen);
    factors.fold(0.0, |sum, i| sum + ((total - i) as f64 / (i + 1) as f64).log2())
}
