//! The trie's shape and where its keys end: what turns nodes into key ids, and key ids into paths.
//!
//! A *stop* is the root, a node that ends a key, or one with several children. Every other node has
//! just one child, which follows it in pre-order, so the nodes between two stops in pre-order are
//! the path that leads into the second. The shape is the parentheses of the stops, a bit for each
//! that says whether it ends a key, and the stops' node ids: O(K log(n/K)) bits for K keys. Where
//! it is smaller, every node counts as a stop and the ids are left out, for 3.3 bits a node.

use std::io;
use std::ops::Range;

use locatrie_bits::{Access, BitBuffer, BitVector, Cpu, EliasFano, Rank, RankSelect, Select};
use locatrie_bp::Parentheses;
use locatrie_dict::Stream;
use locatrie_store::{Error, PairSorter, Persist, Reader, Scratch, Writer};
use locatrie_xbwt::Trie;

use crate::DAMAGED;

/// Up to this many nodes for each stop, listing the stops saves nothing. A file says which it does.
const DENSE_UP_TO: usize = 2;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    /// Marks the stops among the nodes, unless all are.
    stops: Option<EliasFano>,
    parentheses: Parentheses,
    key_ends: BitVector,
}

/// A stop, by its pre-order rank among the stops and the position of its opening parenthesis.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stop {
    pub(crate) index: usize,
    open: usize,
}

impl Stop {
    /// Its first child, if it has one; else its own end.
    #[inline(always)]
    pub(crate) fn first_child(self) -> Self {
        Self { index: self.index + 1, open: self.open + 1 }
    }
}

fn balanced(bits: &BitBuffer) -> Parentheses {
    Parentheses::from_words(bits.words(), bits.len()).expect("a trie is a tree")
}

/// The stops of the trie of `keys` in pre-order, each with its depth and whether it ends a key.
/// They end early if `scratch` fails.
fn stops_of(keys: &Stream, scratch: &Scratch) -> impl Iterator<Item = (usize, usize, bool)> {
    let mut stops = PairSorter::new(keys.node_count(), scratch);
    // The last key as stretches of consecutive nodes: the depth and the node at which each starts.
    let (mut path, mut next) = (vec![(0, 0)], 1);
    stops.push(0, 0);
    for (shared, added) in keys.lengths().map_while(Result::ok) {
        while path.pop_if(|stretch| stretch.0 > shared).is_some() {}
        let (depth, node) = path[path.len() - 1];
        stops.push(node + shared - depth, 2 * shared);
        path.push((shared + 1, next));
        next += added;
        stops.push(next - 1, 2 * (shared + added) + 1);
    }
    let mut stops = stops.into_sorted().map_while(Result::ok).peekable();
    std::iter::from_fn(move || {
        let (node, mut value) = stops.next()?;
        while let Some((_, again)) = stops.next_if(|&(other, _)| other == node) {
            value |= again;
        }
        Some((node, value / 2, value % 2 == 1))
    })
}

/// The parentheses and the key ends of a tree whose nodes come in pre-order.
#[derive(Default)]
struct Outline {
    parentheses: BitBuffer,
    key_ends: BitBuffer,
    /// The depth in the trie of each open node.
    open: Vec<usize>,
}

impl Outline {
    /// Adds a node at `depth` in the trie, on a path of `edges` from its parent.
    fn push(&mut self, depth: usize, edges: usize, ends_key: bool) {
        while self.open.pop_if(|open| *open + edges > depth).is_some() {
            self.parentheses.push(false);
        }
        self.open.push(depth);
        self.parentheses.push(true);
        self.key_ends.push(ends_key);
    }

    fn finish(mut self, stops: Option<EliasFano>) -> Shape {
        self.parentheses.push_run(false, self.open.len());
        Shape { stops, parentheses: balanced(&self.parentheses), key_ends: self.key_ends.build() }
    }
}

impl Shape {
    /// [`new`](Self::new) of the trie of `keys`, without holding that trie.
    pub(crate) fn of_stream(keys: &Stream, scratch: &Scratch) -> io::Result<Self> {
        let sparse = Self::sparse(keys.node_count(), stops_of(keys, scratch));
        scratch.check()?;
        if keys.node_count() > DENSE_UP_TO * sparse.key_ends.len() {
            return Ok(sparse);
        }
        Ok(Self::dense(sparse.each_stop()))
    }

    /// The layout that lists the stops. Each comes as its node, its depth and whether it ends a key.
    fn sparse(node_count: usize, stops: impl Iterator<Item = (usize, usize, bool)>) -> Self {
        let (mut outline, mut last) = (Outline::default(), 0);
        let nodes = stops.map(|(node, depth, ends_key)| {
            outline.push(depth, node - std::mem::replace(&mut last, node), ends_key);
            node
        });
        let stops = EliasFano::from_ones(node_count, nodes);
        outline.finish(Some(stops))
    }

