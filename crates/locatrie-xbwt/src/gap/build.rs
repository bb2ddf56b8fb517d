//! From the blocks of a sorted trie to groups of chunks.

use locatrie_bits::{BitBuffer, PackedInts, Table};
use locatrie_store::Words;

use super::chunk::{self, Run, Widths};
use super::{GROUP, GapXbwt, MAX_CHUNK_SHIFT, edge};
use crate::{Alphabet, SortedTrie};

/// A chunk has on average up to this many runs: fewer are quicker to read, and more share a header.
const RUNS_PER_CHUNK: usize = 24;

/// The runs of one label, as numbers of seven bits a byte: a gap, and then a length.
#[derive(Clone, Default)]
struct Spool {
    bytes: Vec<u8>,
    /// Where the last spooled run ends.
    end: usize,
    /// The run that may still grow.
    open: std::ops::Range<usize>,
}

impl Spool {
    fn flush(&mut self) {
        if !self.open.is_empty() {
            for mut number in [self.open.start - self.end, self.open.len()] {
                while number >= 0x80 {
                    self.bytes.push(number as u8 | 0x80);
                    number >>= 7;
                }
                self.bytes.push(number as u8);
            }
            self.end = self.open.end;
        }
    }

    /// Each run's first parent and length.
    fn into_runs(mut self) -> impl Iterator<Item = (usize, usize)> {
        self.flush();
        let (mut bytes, mut end) = (self.bytes.into_iter(), 0);
        let mut number = move || {
            let (mut number, mut shift) = (0, 0);
            loop {
                let part = bytes.next()?;
                (number, shift) = (number | usize::from(part & 0x7f) << shift, shift + 7);
                if part < 0x80 {
                    return Some(number);
                }
            }
        };
        std::iter::from_fn(move || {
            let (start, len) = (end + number()?, number()?);
            end = start + len;
            Some((start, len))
        })
    }
}

/// The number of runs, and all of them in the order of their children, after the root's.
fn runs(sorted: &SortedTrie<u8>) -> (usize, impl Iterator<Item = Run>) {
    let (mut spools, mut count) = (vec![Spool::default(); 256], 0);
    for (nodes, labels) in sorted.blocks() {
        for &label in labels {
            let spool = &mut spools[usize::from(label)];
            if spool.open.end != nodes.start || spool.open.is_empty() {
                spool.flush();
                (spool.open.start, count) = (nodes.start, count + 1);
            }
            spool.open.end = nodes.end;
        }
    }
    let width = PackedInts::width_for(sorted.node_count());
    let runs = spools.into_iter().zip(0..=u8::MAX).flat_map(move |(spool, label)| {
        spool.into_runs().map(move |(parent, len)| Run { edge: edge(label, parent, width), len })
    });
    (count, std::iter::once(Run { edge: 0, len: 1 }).chain(runs))
}

impl GapXbwt {
    /// The transform with a number below the number of nodes on some of them. `marks` are co-lex
    /// ranks in increasing order, each with its number.
    #[doc(hidden)]
    pub fn with_marks(
        sorted: &SortedTrie<u8>,
        marks: impl Iterator<Item = (usize, usize)>,
    ) -> Self {
        let (node_count, (run_count, runs)) = (sorted.node_count(), runs(sorted));
        let shift = (RUNS_PER_CHUNK * node_count / run_count.max(1)).ilog2() as usize;
        let alphabet = sorted.trie().alphabet().clone();
        Self::encode(alphabet, node_count, shift.min(MAX_CHUNK_SHIFT), runs, marks)
    }

    /// `runs` have `node_count` nodes in all.
    pub(super) fn encode(
        alphabet: Alphabet<u8>,
        node_count: usize,
        chunk_shift: usize,
        mut runs: impl Iterator<Item = Run>,
        marks: impl Iterator<Item = (usize, usize)>,
    ) -> Self {
        let widths = Widths { offset: chunk_shift, value: PackedInts::width_for(node_count) };
        let (mut marks, mut waiting) = (marks.peekable(), Run::default());
        let (mut own_runs, mut own_marks) = (Vec::new(), Vec::new());
        let (mut groups, mut data) = (Vec::new(), BitBuffer::new());
        for first in (0..node_count).step_by(GROUP << chunk_shift) {
            let (mut rows, mut chunks) = (Vec::new(), BitBuffer::new());
            for start in (first..node_count).step_by(1 << chunk_shift).take(GROUP) {
                let end = node_count.min(start + (1 << chunk_shift));
                cut(&mut runs, &mut waiting, end - start, &mut own_runs);
                own_marks.clear();
                while let Some((colex, value)) = marks.next_if(|&(colex, _)| colex < end) {
                    own_marks.push((colex - start, value));
                }
                rows.push([chunks.len(), own_runs[0].edge]);
                chunk::encode(&own_runs, &own_marks, widths, &mut chunks);
            }
            groups.push(push_group(&rows, &chunks, &mut data));
        }
        data.push_bits(0, 64);
        let (groups, data) = (Table::new(&groups), Words::from(data.words()).into());
        Self { alphabet, node_count, widths, groups, data }
    }
}

/// Sets `out` to the runs of the next `nodes` nodes. `waiting` is what is left of a run that was cut.
fn cut(
    runs: &mut impl Iterator<Item = Run>,
    waiting: &mut Run,
    mut nodes: usize,
    out: &mut Vec<Run>,
) {
    out.clear();
    while nodes > 0 {
        if waiting.len == 0 {
            *waiting = runs.next().expect("every node has an edge");
        }
        let Run { edge, len } = *waiting;
        let taken = len.min(nodes);
        match out.last_mut() {
            Some(last) if last.edge + last.len == edge => last.len += taken,
            _ => out.push(Run { edge, len: taken }),
        }
        (*waiting, nodes) = (Run { edge: edge + taken, len: len - taken }, nodes - taken);
    }
}

/// Appends a group's rows and chunks to `data`, and returns its row in the directory.
fn push_group(rows: &[[usize; 2]], chunks: &BitBuffer, data: &mut BitBuffer) -> [usize; 4] {
    let (byte, base) = (data.len() / 8, rows[0][1]);
    let start_width = PackedInts::width_for(chunks.len());
    let edge_width = PackedInts::width_for(rows[rows.len() - 1][1] - base);
    for &[start, edge] in rows {
        data.push_bits(start as u64, start_width);
        data.push_bits((edge - base) as u64, edge_width);
    }
    data.push_bits(chunks.len() as u64, start_width);
    for (index, &word) in chunks.words().iter().enumerate() {
        data.push_bits(word, (chunks.len() - 64 * index).min(64));
    }
    data.push_run(false, data.len().wrapping_neg() % 8);
    [byte, base, start_width, edge_width]
}
