//! Choosing the tokens.
//!
//! Each round parses a fresh sample of blocks with the tokens so far. A token is worth the codes that
//! it saved there, and a pair of neighbours would save one each time it occurred. The best of both
//! make the next table, so tokens double in length from round to round, and one that longer tokens
//! have made idle leaves again. This is Re-Pair (Larsson and Moffat) with many merges at once, on a
//! sample as in FSST (Boncz, Neumann and Leis). A long text of few symbols gets [other tokens](tunstall)
//! if those code it in fewer bits.

use std::cmp::Reverse;
use std::io;

use super::blocks::Blocks;
use super::parse::{Coded, Parser};
use super::{encode, tunstall};
use crate::symbol::{FIRST_DROP, Symbol};
use crate::tokens::{TOKEN_LEN, Tokens};

/// The rounds, and the last of them in which the table has its full size.
const ROUNDS: usize = 13;
const FULL_ROUNDS: usize = 5;
/// The symbols of a round's sample, for each token of its table.
const SAMPLE_PER_TOKEN: usize = 96;
/// What a token takes in the file beside its symbols.
const ENTRY_BYTES: usize = 10;

/// The symbols from which on the other tokens are tried.
const LONG_TEXT: usize = 1 << 18;

/// A string of symbols, after the codes that it saves in the sample.
type Candidate = (usize, Vec<Symbol>);

/// At most `limit` tokens, or more if the single symbols alone are more.
pub(super) fn learn(blocks: &Blocks, limit: usize) -> io::Result<Vec<Vec<Symbol>>> {
    let occurring = (0..).zip(blocks.occurs).filter(|&(_, occurs)| occurs);
    let mut tokens = Vec::from_iter(occurring.map(|(symbol, _)| vec![symbol]));
    let singles = tokens.len();
    for round in (0..ROUNDS).take_while(|_| (1..limit).contains(&singles)) {
        // Until it is full, the table grows by a factor of √2 a round.
        let growths_left = (ROUNDS - FULL_ROUNDS).saturating_sub(round);
        let size = [limit, limit * 181 / 256][growths_left % 2] >> (growths_left / 2);
        let size = size.max(2 * singles).min(limit);
        let stride = (blocks.symbol_count() / (size * SAMPLE_PER_TOKEN)).clamp(1, blocks.count());
        let sample = Vec::from_iter((round * 7 % stride..blocks.count()).step_by(stride));
        let coded =
            encode(blocks, &sample, &Parser::new(&tokens)).collect::<io::Result<Vec<_>>>()?;

        let mut candidates = frequent_pairs(&tokens, &coded, size / 2);
        let uses = uses(tokens.len(), &coded).into_iter().skip(singles);
        candidates.extend(uses.zip(tokens.split_off(singles)));
        // A token must pay for itself, over all blocks.
        let bits_saved = stride * Tokens::code_width(limit);
        candidates.retain(|(saved, token)| saved * bits_saved > 8 * (ENTRY_BYTES + token.len()));
        tokens.extend(best(candidates, size - singles));
    }
    if blocks.symbol_count() < LONG_TEXT || singles >= limit {
        return Ok(tokens);
    }
    let stride = (blocks.symbol_count() / (limit * SAMPLE_PER_TOKEN)).clamp(1, blocks.count());
    let sample = |first| Vec::from_iter((first..blocks.count()).step_by(stride));
    let Some(leaves) = tunstall::leaves(blocks, &sample(0), limit - singles)? else {
        return Ok(tokens);
    };
    let (other, unseen) = ([&tokens[..singles], &leaves].concat(), sample(stride / 2));
    let bits = |tokens: &[Vec<Symbol>]| {
        let parser = Parser::new(tokens);
        let codes = encode(blocks, &unseen, &parser).map(|coded| Ok(coded?.codes.len()));
        codes.sum::<io::Result<usize>>().map(|codes| codes * Tokens::code_width(tokens.len()))
    };
    Ok(if bits(&other)? < bits(&tokens)? { other } else { tokens })
}

/// How often each of `count` tokens occurs. Each use saves a code or more.
fn uses(count: usize, coded: &[Coded]) -> Vec<usize> {
    let mut uses = vec![0; count];
    coded.iter().flat_map(Coded::texts).flatten().for_each(|&code| uses[usize::from(code)] += 1);
    uses
}

/// The `count` most frequent pairs of neighbours that can be a token.
fn frequent_pairs(tokens: &[Vec<Symbol>], coded: &[Coded], count: usize) -> Vec<Candidate> {
    let neighbours = coded.iter().flat_map(Coded::texts).flat_map(|codes| codes.windows(2));
    let mut pairs =
        Vec::from_iter(neighbours.map(|pair| u32::from(pair[0]) << 16 | u32::from(pair[1])));
    pairs.sort_unstable();
    let halves = |pair: u32| [pair >> 16, pair & 0xffff].map(|code| &tokens[code as usize][..]);
    let is_token = |&(_, pair): &(Reverse<usize>, u32)| {
        let [left, right] = halves(pair);
        left.len() + right.len() <= TOKEN_LEN && left[0].max(right[0]) < FIRST_DROP
    };
    // The first occurrence of a pair says nothing about the rest of the blocks.
    let repeats = pairs.chunk_by(|a, b| a == b).map(|same| (Reverse(same.len() - 1), same[0]));
    let mut counted = Vec::from_iter(repeats.filter(|repeat| repeat.0.0 > 0).filter(is_token));
    counted.sort_unstable();
    counted
        .iter()
        .take(count)
        .map(|&(Reverse(saved), pair)| (saved, halves(pair).concat()))
        .collect()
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
