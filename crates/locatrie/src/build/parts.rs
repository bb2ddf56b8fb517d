//! The runs of a stream of keys, from parts that are sorted on all threads and merged one by one.

use locatrie_bits::BitBuffer;
use locatrie_dict::{Stream, StreamReader};
use locatrie_store::Scratch;
use locatrie_xbwt::{Batch, ByteRuns, Marked, Part};

use super::BuildOptions;
use super::memory::{MIN_PART_NODES, PART_KEY_BYTES, PART_NODE_BYTES, least_part};
use super::survey::Survey;
use crate::parallel;

/// A part of so many nodes is sorted within the cache. It is larger only to outweigh the runs that
/// its merge has to read.
const CACHED_NODES: usize = 1 << 20;
/// What a batch takes for each byte of its first key that it only walks.
const PREFIX_BYTES: usize = 9;
const WAVE_BATCHES_PER_THREAD: usize = 16;
/// The most parts that are sorted to tell what a refused build would need.
const SAMPLED_PARTS: usize = 12;

/// Cuts a stream into batches.
struct Cutter<'a> {
    reader: StreamReader<'a>,
    nodes_left: usize,
}

impl<'a> Cutter<'a> {
    fn new(keys: &'a Stream) -> Self {
        Self { reader: keys.reader(), nodes_left: keys.node_count() - 1 }
    }

    /// The next keys that a part can hold in `bytes`, and at least one, in at most `most` batches.
    fn take(&mut self, bytes: usize, most: usize) -> Option<Vec<Batch>> {
        let (mut batches, mut spent, mut batch_end) = (Vec::<Batch>::new(), 0, 0);
        // Even a few long keys give each thread a batch.
        let share = bytes / parallel::threads(true) / 2;
        while let Some((shared, added)) = self.reader.peek() {
            let starts_batch =
                batches.last().is_none_or(|batch| batch.is_full() || spent > batch_end);
            let per_shared = if batches.is_empty() { PART_NODE_BYTES } else { PREFIX_BYTES };
            let prefix = usize::from(starts_batch) * per_shared * shared;
            let with_key = spent + prefix + PART_NODE_BYTES * added + PART_KEY_BYTES;
            if spent > 0 && (with_key > bytes || starts_batch && batches.len() == most) {
                break;
            }
            if starts_batch {
                batches.push(Batch::new(self.reader.key(), shared));
                batch_end = spent + prefix + share.max(prefix);
            }
            self.reader.advance();
            batches.last_mut()?.push(shared, &self.reader.key()[shared..]);
            (spent, self.nodes_left) = (with_key, self.nodes_left - added);
        }
        (spent > 0).then_some(batches)
    }
}

/// The keys for a walk, in waves of at most `bytes` each. `report` hears the share that is done.
pub(super) fn waves<'a>(
    options: &BuildOptions,
    keys: &'a Stream,
    bytes: usize,
    report: impl Fn(f64) + 'a,
) -> impl Iterator<Item = Vec<Batch>> + 'a {
    let (mut cutter, bytes) = (Cutter::new(keys), options.forced_part().unwrap_or(bytes));
    let bytes = bytes.min(PART_NODE_BYTES * keys.node_count());
    std::iter::from_fn(move || {
        report(1.0 - cutter.nodes_left as f64 / keys.node_count() as f64);
        cutter.take(bytes, WAVE_BATCHES_PER_THREAD * parallel::threads(true))
    })
}

/// Merges the trie of `keys` into `runs` within `room`. If that is too little, the error is an
/// estimate from above of the result. It stops early if the temporary file fails.
///
/// It finds the ranks of the nodes that `marks` has a one for, unless they outweigh the runs.
pub(super) fn add_keys(
    options: &BuildOptions,
    (mut runs, keys): (ByteRuns, &Stream),
    mut marks: Option<BitBuffer>,
    room: usize,
    scratch: &Scratch,
    report: impl Fn(f64),
) -> Result<(ByteRuns, Option<Marked>), Survey> {
    let mut marked = vec![(0, 0)];
    let mut cutter = Cutter::new(keys);
    while cutter.reader.peek().is_some() && scratch.check().is_ok() {
        let (spill, copying) = options.plan_copy(runs.memory(), room, scratch);
        let free = room.saturating_sub(copying);
        if free < least_part(keys, runs.run_count()) {
            let known = Survey::of(&runs);
            drop(runs);
            return Err(estimate(cutter, keys, known, room));
        }
        let (count, bytes) = plan_wave(keys, cutter.nodes_left, runs.run_count(), free);
        let bytes = options.forced_part().unwrap_or(bytes);
        let mut take =
            |_| Some((keys.node_count() - cutter.nodes_left, cutter.take(bytes, usize::MAX)?));
        let sort = |(first, batches)| {
            let mut part = Part::sort(batches);
            marks.iter().for_each(|marks| part.mark(marks, first));
            part
        };
        let mut parts =
            parallel::map_each((0..count).map_while(&mut take).collect(), sort).into_iter();
        while let Some(part) = parts.next() {
            runs = runs.merge(part, &mut marked, spill);
            let unmerged = parts.len() * bytes / PART_NODE_BYTES + cutter.nodes_left;
            report(1.0 - unmerged.min(keys.node_count()) as f64 / keys.node_count() as f64);
        }
        if marks.take_if(|_| 2 * marked.len() > runs.run_count()).is_some() {
            marked = Vec::new();
        }
    }
    Ok((runs, marks.map(|_| marked)))
}

/// How many parts to sort at once, and the bytes for each.
fn plan_wave(keys: &Stream, nodes_left: usize, runs: usize, free: usize) -> (usize, usize) {
    let per_node =
        PART_NODE_BYTES + (PART_KEY_BYTES * keys.key_count()).div_ceil(keys.node_count());
    // More threads would not make up for the merges of smaller parts.
    let worthwhile = least_part(keys, runs).max(per_node * runs / 16);
    let count = (free.min(per_node * nodes_left) / worthwhile).clamp(1, parallel::threads(true));
    let wanted = CACHED_NODES.max(runs / 2);
    // The last waves are of equal size, with a little to spare so that no sliver is left over.
    let waves = (nodes_left / (count * wanted)).max(1);
    let even = per_node * (nodes_left / waves / count + MIN_PART_NODES) / 16 * 17;
    (count, even.max(worthwhile).min(free / count))
}

/// Adds the keys that `cutter` has left to `known`, from a sample of their parts. Parts share no
/// runs until they are merged, so their sum is more than the whole, on all but contrived keys.
fn estimate(mut cutter: Cutter, keys: &Stream, known: Survey, room: usize) -> Survey {
    let (nodes, bytes) = (cutter.nodes_left, room.max(PART_NODE_BYTES * MIN_PART_NODES));
    if PART_NODE_BYTES * keys.longest_key() > bytes {
        return known.plus(Survey::at_worst(nodes), 1.0);
    }
    let stride = (PART_NODE_BYTES * nodes / bytes).div_ceil(SAMPLED_PARTS).max(1);
    let (mut sample, mut sampled) = (Survey::default(), 0);
    for batches in std::iter::from_fn(|| cutter.take(bytes, usize::MAX)).step_by(stride) {
        sampled += batches.iter().map(Batch::node_count).sum::<usize>();
        sample = sample.plus(Survey::of(Part::sort(batches).runs()), 1.0);
    }
    known.plus(sample, 1.125 * nodes as f64 / sampled.max(1) as f64)
}
