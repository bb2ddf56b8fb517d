//! What building a set's keys again would take, told without reading them.

use locatrie_dict::Dictionary;
use locatrie_store::Persist;

use super::BuildOptions;
use super::execute::bytes;
use super::plan::{Basis, Survey};
use crate::KeySet;
use crate::store::Stored;

/// Beside other keys, those of a set may take one part in so many more of the dictionary and the runs.
const MIXING_SHARE: usize = 4;
/// A key that is read is held by its reader, by the merge that compares it, and by the new stream.
pub(super) const READ_COPIES: usize = 3;

/// # Memory
impl KeySet {
    /// An estimate from above of the memory that building these keys again with `options` takes,
    /// beside this set. It reads little or nothing of a mapped file.
    ///
    /// The sum over several sets is about enough to merge them. [`BuildOptions::limit_for`] turns it
    /// into a limit.
    ///
    /// ```
    /// use locatrie::{BuildOptions, KeySet};
    ///
    /// let (set, options) = (KeySet::from_iter(["a", "b"]), BuildOptions::new());
    /// let limit = options.limit_for(set.rebuilding_memory(&options));
    /// let mut builder = options.memory_limit(limit).unsorted_builder();
    /// builder.push_set(&set);
    /// assert_eq!(builder.finish()?, set);
    /// # Ok::<(), locatrie::BuildError>(())
    /// ```
    pub fn rebuilding_memory(&self, options: &BuildOptions) -> usize {
        let (nodes, longest) = (self.node_count(), self.key_len_bound(options));
        let plan = options.plan_for((nodes, self.len()), longest, longest.min(nodes - longest));
        let runs = match Basis::of(self.kind()) {
            Basis::Runs | Basis::SortedTrie => self.run_count().min(nodes),
            Basis::Keys => nodes,
        };
        let dictionary = match &self.stored {
            Stored::Dictionary(dictionary) => mixed(bytes(dictionary)),
            Stored::Shape(_) => plan.most_dictionary_bytes(),
        };
        plan.most_room(Survey::at_most(nodes, mixed(runs)), dictionary)
    }

    /// A length that no key exceeds. A shape is read for it only if it matters to the limit, and fits.
    pub(crate) fn key_len_bound(&self, options: &BuildOptions) -> usize {
        match &self.stored {
            Stored::Dictionary(dictionary) => dictionary.key_len_bound(),
            Stored::Shape(shape) => {
                let matters = !options.fits(options.memory_needed(self.node_count(), 0));
                let is_read = matters
                    && options.fits(bytes(shape))
                    && shape.verify_checksums().and_then(|()| shape.verify()).is_ok();
                if is_read { shape.longest_key() } else { self.node_count() }
            }
        }
    }
}

fn mixed(amount: usize) -> usize {
    amount + amount / MIXING_SHARE
}

impl BuildOptions {
    /// [`KeySet::rebuilding_memory`] of a dictionary alone.
    pub(crate) fn recoding_memory(&self, dictionary: &Dictionary) -> usize {
        let counts = (dictionary.node_count(), dictionary.len());
        let plan = self.plan_for(counts, dictionary.key_len_bound(), 0);
        plan.coding_memory(mixed(bytes(dictionary)))
    }
}
