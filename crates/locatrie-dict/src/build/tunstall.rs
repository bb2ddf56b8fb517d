//! Tokens for a text of few symbols that repeats little, as DNA is.
//!
//! There no pair of tokens stands out, and what counts is that some long token fits at every place.
//! The leaves of a tree do that: start with the empty string, and replace the most frequent leaf by
//! its extensions again and again (Tunstall, 1967). Frequencies are counted in a sample, so they follow
//! contexts and runs too.

use std::collections::BinaryHeap;
use std::io;

use super::blocks::Blocks;
use crate::symbol::{FIRST_DROP, Symbol};
use crate::tokens::TOKEN_LEN;

/// It is worth trying if so many symbols make up nineteen twentieths of the sample.
const FEW_SYMBOLS: usize = 5;
/// Strings up to this length stay tokens when they are extended, for the ends of blocks.
const SHORT: usize = 3;
/// An extension becomes a leaf if it has at least one in so many of its parent's occurrences.
const RARE: usize = 64;

/// At most `room` tokens of two or more symbols for the `sample` of blocks, if it has few symbols.
pub(super) fn leaves(
    blocks: &Blocks,
    sample: &[usize],
    room: usize,
) -> io::Result<Option<Vec<Vec<Symbol>>>> {
    let (mut text, mut texts) = (Vec::new(), Default::default());
    for &block in sample {
        blocks.symbols(block, &mut texts)?;
        text.extend_from_slice(&texts[0]);
        // No token has a drop, so one parts the blocks.
        text.push(FIRST_DROP);
    }
    Ok(has_few_symbols(&text).then(|| grow(&text, room)).flatten())
}

fn grow(text: &[Symbol], room: usize) -> Option<Vec<Vec<Symbol>>> {
    // A leaf is its number of occurrences, where they begin in `places`, and its length.
    let mut places = Vec::from_iter(0..u32::try_from(text.len()).ok()?);
    let (mut open, mut closed) = (BinaryHeap::from([(places.len(), 0, 0)]), Vec::new());
    while let Some(leaf @ (count, first, len)) = open.pop() {
        let next = |&place: &u32| text[place as usize + len];
        let own = &mut places[first..first + count];
        own.sort_unstable_by_key(next);
        let (mut children, mut start) = (Vec::new(), first);
        for same in own.chunk_by(|a, b| next(a) == next(b)) {
            if len < TOKEN_LEN && next(&same[0]) < FIRST_DROP && same.len() > count / RARE {
                children.push((same.len(), start, len + 1));
            }
            start += same.len();
        }
        let stays = (2..=SHORT).contains(&len) || children.is_empty();
        if open.len() + closed.len() + children.len() + usize::from(stays) > room {
            open.push(leaf);
            break;
        }
        closed.extend(stays.then_some(leaf));
        open.extend(children);
    }
    let leaves = open.into_sorted_vec().into_iter().rev().chain(closed).filter(|leaf| leaf.2 > 1);
    Some(leaves.map(|(_, first, len)| text[places[first] as usize..][..len].to_vec()).collect())
}

fn has_few_symbols(text: &[Symbol]) -> bool {
    let mut counts = vec![0; usize::from(FIRST_DROP) + 1];
    text.iter().for_each(|&symbol| counts[usize::from(symbol.min(FIRST_DROP))] += 1);
    counts.sort_unstable();
    20 * counts.iter().rev().take(FEW_SYMBOLS).sum::<usize>() >= 19 * text.len()
}
