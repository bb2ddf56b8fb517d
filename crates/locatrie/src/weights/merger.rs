//! Merging and updating weighted sets.

use super::WeightedSet;
use super::build::added;
use super::tree::MaxTreeBuilder;
use crate::build::InFile;
use crate::update::{FirstStore, Follower, Update};
use crate::{BuildError, BuildOptions, KeySet, Persist};

/// Makes one [`WeightedSet`] of several in one step, within the memory limit of its [`BuildOptions`].
/// A key's weights add up.
///
/// Whatever the order of the calls, the [pushed](Self::push) sets come first, then keys are removed
/// with their weights, and then the [added](Self::add) sets come. The result has the bytes of a set
/// that is built from the pairs that are left.
///
/// ```
/// use locatrie::{BuildOptions, WeightedSet, WeightedSetMerger};
///
/// let mut merger = WeightedSetMerger::with_options(&BuildOptions::new());
/// merger.push(&WeightedSet::from_iter([("news", 7), ("spam", 90), ("weather", 3)]));
/// merger.remove("spam")?;
/// merger.add(&WeightedSet::from_iter([("spam", 1), ("weather", 5)]));
/// assert_eq!(merger.finish()?, WeightedSet::from_iter([("news", 7), ("spam", 1), ("weather", 8)]));
/// # Ok::<(), locatrie::BuildError>(())
/// ```
#[derive(Debug)]
pub struct WeightedSetMerger(Update<WeightedSet>);

impl WeightedSetMerger {
    /// A merger with these options. Their memory limit counts the sets that it is given only if
    /// those are [reserved](BuildOptions::reserve_memory).
    pub fn with_options(options: &BuildOptions) -> Self {
        Self(Update::new(options))
    }

    /// Whether a key has only the weight of the last set that has it. By default it has their sum.
    #[must_use]
    pub fn replace(mut self, replaces: bool) -> Self {
        self.0.replaces = replaces;
        self
    }

    /// Takes the keys of `set` with their weights, but for those that are removed.
    pub fn push(&mut self, set: &WeightedSet) {
        self.0.push(set, set.keys());
    }

    /// Takes all keys of `set` with their weights, after the removing.
    pub fn add(&mut self, set: &WeightedSet) {
        self.0.add(set, set.keys());
    }

    /// Removes a key from the pushed sets.
    ///
    /// # Errors
    /// If a temporary file cannot be written.
    pub fn remove(&mut self, key: impl AsRef<[u8]>) -> Result<(), BuildError> {
        self.0.remove(key.as_ref())
    }

    /// Removes the keys of `set` from the pushed sets.
    pub fn remove_set(&mut self, set: &KeySet) {
        self.0.remove_set(set);
    }

    /// Removes every key that begins with `prefix` from the pushed sets.
    pub fn remove_prefix(&mut self, prefix: impl AsRef<[u8]>) {
        self.0.remove_prefix(prefix.as_ref());
    }

    /// Builds the set.
    ///
    /// # Errors
    /// Those of building a set, and if the weights of a key add up to more than `u64::MAX`.
    pub fn finish(self) -> Result<WeightedSet, BuildError> {
        self.0.finish(gather)
    }
}

fn gather(
    keys: KeySet,
    sets: &[&WeightedSet],
    options: &BuildOptions,
    first_set: &FirstStore,
) -> Result<WeightedSet, BuildError> {
    let mut followers = Vec::from_iter(sets.iter().map(|set| Follower::new(set.keys())));
    let scratch = options.scratch();
    let (mut tree, mut wanted, mut found) =
        (MaxTreeBuilder::new(&scratch), keys.iter(), Vec::new());
    while let Some((_, key)) = wanted.next_entry() {
        found.clear();
        found.extend(followers.iter_mut().zip(sets).map(|(it, set)| set.weight(it.seek(key)?)));
        let first = found.iter().rposition(Option::is_some).map_or(0, |last| first_set(key, last));
        tree.push(found[first..].iter().flatten().try_fold(0, |sum, &it| added(sum, it, key))?);
        BuildError::check(&scratch)?;
    }
    drop((wanted, followers));
    let tree = tree.close();
    let needed = keys.size_report().bytes() + tree.bytes();
    match options.fits(needed) {
        true => Ok(WeightedSet { tree: tree.pack().in_file(&scratch)?, keys }),
        false => Err(options.refusal(needed)),
    }
}
