//! How many keys a set has dropped as repeats, and whether each followed its like, as in a sorted list.

use twox_hash::XxHash3_64;

#[derive(Default)]
pub(super) struct Repeats {
    read: usize,
    /// The keys that differ from the one before them.
    changes: usize,
    /// A hash stands for the key that came before this call, which may be too long to hold twice.
    last: Option<u64>,
}

impl Repeats {
    /// Notes a key that comes alone, as that of a table's row does.
    #[inline]
    pub(super) fn note(&mut self, key: &[u8]) {
        let hash = Some(XxHash3_64::oneshot(key));
        self.read += 1;
        self.changes += usize::from(std::mem::replace(&mut self.last, hash) != hash);
    }

    /// Notes each key of a block on its way to `take`. Only the first and the last are hashed.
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
