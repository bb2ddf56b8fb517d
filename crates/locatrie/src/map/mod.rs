//! Keys with values: a set, and for each of its key ids a list of byte strings.

mod algebra;
mod build;
mod listing;
mod lists;
mod merger;
pub(crate) mod pairs;
#[cfg(test)]
mod tests;

use std::fmt;
use std::iter::FusedIterator;
use std::ops::{Deref, Range};

use locatrie_dict::KeyReader;
use locatrie_store::{Error, Persist, Reader, Writer};

pub use self::build::KeyMapBuilder;
use self::lists::Lists;
pub use self::merger::KeyMapMerger;
use crate::{BuildError, BuildOptions, DAMAGED, KeySet};

/// An immutable, compressed map from byte strings to one or more byte strings.
///
/// It dereferences to the [`KeySet`] of its keys, so it has every query of a set, and each gives key
/// ids to look [`values`](Self::values) up by. A key's values are distinct and in byte order. Each
/// distinct value is stored once, and a key costs nothing more if it has the values of the key before.
///
/// The calls of a set know nothing of values. Where a map in `std` has a call of the same name, this
/// one has another:
///
/// | to | call | and not |
/// |---|---|---|
/// | get the values of a key | [`values_of`](Self::values_of) | `get`, which gives the key with an id |
/// | get a key and its values by id | [`entry`](Self::entry) | `get` |
/// | iterate over keys and values | [`entries`](Self::entries) | `iter`, which gives keys alone |
/// | join two maps | [`merge`](Self::merge) | `union`, which gives a set |
/// | keep or drop some keys | [`with_keys`](Self::with_keys), [`without_keys`](Self::without_keys) | `intersection`, `difference` |
///
/// Collect a map from any pairs or build it through [`KeyMapBuilder`]; save and open it through
/// [`Persist`]. A clone shares the memory.
///
/// ```
/// use locatrie::{KeyMap, Query};
///
/// let packages = KeyMap::from_iter([("/bin/sh", "dash"), ("/bin/ls", "coreutils"), ("/bin/sh", "bash")]);
/// let id = packages.search(&Query::contains("/sh")).ids().next().unwrap();
/// assert!(packages.values(id).eq([b"bash", b"dash"]));
/// assert_eq!((packages.len(), packages.values_of("/bin/cat").len()), (2, 0));
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct KeyMap {
    keys: KeySet,
    lists: Lists,
}

impl KeyMap {
    /// The values of the key with this id, or none if there is no such key.
    pub fn values(&self, id: usize) -> Values<'_> {
        let mut values = self.no_values();
        values.move_to(id);
        values
    }

    fn no_values(&self) -> Values<'_> {
        Values { map: self, reader: self.lists.distinct.reader(), entries: 0..0 }
    }

    /// The values of `key`, or none if it is not in the map.
    pub fn values_of(&self, key: impl AsRef<[u8]>) -> Values<'_> {
        self.keys.id(key).map_or_else(|| self.no_values(), |id| self.values(id))
    }

    /// The key with this id and its values, if there is one.
    pub fn entry(&self, id: usize) -> Option<(Vec<u8>, Values<'_>)> {
        self.keys.get(id).map(|key| (key, self.values(id)))
    }

    /// Every key with its values, in byte order.
    pub fn entries(
        &self,
    ) -> impl DoubleEndedIterator<Item = (Vec<u8>, Values<'_>)> + ExactSizeIterator {
        self.keys.iter().enumerate().map(|(id, key)| (key, self.values(id)))
    }

    /// The number of distinct values.
    pub fn value_count(&self) -> usize {
        self.lists.distinct.len()
    }

    /// The ranks of the values of key `id` among [all](Self::distinct_values), in increasing order.
    /// They compare and group values without decoding any.
    pub fn value_ids(&self, id: usize) -> impl ExactSizeIterator<Item = usize> {
        self.lists.run_of(id).1.map(|entry| self.lists.value_id(entry))
    }

    /// [`KeySet::verify_with`] of the keys and their values.
    ///
    /// # Errors
    /// The outer one if the check could not be made, and the inner one if it found damage.
    pub fn verify_with(&self, options: &BuildOptions) -> Result<Result<(), Error>, BuildError> {
        // With the memory of both checks, the keys' refusal is the only one.
        let for_values = self.lists.bytes() + self.lists.verifying_memory();
        let keys = self.keys.verify_with(&options.clone().reserve_memory(for_values))?;
        let scratch = options.scratch();
        let verdict = keys
            .and_then(|()| self.verify_checksums())
            .and_then(|()| self.lists.verify(&scratch).map_err(|error| error.within("values")));
        BuildError::check(&scratch).map(|()| verdict)
    }

    /// Each value once, in byte order.
    pub fn distinct_values(&self) -> &locatrie_dict::Dictionary {
        &self.lists.distinct
    }
}

