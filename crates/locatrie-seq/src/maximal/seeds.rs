//! The reads of a batch on each strand, and their seeds.
//!
//! A *seed* is the k letters at every (L − k + 1)th position of a read, so that each stretch of L letters
//! holds one. That sampling is Khiste and Ilie's, in E-MEM (2015). A *lane* is a read on one strand,
//! spelled as the forward strand of a record would have it.

use std::ops::Range;

use super::{MatchOptions, MaximalMatch};
use crate::{SequenceSet, Strand};

/// The bases in the order of their two-bit codes. The complement of a code is the other end of the list.
pub(super) const BASES: [u8; 4] = *b"ACGT";
pub(super) const NO_BASE: u8 = 4;
/// What a lane has for any other letter. The sequences are in capitals, so it equals none of theirs.
const UNMATCHED: u8 = b'n';

/// The code of each byte.
pub(super) const CODES: [u8; 256] = {
    let (mut codes, mut code) = ([NO_BASE; 256], 0);
    while code < BASES.len() {
        codes[BASES[code] as usize] = code as u8;
        codes[BASES[code].to_ascii_lowercase() as usize] = code as u8;
        code += 1;
    }
    codes
};

/// The letters whose codes fit in a word.
const LONGEST_SEED: usize = 32;
/// With so many letters more than it takes to tell all nodes apart, at most one seed in 16 occurs by chance.
const SPARE_LETTERS: usize = 2;

/// Where the seeds of a read are.
#[derive(Clone, Copy)]
pub(super) struct Spacing {
    pub(super) min_len: usize,
    pub(super) seed_len: usize,
    pub(super) stride: usize,
    strands: &'static [Strand],
}

impl Spacing {
    pub(super) fn new(set: &SequenceSet, options: MatchOptions) -> Self {
        let MatchOptions { min_len, both_strands, .. } = options;
        let rare = (set.map.node_count().ilog2() as usize).div_ceil(2) + SPARE_LETTERS;
        // Longer seeds pass over more repeats, and up to half a match they cost few more steps.
        let seed_len = rare.max(min_len / 2).min(min_len).min(LONGEST_SEED);
        let strands = &[Strand::Forward, Strand::Reverse][..1 + usize::from(both_strands)];
        Self { min_len, seed_len, stride: min_len - seed_len + 1, strands }
    }

    /// The position of the seed with this number in its lane.
    pub(super) fn start_of(self, seed: usize) -> usize {
        (seed + 1) * self.stride - 1
    }

    /// The numbers of the seeds that lie within these positions.
    pub(super) fn seeds_within(self, positions: Range<usize>) -> Range<usize> {
        positions.start / self.stride
            ..(positions.end + 1).saturating_sub(self.seed_len) / self.stride
    }

    pub(super) fn seeds_in_read(self, len: usize) -> usize {
        self.strands.len() * self.seeds_within(0..len).len()
    }
}

pub(super) struct Lane {
    pub(super) read: usize,
    strand: Strand,
    letters: Range<usize>,
    /// The numbers of its seeds in the batch.
    pub(super) seeds: Range<usize>,
}

impl Lane {
    /// The match of these positions of the lane with those from `record_start` on in a record.
    pub(super) fn matched(
        &self,
        run: Range<usize>,
        record: usize,
        record_start: usize,
    ) -> MaximalMatch {
        let (start, end) = match self.strand {
            Strand::Forward => (run.start, run.end),
            Strand::Reverse => (self.letters.len() - run.end, self.letters.len() - run.start),
        };
        MaximalMatch { record, record_start, start, end, strand: self.strand }
    }
}

pub(super) struct Seeds {
    pub(super) spacing: Spacing,
    pub(super) lanes: Vec<Lane>,
    letters: Vec<u8>,
}

impl Seeds {
    pub(super) fn new(reads: &[impl AsRef<[u8]>], spacing: Spacing) -> Self {
        const SPELLINGS: [[u8; 5]; 2] =
            [[b'A', b'C', b'G', b'T', UNMATCHED], [b'T', b'G', b'C', b'A', UNMATCHED]];

        let (mut lanes, mut letters, mut seeds) = (Vec::new(), Vec::new(), 0..0);
        for (read, bytes) in reads.iter().map(AsRef::as_ref).enumerate() {
            for (&strand, spelling) in spacing.strands.iter().zip(SPELLINGS) {
                let start = letters.len();
                letters
                    .extend(bytes.iter().map(|&it| spelling[usize::from(CODES[usize::from(it)])]));
                if strand == Strand::Reverse {
                    letters[start..].reverse();
                }
                seeds = seeds.end..seeds.end + spacing.seeds_within(0..bytes.len()).len();
                lanes.push(Lane {
                    read,
                    strand,
                    letters: start..letters.len(),
                    seeds: seeds.clone(),
                });
            }
        }
        Self { spacing, lanes, letters }
    }

    pub(super) fn len(&self) -> usize {
        self.lanes.last().map_or(0, |lane| lane.seeds.end)
    }

    pub(super) fn read_lens(&self) -> impl Iterator<Item = usize> {
        self.lanes.iter().step_by(self.spacing.strands.len()).map(|lane| lane.letters.len())
    }

    pub(super) fn letters_of(&self, lane: &Lane) -> &[u8] {
        &self.letters[lane.letters.clone()]
    }

    /// For each seed that has only bases: its codes with the first one highest, the place of its lane,
    /// and its number there.
    pub(super) fn coded(&self) -> impl Iterator<Item = (u64, usize, usize)> {
        self.lanes.iter().enumerate().flat_map(move |(place, lane)| {
            (0..lane.seeds.len()).filter_map(move |seed| {
                let letters = &self.letters_of(lane)[self.spacing.start_of(seed)..];
                let codes =
                    letters[..self.spacing.seed_len].iter().map(|&it| CODES[usize::from(it)]);
                let (word, all) =
                    codes.fold((0, 0), |(word, all), it| (word << 2 | u64::from(it), all | it));
                (all < NO_BASE).then_some((word, place, seed))
            })
        })
    }
}
