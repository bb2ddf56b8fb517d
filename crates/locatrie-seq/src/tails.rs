//! Between nodes and positions in keys.
//!
//! A key's *tail* is what it has beyond the prefix that it shares with the key before. The tails are
//! the trie's nodes in pre-order, so a row for each key turns a node into a key and a position by one
//! binary search. A region of a key lies in its own tail and in those of its *ancestors*: the last
//! key before it that shares less, and so on. Jump pointers (Myers, 1983) find the first ancestor
//! that matters in logarithmic time.
//!
//! A tail is read from the set's dictionary. A set that has none is read down its XBWT, from the
//! co-lex ranks of each tail's first node and of every 1,024th node.

use std::ops::Range;

use locatrie::{KeySet, Raw};
use locatrie_bits::{Table, common_prefix};
use locatrie_store::{Error, Reader, Writer};

use crate::DAMAGED;
use crate::letters::Census;

/// The nodes from one stored rank to the next. The file format fixes it.
const RANK_STEP: usize = 1024;

/// The columns of a key's row.
const FIRST_NODE: usize = 0;
const SHARED: usize = 1;
const PARENT: usize = 2;
const JUMP: usize = 3;
const FIRST_RANK: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tails {
    /// A row for each key, and a last one with the number of nodes. A key that shares nothing is its
    /// own parent.
    rows: Table<5>,
    /// Empty beside a dictionary.
    ranks: Table<1>,
}

impl Tails {
    /// Reads every key, and shows `census` its tail.
    pub(crate) fn new(set: &KeySet, census: &mut Census) -> Self {
        let (mut rows, mut levels) = (Vec::<[usize; 5]>::new(), Vec::new());
        let mut ranks = (!Raw(set).has_dictionary()).then(|| Ranks::new(set));
        let (mut keys, mut previous, mut nodes) = (set.iter(), Vec::new(), 1);
        while let Some((id, key)) = keys.next_entry() {
            let shared = common_prefix(&previous, key);
            let tail = &key[shared..];
            let [parent, jump, level] = match shared {
                0 => [id, id, 0],
                _ => link(&rows, &levels, shared),
            };
            let first_rank = ranks.as_mut().map_or(0, |ranks| ranks.descend(shared, tail, nodes));
            rows.push([nodes, shared, parent, jump, first_rank]);
            levels.push(level);
            census.add(tail);
            nodes += tail.len();
            previous.truncate(shared);
            previous.extend_from_slice(tail);
        }
        rows.push([nodes, 0, 0, 0, 0]);
        let ranks = ranks.map_or(Vec::new(), |ranks| ranks.sampled);
        Self { rows: Table::new(&rows), ranks: Table::new(&ranks) }
    }

    pub(crate) fn key_len(&self, key: usize) -> usize {
        let tail = self.rows.at(key + 1, FIRST_NODE) - self.rows.at(key, FIRST_NODE);
        self.rows.at(key, SHARED) + tail
    }

    /// The keys at or below `node`, which is not the root, and its depth.
    pub(crate) fn place(&self, node: usize) -> (impl Iterator<Item = usize>, usize) {
        let key = self.rows.last_at_most(0..self.rows.len(), FIRST_NODE, node);
        let depth = self.rows.at(key, SHARED) + node - self.rows.at(key, FIRST_NODE) + 1;
        let later = (key + 1..).take_while(move |&next| self.rows.at(next, SHARED) >= depth);
        (std::iter::once(key).chain(later), depth)
    }

    /// The length of the longest prefix that `key` shares with any other.
    pub(crate) fn shared_len(&self, key: usize) -> usize {
        self.rows.at(key, SHARED).max(self.rows.at(key + 1, SHARED))
    }