    /// The layout in which every node counts as a stop, from the same list.
    fn dense(stops: impl Iterator<Item = (usize, usize, bool)>) -> Self {
        let (mut outline, mut next) = (Outline::default(), 0);
        for (node, depth, ends_key) in stops {
            let edges = node - std::mem::replace(&mut next, node + 1);
            (0..=edges)
                .rev()
                .for_each(|above| outline.push(depth - above, 1, ends_key && above == 0));
        }
        outline.finish(None)
    }

    /// All that count as stops in its layout, in pre-order, each with its depth in the trie.
    fn depths(&self, cpu: Cpu) -> impl Iterator<Item = (Stop, usize)> {
        let mut path = Vec::new();
        self.parentheses.bits().ones().enumerate().map(move |(index, open)| {
            path.truncate(2 * index - open);
            let depth = path.last().map_or(0, |above| above + self.edges_into(cpu, index));
            path.push(depth);
            (Stop { index, open }, depth)
        })
    }

    /// What [`stops_of`] gives for its keys, whichever layout it has.
    fn each_stop(&self) -> impl Iterator<Item = (usize, usize, bool)> {
        let cpu = Cpu::current();
        self.depths(cpu).filter_map(move |(stop, depth)| {
            let (index, ends_key) = (stop.index, self.key_ends.get(stop.index)?);
            let forks = || self.after(cpu, stop.first_child()).index < self.after(cpu, stop).index;
            (index == 0 || ends_key || forks()).then(|| (self.node(cpu, index), depth, ends_key))
        })
    }

    /// Whether it is `built`, which is sound, in either layout.
    pub(crate) fn matches(&self, built: &Self) -> bool {
        match (&self.stops, &built.stops) {
            (None, Some(_)) => *self == Self::dense(built.each_stop()),
            (Some(_), None) => *self == Self::sparse(built.node_count(), built.each_stop()),
            _ => self == built,
        }
    }

    pub(crate) fn new(trie: &Trie<u8>, key_ends: &BitBuffer) -> Self {
        let nodes = trie.node_count();
        let is_stop =
            |node| node == 0 || key_ends.get(node) == Some(true) || trie.degree(node) != 1;
        let stops: BitBuffer = (0..nodes).map(is_stop).collect();
        let stop_count: usize = stops.words().iter().map(|word| word.count_ones() as usize).sum();
        if nodes <= DENSE_UP_TO * stop_count {
            return Self {
                stops: None,
                parentheses: balanced(trie.parentheses()),
                key_ends: key_ends.build(),
            };
        }
        let stops: EliasFano = stops.build();
        let (mut parentheses, mut ends) = (BitBuffer::new(), BitBuffer::new());
        // For each open stop, how many of its children have yet to close.
        let mut waiting = Vec::new();
        for node in stops.ones() {
            ends.push(key_ends.get(node) == Some(true));
            parentheses.push(true);
            waiting.push(trie.degree(node));
            while waiting.pop_if(|children| *children == 0).is_some() {
                parentheses.push(false);
                waiting.last_mut().into_iter().for_each(|children| *children -= 1);
            }
        }
        Self { stops: Some(stops), parentheses: balanced(&parentheses), key_ends: ends.build() }
    }

    pub(crate) fn node_count(&self) -> usize {
        self.stops.as_ref().map_or(self.key_ends.len(), Access::len)
    }

    pub(crate) fn key_count(&self) -> usize {
        self.key_ends.count_ones()
    }

    /// The index of the first stop at or below `node`.
    #[inline(always)]
    pub(crate) fn index_below(&self, cpu: Cpu, node: usize) -> usize {
        match &self.stops {
            Some(stops) => stops.rank1_on(cpu, node),
            None => node,
        }
    }

    /// The node id of the stop with this index.
    #[inline(always)]
    pub(crate) fn node(&self, cpu: Cpu, index: usize) -> usize {
        match &self.stops {
            Some(stops) => stops.select1_on(cpu, index).expect(DAMAGED),
            None => index,
        }
    }

    /// The number of edges between a stop other than the root and the stop above it.
    #[inline(always)]
    pub(crate) fn edges_into(&self, cpu: Cpu, index: usize) -> usize {
        self.node(cpu, index).checked_sub(self.node(cpu, index - 1)).expect(DAMAGED)
    }

    #[inline(always)]
    pub(crate) fn stop(&self, cpu: Cpu, index: usize) -> Stop {
        Stop { index, open: self.parentheses.bits().select1_on(cpu, index).expect(DAMAGED) }
    }

