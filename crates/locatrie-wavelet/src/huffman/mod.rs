//! The wavelet tree in the shape of a 16-ary or 4-ary Huffman code.
//!
//! A node has one digit for each symbol that passes through it, which says to which child that
//! symbol goes on. Frequent symbols have their leaves near the root: in text about three quarters
//! of all positions end at the root itself. [`shape`] chooses the tree, [`tree`] has the tables
//! that describe it, and [`digits`] holds the digits of all nodes, with rank and select.

mod batch;
mod block;
mod digits;
mod shape;
mod tree;

use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;

use locatrie_bits::batch::in_chunks;
use locatrie_bits::{Cpu, MAX_BITS};
use locatrie_store::{Error, Persist, Reader, Writer};

use self::digits::{Digits, with_width};
use self::shape::Shape;
use self::tree::{Target, Tree};
use crate::sequence::assert_within;
use crate::sequence::sealed::Sealed;
use crate::{Alphabet, Iter, Sequence, Symbol, bulk};

/// The quickest sequence, in space close to its entropy.
///
/// A query takes one step for each digit of its symbol's Huffman word, and a step of access or rank
/// waits for memory once. Digits have four bits, or two where that is clearly smaller, so text
/// takes about 1.3 steps and a quarter more than its zero-order entropy. No symbol takes less than
/// two bits.
///
/// It is tuned for bytes. Larger symbols work too, at O(log n) bits for each distinct one, and a
/// query that names one first finds it by binary search. The tree does not keep the symbols' order:
/// for queries on ranges of them there is [`WaveletMatrix`](crate::WaveletMatrix).
///
/// ```
/// use locatrie_wavelet::{HuffmanWavelet, Sequence};
///
/// let text = HuffmanWavelet::from("abracadabra".as_bytes());
/// assert_eq!(text.get_with_rank(7), Some((b'a', 3)));
/// assert_eq!(text.rank_range(b'r', 3..11), 1..2);
/// assert_eq!((text.select(b'b', 1), text.select(b'b', 2)), (Some(8), None));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct HuffmanWavelet<S = u8> {
    len: usize,
    tree: Tree<S>,
    digits: Digits,
}

impl<S: Symbol> HuffmanWavelet<S> {
    /// Starts loading what the first step of a query at `position` reads. A position out of range
    /// is harmless.
    #[inline(always)]
    pub fn prefetch(&self, position: usize) {
        with_width!(self.digits.width(), |W| self.digits.prefetch::<W>(position));
    }

    /// One step down from `position` in the node with first slot `node`. It ends at a symbol, with
    /// its rank if `RANK` asks for it, or goes on at a position in another node.
    #[inline(always)]
    fn descend<const W: usize, const RANK: bool>(
        &self,
        cpu: Cpu,
        (node, position): (usize, usize),
    ) -> ControlFlow<(S, usize), (usize, usize)> {
        let digit = self.digits.get::<W>(position);
        let slot = node + digit;
        if !RANK && let Target::Leaf(symbol) = self.tree.target(slot) {
            return Break((symbol, 0));
        }
        // Both kinds of target need the rank, so it is under way before the branch between them.
        let rank = self.digits.rank::<W>(cpu, digit, position);
        match self.tree.target(slot) {
            Target::Leaf(symbol) => Break((symbol, rank - self.tree.offset(slot))),
            Target::Node(child) => Continue((child, rank + self.tree.offset(slot))),
        }
    }

    /// The symbol at `position`, and its rank if `RANK` asks for it.
    #[inline(always)]
    fn follow<const W: usize, const RANK: bool>(
        &self,
        cpu: Cpu,
        position: usize,
    ) -> Option<(S, usize)> {
        if position >= self.len {
            return None;
        }
        // Most queries end at the root, and should not pay for setting up the loop.
        let mut place = match self.descend::<W, RANK>(cpu, (0, position)) {
            Break(found) => return Some(found),
            Continue(place) => place,
        };
        for _ in 1..self.tree.height() {
            match self.descend::<W, RANK>(cpu, place) {
                Break(found) => return Some(found),
                Continue(below) => place = below,
            }
        }
        None
    }

