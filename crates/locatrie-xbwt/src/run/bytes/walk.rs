//! Where the nodes of some keys stand in the co-lex order of a trie, which need not have them.
//!
//! A node's *place* is twice the number of the trie's nodes before it, plus one if the trie has it.
//! A child's place is one search step from its parent's. The own nodes of a key are a chain of such
//! steps, so many keys advance together, and their cache misses overlap. A few long keys are cut into
//! [pieces](super::pieces) for that.

use std::io;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use locatrie_bits::{BitBuffer, Cpu};
use locatrie_store::{PairSorter, Scratch};

use super::{Batch, ByteRuns, pieces};
use crate::parallel;
use crate::run::chunk::Run;
use crate::run::probes::{LANES, Probe};

/// Beside batches of fewer nodes there is room to read the next wave while they are walked.
const SMALL_BATCH: usize = 1 << 16;
/// The place of the root, and that of a root which is taken to be absent.
const ROOT: usize = 1;
const ABSENT_ROOT: usize = 0;
/// No node but the root comes first, so this is the place of none.
const UNKNOWN: usize = 0;

/// The own nodes of one key.
#[derive(Clone, Copy, Default)]
pub(super) struct Chain {
    /// Counted along the batch's prefix from the root, and then along its own nodes.
    pub(super) parent: usize,
    pub(super) start: usize,
    pub(super) end: usize,
}

