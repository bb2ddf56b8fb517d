//! Choosing the tokens.
//!
//! Each round parses a fresh sample of blocks with the tokens so far. A token is worth the codes that
//! it saved there, and a pair of neighbours would save one each time it occurred. The best of both
//! make the next table, so tokens double in length from round to round, and one that longer tokens
//! have made idle leaves again. This is Re-Pair (Larsson and Moffat) with many merges at once, on a
//! sample as in FSST (Boncz, Neumann and Leis).

use std::cmp::Reverse;

use super::parse::{Parser, Paths};
use super::stream::Blocks;
use super::{Coded, encode};
use crate::symbol::{FIRST_DROP, Symbol};
use crate::tokens::{TOKEN_LEN, Tokens};

fn knob(name: &str, default: usize) -> usize {
    std::env::var(name).map_or(default, |v| v.parse().unwrap())
}

/// At most `limit` tokens, or more if the single symbols alone are more.
pub(super) fn learn(blocks: &Blocks, limit: usize) -> Vec<Vec<Symbol>> {
    let rounds = knob("ROUNDS", 12);
    let occurring = (0..).zip(blocks.occurs).filter(|&(_, occurs)| occurs);
    let mut tokens = Vec::from_iter(occurring.map(|(symbol, _)| vec![symbol]));
    let singles = tokens.len();
    for round in 0..rounds {
        // The table grows by a factor of √2 a round, and is full for the last few.
        let steps_left = (rounds - knob("FULL", 4)).saturating_sub(round);
        let size = [limit, limit * 181 / 256][steps_left % 2] >> (steps_left / 2);
        let size = size.max(2 * singles).min(limit);
        let stride = (blocks.symbol_count() / (size * knob("PER", 128))).max(1);
        let parser = Parser::new(&tokens);
        let sample = Vec::from_iter((round * 7 % stride..blocks.count()).step_by(stride));
        let coded = Vec::from_iter(encode(blocks, &sample, &parser));
        let mut candidates = old_tokens(&tokens, singles, &coded, &parser);
        let pairs = frequent_pairs(&tokens, &coded, size / knob("NEW", 2), knob("DISC", 16));
        candidates.extend(pairs);
        // A token must pay for its entry and its text, over all blocks.
        let bits = stride * Tokens::code_width(limit);
        candidates.retain(|(saved, token)| saved * bits > 8 * (10 + token.len()));
        tokens.truncate(singles);
        tokens.extend(best(candidates, size.saturating_sub(singles)));
    }
    tokens
}

/// A string of symbols, after the codes that it saves in the sample.
type Candidate = (usize, Vec<Symbol>);

fn old_tokens(
    tokens: &[Vec<Symbol>],
    singles: usize,
    coded: &[Coded],
    parser: &Parser,
) -> Vec<Candidate> {
    let mut uses = vec![0; tokens.len()];
    coded.iter().flat_map(Coded::texts).flatten().for_each(|&code| uses[usize::from(code)] += 1);
    let (mut paths, merged) = (Paths::default(), tokens.iter().zip(uses).skip(singles));
    let saved = |(token, uses): (&Vec<Symbol>, usize)| {
        (uses * (parser.cost_without(token, &mut paths) - 1).min(knob2()), token.clone())
    };
    merged.filter(|&(_, uses)| uses > 0).map(saved).collect()
}
fn knob2() -> usize {
    static K: std::sync::OnceLock<usize> = std::sync::OnceLock::new();
    *K.get_or_init(|| knob("ALT", 99))
}

/// The `count` most frequent pairs of neighbours that can be a token.
fn frequent_pairs(
    tokens: &[Vec<Symbol>],
    coded: &[Coded],
    count: usize,
    disc: usize,
) -> Vec<Candidate> {
    let neighbours = coded.iter().flat_map(Coded::texts).flat_map(|codes| codes.windows(2));
    let mut pairs =
        Vec::from_iter(neighbours.map(|pair| u32::from(pair[0]) << 16 | u32::from(pair[1])));
    pairs.sort_unstable();
    let halves = |pair: u32| [pair >> 16, pair & 0xffff].map(|code| &tokens[code as usize][..]);
    let is_token = |&(_, pair): &(Reverse<usize>, u32)| {
        let [left, right] = halves(pair);
        left.len() + right.len() <= knob3() && left[0].max(right[0]) < FIRST_DROP
    };
    let repeats = pairs.chunk_by(|a, b| a == b).filter(|same| same.len() > 1);
    let mut counted =
        Vec::from_iter(repeats.map(|same| (Reverse(same.len()), same[0])).filter(is_token));
    counted.sort_unstable();
    counted
        .iter()
        .take(count)
        .map(|&(Reverse(saved), pair)| ((saved - 1) * disc / 16, halves(pair).concat()))
        .collect()
}
fn knob3() -> usize {
    static K: std::sync::OnceLock<usize> = std::sync::OnceLock::new();
    *K.get_or_init(|| knob("LEN", TOKEN_LEN))
}

/// The `count` best of the distinct strings, the best first, which keeps them close in the cache.
fn best(mut candidates: Vec<Candidate>, count: usize) -> impl Iterator<Item = Vec<Symbol>> {
    candidates.sort_unstable_by(|a, b| a.1.cmp(&b.1));
    candidates.dedup_by(|twin, first| {
        first.0 += if twin.1 == first.1 { twin.0 } else { 0 };
        twin.1 == first.1
    });
    candidates.sort_by_key(|&(saved, _)| Reverse(saved));
    candidates.into_iter().take(count).map(|(_, token)| token)
}
