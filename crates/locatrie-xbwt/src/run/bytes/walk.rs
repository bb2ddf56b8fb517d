//! Where the nodes of some keys stand in the co-lex order of a trie, which need not have them.
//!
//! A node's *place* is twice the number of the trie's nodes before it, plus one if the trie has it.
//! A child's place is one search step from its parent's. The own nodes of a key are a chain of such
//! steps, so many keys advance together, and their cache misses overlap.

use std::ops::Range;

use locatrie_bits::Cpu;

use super::{Batch, ByteRuns};
use crate::parallel;

const LANES: usize = 32;
const ROOT: usize = 1;
/// No node but the root comes first, so this is the place of none.
const UNKNOWN: usize = 0;

/// The own nodes of one key.
#[derive(Clone, Copy, Default)]
struct Chain {
    /// Counted along the batch's prefix from the root, and then along its own nodes.
    parent: usize,
    start: usize,
    end: usize,
}

#[derive(Clone, Copy, Default)]
struct Lane {
    /// The place of the parent of `node`.
    place: usize,
    node: usize,
    end: usize,
    chunk: usize,
}

/// The chains of a batch, by how many chains lie above each. Neighbours then rarely wait for each
/// other.
fn chains(batch: &Batch) -> Vec<Chain> {
    // The current key as stretches of consecutive nodes: the depth and the node at which each starts.
    let mut path = vec![(0, 0)];
    let (mut levels, mut level_starts) = (Vec::with_capacity(batch.keys.len()), vec![0; 2]);
    let mut start = 0;
    for &(shared, added) in &batch.keys {
        while path.pop_if(|stretch| stretch.0 > shared).is_some() {}
        let (level, (depth, node)) = (path.len(), path[path.len() - 1]);
        levels.push((level, Chain { parent: node + shared - depth, start, end: start + added }));
        level_starts.resize(level_starts.len().max(level + 2), 0);
        level_starts[level + 1] += 1;
        path.push((shared + 1, batch.prefix.len() + 1 + start));
        start += added;
    }
    (1..level_starts.len()).for_each(|level| level_starts[level] += level_starts[level - 1]);
    let mut chains = vec![Chain::default(); levels.len()];
    for (level, chain) in levels {
        chains[level_starts[level]] = chain;
        level_starts[level] += 1;
    }
    chains
}

impl ByteRuns {
    /// The place of a child of the node at `place`, from the chunk of its label for that node.
    #[inline(always)]
    fn step(&self, cpu: Cpu, chunk: usize, place: usize) -> usize {
        let colex = place / 2;
        let run = self.0.chunk(chunk).run_from(cpu, colex);
        2 * run.child_from(colex) + (place & usize::from(run.reaches(colex + 1)))
    }

    /// Sets `own`, which is all zeros, to the places of a batch's own nodes. Returns those of the
    /// root and the prefix.
    fn walk(&self, batch: &Batch, own: &mut [usize]) -> Vec<usize> {
        let (chains, mut above) = (chains(batch), vec![ROOT; batch.prefix.len() + 1]);
        Cpu::dispatch(
            #[inline(always)]
            |cpu| {
                for (depth, &label) in batch.prefix.iter().enumerate() {
                    let chunk = self.0.chunk_of(cpu, label.into(), above[depth] / 2);
                    above[depth + 1] = self.step(cpu, chunk, above[depth]);
                }
                self.walk_chains(cpu, &chains, &batch.labels, &above, own);
            },
        );
        above
    }

    #[inline(always)]
    fn walk_chains(
        &self,
        cpu: Cpu,
        mut chains: &[Chain],
        labels: &[u8],
        above: &[usize],
        own: &mut [usize],
    ) {
        let (mut lanes, mut active) = ([Lane::default(); LANES], 0);
        while active > 0 || !chains.is_empty() {
            while active < LANES
                && let [Chain { parent, start, end }, rest @ ..] = chains
            {
                let place =
                    above.get(*parent).copied().unwrap_or_else(|| own[parent - above.len()]);
                // With no lane left to wait for, only forged runs can have given this place.
                if place == UNKNOWN && active > 0 {
                    break;
                }
                self.0.prefetch_bucket(labels[*start].into(), place / 2);
                lanes[active] = Lane { place, node: *start, end: *end, chunk: 0 };
                (chains, active) = (rest, active + 1);
            }
            for lane in &lanes[..active] {
                self.0.prefetch_starts(labels[lane.node].into(), lane.place / 2);
            }
            for lane in &mut lanes[..active] {
                lane.chunk = self.0.chunk_of(cpu, labels[lane.node].into(), lane.place / 2);
                self.0.prefetch(lane.chunk);
            }
            for index in 0..std::mem::take(&mut active) {
                let Lane { place, node, end, chunk } = lanes[index % LANES];
                let place = self.step(cpu, chunk, place);
                own[node] = place;
                self.0.prefetch_bucket(
                    labels.get(node + 1).map_or(0, |&next| next.into()),
                    place / 2,
                );
                lanes[active % LANES] = Lane { place, node: node + 1, end, chunk };
                active += usize::from(node + 1 < end);
            }
        }
    }

    /// The place of each node of the trie of consecutive `batches`, in pre-order.
    pub(super) fn places(&self, batches: &[Batch]) -> Vec<usize> {
        let above = 1 + batches.first().map_or(0, |batch| batch.prefix.len());
        let own: usize = batches.iter().map(Batch::node_count).sum();
        let mut places = locatrie_store::zeroed_vec(above + own);
        places[0] = ROOT;
        let (mut first, mut rest) = (Some(()), &mut places[..]);
        let tasks = Vec::from_iter(batches.iter().map(|batch| {
            let skipped = first.take().map_or(0, |()| above);
            (batch, skipped, rest.split_off_mut(..skipped + batch.node_count()).unwrap_or_default())
        }));
        parallel::map_each(tasks, |(batch, skipped, places)| {
            let (start, own) = places.split_at_mut(skipped);
            start.copy_from_slice(&self.walk(batch, own)[..skipped]);
        });
        places
    }

    /// Walks all keys of this trie, which come as `waves` of batches, each wave on all threads.
    ///
    /// `visit` gets a batch, the ids of its own nodes, and the co-lex ranks of the first one's
    /// parent and then of each.
    pub fn walk_all(
        &self,
        waves: impl Iterator<Item = Vec<Batch>>,
        visit: impl Fn(&Batch, Range<usize>, &[usize]) + Sync,
    ) {
        let mut next = 1;
        for wave in waves {
            let tasks = Vec::from_iter(wave.into_iter().map(|batch| {
                next += batch.node_count();
                (next - batch.node_count()..next, batch)
            }));
            parallel::map_each(tasks, |(nodes, batch)| {
                let mut ranks = vec![UNKNOWN; 1 + nodes.len()];
                ranks[0] = self.walk(&batch, &mut ranks[1..])[batch.prefix.len()];
                ranks.iter_mut().for_each(|place| *place /= 2);
                visit(&batch, nodes, &ranks);
            });
        }
    }
}
