//! Making a sieve in one pass over the sorted keys.

use std::io;

use locatrie_bits::Table;
use locatrie_dict::Stream;
use locatrie_store::Words;

use super::{GRAM_LEN, Sieve, row_of};

/// More rows make longer groups, in which more grams repeat: the sieve is a little smaller, and
/// leaves more to read. Short blocks get fewer, so that their groups stay in proportion.
const ROW_BITS: usize = 12;
const ROW_BITS_PER_BLOCK_NODE: usize = 5;
/// So many last bytes of a string leave next to no group by chance. With no bound, each group within
/// a very long key would have to take in all that came before.
const REACH: usize = 64;
/// A group is closed once so many tenths of its bits are set. A sparse sieve is 1.4 times as large, and
/// leaves half as much to read for a rare pattern of six bytes.
const FULL_TENTHS: usize = 5;
const SPARSE_TENTHS: usize = 4;
/// Keys of few distinct grams would never fill a group.
const MAX_GROUP_BLOCKS: usize = 64;
/// The groups whose bits of one row are a word.
const TILE_GROUPS: usize = 64;

/// What decides the bytes of a sieve, beside the keys.
#[derive(Clone, Copy)]
pub(crate) struct Settings<'a> {
    pub(super) block_len: usize,
    pub(super) row_bits: usize,
    pub(super) reach: usize,
    pub(super) is_sparse: bool,
    /// Where the groups start, if that is given.
    pub(super) starts: Option<&'a Table<1>>,
}

/// A sieve, or the size of one that did not fit.
pub(crate) enum Sifted {
    Whole(Sieve),
    TooLarge { bytes: usize },
}

impl Sifted {
    pub(crate) fn bytes(&self) -> usize {
        match self {
            Self::Whole(sieve) => sieve.row_len() << sieve.row_bits,
            Self::TooLarge { bytes } => *bytes,
        }
    }
}

impl Settings<'_> {
    pub(crate) fn new(block_len: usize) -> Self {
        let row_bits = ROW_BITS.min(block_len.ilog2() as usize + ROW_BITS_PER_BLOCK_NODE);
        Self { block_len, row_bits, reach: REACH, is_sparse: false, starts: None }
    }

    pub(crate) fn sparse(self, is_sparse: bool) -> Self {
        Self { is_sparse, ..self }
    }

    /// The sieve of `keys`, if it has at most `room` bytes. Making it takes twice its size.
    pub(crate) fn sift(self, keys: &Stream, room: usize) -> io::Result<Sifted> {
        let mut builder = Builder {
            settings: self,
            room,
            tiles: Vec::new(),
            tile: vec![0; 1 << self.row_bits],
            starts: vec![[0]],
            filled: 0,
            covered: None,
        };
        let (mut reader, mut label_counts, mut node) = (keys.reader()?, [[0]; 256], 1);
        while let Some(mut done) = reader.advance()? {
            let key = reader.key();
            key[done..].iter().for_each(|&label| label_counts[usize::from(label)][0] += 1);
            while done < key.len() {
                let offset = node & (self.block_len - 1);
                if offset == 0 {
                    builder.start_block(node / self.block_len);
                }
                let len = (key.len() - done).min(self.block_len - offset);
                builder.add(&key[..done + len], done);
                (done, node) = (done + len, node + len);
            }
        }
        Ok(builder.finish(node.div_ceil(self.block_len), Table::new(&label_counts)))
    }
}

struct Builder<'a> {
    settings: Settings<'a>,
    room: usize,
    /// A word for each row, of the groups so far and of the last few.
    tiles: Vec<Vec<u64>>,
    tile: Vec<u64>,
    starts: Vec<[usize; 1]>,
    /// The bits that the last group has set.
    filled: usize,
    /// The last group has each gram of the current key that ends from this byte on. It is `None`
    /// before its first node.
    covered: Option<usize>,
}

impl Builder<'_> {
    fn start_block(&mut self, block: usize) {
        let groups = self.starts.len();
        let starts_group = match self.settings.starts {
            Some(starts) => starts.at(groups, 0) == block,
            None => {
                let tenths = if self.settings.is_sparse { SPARSE_TENTHS } else { FULL_TENTHS };
                10 * self.filled >= tenths * self.tile.len()
                    || block - self.starts[groups - 1][0] == MAX_GROUP_BLOCKS
            }
        };
        if starts_group {
            if groups.is_multiple_of(TILE_GROUPS) {
                self.put_tile_away();
            }
            self.starts.push([block]);
            (self.filled, self.covered) = (0, None);
        }
    }

    fn bytes(&self) -> usize {
        self.starts.len().div_ceil(8) * self.tile.len()
    }

    fn put_tile_away(&mut self) {
        if self.bytes() <= self.room {
            self.tiles.push(self.tile.clone());
        }
        self.tile.fill(0);
    }

    /// Adds the nodes of `prefix` from its byte `first` on.
    #[inline]
    fn add(&mut self, prefix: &[u8], first: usize) {
        let covered = self.covered.map_or(first, |covered| covered.min(first));
        let needed = (first + GRAM_LEN).saturating_sub(self.settings.reach);
        if needed < covered {
            self.add_grams(&prefix[..covered], needed);
        }
        self.add_grams(prefix, first);
        self.covered = Some(covered.min(needed));
    }

    /// Adds the grams of `bytes` that end from the byte `first` on.
    #[inline(always)]
    fn add_grams(&mut self, bytes: &[u8], first: usize) {
        let (bit, mut filled) = (1 << ((self.starts.len() - 1) % TILE_GROUPS), self.filled);
        for &gram in bytes[first.saturating_sub(GRAM_LEN - 1)..].array_windows() {
            let word = &mut self.tile[row_of(u32::from_le_bytes(gram), self.settings.row_bits)];
            filled += usize::from(*word & bit == 0);
            *word |= bit;
        }
        self.filled = filled;
    }

    fn finish(mut self, block_count: usize, label_counts: Table<1>) -> Sifted {
        let (bytes, row_len) = (self.bytes(), self.starts.len().div_ceil(8));
        if bytes > self.room {
            return Sifted::TooLarge { bytes };
        }
        self.put_tile_away();
        let rows = Words::filled_by(bytes.div_ceil(8), |words| {
            let rows = bytemuck::cast_slice_mut::<_, u8>(words)[..bytes].chunks_mut(row_len);
            for (row, bytes) in rows.enumerate() {
                for (part, tile) in bytes.chunks_mut(8).zip(&self.tiles) {
                    part.copy_from_slice(&tile[row].to_le_bytes()[..part.len()]);
                }
            }
        });
        self.starts.push([block_count]);
        let (Settings { row_bits, reach, .. }, starts) = (self.settings, Table::new(&self.starts));
        Sifted::Whole(Sieve { row_bits, reach, starts, label_counts, rows: rows.into() })
    }
}
