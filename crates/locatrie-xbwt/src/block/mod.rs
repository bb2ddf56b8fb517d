//! The run-length XBWT as Prezza defines it: blocks of nodes with the same labels.
//!
//! `starts` marks the first node of each block, and [`changes`] says how its labels differ from
//! those of the block before. The runs are numbered by label and then by position, and
//! `first_runs` has the first number for each label. The children along a run are consecutive
//! nodes, and `targets` marks the first of them: that is the paper's partial rank at a c⁺, with its
//! array C already added.

mod changes;

use std::ops::Range;

use locatrie_bits::{
    Access, Cpu, EliasFano, PackedInts, PackedIntsBuilder, Rank, RankSelect, Select,
};
use locatrie_rrr::Rrr;
use locatrie_store::{Error, Persist, Reader, Writer};
use locatrie_wavelet::Sequence;

use self::changes::{Changes, Prefix};
use crate::{Alphabet, MAX_NODES, SortedTrie, Symbol, Xbwt};

/// The run-length XBWT as (ADD, DEL, length) blocks over a wavelet tree, in O(r log n) bits for any
/// alphabet.
///
/// `B` marks the blocks' starts. [`Rrr`] is the paper's choice and adds o(n) bits;
/// [`EliasFano`] adds none. Each query takes O(log σ) ranks and selects, except for
/// [`child_label`](Self::child_label) and `child_by_rank`, which take O(log² σ) where a block
/// shares a label with the one before, and `degree`, which takes O(1).
///
/// ```
/// use locatrie_xbwt::{BlockXbwt, SortedTrie, Trie, Xbwt};
///
/// // In co-lex order the nodes are "", "a", "ba", "b" and "ab", with the labels ab, b, none, a, none.
/// let xbwt: BlockXbwt<u8> = Xbwt::new(&SortedTrie::new(Trie::from_sorted([b"ab", b"ba"])?));
/// assert_eq!((xbwt.block_count(), xbwt.run_count()), (5, 3));
/// assert_eq!((xbwt.rank(b'b', 4), xbwt.successor(b'a', 1)), (2, Some(3)));
/// assert_eq!((xbwt.child_rank(0, b'b'), xbwt.child_label(0, 1)), (Some(1), Some(b'b')));
/// # Ok::<(), locatrie_xbwt::TrieError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlockXbwt<S, B = Rrr> {
    starts: B,
    changes: Changes<S>,
    /// With the number of runs at the end.
    first_runs: PackedInts,
    /// With a mark at the number of nodes, for the end of the last run.
    targets: EliasFano,
}

/// One block of a [`BlockXbwt`], from [`BlockXbwt::block`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Block<S> {
    /// The labels that it has and the block before lacks, in order: the paper's ADD.
    pub added: Vec<S>,
    /// The labels that the block before has and it lacks, in order: the paper's DEL.
    pub deleted: Vec<S>,
    /// The co-lex ranks of its nodes.
    pub range: Range<usize>,
}

/// `first`, and after it `first` plus each partial sum of `counts`.
fn partial_sums(first: usize, counts: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut sums = vec![first];
    counts.for_each(|count| sums.push(sums[sums.len() - 1].saturating_add(count)));
    sums
}

/// The fields `first_runs` and `targets`, if the blocks have one edge for each node but the root.
fn index_runs<S: Symbol>(
    starts: &impl Select,
    changes: &Changes<S>,
) -> Option<(PackedInts, EliasFano)> {
    let (nodes, alphabet) = (starts.len(), changes.alphabet());
    let mut edges = vec![0; alphabet.len()];
    changes.for_each_run(starts, |code, len| edges[code] += len)?;
    let mut next_targets = partial_sums(1, edges.into_iter());
    next_targets.pop().filter(|&end| end == nodes)?;
    let first_runs = partial_sums(0, alphabet.iter().map(|symbol| changes.added.count(symbol)));
    let mut next_runs = first_runs.clone();
    let mut targets = PackedIntsBuilder::zeros(changes.added.len(), PackedInts::width_for(nodes));
    changes.for_each_run(starts, |code, len| {
        targets.set(next_runs[code], next_targets[code]);
        next_runs[code] += 1;
        next_targets[code] += len;
    })?;
    let targets = (0..changes.added.len()).map(|run| targets.at(run)).chain([nodes]);
    Some((first_runs.as_slice().into(), EliasFano::from_ones(nodes + 1, targets)))
}

impl<S: Symbol, B: RankSelect> BlockXbwt<S, B> {
    /// The number of runs, r.
    pub fn run_count(&self) -> usize {
        self.changes.added.len()
    }

    /// The number of blocks, r′.
    pub fn block_count(&self) -> usize {
        self.changes.block_count()
    }