    /// The ranks of `symbol` at several positions, whose cache misses overlap, if it occurs.
    #[inline(always)]
    fn ranks<const W: usize, const N: usize>(
        &self,
        cpu: Cpu,
        symbol: S,
        mut ranks: [usize; N],
    ) -> Option<[usize; N]> {
        let path = self.tree.path(self.tree.index(symbol)?)?;
        let first = path.number::<W>(0) % (1 << W);
        for rank in &mut ranks {
            *rank = self.digits.rank::<W>(cpu, first, *rank);
        }
        // No node comes before the root, so the offsets of its leaves are zero.
        if path.depth == 1 {
            return Some(ranks);
        }
        let mut above = self.tree.offset(first);
        for level in 1..path.depth {
            let (digit, offset) = self.tree.step::<W>(path, level);
            for rank in &mut ranks {
                *rank = self.digits.rank::<W>(cpu, digit, *rank + above);
            }
            above = offset;
        }
        Some(ranks.map(|rank| rank - above))
    }

    /// Select, from the leaf of `symbol` up.
    #[inline(always)]
    fn climb<const W: usize>(&self, cpu: Cpu, symbol: S, rank: usize) -> Option<usize> {
        let index = self.tree.index(symbol).filter(|&index| rank < self.tree.count(index))?;
        let path = self.tree.path(index)?;
        let mut position = rank;
        for level in (0..path.depth).rev() {
            let (digit, rank) = self.tree.step_up::<W>(path, level, position);
            let span = self.digits.span_of::<W>(digit, rank);
            position = self.digits.select_in::<W>(cpu, span, digit, rank);
        }
        Some(position)
    }

    /// Whether each node has each digit as often as `shape` says.
    fn digits_fill<const W: usize>(&self, shape: &Shape) -> bool {
        if self.digits.len() != shape.digit_count() {
            return false;
        }
        let (cpu, mut end, mut ranks) = (Cpu::current(), 0, vec![0; 1 << W]);
        shape.levels.iter().flat_map(|level| level.weights.chunks(1 << W)).all(|node| {
            end += node.iter().sum::<usize>();
            node.iter().enumerate().all(|(digit, weight)| {
                ranks[digit] += weight;
                ranks[digit] == self.digits.rank::<W>(cpu, digit, end)
            })
        })
    }
}

impl<S: Symbol> Sealed for HuffmanWavelet<S> {
    fn decode(&self, positions: Range<usize>, out: &mut Vec<u32>) {
        with_width!(self.digits.width(), |W| self.decode_range::<W>(positions, out));
    }
}

impl<S: Symbol> Sequence for HuffmanWavelet<S> {
    type Symbol = S;

    #[inline(always)]
    fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    fn alphabet(&self) -> &Alphabet<S> {
        self.tree.alphabet()
    }

    #[inline]
    fn count(&self, symbol: S) -> usize {
        self.tree.index(symbol).map_or(0, |index| self.tree.count(index))
    }

    #[inline(always)]
    fn get_on(&self, cpu: Cpu, position: usize) -> Option<S> {
        Some(with_width!(self.digits.width(), |W| self.follow::<W, false>(cpu, position))?.0)
    }

    #[inline(always)]
    fn get_with_rank_on(&self, cpu: Cpu, position: usize) -> Option<(S, usize)> {
        with_width!(self.digits.width(), |W| self.follow::<W, true>(cpu, position))
    }

    #[inline(always)]
    fn rank_on(&self, cpu: Cpu, symbol: S, position: usize) -> usize {
        assert_within(&(0..position), self.len);
        with_width!(self.digits.width(), |W| self.ranks::<W, 1>(cpu, symbol, [position]))
            .map_or(0, |[rank]| rank)
    }

