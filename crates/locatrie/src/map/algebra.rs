//! New maps from a map and another map or set.

use super::KeyMap;
use crate::{BuildOptions, KeySet};

/// # Operations that keep the values
///
/// Each builds a new map of the same [kind](KeySet::kind) as this one, with no limit on memory.
/// A [`KeyMapMerger`](crate::KeyMapMerger) does the same with any options, for many maps at once, and
/// can replace values.
///
/// ```
/// use locatrie::{KeyMap, KeySet};
///
/// let old = KeyMap::from_iter([("a", "1"), ("b", "2")]);
/// let merged = old.merge(&KeyMap::from_iter([("b", "3")]));
/// assert!(merged.values_of("b").eq([b"2", b"3"]));
/// assert_eq!(merged.without_keys(&KeySet::from_iter(["b"])), KeyMap::from_iter([("a", "1")]));
/// ```
impl KeyMap {
    /// The keys of either map, each with its values from both.
    #[must_use]
    pub fn merge(&self, other: &Self) -> Self {
        gathered(self.union(other), &[self, other])
    }

    /// The entries whose keys are among `keys`.
    #[must_use]
    pub fn with_keys(&self, keys: &KeySet) -> Self {
        gathered(self.intersection(keys), &[self])
    }

    /// The entries whose keys are not among `keys`.
    #[must_use]
    pub fn without_keys(&self, keys: &KeySet) -> Self {
        gathered(self.difference(keys), &[self])
    }
}

fn gathered(keys: KeySet, maps: &[&KeyMap]) -> KeyMap {
    KeyMap::gather(keys, maps, &BuildOptions::new())
        .expect("values that fit in memory are few enough")
}
