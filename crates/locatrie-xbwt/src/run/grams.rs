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
        let (sigma, cpu) = (runs.sigma(), Cpu::current());
        let (mut len, mut ranges) = (0, vec![[0, runs.node_count]]);
        while len < MAX_LEN && ranges.len() * sigma.max(1) <= runs.run_count / RUNS_PER_PATTERN {
            let step = |&ends: &[usize; 2]| {
                (0..sigma).map(move |code| ends.map(|end| runs.child_from(cpu, code, end)))
            };
            (len, ranges) = (len + 1, ranges.iter().flat_map(step).collect());
        }
        Self { len, ranges: PackedInts::from(ranges.as_flattened()).into() }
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
