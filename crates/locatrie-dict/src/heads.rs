//! The *head* of a block: the path at its start, which makes the block readable alone.
//!
//! The first block of a group is its *leader*, whose head is stored plainly, up to half a block's
//! length or 256 bytes. Any other head is the one before it, cut at that block's low, and then that block's
//! *survivors*: its labels that are still on the path at its end. Survivors of up to an eighth of a
//! block are stored as tokens, and longer ones are had by playing the block. So a head of ordinary
//! length costs a few short strings, and very long keys take next to no room here.

use std::ops::Range;

use locatrie_bits::{Table, common_prefix, last_passing};
use locatrie_store::{Error, Paged, Reader, Words, Writer};

use crate::directory::GROUP;
use crate::tokens::{Codes, TOKEN_LEN, TokenView};
use crate::{DAMAGED, Dictionary};

/// The most bytes that are kept of a leader. The file format fixes it.
pub(crate) fn leader_limit(block_len: usize) -> usize {
    (block_len / 2).min(256)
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
    /// The [`sort_word`] of each, which settles most steps of a search.
    words: Paged,
    /// Where each starts in `text`, and the last ends.
    starts: Table<1>,
    text: Paged,
}

/// The first eight bytes, as a number that sorts as they do.
#[inline(always)]
fn sort_word(bytes: &[u8]) -> u64 {
    match bytes.first_chunk() {
        Some(&first) => u64::from_be_bytes(first),
        None => bytes
            .iter()
            .zip((0..8).rev())
            .map(|(&byte, place)| u64::from(byte) << (8 * place))
            .sum(),
    }
}

impl Leaders {
    pub(crate) fn new(starts: &[[usize; 1]], text: &[u8]) -> Self {
        let words: Words =
            starts.windows(2).map(|ends| sort_word(&text[ends[0][0]..ends[1][0]])).collect();
        Self { words: words.into(), starts: Table::new(starts), text: Paged::from_bytes(text, 0) }
    }

    pub(crate) fn len(&self) -> usize {
        self.words.len()
    }

    #[inline(always)]
    fn get(&self, group: usize) -> &[u8] {
        self.text.view().slice(self.starts.at(group, 0)..self.starts.at(group + 1, 0))
    }

    /// Asks a cold disk for the leaders of some groups.
    pub(crate) fn request(&self, groups: Range<usize>) {
        self.text
            .view::<u8>()
            .expect(self.starts.at(groups.start, 0)..self.starts.at(groups.end, 0));
    }

    /// The last group whose head is known not to sort after `key`, and what the two share. A
    /// leader of `limit` bytes may be cut, so nothing is known of it if `key` starts with it.
    #[inline(always)]
    pub(crate) fn search(&self, key: &[u8], limit: usize) -> (usize, usize) {
        let (words, wanted) = (self.words.view::<u64>(), sort_word(&key[..key.len().min(limit)]));
        let group = last_passing(
            0..self.len(),
            #[inline(always)]
            |group| match words.at(group) {
                word if word == wanted => self.precedes(group, key, limit),
                word => word < wanted,
            },
        );
        (group, common_prefix(self.get(group), key))
    }

    #[inline(never)]
    fn precedes(&self, group: usize, key: &[u8], limit: usize) -> bool {
        let leader = self.get(group);
        let shared = common_prefix(leader, key);
        leader.get(shared).map_or(shared < limit, |byte| Some(byte) < key.get(shared))
    }

    pub(crate) fn write(&self, out: &mut Writer) {
        out.paged("words", &self.words);
        self.starts.write(out, "starts");
        out.paged("text", &self.text);
    }

    pub(crate) fn read(input: &mut Reader) -> Result<Self, Error> {
        let (words, starts) = (input.paged("words")?, Table::read(input, "starts")?);
        Error::check(starts.len() == words.len() + 1, "their parts differ in number")?;
        Ok(Self { words, starts, text: input.paged("text")? })
    }
}

impl Dictionary {
    /// Writes the survivors of `block` to the start of `out`, which has a block's [`room`].
    #[inline(always)]
    fn spell_survivors(&self, tokens: TokenView, block: usize, out: &mut [u8]) {
        let stored = self.directory.heads(block..block + 1);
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
        let stored = self.directory.heads(block..block + 1);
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

    /// The bytes at these depths of the head of `block`, spelled in `buffer`.
    pub(crate) fn part_of_head<'b>(
        &self,
        tokens: TokenView,
        block: usize,
        depths: Range<usize>,
        buffer: &'b mut Vec<u8>,
    ) -> &'b [u8] {
        buffer.resize(buffer.len().max(depths.len() + room(self.block_len())), 0);
        self.spell_head(tokens, block, depths.clone(), None, buffer);
        &buffer[..depths.len()]
    }

    /// Writes the bytes at these depths of the head of `block` to `path`, which has a block's
    /// [`room`] after them. If `path` has those of some place in the earlier block `known`, their
    /// common part is not written again. Returns the depth down to which it was left as it is.
    #[inline(always)]
    pub(crate) fn spell_head(
        &self,
        tokens: TokenView,
        mut block: usize,
        Range { start, mut end }: Range<usize>,
        known: Option<usize>,
        path: &mut [u8],
    ) -> usize {
        let directory = &self.directory;
        let (head, scratch) = path.split_at_mut(end - start);
        // The bytes up to `end` are yet to be written, and the head of `block` has them too.
        while end > start {
            let (group, leader) = (block / GROUP, block / GROUP * GROUP);
            let first = leader.max(known.unwrap_or(0));
            block = match directory.last_low(first..block, end - 1) {
                Some(earlier) => earlier,
                None if Some(first) == known => break,
                None if end <= leader_limit(self.block_len()) => {
                    let leader = self.leaders.get(group).get(start..end);
                    head[..end - start].copy_from_slice(leader.expect(DAMAGED));
                    return start;
                }
                None => directory.last_low_before(group, end - 1),
            };
            if Some(block) < known {
                break;
            }
            let low = directory.low(block);
            let from = low.max(start);
            self.spell_survivors(tokens, block, scratch);
            head[from - start..end - start].copy_from_slice(&scratch[from - low..end - low]);
            end = from;
        }
        end
    }
}
