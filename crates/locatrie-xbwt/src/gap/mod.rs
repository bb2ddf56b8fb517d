//! The run-length XBWT as the gaps between its runs: the smallest form, and the one that walks up.
//!
//! Write the *edge* into a node as one number: its label, then its parent's co-lex rank, plus one.
//! The root's is 0. In co-lex order these numbers increase, and a run of the XBWT is a stretch on
//! which they increase by one. `parent` reads that sequence, and a search step is a rank in it.
//!
//! The nodes are cut into [chunks](chunk) of equal length, so a node's chunk needs no search. A
//! *group* of 64 chunks begins with where each starts and its first edge, and a small directory
//! finds the groups. All that a step reads therefore lies within a page or two.

mod build;
mod chunk;
mod climb;
mod descend;
mod invert;

use std::ops::Range;

use locatrie_bits::{Cpu, PackedInts, Table, last_passing};
use locatrie_store::{Error, Paged, Persist, Reader, Writer};

use self::chunk::{Chunk, Widths, bits, low_bits};
pub use self::climb::Above;
use self::descend::{BATCH, Lane};
use crate::{Alphabet, SortedTrie, Trie, Xbwt};

const GROUP: usize = 64;
/// It keeps the binary parts of a length and a gap within one load.
const MAX_CHUNK_SHIFT: usize = 9;
/// The column of the directory that has a group's first edge.
const EDGE: usize = 1;

/// The edge with `label` out of `parent`, where a co-lex rank has `width` bits.
#[inline(always)]
fn edge(label: u8, parent: usize, width: usize) -> usize {
    (usize::from(label) << width) + parent + 1
}

/// The run-length XBWT of a trie of bytes in about ten bits a run, which is near its entropy.
///
/// `parent` and `label` read one chunk of about 20 runs, after a lookup without a search. A search
/// step adds a binary search over the chunks, and takes about twice as long as in a
/// [`RunXbwt`](crate::RunXbwt). The labels that leave a node are not stored, so `degree`, `children`,
/// `child_rank` and `child_by_rank` take a search step for each symbol of the alphabet.
///
/// ```
/// use locatrie_xbwt::{GapXbwt, SortedTrie, Trie, Xbwt};
///
/// let xbwt = GapXbwt::new(&SortedTrie::new(Trie::from_sorted([b"banana"])?));
/// let ana = xbwt.range(b"ana");
/// assert_eq!((ana.len(), xbwt.label(xbwt.parent(ana.start).unwrap())), (2, Some(b'n')));
/// # Ok::<(), locatrie_xbwt::TrieError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GapXbwt {
    alphabet: Alphabet<u8>,
    node_count: usize,
    widths: Widths,
    /// For each group: its first byte in `data`, its first edge, and the two widths of its rows.
    groups: Table<4>,
    /// The groups, and a spare word.
    data: Paged,
}

/// Where the rows of a group are: for each chunk its first bit and its first edge, and a last bit.
#[derive(Clone, Copy, Default)]
struct Group {
    bit: usize,
    edge: usize,
    start_width: usize,
    row_bits: usize,
    chunks: usize,
}

/// Where a chunk is in `data`.
#[derive(Clone, Default)]
struct Place {
    bits: Range<usize>,
    edge: usize,
}

impl Group {
    /// The bits with the rows of `chunks`, and with the start of the chunk after them.
    #[inline(always)]
    fn rows(self, chunks: Range<usize>) -> Range<usize> {
        self.bit + chunks.start * self.row_bits
            ..self.bit + chunks.end * self.row_bits + self.start_width
    }

    /// The first edge of the chunk whose row starts at bit `row` of `bytes`.
    #[inline(always)]
    fn first_edge(self, bytes: &[u8], row: usize) -> usize {
        let offset =
            low_bits(bits(bytes, row + self.start_width), self.row_bits - self.start_width);
        self.edge.wrapping_add(offset)
    }
}

impl GapXbwt {
    #[inline(always)]
    fn chunk_count(&self) -> usize {
        ((self.node_count - 1) >> self.widths.offset) + 1
    }

    /// The bytes of `data` from which `bits` can be loaded, as far as it has them.
    #[inline(always)]
    fn bytes_of(&self, bits: &Range<usize>) -> Range<usize> {
        let end = (bits.end / 8 + 8).min(8 * self.data.len());
        (bits.start / 8).min(end)..end
    }

    #[inline(always)]
    fn bytes(&self, bits: &Range<usize>) -> &[u8] {
        self.data.view().slice(self.bytes_of(bits))
    }

    #[inline(always)]
    fn group(&self, index: usize) -> Group {
        let [byte, edge, start_width, edge_width] = self.groups.row(index);
        let (start_width, chunks) =
            (start_width % 32, (self.chunk_count() - index * GROUP).min(GROUP));
        Group { bit: 8 * byte, edge, start_width, row_bits: start_width + edge_width % 64, chunks }
    }

    /// The place of a group's chunk.
    #[inline(always)]
    fn place(&self, group: Group, chunk: usize) -> Place {
        let rows = group.rows(chunk..chunk + 1);
        let (bytes, row, first) =
            (self.bytes(&rows), rows.start % 8, group.rows(0..group.chunks).end);
        let start = |row| first + low_bits(bits(bytes, row), group.start_width);
        Place { bits: start(row)..start(row + group.row_bits), edge: group.first_edge(bytes, row) }
    }

