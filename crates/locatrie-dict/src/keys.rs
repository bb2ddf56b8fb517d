//! From ids to keys: a reader that remembers its place, and the iterator over it.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;

use locatrie_bits::Cpu;

use crate::Dictionary;
use crate::cursor::Cursor;

/// The stream reads only forwards, so a step back decodes up to this many keys and keeps them.
const KEPT_KEYS: usize = 128;
const KEPT_BYTES: usize = 1 << 15;

/// Lends the keys with any ids, from [`Dictionary::reader`]. It keeps its place, so a key costs least
/// if it is the next one, and little if it lies near the last in either direction.
///
/// ```
/// let dictionary = locatrie_dict::Dictionary::from_sorted(["bar", "baz", "foo"])?;
/// let mut reader = dictionary.reader();
/// assert_eq!(reader.get(2), Some(&b"foo"[..]));
/// assert_eq!(reader.get(3), None);
/// # Ok::<(), locatrie_dict::OrderError>(())
/// ```
#[derive(Clone)]
pub struct KeyReader<'a> {
    dictionary: &'a Dictionary,
    cursor: Option<Cursor<'a, true>>,
    kept: Kept,
}

/// Consecutive keys, back to back.
#[derive(Clone, Default)]
struct Kept {
    first: usize,
    ends: Vec<usize>,
    bytes: Vec<u8>,
}

impl Kept {
    fn restart(&mut self, first: usize) {
        self.first = first;
        self.ends.clear();
        self.bytes.clear();
    }

    fn holds(&self, id: usize) -> bool {
        id.wrapping_sub(self.first) < self.ends.len()
    }

    fn get(&self, id: usize) -> &[u8] {
        let index = id - self.first;
        &self.bytes[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }
}

impl<'a> KeyReader<'a> {
    pub(crate) fn new(dictionary: &'a Dictionary) -> Self {
        Self { dictionary, cursor: None, kept: Kept::default() }
    }

    /// The key with this id, if there is one.
    #[inline]
    pub fn get(&mut self, id: usize) -> Option<&[u8]> {
        let Self { dictionary, cursor, kept } = self;
        if id >= dictionary.len() {
            return None;
        }
        let cursor = cursor.get_or_insert_with(|| near(dictionary, id));
        if id >= cursor.key {
            return Some(read(cursor, id));
        }
        if !kept.holds(id) {
            step_back(cursor, id, kept);
        }
        Some(kept.get(id))
    }

    /// Takes ids from the front of `ids` and appends their keys to `out`, each followed by `end`,
    /// until `out` has `full` bytes or more. It is the quickest way to print keys.
    ///
    /// ```
    /// let dictionary = locatrie_dict::Dictionary::from_sorted(["bar", "baz", "foo"])?;
    /// let (mut ids, mut text) = (0..3, Vec::new());
    /// dictionary.reader().append_to(&mut ids, b'\n', &mut text, 5);
    /// assert_eq!((ids, text), (2..3, b"bar\nbaz\n".to_vec()));
    /// # Ok::<(), locatrie_dict::OrderError>(())
    /// ```
    pub fn append_to(&mut self, ids: &mut Range<usize>, end: u8, out: &mut Vec<u8>, full: usize) {
        ids.end = ids.end.min(self.dictionary.len());
        let Range { start: mut id, end: last } = *ids;
        if id >= last {
            return;
        }
        let cursor = self.cursor.get_or_insert_with(|| near(self.dictionary, id));
        Cpu::dispatch(
            #[inline(always)]
            |_| {
                cursor.approach(id);
                while id < last && out.len() < full {
                    while !cursor.advance(id) {}
                    cursor.append_path(out);
                    out.push(end);
                    id += 1;
                }
            },
        );
        ids.start = id;
    }

