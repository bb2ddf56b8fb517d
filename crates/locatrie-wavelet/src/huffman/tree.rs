//! The tables that lead a query through a [`Shape`].
//!
//! The nodes' digits stand in one sequence, level by level, and here the slots are numbered in that
//! order too. A rank in that sequence also counts the digits of earlier nodes. Each slot's offset
//! makes up for them, so that a step down is one rank and one addition.

use locatrie_bits::PackedInts;
use locatrie_store::{Error, Reader, Words, Writer};

use super::shape::Shape;
use crate::{Alphabet, Symbol};

/// More than any leaf's depth: a Huffman tree's weight at least doubles with each level of four or
/// more slots.
const DEPTHS: usize = 64;

/// Where a slot leads.
pub(super) enum Target<S> {
    /// To the node that has this first slot.
    Node(usize),
    Leaf(S),
}

/// The way to a leaf.
#[derive(Clone, Copy)]
pub(super) struct Path {
    /// The slots on it, at least one.
    pub(super) depth: usize,
    /// The number of the last of them within its level.
    leaf: usize,
}

impl Path {
    /// The number of its slot on `level`.
    #[inline(always)]
    pub(super) fn number<const W: usize>(self, level: usize) -> usize {
        self.leaf >> (W * (self.depth - 1 - level)).min(63)
    }
}

/// For bytes, an entry of a table is a whole word, and `paths` and `counts` are indexed by the
/// symbol. For larger symbols the entries are packed, and the index is the symbol's code.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Tree<S> {
    alphabet: Alphabet<S>,
    /// For each level, its first slot.
    levels: Words,
    /// For each slot, twice the first slot of its node, or twice its symbol plus one.
    targets: PackedInts,
    /// For each slot, what turns a rank of its digit into a position in its node when added, or
    /// into the rank of its symbol when subtracted.
    offsets: PackedInts,
    /// For each symbol, its number times [`DEPTHS`] plus its depth; zero if it does not occur.
    paths: PackedInts,
    counts: PackedInts,
}

impl<S: Symbol> Tree<S> {
    const BYTES: bool = size_of::<S>() == 1;

    pub(super) fn new(alphabet: Alphabet<S>, counts: &[usize], shape: &Shape) -> Self {
        let arity = 1 << shape.width;
        let (mut levels, mut targets, mut offsets) = (Vec::new(), Vec::new(), Vec::new());
        // How often each digit occurs in the nodes so far, and where the next child starts.
        let (mut ranks, mut child_start) = (vec![0; arity], counts.iter().sum::<usize>());
        for level in &shape.levels {
            levels.push(targets.len() as u64);
            let next_level = targets.len() + level.weights.len();
            for (number, weight) in level.weights.iter().enumerate() {
                let rank = &mut ranks[number % arity];
                if number < level.inner {
                    targets.push(2 * (next_level + number * arity));
                    offsets.push(child_start - *rank);
                    child_start += weight;
                } else {
                    let code = level.leaves.get(number - level.inner);
                    let symbol = code.and_then(|&code| alphabet.symbol(code)).unwrap_or_default();
                    targets.push(2 * symbol.index() + 1);
                    offsets.push(*rank);
                }
                *rank += weight;
            }
        }
        let paths = shape.leaves().into_iter().map(|(depth, number)| number * DEPTHS + depth);
        Self {
            levels: levels.into(),
            targets: Self::table(targets),
            offsets: Self::table(offsets),
            paths: Self::table(Self::by_symbol(&alphabet, paths.collect())),
            counts: Self::table(Self::by_symbol(&alphabet, counts.to_vec())),
            alphabet,
        }
    }

    /// Moves an entry for each code to the [index](Self::index) of its symbol.
    fn by_symbol(alphabet: &Alphabet<S>, by_code: Vec<usize>) -> Vec<usize> {
        if !Self::BYTES {
            return by_code;
        }
        let entry = |byte| alphabet.code(S::truncate(byte)).map_or(0, |code| by_code[code]);
        (0..alphabet.iter().next_back().map_or(0, |last| last.index() + 1)).map(entry).collect()
    }