    #[inline(always)]
    fn chunk_at(&self, Place { bits, edge }: &Place) -> Chunk<'_> {
        let start = bits.start % 8;
        Chunk { bytes: self.bytes(bits), start, end: start + bits.len(), edge: *edge }
    }

    #[inline(always)]
    fn chunk(&self, index: usize) -> Chunk<'_> {
        self.chunk_at(&self.place(self.group(index / GROUP), index % GROUP))
    }

    /// The number of nodes whose edge is below `edge`, which is not 0.
    #[inline(always)]
    fn rank(&self, edge: usize) -> usize {
        let index = self.groups.last_at_most(0..self.groups.len(), EDGE, edge - 1);
        let group = self.group(index);
        let rows = group.rows(0..group.chunks);
        let bytes = self.bytes(&rows);
        let chunk = last_passing(0..group.chunks, |chunk| {
            group.first_edge(bytes, chunk * group.row_bits) < edge
        });
        let (_, mut runs) = self.chunk_at(&self.place(group, chunk)).open(self.widths);
        let (first, mut passed) = ((index * GROUP + chunk) << self.widths.offset, 0);
        loop {
            let run = runs.next();
            let before = edge.saturating_sub(run.edge);
            if before <= run.len || run.len == chunk::Runs::ENDLESS {
                return (first + (passed + before).min(1 << self.widths.offset))
                    .min(self.node_count);
            }
            passed += run.len;
        }
    }

    /// The label and the parent of a node other than the root.
    fn edge_into(&self, colex: usize) -> Option<(u8, usize)> {
        (1..self.node_count).contains(&colex).then(|| {
            let (_, mut runs) = self.chunk(colex >> self.widths.offset).open(self.widths);
            let offset = low_bits(colex, self.widths.offset);
            let (run, end) = runs.run_at(offset, 0);
            self.split(run.edge.wrapping_add(offset + run.len - end))
        })
    }

    /// The label and the parent in an edge.
    #[inline(always)]
    fn split(&self, edge: usize) -> (u8, usize) {
        let edge = edge.wrapping_sub(1);
        ((edge >> self.widths.value) as u8, low_bits(edge, self.widths.value))
    }
}

impl Xbwt for GapXbwt {
    type Symbol = u8;

    fn new(sorted: &SortedTrie<u8>) -> Self {
        Self::with_marks(sorted, std::iter::empty())
    }

    fn node_count(&self) -> usize {
        self.node_count
    }

    fn alphabet(&self) -> &Alphabet<u8> {
        &self.alphabet
    }

    #[inline(always)]
    fn extend_on(&self, _: Cpu, range: Range<usize>, symbol: u8) -> Range<usize> {
        let mut ranges = [range];
        self.step_all(&mut [Lane::default()], &mut ranges, &[symbol]);
        let [range] = ranges;
        range
    }

    fn ranges(&self, patterns: &[impl AsRef<[u8]>]) -> Vec<Range<usize>> {
        patterns.chunks(8 * BATCH).flat_map(|patterns| self.search_together(patterns)).collect()
    }

    fn child_by_rank_on(&self, _: Cpu, colex: usize, rank: usize) -> Option<(u8, usize)> {
        self.children(colex).nth(rank)
    }

    fn label(&self, colex: usize) -> Option<u8> {
        Some(self.edge_into(colex)?.0)
    }

    fn parent(&self, colex: usize) -> Option<usize> {
        Some(self.edge_into(colex)?.1)
    }

    fn degree(&self, colex: usize) -> Option<usize> {
        (colex < self.node_count).then(|| self.children(colex).count())
    }

    fn child_rank(&self, colex: usize, symbol: u8) -> Option<usize> {
        self.labels(colex).position(|label| label == symbol)
    }

    fn children(&self, colex: usize) -> impl Iterator<Item = (u8, usize)> {
        self.alphabet.iter().filter_map(move |label| Some((label, self.child(colex, label)?)))
    }

    fn to_trie(&self) -> Result<Trie<u8>, Error> {
        self.invert().ok_or_else(|| Error::damaged("its edges do not form one tree"))
    }
}

impl Persist for GapXbwt {
    fn file_kind() -> String {
        "gap-xbwt".into()
    }

    fn write(&self, out: &mut Writer) {
        out.part("alphabet", &self.alphabet);
        out.number(self.node_count);
        out.number(self.widths.offset);
        self.groups.write(out, "groups");
        out.paged("chunks", &self.data);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let alphabet = input.part("alphabet")?;
        let node_count = input.number_at_most("number of nodes", crate::MAX_NODES)?;
        let offset = input.number_at_most("log of the chunk length", MAX_CHUNK_SHIFT)?;
        let widths = Widths { offset, value: PackedInts::width_for(node_count) };
        let (groups, data) = (Table::read(input, "groups")?, input.paged("chunks")?);
        let xbwt = Self { alphabet, node_count, widths, groups, data };
        // A chunk takes at least a byte, which ties the number of nodes to the size of the file.
        let fits = node_count > 0
            && xbwt.groups.len() == xbwt.chunk_count().div_ceil(GROUP)
            && xbwt.chunk_count() <= 8 * xbwt.data.len();
        Error::check(fits, "its groups do not fit its number of nodes").map(|()| xbwt)
    }

    fn verify(&self) -> Result<(), Error> {
        self.verify_checksums()?;
        self.alphabet.verify_as("alphabet")?;
        let alphabet = self.to_trie()?.alphabet().clone();
        Error::check(self.has_sound_marks(), "its marks are out of order")?;
        let again = self.encoded_again(alphabet, self.widths.offset);
        Error::check(*self == again, "its chunks are malformed")
    }
}

locatrie_store::impl_serde!(GapXbwt);
