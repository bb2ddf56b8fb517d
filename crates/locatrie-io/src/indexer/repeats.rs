//! How many keys a set has dropped as repeats, and whether each followed its like, as in a sorted list.

use twox_hash::XxHash3_64;

#[derive(Default)]
pub(super) struct Repeats {
    read: usize,
    /// The keys that differ from the one before them.
    changes: usize,
    /// A hash stands for the last key, which may be too long to hold twice.
    last: Option<u64>,
}

impl Repeats {
    #[inline]
    pub(super) fn note(&mut self, key: &[u8]) {
        let hash = Some(XxHash3_64::oneshot(key));
        self.read += 1;
        self.changes += usize::from(std::mem::replace(&mut self.last, hash) != hash);
    }

    /// How many there were, if so many keys are `distinct`.
    pub(super) fn count(&self, distinct: usize) -> usize {
        self.read - distinct
    }

    /// Whether a key came again after another.
    pub(super) fn are_scattered(&self, distinct: usize) -> bool {
        self.changes > distinct
    }
}
