//! The bitvector.
//!
//! The bits are cut into blocks, each kept as a [class](crate::classes) of fixed width and an
//! [offset](crate::code) whose width depends on the class. A rank reads the
//! [sums](crate::directory) before its superblock and that superblock's classes side by side, then
//! one offset, and decodes a quarter of one block. A select first finds its superblock from a hint.

use locatrie_store::Words;

use crate::classes::Classes;
use crate::directory::Directory;

/// A bitvector compressed to near its entropy, with rank and select of ones and zeros.
///
/// Access and rank take constant time. Select does where the bits sought are spread evenly, and is
/// logarithmic in the gap elsewhere.
///
/// `BLOCK` is the number of bits in a block, from 1 to 63; any other does not compile. The default
/// compresses best. Blocks of up to 32 bits save one of the three steps of decoding, and blocks of
/// up to 16 save two. `SPARSE` chooses the layout of [`SparseRrr`].
///
/// ```
/// use locatrie_rrr::{Rank, RankSelect, Rrr, Select};
///
/// let bits: Rrr = Rrr::from_ones(1_000_000, [3, 500_000, 999_999]);
/// assert_eq!((bits.rank1(500_001), bits.select1(2)), (2, Some(999_999)));
///
/// let short_blocks = Rrr::<15>::from_words(&[0b1001_0110], 8);
/// assert_eq!(short_blocks.select0(1), Some(3));
/// ```
///
/// ```compile_fail
/// locatrie_rrr::Rrr::<64>::default();
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rrr<const BLOCK: usize = 63, const SPARSE: bool = false> {
    pub(crate) len: usize,
    pub(crate) ones: usize,
    /// Empty in the sparse layout.
    pub(crate) classes: Classes<BLOCK>,
    /// Back to back, then zeros to the end of the word and one word more. The sparse layout has
    /// its [records](crate::records) here.
    pub(crate) offsets: Words,
    pub(crate) directory: Directory<BLOCK, SPARSE>,
}

/// An [`Rrr`] for bits of which up to about a fifth are ones, or whose ones cluster.
///
/// It stays within 0.05 bits a bit of the entropy of random bits with 1% or 5% ones, and a long run
/// of zeros takes 0.02 bits a bit. A query waits for memory once more than in the default layout.
///
/// ```
/// use locatrie_rrr::{Persist, Rank, RankSelect, Rrr, SparseRrr};
///
/// let ones = || (0..1_000_000).step_by(1000);
/// let (sparse, default) = (SparseRrr::from_ones(1 << 20, ones()), <Rrr>::from_ones(1 << 20, ones()));
/// assert_eq!(sparse.rank1(2500), 3);
/// assert!(2 * sparse.size_report().bytes() < default.size_report().bytes());
/// ```
pub type SparseRrr = Rrr<63, true>;