/// The place of a child of the node at `place`, from the run of its label for that node.
#[inline(always)]
fn step(run: Run, place: usize) -> usize {
    2 * run.child_from(place / 2) + (place & usize::from(run.reaches(place / 2 + 1)))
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
    /// Sets `own`, which is all zeros, to the places of a batch's own nodes. Returns those of the
    /// root and the prefix. From [`ABSENT_ROOT`] as `root`, all nodes count as absent.
    fn walk(&self, batch: &Batch, root: usize, own: &mut [usize]) -> Vec<usize> {
        let (chains, mut above) = (chains(batch), vec![root; batch.prefix.len() + 1]);
        Cpu::dispatch(
            #[inline(always)]
            |cpu| {
                for (depth, &label) in batch.prefix.iter().enumerate() {
                    let run = self.0.finder().run_from(cpu, label.into(), above[depth] / 2);
                    above[depth + 1] = step(run, above[depth]);
                }
            },
        );
        match pieces::are_better(&chains) {
            true => self.walk_pieces(chains, &batch.labels, &above, own),
            false => self.walk_chains::<false>(&chains, &batch.labels, &above, own),
        }
        above
    }

    /// If it `MENDS`, a chain stops at the first node that has its place already.
    pub(super) fn walk_chains<const MENDS: bool>(
        &self,
        chains: &[Chain],
        labels: &[u8],
        above: &[usize],
        own: &mut [usize],
    ) {
        Cpu::dispatch(
            #[inline(always)]
            |cpu| self.walk_chains_on::<MENDS>(cpu, chains, labels, above, own),
        );
    }

    #[inline(always)]
    fn walk_chains_on<const MENDS: bool>(
        &self,
        cpu: Cpu,
        mut chains: &[Chain],
        labels: &[u8],
        above: &[usize],
        own: &mut [usize],
    ) {
        // Each lane has the place of a node, and the rest of its chain.
        let mut lanes = [const { (UNKNOWN, 0..0) }; LANES];
        let (finder, mut probes, mut active) = (self.0.finder(), [Probe::default(); LANES], 0);
        while active > 0 || !chains.is_empty() {
            while active < LANES
                && let [Chain { parent, start, end }, rest @ ..] = chains
            {
                let place =
                    above.get(*parent).copied().unwrap_or_else(|| own[parent - above.len()]);
                // A chain waits until its parent has a place. An absent root only looks unknown, and with
                // no lane left to wait for, so does what forged runs have given.
                if place == UNKNOWN && *parent > 0 && active > 0 {
                    break;
                }
                finder.prefetch_bucket(labels[*start].into(), place / 2);
                lanes[active] = (place, *start..*end);
                (chains, active) = (rest, active + 1);
            }
            for (lane, (probe, (place, nodes))) in
                probes.iter_mut().zip(&lanes[..active]).enumerate()
            {
                probe.aim(lane, labels[nodes.start].into(), place / 2);
            }
            finder.find_each(
                cpu,
                &mut probes[..std::mem::take(&mut active)],
                #[inline(always)]
                |probe, run| {
                    let (parent, Range { start: node, end }) = lanes[probe.lane % LANES];
                    let place = step(run, parent);
                    let was_right = std::mem::replace(&mut own[node], place) == place;
                    let next = labels.get(node + 1).map_or(0, |&next| next.into());
                    finder.prefetch_bucket(next, place / 2);
                    lanes[active % LANES] = (place, node + 1..end);
                    active += usize::from(node + 1 < end && !(MENDS && was_right));
                },
            );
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
            start.copy_from_slice(&self.walk(batch, ROOT, own)[..skipped]);
        });
        places
    }

    /// Walks all keys of this trie, which come as `waves` of batches, each wave on all threads.
    ///
    /// `visit` gets a batch, the ids of its own nodes, and the co-lex ranks of the first one's
    /// parent and then of each.
    ///
    /// # Errors
    /// The first of `waves`.
    pub fn walk_all(
        &self,
        waves: impl Iterator<Item = io::Result<Vec<Batch>>> + Send,
        visit: impl Fn(&Batch, Range<usize>, &[usize]) + Sync,
    ) -> io::Result<()> {
        for_each_batch(waves, |batch, ids| visit(&batch, ids, &self.ranks(&batch)))
    }

    /// The co-lex rank and the id of the root and of each node that `marks` has a one for. It is
    /// [`walk_all`](Self::walk_all), but only as far as those nodes.
    ///
    /// # Errors
    /// The first of `waves`.
    pub fn walk_to(
        &self,
        marks: BitBuffer,
        waves: impl Iterator<Item = io::Result<Vec<Batch>>> + Send,
        scratch: &Scratch,
    ) -> io::Result<PairSorter> {
        let mut found = PairSorter::new(self.node_count(), scratch);
        found.push(0, 0);
        let found = Mutex::new(found);
        for_each_batch(waves, |mut batch, ids| {
            let marked = ones_in(&marks, ids.clone());
            let mut own = Vec::from_iter(marked.iter().map(|id| id - ids.start));
            batch = batch.pruned(&mut own);
            let ranks = self.ranks(&batch);
            let mut found = found.lock().unwrap_or_else(PoisonError::into_inner);
            own.into_iter().zip(marked).for_each(|(node, id)| found.push(ranks[1 + node], id));
        })?;
        Ok(found.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    pub(super) fn ranks(&self, batch: &Batch) -> Vec<usize> {
        let mut ranks = vec![UNKNOWN; 1 + batch.node_count()];
        // Ranks do not depend on which nodes are present, and pieces find those of absent ones sooner.
        ranks[0] = self.walk(batch, ABSENT_ROOT, &mut ranks[1..])[batch.prefix.len()];
        ranks.iter_mut().for_each(|place| *place /= 2);
        ranks
    }
}

fn ones_in(bits: &BitBuffer, range: Range<usize>) -> Vec<usize> {
    let mut ones = Vec::new();
    for index in range.start / 64..range.end.div_ceil(64) {
        let mut word = bits.words()[index];
        while word != 0 {
            ones.push(64 * index + word.trailing_zeros() as usize);
            word &= word - 1;
        }
    }
    ones.retain(|one| range.contains(one));
    ones
}

/// Gives `work` each batch with the ids of its own nodes, on all threads.
fn for_each_batch(
    mut waves: impl Iterator<Item = io::Result<Vec<Batch>>> + Send,
    work: impl Fn(Batch, Range<usize>) + Sync,
) -> io::Result<()> {
    let (mut next, mut waiting) = (1, None);
    while let Some(wave) = waiting.or_else(|| waves.next()) {
        let first = next;
        let tasks = Vec::from_iter(wave?.into_iter().map(|batch| {
            next += batch.node_count();
            (next - batch.node_count()..next, batch)
        }));
        let reads_ahead = tasks.len() > 1 && (next - first) / tasks.len() < SMALL_BATCH;
        (waiting, _) = parallel::join(
            reads_ahead,
            || reads_ahead.then(|| waves.next()).flatten(),
            || parallel::map_each(tasks, |(ids, batch)| work(batch, ids)),
        );
    }
    Ok(())
}