    /// The block with this index, if there is one, at O(log σ) for each label that changes.
    pub fn block(&self, index: usize) -> Option<Block<S>> {
        let Range { start, end } = self.changes.around(Cpu::current(), index)?;
        let Changes { added, deleted, .. } = &self.changes;
        Some(Block {
            added: (start.added..end.added).map_while(|at| added.get(at)).collect(),
            deleted: (start.deleted..end.deleted).map_while(|at| deleted.get(at)).collect(),
            range: self.block_range(index)?,
        })
    }

    /// The co-lex ranks in the block with this index, if there is one, in two selects.
    pub fn block_range(&self, index: usize) -> Option<Range<usize>> {
        Some(
            self.starts.select1(index)?
                ..self.starts.select1(index + 1).unwrap_or(self.node_count()),
        )
    }

    /// The index of a node's block, if there is such a node, in one rank.
    pub fn block_of(&self, colex: usize) -> Option<usize> {
        (colex < self.node_count()).then(|| self.starts.rank1(colex + 1) - 1)
    }

    /// How many nodes before `colex` have the label `symbol`: the paper's rank_c.
    ///
    /// # Panics
    /// If `colex > node_count`.
    pub fn rank(&self, symbol: S, colex: usize) -> usize {
        self.extend(0..colex, symbol).len()
    }

    /// The first node from `colex` on that has the label `symbol`, if any: the paper's successor_c.
    pub fn successor(&self, symbol: S, colex: usize) -> Option<usize> {
        Cpu::dispatch(
            #[inline(always)]
            |cpu| match self.changes.runs(cpu, self.prefix(cpu, colex)?, symbol) {
                (_, true) => Some(colex),
                (started, false) => self.run_start(cpu, symbol, started),
            },
        )
    }

    /// The label of a node that has `rank` smaller ones, if there is one.
    pub fn child_label(&self, colex: usize, rank: usize) -> Option<S> {
        self.child_by_rank(colex, rank).map(|(label, _)| label)
    }

    #[inline(always)]
    fn block_on(&self, cpu: Cpu, colex: usize) -> Option<usize> {
        if colex < self.node_count() {
            Some(self.starts.rank1_on(cpu, colex + 1) - 1)
        } else {
            None
        }
    }

    /// S′ up to the end of a node's block.
    #[inline(always)]
    fn prefix(&self, cpu: Cpu, colex: usize) -> Option<Prefix> {
        self.changes.through(cpu, self.block_on(cpu, colex)?)
    }

    /// The first node of the run of `symbol` that has `run` such runs before it.
    #[inline(always)]
    fn run_start(&self, cpu: Cpu, symbol: S, run: usize) -> Option<usize> {
        self.starts.select1_on(cpu, self.changes.first_block(cpu, symbol, run)?)
    }

    /// The child of that node by `symbol`; after the last run, the end of all such children.
    #[inline(always)]
    fn run_target(&self, cpu: Cpu, symbol: S, run: usize) -> Option<usize> {
        self.targets.select1_on(cpu, self.first_runs.at(self.alphabet().code(symbol)?) + run)
    }

    /// The children by `symbol` of a node for which [`Changes::runs`] gave `runs`: one or none, in
    /// either case at the right place in co-lex order.
    #[inline(always)]
    fn follow(
        &self,
        cpu: Cpu,
        colex: usize,
        symbol: S,
        (started, open): (usize, bool),
    ) -> Option<Range<usize>> {
        let run = started - usize::from(open);
        let passed = if open { colex - self.run_start(cpu, symbol, run)? } else { 0 };
        let child = self.run_target(cpu, symbol, run)? + passed;
        Some(child..child + usize::from(open))
    }

    /// [`Xbwt::extend_on`], with `None` for some of the empty results.
    #[inline(always)]
    fn step(&self, cpu: Cpu, range: Range<usize>, symbol: S) -> Option<Range<usize>> {
        let last = range.end - 1;
        let blocks = [self.block_on(cpu, range.start)?, self.block_on(cpu, last)?];
        let first_runs = self.changes.runs(cpu, self.changes.through(cpu, blocks[0])?, symbol);
        let mut last_runs = first_runs;
        if blocks[0] != blocks[1] {
            last_runs = self.changes.runs(cpu, self.changes.through(cpu, blocks[1])?, symbol);
        }
        let start = self.follow(cpu, range.start, symbol, first_runs)?.start;
        // Where both ends lie in one run, or between the same two, so does every node between.
        let end = match first_runs == last_runs {
            true => start + first_runs.1.then_some(range.len())?,
            false => self.follow(cpu, last, symbol, last_runs)?.end,
        };
        Some(start..end.min(self.node_count()))
    }

    /// The label of the edge into a node, the runs of that label before the edge's own, and the
    /// edges before it in its run.
    #[inline(always)]
    fn edge_into(&self, cpu: Cpu, colex: usize) -> Option<(S, usize, usize)> {
        let target = self.targets.predecessor_on(cpu, colex)?;
        let run = self.targets.rank1_on(cpu, target);
        let code = self.first_runs.partition_point(1..self.first_runs.len(), |first| first <= run);
        Some((
            self.alphabet().symbol(code - 1)?,
            run - self.first_runs.at(code - 1),
            colex - target,
        ))
    }
}

