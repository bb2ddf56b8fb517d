//! Narrowing down the keys with an XBWT.
//!
//! It counts a string exactly and in microseconds, so the [costs](crate::search::costs) of each route
//! from those hits to their keys are known before one is taken.

#[cfg(feature = "patterns")]
mod batch;
mod locate;

use std::borrow::Cow;
use std::slice;

use locatrie_locate::Hits;

use self::locate::{Locator, count};
use super::{Narrow, Offer, Proposal};
use crate::KeySet;
use crate::index::Index;
#[cfg(feature = "patterns")]
use crate::plain::Piece;
use crate::plain::Plain;
use crate::search::blocks::search_blocks;
use crate::search::plan::{Route, Step};
use crate::search::state::{Search, subject};
use crate::spans::Spans;
use crate::store::Store;

impl Narrow for Index {
    fn offer<'a>(&'a self, search: &'a Search, string: Cow<'a, Plain>) -> Offer<'a> {
        let hits = self.hits(&string.pieces);
        Box::new(Counted { locator: Locator { search, index: self }, string, hits })
    }

    #[cfg(feature = "patterns")]
    fn offer_any<'a>(
        &'a self,
        search: &'a Search,
        strings: Vec<&'a Plain>,
        most: Option<usize>,
    ) -> Option<Offer<'a>> {
        Some(Box::new(batch::Batch::new(Locator { search, index: self }, strings, most)?))
    }

    /// The unit is a node.
    #[cfg(feature = "patterns")]
    fn frequencies(&self, pieces: &[Piece]) -> Vec<usize> {
        /// The spellings that are followed at once.
        const MAX_SPELLINGS: usize = 256;
        let counts = pieces.iter().scan(self.hits(&[]), |hits, piece| {
            (1..=MAX_SPELLINGS).contains(&hits.len()).then(|| {
                *hits = self.extend_all(hits, piece);
                count(hits)
            })
        });
        counts.collect()
    }
}

impl Index {
    /// The keys of `set` that contain `pattern`, whose `hits` in this index are known.
    pub(crate) fn keys_of_hits(&self, set: &KeySet, pattern: &[u8], hits: Hits) -> Spans {
        let locator = Locator { search: &Search::new(set), index: self };
        let string = Cow::Owned(Plain::new(pattern, false, false));
        Counted { locator, string, hits: vec![hits] }.keys(None)
    }
}

/// A string, and the hits of each of its spellings.
struct Counted<'a> {
    locator: Locator<'a>,
    string: Cow<'a, Plain>,
    hits: Vec<Hits>,
}

impl Counted<'_> {
    /// The cheapest route, and its cost.
    fn route(&self, limit: Option<usize>) -> (Route, usize) {
        let Locator { search, index } = self.locator;
        let last_bytes = || self.string.last_bytes().map(|byte| index.count(&[byte])).sum();
        search.costs().route(count(&self.hits), limit, last_bytes)
    }
}

impl Proposal for Counted<'_> {
    #[cfg(feature = "patterns")]
    fn cost(&self) -> usize {
        self.route(None).1
    }

    fn keys(&self, limit: Option<usize>) -> Spans {
        let Self { locator, string, hits } = self;
        let (search, nodes) = (locator.search, count(hits));
        if nodes == search.set.node_count() {
            return (0..search.set.len()).into();
        }
        let note = |route| search.note(|| Step::Locate { subject: subject(string), nodes, route });
        match (search.set.store(), search.forced.unwrap_or_else(|| self.route(limit).0)) {
            (Store::Dictionary(dictionary), Route::Scan) => {
                note(Route::Scan);
                search_blocks(
                    dictionary,
                    string,
                    slice::from_ref(&(0..dictionary.block_count())),
                    limit,
                )
            }
            (Store::Dictionary(dictionary), Route::Blocks) => {
                note(Route::Blocks);
                search_blocks(dictionary, string, &locator.blocks_of(dictionary, hits), limit)
            }
            _ => {
                note(Route::Nodes);
                locator.keys_of_nodes(hits, string.at_end)
            }
        }
    }
}
