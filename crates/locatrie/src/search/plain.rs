//! From a plain pattern to key ids.
//!
//! One that must stand at the start is a walk down from the root. Any other is counted in the XBWT,
//! and the [costs](super::costs) then decide how its hits become keys.

use std::ops::Range;

use locatrie_dict::{Dictionary, Finder};
use locatrie_locate::{Hits, Locate};

use super::costs::{self, Route};
use super::{Search, shares};
use crate::index::any_kind;
use crate::matches::Spans;
use crate::query::{Piece, Plain};
use crate::store::Store;
use crate::{DAMAGED, KeySet, parallel};

/// The blocks that a search with a limit reads before it first looks at what it has.
const FIRST_WAVE: usize = 64;

impl Plain {
    /// Whether its keys are found from the root, with no need of the XBWT's order.
    pub(super) fn is_rooted(&self) -> bool {
        self.at_start || (self.pieces.is_empty() && !self.at_end)
    }
}

/// How many hits they are together.
pub(super) fn count(hits: &[Hits]) -> usize {
    hits.iter().map(Hits::len).sum()
}

impl KeySet {
    pub(super) fn keys_from_root(&self, plain: &Plain) -> Spans {
        let nodes = plain.pieces.iter().fold(vec![self.store().root()], |nodes, piece| {
            self.branch(&nodes, piece, |node, bytes| node.follow(bytes))
        });
        // Spellings are tried in byte order, so the nodes come in the order of their keys.
        let ids = nodes.into_iter().filter_map(|node| match plain.at_end {
            true => node.key_id().map(|id| id..id + 1),
            false => Some(node.key_ids()),
        });
        ids.collect()
    }

    /// The hits of each spelling of `pieces` that occurs.
    pub(super) fn hits(&self, pieces: &[Piece]) -> Vec<Hits> {
        let (start, rest) = match pieces {
            [only, rest @ ..] if only.len() == 1 => (&only[0][..], rest),
            _ => (&[][..], pieces),
        };
        let start = vec![any_kind!(&self.index, index => index.find(start))];
        rest.iter().fold(start, |hits, piece| self.extend_all(&hits, piece))
    }

    /// The hits after one more piece.
    pub(super) fn extend_all(&self, hits: &[Hits], piece: &Piece) -> Vec<Hits> {
        self.branch(hits, piece, |hits, bytes| self.extend(hits, bytes))
    }

    /// The hits after some more bytes, if there are any.
    pub(super) fn extend(&self, hits: &Hits, bytes: &[u8]) -> Option<Hits> {
        any_kind!(&self.index, index => bytes.iter().try_fold(hits.clone(), |hits, &byte| {
            Some(index.extend(&hits, byte)).filter(|hits| !hits.is_empty())
        }))
    }

    /// The states that the spellings of `piece` lead to from each of `states`, in their order.
    pub(super) fn branch<T>(
        &self,
        states: &[T],
        piece: &Piece,
        follow: impl Fn(&T, &[u8]) -> Option<T>,
    ) -> Vec<T> {
        // No node is in two states, but a forged file could double them at each step.
        assert!(states.len() <= self.node_count(), "{DAMAGED}");
        let follow = &follow;
        let next = |state| piece.iter().filter_map(move |spelling| follow(state, spelling));
        states.iter().flat_map(next).collect()
    }
}

impl Search<'_> {
    /// At least the first `limit` keys that match `plain`.
    pub(super) fn keys_of_plain(&self, plain: &Plain, limit: usize) -> Spans {
        if plain.is_rooted() {
            self.note(|| format!("{plain}: walk down from the root, and take the keys there"));
            return self.set.keys_from_root(plain);
        }
        self.keys_of_hits(plain, &self.set.hits(&plain.pieces), limit)
    }

    /// The cheapest route for so many hits of `plain`, and its cost.
    pub(super) fn route(&self, plain: &Plain, count: usize, limit: usize) -> (Route, usize) {
        let last_bytes = plain.pieces.last().into_iter().flat_map(|piece| piece.iter());
        let last_bytes = last_bytes.filter_map(|spelling| spelling.last());
        self.costs().route(count, limit, || last_bytes.map(|&byte| self.set.count([byte])).sum())
    }

    /// At least the first `limit` keys that match `plain`, whose hits these are.
    pub(crate) fn keys_of_hits(&self, plain: &Plain, hits: &[Hits], limit: usize) -> Spans {
        let (set, count) = (self.set, count(hits));
        if count == set.node_count() {
            return (0..set.len()).into();
        }
        let route = self.forced.unwrap_or_else(|| self.route(plain, count, limit).0);
        let note = |way: &str| {
            self.note(|| format!("{plain} ends at {count} of {} nodes: {way}", set.node_count()));
        };
        match (set.store(), route) {
            (Store::Dictionary(dictionary), Route::Scan) => {
                note("sift every block of keys, which is less work than locating so many");
                search_blocks(dictionary, plain, None, limit)
            }
            (Store::Dictionary(dictionary), Route::Blocks) => {
                note("locate them and read only their blocks, which is less work than reading all");
                search_blocks(dictionary, plain, Some(&self.blocks_of(dictionary, hits)), limit)
            }
            _ => {
                note("locate each and take its keys, with no need to read any");
                self.keys_of_nodes(hits, plain.at_end)
            }
        }
    }
}

/// At least the first `limit` keys with a match in the `chosen` blocks, or in any.
fn search_blocks(
    dictionary: &Dictionary,
    plain: &Plain,
    chosen: Option<&[usize]>,
    limit: usize,
) -> Spans {
    let finder = match plain.at_end {
        true => Finder::at_end(dictionary, &plain.endings(), |bytes| plain.ends(bytes)),
        false => Finder::anywhere(dictionary, &plain.endings(), |bytes| plain.ends(bytes)),
    };
    let finder = finder.longest_match(plain.longest_spelling());
    let search = |share: &Range<usize>| {
        let blocks = share.clone().map(|index| chosen.map_or(index, |blocks| blocks[index]));
        finder.find(blocks)
    };
    let (mut spans, mut done) = (Spans::default(), 0);
    let count = chosen.map_or(dictionary.block_count(), <[usize]>::len);
    while done < count && spans.len() < limit {
        let wave = if limit < dictionary.len() { FIRST_WAVE.max(2 * done) } else { count };
        let wave = done..count.min(done + wave);
        let is_large = costs::is_large(costs::of_blocks(dictionary, wave.len(), chosen.is_some()));
        let found = parallel::map(is_large, &shares(wave.clone(), is_large), search);
        found.into_iter().flatten().for_each(|ids| spans.push(ids));
        done = wave.end;
    }
    spans
}
