//! Locating hits on all threads: as the blocks that hold them, or as nodes and then keys.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use locatrie_dict::Dictionary;
use locatrie_locate::Hits;

use crate::index::Index;
use crate::search::costs;
use crate::search::state::{Search, shares};
use crate::spans::Spans;
use crate::{Kind, parallel};

/// The most hits that a thread locates at once.
const PAGE: usize = 1 << 14;
/// Pages differ in what they cost, so each thread gets at least so many.
const PAGES_PER_THREAD: usize = 4;
/// Fewer hits than one for so many nodes are sorted as a list, and more as a bit for each node.
const NODES_PER_LISTED_HIT: usize = 512;

/// A bit for each number, which threads set together. It sorts many numbers in little memory.
struct Marks(Vec<AtomicU64>);

impl Marks {
    fn new(len: usize) -> Self {
        Self((0..len.div_ceil(64)).map(|_| AtomicU64::new(0)).collect())
    }

    fn set(&self, number: usize) {
        let (word, bit) = (&self.0[number / 64], 1 << (number % 64));
        if word.load(Relaxed) & bit == 0 {
            word.fetch_or(bit, Relaxed);
        }
    }

    fn has(&self, number: usize) -> bool {
        self.0[number / 64].load(Relaxed) >> (number % 64) & 1 == 1
    }

    /// The first of `numbers` that is set.
    fn first_in(&self, numbers: Range<usize>) -> Option<usize> {
        let mut from = numbers.start;
        while from < numbers.end {
            match self.0[from / 64].load(Relaxed) >> (from % 64) {
                0 => from = (from + 1).next_multiple_of(64),
                word => {
                    return Some(from + word.trailing_zeros() as usize)
                        .filter(|&it| it < numbers.end);
                }
            }
        }
        None
    }
}

/// How many hits they are together.
pub(super) fn count(hits: &[Hits]) -> usize {
    hits.iter().map(Hits::len).sum()
}

/// A search in a set whose index has an XBWT.
#[derive(Clone, Copy)]
pub(super) struct Locator<'a> {
    pub(super) search: &'a Search<'a>,
    pub(super) index: &'a Index,
}

impl Locator<'_> {
    /// `work` on each page of `hits`: one of them, and some positions in it.
    fn in_pages<R: Send>(
        &self,
        hits: &[Hits],
        work: impl Fn(&Hits, Range<usize>) -> R + Send + Sync,
    ) -> Vec<R> {
        let is_large = costs::is_large(self.search.costs().of_locating(count(hits)));
        let tasks = PAGES_PER_THREAD * parallel::threads(is_large);
        let len = match self.search.set.kind() {
            // This kind would climb past all earlier hits to reach a page.
            Kind::Anchors => self.search.set.node_count(),
            _ if is_large => count(hits).div_ceil(tasks).clamp(1, PAGE),
            _ => PAGE,
        };
        let pages = hits.iter().flat_map(|hits| {
            (0..hits.len()).step_by(len).map(move |start| (hits, start..start + len))
        });
        parallel::map(is_large, &Vec::from_iter(pages), |(hits, page)| work(hits, page.clone()))
    }

    /// The stretches of the dictionary's blocks that have one of `hits`, in order.
    pub(super) fn blocks_of(&self, dictionary: &Dictionary, hits: &[Hits]) -> Vec<Range<usize>> {
        let (index, blocks) = (self.index, dictionary.block_count());
        let marks = Marks::new(blocks);
        self.in_pages(hits, |hits, page| {
            index.for_each_block(dictionary, hits, page, |block| marks.set(block));
        });
        let stretch_from = |from: usize| {
            let start = marks.first_in(from..blocks)?;
            Some(start..(start..blocks).find(|&it| !marks.has(it)).unwrap_or(blocks))
        };
        std::iter::successors(stretch_from(0), |last| stretch_from(last.end)).collect()
    }

    /// The keys that end at one of `hits` or, unless `at_end`, below it.
    pub(super) fn keys_of_nodes(&self, hits: &[Hits], at_end: bool) -> Spans {
        let (index, store, node_count) =
            (self.index, self.search.set.store(), self.search.set.node_count());
        let is_large = costs::is_large(self.search.costs().of_nodes(count(hits)));
        let found = if count(hits) < node_count / NODES_PER_LISTED_HIT {
            let pages = self.in_pages(hits, |hits, page| {
                let mut nodes = Vec::new();
                index.for_each_node(hits, page, |node| nodes.push(node));
                nodes
            });
            let mut nodes = pages.concat();
            nodes.sort_unstable();
            parallel::map(is_large, &shares(0..nodes.len(), is_large), |share| {
                let mut nodes = nodes[share.clone()].iter().copied();
                store.keys_of_nodes(at_end, |least| nodes.find(|&node| node >= least))
            })
        } else {
            let marks = Marks::new(node_count);
            self.in_pages(hits, |hits, page| {
                index.for_each_node(hits, page, |node| marks.set(node));
            });
            parallel::map(is_large, &shares(0..node_count, is_large), |share| {
                store.keys_of_nodes(at_end, |least| {
                    marks.first_in(least.max(share.start)..share.end)
                })
            })
        };
        found.iter().flat_map(Spans::ranges).collect()
    }
}
