//! Which interval a node lies in: the predecessor search at the heart of each φ step.
//!
//! There are two layouts, chosen by the intervals' mean length. Both answer with few dependent
//! reads and without a branch on the data, so that the steps of many chains overlap.

use std::ops::Range;

use locatrie_bits::{Access, BitVector, PackedInts, Rank, Select};
use locatrie_store::{Error, Reader, Words, Writer};

/// From this mean length on, buckets are smaller than a bit for each node.
const SPARSE_FROM: usize = 32;

/// Finds the interval of a node.
pub(super) trait Search {
    /// The number of intervals that start at or before `node`.
    fn through(&self, node: usize) -> usize;
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Starts {
    Dense(Dense),
    Sparse(Sparse),
}

/// A bit for each node, with the counts beside the bits so that both come in one cache line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Dense {
    /// Ten bytes for 64 nodes: their bits, and the ones before them since the last total.
    records: Words,
    /// The ones before every 2¹⁶th node.
    totals: Words,
}

const RECORD_BYTES: usize = 10;

impl Dense {
    fn new(starts: &BitVector) -> Self {
        let words = starts.len().div_ceil(64);
        let totals: Words =
            (0..starts.len()).step_by(1 << 16).map(|node| starts.rank1(node) as u64).collect();
        let records = Words::filled_by((words * RECORD_BYTES).div_ceil(8), |records| {
            let records = bytemuck::cast_slice_mut(records).as_chunks_mut::<RECORD_BYTES>().0;
            for (index, record) in records[..words].iter_mut().enumerate() {
                let count = starts.rank1(64 * index) as u64 - totals[index >> 10];
                record[..8].copy_from_slice(&starts.words()[index].to_le_bytes());
                record[8..].copy_from_slice(&(count as u16).to_le_bytes());
            }
        });
        Self { records, totals }
    }
}

impl Search for Dense {
    #[inline(always)]
    fn through(&self, node: usize) -> usize {
        let [bits @ .., low, high] =
            self.records.as_bytes().as_chunks::<RECORD_BYTES>().0[node / 64];
        let within = (u64::from_le_bytes(bits) << (63 - node % 64)).count_ones() as usize;
        self.totals[node >> 16] as usize + usize::from(u16::from_le_bytes([low, high])) + within
    }
}

/// The nodes in buckets of equal width, with the starts in each as offsets from its first node.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Sparse {
    /// The log of a bucket's width.
    shift: usize,
    /// The starts before each bucket, and in all.
    buckets: PackedInts,
    /// A `u16` for each start, and a window of zeros.
    offsets: Words,
}

/// The offsets that one vector comparison covers. A bucket has two to four on average.
const WINDOW: usize = 16;

impl Sparse {
    fn new(starts: &BitVector) -> Self {
        let (nodes, count) = (starts.len(), starts.count_ones());
        let shift = (4 * nodes / count).ilog2().min(16) as usize;
        let before = |bucket: usize| starts.rank1(nodes.min(bucket << shift));
        let offsets = Words::filled_by((count + WINDOW).div_ceil(4), |offsets| {
            let offsets: &mut [u16] = bytemuck::cast_slice_mut(offsets);
            offsets
                .iter_mut()
                .zip(starts.ones())
                .for_each(|(slot, node)| *slot = (node % (1 << shift)) as u16);
        });
        Self { shift, buckets: (0..=nodes.div_ceil(1 << shift)).map(before).collect(), offsets }
    }
}

impl Search for Sparse {
    #[inline(always)]
    fn through(&self, node: usize) -> usize {
        let (bucket, offset) = (node >> self.shift, (node & !(usize::MAX << self.shift)) as u16);
        let Range { start, end } = self.buckets.at(bucket)..self.buckets.at(bucket + 1);
        let offsets: &[u16] = bytemuck::cast_slice(&self.offsets);
        if end - start > WINDOW {
            return start + offsets[start..end].partition_point(|&other| other <= offset);
        }
        let window = &offsets[start..start + WINDOW];
        let passed = (0..WINDOW).fold(0u16, |mask, i| mask | u16::from(window[i] <= offset) << i);
        start + (u32::from(passed) & !(u32::MAX << (end - start))).count_ones() as usize
    }
}

impl Starts {
    /// `starts` marks each interval's first node.
    pub(super) fn new(starts: &BitVector) -> Self {
        if starts.len() / starts.count_ones() < SPARSE_FROM {
            Self::Dense(Dense::new(starts))
        } else {
            Self::Sparse(Sparse::new(starts))
        }
    }

    pub(super) fn write(&self, out: &mut Writer) {
        match self {
            Self::Dense(dense) => {
                out.number(0);
                out.words("records", &dense.records);
                out.words("totals", &dense.totals);
            }
            Self::Sparse(sparse) => {
                out.number(sparse.shift);
                out.part("buckets", &sparse.buckets);
                out.words("offsets", &sparse.offsets);
            }
        }
    }

    pub(super) fn read(input: &mut Reader) -> Result<Self, Error> {
        Ok(match input.number_at_most("bucket width", 16)? {
            0 => Self::Dense(Dense {
                records: input.words("records")?,
                totals: input.words("totals")?,
            }),
            shift => Self::Sparse(Sparse {
                shift,
                buckets: input.part("buckets")?,
                offsets: input.words("offsets")?,
            }),
        })
    }
}
