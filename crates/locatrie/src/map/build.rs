//! Building a map: from pairs in any order, or from other maps.

use std::ops::Range;

use locatrie_store::Scratch;

use super::listing::{ListsBuilder, listing_memory};
use super::pairs::Pairs;
use super::{KeyMap, Values};
use crate::update::{FirstStore, Follower};
use crate::{BuildError, BuildOptions, KeySet, Persist};

/// A bound on the length of values that is below this says nothing about them.
const SHORT_VALUES: usize = 16 << 10;

/// Builds a [`KeyMap`] from pairs in any order. A pair that repeats counts once.
///
/// The options are those of a set: its kind, and the memory limit, beyond which pairs wait in
/// a temporary file. The limit counts the finished map, and eight copies of its longest value.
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
    scratch: Scratch,
    pairs: Pairs,
}

impl KeyMapBuilder {
    /// A builder with the default options.
    pub fn new() -> Self {
        Self::with_options(&BuildOptions::new())
    }

    /// A builder with these options.
    pub fn with_options(options: &BuildOptions) -> Self {
        let scratch = options.scratch();
        Self { options: options.clone(), pairs: Pairs::new(options, &scratch), scratch }
    }

    /// [`BuildOptions::reserve_memory`] for [`finish`](Self::finish), of what has grown beside the pairs.
    #[must_use]
    pub fn reserve_memory(self, bytes: usize) -> Self {
        Self { options: self.options.reserve_memory(bytes), ..self }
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
        let Self { options, scratch, pairs } = self;
        let (mut keys, mut lists) =
            (options.sharing_builder(&scratch, 1), ListsBuilder::new(&options, &scratch));
        pairs.for_each(&mut |key, is_new, value| {
            if is_new {
                lists.end_key()?;
                keys.push(key)?;
            }
            lists.push_value(value)
        })?;
        lists.end_key()?;
        let keys_beside = |held| keys.finish_with(options.clone().reserve_memory(held));
        match lists.finish() {
            Ok(lists) => Ok(KeyMap { keys: keys_beside(lists.bytes())?, lists }),
            // The keys find no room beside such lists, and say what they need for both.
            Err(refusal @ BuildError::MemoryLimit { needed, .. }) => {
                let both = keys_beside(options.room_within(needed)).err();
                Err(both.into_iter().fold(refusal, BuildError::or_larger))
            }
            Err(other) => Err(other),
        }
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
    /// The memory limit counts `keys` and the result, and `maps` only if they are
    /// [reserved](BuildOptions::reserve_memory).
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
        Self::gather_from(keys, maps, options, &|_, _| 0)
    }

    /// The same, where a key's values come only from some map on. `first_map` tells which, from the key
    /// and the last map that has it.
    pub(super) fn gather_from(
        keys: KeySet,
        maps: &[&Self],
        options: &BuildOptions,
        first_map: &FirstStore,
    ) -> Result<Self, BuildError> {
        let options = options.clone().reserve_memory(keys.size_report().bytes());
        let longest_value = maps.iter().map(|map| map.lists.distinct.key_len_bound()).sum();
        if !options.fits(listing_memory(0, 0, longest_value))
            && longest_value > SHORT_VALUES * maps.len()
        {
            return Err(
                options.refusal(maps.iter().map(|map| map.regathering_memory(&options)).sum())
            );
        }
        let (mut sources, scratch) =
            (Vec::from_iter(maps.iter().map(|map| Source::new(map))), options.scratch());
        let (mut lists, mut wanted) = (ListsBuilder::new(&options, &scratch), keys.iter());
        let (mut least, mut first) = (Vec::new(), 0);
        while let Some((_, key)) = wanted.next_entry() {
            let has_changed = sources.iter_mut().fold(false, |any, source| any | source.seek(key));
            let Some(last) = sources.iter().rposition(|source| source.run.is_some()) else {
                panic!("the key {} is in none of the maps", key.escape_ascii())
            };
            if std::mem::replace(&mut first, first_map(key, last)) == first && !has_changed {
                lists.repeat_key();
                continue;
            }
            let sources = &mut sources[first..];
            sources.iter_mut().for_each(Source::open_values);
            while let Some(value) = sources.iter().filter_map(Source::value).min() {
                value.clone_into(&mut least);
                lists.push_value(&least)?;
                sources
                    .iter_mut()
                    .filter(|it| it.value() == Some(&least))
                    .for_each(Source::next_value);
            }
            lists.end_key()?;
        }
        drop((wanted, sources, least));
        Ok(Self { lists: lists.finish()?, keys })
    }

    /// [`KeySet::rebuilding_memory`] of the keys and their values.
    pub fn rebuilding_memory(&self, options: &BuildOptions) -> usize {
        self.keys.rebuilding_memory(options) + self.regathering_memory(options)
    }

    fn regathering_memory(&self, options: &BuildOptions) -> usize {
        let values = &self.lists.distinct;
        // Other keys that come between can cut a run at every key.
        let entries = self.lists.entries.len().max(self.len());
        listing_memory(self.len(), entries, values.key_len_bound())
            + options.recoding_memory(values)
    }
}

/// A map that is read alongside the keys of another.
struct Source<'a> {
    keys: Follower<'a>,
    /// If it has the last key sought: the ids of the keys around that with the same values.
    run: Option<Range<usize>>,
    /// The least of those values that is not gathered yet, if there is one, and the others.
    value: Vec<u8>,
    has_value: bool,
    values: Values<'a>,
}

impl<'a> Source<'a> {
    fn new(map: &'a KeyMap) -> Self {
        let (keys, values) = (Follower::new(map), map.no_values());
        Self { keys, run: None, value: Vec::new(), has_value: false, values }
    }

    /// Goes on to `key`, and tells whether it has other values for that than for the last one sought.
    fn seek(&mut self, key: &[u8]) -> bool {
        match (self.keys.seek(key), &self.run) {
            (Some(id), Some(run)) if run.contains(&id) => false,
            (Some(id), _) => {
                self.run = Some(self.values.move_to(id));
                true
            }
            (None, _) => self.run.take().is_some(),
        }
    }

    fn open_values(&mut self) {
        if let Some(run) = &self.run {
            self.values.move_to(run.start);
            self.next_value();
        }
    }

    fn next_value(&mut self) {
        self.has_value =
            self.values.next_value().map(|it| it.clone_into(&mut self.value)).is_some();
    }

    fn value(&self) -> Option<&[u8]> {
        self.has_value.then_some(&self.value)
    }
}
