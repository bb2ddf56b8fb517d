//! What grep selects from its files, taken from the sections of [`Rows`].
//!
//! A search gives the ids of all rows that match. They are cut at the borders of the sections, limited
//! in each, and widened by their context. Only then is any row decoded, in large batches.

use std::fmt;
use std::ops::Range;

use locatrie::{Ids, Query, RowBatch, RowBatches, Rows, Section};

/// A search of [`Rows`] that treats each section as grep treats a file: it has its own limit and its own
/// numbers, and no context reaches into another.
///
/// ```
/// use locatrie::{Query, Rows};
/// use locatrie_io::RowSearch;
///
/// let log = Rows::from_iter(["start", "error", "retry", "done", "error"]);
/// let found = RowSearch::new().context(0, 1).limit(Some(1)).run(&log, &Query::contains("error"));
/// let batch = found.excerpt().next().unwrap();
/// let rows = batch.iter().map(|row| (row.number, row.bytes.unwrap(), row.is_context));
/// assert!(rows.eq([(2, &b"error"[..], false), (3, b"retry", true)]));
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct RowSearch {
    before: usize,
    after: usize,
    limit: Option<usize>,
}

impl RowSearch {
    /// A search for all matches, with no context.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many rows `before` and `after` each match belong to the [excerpt](RowMatches::excerpt).
    #[must_use]
    pub fn context(self, before: usize, after: usize) -> Self {
        Self { before, after, ..self }
    }

    /// The most matches in each section. A later one may still be context.
    #[must_use]
    pub fn limit(self, limit: Option<usize>) -> Self {
        Self { limit, ..self }
    }

    /// The rows that match `query`.
    pub fn run<'a>(self, rows: &'a Rows, query: &Query) -> RowMatches<'a> {
        let mut rest = match self.limit.filter(|_| rows.sections().len() == 1) {
            Some(limit) => rows.search_first(query, limit),
            None => rows.search(query),
        };
        let mut found = Vec::new();
        while let Some(section) = rest.clone().next().and_then(|first| rows.section_of(first)) {
            let (section, ids) = (section.rows(), rest.within(section.rows()));
            let end = self.limit.and_then(|limit| ids.clone().nth(limit)).unwrap_or(section.end);
            rest = rest.within(section.end..rows.len());
            found.push(Found { ids: ids.within(0..end), section });
        }
        RowMatches { rows, search: self, found }
    }

    /// Every section, with its number of matches.
    pub fn counts<'a>(self, rows: &'a Rows, query: &Query) -> Vec<(Section<'a>, usize)> {
        let ids = (rows.sections().len() > 1).then(|| rows.search(query));
        let count = |section: &Section| match (&ids, self.limit) {
            (Some(ids), _) => ids.within(section.rows()).len(),
            // Every key has a row, so one key is enough to tell.
            (None, Some(limit @ ..=1)) => rows.keys().search_first(query, limit).len(),
            (None, _) => rows.count(query),
        };
        let limit = self.limit.unwrap_or(usize::MAX);
        rows.sections().map(|section| (section.clone(), count(&section).min(limit))).collect()
    }
}

/// The matches in one section.
#[derive(Clone, Debug)]
struct Found {
    section: Range<usize>,
    ids: Ids,
}

/// The result of a [`RowSearch`].
#[derive(Clone, Debug)]
pub struct RowMatches<'a> {
    rows: &'a Rows,
    search: RowSearch,
    found: Vec<Found>,
}

impl RowMatches<'_> {
    /// The number of matches in all sections.
    pub fn len(&self) -> usize {
        self.found.iter().map(|found| found.ids.len()).sum()
    }

    /// Whether there is no match.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The matches and their context, in order and each row once.
    pub fn excerpt(&self) -> Excerpt<'_> {
        let RowSearch { before, after, .. } = self.search;
        let widened = self.found.iter().flat_map(move |Found { section, ids }| {
            ids.ranges().scan(section.start, move |end, ids| {
                let start = ids.start.saturating_sub(before).max(*end);
                *end = ids.end.saturating_add(after).min(section.end);
                Some(start..*end)
            })
        });
        let found = (before > 0 || after > 0).then_some(&self.found[..]);
        Excerpt { found, ..Excerpt::new(self.rows, widened.flatten()) }
    }
}

