//! New sets from two others.

use super::{BuildOptions, UnsortedBuilder};
use crate::KeySet;

/// # Set operations
///
/// Each builds a new set of the same [kind](Self::kind) as this one, at that kind's default sampling
/// distance and with no limit on memory. An [`UnsortedBuilder`] does the same with any options, and
/// for many sets at once.
///
/// ```
/// use locatrie::KeySet;
///
/// let (ours, theirs) = (KeySet::from_iter(["a", "b"]), KeySet::from_iter(["b", "c"]));
/// assert!(ours.union(&theirs).iter().eq([b"a", b"b", b"c"]));
/// assert!(ours.intersection(&theirs).iter().eq([b"b"]));
/// assert!(ours.difference(&theirs).iter().eq([b"a"]));
/// ```
impl KeySet {
    /// The keys of either set. With the kinds `compact` and `intervals` it starts from the larger
    /// index, and sorts only the nodes that the other adds.
    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        self.combined(other, UnsortedBuilder::push_set)
    }

    /// The keys of both sets.
    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self {
        self.combined(other, UnsortedBuilder::retain_set)
    }

    /// The keys of this set that `other` does not have.
    #[must_use]
    pub fn difference(&self, other: &Self) -> Self {
        self.combined(other, UnsortedBuilder::remove_set)
    }

    fn combined(&self, other: &Self, apply: fn(&mut UnsortedBuilder, &Self)) -> Self {
        let mut builder = BuildOptions::new().kind(self.kind()).unsorted_builder();
        builder.push_set(self);
        apply(&mut builder, other);
        builder.finish().expect("keys that fit in memory make a small enough trie")
    }
}
