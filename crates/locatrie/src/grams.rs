//! The kind `grams`: the dictionary and a [sieve](crate::sieve), with no XBWT.
//!
//! A search for keys needs nothing more. What an XBWT would know at once, such as a pattern's nodes
//! and their co-lex order, is worked out here from the dictionary when it is asked for.

use std::sync::{Arc, OnceLock};

use locatrie_dict::Dictionary;
use locatrie_xbwt::SortedTrie;

use crate::plain::Plain;
use crate::search::blocks::visit_nodes;
use crate::sieve::Sieve;
use crate::{BuildOptions, DAMAGED, KeySet, Kind, Query};

/// Sorting the whole trie takes about so many bytes a node. Prefixes are spelled out to sort them only
/// while that takes less.
const SORTING_BYTES: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct Grams {
    pub(crate) sieve: Sieve,
    pub(crate) dictionary: Dictionary,
    /// The runs and the blocks that the XBWT of these keys would have.
    counts: Arc<OnceLock<(usize, usize)>>,
}

impl Grams {
    pub(crate) fn new(sieve: Sieve, dictionary: Dictionary) -> Self {
        Self { sieve, dictionary, counts: Arc::default() }
    }

    /// Tells `visit` the nodes at which `pattern` ends, some at a time and in pre-order.
    fn visit_nodes(&self, pattern: &[u8], visit: impl FnMut(&[usize])) {
        let plain = Plain::new(pattern, false, false);
        visit_nodes(&self.dictionary, &plain, &self.sieve.blocks_for(&plain.pieces), visit);
    }

    pub(crate) fn count(&self, pattern: &[u8]) -> usize {
        match pattern {
            [] => self.dictionary.node_count(),
            &[label] => self.sieve.label_count(label),
            _ => {
                let mut count = 0;
                self.visit_nodes(pattern, |nodes| count += nodes.len());
                count
            }
        }
    }

    /// The nodes at which `pattern` ends, in co-lex order. `set` is the one that this is the index of.
    pub(crate) fn locate(&self, set: &KeySet, pattern: &[u8]) -> Vec<usize> {
        let mut nodes = Vec::new();
        match pattern {
            [] => nodes.extend(0..set.node_count()),
            _ => self.visit_nodes(pattern, |more| nodes.extend_from_slice(more)),
        }
        self.by_prefixes(&nodes).unwrap_or_else(|| {
            let sorted = SortedTrie::new(set.to_trie());
            let by_colex = (0..set.node_count()).map(|colex| sorted.node(colex));
            by_colex.filter(|node| nodes.binary_search(node).is_ok()).collect()
        })
    }

    /// `nodes` in co-lex order, unless their prefixes are too long together.
    fn by_prefixes(&self, nodes: &[usize]) -> Option<Vec<usize>> {
        let (mut reversed, mut places) = (Vec::<u8>::new(), Vec::new());
        for &node in nodes {
            let start = reversed.len();
            reversed.extend(self.dictionary.node(node).expect(DAMAGED).prefix().iter().rev());
            places.push((start..reversed.len(), node));
            if reversed.len() / SORTING_BYTES > self.dictionary.node_count() {
                return None;
            }
        }
        places.sort_unstable_by_key(|(place, _)| &reversed[place.clone()]);
        Some(places.into_iter().map(|(_, node)| node).collect())
    }

    /// The spellings of `pattern` in the keys of `set` when case is ignored, in co-lex order.
    pub(crate) fn spellings(set: &KeySet, pattern: &[u8]) -> Vec<Vec<u8>> {
        let query = Query::contains(pattern).ignore_case(true);
        let mut reversed = std::collections::BTreeSet::from_iter(pattern.is_empty().then(Vec::new));
        let mut keys = set.search(&query).keys();
        while let Some((_, key)) = keys.next_entry().filter(|_| !pattern.is_empty()) {
            let found = query.occurrences(key).into_iter();
            reversed.extend(found.map(|span| Vec::from_iter(key[span].iter().rev().copied())));
        }
        reversed.into_iter().map(|bytes| bytes.into_iter().rev().collect()).collect()
    }

    /// The runs and the blocks, from an XBWT of `set` that is built for the first call.
    pub(crate) fn counts(&self, set: &KeySet) -> (usize, usize) {
        // The build runs on the pool, where waiting inside `get_or_init` could block its own work.
        let counts = self.counts.get().copied().unwrap_or_else(|| {
            let mut builder = BuildOptions::new().kind(Kind::Compact).unsorted_builder();
            builder.push_set(set);
            let compact = builder.finish().expect("a build with no limit needs no file");
            (compact.run_count(), compact.block_count())
        });
        *self.counts.get_or_init(|| counts)
    }
}
