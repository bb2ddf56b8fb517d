//! The matches of several sets as one stream in byte order.
//!
//! A heap holds the next key of each set. To use all threads, the stream is cut at keys that are sampled
//! evenly from the matches of every set, as in the parallel sorting by regular sampling of Shi and
//! Schaeffer. Equal keys so fall into the same part.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::iter::FusedIterator;
use std::ops::Range;

use locatrie::{Keys, Matches, Query};
use locatrie_store::parallel;

use crate::Index;

/// One match in so many is sampled.
const SAMPLE_STEP: usize = 128;
/// A part has at least so many samples, and one for each set, so that finding its ends costs little.
const PART_SAMPLES: usize = 64;

/// The keys that match in any of several indexes, each once and in byte order. It comes from
/// [`Indexes::search`](crate::Indexes::search).
#[derive(Clone, Debug)]
pub struct Union<'a> {
    members: Vec<Member<'a>>,
    limit: Option<usize>,
}

/// The matches of one index at some positions, of which there is at least one.
#[derive(Clone, Debug)]
struct Member<'a> {
    index: &'a Index,
    matches: Matches<'a>,
    positions: Range<usize>,
}

impl<'a> Union<'a> {
    pub(super) fn new(indexes: Vec<&'a Index>, query: &Query, limit: Option<usize>) -> Self {
        let mut members = parallel::map_each(indexes, |index| {
            let matches = match limit {
                Some(limit) => index.keys().search_first(query, limit),
                None => index.keys().search(query),
            };
            Member { index, positions: 0..matches.len(), matches }
        });
        members.retain(|member| !member.positions.is_empty());
        let most: usize = members.iter().map(|member| member.positions.len()).sum();
        Self { members, limit: limit.filter(|&limit| limit < most) }
    }

    /// Each index that has matches, with all of them.
    pub(super) fn matches(&self) -> impl Iterator<Item = (&'a Index, &Matches<'a>)> {
        self.members.iter().map(|member| (member.index, &member.matches))
    }

    /// Whether no key matches, in constant time.
    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    /// The number of keys. If several indexes have matches, it decodes them all, on all threads.
    pub fn count(&self) -> usize {
        if let [only] = &self.members[..] {
            return only.positions.len();
        }
        let count = |part: Self| {
            let mut keys = part.keys();
            std::iter::from_fn(|| keys.next_entry().map(drop)).count()
        };
        parallel::map_each(self.parts(), count).into_iter().sum()
    }

    /// The keys.
    pub fn keys(&self) -> UnionKeys<'a> {
        let (mut heap, mut sources) = (BinaryHeap::new(), Vec::new());
        for (at, member) in self.members.iter().enumerate() {
            let mut keys = member.matches.keys_in(member.positions.clone());
            heap.extend(keys.next_entry().map(|(id, key)| Reverse((key.to_vec(), at, id))));
            sources.push((member.index, keys));
        }
        let left = self.limit.unwrap_or(usize::MAX);
        UnionKeys { sources, heap, left, key: Vec::new(), holders: Vec::new() }
    }

    /// The same keys in consecutive parts of some thousands, for threads to share. A union that was
    /// cut short by its limit is one part.
    pub fn parts(&self) -> Vec<Self> {
        let per_part = PART_SAMPLES.max(self.members.len());
        let most: usize = self.members.iter().map(|member| member.positions.len()).sum();
        if self.limit.is_some() || most < 2 * per_part * SAMPLE_STEP {
            return vec![self.clone()];
        }
        let members = || Vec::from_iter(&self.members);
        let mut samples = parallel::map_each(members(), Member::samples).concat();
        samples.sort_unstable();
        let cuts = Vec::from_iter(samples.into_iter().skip(per_part).step_by(per_part));
        let ends = parallel::map_each(members(), |member| member.ends(&cuts));
        let part = |at: usize| {
            let each = self.members.iter().zip(&ends).filter(|(_, ends)| ends[at] < ends[at + 1]);
            let cut =
                each.map(|(it, ends)| Member { positions: ends[at]..ends[at + 1], ..it.clone() });
            Self { members: cut.collect(), limit: None }
        };
        (0..=cuts.len()).map(part).collect()
    }
}

