//! Sets of key ids, as the ranges that they come in, and the iterator over them.

use std::iter::FusedIterator;
use std::ops::Range;
use std::sync::Arc;

/// A range of consecutive key ids, by its end and the number of ids up to there.
#[derive(Clone, Copy, Debug, Default)]
struct Span {
    end: usize,
    total: usize,
}

/// Collects ranges of key ids, given in increasing order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Spans(Vec<Span>);

impl Spans {
    #[inline]
    pub(crate) fn push(&mut self, ids: Range<usize>) {
        let before = self.0.last().copied().unwrap_or_default();
        let ids = ids.start.max(before.end)..ids.end;
        if !ids.is_empty() {
            self.0.pop_if(|last| last.end == ids.start);
            self.0.push(Span { end: ids.end, total: before.total + ids.len() });
        }
    }

    /// The number of ids.
    pub(crate) fn len(&self) -> usize {
        self.0.last().map_or(0, |last| last.total)
    }

    /// The ranges that hold the ids at these positions, cut to them.
    pub(crate) fn ranges_at(&self, positions: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let first = self.0.partition_point(|span| span.total <= positions.start);
        self.0[first..].iter().scan(positions.start, move |from, span| {
            let id = |position: usize| span.end - (span.total - position);
            let to = span.total.min(positions.end);
            (*from < to).then(|| id(std::mem::replace(from, to))..id(to))
        })
    }

    pub(crate) fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.ranges_at(0..self.len())
    }

    /// Whether it has as many ids as are wanted.
    pub(crate) fn has_reached(&self, limit: Option<usize>) -> bool {
        limit.is_some_and(|limit| self.len() >= limit)
    }

    pub(crate) fn into_ids(self) -> Ids {
        Ids { positions: 0..self.len(), spans: Arc::new(self.0), hint: 0 }
    }
}

impl From<Range<usize>> for Spans {
    fn from(ids: Range<usize>) -> Self {
        std::iter::once(ids).collect()
    }
}

/// As sets of ids.
#[cfg(feature = "patterns")]
impl Spans {
    pub(crate) fn range_count(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn and(&self, other: &Self) -> Self {
        let (mut ours, mut theirs) = (self.ranges().peekable(), other.ranges().peekable());
        let mut both = Self::default();
        while let (Some(a), Some(b)) = (ours.peek(), theirs.peek()) {
            both.push(a.start.max(b.start)..a.end.min(b.end));
            if a.end <= b.end {
                ours.next()
            } else {
                theirs.next()
            };
        }
        both
    }

    pub(crate) fn or(&self, other: &Self) -> Self {
        let (mut either, mut theirs) = (Self::default(), other.ranges().peekable());
        for ids in self.ranges() {
            while let Some(earlier) = theirs.next_if(|next| next.start < ids.start) {
                either.push(earlier);
            }
            either.push(ids);
        }
        theirs.for_each(|ids| either.push(ids));
        either
    }

    pub(crate) fn without(&self, other: &Self) -> Self {
        let mut end = 0;
        let last = self.0.last().map_or(0, |last| last.end);
        let ranges = other.ranges().chain(std::iter::once(last..last));
        self.and(&ranges.map(|ids| std::mem::replace(&mut end, ids.end)..ids.start).collect())
    }
}

impl FromIterator<Range<usize>> for Spans {
    fn from_iter<I: IntoIterator<Item = Range<usize>>>(ranges: I) -> Self {
        let mut spans = Self::default();
        ranges.into_iter().for_each(|ids| spans.push(ids));
        spans
    }
}

/// Ids in increasing order: of keys from [`Matches::ids`](crate::Matches::ids), or of rows from
/// [`Rows::search`](crate::Rows::search). `nth`, `skip` and a clone take next to no time.
#[derive(Clone, Debug)]
pub struct Ids {
    spans: Arc<Vec<Span>>,
    positions: Range<usize>,
    /// The span of the id that was given last.
    hint: usize,
}

impl Ids {
    /// Those that are left and lie in `ids`, found by binary search.
    ///
    /// ```
    /// let rows = locatrie::Rows::from_iter(["a", "b", "a", "a"]);
    /// assert!(rows.search(&locatrie::Query::contains("a")).within(1..3).eq([2]));
    /// ```
    #[must_use]
    pub fn within(&self, ids: Range<usize>) -> Self {
        let position = |id: usize| {
            let index = self.spans.partition_point(|span| span.end <= id);
            let before = index.checked_sub(1).map_or(0, |it| self.spans[it].total);
            let inside = self.spans.get(index).map(|span| span.total.saturating_sub(span.end - id));
            before.max(inside.unwrap_or(0)).saturating_sub(self.positions.start)
        };
        self.slice(position(ids.start)..position(ids.end))
    }

    /// Those that are left, as the stretches of consecutive ids that they form.
    ///
    /// ```
    /// let rows = locatrie::Rows::from_iter(["a", "b", "a", "a"]);
    /// assert!(rows.search(&locatrie::Query::contains("a")).ranges().eq([0..1, 2..4]));
    /// ```
    pub fn ranges(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let mut ids = self.clone();
        std::iter::from_fn(move || ids.next_range())
    }

    /// The ids at these positions among those that are left. Positions past the last are left out.
    pub(crate) fn slice(&self, positions: Range<usize>) -> Self {
        let at = |position: usize| self.positions.start + position.min(self.len());
        Self { positions: at(positions.start)..at(positions.end), ..self.clone() }
    }

    /// Takes the next ids, as far as they are consecutive.
    #[inline]
    pub(crate) fn next_range(&mut self) -> Option<Range<usize>> {
        let first = self.next()?;
        let more = self.spans[self.hint].total.min(self.positions.end) - self.positions.start;
        self.positions.start += more;
        Some(first..first + 1 + more)
    }

    /// Gives the last `count` ids that were taken from the front once more.
    #[inline]
    pub(crate) fn put_back(&mut self, count: usize) {
        self.positions.start -= count;
    }

    #[inline]
    fn at(&mut self, position: usize) -> usize {
        let spans = self.spans.as_slice();
        let holds = |index: &usize| {
            spans.get(*index).is_some_and(|span| position < span.total)
                && (*index == 0 || spans[index - 1].total <= position)
        };
        let near = [self.hint, self.hint + 1, self.hint.wrapping_sub(1)].into_iter().find(holds);
        self.hint = near.unwrap_or_else(|| spans.partition_point(|span| span.total <= position));
        spans[self.hint].end - (spans[self.hint].total - position)
    }
}

impl Iterator for Ids {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        self.nth(0)
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<usize> {
        self.positions.nth(n).map(|position| self.at(position))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.positions.size_hint()
    }
}

impl DoubleEndedIterator for Ids {
    fn next_back(&mut self) -> Option<usize> {
        self.nth_back(0)
    }

    fn nth_back(&mut self, n: usize) -> Option<usize> {
        self.positions.nth_back(n).map(|position| self.at(position))
    }
}

impl ExactSizeIterator for Ids {}
impl FusedIterator for Ids {}
