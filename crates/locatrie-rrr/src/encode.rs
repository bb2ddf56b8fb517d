//! Building the bitvector. Every constructor is a stream of blocks, in which empty ones may be left
//! out, so sparse bits never exist uncompressed.

use locatrie_bits::{BitBuffer, Cpu, MAX_BITS, RankSelect};
use locatrie_store::Words;

use crate::classes::Classes;
use crate::code::Code;
use crate::directory::Directory;
use crate::{Rrr, SUPERBLOCK, bits_at, low_mask, records};

impl<const BLOCK: usize, const SPARSE: bool> Rrr<BLOCK, SPARSE> {
    /// The greatest length: [`MAX_BITS`] with blocks of 16 bits or more, and just under
    /// `BLOCK` × 2³⁷ with shorter ones. The constructors panic above it.
    pub const MAX_LEN: usize = {
        // A select hint is a superblock's number in 32 bits.
        let hinted = ((SUPERBLOCK * BLOCK) << 32) - 1;
        if hinted < MAX_BITS { hinted } else { MAX_BITS }
    };

    /// `len` bits from the numbers and bits of their blocks, in order. Bits past `len` are ignored.
    pub(crate) fn from_blocks(len: usize, blocks: impl Iterator<Item = (usize, u64)>) -> Self {
        assert!(len <= Self::MAX_LEN, "{len} bits are more than a bitvector can hold");
        let mut offsets = BitBuffer::new();
        let superblocks = Directory::<BLOCK, SPARSE>::superblocks(len);
        let class_words = Classes::<BLOCK>::word_count(superblocks);
        let classes = Classes::<BLOCK>(Words::filled_by(class_words, |classes| {
            Cpu::dispatch(
                #[inline(always)]
                |_| {
                    for (block, bits) in blocks.filter(|&(_, bits)| bits != 0) {
                        let inside = low_mask(BLOCK.min(len - BLOCK * block));
                        let Code { class, offset } = Code::<BLOCK>::new(bits & inside);
                        Classes::<BLOCK>::set(classes, block, class);
                        offsets.push_bits(offset, Code::<BLOCK>::width(class));
                    }
                },
            );
        }));
        offsets.push_bits(0, 64);
        if SPARSE {
            let (records, holdings) = records::pack(&classes, offsets.words(), superblocks);
            let (directory, ones) = Directory::new(len, |_, superblock| holdings[superblock]);
            return Self {
                len,
                ones,
                classes: Classes::default(),
                offsets: records.words().into(),
                directory,
            };
        }
        let (directory, ones) = Directory::new(
            len,
            #[inline(always)]
            |cpu, superblock| classes.superblock(superblock).sums(cpu, SUPERBLOCK),
        );
        Self { len, ones, classes, offsets: offsets.words().into(), directory }
    }
}

impl<const BLOCK: usize, const SPARSE: bool> RankSelect for Rrr<BLOCK, SPARSE> {
    fn from_words(words: &[u64], len: usize) -> Self {
        assert!(len.div_ceil(64) <= words.len(), "{} words have no {len} bits", words.len());
        let block = |block| (block, bits_at(words, BLOCK * block, BLOCK));
        Self::from_blocks(len, (0..len.div_ceil(BLOCK)).map(block))
    }

    /// Takes time for each one and each superblock, and no memory for the uncompressed bits.
    fn from_ones(len: usize, ones: impl IntoIterator<Item = usize>) -> Self {
        let mut previous = None;
        let checked = ones.into_iter().inspect(|&one| {
            assert!(one < len, "position {one} is out of range for length {len}");
            if let Some(before) = previous.replace(one) {
                assert!(before < one, "positions must increase, but {one} follows {before}");
            }
        });
        let mut ones = checked.peekable();
        let blocks = std::iter::from_fn(|| {
            let (block, mut bits) = (ones.peek()? / BLOCK, 0);
            while let Some(one) = ones.next_if(|&one| one < BLOCK * (block + 1)) {
                bits |= 1 << (one - BLOCK * block);
            }
            Some((block, bits))
        });
        Self::from_blocks(len, blocks)
    }
}

impl<const BLOCK: usize, const SPARSE: bool> FromIterator<bool> for Rrr<BLOCK, SPARSE> {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        bits.into_iter().collect::<BitBuffer>().build()
    }
}

impl<const BLOCK: usize, const SPARSE: bool> Default for Rrr<BLOCK, SPARSE> {
    fn default() -> Self {
        Self::from_blocks(0, std::iter::empty())
    }
}
