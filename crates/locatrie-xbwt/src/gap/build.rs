//! From the runs of each label to groups of chunks, and back.

use std::ops::Range;
use std::{iter, mem};

use locatrie_bits::{BitBuffer, Cpu, PackedInts, Table};
use locatrie_store::Words;

use super::chunk::{self, Run, Widths};
use super::{GROUP, GapXbwt, MAX_CHUNK_SHIFT, edge};
use crate::{Alphabet, ByteRuns, SortedTrie, parallel};

/// A chunk has on average up to this many runs: fewer are quicker to read, and more share a header.
const RUNS_PER_CHUNK: usize = 24;

/// The nodes that one task encodes, unless a group has more.
const TASK_NODES: usize = if cfg!(test) { 1 } else { 1 << 15 };
/// A wave of tasks ends at so many of them, or of their marks.
const WAVE_TASKS: usize = 32;
const WAVE_MARKS: usize = 1 << 16;

/// Consecutive groups: the row of each in the directory, and their bytes.
#[derive(Default)]
struct Groups {
    rows: Vec<[usize; 4]>,
    data: BitBuffer,
}

impl Groups {
    /// The groups of `nodes`, whose `runs` and `marks` start at the first.
    fn encode(
        nodes: Range<usize>,
        widths: Widths,
        mut runs: impl Iterator<Item = Run>,
        marks: impl Iterator<Item = (usize, usize)>,
    ) -> Self {
        let (mut marks, mut waiting, mut lists) =
            (marks.peekable(), Run::default(), <_>::default());
        let (mut own_runs, mut own_marks, mut groups) = (Vec::new(), Vec::new(), Self::default());
        for first in nodes.clone().step_by(GROUP << widths.offset) {
            let (mut rows, mut chunks) = (Vec::new(), BitBuffer::new());
            for start in (first..nodes.end).step_by(1 << widths.offset).take(GROUP) {
                let end = nodes.end.min(start + (1 << widths.offset));
                cut(&mut runs, &mut waiting, end - start, &mut own_runs);
                own_marks.clear();
                while let Some((colex, value)) = marks.next_if(|&(colex, _)| colex < end) {
                    own_marks.push((colex - start, value));
                }
                rows.push([chunks.len(), own_runs[0].edge]);
                Cpu::dispatch(
                    #[inline(always)]
                    |_| chunk::encode(&own_runs, &own_marks, widths, &mut lists, &mut chunks),
                );
            }
            groups.push(&rows, &chunks);
        }
        groups
    }

    /// Appends a group: the start and the first edge of each chunk, and then the chunks.
    fn push(&mut self, rows: &[[usize; 2]], chunks: &BitBuffer) {
        let (data, base) = (&mut self.data, rows[0][1]);
        let start_width = PackedInts::width_for(chunks.len());
        let edge_width = PackedInts::width_for(rows[rows.len() - 1][1] - base);
        self.rows.push([data.len() / 8, base, start_width, edge_width]);
        for &[start, edge] in rows {
            data.push_bits(start as u64, start_width);
            data.push_bits((edge - base) as u64, edge_width);
        }
        data.push_bits(chunks.len() as u64, start_width);
        append(data, chunks);
        data.push_run(false, data.len().wrapping_neg() % 8);
    }

    fn append(&mut self, mut later: Self) {
        later.rows.iter_mut().for_each(|[byte, ..]| *byte += self.data.len() / 8);
        self.rows.append(&mut later.rows);
        append(&mut self.data, &later.data);
    }

    fn finish(mut self, alphabet: Alphabet<u8>, node_count: usize, widths: Widths) -> GapXbwt {
        self.data.push_bits(0, 64);
        let (groups, data) = (Table::new(&self.rows), Words::from(self.data).into());
        GapXbwt { alphabet, node_count, widths, groups, data }
    }
}

fn append(bits: &mut BitBuffer, more: &BitBuffer) {
    for (index, &word) in more.words().iter().enumerate() {
        bits.push_bits(word, (more.len() - 64 * index).min(64));
    }
}

impl Widths {
    fn of(runs: &ByteRuns) -> Self {
        let shift = (RUNS_PER_CHUNK * runs.node_count() / runs.run_count().max(1)).ilog2() as usize;
        Self { offset: shift.min(MAX_CHUNK_SHIFT), value: PackedInts::width_for(runs.node_count()) }
    }
}

/// The nodes of each task, which are whole groups.
fn tasks(runs: &ByteRuns) -> impl Iterator<Item = Range<usize>> {
    let (end, len) =
        (runs.node_count(), TASK_NODES.next_multiple_of(GROUP << Widths::of(runs).offset));
    (0..end).step_by(len).map(move |first| first..end.min(first + len))
}

/// The groups of one of the [`tasks`].
fn groups_of(runs: &ByteRuns, nodes: Range<usize>, marks: Vec<(usize, usize)>) -> Groups {
    let (widths, root) = (Widths::of(runs), (nodes.start == 0).then_some(Run { edge: 0, len: 1 }));
    let edges = runs.edges_from(nodes.start.max(1)).map(|(label, parents)| Run {
        edge: edge(label, parents.start, widths.value),
        len: parents.len(),
    });
    Groups::encode(nodes, widths, root.into_iter().chain(edges), marks.into_iter())
}

