//! Sorted keys, front-coded, before they are cut into tokens: a byte a node, and about two a key.
//!
//! They lie in spools, so they need not fit in memory and can be read any number of times.

use std::cmp::Ordering;
use std::io;

use locatrie_bits::common_prefix;
use locatrie_store::{Scratch, Spool, SpoolReader};

/// Distinct keys in byte order, front-coded in a [`Scratch`]: what a dictionary is made of when its
/// keys need not fit in memory. It takes a byte for each node and about two for each key.
///
/// ```
/// use locatrie_dict::{DictionaryBuilder, Scratch, Stream};
///
/// let mut stream = Stream::new(&Scratch::new(1 << 20, std::env::temp_dir()));
/// assert!(stream.push(b"ant").is_gt() && stream.push(b"anthem").is_gt());
/// assert!(stream.push(b"and").is_lt());
/// assert!(DictionaryBuilder::new().code(&stream, usize::MAX)?.iter().eq([&b"ant"[..], b"anthem"]));
/// # Ok::<(), locatrie_dict::CodingError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Stream {
    /// The label of each node but the root.
    pub(super) labels: Spool,
    /// For each key the number of its labels and, if another follows, of the bytes that it drops.
    pub(super) ends: Spool,
    last_key: Vec<u8>,
    key_count: usize,
    longest_key: usize,
    longest_shared: usize,
    is_closed: bool,
}

impl Stream {
    /// No keys yet.
    pub fn new(scratch: &Scratch) -> Self {
        Self { labels: Spool::new(scratch), ends: Spool::new(scratch), ..Self::default() }
    }

    /// The number of keys.
    pub fn key_count(&self) -> usize {
        self.key_count
    }

    /// The number of their distinct prefixes.
    #[inline]
    pub fn node_count(&self) -> usize {
        self.labels.len() + 1
    }

    /// The length of the longest key.
    pub fn longest_key(&self) -> usize {
        self.longest_key
    }

    /// The length of the longest prefix that two keys share.
    pub fn longest_shared(&self) -> usize {
        self.longest_shared
    }

    /// The last key, which is empty if there is none or the stream is closed.
    pub fn last_key(&self) -> &[u8] {
        &self.last_key
    }

    /// How `key` compares with the last one, and how many bytes they share.
    #[inline]
    pub fn compare(&self, key: &[u8]) -> (Ordering, usize) {
        let shared = common_prefix(key, &self.last_key);
        (self.order_of(shared, &key[shared..]), shared)
    }

    /// How the key made of `shared` bytes of the last one and then `tail` compares with it, going
    /// by the first byte of `tail` alone. Every key is greater than none.
    #[inline]
    pub(crate) fn order_of(&self, shared: usize, tail: &[u8]) -> Ordering {
        match self.key_count {
            0 => Ordering::Greater,
            _ => tail.first().cmp(&self.last_key.get(shared)),
        }
    }

    /// Adds `key` if it is greater than the last, and tells how they compare.
    ///
    /// # Panics
    /// If the stream is closed.
    #[inline]
    pub fn push(&mut self, key: &[u8]) -> Ordering {
        let (order, shared) = self.compare(key);
        if order.is_gt() {
            self.push_tail(shared, &key[shared..]);
        }
        order
    }

    /// Adds a greater key that shares exactly `shared` bytes with the last.
    ///
    /// # Panics
    /// If the key is not such a one, or the stream is closed.
    #[inline]
    pub fn push_tail(&mut self, shared: usize, tail: &[u8]) {
        let follows = shared <= self.last_key.len() && self.order_of(shared, tail).is_gt();
        assert!(follows && !self.is_closed, "the key does not follow the last of an open stream");
        if self.key_count > 0 {
            self.ends.push_number(self.last_key.len() - shared);
        }
        self.ends.push_number(tail.len());
        self.labels.extend(tail);
        self.last_key.truncate(shared);
        self.last_key.extend_from_slice(tail);
        self.key_count += 1;
        self.longest_key = self.longest_key.max(self.last_key.len());
        self.longest_shared = self.longest_shared.max(shared);
    }

    /// Frees the copy of the last key. No key may be added afterwards.
    pub fn close(&mut self) {
        (self.last_key, self.is_closed) = (Vec::new(), true);
    }

    /// For each key, how many bytes it shares with the one before, and how many it adds. If the
    /// scratch fails, its error is the last item.
    pub fn lengths(&self) -> impl Iterator<Item = io::Result<(usize, usize)>> {
        let mut lengths = Lengths::new(self);
        std::iter::from_fn(move || lengths.read().transpose())
    }

    /// Reads the keys from the first.
    ///
    /// # Errors
    /// Those of [`Scratch::check`].
    pub fn reader(&self) -> io::Result<StreamReader<'_>> {
        let (labels, mut lengths) = (self.labels.reader(0..usize::MAX), Lengths::new(self));
        Ok(StreamReader { labels, next: lengths.read()?, lengths, key: Vec::new() })
    }
}

#[derive(Debug)]
struct Lengths<'a> {
    ends: SpoolReader<'a>,
    shared: usize,
}

impl<'a> Lengths<'a> {
    fn new(stream: &'a Stream) -> Self {
        Self { ends: stream.ends.reader(0..usize::MAX), shared: 0 }
    }

    #[inline]
    fn read(&mut self) -> io::Result<Option<(usize, usize)>> {
        let (shared, Some(added)) = (self.shared, self.ends.number()?) else { return Ok(None) };
        self.shared = shared + added - self.ends.number()?.unwrap_or(0);
        Ok(Some((shared, added)))
    }
}

/// Lends the keys of a [`Stream`] in order.
#[derive(Debug)]
pub struct StreamReader<'a> {
    labels: SpoolReader<'a>,
    lengths: Lengths<'a>,
    next: Option<(usize, usize)>,
    key: Vec<u8>,
}

impl StreamReader<'_> {
    /// The [lengths](Stream::lengths) of the next key.
    #[inline]
    pub fn peek(&self) -> Option<(usize, usize)> {
        self.next
    }

    /// Moves to the next key, if there is one, and returns how many bytes it shares with the last.
    ///
    /// # Errors
    /// Those of [`Scratch::check`]. The reader is then at its end.
    #[inline]
    pub fn advance(&mut self) -> io::Result<Option<usize>> {
        let Some((shared, added)) = self.next.take() else { return Ok(None) };
        self.key.truncate(shared);
        self.labels.append_to(added, &mut self.key)?;
        self.next = self.lengths.read()?;
        Ok(Some(shared))
    }

    /// The key that it has moved to.
    #[inline]
    pub fn key(&self) -> &[u8] {
        &self.key
    }
}
