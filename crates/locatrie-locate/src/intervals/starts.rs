//! Which interval a node lies in: the predecessor search at the heart of each φ step.
//!
//! There are two layouts, chosen by the intervals' mean length. Both answer with few dependent
//! reads and without a branch on the data, so that the steps of many chains overlap.

use std::ops::Range;

use bytemuck::cast_slice_mut;
use locatrie_bits::{Cpu, prefetch};
use locatrie_store::{Error, Paged, Reader, View, Words, Writer};

/// From this mean length on, buckets are smaller than a bit for each node.
const SPARSE_FROM: usize = 32;
/// A bucket has on average up to this many starts, and at least half as many.
const STARTS_PER_BUCKET: usize = 8;
/// An offset within a bucket has 16 bits.
const MAX_SHIFT: usize = 16;
const RECORD_BYTES: usize = 10;
/// The offsets that one vector comparison covers. The file format has as many zeros after the last.
const WINDOW: usize = 16;

/// Finds the interval of a node, in two halves between which other chains take their turn. It is a
/// view of [`Starts`], small enough to stay in registers.
pub(super) trait Search: Copy {
    /// The same view, if its reads need no check.
    fn if_checked(self) -> Option<Self>;

    /// Starts loading what [`candidates`](Self::candidates) reads.
    fn prefetch(self, node: usize);

    /// Some intervals: the earlier ones start at or before `node`, and the later ones after it.
    fn candidates(self, node: usize) -> Range<usize>;

    /// The number of intervals that start at or before `node`.
    fn through(self, cpu: Cpu, node: usize, candidates: Range<usize>) -> usize;
}

/// A bit for each node, with the counts beside the bits so that both come in one cache line.
#[derive(Clone, Copy)]
pub(super) struct Dense<'a> {
    /// For each 64 nodes their bits, and the ones before them since the last total.
    records: View<'a, u8>,
    /// The ones before every 2¹⁶th node.
    totals: &'a [u64],
}

impl Search for Dense<'_> {
    #[inline(always)]
    fn if_checked(self) -> Option<Self> {
        Some(Self { records: self.records.if_checked()?, ..self })
    }

    #[inline(always)]
    fn prefetch(self, node: usize) {
        prefetch(self.records.origin(), node / 64 * RECORD_BYTES);
    }

    #[inline(always)]
    fn candidates(self, node: usize) -> Range<usize> {
        let [bits @ .., low, high] = self.records.array::<RECORD_BYTES>(node / 64 * RECORD_BYTES);
        let within = (u64::from_le_bytes(*bits) << (63 - node % 64)).count_ones() as usize;
        let before =
            self.totals[node >> 16] as usize + usize::from(u16::from_le_bytes([*low, *high]));
        before + within..before + within
    }

    #[inline(always)]
    fn through(self, _: Cpu, _: usize, candidates: Range<usize>) -> usize {
        candidates.start
    }
}

/// The nodes in buckets of equal width, with the starts in each as offsets from its first node.
#[derive(Clone, Copy)]
pub(super) struct Sparse<'a> {
    /// The log of a bucket's width.
    shift: usize,
    /// The starts before each bucket, and in all.
    buckets: View<'a, u32>,
    /// One for each start, and a window of zeros.
    offsets: View<'a, u16>,
}

impl Search for Sparse<'_> {
    #[inline(always)]
    fn if_checked(self) -> Option<Self> {
        Some(Self {
            buckets: self.buckets.if_checked()?,
            offsets: self.offsets.if_checked()?,
            ..self
        })
    }

    #[inline(always)]
    fn prefetch(self, node: usize) {
        prefetch(self.buckets.origin(), node >> self.shift);
    }

    #[inline(always)]
    fn candidates(self, node: usize) -> Range<usize> {
        let [start, end] = self.buckets.array(node >> self.shift).map(|before| before as usize);
        prefetch(self.offsets.origin(), start);
        start..end
    }

    #[inline(always)]
    fn through(self, cpu: Cpu, node: usize, Range { start, end }: Range<usize>) -> usize {
        let offset = (node & !(usize::MAX << self.shift)) as u16;
        if end - start > WINDOW {
            return start
                + self.offsets.slice(start..end).partition_point(|&other| other <= offset);
        }
        let window = self.offsets.array(start);
        let passed = cpu.mask_at_most_u16(window, offset) & !(u32::MAX << (end - start));
        start + passed.count_ones() as usize
    }
}

pub(super) enum Layout<'a> {
    Dense(Dense<'a>),
    Sparse(Sparse<'a>),
}

/// The arrays of either layout.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Starts {
    Dense { records: Paged, totals: Words },
    Sparse { shift: usize, buckets: Paged, offsets: Paged },
}

impl Starts {
    /// `starts` are the first nodes of `count` intervals.
    pub(super) fn new(nodes: usize, count: usize, starts: impl Iterator<Item = usize>) -> Self {
        if nodes / count < SPARSE_FROM || u32::try_from(count).is_err() {
            Self::dense(nodes, starts)
        } else {
            let shift = (STARTS_PER_BUCKET * nodes / count).ilog2() as usize;
            Self::sparse(nodes, count, shift.min(MAX_SHIFT), starts)
        }
    }