impl ByteRuns {
    /// The bytes that [`to_gaps`](Self::to_gaps) takes without any marks, from a dry run.
    pub fn gap_bytes(&self) -> usize {
        let bytes = parallel::map_each(tasks(self).collect(), |nodes| {
            let Groups { rows, data } = groups_of(self, nodes, Vec::new());
            size_of_val(&rows[..]) + data.len() / 8
        });
        bytes.into_iter().sum()
    }

    /// [`GapXbwt::with_marks`] of this trie.
    pub fn to_gaps(&self, marks: impl Iterator<Item = (usize, usize)>) -> GapXbwt {
        let (node_count, widths) = (self.node_count(), Widths::of(self));
        let encode = |(nodes, marks)| groups_of(self, nodes, marks);
        let (mut marks, mut groups) = (marks.peekable(), Groups::default());
        let (mut wave, mut held) = (Vec::new(), 0);
        for nodes in tasks(self) {
            let end = nodes.end;
            let own = Vec::from_iter(iter::from_fn(|| marks.next_if(|&(colex, _)| colex < end)));
            held += own.len();
            wave.push((nodes, own));
            if wave.len() == WAVE_TASKS || held >= WAVE_MARKS || end == node_count {
                let encoded = parallel::map_each(mem::take(&mut wave), encode);
                encoded.into_iter().for_each(|later| groups.append(later));
                held = 0;
            }
        }
        groups.finish(self.alphabet(), node_count, widths)
    }
}

impl GapXbwt {
    /// The transform with a number on some of its nodes, which [`climb`](Self::climb) finds at no
    /// further cache miss. `marks` are co-lex ranks, each with its number.
    ///
    /// # Panics
    /// If the ranks do not increase, or a rank or a number is not below the number of nodes.
    pub fn with_marks(
        sorted: &SortedTrie<u8>,
        marks: impl Iterator<Item = (usize, usize)>,
    ) -> Self {
        let mut free = 0..sorted.node_count();
        ByteRuns::from(sorted).to_gaps(marks.inspect(move |&(colex, number)| {
            assert!(free.contains(&colex) && number < free.end, "a mark is out of order or range");
            free.start = colex + 1;
        }))
    }

    /// Its own runs and marks, in chunks of 2 to the power of `shift` nodes.
    pub(super) fn encoded_again(&self, alphabet: Alphabet<u8>, shift: usize) -> Self {
        let (node_count, widths) = (self.node_count, Widths { offset: shift, ..self.widths });
        Groups::encode(0..node_count, widths, self.runs(), self.marks())
            .finish(alphabet, node_count, widths)
    }

    /// Whether it is the transform `built`, which must be sound. Unlike `==`, this allows for a file
    /// from a release that chose another length for the chunks.
    pub fn matches(&self, built: &Self) -> bool {
        match self.widths.offset {
            shift if shift == built.widths.offset => self == built,
            shift => *self == built.encoded_again(built.alphabet.clone(), shift),
        }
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

#[cfg(test)]
mod tests {
    use locatrie_store::Persist;
    use locatrie_testkit::tries::paths;

    use super::*;
    use crate::{SortedTrie, Trie, Xbwt};

    #[test]
    fn chunks_of_any_length_verify_and_match_only_the_same_runs_and_marks() {
        let sorted = SortedTrie::new(Trie::from_sorted(&paths(300).0).unwrap());
        let [built, other] = [7, 8].map(|step| {
            let marks = (0..sorted.node_count()).step_by(step).map(|colex| (colex, colex));
            GapXbwt::with_marks(&sorted, marks)
        });
        for shift in 0..=MAX_CHUNK_SHIFT {
            let retuned = built.encoded_again(built.alphabet.clone(), shift);
            GapXbwt::from_bytes(&retuned.to_bytes()).unwrap().verify().unwrap();
            assert!(retuned.matches(&built) && !retuned.matches(&other));
            assert_eq!(retuned.range(b"/a"), built.range(b"/a"));
        }
    }

    #[test]
    fn tasks_that_start_within_runs_encode_as_one_pass_does() {
        let mut keys = paths(1500).0;
        keys.extend([vec![0; 40_000], b"ab".repeat(30_000)]);
        keys.sort();
        let runs = ByteRuns::from(&SortedTrie::new(Trie::from_sorted(&keys).unwrap()));
        assert!(runs.node_count() > 3 * (GROUP << Widths::of(&runs).offset));
        let marks = (0..runs.node_count()).step_by(11).map(|colex| (colex, colex / 2));
        let marked = runs.to_gaps(marks);
        assert!(marked == marked.encoded_again(runs.alphabet(), marked.widths.offset));

        let unmarked = runs.to_gaps(iter::empty());
        let rows = size_of::<[usize; 4]>() * unmarked.groups.len();
        assert_eq!((runs.gap_bytes() - rows).div_ceil(8) + 1, unmarked.data.len());
    }
}
