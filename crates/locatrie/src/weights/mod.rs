//! Keys with weights: a set, and for each of its key ids a whole number.

mod build;
mod heaviest;
mod merger;
#[cfg(test)]
mod tests;
mod tree;

use std::fmt;

use locatrie_store::{Error, Persist, Reader, Writer};

pub use self::build::WeightedSetBuilder;
pub use self::heaviest::Heaviest;
pub use self::merger::WeightedSetMerger;
use self::tree::MaxTree;
use crate::{BuildError, BuildOptions, DAMAGED, Ids, KeySet, Query};

/// An immutable, compressed set of byte strings, each with a weight such as how often it is used.
///
/// It gives the heaviest matches of a query without looking at the others, as a search box needs. The
/// set of its [`keys`](Self::keys) answers every other question, in key ids that
/// [`weight`](Self::weight) takes. A weight costs about one bit more than the largest of 32 neighbouring
/// weights has.
///
/// Collect it from any pairs or build it through [`WeightedSetBuilder`]; save and open it through
/// [`Persist`]. A clone shares the memory.
///
/// ```
/// use locatrie::{Query, WeightedSet};
///
/// let words = WeightedSet::from_iter([("the", 90), ("thaw", 1), ("this", 30), ("a", 70), ("this", 5)]);
/// assert_eq!(words.top(&Query::prefix("th"), 2), [(b"the".to_vec(), 90), (b"this".to_vec(), 35)]);
/// assert_eq!((words.len(), words.weight_of("thaw"), words.weight_of("them")), (4, Some(1), None));
/// ```
#[derive(Clone)]
pub struct WeightedSet {
    keys: KeySet,
    tree: MaxTree,
}

impl WeightedSet {
    /// The keys alone.
    pub fn keys(&self) -> &KeySet {
        &self.keys
    }

    /// The number of keys.
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    /// Whether there are no keys.
    pub fn is_empty(&self) -> bool {
        self.keys.is_empty()
    }

    /// The weight of the key with this id, if there is one, in constant time.
    #[inline]
    pub fn weight(&self, id: usize) -> Option<u64> {
        self.tree.get(id)
    }

    /// The weight of `key`, if it is in the set.
    pub fn weight_of(&self, key: impl AsRef<[u8]>) -> Option<u64> {
        self.weight(self.keys.id(key)?)
    }

    /// The largest weight, or 0 if there are no keys, in constant time.
    pub fn max_weight(&self) -> u64 {
        self.tree.max()
    }

    /// Every key with its weight, in byte order.
    pub fn entries(&self) -> impl DoubleEndedIterator<Item = (Vec<u8>, u64)> + ExactSizeIterator {
        self.keys.iter().enumerate().map(|(id, key)| (key, self.weight(id).unwrap_or_default()))
    }

    /// The `count` heaviest keys that match `query`, with their weights. Equal weights come in byte
    /// order. It costs the [search](KeySet::search), [`heaviest`](Self::heaviest), and decoding those keys.
    ///
    /// # Panics
    /// Only on a set that fails [`verify`](Persist::verify).
    pub fn top(&self, query: &Query, count: usize) -> Vec<(Vec<u8>, u64)> {
        let heaviest = self.heaviest(self.keys.search(query).ids()).take(count);
        heaviest.map(|(id, weight)| (self.keys.get(id).expect(DAMAGED), weight)).collect()
    }

    /// These key ids with their weights, the heaviest first. Ids past the last key are left out.
    ///
    /// The call takes logarithmic time for each of the [ranges](Ids::ranges) that the ids form, however
    /// long they are, and so does each id that is then asked for. The keys with one prefix are one range.
    ///
    /// ```
    /// let words = locatrie::WeightedSet::from_iter([("band", 5), ("hand", 9), ("sand", 5), ("sea", 20)]);
    /// let mut cursor = words.keys().cursor();
    /// cursor.push("and");
    /// assert!(words.heaviest(cursor.matches().ids()).eq([(1, 9), (0, 5), (2, 5)]));
    /// ```
    pub fn heaviest(&self, ids: Ids) -> Heaviest<'_> {
        Heaviest::new(&self.tree, ids.within(0..self.len()).ranges())
    }

    /// [`KeySet::verify_with`] of the keys and their weights.
    ///
    /// # Errors
    /// The outer one if the check could not be made, and the inner one if it found damage.
    pub fn verify_with(&self, options: &BuildOptions) -> Result<Result<(), Error>, BuildError> {
        let keys = self.keys.verify_with(&options.clone().reserve_memory(self.tree.bytes()))?;
        Ok(keys
            .and_then(|()| self.verify_checksums())
            .and_then(|()| self.tree.verify().map_err(|error| error.within("weights"))))
    }

    /// [`KeySet::rebuilding_memory`] of the keys and their weights.
    pub fn rebuilding_memory(&self, options: &BuildOptions) -> usize {
        // Beside other keys, any weight may share a block with one of full width.
        self.keys.rebuilding_memory(options) + MaxTree::memory(self.len(), u64::MAX)
    }
}

/// Builds the default kind from pairs of a key and a weight, in any order. The weights of a key that
/// repeats add up, and it panics if their sum does not fit.
impl<K: AsRef<[u8]>> FromIterator<(K, u64)> for WeightedSet {
    fn from_iter<I: IntoIterator<Item = (K, u64)>>(pairs: I) -> Self {
        let mut builder = WeightedSetBuilder::new();
        let inserted = pairs.into_iter().try_for_each(|(key, weight)| builder.insert(key, weight));
        inserted.and_then(|()| builder.finish()).unwrap_or_else(|error| panic!("{error}"))
    }
}

impl Default for WeightedSet {
    fn default() -> Self {
        Self::from_iter([("", 0); 0])
    }
}

/// They are equal if their keys and weights are, whatever their kinds.
impl PartialEq for WeightedSet {
    fn eq(&self, other: &Self) -> bool {
        self.keys == other.keys && (0..self.len()).all(|id| self.weight(id) == other.weight(id))
    }
}

impl Eq for WeightedSet {}

impl fmt::Debug for WeightedSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WeightedSet").field("keys", &self.keys).finish_non_exhaustive()
    }
}

impl Persist for WeightedSet {
    fn file_kind() -> String {
        "weighted-set".into()
    }

    fn write(&self, out: &mut Writer) {
        self.keys.write(out);
        out.group("weights", |out| self.tree.write(out));
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let keys = KeySet::read(input)?;
        let tree = input.group("weights", |input| MaxTree::read(input, keys.len()))?;
        Ok(Self { keys, tree })
    }

    fn verify(&self) -> Result<(), Error> {
        let checked = self.verify_with(&BuildOptions::new());
        checked.unwrap_or_else(|error| Err(Error::damaged(error.to_string())))
    }
}

locatrie_store::impl_serde!(WeightedSet);