    /// Appends the keys with these ids to `out`, back to back, until `out` has `full` bytes or more.
    /// After each key it adds the length of `out` to `ends`. It is quickest for ids that increase.
    ///
    /// ```
    /// let dictionary = locatrie_dict::Dictionary::from_sorted(["bar", "baz", "foo"])?;
    /// let (mut text, mut ends) = (Vec::new(), Vec::new());
    /// dictionary.reader().append_each(&[0, 2, 1], &mut text, &mut ends, 5);
    /// assert_eq!((text, ends), (b"barfoo".to_vec(), vec![3, 6]));
    /// # Ok::<(), locatrie_dict::OrderError>(())
    /// ```
    ///
    /// # Panics
    /// At an id that no key has.
    pub fn append_each(
        &mut self,
        ids: &[usize],
        out: &mut Vec<u8>,
        ends: &mut Vec<usize>,
        full: usize,
    ) {
        let (dictionary, cursor) = (self.dictionary, &mut self.cursor);
        Cpu::dispatch(
            #[inline(always)]
            |_| {
                for &id in ids {
                    if out.len() >= full {
                        break;
                    }
                    assert!(id < dictionary.len(), "there is no key with the id {id}");
                    let cursor = cursor.get_or_insert_with(|| near(dictionary, id));
                    cursor.approach(id);
                    while !cursor.advance(id) {}
                    cursor.append_path(out);
                    ends.push(out.len());
                }
            },
        );
    }
}

/// A cursor in the block where the key `id` ends.
#[inline(never)]
pub(crate) fn near(dictionary: &Dictionary, id: usize) -> Cursor<'_, true> {
    Cpu::dispatch(
        #[inline(always)]
        |_| Cursor::new(dictionary, dictionary.directory.block_of_key(id, 0)),
    )
}

#[inline]
fn read<'c>(cursor: &'c mut Cursor<'_, true>, id: usize) -> &'c [u8] {
    Cpu::dispatch(
        #[inline(always)]
        |_| {
            cursor.approach(id);
            while !cursor.advance(id) {}
        },
    );
    cursor.path()
}

/// Keeps the key `id` and, if the reader seems to be going backwards, the keys before it.
#[inline(never)]
fn step_back(cursor: &mut Cursor<'_, true>, id: usize, kept: &mut Kept) {
    let last = if kept.ends.is_empty() { cursor.key } else { kept.first };
    let is_near = last.abs_diff(id) < KEPT_KEYS / 8;
    let before = if is_near { (KEPT_BYTES / (cursor.depth + 1)).min(KEPT_KEYS) } else { 0 };
    kept.restart(id.saturating_sub(before));
    for id in kept.first..=id {
        if kept.bytes.len() > 4 * KEPT_BYTES {
            kept.restart(id);
        }
        kept.bytes.extend_from_slice(read(cursor, id));
        kept.ends.push(kept.bytes.len());
    }
}

impl fmt::Debug for KeyReader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("KeyReader").finish_non_exhaustive()
    }
}

/// Keys in byte order, decoded as they are asked for. `nth` and `skip` decode nothing on the way.
///
/// As an `Iterator` it allocates each key. [`next_entry`](Self::next_entry) lends them instead:
///
/// ```
/// let dictionary = locatrie_dict::Dictionary::from_sorted(["ab", "abc", "b"])?;
/// let mut keys = dictionary.iter();
/// assert_eq!(keys.next_entry(), Some((0, &b"ab"[..])));
/// assert!(keys.rev().eq([&b"b"[..], b"abc"]));
/// # Ok::<(), locatrie_dict::OrderError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Keys<'a> {
    ids: Range<usize>,
    front: KeyReader<'a>,
    back: KeyReader<'a>,
}

impl<'a> Keys<'a> {
    pub(crate) fn new(dictionary: &'a Dictionary, ids: Range<usize>) -> Self {
        Self { ids, front: dictionary.reader(), back: dictionary.reader() }
    }

    /// The next key with its id, without allocating.
    #[inline]
    pub fn next_entry(&mut self) -> Option<(usize, &[u8])> {
        self.ids.next().and_then(|id| Some((id, self.front.get(id)?)))
    }

    /// The next key from the back with its id, without allocating.
    #[inline]
    pub fn next_back_entry(&mut self) -> Option<(usize, &[u8])> {
        self.ids.next_back().and_then(|id| Some((id, self.back.get(id)?)))
    }
}

impl Iterator for Keys<'_> {
    type Item = Vec<u8>;

    fn next(&mut self) -> Option<Vec<u8>> {
        self.nth(0)
    }

    fn nth(&mut self, n: usize) -> Option<Vec<u8>> {
        self.front.get(self.ids.nth(n)?).map(Vec::from)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.ids.size_hint()
    }

    fn count(self) -> usize {
        self.len()
    }

    fn last(mut self) -> Option<Vec<u8>> {
        self.next_back()
    }
}

impl DoubleEndedIterator for Keys<'_> {
    fn next_back(&mut self) -> Option<Vec<u8>> {
        self.nth_back(0)
    }

    fn nth_back(&mut self, n: usize) -> Option<Vec<u8>> {
        self.back.get(self.ids.nth_back(n)?).map(Vec::from)
    }
}

impl ExactSizeIterator for Keys<'_> {}
impl FusedIterator for Keys<'_> {}
