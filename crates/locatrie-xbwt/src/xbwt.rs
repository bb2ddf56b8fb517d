//! What every form of the XBWT can do, and the search that is written once for all of them.

use std::fmt::Debug;
use std::ops::Range;

use locatrie_bits::Cpu;
use locatrie_store::{Error, Persist};

use crate::{Alphabet, SortedTrie, Symbol, Trie, TrieBuilder};

mod sealed {
    /// Keeps `Xbwt` free to gain methods.
    pub trait Sealed {}

    impl Sealed for crate::GapXbwt {}
    impl<S> Sealed for crate::PlainXbwt<S> {}
    impl<S> Sealed for crate::RunXbwt<S> {}
    impl<S, B> Sealed for crate::BlockXbwt<S, B> {}
}

/// The XBW transform of a trie: for each node in co-lex order, the labels that leave it.
///
/// Here a node is named by its co-lex rank, `colex`, and the root is 0. The nodes whose prefix ends
/// in a pattern are one range of ranks, and edges with the same label keep their order, so one
/// [`extend`](Self::extend) for each symbol finds that range. Costs are in each form's own
/// documentation; the methods ending in `_on` are those for use inside [`Cpu::dispatch`].
///
/// A rank is a position, so one past the last node gives `None` or nothing, as `slice::get` does.
/// A range that ends before it starts is empty.
///
/// ```
/// use locatrie_xbwt::{RunXbwt, SortedTrie, Trie, Xbwt};
///
/// let xbwt = RunXbwt::new(&SortedTrie::new(Trie::from_sorted([b"abab", b"baab"])?));
/// assert_eq!(xbwt.count(b"ab"), 3);
/// let b = xbwt.child(0, b'b').unwrap();
/// assert_eq!((xbwt.parent(b), xbwt.label(b), xbwt.degree(b)), (Some(0), Some(b'b'), Some(1)));
/// # Ok::<(), locatrie_xbwt::TrieError>(())
/// ```
pub trait Xbwt: Persist + Clone + Debug + Send + Sync + sealed::Sealed {
    /// The type of the labels.
    type Symbol: Symbol;

    /// The transform of a sorted trie, in near-linear time.
    fn new(sorted: &SortedTrie<Self::Symbol>) -> Self;

    /// The number of nodes, n.
    fn node_count(&self) -> usize;

    /// The symbols on the edges.
    fn alphabet(&self) -> &Alphabet<Self::Symbol>;

    /// [`extend`](Self::extend), inside a dispatched query, for a range that is not empty and lies
    /// within the nodes. An empty result may start anywhere.
    fn extend_on(&self, cpu: Cpu, range: Range<usize>, symbol: Self::Symbol) -> Range<usize>;

    /// [`child_by_rank`](Self::child_by_rank), inside a dispatched query.
    fn child_by_rank_on(
        &self,
        cpu: Cpu,
        colex: usize,
        rank: usize,
    ) -> Option<(Self::Symbol, usize)>;

    /// The label of the edge into a node. `None` for the root, and where there is no such node.
    fn label(&self, colex: usize) -> Option<Self::Symbol>;

    /// The parent of a node. `None` for the root, and where there is no such node.
    fn parent(&self, colex: usize) -> Option<usize>;

    /// The number of a node's children, if there is such a node.
    fn degree(&self, colex: usize) -> Option<usize>;

    /// How many of a node's labels are below `symbol`, if `symbol` is one of them.
    fn child_rank(&self, colex: usize, symbol: Self::Symbol) -> Option<usize>;

    /// The children by `symbol` of the nodes in `range`, or `0..0` if they have none.
    ///
    /// # Panics
    /// If `range` reaches past the last node.
    fn extend(&self, range: Range<usize>, symbol: Self::Symbol) -> Range<usize> {
        assert!(range.end <= self.node_count(), "{range:?} reaches past the last node");
        follow(self, range, &[symbol])
    }

    /// The child of a node by `symbol`, if it has one.
    fn child(&self, colex: usize, symbol: Self::Symbol) -> Option<usize> {
        (colex < self.node_count()).then(|| follow(self, colex..colex + 1, &[symbol]))?.next()
    }

    /// The label and the co-lex rank of the child that has `rank` siblings before it, if any.
    fn child_by_rank(&self, colex: usize, rank: usize) -> Option<(Self::Symbol, usize)> {
        Cpu::dispatch(
            #[inline(always)]
            |cpu| self.child_by_rank_on(cpu, colex, rank),
        )
    }

    /// The label and the co-lex rank of each child of a node, in order.
    fn children(&self, colex: usize) -> impl Iterator<Item = (Self::Symbol, usize)> {
        (0..self.degree(colex).unwrap_or(0)).map_while(move |rank| self.child_by_rank(colex, rank))
    }

    /// The labels that leave a node, in order.
    fn labels(&self, colex: usize) -> impl Iterator<Item = Self::Symbol> {
        self.children(colex).map(|(label, _)| label)
    }

