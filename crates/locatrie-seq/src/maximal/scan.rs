//! Maximal matches from one pass over the records, with the seeds in a hash table.
//!
//! The codes of the last k letters roll along each record. A bitmap that stays in the cache rules out
//! nearly all positions, and the others are looked up. A match is reported from its first seed alone,
//! which is known by the letters before it. So it starts less than a stride before the place of the
//! pass, and few matches have to wait for their turn.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::MaximalMatch;
use super::found::Found;
use super::seeds::{CODES, NO_BASE, Seeds};
use super::text::Text;
use crate::SequenceSet;
use crate::set::KEY;

/// The positions that are decoded and filtered at once.
const STRETCH: usize = if cfg!(test) { 20 } else { 1 << 14 };
/// The bitmap has 2 to the power of this many bits for each bucket of the table.
const FILTER_BITS: u32 = 4;
const LEAST_BUCKETS: usize = 1 << 8;

/// The factor is odd, so seeds with equal hashes are equal.
fn hash(codes: u64) -> u64 {
    codes.wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// The seeds by their hashes.
struct Table {
    /// The hash, the lane and the number of each seed, in order.
    entries: Vec<(u64, usize, usize)>,
    /// The first entry of each bucket. A hash has its bucket in its highest bits.
    starts: Vec<usize>,
    filter: Vec<u64>,
    shift: u32,
}

impl Table {
    fn new(mut entries: Vec<(u64, usize, usize)>) -> Self {
        entries.sort_unstable_by_key(|entry| entry.0);
        let buckets = entries.len().next_power_of_two().max(LEAST_BUCKETS);
        let (mut starts, mut filter) =
            (vec![0; buckets + 1], vec![0; (buckets << FILTER_BITS) / 64]);
        let shift = u64::BITS - buckets.ilog2();
        for &(hash, ..) in &entries {
            let (word, bits) = Self::filter_bits(hash, shift);
            filter[word] |= bits;
            starts[(hash >> shift) as usize + 1] += 1;
        }
        (0..buckets).for_each(|bucket| starts[bucket + 1] += starts[bucket]);
        Self { entries, starts, filter, shift }
    }

    /// The word of the bitmap for `hash`, and its two bits there.
    #[inline(always)]
    fn filter_bits(hash: u64, shift: u32) -> (usize, u64) {
        let top = hash >> (shift - FILTER_BITS - 6);
        ((top >> 12) as usize, 1 << (top % 64) | 1 << (top / 64 % 64))
    }

    #[inline(always)]
    fn may_have(&self, hash: u64) -> bool {
        let (word, bits) = Self::filter_bits(hash, self.shift);
        self.filter[word] & bits == bits
    }

    /// The lane and the number of each seed with this hash.
    fn get(&self, hash: u64) -> impl Iterator<Item = (usize, usize)> {
        let bucket = (hash >> self.shift) as usize;
        let entries = self.entries[self.starts[bucket]..self.starts[bucket + 1]].iter();
        entries.filter(move |entry| entry.0 == hash).map(|entry| (entry.1, entry.2))
    }
}

/// A pass over all records.
struct Pass<'a> {
    set: &'a SequenceSet,
    table: Table,
    text: Text<'a>,
    /// The record of the decoded stretch, and where the next stretch begins.
    record: usize,
    next: (usize, usize),
    /// The positions of the stretch that may have a seed, with their hashes, the next one last.
    candidates: Vec<(usize, u64)>,
}

impl<'a> Pass<'a> {
    fn new(set: &'a SequenceSet, seeds: &Seeds) -> Self {
        let table = Table::new(seeds.coded().map(|it| (hash(it.0), it.1, it.2)).collect());
        let next = (if table.entries.is_empty() { set.len() } else { 0 }, 0);
        Self { set, table, text: Text::new(set), record: 0, next, candidates: Vec::new() }
    }