impl<S: Symbol, B: RankSelect> Xbwt for BlockXbwt<S, B> {
    type Symbol = S;

    fn new(sorted: &SortedTrie<S>) -> Self {
        let starts = B::from_words(sorted.blocks.starts.words(), sorted.node_count());
        let changes = Changes::new(sorted.blocks().map(|(_, labels)| labels));
        let (first_runs, targets) =
            index_runs(&sorted.blocks.starts, &changes).expect("the blocks are those of a trie");
        Self { starts, changes, first_runs, targets }
    }

    #[inline(always)]
    fn node_count(&self) -> usize {
        self.starts.len()
    }

    #[inline(always)]
    fn alphabet(&self) -> &Alphabet<S> {
        self.changes.alphabet()
    }

    #[inline(always)]
    fn extend_on(&self, cpu: Cpu, range: Range<usize>, symbol: S) -> Range<usize> {
        self.step(cpu, range, symbol).unwrap_or(0..0)
    }

    #[inline(always)]
    fn child_by_rank_on(&self, cpu: Cpu, colex: usize, rank: usize) -> Option<(S, usize)> {
        let block = self.block_on(cpu, colex)?;
        let Range { start, end } = self.changes.around(cpu, block)?;
        if rank >= end.degree() {
            return None;
        }
        let added = &self.changes.added;
        let (label, run, run_start) = if start.added == end.deleted {
            // Every earlier run has ended, so the block's ADD is the list of its labels.
            let (label, run) = added.get_with_rank_on(cpu, start.added + rank)?;
            (label, run, self.starts.select1_on(cpu, block)?)
        } else {
            let label = self.changes.label(cpu, end, rank)?;
            let run = added.rank_on(cpu, label, end.added) - 1;
            (label, run, self.run_start(cpu, label, run)?)
        };
        Some((label, self.run_target(cpu, label, run)? + (colex - run_start)))
    }

    fn label(&self, colex: usize) -> Option<S> {
        Cpu::dispatch(
            #[inline(always)]
            |cpu| Some(self.edge_into(cpu, colex)?.0),
        )
    }

    fn parent(&self, colex: usize) -> Option<usize> {
        Cpu::dispatch(
            #[inline(always)]
            |cpu| {
                let (label, run, passed) = self.edge_into(cpu, colex)?;
                Some(self.run_start(cpu, label, run)? + passed)
            },
        )
    }

    fn verify_parts(&self) -> Result<(), Error> {
        self.starts.verify_as("starts")?;
        self.changes.verify_as("changes")?;
        let (first_runs, targets) = index_runs(&self.starts, &self.changes)
            .filter(|_| self.starts.get(0) == Some(true))
            .ok_or_else(|| Error::damaged("they do not fit the blocks").within("changes"))?;
        let matching =
            [("first-runs", first_runs == self.first_runs), ("targets", targets == self.targets)];
        for (part, matches) in matching {
            Error::check(matches, "they do not match the blocks")
                .map_err(|error| error.within(part))?;
        }
        Ok(())
    }

    fn degree(&self, colex: usize) -> Option<usize> {
        Cpu::dispatch(
            #[inline(always)]
            |cpu| Some(self.prefix(cpu, colex)?.degree()),
        )
    }

    fn child_rank(&self, colex: usize, symbol: S) -> Option<usize> {
        Cpu::dispatch(
            #[inline(always)]
            |cpu| {
                let prefix = self.prefix(cpu, colex)?;
                match self.changes.runs(cpu, prefix, symbol) {
                    (_, false) => None,
                    _ if prefix.degree() == 1 => Some(0),
                    _ => Some(self.changes.labels_below(cpu, prefix, symbol)),
                }
            },
        )
    }
}

impl<S: Symbol, B: RankSelect> Persist for BlockXbwt<S, B> {
    fn file_kind() -> String {
        format!("block-xbwt<{},{}>", S::NAME, B::file_kind())
    }

    fn write(&self, out: &mut Writer) {
        out.part("starts", &self.starts);
        out.part("changes", &self.changes);
        out.part("first-runs", &self.first_runs);
        out.part("targets", &self.targets);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let (starts, changes) = (input.part("starts")?, input.part("changes")?);
        let (first_runs, targets) = (input.part("first-runs")?, input.part("targets")?);
        let read = Self { starts, changes, first_runs, targets };
        let fits = (1..=MAX_NODES).contains(&read.node_count())
            && read.starts.count_ones() == read.block_count()
            && read.first_runs.len() == read.alphabet().len() + 1
            && read.targets.len() == read.node_count() + 1
            && read.targets.count_ones() == read.run_count() + 1;
        Error::check(fits, "its parts are not of the same trie")?;
        Ok(read)
    }

    fn verify(&self) -> Result<(), Error> {
        self.verify_parts()?;
        self.to_trie().map(drop)
    }
}

locatrie_store::impl_serde!([S: Symbol, B: RankSelect] BlockXbwt<S, B>);
