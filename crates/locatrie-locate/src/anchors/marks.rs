//! The O(r) anchor points: the coloured nodes, the samples of φ, and the labels that a red node
//! shares with its successor.
//!
//! A node is red if its co-lex successor has other labels leaving it, and blue if that successor is
//! entered by another label. Each coloured node has a sample of type 1. Each node whose edge ends a
//! run, before the last node, has one of type 2. A sample is the position of φ's opening
//! parenthesis, so that following it takes a rank and no select.

use locatrie_bits::{
    BitBuffer, BitVector, Cpu, PackedInts, PackedIntsBuilder, Rank, RankSelect, Select,
};
use locatrie_rrr::Rrr;
use locatrie_store::{Error, Persist, Reader, Writer};

use crate::{SortedTrie, Symbol, Trie};

pub(super) const RED: usize = 1;
pub(super) const BLUE: usize = 2;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Marks<B> {
    /// Marks the opening parentheses of the coloured nodes. The next two fields follow its order.
    pub(super) colored: B,
    colors: PackedInts,
    pub(super) type1: PackedInts,
    /// Marks the ids of the nodes that have an entry in `type2`.
    run_ends: B,
    type2: PackedInts,
    /// The paper's S. A red node has two lists in it: for each of its labels whether its successor
    /// has it, and the same the other way round. The lists of a node that is only blue are empty.
    shared: Rrr,
    /// For each list a one, and a zero for each of its bits, so that empty lists show too.
    lists: B,
}

/// For each code, the co-lex rank of the first node that it enters.
fn first_nodes<S: Symbol>(sorted: &SortedTrie<S>) -> Vec<usize> {
    let alphabet = sorted.trie().alphabet();
    let mut firsts = vec![0; alphabet.len()];
    for (range, labels) in sorted.blocks() {
        labels.iter().for_each(|&label| firsts[alphabet.rank(label)] += range.len());
    }
    let mut end = 1;
    for first in &mut firsts {
        (*first, end) = (end, end + *first);
    }
    firsts
}

/// Marks the co-lex ranks that get a sample of type 2. `next_nodes` starts as [`first_nodes`].
fn run_ends<S: Symbol>(sorted: &SortedTrie<S>, mut next_nodes: Vec<usize>) -> BitVector {
    let mut ends = BitBuffer::zeros(sorted.node_count());
    for ((range, labels), (_, following)) in sorted.blocks().zip(sorted.blocks().skip(1)) {
        for label in labels {
            let next = &mut next_nodes[sorted.trie().alphabet().rank(*label)];
            *next += range.len();
            ends.set(*next - 1, following.binary_search(label).is_err());
        }
    }
    ends.set(sorted.node_count() - 1, false);
    ends.build()
}

/// Marks the ids of the nodes with these co-lex ranks, and lists their samples by id.
fn sample<S: Symbol>(
    sorted: &SortedTrie<S>,
    parentheses: &BitVector,
    ranks: impl Iterator<Item = usize> + Clone,
) -> (BitVector, PackedInts) {
    let mut nodes = BitBuffer::zeros(sorted.node_count());
    ranks.clone().for_each(|colex| nodes.set(sorted.node(colex), true));
    let nodes: BitVector = nodes.build();
    let width = PackedInts::width_for(2 * sorted.node_count() - 1);
    let mut samples = PackedIntsBuilder::zeros(nodes.count_ones(), width);
    for colex in ranks {
        samples.set(nodes.rank1(sorted.node(colex)), open(parentheses, sorted.node(colex + 1)));
    }
    (nodes, samples.finish())
}

fn open(parentheses: &BitVector, node: usize) -> usize {
    parentheses.select1(node).expect("every node has a parenthesis")
}

/// The fields `colors`, `shared` and `lists`, from each coloured node and its successor.
fn compare<S: Symbol>(
    trie: &Trie<S>,
    pairs: impl Iterator<Item = [usize; 2]>,
) -> (PackedInts, BitBuffer, BitBuffer) {
    let (mut shared, mut lists) = (BitBuffer::new(), BitBuffer::new());
    let mut sets = [Vec::new(), Vec::new()];
    let colors = pairs.map(|pair| {
        for (set, node) in sets.iter_mut().zip(pair) {
            set.clear();
            set.extend(trie.children(node).map(|(label, _)| label));
        }
        let (red, blue) = (sets[0] != sets[1], trie.label(pair[0]) != trie.label(pair[1]));
        for (set, other) in [(&sets[0], &sets[1]), (&sets[1], &sets[0])] {
            lists.push(true);
            if red {
                lists.push_run(false, set.len());
                shared.extend(set.iter().map(|label| other.binary_search(label).is_ok()));
            }
        }
        RED * usize::from(red) + BLUE * usize::from(blue)
    });
    (PackedInts::with_width(2, colors), shared, lists)
}

