//! From the runs of each label to groups of chunks, and back.

use locatrie_bits::{BitBuffer, PackedInts, Table};
use locatrie_store::Words;

use super::chunk::{self, Run, Widths};
use super::{GROUP, GapXbwt, MAX_CHUNK_SHIFT, edge};
use crate::{Alphabet, ByteRuns};

/// A chunk has on average up to this many runs: fewer are quicker to read, and more share a header.
const RUNS_PER_CHUNK: usize = 24;

impl GapXbwt {
    /// The transform with a number below the number of nodes on some of them. `marks` are co-lex
    /// ranks in increasing order, each with its number.
    #[doc(hidden)]
    pub fn with_marks(runs: &ByteRuns, marks: impl Iterator<Item = (usize, usize)>) -> Self {
        let (node_count, width) = (runs.node_count(), PackedInts::width_for(runs.node_count()));
        let shift = (RUNS_PER_CHUNK * node_count / runs.run_count().max(1)).ilog2() as usize;
        let edges = runs.edges().map(|(label, parents)| Run {
            edge: edge(label, parents.start, width),
            len: parents.len(),
        });
        let edges = std::iter::once(Run { edge: 0, len: 1 }).chain(edges);
        Self::encode(runs.alphabet(), node_count, shift.min(MAX_CHUNK_SHIFT), edges, marks)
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
        let (groups, data) = (Table::new(&groups), Words::from(data).into());
        Self { alphabet, node_count, widths, groups, data }
    }
}

impl From<&GapXbwt> for ByteRuns {
    fn from(xbwt: &GapXbwt) -> Self {
        let edges = xbwt.runs().filter_map(|Run { edge, len }| {
            // The root's edge may begin a run with those of the label 0.
            let skipped = usize::from(edge == 0);
            let (label, parent) = xbwt.split(edge + skipped);
            (len > skipped).then(|| (label, parent..parent + len - skipped))
        });
        Self::from_edges(xbwt.node_count, edges)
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
