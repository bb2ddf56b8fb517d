//! Choosing among matches that overlap.

use std::ops::Range;

/// What becomes of a match that starts within the one before it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Overlaps {
    Keep,
    Drop,
}

impl Overlaps {
    /// Where the next match after `found` may start.
    pub(crate) fn resume(self, found: &Range<usize>) -> usize {
        if self == Self::Keep { found.start + 1 } else { found.end.max(found.start + 1) }
    }

    /// Puts the matches of several patterns in order. Of those that overlap, the leftmost and then
    /// longest is the one to stay.
    #[cfg(feature = "patterns")]
    pub(crate) fn arrange(self, mut found: Vec<Range<usize>>) -> Vec<Range<usize>> {
        if self == Self::Keep {
            found.sort_unstable_by_key(|span| (span.start, span.end));
            found.dedup();
        } else {
            found.sort_unstable_by_key(|span| (span.start, std::cmp::Reverse(span.end)));
            found.dedup_by(|next, kept| next.start < kept.end);
        }
        found
    }
}
