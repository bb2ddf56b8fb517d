//! The builder for keys that come in order.

use std::cmp::Ordering;

use locatrie_dict::Stream;
use locatrie_store::Scratch;

use super::execute::Build;
use super::{BuildError, BuildOptions};
use crate::KeySet;

/// Builds a [`KeySet`] from keys in byte order. It holds them front-coded, beyond a share of the
/// memory limit in a temporary file. [`UnsortedBuilder`](crate::UnsortedBuilder) takes any order.
///
/// ```
/// let mut builder = locatrie::KeySetBuilder::new();
/// for number in 0..1000 {
///     builder.push(format!("user/{number:04}"))?;
/// }
/// assert!(builder.push("admin").is_err());
/// assert_eq!(builder.finish()?.len(), 1000);
/// # Ok::<(), locatrie::BuildError>(())
/// ```
#[derive(Clone, Debug)]
pub struct KeySetBuilder {
    options: BuildOptions,
    scratch: Scratch,
    keys: Stream,
}

impl KeySetBuilder {
    /// A builder with the default options. [`BuildOptions::builder`] makes one with others.
    pub fn new() -> Self {
        BuildOptions::new().builder()
    }

    pub(super) fn with(options: &BuildOptions) -> Self {
        let scratch = options.scratch();
        Self { options: options.clone(), keys: Stream::new(&scratch), scratch }
    }

    /// Adds a key, unless it equals the last.
    ///
    /// # Errors
    /// If it sorts before the last, or takes the set past a limit, if the options are invalid, or if
    /// the temporary file has failed. The builder is then unchanged.
    pub fn push(&mut self, key: impl AsRef<[u8]>) -> Result<(), BuildError> {
        let key = key.as_ref();
        match self.keys.compare(key) {
            (Ordering::Less, _) => Err(BuildError::Unsorted {
                key: key.to_vec(),
                previous: self.keys.last_key().to_vec(),
            }),
            (Ordering::Equal, _) => Ok(()),
            (Ordering::Greater, shared) => {
                self.admit(key.len(), key.len() - shared)?;
                self.keys.push_tail(shared, &key[shared..]);
                Ok(())
            }
        }
    }

    /// Refuses a key with which no way to build is left.
    #[inline]
    fn admit(&self, len: usize, added: usize) -> Result<(), BuildError> {
        let (options, nodes) = (&self.options, self.keys.node_count() + added);
        options.check_valid(nodes)?;
        options.goal().admit(options.budget(), (nodes, self.keys.key_count() + 1), len)?;
        BuildError::check(&self.scratch)
    }

    /// Sorts the nodes and builds the index, on all threads.
    ///
    /// # Errors
    /// If the options are invalid, the build would pass its memory limit, or the temporary file fails.
    pub fn finish(self) -> Result<KeySet, BuildError> {
        let Self { options, scratch, keys } = self;
        Build::new(&options, &scratch).set_of(keys.into(), None)
    }
}

impl Default for KeySetBuilder {
    fn default() -> Self {
        Self::new()
    }
}