impl<B: RankSelect> Marks<B> {
    /// `parentheses` are those of the trie.
    pub(super) fn new<S: Symbol>(sorted: &SortedTrie<S>, parentheses: &BitVector) -> Self {
        let firsts = first_nodes(sorted);
        // Both colours fall on the node just before something new starts.
        let block_starts = sorted.blocks().skip(1).map(|(range, _)| range.start);
        let ranks = block_starts.chain(firsts.iter().copied()).map(|colex| colex - 1);
        let (nodes, type1) = sample(sorted, parentheses, ranks);
        let pairs = nodes.ones().zip(&type1).map(|(node, phi)| [node, parentheses.rank1(phi)]);
        let (colors, shared, lists) = compare(sorted.trie(), pairs);
        let opens = nodes.ones().map(|node| open(parentheses, node));
        let (run_ends, type2) = sample(sorted, parentheses, run_ends(sorted, firsts).ones());
        Self {
            colored: B::from_ones(2 * sorted.node_count(), opens),
            colors,
            type1,
            run_ends: B::from_words(run_ends.words(), sorted.node_count()),
            type2,
            shared: shared.build(),
            lists: lists.build(),
        }
    }

    pub(super) fn node_count(&self) -> usize {
        self.run_ends.len()
    }

    /// Whether the coloured node of this rank has one of the colours in `mask`.
    #[inline(always)]
    pub(super) fn has_color(&self, rank: usize, mask: usize) -> bool {
        self.colors.at(rank) & mask != 0
    }

    #[inline(always)]
    pub(super) fn type2_sample(&self, cpu: Cpu, node: usize) -> Option<usize> {
        let (marked, rank) = self.run_ends.get_with_rank1_on(cpu, node)?;
        marked.then(|| self.type2.at(rank))
    }

    /// The paper's ISC. The red node that has rank `red` among the coloured ones shares its label
    /// of rank `rank` with its successor, and this is the rank of that label there.
    #[inline(always)]
    pub(super) fn isomorphic_child(&self, cpu: Cpu, red: usize, rank: usize) -> Option<usize> {
        let own = self.lists.select1_on(cpu, 2 * red)? - 2 * red;
        let other = self.lists.select1_on(cpu, 2 * red + 1)? - (2 * red + 1);
        let mut ones = self.shared.rank1_on(cpu, other);
        if rank > 0 {
            ones += self.shared.rank1_on(cpu, own + rank) - self.shared.rank1_on(cpu, own);
        }
        Some(self.shared.select1_on(cpu, ones)? - other)
    }
}

impl<B: RankSelect> Persist for Marks<B> {
    fn file_kind() -> String {
        format!("anchor-marks<{}>", B::file_kind())
    }

    fn write(&self, out: &mut Writer) {
        out.part("colored", &self.colored);
        out.part("colors", &self.colors);
        out.part("type1", &self.type1);
        out.part("run-ends", &self.run_ends);
        out.part("type2", &self.type2);
        out.part("shared", &self.shared);
        out.part("lists", &self.lists);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let read = Self {
            colored: input.part("colored")?,
            colors: input.part("colors")?,
            type1: input.part("type1")?,
            run_ends: input.part("run-ends")?,
            type2: input.part("type2")?,
            shared: input.part("shared")?,
            lists: input.part("lists")?,
        };
        let colored = read.colored.count_ones();
        let fits = Some(read.colored.len()) == read.node_count().checked_mul(2)
            && [read.colors.len(), read.type1.len()] == [colored; 2]
            && read.type2.len() == read.run_ends.count_ones()
            && read.lists.count_ones() == 2 * colored;
        Error::check(fits, "its parts differ in their number of nodes")?;
        Ok(read)
    }

    fn verify(&self) -> Result<(), Error> {
        self.colored.verify_as("colored")?;
        self.colors.verify_as("colors")?;
        self.type1.verify_as("type1")?;
        self.run_ends.verify_as("run-ends")?;
        self.type2.verify_as("type2")?;
        self.shared.verify_as("shared")?;
        self.lists.verify_as("lists")
    }
}
