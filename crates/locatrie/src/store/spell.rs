//! From a node or a key id to its bytes.
//!
//! The shape says which child leads to the target, and the XBWT gives that child's label. The path
//! is kept, so the next target starts from the last common ancestor, and a byte that consecutive
//! keys share is decoded once.

use locatrie_bits::Cpu;
use locatrie_locate::{Locate, Xbwt};

use super::XbwtStore;
use super::shape::{Shape, Stop};
use crate::DAMAGED;
use crate::index::any_kind;

/// A stop on the current path.
#[derive(Clone, Copy, Debug)]
struct Level {
    stop: Stop,
    /// The index of the first stop after its subtree.
    end: usize,
    colex: usize,
    depth: usize,
    /// The child at which the last descent left off, and its rank among its siblings.
    child: Stop,
    rank: usize,
}

impl Level {
    fn new(stop: Stop, end: usize, colex: usize, depth: usize) -> Self {
        Self { stop, end, colex, depth, child: stop.first_child(), rank: 0 }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Speller {
    path: Vec<Level>,
    bytes: Vec<u8>,
}

impl Speller {
    /// The key with this id.
    pub(crate) fn key(&mut self, store: XbwtStore, id: usize) -> &[u8] {
        let shape = store.shape;
        any_kind!(store.index, index => Cpu::dispatch(
            #[inline(always)]
            |cpu| self.descend(cpu, index.xbwt(), shape, shape.end_of_key(cpu, id), 0),
        ));
        &self.bytes
    }

    /// The prefix that `node` stands for.
    pub(crate) fn prefix(store: XbwtStore, node: usize) -> Vec<u8> {
        let (shape, cpu, mut speller) = (store.shape, Cpu::current(), Self::default());
        let target = shape.index_below(cpu, node);
        let short_by = shape.node(cpu, target) - node;
        any_kind!(store.index, index => cpu.run(
            #[inline(always)]
            |cpu| speller.descend(cpu, index.xbwt(), shape, target, short_by),
        ));
        speller.bytes
    }

    /// Moves to the stop with index `target`, or to `short_by` edges above it. After stopping short
    /// the path cannot be used again.
    #[inline(always)]
    fn descend(
        &mut self,
        cpu: Cpu,
        xbwt: &impl Xbwt<Symbol = u8>,
        shape: &Shape,
        target: usize,
        short_by: usize,
    ) {
        while self.path.pop_if(|level| !(level.stop.index..level.end).contains(&target)).is_some() {
        }
        let mut level = self.path.pop().unwrap_or(Level::new(Stop::default(), usize::MAX, 0, 0));
        self.bytes.truncate(level.depth);
        while level.stop.index < target {
            if level.child.index > target {
                (level.child, level.rank) = (level.stop.first_child(), 0);
            }
            let (mut child, mut rank);
            loop {
                (child, rank) = (level.child, level.rank);
                (level.child, level.rank) = (shape.after(cpu, child), rank + 1);
                if target < level.child.index {
                    break;
                }
            }
            let edges = shape.edges_into(cpu, child.index)
                - if child.index == target { short_by } else { 0 };
            assert!(edges < xbwt.node_count() - self.bytes.len(), "{DAMAGED}");
            let mut colex = level.colex;
            for _ in 0..edges {
                let label;
                (label, colex) =
                    xbwt.child_by_rank_on(cpu, colex, std::mem::take(&mut rank)).expect(DAMAGED);
                self.bytes.push(label);
            }
            self.path.push(level);
            level = Level::new(child, level.child.index, colex, self.bytes.len());
        }
        self.path.push(level);
    }
}