    #[inline(always)]
    fn rank_range_on(&self, cpu: Cpu, symbol: S, positions: Range<usize>) -> Range<usize> {
        assert_within(&positions, self.len);
        let ends = [positions.start, positions.end];
        with_width!(self.digits.width(), |W| self.ranks::<W, 2>(cpu, symbol, ends))
            .map_or(0..0, |[start, end]| start..end)
    }

    fn get_batch(&self, positions: &[usize]) -> Vec<Option<S>> {
        in_chunks(positions, |chunk| {
            with_width!(self.digits.width(), |W| self.get_each::<W>(chunk))
        })
    }

    fn rank_batch(&self, queries: &[(S, usize)]) -> Vec<usize> {
        queries.iter().for_each(|&(_, position)| assert_within(&(0..position), self.len));
        in_chunks(queries, |chunk| with_width!(self.digits.width(), |W| self.rank_each::<W>(chunk)))
    }

    fn select_batch(&self, queries: &[(S, usize)]) -> Vec<Option<usize>> {
        in_chunks(queries, |chunk| {
            with_width!(self.digits.width(), |W| self.select_each::<W>(chunk))
        })
    }

    #[inline(always)]
    fn select_on(&self, cpu: Cpu, symbol: S, rank: usize) -> Option<usize> {
        with_width!(self.digits.width(), |W| self.climb::<W>(cpu, symbol, rank))
    }
}

/// Builds in time linear in the digits, after O(log σ) a symbol to find those above 255. It needs
/// room for three copies of the symbols and a byte for each digit.
impl<S: Symbol> From<&[S]> for HuffmanWavelet<S> {
    fn from(symbols: &[S]) -> Self {
        let (alphabet, codes) = bulk::encode(symbols);
        let counts = bulk::histogram(&codes, alphabet.len());
        let shape = Shape::new(&counts);
        let digits = Digits::new(&shape.spell(codes), shape.width);
        Self { len: symbols.len(), tree: Tree::new(alphabet, &counts, &shape), digits }
    }
}

impl<S: Symbol> FromIterator<S> for HuffmanWavelet<S> {
    fn from_iter<I: IntoIterator<Item = S>>(symbols: I) -> Self {
        Self::from(&Vec::from_iter(symbols)[..])
    }
}

impl<S: Symbol> Default for HuffmanWavelet<S> {
    fn default() -> Self {
        Self::from_iter([])
    }
}

impl<'a, S: Symbol> IntoIterator for &'a HuffmanWavelet<S> {
    type Item = S;
    type IntoIter = Iter<'a, HuffmanWavelet<S>>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<S: Symbol> Persist for HuffmanWavelet<S> {
    fn file_kind() -> String {
        format!("huffman-wavelet<{}>", S::NAME)
    }

    fn write(&self, out: &mut Writer) {
        out.number(self.len);
        self.tree.write(out);
        out.part("digits", &self.digits);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let len = input.number_at_most("length", MAX_BITS)?;
        let (tree, digits): (_, Digits) = (Tree::read(input)?, input.part("digits")?);
        Error::check(len <= digits.len(), "it has fewer digits than symbols")?;
        Ok(Self { len, tree, digits })
    }

    fn verify(&self) -> Result<(), Error> {
        self.alphabet().verify_as("alphabet")?;
        self.digits.verify_as("digits")?;
        let counts = Vec::from_iter(self.alphabet().iter().map(|symbol| self.count(symbol)));
        let total = counts.iter().try_fold(0, |total, &count| count.checked_add(total));
        let add_up = total == Some(self.len) && !counts.contains(&0);
        Error::check(add_up, "its counts do not add up to its length")?;
        let shape = Shape::with_width(&counts, self.digits.width());
        let expected = Tree::new(self.alphabet().clone(), &counts, &shape);
        Error::check(self.tree == expected, "its tables do not match its counts")?;
        let fill = with_width!(shape.width, |W| self.digits_fill::<W>(&shape));
        Error::check(fill, "its digits do not match its counts")
    }
}

locatrie_store::impl_serde!([S: Symbol] HuffmanWavelet<S>);
