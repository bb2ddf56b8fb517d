//! Merging and updating maps: the keys are merged as sets, and then each gathers its values.

use super::KeyMap;
use crate::{BuildError, BuildOptions, KeySet, Kind, Persist, UnsortedBuilder};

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
pub struct KeyMapMerger {
    options: BuildOptions,
    pushed: Vec<KeyMap>,
    added: Vec<KeyMap>,
    replaces: bool,
    keys: UnsortedBuilder,
    /// The added keys that are not removed, and so keep the values that were pushed.
    unremoved: UnsortedBuilder,
    has_removed: bool,
}

impl KeyMapMerger {
    /// A merger with these options. Their memory limit counts the maps that it is given only if
    /// those are [reserved](BuildOptions::reserve_memory).
    pub fn with_options(options: &BuildOptions) -> Self {
        let scratch = options.scratch();
        let quietly = options.clone().kind(Kind::Grams).progress(|_| {}).progress_share(|_| {});
        Self {
            options: options.clone(),
            pushed: Vec::new(),
            added: Vec::new(),
            replaces: false,
            keys: options.sharing_builder(&scratch, 1),
            unremoved: quietly.sharing_builder(&scratch, 1),
            has_removed: false,
        }
    }

    /// Whether a key has only the values of the last map that has it. By default it has them all.
    #[must_use]
    pub fn replace(self, replaces: bool) -> Self {
        Self { replaces, ..self }
    }

    /// Takes the pairs of `map`, but for those whose keys are removed.
    pub fn push(&mut self, map: &KeyMap) {
        self.keys.push_set(map);
        self.pushed.push(map.clone());
    }

    /// Takes all pairs of `map`, after the removing.
    pub fn add(&mut self, map: &KeyMap) {
        self.keys.keep_set(map);
        self.unremoved.push_set(map);
        self.added.push(map.clone());
    }

    /// Removes a key from the pushed maps.
    ///
    /// # Errors
    /// If a temporary file cannot be written.
    pub fn remove(&mut self, key: impl AsRef<[u8]>) -> Result<(), BuildError> {
        self.removing().into_iter().try_for_each(|keys| keys.remove(&key))
    }

    /// Removes the keys of `set` from the pushed maps.
    pub fn remove_set(&mut self, set: &KeySet) {
        self.removing().into_iter().for_each(|keys| keys.remove_set(set));
    }

    /// Removes every key that begins with `prefix` from the pushed maps.
    pub fn remove_prefix(&mut self, prefix: impl AsRef<[u8]>) {
        self.removing().into_iter().for_each(|keys| keys.remove_prefix(&prefix));
    }

    fn removing(&mut self) -> [&mut UnsortedBuilder; 2] {
        self.has_removed = true;
        [&mut self.keys, &mut self.unremoved]
    }

    /// Builds the map.
    ///
    /// # Errors
    /// Those of building a set, and of [`KeyMap::gather`].
    pub fn finish(self) -> Result<KeyMap, BuildError> {
        let Self { options, pushed, added, replaces, keys, unremoved, has_removed } = self;
        let matters = has_removed && !replaces && !added.is_empty();
        let unremoved = Some(unremoved).filter(|_| matters).map(|it| it.finish()).transpose()?;
        let held = unremoved.as_ref().map_or(0, |set| set.size_report().bytes());
        let options = options.reserve_memory(held);
        let keys = keys.finish_with(options.clone())?;
        let maps = Vec::from_iter(pushed.iter().chain(&added));
        KeyMap::gather_from(keys, &maps, &options, |key, last| match &unremoved {
            _ if replaces => last,
            Some(unremoved) if last >= pushed.len() && !unremoved.contains(key) => pushed.len(),
            _ => 0,
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, BTreeSet};

    use locatrie_testkit::check;

    use super::*;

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
