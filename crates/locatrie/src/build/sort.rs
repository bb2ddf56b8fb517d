//! Sorting a buffer of keys into a stream.
//!
//! Each key has an entry with eight of its bytes as a number. The entries are sorted by those, and
//! each group of equal ones then loads its next eight. So a key is read once for every eight bytes
//! that tell it apart, and never in a comparison.

use locatrie_bits::prefetch;
use locatrie_dict::Stream;

const WORD: usize = 8;
/// How many keys ahead of a pass their bytes start loading.
const AHEAD: usize = 8;

#[derive(Clone, Copy, Debug)]
struct Entry {
    word: u64,
    start: u32,
    len: u32,
}

/// Keys in any order, of less than 4 GiB in all.
#[derive(Clone, Debug, Default)]
pub(super) struct Buffer {
    bytes: Vec<u8>,
    entries: Vec<Entry>,
}

impl Buffer {
    pub(super) fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The bytes that it takes with one more key of `len` bytes.
    pub(super) fn size_with(&self, len: usize) -> usize {
        self.bytes.len() + len + (self.entries.len() + 1) * size_of::<Entry>()
    }

    #[inline]
    pub(super) fn push(&mut self, key: &[u8]) {
        self.entries.push(Entry { word: 0, start: self.bytes.len() as u32, len: key.len() as u32 });
        self.bytes.extend_from_slice(key);
    }

    /// Moves the distinct keys to `out`, in order.
    pub(super) fn sort_into(mut self, out: &mut Stream) {
        self.bytes.extend([0; WORD]);
        self.sort();
        for (index, &Entry { start, len, .. }) in self.entries.iter().enumerate() {
            let ahead = self.entries.get(index + AHEAD).map_or(0, |entry| entry.start as usize);
            [ahead, ahead + 64].into_iter().for_each(|byte| prefetch(&self.bytes, byte));
            out.push(&self.bytes[start as usize..][..len as usize]);
        }
    }

    fn sort(&mut self) {
        // Ranges of entries, each with the number of bytes that its keys agree in.
        let mut groups = vec![(0..self.entries.len(), 0)];
        while let Some((range, depth)) = groups.pop() {
            let entries = &mut self.entries[range.clone()];
            for entry in &mut *entries {
                let bytes = self.bytes[entry.start as usize + depth..].first_chunk();
                let word = u64::from_be_bytes(*bytes.expect("a spare word follows the keys"));
                let past_end = u64::MAX.unbounded_shr(8 * (entry.len - depth as u32).min(8));
                entry.word = word & !past_end;
            }
            entries.sort_unstable_by_key(|entry| entry.word);
            let mut end = range.start;
            for same in entries.chunk_by_mut(|a, b| a.word == b.word) {
                end += same.len();
                // A key that ends within this word is a prefix of the longer ones.
                let left = |entry: &Entry| (entry.len as usize - depth).min(WORD + 1);
                same.sort_unstable_by_key(left);
                let longer = same.len() - same.partition_point(|entry| left(entry) <= WORD);
                if longer > 1 {
                    groups.push((end - longer..end, depth + WORD));
                }
            }
        }
    }
}
