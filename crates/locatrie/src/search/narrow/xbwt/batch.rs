//! Many strings, counted on all threads and then located together.

use std::cmp::Reverse;

use locatrie_locate::Hits;

use super::locate::{Locator, count};
use crate::plain::Plain;
use crate::search::narrow::Proposal;
use crate::search::plan::Step;
use crate::search::state::in_batches;
use crate::spans::Spans;

/// In a batch of over `LARGE` strings, one in `STRIDE` is counted first.
const LARGE: usize = 4096;
const STRIDE: usize = 16;
/// The commonest strings of that sample, which say little of the rest.
const OUTLIERS: usize = 8;

pub(super) struct Batch<'a> {
    locator: Locator<'a>,
    strings: usize,
    /// The hits of the strings that may stand anywhere, and of those that must end a key.
    anywhere: Vec<Hits>,
    at_end: Vec<Hits>,
}

impl<'a> Batch<'a> {
    /// `None` if a sample shows that it would cost more than `most`.
    pub(super) fn new(
        locator: Locator<'a>,
        strings: Vec<&Plain>,
        most: Option<usize>,
    ) -> Option<Self> {
        if strings.len() > LARGE && most.is_some_and(|most| least_cost(locator, &strings) > most) {
            return None;
        }
        let index = locator.index;
        let (strings, hits) = in_batches(strings, |string, found| {
            found.extend(index.hits(&string.pieces).into_iter().map(|hits| (string.at_end, hits)));
        });
        let [anywhere, at_end] = [false, true].map(|at_end| {
            outermost(hits.iter().filter(|it| it.0 == at_end).map(|it| it.1.clone()).collect())
        });
        Some(Self { locator, strings, anywhere, at_end })
    }
}

/// A cautious estimate of what all `strings` cost, from a sample of them.
fn least_cost(Locator { search, index }: Locator, strings: &[&Plain]) -> usize {
    let sample = strings.iter().copied().step_by(STRIDE).collect();
    let (_, mut hits) =
        in_batches(sample, |string, found| found.push(count(&index.hits(&string.pieces))));
    hits.sort_unstable();
    search.costs().of_nodes(STRIDE * hits.iter().rev().skip(OUTLIERS).sum::<usize>())
}

/// Leaves out the hits of each string that ends in another, as those lie within the other's.
fn outermost(mut hits: Vec<Hits>) -> Vec<Hits> {
    hits.retain(|hits| !hits.is_empty());
    hits.sort_unstable_by_key(|hits| (hits.range().start, Reverse(hits.len())));
    hits.dedup_by(|next, kept| next.range().end <= kept.range().end);
    hits
}

impl Proposal for Batch<'_> {
    fn cost(&self) -> usize {
        // A range that is short shares no steps of its walk with its neighbours.
        let work = |hits: &[Hits]| self.locator.search.costs().of_nodes(count(hits) + hits.len());
        work(&self.anywhere) + work(&self.at_end)
    }

    fn keys(&self, _: Option<usize>) -> Spans {
        let Self { locator, strings, anywhere, at_end } = self;
        let nodes = count(anywhere) + count(at_end);
        locator.search.note(|| Step::Batch { strings: *strings, nodes });
        locator.keys_of_nodes(anywhere, false).or(&locator.keys_of_nodes(at_end, true))
    }
}
