//! The matches of a batch of reads, within a bound.
//!
//! A read that has too many by itself is given up, and is left to a scan of its own. If all together have
//! too many, the later half of the reads is given up, and is left to the next batch.

use super::MaximalMatch;
use super::seeds::Seeds;

struct OfRead {
    /// `None` once there are too many.
    matches: Option<Vec<MaximalMatch>>,
    /// What a search holds for the read, counted in matches, and how much of that it may hold.
    load: usize,
    most: usize,
}

pub(super) struct Found {
    reads: Vec<OfRead>,
    wanted: usize,
    load: usize,
    most: usize,
}

impl Found {
    pub(super) fn new(seeds: &Seeds, most: usize) -> Self {
        let of_read =
            |len: usize| OfRead { matches: Some(Vec::new()), load: 0, most: len.max(most / 2) };
        let reads = Vec::from_iter(seeds.read_lens().map(of_read));
        Self { wanted: reads.len(), reads, load: 0, most }
    }

    /// The number of reads that are not left to the next batch.
    pub(super) fn read_count(&self) -> usize {
        self.reads.len()
    }

    /// Whether the matches of this read are still wanted.
    pub(super) fn wants(&self, read: usize) -> bool {
        self.reads.get(read).is_some_and(|it| it.matches.is_some())
    }

    /// The number of reads whose matches are.
    pub(super) fn wanted_count(&self) -> usize {
        self.wanted
    }

    pub(super) fn push(&mut self, read: usize, found: MaximalMatch) {
        if let Some(OfRead { matches: Some(matches), .. }) = self.reads.get_mut(read) {
            matches.push(found);
            self.hold(read);
        }
    }

    /// Counts one thing of the size of a match against the bounds.
    pub(super) fn hold(&mut self, read: usize) {
        let Some(it) = self.reads.get_mut(read).filter(|it| it.matches.is_some()) else { return };
        (it.load, self.load) = (it.load + 1, self.load + 1);
        if it.load > it.most {
            self.load -= std::mem::take(&mut it.load);
            (it.matches, self.wanted) = (None, self.wanted - 1);
        }
        while self.load > self.most && self.reads.len() > 1 {
            for later in self.reads.drain(self.reads.len() / 2..) {
                self.load -= later.load;
                self.wanted -= usize::from(later.matches.is_some());
            }
        }
    }

    /// Takes back so many calls of [`hold`](Self::hold).
    pub(super) fn release(&mut self, read: usize, count: usize) {
        if self.wants(read) {
            self.reads[read].load -= count;
            self.load -= count;
        }
    }

    /// The matches of each read in order, unless it has too many.
    pub(super) fn into_sorted(self) -> impl Iterator<Item = Option<Vec<MaximalMatch>>> {
        self.reads.into_iter().map(|OfRead { mut matches, .. }| {
            matches.iter_mut().for_each(|matches| matches.sort_unstable());
            matches
        })
    }
}
