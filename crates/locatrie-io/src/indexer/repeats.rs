//! How many keys a set has dropped as repeats, and whether each followed its like, as in a sorted list.

use twox_hash::XxHash3_64;

#[derive(Default)]
pub(super) struct Repeats {
    read: usize,
    /// The keys that differ from the one before them.
    changes: usize,
    /// A hash stands for the last key of the block before, which may be too long to hold twice.
    last: Option<u64>,
}

impl Repeats {
    /// Notes each of `keys` on its way to `take`.
    #[inline]
    pub(super) fn pass<'a, E>(
        &mut self,
        keys: impl IntoIterator<Item = &'a [u8]>,
        mut take: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut previous = None;
        for key in keys {
            let is_same = previous.replace(key).map_or_else(
                || self.last == Some(XxHash3_64::oneshot(key)),
                |previous| previous == key,
            );
            (self.read, self.changes) = (self.read + 1, self.changes + usize::from(!is_same));
            take(key)?;
        }
        self.last = previous.map(XxHash3_64::oneshot).or(self.last);
        Ok(())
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
