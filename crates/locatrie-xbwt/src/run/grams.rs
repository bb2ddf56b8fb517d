//! The range of every pattern of some short length, which spares a search its costliest steps.
//!
//! A pattern's number has its codes as digits, the first the highest. The length is the greatest at
//! which the table stays small beside the runs: about five on DNA, and two on words.

use std::ops::Range;

use locatrie_bits::{Cpu, PackedInts, Table};
use locatrie_store::{Error, Reader, Writer};

use super::runs::Runs;

const RUNS_PER_PATTERN: usize = 32;
const MAX_LEN: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Grams {
    pub(super) len: usize,
    /// The start and the end of each pattern's range.
    ranges: Table<1>,
}

impl Grams {
    pub(super) fn new(runs: &Runs) -> Self {
        let (sigma, most) = (runs.sigma().max(1), runs.run_count / RUNS_PER_PATTERN);
        let lens = (1..=MAX_LEN as u32).take_while(|&len| sigma.saturating_pow(len) <= most);
        Self::with_len(runs, lens.count())
    }

    pub(super) fn with_len(runs: &Runs, len: usize) -> Self {
        let (cpu, mut ranges) = (Cpu::current(), vec![[0, runs.node_count]]);
        for _ in 0..len {
            let step = |&ends: &[usize; 2]| {
                (0..runs.sigma()).map(move |code| ends.map(|end| runs.child_from(cpu, code, end)))
            };
            ranges = ranges.iter().flat_map(step).collect();
        }
        Self { len, ranges: PackedInts::from(ranges.as_flattened()).into() }
    }

    /// Whether it is the table of `runs`, which are sound, for patterns of its own length.
    pub(super) fn is_of(&self, runs: &Runs) -> bool {
        runs.sigma().checked_pow(self.len as u32) == Some(self.ranges.len() / 2)
            && *self == Self::with_len(runs, self.len)
    }

    /// The nodes that the pattern with this number reaches.
    #[inline(always)]
    pub(super) fn range(&self, number: usize) -> Range<usize> {
        let rows = self.ranges.rows(2 * number..2 * number + 2);
        rows.at(2 * number, 0)..rows.at(2 * number + 1, 0)
    }

    pub(super) fn write(&self, out: &mut Writer) {
        out.number(self.len);
        self.ranges.write(out, "grams");
    }

    pub(super) fn read(input: &mut Reader) -> Result<Self, Error> {
        let len = input.number_at_most("length of patterns", MAX_LEN)?;
        Ok(Self { len, ranges: Table::read(input, "grams")? })
    }
}
