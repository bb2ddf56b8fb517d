//! Searching blocks of the dictionary for a plain pattern, in their coded form and on all threads.
//!
//! A [`Finder`] reads a whole pattern backwards from each place where it may end, which is quadratic
//! for a long pattern in a periodic key. So it looks only for the end of a long pattern, and the keys
//! that have this are then read forwards.

use std::ops::Range;

use locatrie_bits::common_prefix;
use locatrie_dict::{Dictionary, Finder};

use super::costs;
use super::state::shares;
use crate::plain::{Plain, last_pieces};
use crate::spans::Spans;
use crate::{DAMAGED, parallel};

/// The blocks that a search with a limit reads before it first looks at what it has.
const FIRST_WAVE: usize = 64;
/// The most bytes that a finder looks for. A debug build has few, so that small tests pass them.
const MAX_FOUND: usize = if cfg!(debug_assertions) { 6 } else { 256 };
/// The blocks whose nodes are held at once.
const NODE_WAVE: usize = 1 << 13;

/// Some stretches of blocks as one sequence.
struct Chosen<'a> {
    dictionary: &'a Dictionary,
    stretches: &'a [Range<usize>],
    /// The blocks up to the end of each stretch.
    totals: Vec<usize>,
}

impl<'a> Chosen<'a> {
    fn new(dictionary: &'a Dictionary, stretches: &'a [Range<usize>]) -> Self {
        let totals = stretches.iter().scan(0, |total, blocks| {
            *total += blocks.len();
            Some(*total)
        });
        let chosen = Self { dictionary, stretches, totals: totals.collect() };
        assert!(chosen.len() <= dictionary.block_count(), "{}", DAMAGED);
        chosen
    }

    fn len(&self) -> usize {
        self.totals.last().copied().unwrap_or(0)
    }

    /// The stretches that hold the blocks at these positions, cut to them.
    fn at(&self, positions: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let first = self.totals.partition_point(|&total| total <= positions.start);
        let rest = self.stretches[first..].iter().zip(&self.totals[first..]);
        rest.map_while(move |(blocks, &total)| {
            let (from, to) = (positions.start.max(total - blocks.len()), positions.end.min(total));
            (from < to).then(|| blocks.end - (total - from)..blocks.end - (total - to))
        })
    }

    /// What `read` makes of each share of the blocks at these positions.
    fn read<R: Send>(
        &self,
        positions: Range<usize>,
        read: impl Fn(&mut dyn Iterator<Item = usize>) -> R + Send + Sync,
    ) -> Vec<R> {
        self.dictionary.request_blocks(self.at(positions.clone()));
        let stretches = self.at(positions.clone()).count();
        let is_large =
            costs::is_large(costs::of_blocks(self.dictionary, positions.len(), stretches));
        let shares = shares(positions, is_large);
        parallel::map(is_large, &shares, |share| read(&mut self.at(share.clone()).flatten()))
    }
}

fn finder<'a>(dictionary: &'a Dictionary, plain: &'a Plain) -> Finder<'a> {
    let finder = match plain.at_end {
        true => Finder::at_end(dictionary, &plain.endings(), |bytes| plain.ends(bytes)),
        false => Finder::anywhere(dictionary, &plain.endings(), |bytes| plain.ends(bytes)),
    };
    finder.longest_match(plain.longest_spelling())
}

/// At least the first `limit` keys with a match that ends in these stretches of blocks.
pub(super) fn search_blocks(
    dictionary: &Dictionary,
    plain: &Plain,
    stretches: &[Range<usize>],
    limit: Option<usize>,
) -> Spans {
    if plain.longest_spelling() > MAX_FOUND {
        let (keys, mut reader) =
            (keys_with_end_of(dictionary, plain, stretches), dictionary.reader());
        let ids =
            keys.ranges().flatten().filter(|&id| plain.is_match(reader.get(id).expect(DAMAGED)));
        return ids.map(|id| id..id + 1).collect();
    }
    let (chosen, mut spans, mut done) = (Chosen::new(dictionary, stretches), Spans::default(), 0);
    if chosen.len() == 0 {
        return spans;
    }
    let finder = finder(dictionary, plain);
    while done < chosen.len() && !spans.has_reached(limit) {
        let wave = if limit.is_some() { FIRST_WAVE.max(2 * done) } else { chosen.len() };
        let wave = done..chosen.len().min(done + wave);
        done = wave.end;
        let found = chosen.read(wave, |blocks| finder.find(blocks));
        found.into_iter().flatten().for_each(|ids| spans.push(ids));
    }
    spans
}

fn keys_with_end_of(dictionary: &Dictionary, plain: &Plain, stretches: &[Range<usize>]) -> Spans {
    let end = Plain::of_pieces(last_pieces(&plain.pieces, MAX_FOUND), false, plain.at_end);
    search_blocks(dictionary, &end, stretches, None)
}

/// Tells `visit` the nodes at which `plain` ends, in order. It has one spelling, and ends in no other
/// blocks than these.
pub(crate) fn visit_nodes(
    dictionary: &Dictionary,
    plain: &Plain,
    stretches: &[Range<usize>],
    mut visit: impl FnMut(&[usize]),
) {
    if plain.pattern.len() > MAX_FOUND {
        let keys = keys_with_end_of(dictionary, plain, stretches);
        return visit_nodes_in_keys(dictionary, &plain.pattern, &keys, visit);
    }
    let (chosen, finder) = (Chosen::new(dictionary, stretches), finder(dictionary, plain));
    for start in (0..chosen.len()).step_by(NODE_WAVE) {
        let wave = start..chosen.len().min(start + NODE_WAVE);
        chosen.read(wave, |blocks| finder.find_nodes(blocks)).iter().for_each(|nodes| visit(nodes));
    }
}

/// The same for all nodes of `keys`, by the algorithm of Knuth, Morris and Pratt.
fn visit_nodes_in_keys(
    dictionary: &Dictionary,
    pattern: &[u8],
    keys: &Spans,
    mut visit: impl FnMut(&[usize]),
) {
    // For each number of matched bytes, the next fewer that are matched too.
    let mut borders = vec![0; 2];
    let step = |borders: &[usize], mut matched: usize, byte: &u8| {
        while matched > 0 && pattern.get(matched) != Some(byte) {
            matched = borders[matched];
        }
        matched + usize::from(pattern[matched] == *byte)
    };
    for (len, byte) in pattern.iter().enumerate().skip(1) {
        borders.push(step(&borders, borders[len], byte));
    }
    let (mut reader, mut previous, mut nodes) = (dictionary.reader(), Vec::new(), Vec::new());
    for id in keys.ranges().flatten() {
        // What ends within the shared start was found in the key before. The other nodes are this
        // key's own, and so are consecutive.
        let key = reader.get(id).expect(DAMAGED);
        let shared = common_prefix(key, &previous);
        let (last, mut matched) = (dictionary.root().follow(key).expect(DAMAGED).id(), 0);
        for (at, byte) in key.iter().enumerate().skip((shared + 1).saturating_sub(pattern.len())) {
            matched = step(&borders, matched, byte);
            nodes.extend((matched == pattern.len()).then(|| last - (key.len() - at - 1)));
        }
        visit(&nodes);
        nodes.clear();
        key.clone_into(&mut previous);
    }
}
