//! The items that an iterator has decoded ahead.
//!
//! A structure decodes a stretch of items far more quickly than each alone: it searches once, and
//! dispatches once. The stretch grows while the iterator reads on, and shrinks to one item after a
//! long jump, so neither the first item nor `nth` pays for many.

use std::mem;
use std::ops::Range;

/// The most items that are asked for at once.
const LONGEST: usize = 1024;

/// A stretch of decoded items, for one end of an iterator.
#[derive(Clone, Debug, Default)]
pub struct Window<T> {
    start: usize,
    items: Vec<T>,
}

impl<T: Copy> Window<T> {
    /// The item at `index`, for an iterator that goes on towards `goal`, which is the last index
    /// that it may want. `decode` appends the items of a range, and may append later ones too.
    #[inline(always)]
    pub fn get(
        &mut self,
        index: usize,
        goal: usize,
        decode: impl FnOnce(Range<usize>, &mut Vec<T>),
    ) -> Option<T> {
        if let Some(&item) = self.items.get(index.wrapping_sub(self.start)) {
            return Some(item);
        }
        // By value, so that the iterator's fields can stay in registers.
        *self = Self { start: self.start, items: mem::take(&mut self.items) }
            .moved(index, goal, decode);
        self.items.get(index - self.start).copied()
    }

    #[cold]
    #[inline(never)]
    fn moved(
        mut self,
        index: usize,
        goal: usize,
        decode: impl FnOnce(Range<usize>, &mut Vec<T>),
    ) -> Self {
        let jump = index.abs_diff(self.start).saturating_sub(self.items.len());
        let further = if jump < 16 { (2 * self.items.len()).min(LONGEST - 1) } else { 0 };
        let further = further.min(goal.abs_diff(index));
        self.start = if goal < index { index - further } else { index };
        self.items.clear();
        decode(self.start..self.start + further + 1, &mut self.items);
        self
    }
}
