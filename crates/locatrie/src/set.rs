//! The set itself: an index over the trie's labels, and a store that its keys are read from.

use std::fmt;
use std::ops::{Range, RangeBounds};

use locatrie_locate::Trie;
use locatrie_xbwt::TrieBuilder;

use crate::grams::Grams;
use crate::index::Index;
use crate::spans::Spans;
use crate::store::Stored;
use crate::{BuildOptions, Cursor, DAMAGED, Keys, Kind};

/// An immutable, compressed set of byte strings, with substring search.
///
/// A key's *id* is its rank in byte order. A *node* is a distinct prefix of the keys, and its id is
/// its rank among those. Collect a set from any keys or build it through [`BuildOptions`]; save and
/// open it through [`Persist`](crate::Persist). A clone shares the memory.
///
/// The kinds `intervals`, `compact` and `grams` keep the keys in a dictionary, where looking one up or decoding
/// it reads part of one block. The other kinds, very repetitive sets and files of format 1 read keys
/// through the XBWT, at one step a byte, which is ten to thirty times slower.
///
/// ```
/// use locatrie::{KeySet, Query};
///
/// let set = KeySet::from_iter(["foo", "bar", "baz", "bar"]);
/// assert_eq!((set.len(), set.id("baz"), set.get(2)), (3, Some(1), Some(b"foo".to_vec())));
/// assert!(set.search(&Query::contains("a")).keys().eq([b"bar", b"baz"]));
/// ```
#[derive(Clone)]
pub struct KeySet {
    pub(crate) narrower: Narrower,
    pub(crate) stored: Stored,
}

/// What narrows down the keys for a pattern.
#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "a box would cost each query a load")]
pub(crate) enum Narrower {
    Xbwt { index: Index, run_count: usize, block_count: usize },
    Grams(Grams),
}

impl KeySet {
    /// `counts` are the runs and the blocks of the XBWT.
    pub(crate) fn of_xbwt(index: Index, stored: Stored, counts: (usize, usize)) -> Self {
        let (run_count, block_count) = counts;
        Self { narrower: Narrower::Xbwt { index, run_count, block_count }, stored }
    }

    pub(crate) fn of_grams(grams: Grams) -> Self {
        Self {
            stored: Stored::Dictionary(grams.dictionary.clone()),
            narrower: Narrower::Grams(grams),
        }
    }

    #[inline]
    pub(crate) fn xbwt(&self) -> Option<&Index> {
        match &self.narrower {
            Narrower::Xbwt { index, .. } => Some(index),
            Narrower::Grams(_) => None,
        }
    }

    pub(crate) fn counts(&self) -> (usize, usize) {
        match self.narrower {
            Narrower::Xbwt { run_count, block_count, .. } => (run_count, block_count),
            Narrower::Grams(ref grams) => grams.counts(self),
        }
    }
}

/// # Keys
impl KeySet {
    /// The number of keys.
    pub fn len(&self) -> usize {
        self.store().key_count()
    }

    /// Whether there are no keys.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether `key` is in the set.
    pub fn contains(&self, key: impl AsRef<[u8]>) -> bool {
        self.id(key).is_some()
    }

    /// The id of `key`, if it is in the set.
    pub fn id(&self, key: impl AsRef<[u8]>) -> Option<usize> {
        self.store().binary_search(key.as_ref()).ok()
    }

    /// The key with this id, if there is one.
    pub fn get(&self, id: usize) -> Option<Vec<u8>> {
        (id < self.len()).then(|| self.store().reader().key(id).to_vec())
    }