impl Member<'_> {
    fn samples(&self) -> Vec<Vec<u8>> {
        let ids = self.matches.ids().take(self.positions.end).skip(self.positions.start);
        ids.step_by(SAMPLE_STEP).filter_map(|id| self.index.keys().get(id)).collect()
    }

    /// Its first position, that of its first key from each of `cuts` on, and its end.
    fn ends(&self, cuts: &[Vec<u8>]) -> Vec<usize> {
        let Range { start, end } = self.positions;
        let position = |cut: &Vec<u8>| {
            let keys_below = self.index.keys().range::<&[u8]>(..&cut[..]).len();
            self.matches.ids().within(0..keys_below).len().clamp(start, end)
        };
        [start].into_iter().chain(cuts.iter().map(position)).chain([end]).collect()
    }
}

/// The keys of a [`Union`], in byte order.
#[derive(Clone, Debug)]
pub struct UnionKeys<'a> {
    sources: Vec<(&'a Index, Keys<'a>)>,
    /// The next key of each source, the source's place, and the key's id there.
    heap: BinaryHeap<Reverse<(Vec<u8>, usize, usize)>>,
    left: usize,
    /// The last key, and its id in each index that has it.
    key: Vec<u8>,
    holders: Vec<(&'a Index, usize)>,
}

impl UnionKeys<'_> {
    /// The next key, without allocating.
    pub fn next_entry(&mut self) -> Option<UnionEntry<'_>> {
        self.left = self.left.checked_sub(1)?;
        self.holders.clear();
        while let Some(mut least) = self.heap.peek_mut() {
            let is_first = self.holders.is_empty();
            // Only a look through `&mut` makes the heap sort itself again.
            if !is_first && least.0.0 != self.key {
                break;
            }
            let Reverse((key, source, id)) = &mut *least;
            std::mem::swap(key, &mut self.key);
            let (index, keys) = &mut self.sources[*source];
            self.holders.push((*index, *id));
            match keys.next_entry() {
                Some((next_id, next_key)) => {
                    next_key.clone_into(key);
                    *id = next_id;
                }
                None => drop(PeekMut::pop(least)),
            }
        }
        (!self.holders.is_empty()).then_some(UnionEntry { key: &self.key, holders: &self.holders })
    }
}

impl Iterator for UnionKeys<'_> {
    type Item = Vec<u8>;

    fn next(&mut self) -> Option<Vec<u8>> {
        self.next_entry().map(|entry| entry.key.to_vec())
    }
}

impl FusedIterator for UnionKeys<'_> {}

/// A key of a [`Union`].
#[derive(Clone, Copy, Debug)]
pub struct UnionEntry<'a> {
    key: &'a [u8],
    holders: &'a [(&'a Index, usize)],
}

impl<'a> UnionEntry<'a> {
    /// Its bytes.
    pub fn key(self) -> &'a [u8] {
        self.key
    }

    /// The sum of its weights in the indexes, if they hold weights.
    pub fn weight(self) -> Option<u128> {
        weight_in(self.holders.iter().copied())
    }

    /// The values that it has in any of the indexes, each once and in byte order.
    pub fn values(self) -> Vec<Vec<u8>> {
        values_in(self.holders.iter().copied())
    }
}

/// The sum of the weights that a key has under these ids.
pub(super) fn weight_in<'a>(holders: impl Iterator<Item = (&'a Index, usize)>) -> Option<u128> {
    holders.map(|(index, id)| index.weights()?.weight(id).map(u128::from)).sum()
}

/// The values that a key has under these ids, each once and in byte order.
pub(super) fn values_in<'a>(holders: impl Iterator<Item = (&'a Index, usize)>) -> Vec<Vec<u8>> {
    let lists = holders.filter_map(|(index, id)| Some(index.map()?.values(id)));
    let mut values = Vec::from_iter(lists.flatten());
    values.sort();
    values.dedup();
    values
}
