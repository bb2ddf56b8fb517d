//! The paper's main theorem: locating in a constant number of tree operations an occurrence.
//!
//! The search carries a *toehold*, the id of the first node of its range. A step moves it to a
//! child, either of the toehold itself or of the first node of a block, whose id is in `heads`.
//! From there the [`climb`] finds each next id by jumps between the [`marks`] on the tree.

mod climb;
mod marks;
mod topology;

use locatrie_bits::{Cpu, EliasFano, PackedInts, RankSelect};
use locatrie_bp::Tree;
use locatrie_store::{Error, Persist, Reader, Writer};
use locatrie_xbwt::BlockXbwt;

use self::climb::Climb;
pub use self::climb::ClimbCase;
use self::marks::{BLUE, Marks, RED};
use self::topology::Topology;
use crate::locate::sealed::Sealed;
use crate::{DAMAGED, Hits, Locate, SortedTrie, Symbol, Xbwt};

const FOREIGN: &str = "the hits are those of another index";

/// The index of Prezza's main theorem, in 2.33n + O(r log n) bits.
///
/// A pattern takes O(log σ) for each symbol, and each occurrence a constant number of ranks,
/// selects and searches in the parentheses, which are O(log n) at worst. [`Locate::skip`] climbs
/// past those of the skipped nodes that share a block with the next one.
///
/// `B` is the bitvector of the marks. With `locatrie_rrr::Rrr` the index is the paper's. The
/// default, [`EliasFano`], lacks its o(n) term, which on repetitive keys is larger than the marks.
///
/// ```
/// use locatrie_locate::{Anchors, ClimbCase, Locate, SortedTrie, Trie};
///
/// // The nodes are "", "a", "ab", "b" and "ba", and their co-lex order is 0, 1, 4, 3, 2.
/// let index: Anchors<u8> = Locate::new(&SortedTrie::new(Trie::from_sorted([b"ab", b"ba"])?));
/// assert_eq!(index.locate(b"b"), [3, 2]);
/// assert_eq!((index.phi(4), index.phi(2)), (Some(3), None));
/// assert!(index.is_blue(4) && index.climb_case(4) == Some(ClimbCase::ColoredDescendant));
/// # Ok::<(), locatrie_locate::TrieError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Anchors<S, B = EliasFano> {
    xbwt: BlockXbwt<S, B>,
    tree: Tree,
    /// The id of each block's first node, and then that of the last node in co-lex order.
    heads: PackedInts,
    marks: Marks<B>,
}

/// All fields but the XBWT.
fn locating_parts<S: Symbol, B: RankSelect>(
    sorted: &SortedTrie<S>,
) -> (Tree, PackedInts, Marks<B>) {
    let (parentheses, last) = (sorted.trie().parentheses(), sorted.node_count() - 1);
    let tree = Tree::from_words(parentheses.words(), parentheses.len()).expect("a trie is a tree");
    let heads = sorted.blocks().map(|(range, _)| range.start).chain([last]);
    let heads = heads.map(|colex| sorted.node(colex));
    let marks = Marks::new(sorted, tree.parentheses().bits());
    (tree, PackedInts::with_width(PackedInts::width_for(last), heads), marks)
}

impl<S: Symbol, B: RankSelect> Anchors<S, B> {
    /// φ: the id of the node that follows `node` in co-lex order, in one climb. `None` for the last
    /// in that order, and where there is no such node.
    pub fn phi(&self, node: usize) -> Option<usize> {
        self.climb_from(node).map(|(next, _)| next)
    }

    /// The case that [`phi`](Self::phi) takes for `node`, where it has an answer, in one climb.
    pub fn climb_case(&self, node: usize) -> Option<ClimbCase> {
        self.climb_from(node).map(|(_, case)| case)
    }

    /// Whether `node` has a successor with other labels leaving it. One select and one rank.
    pub fn is_red(&self, node: usize) -> bool {
        self.has_color(node, RED)
    }

    /// Whether `node` has a successor that another label enters. One select and one rank.
    pub fn is_blue(&self, node: usize) -> bool {
        self.has_color(node, BLUE)
    }

    /// Whether φ(`node`) is stored because the node is red or blue. One select and one rank.
    pub fn has_type1_sample(&self, node: usize) -> bool {
        self.has_color(node, RED | BLUE)
    }

    /// Whether φ(`node`) is stored because its parent's successor lacks its label. One rank.
    pub fn has_type2_sample(&self, node: usize) -> bool {
        self.marks.type2_sample(Cpu::current(), node).is_some()
    }

    fn has_color(&self, node: usize, mask: usize) -> bool {
        let place = self.climb(Cpu::current()).tree.place(node);
        let mark = place.and_then(|place| self.marks.colored.get_with_rank1(place.open));
        mark.is_some_and(|(colored, rank)| colored && self.marks.has_color(rank, mask))
    }

