//! Building a map: from pairs in any order, or from other maps.

use super::KeyMap;
use super::lists::ListsBuilder;
use super::pairs::Pairs;
use crate::{BuildError, BuildOptions, KeySet, Persist};

/// Builds a [`KeyMap`] from pairs in any order. A pair that repeats counts once.
///
/// The options are those of a set: its kind, and the memory limit, beyond which pairs wait in
/// temporary files. Only the values of two neighbouring keys are held whole.
///
/// ```
/// use locatrie::{BuildOptions, KeyMapBuilder, Kind};
///
/// let mut builder = KeyMapBuilder::with_options(&BuildOptions::new().kind(Kind::Compact));
/// builder.insert("two", "zwei")?;
/// builder.insert("one", "eins")?;
/// assert!(builder.finish()?.values(0).eq([b"eins"]));
/// # Ok::<(), locatrie::BuildError>(())
/// ```
#[derive(Debug)]
pub struct KeyMapBuilder {
    options: BuildOptions,
    pairs: Pairs,
}

impl KeyMapBuilder {
    /// A builder with the default options.
    pub fn new() -> Self {
        Self::with_options(&BuildOptions::new())
    }

    /// A builder with these options.
    pub fn with_options(options: &BuildOptions) -> Self {
        Self { options: options.clone(), pairs: Pairs::new(&options.share(2)) }
    }

    /// Gives `key` one more value.
    ///
    /// # Errors
    /// If a temporary file cannot be written.
    pub fn insert(
        &mut self,
        key: impl AsRef<[u8]>,
        value: impl AsRef<[u8]>,
    ) -> Result<(), BuildError> {
        self.pairs.insert(key.as_ref(), value.as_ref())
    }

    /// The map of all pairs.
    ///
    /// # Errors
    /// Those of building a set.
    pub fn finish(self) -> Result<KeyMap, BuildError> {
        let (mut keys, mut lists) =
            (self.options.unsorted_builder(), ListsBuilder::new(&self.options));
        self.pairs.for_each(&mut |key, is_new, value| {
            if is_new {
                lists.end_key()?;
                keys.push(key)?;
            }
            lists.push_value(value);
            Ok(())
        })?;
        lists.end_key()?;
        let lists = lists.finish(&self.options)?;
        let keys = self.options.beside(lists.bytes(), |options| keys.finish_with(options))?;
        Ok(KeyMap { keys, lists })
    }
}

impl Default for KeyMapBuilder {
    fn default() -> Self {
        Self::new()
    }
}

impl KeyMap {
    /// The map of `keys` in which each has all the values that it has in any of `maps`. With the
    /// union, intersection or difference of their keys, this merges maps. It reads each map once.
    ///
    /// ```
    /// use locatrie::{BuildOptions, KeyMap, KeySet};
    ///
    /// let old = KeyMap::from_iter([("a", "1"), ("b", "2")]);
    /// let new = KeyMap::from_iter([("b", "3"), ("c", "4")]);
    /// let map = KeyMap::gather(KeySet::from_iter(["b"]), &[&old, &new], &BuildOptions::new())?;
    /// assert_eq!(map, KeyMap::from_iter([("b", "2"), ("b", "3")]));
    /// # Ok::<(), locatrie::BuildError>(())
    /// ```
    ///
    /// # Errors
    /// If the values do not fit in the memory limit, or a temporary file cannot be written.
    ///
    /// # Panics
    /// If a key is in none of the maps.
    pub fn gather(
        keys: KeySet,
        maps: &[&Self],
        options: &BuildOptions,
    ) -> Result<Self, BuildError> {
        let mut sources = Vec::from_iter(maps.iter().map(|map| Source::new(map)));
        let (mut lists, mut wanted) = (ListsBuilder::new(options), keys.iter());
        while let Some((_, key)) = wanted.next_entry() {
            sources.iter_mut().for_each(|source| source.seek(key));
            let having = sources.iter().filter(|source| source.has_key);
            let mut values = Vec::from_iter(having.flat_map(|source| &source.values));
            assert!(!values.is_empty(), "the key {} is in none of the maps", key.escape_ascii());
            values.sort_unstable();
            values.dedup();
            values.into_iter().for_each(|value| lists.push_value(value));
            lists.end_key()?;
        }
        drop(wanted);
        let lists = options.beside(keys.size_report().bytes(), |it| lists.finish(&it))?;
        Ok(Self { keys, lists })
    }
}

/// A map that is read alongside the keys of another.
struct Source<'a> {
    map: &'a KeyMap,
    keys: crate::Keys<'a>,
    /// The first key that is not below the last one sought, if there is one, and its id.
    key: Vec<u8>,
    id: Option<usize>,
    has_key: bool,
    /// The values of the last key that was found, and the first key that has others.
    values: Vec<Vec<u8>>,
    run_end: usize,
}

impl<'a> Source<'a> {
    fn new(map: &'a KeyMap) -> Self {
        let (keys, key, values) = (map.iter(), Vec::new(), Vec::new());
        let mut source = Self { map, keys, key, id: None, has_key: false, values, run_end: 0 };
        source.advance();
        source
    }

    fn advance(&mut self) {
        self.id = self.keys.next_entry().map(|(id, key)| {
            key.clone_into(&mut self.key);
            id
        });
    }

    fn seek(&mut self, key: &[u8]) {
        while self.id.is_some() && *self.key < *key {
            self.advance();
        }
        self.has_key = self.id.is_some() && self.key == key;
        if let Some(id) = self.id.filter(|&id| self.has_key && id >= self.run_end) {
            let mut values = self.map.values(usize::MAX);
            self.run_end = values.move_to(id).end;
            self.values = values.collect();
        }
    }
}
