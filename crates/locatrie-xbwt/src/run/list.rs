//! The runs of one symbol on their way into chunks, and out of them again.

use std::mem;
use std::ops::Range;

use locatrie_store::{Scratch, Spool};

use super::bitmap::line_count;
use super::chunk::{Chunk, Draft, MAX_RUNS};

/// Encoded chunks in order. They can wait in a spool while the runs that they replace are still held.
#[derive(Default)]
pub(super) struct Chunks {
    held: Vec<[u64; 8]>,
    spilled: Option<Spool>,
}

impl Chunks {
    pub(super) fn new(spill: Option<&Scratch>) -> Self {
        Self { held: Vec::new(), spilled: spill.map(Spool::new) }
    }

    pub(super) fn push(&mut self, chunk: [u64; 8]) {
        match &mut self.spilled {
            Some(spool) => spool.extend(bytemuck::bytes_of(&chunk)),
            None => self.held.push(chunk),
        }
    }

    /// It ends early if the spool cannot be read, which its scratch then tells.
    pub(super) fn iter(&self) -> impl Iterator<Item = [u64; 8]> {
        let spilled = self.spilled.iter().flat_map(|spool| {
            let (mut reader, mut bytes) = (spool.reader(0..spool.len()), Vec::new());
            std::iter::from_fn(move || {
                bytes.clear();
                reader.append_to(size_of::<[u64; 8]>(), &mut bytes).ok()?;
                bytemuck::try_pod_read_unaligned(&bytes).ok()
            })
        });
        self.held.iter().copied().chain(spilled)
    }
}

/// The chunks of one symbol. Their children are counted from the symbol's first.
#[derive(Default)]
pub(super) struct List {
    pub(super) chunks: Chunks,
    /// The first node of each.
    pub(super) starts: Vec<usize>,
    pub(super) edge_count: usize,
    pub(super) run_count: usize,
}

impl List {
    pub(super) fn runs(&self) -> impl Iterator<Item = Range<usize>> {
        self.chunks.iter().zip(&self.starts).flat_map(|(words, &start)| {
            let (mut bytes, mut decoded) = ([0; 72], [[0; 2]; MAX_RUNS]);
            bytes[..64].copy_from_slice(bytemuck::cast_slice(&words));
            let count = Chunk::new(&bytes, start).decode(&mut decoded);
            decoded.into_iter().take(count).map(|[start, end]| start..end)
        })
    }
}

/// With fewer lines a symbol, the chunks and their directory stay in the cache.
const LEAST_BITMAP_LINES: usize = 128;

/// How the symbols' runs are stored.
#[derive(Clone, Copy)]
pub(super) enum Layout<'a> {
    /// As format 1 has them, and as merging needs them.
    Chunks,
    /// With bitmaps where they pay.
    Quickest,
    /// As a file has them: for each code the log of its buckets' width, or `None` for a bitmap.
    Stored(&'a [Option<usize>]),
}

/// For each of `lists`, whether a bitmap pays.
///
/// A bitmap may be half as large again as the chunks. Nearly all edges must then be in bitmaps, or a
/// search could not predict which form comes next.
fn paying_bitmaps(node_count: usize, lists: &[List]) -> Vec<bool> {
    let lines = line_count(node_count);
    let is_dense = |list: &List| 2 * lines <= 3 * list.starts.len();
    let edges: usize = lists.iter().filter(|list| is_dense(list)).map(|list| list.edge_count).sum();
    let any_pays = lines >= LEAST_BITMAP_LINES && 8 * edges >= 7 * node_count;
    lists.iter().map(|list| any_pays && is_dense(list)).collect()
}

impl Layout<'_> {
    /// The log of the width of the buckets over so many `chunks` of a code, before any limit.
    pub(super) fn bucket_shift(self, node_count: usize, code: usize, chunks: usize) -> usize {
        let stored = if let Self::Stored(shifts) = self { shifts[code] } else { None };
        stored.unwrap_or_else(|| (2 * node_count / chunks).ilog2() as usize)
    }

    /// Moves the chunks out of those `lists` that are to be bitmaps, and returns them with their codes.
    pub(super) fn take_bitmaps(self, node_count: usize, lists: &mut [List]) -> Vec<(usize, List)> {
        let is_bitmap = match self {
            Self::Chunks => return Vec::new(),
            Self::Quickest => paying_bitmaps(node_count, lists),
            Self::Stored(shifts) => shifts.iter().map(Option::is_none).collect(),
        };
        let take = |(code, list): (usize, &mut List)| {
            let (chunks, starts) = (mem::take(&mut list.chunks), mem::take(&mut list.starts));
            (code, List { chunks, starts, ..*list })
        };
        lists.iter_mut().enumerate().filter(|&(code, _)| is_bitmap[code]).map(take).collect()
    }
}

/// Takes the nodes that have one symbol, as ranges that may touch or overlap.
#[derive(Default)]
pub(super) struct ListBuilder {
    list: List,
    draft: Draft,
    /// The run that may still grow. The first starts at node 0, even if that leaves it empty.
    open: Range<usize>,
}

impl ListBuilder {
    pub(super) fn new(spill: Option<&Scratch>) -> Self {
        Self { list: List { chunks: Chunks::new(spill), ..List::default() }, ..Self::default() }
    }

    /// Adds `nodes`, which start no earlier than those before.
    #[inline(always)]
    pub(super) fn push(&mut self, nodes: Range<usize>) {
        if nodes.start <= self.open.end {
            self.open.end = self.open.end.max(nodes.end);
        } else {
            let run = mem::replace(&mut self.open, nodes);
            self.close(run);
        }
    }

    #[inline(always)]
    fn close(&mut self, run: Range<usize>) {
        self.list.run_count += usize::from(!run.is_empty());
        while !self.draft.admit(&run) {
            self.flush();
        }
    }

    #[inline(never)]
    fn flush(&mut self) {
        self.list.starts.push(self.draft.start());
        self.list.chunks.push(self.draft.encode(self.list.edge_count));
        self.list.edge_count += self.draft.edge_count();
        self.draft.clear();
    }

    pub(super) fn finish(mut self) -> List {
        self.close(self.open.clone());
        self.flush();
        self.list
    }
}