impl Deref for KeyMap {
    type Target = KeySet;

    fn deref(&self) -> &KeySet {
        &self.keys
    }
}

/// Builds the default kind from pairs of a key and a value, in any order.
impl<K: AsRef<[u8]>, V: AsRef<[u8]>> FromIterator<(K, V)> for KeyMap {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        let mut builder = KeyMapBuilder::new();
        let inserted = pairs.into_iter().try_for_each(|(key, value)| builder.insert(key, value));
        inserted.and_then(|()| builder.finish()).expect("pairs that fit in memory make a small map")
    }
}

impl Default for KeyMap {
    fn default() -> Self {
        Self::from_iter([("", ""); 0])
    }
}

impl fmt::Debug for KeyMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("KeyMap")
            .field("keys", &self.keys)
            .field("values", &self.value_count())
            .finish_non_exhaustive()
    }
}

impl Persist for KeyMap {
    fn file_kind() -> String {
        "key-map".into()
    }

    fn write(&self, out: &mut Writer) {
        // The set's parts stand beside the values, under the names that they have in a set's file.
        self.keys.write(out);
        out.group("values", |out| self.lists.write(out));
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let keys = KeySet::read(input)?;
        let lists = input.group("values", |input| Lists::read(input, keys.len()))?;
        Ok(Self { keys, lists })
    }

    fn verify(&self) -> Result<(), Error> {
        let checked = self.verify_with(&BuildOptions::new());
        checked.unwrap_or_else(|error| Err(Error::damaged(error.to_string())))
    }
}

locatrie_store::impl_serde!(KeyMap);

/// The values of one key in byte order, from [`KeyMap::values`].
///
/// ```
/// let map = locatrie::KeyMap::from_iter([("a", "1"), ("b", "2"), ("b", "3")]);
/// let mut values = map.values(0);
/// assert_eq!(values.next_value(), Some(&b"1"[..]));
/// values.move_to(1);
/// assert!(values.eq([b"2", b"3"]));
/// ```
#[derive(Clone, Debug)]
pub struct Values<'a> {
    map: &'a KeyMap,
    reader: KeyReader<'a>,
    entries: Range<usize>,
}

impl Values<'_> {
    /// The next value, without allocating.
    ///
    /// # Panics
    /// Only on a map that fails [`verify`](Persist::verify).
    pub fn next_value(&mut self) -> Option<&[u8]> {
        let id = self.map.lists.value_id(self.entries.next()?);
        Some(self.reader.get(id).expect(DAMAGED))
    }

    /// Starts again with the values of the key `id`, and returns the ids of the keys around it that
    /// have the same values. That range is empty if there is no such key.
    pub fn move_to(&mut self, id: usize) -> Range<usize> {
        let keys;
        (keys, self.entries) = self.map.lists.run_of(id);
        keys
    }
}

impl Iterator for Values<'_> {
    type Item = Vec<u8>;

    fn next(&mut self) -> Option<Vec<u8>> {
        self.next_value().map(Vec::from)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.entries.size_hint()
    }
}

impl ExactSizeIterator for Values<'_> {}
impl FusedIterator for Values<'_> {}