    fn table(entries: Vec<usize>) -> PackedInts {
        if Self::BYTES { PackedInts::with_width(64, entries) } else { entries.as_slice().into() }
    }

    #[inline(always)]
    fn entry(table: &PackedInts, index: usize) -> usize {
        if Self::BYTES { table.words()[index] as usize } else { table.at(index) }
    }

    /// Where `paths` and `counts` have `symbol`, if they have it.
    #[inline(always)]
    pub(super) fn index(&self, symbol: S) -> Option<usize> {
        if Self::BYTES {
            (symbol.index() < self.paths.len()).then_some(symbol.index())
        } else {
            self.alphabet.code(symbol)
        }
    }

    #[inline(always)]
    pub(super) fn alphabet(&self) -> &Alphabet<S> {
        &self.alphabet
    }

    #[inline(always)]
    pub(super) fn height(&self) -> usize {
        self.levels.len()
    }

    /// How often the symbol at `index` occurs.
    #[inline(always)]
    pub(super) fn count(&self, index: usize) -> usize {
        Self::entry(&self.counts, index)
    }

    /// The way to the symbol at `index`, if it occurs.
    #[inline(always)]
    pub(super) fn path(&self, index: usize) -> Option<Path> {
        let entry = Self::entry(&self.paths, index);
        let (depth, leaf) = (entry % DEPTHS, entry / DEPTHS);
        (depth > 0).then_some(Path { depth, leaf })
    }

    /// The digit and the offset of the slot that `path` takes on `level`.
    #[inline(always)]
    pub(super) fn step<const W: usize>(&self, path: Path, level: usize) -> (usize, usize) {
        let number = path.number::<W>(level);
        (number % (1 << W), self.offset(self.levels[level] as usize + number))
    }

    /// The digit that `path` takes on `level`, and its rank there, for what has `position` below it.
    #[inline(always)]
    pub(super) fn step_up<const W: usize>(
        &self,
        path: Path,
        level: usize,
        position: usize,
    ) -> (usize, usize) {
        let (digit, offset) = self.step::<W>(path, level);
        let offset = if level + 1 < path.depth { offset.wrapping_neg() } else { offset };
        (digit, position.wrapping_add(offset))
    }

    #[inline(always)]
    pub(super) fn target(&self, slot: usize) -> Target<S> {
        let (is_leaf, number) = self.target_parts(slot);
        if is_leaf { Target::Leaf(S::truncate(number)) } else { Target::Node(number) }
    }

    /// Whether `slot` leads to a leaf, and that leaf's symbol or else its node's first slot.
    #[inline(always)]
    pub(super) fn target_parts(&self, slot: usize) -> (bool, usize) {
        let entry = Self::entry(&self.targets, slot);
        (entry % 2 == 1, entry / 2)
    }

    #[inline(always)]
    pub(super) fn offset(&self, slot: usize) -> usize {
        Self::entry(&self.offsets, slot)
    }

    pub(super) fn write(&self, out: &mut Writer) {
        out.part("alphabet", &self.alphabet);
        out.words("levels", &self.levels);
        out.part("targets", &self.targets);
        out.part("offsets", &self.offsets);
        out.part("paths", &self.paths);
        out.part("counts", &self.counts);
    }

    pub(super) fn read(input: &mut Reader) -> Result<Self, Error> {
        let (alphabet, levels) = (input.part("alphabet")?, input.words("levels")?);
        Error::check((1..DEPTHS).contains(&levels.len()), "its height is impossible")?;
        let (targets, offsets) = (input.part("targets")?, input.part("offsets")?);
        let (paths, counts) = (input.part("paths")?, input.part("counts")?);
        let tree = Self { alphabet, levels, targets, offsets, paths, counts };
        let tables = [&tree.targets, &tree.offsets, &tree.paths, &tree.counts];
        let fit = tree.targets.len() == tree.offsets.len()
            && tree.paths.len() == tree.counts.len()
            && if Self::BYTES {
                tables.iter().all(|table| table.width() == 64)
            } else {
                tree.paths.len() == tree.alphabet.len()
            };
        Error::check(fit, "its tables do not fit together")?;
        Ok(tree)
    }
}