    /// The nodes whose prefix ends in `pattern`, or `0..0` if there are none.
    fn range(&self, pattern: &[Self::Symbol]) -> Range<usize> {
        follow(self, 0..self.node_count(), pattern)
    }

    /// [`range`](Self::range) of each pattern, on this thread. A form may interleave the searches
    /// so that their cache misses overlap.
    fn ranges(&self, patterns: &[impl AsRef<[Self::Symbol]>]) -> Vec<Range<usize>> {
        patterns.iter().map(|pattern| self.range(pattern.as_ref())).collect()
    }

    /// The number of nodes whose prefix ends in `pattern`.
    fn count(&self, pattern: &[Self::Symbol]) -> usize {
        self.range(pattern).len()
    }

    /// A search for the empty pattern, to be extended one symbol at a time.
    fn cursor(&self) -> Cursor<'_, Self> {
        Cursor { xbwt: self, range: 0..self.node_count() }
    }

    /// Inverts the transform, at one `degree` and one `child_by_rank` a node. The transform does
    /// not know where keys end, so the keys of the result are the leaves.
    ///
    /// # Errors
    /// If the edges do not form one tree, which only a forged file can cause.
    fn to_trie(&self) -> Result<Trie<Self::Symbol>, Error> {
        let mut builder = TrieBuilder::new();
        self.for_each_leaf(|shared, tail| builder.push_tail(shared, tail).ok())?;
        Ok(builder.finish())
    }

    /// Shows `visit` the path to each leaf, in order: how many symbols it shares with the last, and
    /// the rest. It is [`to_trie`](Self::to_trie) without holding the trie.
    ///
    /// # Errors
    /// If the edges do not form one tree, or `visit` declines a path by returning `None`.
    fn for_each_leaf(
        &self,
        mut visit: impl FnMut(usize, &[Self::Symbol]) -> Option<()>,
    ) -> Result<(), Error> {
        let mut search = || {
            // For each node on the path that has children left: its rank, its depth, those children
            // and the label of the last one.
            let mut pending = vec![(0, 0, 0..self.degree(0)?, None)];
            let (mut tail, mut visited) = (Vec::new(), 1);
            while let Some((mut colex, shared, mut ranks, mut last)) = pending.pop() {
                tail.clear();
                while let Some(rank) = ranks.next() {
                    let (label, child) = self.child_by_rank(colex, rank)?;
                    visited += 1;
                    (last.take() < Some(label) && visited <= self.node_count()).then_some(())?;
                    if !ranks.is_empty() {
                        pending.push((colex, shared + tail.len(), ranks, Some(label)));
                    }
                    (colex, ranks) = (child, 0..self.degree(child)?);
                    tail.push(label);
                }
                visit(shared, &tail)?;
            }
            (visited == self.node_count()).then_some(())
        };
        search().ok_or_else(|| Error::damaged("its edges do not form one tree"))
    }

    /// [`verify`](Persist::verify), which may leave out whether the edges form one tree. A caller
    /// that goes on to [`to_trie`](Self::to_trie) or [`for_each_leaf`](Self::for_each_leaf) learns
    /// that there, and so inverts the transform only once.
    ///
    /// # Errors
    /// Names the first part that is damaged.
    fn verify_parts(&self) -> Result<(), Error> {
        self.verify()
    }
}

/// The nodes that `pattern` leads to from those in `range`.
pub(crate) fn follow<X: Xbwt>(
    xbwt: &X,
    mut range: Range<usize>,
    pattern: &[X::Symbol],
) -> Range<usize> {
    Cpu::dispatch(
        #[inline(always)]
        move |cpu| {
            for &symbol in pattern {
                if range.is_empty() {
                    break;
                }
                range = xbwt.extend_on(cpu, range, symbol);
            }
            if range.is_empty() { 0..0 } else { range }
        },
    )
}

/// A search in progress, from [`Xbwt::cursor`]. A clone is a cheap way to branch or step back.
///
/// ```
/// use locatrie_xbwt::{RunXbwt, SortedTrie, Trie, Xbwt};
///
/// let xbwt = RunXbwt::new(&SortedTrie::new(Trie::from_sorted([b"banana"])?));
/// let mut cursor = xbwt.cursor();
/// assert_eq!(b"anan".map(|symbol| cursor.push(symbol)), [3, 2, 2, 1]);
/// # Ok::<(), locatrie_xbwt::TrieError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Cursor<'a, X> {
    xbwt: &'a X,
    range: Range<usize>,
}

impl<X: Xbwt> Cursor<'_, X> {
    /// Appends `symbol` to the pattern, at the cost of one [`Xbwt::extend`], and returns the new
    /// [`count`](Self::count).
    pub fn push(&mut self, symbol: X::Symbol) -> usize {
        self.range = follow(self.xbwt, self.range(), &[symbol]);
        self.count()
    }

    /// The co-lex ranks of the nodes whose prefix ends in the pattern.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// The number of those nodes.
    pub fn count(&self) -> usize {
        self.range.len()
    }
}
