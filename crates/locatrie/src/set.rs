//! The set itself: an index over the trie's labels, and the trie's shape.

use std::fmt;
use std::ops::{Bound, Range, RangeBounds};

use locatrie_locate::{Locate, SortedTrie, Trie, Xbwt};
use locatrie_store::{Error, Persist, Reader, Writer};
use locatrie_xbwt::TrieBuilder;

use crate::descent::Descent;
use crate::index::{Index, any_kind};
use crate::matches::Spans;
use crate::shape::Shape;
use crate::{BuildOptions, Cursor, DAMAGED, Keys, Kind, Node, Nodes};

/// An immutable, compressed set of byte strings, with substring search.
///
/// A key's *id* is its rank in byte order. A *node* is a distinct prefix of the keys, and its id is
/// its rank among those. Collect a set from any keys or build it through [`BuildOptions`]; save and
/// open it through [`Persist`]. A clone shares the memory.
///
/// Looking a key up or decoding it takes one XBWT step a byte, and at a branching node one tree
/// operation for each earlier sibling.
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
    pub(crate) index: Index,
    pub(crate) shape: Shape,
    pub(crate) run_count: usize,
    pub(crate) block_count: usize,
}

/// # Keys
impl KeySet {
    /// The number of keys.
    pub fn len(&self) -> usize {
        self.shape.key_count()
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
        Descent::root(self).follow(key.as_ref()).ok()?.key_id()
    }

    /// The key with this id, if there is one.
    pub fn get(&self, id: usize) -> Option<Vec<u8>> {
        self.iter().nth(id)
    }

    /// Every key, in byte order.
    pub fn iter(&self) -> Keys<'_> {
        self.keys(0..self.len())
    }

    /// The keys with these ids. Ids past the last key are left out.
    pub fn keys(&self, ids: Range<usize>) -> Keys<'_> {
        Keys::new(
            self,
            Spans::from_iter(std::iter::once(ids.start..ids.end.min(self.len()))).into_ids(),
        )
    }

    /// The keys within `bounds`, which need not be keys. A range that ends before it starts is empty.
    ///
    /// ```
    /// let set = locatrie::KeySet::from_iter(["a", "b", "bc", "c"]);
    /// assert!(set.range("b".."c").eq([&b"b"[..], b"bc"]));
    /// ```
    pub fn range<K: AsRef<[u8]>>(&self, bounds: impl RangeBounds<K>) -> Keys<'_> {
        let start = match bounds.start_bound() {
            Bound::Included(key) => self.place(key.as_ref()).start,
            Bound::Excluded(key) => self.place(key.as_ref()).end,
            Bound::Unbounded => 0,
        };
        let end = match bounds.end_bound() {
            Bound::Included(key) => self.place(key.as_ref()).end,
            Bound::Excluded(key) => self.place(key.as_ref()).start,
            Bound::Unbounded => self.len(),
        };
        self.keys(start..end)
    }

    /// The id of `key` as a range, which is empty where it would stand if it is absent.
    fn place(&self, key: &[u8]) -> Range<usize> {
        match Descent::root(self).follow(key) {
            Ok(node) => {
                let id = node.key_ids().start;
                id..id + usize::from(node.key_id().is_some())
            }
            Err(id) => id..id,
        }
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
        let nodes = std::iter::successors(Some((Descent::root(self), 0)), move |&(node, len)| {
            Some((node.follow(text.get(len..=len)?).ok()?, len + 1))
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

/// # Nodes
///
/// An occurrence inside a prefix that several keys share is one node, and counts once.
impl KeySet {
    /// The number of nodes whose prefix ends in `pattern`, at one search step a byte.
    pub fn count(&self, pattern: impl AsRef<[u8]>) -> usize {
        any_kind!(&self.index, index => index.count(pattern.as_ref()))
    }

    /// The ids of those nodes, in co-lex order: by their prefixes read backwards. The cost of each
    /// depends on the [`Kind`].
    pub fn locate(&self, pattern: impl AsRef<[u8]>) -> Vec<usize> {
        any_kind!(&self.index, index => index.locate(pattern.as_ref()))
    }

    /// Appends those ids to `out`.
    pub fn locate_into(&self, pattern: impl AsRef<[u8]>, out: &mut Vec<usize>) {
        any_kind!(&self.index, index => index.locate_into(pattern.as_ref(), out));
    }

    /// Those ids, located a page at a time as they are asked for.
    pub fn locate_iter(&self, pattern: impl AsRef<[u8]>) -> Nodes<'_> {
        self.index.locate_iter(pattern.as_ref())
    }

    /// [`count`](Self::count) of each pattern, interleaved and on all threads.
    pub fn count_batch(&self, patterns: &[impl AsRef<[u8]> + Sync]) -> Vec<usize> {
        any_kind!(&self.index, index => index.count_batch(patterns))
    }

    /// [`locate`](Self::locate) of each pattern, on all threads.
    pub fn locate_batch(&self, patterns: &[impl AsRef<[u8]> + Sync]) -> Vec<Vec<usize>> {
        any_kind!(&self.index, index => index.locate_batch(patterns))
    }

    /// The node with this id, if there is one.
    pub fn node(&self, id: usize) -> Option<Node<'_>> {
        (id < self.node_count()).then_some(Node { set: self, id })
    }
}

/// # The index
impl KeySet {
    /// How it locates.
    pub fn kind(&self) -> Kind {
        self.index.kind()
    }

    /// The sampling distance t in use, in a kind that has one.
    pub fn sample(&self) -> Option<usize> {
        self.index.sample()
    }

    /// The number of nodes, n, with the root.
    pub fn node_count(&self) -> usize {
        self.shape.node_count()
    }

    /// The number of runs in the XBWT, r. The more the keys repeat, the further it is below n.
    pub fn run_count(&self) -> usize {
        self.run_count
    }

    /// The number of blocks in the XBWT, r′.
    pub fn block_count(&self) -> usize {
        self.block_count
    }

    /// The uncompressed trie of the keys, for the lower-level crates. It decodes every key.
    ///
    /// # Panics
    /// Only on a set that fails [`Persist::verify`].
    pub fn to_trie(&self) -> Trie<u8> {
        let (mut keys, mut builder) = (self.iter(), TrieBuilder::new());
        while let Some((_, key)) = keys.next_entry() {
            builder.push(key).expect(DAMAGED);
            assert!(builder.node_count() <= self.node_count(), "{DAMAGED}");
        }
        builder.finish()
    }
}

impl Persist for KeySet {
    fn file_kind() -> String {
        "key-set".into()
    }

    fn write(&self, out: &mut Writer) {
        out.number(self.run_count);
        out.number(self.block_count);
        self.index.write(out);
        out.part("shape", &self.shape);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let (run_count, block_count) = (input.number()?, input.number()?);
        let (index, shape): (_, Shape) = (Index::read(input)?, input.part("shape")?);
        let nodes = any_kind!(&index, index => index.xbwt().node_count());
        Error::check(nodes == shape.node_count(), "its index and its shape differ in size")?;
        Ok(Self { index, shape, run_count, block_count })
    }

    fn verify(&self) -> Result<(), Error> {
        let trie = any_kind!(&self.index, index => index.verify_as("index").and_then(|()| index.xbwt().to_trie()))?;
        self.shape.verify_against(&trie).map_err(|error| error.within("shape"))?;
        let sorted = SortedTrie::new(trie);
        let counted =
            (sorted.run_count(), sorted.block_count()) == (self.run_count, self.block_count);
        Error::check(counted, "its numbers of runs and blocks are wrong")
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
