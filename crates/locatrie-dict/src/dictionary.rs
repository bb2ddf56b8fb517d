//! The dictionary's parts, its queries as an ordered set, and its file.

use std::fmt;
use std::ops::{Bound, Range, RangeBounds};

use locatrie_bits::Table;
use locatrie_store::{Error, Persist, Reader, Writer};

use crate::directory::{Directory, GROUP};
use crate::heads::Leaders;
use crate::tokens::Tokens;
use crate::{DictionaryBuilder, KeyReader, Keys, OrderError};

/// The log of the most nodes in a block.
pub(crate) const MAX_BLOCK_SHIFT: usize = 12;

/// An immutable, compressed, sorted set of byte strings.
///
/// A key's *id* is its rank in byte order. A *node* is a distinct prefix of the keys, and its id is
/// its rank among those. The nodes are stored in that order, in *blocks* of a fixed number. Going
/// from a key to its id or back is a search in a small directory, and then part of one block.
///
/// Save and open it through [`Persist`]. A clone shares the memory.
#[derive(Clone)]
pub struct Dictionary {
    pub(crate) key_count: usize,
    pub(crate) node_count: usize,
    pub(crate) block_shift: usize,
    pub(crate) tokens: Tokens,
    pub(crate) directory: Directory,
    pub(crate) leaders: Leaders,
    pub(crate) head_codes: Table<1>,
    pub(crate) codes: Table<1>,
}

/// # Keys
impl Dictionary {
    /// The dictionary of keys in byte order, with the default settings. Repeats count once.
    ///
    /// # Errors
    /// If a key sorts before the one before it.
    pub fn from_sorted(keys: impl IntoIterator<Item: AsRef<[u8]>>) -> Result<Self, OrderError> {
        let mut builder = DictionaryBuilder::new();
        keys.into_iter().try_for_each(|key| builder.push(key))?;
        Ok(builder.finish())
    }

    /// The number of keys.
    #[inline]
    pub fn len(&self) -> usize {
        self.key_count
    }

    /// Whether there are no keys.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether `key` is in the dictionary.
    pub fn contains(&self, key: impl AsRef<[u8]>) -> bool {
        self.id(key).is_some()
    }

    /// The id of `key`, if it is in the dictionary.
    pub fn id(&self, key: impl AsRef<[u8]>) -> Option<usize> {
        self.binary_search(key).ok()
    }

    /// The id of `key`, as `slice::binary_search` gives it.
    ///
    /// # Errors
    /// If `key` is absent: the number of keys that sort before it.
    pub fn binary_search(&self, key: impl AsRef<[u8]>) -> Result<usize, usize> {
        let landing = self.land(key.as_ref());
        if landing.is_key { Ok(landing.rank) } else { Err(landing.rank) }
    }

    /// The key with this id, if there is one.
    pub fn get(&self, id: usize) -> Option<Vec<u8>> {
        self.reader().get(id).map(Vec::from)
    }

    /// A reader that lends keys by their ids, and is quicker than [`get`](Self::get) for several.
    pub fn reader(&self) -> KeyReader<'_> {
        KeyReader::new(self)
    }

    /// Every key, in byte order.
    pub fn iter(&self) -> Keys<'_> {
        self.keys(0..self.len())
    }

    /// The keys with these ids. Ids past the last key are left out.
    pub fn keys(&self, ids: Range<usize>) -> Keys<'_> {
        Keys::new(self, ids.start..ids.end.min(self.len()))
    }

    /// The keys within `bounds`, which need not be keys. A range that ends before it starts is empty.
    ///
    /// ```
    /// let dictionary = locatrie_dict::Dictionary::from_sorted(["a", "b", "bc", "c"])?;
    /// assert!(dictionary.range("b".."c").eq([&b"b"[..], b"bc"]));
    /// # Ok::<(), locatrie_dict::OrderError>(())
    /// ```
    pub fn range<K: AsRef<[u8]>>(&self, bounds: impl RangeBounds<K>) -> Keys<'_> {
        self.keys(ids_within(bounds, self.len(), |key| self.binary_search(key)))
    }
}