    /// Appends the part of a key in `region`, which lies within it.
    pub(crate) fn append_region(
        &self,
        set: &KeySet,
        mut key: usize,
        region: Range<usize>,
        out: &mut Vec<u8>,
    ) {
        assert!(region.end < set.node_count(), "{DAMAGED}");
        let (mut pieces, mut end) = (Vec::new(), region.end);
        while end > region.start {
            key = self.owner(key, end - 1);
            let (first, shared) = (self.rows.at(key, FIRST_NODE), self.rows.at(key, SHARED));
            let start = region.start.max(shared);
            pieces.push((key, first + (start - shared)..first + (end - shared)));
            end = start;
        }
        out.reserve(region.len());
        pieces.into_iter().rev().for_each(|(key, nodes)| self.spell(set, key, nodes, out));
    }

    /// The key whose tail has the byte that `key` has at `position`.
    fn owner(&self, mut key: usize, position: usize) -> usize {
        while self.rows.at(key, SHARED) > position {
            let jump = self.rows.at(key, JUMP);
            let next = if self.rows.at(jump, SHARED) > position {
                jump
            } else {
                self.rows.at(key, PARENT)
            };
            assert!(next < key, "{DAMAGED}");
            key = next;
        }
        key
    }

    /// Appends the labels of `nodes`, which lie in the tail of `key`.
    fn spell(&self, set: &KeySet, key: usize, nodes: Range<usize>, out: &mut Vec<u8>) {
        if Raw(set).has_dictionary() {
            return Raw(set).labels(nodes, out);
        }
        let (first, sample) = (self.rows.at(key, FIRST_NODE), nodes.start / RANK_STEP);
        let (from, rank) = match sample * RANK_STEP {
            sampled if sampled > first => (sampled, self.ranks.at(sample, 0)),
            _ => (first, self.rows.at(key, FIRST_RANK)),
        };
        let start = out.len();
        Raw(set).labels_down(rank, nodes.end - from, out);
        out.drain(start..start + (nodes.start - from));
    }

    pub(crate) fn write(&self, out: &mut Writer) {
        self.rows.write(out, "rows");
        self.ranks.write(out, "ranks");
    }

    pub(crate) fn read(input: &mut Reader, set: &KeySet) -> Result<Self, Error> {
        let tails = Self { rows: Table::read(input, "rows")?, ranks: Table::read(input, "ranks")? };
        Error::check(tails.rows.len() == set.len() + 1, "its rows do not fit the keys")?;
        Ok(tails)
    }
}

/// The parent, the jump and the number of ancestors of the next key, which shares `shared` bytes.
fn link(rows: &[[usize; 5]], levels: &[usize], shared: usize) -> [usize; 3] {
    let mut parent = rows.len() - 1;
    while rows[parent][SHARED] >= shared {
        parent = rows[parent][PARENT];
    }
    let near = rows[parent][JUMP];
    let far = rows[near][JUMP];
    let are_equal = levels[parent] - levels[near] == levels[near] - levels[far];
    [parent, if are_equal { far } else { parent }, levels[parent] + 1]
}

/// A walk over all tails in the XBWT.
struct Ranks<'a> {
    index: Raw<'a>,
    /// The co-lex rank of each node on the path.
    path: Vec<usize>,
    sampled: Vec<[usize; 1]>,
}

impl<'a> Ranks<'a> {
    fn new(set: &'a KeySet) -> Self {
        Self { index: Raw(set), path: vec![0], sampled: vec![[0]] }
    }

    /// Follows a tail whose first node has the id `first`, and returns that node's rank.
    fn descend(&mut self, shared: usize, tail: &[u8], first: usize) -> usize {
        self.path.truncate(shared + 1);
        let mut rank = self.path[shared];
        for (node, &label) in (first..).zip(tail) {
            rank = self.index.child(rank, label).expect(DAMAGED);
            self.path.push(rank);
            self.sampled.extend(node.is_multiple_of(RANK_STEP).then_some([rank]));
        }
        self.path.get(shared + 1).copied().unwrap_or(0)
    }
}