    /// Finds the candidates of the next stretch, and tells whether there was one.
    fn advance(&mut self, seeds: &Seeds) -> bool {
        let ((record, start), seed_len) = (self.next, seeds.spacing.seed_len);
        if record == self.set.len() {
            return false;
        }
        let (key, end) = (self.set.records.at(record, KEY), start + STRETCH + seed_len - 1);
        self.text.load(key, start.saturating_sub(seeds.spacing.stride)..end);
        self.record = record;
        self.next = if end < self.text.len { (record, start + STRETCH) } else { (record + 1, 0) };

        let (mask, mut codes, mut first_whole) =
            (u64::MAX >> (64 - 2 * seed_len), 0, start + seed_len);
        for (end, &letter) in (start + 1..).zip(self.text.slice(start..end.min(self.text.len))) {
            let code = CODES[usize::from(letter)];
            codes = codes << 2 | u64::from(code % NO_BASE);
            first_whole = if code == NO_BASE { end + seed_len } else { first_whole };
            if self.table.may_have(hash(codes & mask)) && end >= first_whole {
                self.candidates.push((end - seed_len, hash(codes & mask)));
            }
        }
        self.candidates.reverse();
        true
    }

    /// Tells `visit` the read of each match whose first seed is at the next candidate, and the match.
    /// Returns the position of that candidate, if the stretch had one left.
    fn visit_next(
        &mut self,
        seeds: &Seeds,
        mut visit: impl FnMut(usize, MaximalMatch),
    ) -> Option<usize> {
        let ((position, hash), spacing) = (self.candidates.pop()?, seeds.spacing);
        for (lane, seed) in self.table.get(hash) {
            let (lane, start) = (&seeds.lanes[lane], spacing.start_of(seed));
            let letters = seeds.letters_of(lane);
            let before = &letters[start.saturating_sub(spacing.stride)..start];
            let before = self.text.common_before(position, before);
            if before < spacing.stride {
                let run =
                    start - before..start + self.text.common_from(position, &letters[start..]);
                if run.len() >= spacing.min_len {
                    visit(lane.read, lane.matched(run, self.record, position - before));
                }
            }
        }
        Some(position)
    }
}

/// `found` with the matches of `seeds`.
pub(super) fn search(set: &SequenceSet, seeds: &Seeds, mut found: Found) -> Found {
    let (mut pass, mut wanted) = (Pass::new(set, seeds), found.wanted_count());
    while wanted > 0 && pass.advance(seeds) {
        while pass.visit_next(seeds, |read, it| found.push(read, it)).is_some() {}
        // The seeds of a read that was given up may well be the ones that occur everywhere.
        if std::mem::replace(&mut wanted, found.wanted_count()) > wanted {
            pass.table.entries.retain(|&(_, lane, _)| found.wants(seeds.lanes[lane].read));
            pass.table = Table::new(pass.table.entries);
        }
    }
    found
}

/// The matches of one read, in order as the pass goes.
pub(super) struct Scan<'a> {
    seeds: Seeds,
    pass: Pass<'a>,
    waiting: BinaryHeap<Reverse<MaximalMatch>>,
    /// No match that is still to be found lies before this record and position.
    settled: (usize, usize),
}

impl<'a> Scan<'a> {
    pub(super) fn new(set: &'a SequenceSet, seeds: Seeds) -> Self {
        Self { pass: Pass::new(set, &seeds), seeds, waiting: BinaryHeap::new(), settled: (0, 0) }
    }

    pub(super) fn next(&mut self) -> Option<MaximalMatch> {
        let Self { seeds, pass, waiting, settled } = self;
        while waiting.peek().is_none_or(|Reverse(it)| (it.record, it.record_start) >= *settled) {
            match pass.visit_next(seeds, |_, found| waiting.push(Reverse(found))) {
                Some(position) => {
                    *settled = (pass.record, position.saturating_sub(seeds.spacing.stride))
                }
                None if pass.advance(seeds) => *settled = (*settled).max((pass.record, 0)),
                None => break,
            }
        }
        waiting.pop().map(|Reverse(found)| found)
    }
}
