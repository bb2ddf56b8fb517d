//! Merging and updating maps: the keys are merged as sets, and then each gathers its values.

use super::KeyMap;
use crate::update::Update;
use crate::{BuildError, BuildOptions, KeySet};

/// Makes one [`KeyMap`] of several in one step, within the memory limit of its [`BuildOptions`].
///
/// Whatever the order of the calls, the [pushed](Self::push) maps come first, then keys are removed
/// with all their values, and then the [added](Self::add) maps come. The result has the bytes of a
/// map that is built from the pairs that are left.
///
/// ```
/// use locatrie::{BuildOptions, KeyMap, KeyMapMerger};
///
/// let old = KeyMap::from_iter([("/bin/sh", "bash"), ("/opt/a", "1.0"), ("/opt/b", "1.0")]);
/// let mut merger = KeyMapMerger::with_options(&BuildOptions::new());
/// merger.push(&old);
/// merger.remove_prefix("/opt/");
/// merger.add(&KeyMap::from_iter([("/bin/sh", "dash"), ("/opt/a", "2.0")]));
/// let new = [("/bin/sh", "bash"), ("/bin/sh", "dash"), ("/opt/a", "2.0")];
/// assert_eq!(merger.finish()?, KeyMap::from_iter(new));
/// # Ok::<(), locatrie::BuildError>(())
/// ```
#[derive(Debug)]
pub struct KeyMapMerger(Update<KeyMap>);

impl KeyMapMerger {
    /// A merger with these options. Their memory limit counts the maps that it is given only if
    /// those are [reserved](BuildOptions::reserve_memory).
    pub fn with_options(options: &BuildOptions) -> Self {
        Self(Update::new(options))
    }

    /// Whether a key has only the values of the last map that has it. By default it has them all.
    #[must_use]
    pub fn replace(mut self, replaces: bool) -> Self {
        self.0.replaces = replaces;
        self
    }

    /// Takes the pairs of `map`, but for those whose keys are removed.
    pub fn push(&mut self, map: &KeyMap) {
        self.0.push(map, map);
    }

    /// Takes all pairs of `map`, after the removing.
    pub fn add(&mut self, map: &KeyMap) {
        self.0.add(map, map);
    }

    /// Removes a key from the pushed maps.
    ///
    /// # Errors
    /// If a temporary file cannot be written.
    pub fn remove(&mut self, key: impl AsRef<[u8]>) -> Result<(), BuildError> {
        self.0.remove(key.as_ref())
    }

    /// Removes the keys of `set` from the pushed maps.
    pub fn remove_set(&mut self, set: &KeySet) {
        self.0.remove_set(set);
    }

    /// Removes every key that begins with `prefix` from the pushed maps.
    pub fn remove_prefix(&mut self, prefix: impl AsRef<[u8]>) {
        self.0.remove_prefix(prefix.as_ref());
    }

    /// Builds the map.
    ///
    /// # Errors
    /// Those of building a set, and of [`KeyMap::gather`].
    pub fn finish(self) -> Result<KeyMap, BuildError> {
        self.0.finish(KeyMap::gather_from)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, BTreeSet};

    use locatrie_testkit::check;

    use super::*;
    use crate::{Kind, Persist};

    /// One of 40 keys of up to three letters, so that maps, removals and prefixes often meet.
    fn key(number: u8) -> Vec<u8> {
        let letters = [number / 4 % 3, number / 12 % 3, number / 36 % 3];
        letters[..usize::from(number % 4)].into()
    }

    type Pairs = Vec<(u8, u8)>;

    #[test]
    fn an_update_has_the_bytes_of_a_build_of_what_a_btree_map_is_left_with() {
        fn property(maps: [Pairs; 4], removed: Vec<u8>, prefixes: Vec<u8>, choice: u8) {
            let (replaces, first_added) = (choice.is_multiple_of(2), usize::from(choice / 2 % 5));
            let options =
                BuildOptions::new().kind(Kind::ALL[usize::from(choice) % Kind::ALL.len()]);
            let mut merger = KeyMapMerger::with_options(&options).replace(replaces);
            let (removed, prefixes) =
                (&removed[..removed.len() % 7], &prefixes[..prefixes.len() % 3]);
            let (listed, in_a_set) = removed.split_at(removed.len() / 2);
            listed.iter().for_each(|&number| merger.remove(key(number)).unwrap());
            if !in_a_set.is_empty() {
                merger.remove_set(&in_a_set.iter().copied().map(key).collect());
            }
            prefixes.iter().for_each(|&number| merger.remove_prefix(key(number | 1)));

            let mut oracle = BTreeMap::<Vec<u8>, BTreeSet<[u8; 1]>>::new();
            for (at, pairs) in maps.iter().chain([&Pairs::new()]).enumerate() {
                if at == first_added {
                    removed.iter().for_each(|&number| _ = oracle.remove(&key(number)));
                    oracle.retain(|it, _| !prefixes.iter().any(|&p| it.starts_with(&key(p | 1))));
                }
                let pairs = pairs.iter().map(|&(number, value)| (key(number), [value % 3]));
                let map = KeyMap::from_iter(pairs.clone());
                if at < first_added {
                    merger.push(&map)
                } else {
                    merger.add(&map)
                }
                oracle.retain(|it, _| !(replaces && map.contains(it)));
                pairs.for_each(|(key, value)| _ = oracle.entry(key).or_default().insert(value));
            }
            let mut fresh = crate::KeyMapBuilder::with_options(&options);
            for (key, values) in &oracle {
                values.iter().for_each(|value| fresh.insert(key, value).unwrap());
            }
            assert!(merger.finish().unwrap().to_bytes() == fresh.finish().unwrap().to_bytes());
        }
        check(200, 20, property as fn(_, _, _, _));
    }
}