    /// What follows a stop's subtree: its next sibling if it has one. In any case the index is that
    /// of the first stop after the subtree.
    #[inline(always)]
    pub(crate) fn after(&self, cpu: Cpu, stop: Stop) -> Stop {
        let close =
            self.parentheses.find_close_on(cpu, stop.open).filter(|&close| close > stop.open);
        let open = close.expect(DAMAGED) + 1;
        Stop { index: stop.index + (open - stop.open) / 2, open }
    }

    /// The number of keys that end at the stops before this index.
    #[inline(always)]
    pub(crate) fn keys_before(&self, cpu: Cpu, index: usize) -> usize {
        self.key_ends.rank1_on(cpu, index)
    }

    /// The id of the key that ends at the stop with this index, if one does.
    #[inline(always)]
    pub(crate) fn key_at(&self, cpu: Cpu, index: usize) -> Option<usize> {
        if self.key_ends.get(index)? { Some(self.keys_before(cpu, index)) } else { None }
    }

    /// The index of the stop at which the key with this id ends.
    #[inline(always)]
    pub(crate) fn end_of_key(&self, cpu: Cpu, id: usize) -> usize {
        self.key_ends.select1_on(cpu, id).expect(DAMAGED)
    }

    /// The ids of the keys that end at or below a stop.
    pub(crate) fn keys_below(&self, cpu: Cpu, stop: Stop) -> Range<usize> {
        cpu.run(
            #[inline(always)]
            |cpu| {
                self.keys_before(cpu, stop.index)
                    ..self.keys_before(cpu, self.after(cpu, stop).index)
            },
        )
    }

    /// The number of edges from the root to `node`, by a climb over the stops above it.
    pub(crate) fn depth(&self, cpu: Cpu, node: usize) -> usize {
        let mut stop = self.stop(cpu, self.index_below(cpu, node));
        if self.stops.is_none() {
            return 2 * stop.index - stop.open;
        }
        let overshoot = self.node(cpu, stop.index) - node;
        let mut depth = 0;
        while let Some(open) = self.parentheses.enclose(stop.open).filter(|&open| open < stop.open)
        {
            depth += self.edges_into(cpu, stop.index);
            stop = Stop { index: self.parentheses.bits().rank1(open), open };
        }
        depth - overshoot
    }

    /// The length of the longest key, from a pass over all stops. The shape must be verified.
    pub(crate) fn longest_key(&self) -> usize {
        self.depths(Cpu::current()).map(|(_, depth)| depth).max().unwrap_or(0)
    }

    /// The nodes at which keys end, in order.
    pub(crate) fn key_end_nodes(&self) -> impl Iterator<Item = usize> {
        self.key_ends.ones().map(|index| self.node(Cpu::current(), index))
    }

    /// Checks that this is the shape of `trie`, with a key at each leaf.
    pub(crate) fn verify_against(&self, trie: &Trie<u8>) -> Result<(), Error> {
        self.verify()?;
        let mut ends = BitBuffer::zeros(self.node_count());
        self.key_end_nodes().for_each(|node| ends.set(node, true));
        // The trie's own keys are its leaves, or the empty key if it has no edge.
        let covered = |(leaves, ends): (&u64, &u64)| leaves & !ends == 0;
        let leaves_end_keys = trie.key_ends().words().iter().zip(ends.words()).all(covered);
        Error::check(leaves_end_keys || trie.node_count() == 1, "a leaf ends no key")?;
        Error::check(self.matches(&Self::new(trie, &ends)), "it does not match the index")
    }
}

impl Persist for Shape {
    fn file_kind() -> String {
        "shape".into()
    }

    fn write(&self, out: &mut Writer) {
        out.number(self.stops.is_some().into());
        if let Some(stops) = &self.stops {
            out.part("stops", stops);
        }
        out.part("parentheses", &self.parentheses);
        out.part("key_ends", &self.key_ends);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let sparse = input.number_at_most("layout", 1)? == 1;
        let stops: Option<EliasFano> = sparse.then(|| input.part("stops")).transpose()?;
        let parentheses: Parentheses = input.part("parentheses")?;
        let key_ends: BitVector = input.part("key_ends")?;
        let fits = parentheses.bits().len() == 2 * key_ends.len()
            && stops.as_ref().is_none_or(|stops| stops.count_ones() == key_ends.len());
        Error::check(fits, "its parts do not have the same number of nodes")?;
        Ok(Self { stops, parentheses, key_ends })
    }

    fn verify(&self) -> Result<(), Error> {
        self.stops.iter().try_for_each(|stops| stops.verify_as("stops"))?;
        self.parentheses.verify_as("parentheses")?;
        self.key_ends.verify_as("key_ends")
    }
}