/// The ids within `bounds`, among `len` keys in which `search` is a binary search.
pub fn ids_within<K: AsRef<[u8]>>(
    bounds: impl RangeBounds<K>,
    len: usize,
    search: impl Fn(&[u8]) -> Result<usize, usize>,
) -> Range<usize> {
    let before = |key: &K| search(key.as_ref()).unwrap_or_else(|rank| rank);
    let through = |key: &K| search(key.as_ref()).map_or_else(|rank| rank, |id| id + 1);
    let start = match bounds.start_bound() {
        Bound::Included(key) => before(key),
        Bound::Excluded(key) => through(key),
        Bound::Unbounded => 0,
    };
    start..match bounds.end_bound() {
        Bound::Included(key) => through(key),
        Bound::Excluded(key) => before(key),
        Bound::Unbounded => len,
    }
}

/// # Blocks
impl Dictionary {
    /// The number of nodes, with the root.
    #[inline]
    pub fn node_count(&self) -> usize {
        self.node_count
    }

    /// The number of nodes in each block but the last: a power of two.
    #[inline]
    pub fn block_len(&self) -> usize {
        1 << self.block_shift
    }

    /// The number of blocks, which is at least one.
    #[inline]
    pub fn block_count(&self) -> usize {
        self.directory.block_count()
    }

    /// The block that a node lies in.
    #[inline]
    pub fn block_of(&self, node: usize) -> usize {
        node >> self.block_shift
    }

    /// The number of keys that sort before the first node of `block`, or all from
    /// [`block_count`](Self::block_count) on. It cuts the ids into shares of equal work.
    pub fn keys_before_block(&self, block: usize) -> usize {
        self.directory.keys_before(block.min(self.block_count()))
    }

    /// The number of tokens in all blocks, which is what reading them costs. A token is a learned
    /// string of up to 32 labels and ends of keys.
    pub fn token_count(&self) -> usize {
        self.codes.len()
    }
}

impl Persist for Dictionary {
    fn file_kind() -> String {
        "dictionary".into()
    }

    fn write(&self, out: &mut Writer) {
        out.number(self.key_count);
        out.number(self.node_count);
        out.number(self.block_shift);
        out.group("tokens", |out| self.tokens.write(out));
        out.group("directory", |out| self.directory.write(out));
        out.group("leaders", |out| self.leaders.write(out));
        self.head_codes.write(out, "heads");
        self.codes.write(out, "codes");
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let dictionary = Self {
            key_count: input.number()?,
            node_count: input.number()?,
            block_shift: input.number_at_most("log of the block length", MAX_BLOCK_SHIFT)?,
            tokens: input.group("tokens", Tokens::read)?,
            directory: input.group("directory", Directory::read)?,
            leaders: input.group("leaders", Leaders::read)?,
            head_codes: Table::read(input, "heads")?,
            codes: Table::read(input, "codes")?,
        };
        let Self { key_count, node_count, codes, head_codes, .. } = &dictionary;
        let (blocks, width) =
            (dictionary.block_count(), Tokens::code_width(dictionary.tokens.len()));
        let fits = dictionary.block_shift > 0
            && key_count <= node_count
            && blocks == node_count.div_ceil(dictionary.block_len())
            && dictionary.leaders.len() == blocks.div_ceil(GROUP)
            && node_count - 1 <= codes.len() * crate::tokens::TOKEN_LEN
            && [codes.width(0), head_codes.width(0)] == [width; 2];
        Error::check(fits, "its parts do not fit its number of nodes").map(|()| dictionary)
    }

    fn verify(&self) -> Result<(), Error> {
        self.verify_checksums()?;
        crate::verify::verify(self)
    }
}

locatrie_store::impl_serde!(Dictionary);

impl Default for Dictionary {
    fn default() -> Self {
        DictionaryBuilder::new().finish()
    }
}

impl<'a> IntoIterator for &'a Dictionary {
    type Item = Vec<u8>;
    type IntoIter = Keys<'a>;

    fn into_iter(self) -> Keys<'a> {
        self.iter()
    }
}

/// Dictionaries are equal if their keys are, whatever their settings. Comparing decodes the keys.
impl PartialEq for Dictionary {
    fn eq(&self, other: &Self) -> bool {
        let (mut ours, mut theirs) = (self.reader(), other.reader());
        self.len() == other.len() && (0..self.len()).all(|id| ours.get(id) == theirs.get(id))
    }
}

impl Eq for Dictionary {}

impl fmt::Debug for Dictionary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dictionary")
            .field("keys", &self.len())
            .field("nodes", &self.node_count())
            .finish_non_exhaustive()
    }
}