/// Some rows with their places, in batches that are decoded on all threads.
pub struct Excerpt<'a> {
    rows: &'a Rows,
    batches: RowBatches<'a, Box<dyn Iterator<Item = usize> + Send + 'a>>,
    /// The matches, if some of the rows are only their context.
    found: Option<&'a [Found]>,
    last: Option<usize>,
}

impl<'a> Excerpt<'a> {
    /// The rows with these ids, in the order given. The iterator panics at an id that no row has.
    pub fn new(rows: &'a Rows, ids: impl IntoIterator<Item = usize, IntoIter: Send + 'a>) -> Self {
        let ids: Box<dyn Iterator<Item = usize> + Send + 'a> = Box::new(ids.into_iter());
        Self { rows, batches: rows.batches(ids), found: None, last: None }
    }
}

impl<'a> Iterator for Excerpt<'a> {
    type Item = ExcerptBatch<'a>;

    fn next(&mut self) -> Option<ExcerptBatch<'a>> {
        let batch = self.batches.next()?;
        let previous = self.last.replace(batch.get(batch.len() - 1).0);
        Some(ExcerptBatch { rows: self.rows, batch, found: self.found, previous })
    }
}

impl fmt::Debug for Excerpt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Excerpt").field("rows", self.rows).finish_non_exhaustive()
    }
}

/// The next rows of an [`Excerpt`]. Threads can share it.
#[derive(Clone, Debug)]
pub struct ExcerptBatch<'a> {
    rows: &'a Rows,
    batch: RowBatch,
    found: Option<&'a [Found]>,
    /// The id of the last row of the batch before it.
    previous: Option<usize>,
}

/// A row of an [`Excerpt`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExcerptRow<'a> {
    /// Its id among all rows, from 0.
    pub id: usize,
    /// The name of its section.
    pub section: &'a [u8],
    /// Its number in that section, from 1 as `grep -n` counts.
    pub number: usize,
    /// Its bytes, unless it is null.
    pub bytes: Option<&'a [u8]>,
    /// Whether it is there only for a match near it.
    pub is_context: bool,
    /// Whether the row above it in its section is not the one before it in the excerpt.
    pub starts_group: bool,
}

impl ExcerptBatch<'_> {
    /// The number of its rows, which is never 0.
    #[expect(clippy::len_without_is_empty, reason = "it is never empty")]
    pub fn len(&self) -> usize {
        self.batch.len()
    }

    /// Each of its rows.
    pub fn iter(&self) -> impl Iterator<Item = ExcerptRow<'_>> {
        self.slice(0..self.len())
    }

    /// Its rows at these places, such as one thread's share.
    ///
    /// # Panics
    /// If it has no row at one of them.
    pub fn slice(&self, places: Range<usize>) -> impl Iterator<Item = ExcerptRow<'_>> {
        let above = places.start.checked_sub(1).map(|at| self.batch.get(at).0);
        let (mut previous, mut matches) = (above.or(self.previous), None);
        let (mut name, mut section): (&[u8], _) = (b"", 0..0);
        places.map(move |at| {
            let (id, bytes) = self.batch.get(at);
            if !section.contains(&id) {
                let entered = self.rows.section_of(id).expect("a batch has the ids of rows");
                (name, section) = (entered.name(), entered.rows());
                matches = self.found.map(|found| {
                    let ids = &found[found.partition_point(|it| it.section.end <= id)].ids;
                    ids.within(id..section.end).peekable()
                });
            }
            let follows = previous.replace(id).is_some_and(|previous| previous + 1 == id);
            ExcerptRow {
                id,
                section: name,
                number: id - section.start + 1,
                bytes,
                is_context: matches.as_mut().is_some_and(|it| it.next_if_eq(&id).is_none()),
                starts_group: !follows || id == section.start,
            }
        })
    }
}
