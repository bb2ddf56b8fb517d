//! Rank and select of the leaves, the opening parentheses that close at once.
//!
//! Their marks are computed from the parentheses a cache line at a time, so only counts are stored:
//! the leaves before every group of 32 lines in 64 bits, and before each line within its group in
//! 16. That adds 3.5% to the bits.

use bytemuck::{cast_slice, cast_slice_mut};
use locatrie_bits::{Access, BitVector, Cpu};
use locatrie_store::{Error, Reader, Words, Writer};

use crate::scan::{LINE_BITS, Line};

const GROUP_LINES: usize = 32;
const NAMES: [&str; 2] = ["line leaves", "group leaves"];

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Leaves {
    /// A `u16` for each line, and for the empty ones that complete the last group.
    lines: Words,
    /// For each group, and then for the end.
    groups: Words,
}

fn group_count(bits: &BitVector) -> usize {
    bits.len() / (GROUP_LINES * LINE_BITS) + 1
}

/// A one at each leaf of a line.
#[inline(always)]
fn marks(bits: &BitVector, line: usize) -> Line {
    let words: &Line = &bits.words().as_chunks().0[line];
    let mut next = [bits.words().get(8 * line + 8).copied().unwrap_or(0); 8];
    next[..7].copy_from_slice(&words[1..]);
    std::array::from_fn(|i| words[i] & !(words[i] >> 1 | next[i] << 63))
}

impl Leaves {
    pub(crate) fn new(bits: &BitVector) -> Self {
        let mut groups = vec![0];
        let lines = Words::filled_by(group_count(bits) * GROUP_LINES / 4, |words| {
            Cpu::dispatch(
                #[inline(always)]
                |cpu| {
                    for (group, counts) in cast_slice_mut(words).chunks_mut(GROUP_LINES).enumerate()
                    {
                        let mut leaves = 0;
                        for (count, line) in counts.iter_mut().zip(GROUP_LINES * group..) {
                            *count = leaves as u16;
                            if LINE_BITS * line < bits.len() {
                                leaves += cpu.rank_in_line(&marks(bits, line), LINE_BITS);
                            }
                        }
                        groups.push(groups[group] + leaves as u64);
                    }
                },
            );
        });
        Self { lines, groups: groups.into() }
    }

    pub(crate) fn write(&self, out: &mut Writer) {
        out.words(NAMES[0], &self.lines);
        out.words(NAMES[1], &self.groups);
    }

    pub(crate) fn read(input: &mut Reader, bits: &BitVector) -> Result<Self, Error> {
        let lines = crate::read_words(input, NAMES[0], group_count(bits) * GROUP_LINES / 4)?;
        Ok(Self { lines, groups: crate::read_words(input, NAMES[1], group_count(bits) + 1)? })
    }

    #[inline(always)]
    pub(crate) fn count(&self) -> usize {
        self.groups[self.groups.len() - 1] as usize
    }

    /// The leaves that open before `position`.
    #[inline(always)]
    pub(crate) fn rank(&self, cpu: Cpu, bits: &BitVector, position: usize) -> usize {
        let line = position / LINE_BITS;
        self.groups[line / GROUP_LINES] as usize
            + usize::from(cast_slice::<_, u16>(&self.lines)[line])
            + cpu.rank_in_line(&marks(bits, line), position % LINE_BITS)
    }

    /// Where the leaf opens that has `rank` leaves before it.
    #[inline(always)]
    pub(crate) fn select(&self, cpu: Cpu, bits: &BitVector, rank: usize) -> Option<usize> {
        let group = self.groups.partition_point(|&before| before <= rank as u64) - 1;
        let counts: &[u16; GROUP_LINES] = cast_slice(&self.lines).as_chunks().0.get(group)?;
        let rank = rank - self.groups[group] as usize;
        let slot = cpu.count_at_most(counts, rank as u16) - 1;
        let (line, rank) = (GROUP_LINES * group + slot, rank - usize::from(counts[slot]));
        Some(LINE_BITS * line + cpu.select_in_line(&marks(bits, line), true, rank))
    }
}
