//! The *head* of a block: the path at its start, which makes the block readable alone.
//!
//! The first block of a group is its *leader*, whose head is stored plainly, up to half a block's
//! length. Any other head is the one before it, cut at that block's low, and then that block's
//! *survivors*: its labels that are still on the path at its end. Survivors of up to an eighth of a
//! block are stored as tokens, and longer ones are had by playing the block. So a head of ordinary
//! length costs a few short strings, and very long keys take next to no room here.

use std::cmp::Ordering;

use locatrie_bits::{Table, last_passing};
use locatrie_store::{Error, Paged, Reader, Writer};

use crate::directory::GROUP;
use crate::tokens::{self, Codes, TOKEN_LEN, TokenView};
use crate::{DAMAGED, Dictionary, common_prefix};

/// The most bytes that are kept of a leader.
pub(crate) fn leader_limit(block_len: usize) -> usize {
    block_len / 2
}

/// The most survivors that are stored.
pub(crate) fn survivor_limit(block_len: usize) -> usize {
    block_len / 8
}

/// The room that a block needs after the depth at which it starts.
pub(crate) fn room(block_len: usize) -> usize {
    block_len + TOKEN_LEN
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Leaders {
    /// Where each starts in `text`, and the last ends.
    starts: Table<1>,
    /// Followed by a word of zeros.
    text: Paged,
}

/// The first eight bytes of a string of `len` bytes, as a number that sorts as they do.
#[inline(always)]
fn sort_word(bytes: [u8; 8], len: usize) -> u64 {
    u64::from_be_bytes(bytes) & !u64::MAX.unbounded_shr(8 * len.min(8) as u32)
}

impl Leaders {
    pub(crate) fn new(starts: &[[usize; 1]], text: &[u8]) -> Self {
        Self { starts: Table::new(starts), text: tokens::padded(text, 8) }
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The start and the length of a leader in `text`.
    #[inline(always)]
    fn place(&self, group: usize) -> (usize, usize) {
        let rows = self.starts.rows(group..group + 2);
        (rows.at(group, 0), rows.at(group + 1, 0) - rows.at(group, 0))
    }

    #[inline(always)]
    fn get(&self, group: usize) -> &[u8] {
        let (start, len) = self.place(group);
        self.text.view().slice(start..start + len)
    }

    /// The last group whose head is known not to sort after `key`, and what the two share. A
    /// leader of `limit` bytes may be cut, so nothing is known of it if `key` starts with it.
    #[inline(always)]
    pub(crate) fn search(&self, key: &[u8], limit: usize) -> (usize, usize) {
        let mut start = [0; 8];
        start.iter_mut().zip(key).for_each(|(slot, &byte)| *slot = byte);
        let wanted = sort_word(start, key.len());
        let group = last_passing(0..self.len(), |group| {
            let (start, len) = self.place(group);
            let word = sort_word(*self.text.view().array(start), len);
            if word != wanted {
                return word < wanted;
            }
            let leader = self.get(group);
            match leader.cmp(&key[..len.min(key.len())]) {
                Ordering::Equal => len < limit,
                order => order.is_lt(),
            }
        });
        (group, common_prefix(self.get(group), key))
    }

    pub(crate) fn write(&self, out: &mut Writer) {
        self.starts.write(out, "starts");
        out.paged("text", &self.text);
    }

    pub(crate) fn read(input: &mut Reader) -> Result<Self, Error> {
        let starts = Table::read(input, "starts")?;
        Error::check(starts.len() > 1, "there are none")?;
        Ok(Self { starts, text: input.paged("text")? })
    }
}

impl Dictionary {
    /// Writes the survivors of `block` to the start of `out`, which has a block's [`room`].
    fn spell_survivors(&self, tokens: TokenView, block: usize, out: &mut [u8]) {
        let stored = self.directory.head_codes(block);
        let (codes, mut end) = if stored.is_empty() {
            let above_low = self.directory.depth(block) - self.directory.low(block);
            (Codes::new(&self.codes, self.directory.codes(block..block + 1)), above_low)
        } else {
            (Codes::new(&self.head_codes, stored), 0)
        };
        for token in codes.map(|code| tokens.token(code)) {
            end -= token.dropped();
            // What lies more than a block's length above the low cannot survive.
            tokens.copy(token.text(), out, end.min(self.block_len()));
            end += token.appended();
        }
    }

    /// What the survivors of `block` share with `bytes`, unless they sort after them.
    #[inline(always)]
    pub(crate) fn pass_survivors(
        &self,
        tokens: TokenView,
        block: usize,
        bytes: &[u8],
    ) -> Option<usize> {
        let passed = |shared, next: Option<&u8>| (next <= bytes.get(shared)).then_some(shared);
        let stored = self.directory.head_codes(block);
        if stored.is_empty() {
            let mut survivors = vec![0; room(self.block_len())];
            self.spell_survivors(tokens, block, &mut survivors);
            survivors.truncate(self.directory.depth(block + 1) - self.directory.low(block));
            let shared = common_prefix(&survivors, bytes);
            return passed(shared, survivors.get(shared));
        }
        let mut shared = 0;
        for code in Codes::new(&self.head_codes, stored) {
            for byte in tokens.appended(tokens.token(code)) {
                if Some(byte) != bytes.get(shared) {
                    return passed(shared, Some(byte));
                }
                shared += 1;
            }
        }
        Some(shared)
    }

    /// Writes the head of `block` to `path`, which has the block's [`room`] after it. If `path` is
    /// that of some place in the earlier block `known`, their common part is not written again.
    /// Returns the number of bytes that were left as they are.
    pub(crate) fn spell_head(
        &self,
        tokens: TokenView,
        mut block: usize,
        known: Option<usize>,
        path: &mut [u8],
    ) -> usize {
        let directory = &self.directory;
        let (head, scratch) = path.split_at_mut(directory.depth(block));
        // The first `missing` bytes are yet to be written, and the head of `block` has them too.
        let mut missing = head.len();
        while missing > 0 {
            let (group, leader) = (block / GROUP, block / GROUP * GROUP);
            let first = leader.max(known.unwrap_or(0));
            block = match directory.low_blocks(first..block, missing - 1).next_back() {
                Some(earlier) => earlier,
                None if Some(first) == known => break,
                None if missing <= leader_limit(self.block_len()) => {
                    head[..missing]
                        .copy_from_slice(self.leaders.get(group).get(..missing).expect(DAMAGED));
                    return 0;
                }
                None => directory.beyond_group::<false>(group, missing - 1),
            };
            if Some(block) < known {
                break;
            }
            let low = directory.low(block);
            self.spell_survivors(tokens, block, scratch);
            head[low..missing].copy_from_slice(&scratch[..missing - low]);
            missing = low;
        }
        missing
    }
}
