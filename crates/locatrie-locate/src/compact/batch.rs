//! Searching and locating for many patterns at once, where each has few hits.

use super::{Arrival, Compact, WALKS};
use crate::{DAMAGED, Hits};

impl Compact {
    /// Neighbours that are equal, as in a sorted batch of patterns, share their step.
    pub(super) fn extend_together(&self, hits: &mut [Hits], symbols: &[u8]) {
        let (mut ranges, mut bytes) =
            (Vec::with_capacity(hits.len()), Vec::with_capacity(hits.len()));
        let steps = Vec::from_iter(hits.iter().zip(symbols).map(|(hits, symbol)| {
            if (ranges.last(), bytes.last()) != (Some(&hits.range), Some(symbol)) {
                ranges.push(hits.range());
                bytes.push(*symbol);
            }
            ranges.len() - 1
        }));
        self.xbwt.extend_each(&mut ranges, &bytes);
        hits.iter_mut().zip(steps).for_each(|(hits, step)| hits.range = ranges[step].clone());
    }

    /// The way down from a mark goes on through the rest of the pattern, which so costs no search.
    pub(super) fn locate_together(
        &self,
        hits: &[Hits],
        rests: &[&[u8]],
        visit: &mut dyn FnMut(usize, usize),
    ) {
        let mut all =
            hits.iter().enumerate().flat_map(|(index, it)| it.range().map(move |at| (index, at)));
        let (mut labels, mut path) = (Vec::new(), Vec::new());
        loop {
            let (owners, ranks): (Vec<_>, Vec<_>) = all.by_ref().take(WALKS).unzip();
            if ranks.is_empty() {
                return;
            }
            labels.resize(ranks.len() * self.sample, 0);
            let arrivals = self.walk_up(ranks.into_iter(), &mut labels);
            let mut rows = labels.chunks(self.sample).zip(owners);
            for batch in arrivals.chunks(16) {
                self.dictionary.prefetch_nodes(batch.iter().map(|arrival| arrival.node));
                for (&Arrival { node, steps }, (row, owner)) in batch.iter().zip(&mut rows) {
                    path.clear();
                    path.extend_from_slice(&row[self.sample - steps..]);
                    path.extend_from_slice(rests[owner]);
                    let end = self.dictionary.node(node).expect(DAMAGED).follow(&path);
                    end.inspect(|end| visit(owner, end.id()));
                }
            }
        }
    }
}