    #[inline(always)]
    fn climb(&self, cpu: Cpu) -> Climb<'_, B> {
        Climb { tree: Topology { tree: &self.tree, cpu }, marks: &self.marks }
    }

    fn climb_from(&self, node: usize) -> Option<(usize, ClimbCase)> {
        if node == self.heads.at(self.xbwt.block_count()) {
            return None;
        }
        Cpu::dispatch(
            #[inline(always)]
            |cpu| {
                let climb = self.climb(cpu);
                let (next, case) = climb.phi(climb.tree.place(node)?)?;
                Some((next.node(), case))
            },
        )
    }

    /// Removes up to `count` hits, appends their ids to `out` if there is one, and moves the
    /// toehold past them.
    fn advance(&self, hits: &mut Hits, count: usize, mut out: Option<&mut Vec<usize>>) {
        let end = hits.range.end;
        let taken = hits.split_front(count);
        if taken.is_empty() {
            return;
        }
        let toehold = hits.toehold.expect(FOREIGN);
        let last = Cpu::dispatch(
            #[inline(always)]
            |cpu| {
                let climb = self.climb(cpu);
                let mut place = climb.tree.place(toehold)?;
                for colex in taken {
                    out.iter_mut().for_each(|out| out.push(place.node()));
                    if colex + 1 < end {
                        (place, _) = climb.phi(place)?;
                    }
                }
                Some(place.node())
            },
        );
        hits.toehold = Some(last.expect(DAMAGED)).filter(|_| !hits.is_empty());
    }

    /// The toehold after a step by `symbol` from `hits`, of which at least one has that label.
    fn next_toehold(&self, hits: &Hits, symbol: S) -> Option<usize> {
        let (parent, rank) = match self.xbwt.child_rank(hits.range.start, symbol) {
            Some(rank) => (hits.toehold?, rank),
            None => {
                // The first node with the label starts a run, and so a block.
                let colex = self.xbwt.successor(symbol, hits.range.start)?;
                (self.heads.at(self.xbwt.block_of(colex)?), self.xbwt.child_rank(colex, symbol)?)
            }
        };
        if rank == 0 { Some(parent + 1) } else { self.tree.child_by_rank(parent, rank) }
    }
}

impl<S, B> Sealed for Anchors<S, B> {}

impl<S: Symbol, B: RankSelect> Locate for Anchors<S, B> {
    type Symbol = S;
    type Xbwt = BlockXbwt<S, B>;

    fn new(sorted: &SortedTrie<S>) -> Self {
        let xbwt = BlockXbwt::new(sorted);
        let (tree, heads, marks) = locating_parts(sorted);
        Self { xbwt, tree, heads, marks }
    }

    fn xbwt(&self) -> &BlockXbwt<S, B> {
        &self.xbwt
    }

    fn take_into(&self, hits: &mut Hits, limit: usize, out: &mut Vec<usize>) {
        out.reserve(limit.min(hits.len()));
        self.advance(hits, limit, Some(out));
    }

    fn skip(&self, hits: &mut Hits, count: usize) {
        if count >= hits.len() {
            hits.split_front(count);
            hits.toehold = None;
            return;
        }
        // The climb starts from the head of the target's block, if that is nearer.
        let target = hits.range.start + count;
        let index = self.xbwt.block_of(target).expect(FOREIGN);
        let head = self.xbwt.block_range(index).expect(DAMAGED).start;
        if (hits.range.start..=target).contains(&head) {
            (hits.range.start, hits.toehold) = (head, Some(self.heads.at(index)));
        }
        self.advance(hits, target - hits.range.start, None);
    }

    fn find(&self, pattern: &[S]) -> Hits {
        let all = Hits { range: 0..self.tree.node_count(), toehold: Some(0) };
        pattern.iter().fold(all, |hits, &symbol| self.extend(&hits, symbol))
    }

    fn extend(&self, hits: &Hits, symbol: S) -> Hits {
        let range = self.xbwt.extend(hits.range(), symbol);
        let toehold = (!range.is_empty()).then(|| self.next_toehold(hits, symbol).expect(DAMAGED));
        Hits { range, toehold }
    }
}

impl<S: Symbol, B: RankSelect> Persist for Anchors<S, B> {
    fn file_kind() -> String {
        format!("anchors<{},{}>", S::NAME, B::file_kind())
    }

    fn write(&self, out: &mut Writer) {
        out.part("xbwt", &self.xbwt);
        out.part("tree", &self.tree);
        out.part("heads", &self.heads);
        out.part("marks", &self.marks);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let (xbwt, tree) = (input.part("xbwt")?, input.part("tree")?);
        let read = Self { xbwt, tree, heads: input.part("heads")?, marks: input.part("marks")? };
        let fits = [read.xbwt.node_count(), read.marks.node_count()] == [read.tree.node_count(); 2]
            && read.heads.len() == read.xbwt.block_count() + 1;
        Error::check(fits, "its parts are not of the same trie")?;
        Ok(read)
    }

    fn verify(&self) -> Result<(), Error> {
        self.verified_trie().map(drop)
    }
}

impl<S: Symbol, B: RankSelect> Anchors<S, B> {
    /// [`Persist::verify`], which sorts the trie of the index's leaves on its way, and here returns it.
    ///
    /// # Errors
    /// Names the first part that is damaged.
    pub fn verified_trie(&self) -> Result<SortedTrie<S>, Error> {
        let sorted = crate::locate::inverted(&self.xbwt)?;
        self.tree.verify_as("tree")?;
        self.marks.verify_as("marks")?;
        let (tree, heads, marks) = locating_parts::<S, B>(&sorted);
        let matching = [
            ("tree", tree == self.tree),
            ("heads", heads == self.heads),
            ("marks", marks.to_bytes() == self.marks.to_bytes()),
        ];
        match matching.into_iter().find(|(_, matches)| !matches) {
            Some((part, _)) => Err(Error::damaged("it does not match the XBWT").within(part)),
            None => Ok(sorted),
        }
    }
}

locatrie_store::impl_serde!([S: Symbol, B: RankSelect] Anchors<S, B>);