    /// Whether it has the `count` starts of `built`, which is sound, in whichever layout it names.
    pub(super) fn matches(&self, built: &Self, nodes: usize, count: usize) -> bool {
        match *self {
            _ if self == built => true,
            Self::Dense { .. } => *self == Self::dense(nodes, built.iter(nodes)),
            Self::Sparse { shift, .. } => {
                u32::try_from(count).is_ok()
                    && *self == Self::sparse(nodes, count, shift, built.iter(nodes))
            }
        }
    }

    /// The starts in order, by a search for each of the `nodes`.
    fn iter(&self, nodes: usize) -> impl Iterator<Item = usize> {
        let (cpu, mut passed) = (Cpu::current(), 0);
        (0..nodes).filter(move |&node| {
            let through = match self.view() {
                Layout::Dense(starts) => starts.through(cpu, node, starts.candidates(node)),
                Layout::Sparse(starts) => starts.through(cpu, node, starts.candidates(node)),
            };
            std::mem::replace(&mut passed, through) < through
        })
    }

    fn dense(nodes: usize, starts: impl Iterator<Item = usize>) -> Self {
        let (words, mut totals) = (nodes.div_ceil(64), Vec::new());
        let records = Words::filled_by((words * RECORD_BYTES).div_ceil(8), |records| {
            let records =
                &mut cast_slice_mut::<_, u8>(records).as_chunks_mut::<RECORD_BYTES>().0[..words];
            starts.for_each(|node| records[node / 64][node % 64 / 8] |= 1 << (node % 8));
            let mut total = 0;
            for records in records.chunks_mut(1 << 10) {
                totals.push(total);
                let mut count = 0;
                for [bits @ .., low, high] in records {
                    [*low, *high] = (count as u16).to_le_bytes();
                    count += u64::from_le_bytes(*bits).count_ones();
                }
                total += u64::from(count);
            }
        });
        Self::Dense { records: records.into(), totals: totals.into() }
    }

    fn sparse(
        nodes: usize,
        count: usize,
        shift: usize,
        starts: impl Iterator<Item = usize>,
    ) -> Self {
        let mut offsets = Words::default();
        let buckets = Words::filled_by((nodes.div_ceil(1 << shift) + 1).div_ceil(2), |buckets| {
            let before = cast_slice_mut::<_, u32>(buckets);
            offsets = Words::filled_by((count + WINDOW).div_ceil(4), |offsets| {
                for (offset, node) in cast_slice_mut::<_, u16>(offsets).iter_mut().zip(starts) {
                    *offset = (node % (1 << shift)) as u16;
                    before[(node >> shift) + 1] += 1;
                }
            });
            (1..before.len()).for_each(|bucket| before[bucket] += before[bucket - 1]);
        });
        Self::Sparse { shift, buckets: buckets.into(), offsets: offsets.into() }
    }

    pub(super) fn view(&self) -> Layout<'_> {
        match self {
            Self::Dense { records, totals } => {
                Layout::Dense(Dense { records: records.view(), totals })
            }
            Self::Sparse { shift, buckets, offsets } => Layout::Sparse(Sparse {
                shift: *shift,
                buckets: buckets.view(),
                offsets: offsets.view(),
            }),
        }
    }

    pub(super) fn write(&self, out: &mut Writer) {
        match self {
            Self::Dense { records, totals } => {
                out.number(0);
                out.paged("records", records);
                out.words("totals", totals);
            }
            Self::Sparse { shift, buckets, offsets } => {
                out.number(*shift);
                out.paged("buckets", buckets);
                out.paged("offsets", offsets);
            }
        }
    }

    pub(super) fn read(input: &mut Reader) -> Result<Self, Error> {
        Ok(match input.number_at_most("bucket width", MAX_SHIFT)? {
            0 => Self::Dense { records: input.paged("records")?, totals: input.words("totals")? },
            shift => Self::Sparse {
                shift,
                buckets: input.paged("buckets")?,
                offsets: input.paged("offsets")?,
            },
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn each_layout_matches_every_other_of_the_same_starts_and_none_of_other_starts() {
        fn property(mut starts: BTreeSet<u8>, shift: u8) {
            let (nodes, shift) = (1000, 1 + usize::from(shift) % MAX_SHIFT);
            starts.insert(0);
            let count = starts.len();
            let layouts = |step: usize| {
                let starts = || starts.iter().map(move |&start| step * usize::from(start));
                let sparse = |shift| Starts::sparse(nodes, count, shift, starts());
                [Starts::dense(nodes, starts()), sparse(shift), sparse(5)]
            };
            for ours in layouts(3) {
                assert!(layouts(3).iter().all(|built| ours.matches(built, nodes, count)));
                let matches_another = layouts(2).iter().any(|it| ours.matches(it, nodes, count));
                assert_eq!(matches_another, count == 1);
            }
        }
        locatrie_testkit::check(100, 60, property as fn(BTreeSet<u8>, u8));
    }
}