    /// Every key, in byte order.
    pub fn iter(&self) -> Keys<'_> {
        self.keys(0..self.len())
    }

    /// The keys with these ids. Ids past the last key are left out.
    pub fn keys(&self, ids: Range<usize>) -> Keys<'_> {
        Keys::new(self, Spans::from(ids.start..ids.end.min(self.len())).into_ids())
    }

    /// The keys within `bounds`, which need not be keys. A range that ends before it starts is empty.
    ///
    /// ```
    /// let set = locatrie::KeySet::from_iter(["a", "b", "bc", "c"]);
    /// assert!(set.range("b".."c").eq([&b"b"[..], b"bc"]));
    /// ```
    pub fn range<K: AsRef<[u8]>>(&self, bounds: impl RangeBounds<K>) -> Keys<'_> {
        let store = self.store();
        self.keys(locatrie_dict::ids_within(bounds, self.len(), |key| store.binary_search(key)))
    }

    /// The last key that is at most `key`: `key` itself if it is in the set.
    pub fn predecessor(&self, key: impl AsRef<[u8]>) -> Option<Vec<u8>> {
        self.range(..=key).next_back()
    }

    /// The first key that is at least `key`: `key` itself if it is in the set.
    pub fn successor(&self, key: impl AsRef<[u8]>) -> Option<Vec<u8>> {
        self.range(key..).next()
    }

    /// The keys that `text` starts with, shortest first, each as its id and that part of `text`.
    ///
    /// ```
    /// let routes = locatrie::KeySet::from_iter(["/", "/usr/", "/usr/lib/", "/var/"]);
    /// assert!(routes.prefixes_of("/usr/bin").eq([(0, &b"/"[..]), (1, b"/usr/")]));
    /// ```
    pub fn prefixes_of<'t>(
        &self,
        text: &'t (impl AsRef<[u8]> + ?Sized),
    ) -> impl Iterator<Item = (usize, &'t [u8])> {
        let text = text.as_ref();
        let nodes = std::iter::successors(Some((self.store().root(), 0)), move |&(node, len)| {
            Some((node.follow(text.get(len..=len)?)?, len + 1))
        });
        nodes.filter_map(move |(node, len)| Some((node.key_id()?, &text[..len])))
    }

    /// The last of [`prefixes_of`](Self::prefixes_of).
    pub fn longest_prefix_of<'t>(
        &self,
        text: &'t (impl AsRef<[u8]> + ?Sized),
    ) -> Option<(usize, &'t [u8])> {
        self.prefixes_of(text).last()
    }

    /// A substring search that starts from the empty pattern, for search as you type.
    pub fn cursor(&self) -> Cursor<'_> {
        Cursor::new(self)
    }
}

/// # The index
impl KeySet {
    /// How it locates.
    pub fn kind(&self) -> Kind {
        self.xbwt().map_or(Kind::Grams, Index::kind)
    }

    /// The sampling distance t in use, in a kind that has one.
    pub fn sample(&self) -> Option<usize> {
        self.xbwt()?.sample()
    }

    /// The number of nodes, n, with the root.
    pub fn node_count(&self) -> usize {
        self.store().node_count()
    }

    /// The number of runs in the XBWT, r. The more the keys repeat, the further it is below n.
    ///
    /// A kind [without an XBWT](Kind::has_xbwt) builds one for the first call, which takes as long as
    /// a build of the kind `compact`.
    pub fn run_count(&self) -> usize {
        self.counts().0
    }

    /// The number of blocks in the XBWT, r′. It costs what [`run_count`](Self::run_count) does.
    pub fn block_count(&self) -> usize {
        self.counts().1
    }

    /// The uncompressed trie of the keys, for the lower-level crates. It decodes every key.
    ///
    /// # Panics
    /// Only on a set that fails [`verify`](crate::Persist::verify).
    pub fn to_trie(&self) -> Trie<u8> {
        let (mut keys, mut builder) = (self.iter(), TrieBuilder::new());
        while let Some((_, key)) = keys.next_entry() {
            builder.push(key).expect(DAMAGED);
            assert!(builder.node_count() <= self.node_count(), "{DAMAGED}");
        }
        builder.finish()
    }
}

/// Builds the default kind from keys in any order.
impl<K: AsRef<[u8]> + Send> FromIterator<K> for KeySet {
    fn from_iter<I: IntoIterator<Item = K>>(keys: I) -> Self {
        BuildOptions::new().build(keys).expect("keys that fit in memory make a small enough trie")
    }
}

impl Default for KeySet {
    fn default() -> Self {
        Self::from_iter([""; 0])
    }
}

impl<'a> IntoIterator for &'a KeySet {
    type Item = Vec<u8>;
    type IntoIter = Keys<'a>;

    fn into_iter(self) -> Keys<'a> {
        self.iter()
    }
}

/// Sets are equal if their keys are, whatever their kinds. Comparing decodes the keys.
impl PartialEq for KeySet {
    fn eq(&self, other: &Self) -> bool {
        let (mut ours, mut theirs) = (self.iter(), other.iter());
        self.len() == other.len()
            && (0..self.len()).all(|_| ours.next_entry() == theirs.next_entry())
    }
}

impl Eq for KeySet {}

impl fmt::Debug for KeySet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("KeySet")
            .field("kind", &self.kind())
            .field("keys", &self.len())
            .field("nodes", &self.node_count())
            .finish_non_exhaustive()
    }
}
