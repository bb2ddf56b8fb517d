//! From a query to key ids.
//!
//! The XBWT counts a [plain] pattern in microseconds, so the [costs] of the index are known before
//! they are paid. Every other query goes through the planner, which asks the index for the rarest
//! strings that a match must hold, and runs an automaton over the keys that are left.

mod costs;
#[cfg(feature = "patterns")]
mod filter;
mod nodes;
mod plain;
#[cfg(feature = "patterns")]
mod planner;
#[cfg(feature = "patterns")]
mod scan;

use std::cell::RefCell;
use std::ops::Range;

use self::costs::Costs;
pub use self::costs::Route;
use crate::matches::Spans;
use crate::query::{Plain, Term};
use crate::{KeySet, Matches, Query, parallel};

/// Matches cluster, so each thread gets several shares of the work.
const SHARES_PER_THREAD: usize = 16;

/// # Searching
impl KeySet {
    /// The keys that match `query`. It counts a pattern's nodes, at one search step a byte, and then
    /// locates them or reads all keys in their coded form, whichever is less work. A large search runs
    /// on all threads.
    pub fn search(&self, query: &Query) -> Matches<'_> {
        self.search_first(query, usize::MAX)
    }

    /// The first `limit` keys that match `query`. A search for a common pattern stops there.
    ///
    /// ```
    /// let set = locatrie::KeySet::from_iter(["bar", "baz", "foo", "foobar"]);
    /// assert!(set.search_first(&locatrie::Query::contains("ba"), 2).ids().eq([0, 1]));
    /// ```
    pub fn search_first(&self, query: &Query, limit: usize) -> Matches<'_> {
        self.search_by(query, limit, None)
    }

    /// [`search`](Self::search) for each query, on all threads.
    pub fn search_batch(&self, queries: &[Query]) -> Vec<Matches<'_>> {
        parallel::map(true, queries, |query| self.search(query))
    }

    /// [`search_first`](Self::search_first) by `route`, where the set has it.
    #[doc(hidden)]
    pub fn search_by(&self, query: &Query, limit: usize, route: Option<Route>) -> Matches<'_> {
        Matches::new(self, Search { forced: route, ..Search::new(self) }.keys(query, limit), limit)
    }

    /// Each of the [occurrences](Query::occurrences) of `query` in each key that matches, after the
    /// key's id. The keys are decoded as they are asked for.
    ///
    /// ```
    /// let set = locatrie::KeySet::from_iter(["banana", "cab", "nan"]);
    /// let query = locatrie::Query::contains("na");
    /// assert!(set.positions(&query).eq([(0, 2..4), (0, 4..6), (2, 0..2)]));
    /// ```
    pub fn positions(&self, query: &Query) -> impl Iterator<Item = (usize, Range<usize>)> {
        let mut keys = self.search(query).keys();
        let of_next_key = move || {
            let (id, key) = keys.next_entry()?;
            Some(query.occurrences(key).into_iter().map(move |span| (id, span)))
        };
        std::iter::from_fn(of_next_key).flatten()
    }

    /// Searches as [`search_first`](Self::search_first) does, and says which way it took and why: a
    /// sentence for each step. They are meant for people, and their wording may change.
    ///
    /// ```
    /// let set = locatrie::KeySet::from_iter(["banana", "cab", "nan"]);
    /// assert!(set.explain(&locatrie::Query::contains("na"), usize::MAX)[0].contains("3 of 13 nodes"));
    /// ```
    pub fn explain(&self, query: &Query, limit: usize) -> Vec<String> {
        let search = Search { notes: Some(RefCell::default()), ..Search::new(self) };
        let found = search.keys(query, limit).len();
        search.note(|| match found < limit {
            true => format!("{found} of {} keys match", self.len()),
            false => format!("stop at the limit of {limit} keys"),
        });
        search.notes.unwrap_or_default().into_inner()
    }

    /// The ways in which the keys spell `pattern` when case is ignored, in co-lex order. With it,
    /// [`count`](Self::count) and [`locate`](Self::locate) can ignore case.
    ///
    /// ```
    /// let set = locatrie::KeySet::from_iter(["README", "a/Readme.md", "bread"]);
    /// assert_eq!(set.spellings_of("readme"), [b"README", b"Readme"]);
    /// ```
    pub fn spellings_of(&self, pattern: impl AsRef<[u8]>) -> Vec<Vec<u8>> {
        let plain = Plain::new(pattern.as_ref(), false, false).ignore_case(true);
        let start = Vec::from_iter(self.hits(&[]).into_iter().map(|hits| (hits, Vec::new())));
        let mut found = plain.pieces.iter().fold(start, |states, piece| {
            self.branch(&states, piece, |(hits, spelled), bytes| {
                Some((self.extend(hits, bytes)?, [spelled, bytes].concat()))
            })
        });
        found.sort_unstable_by_key(|(hits, _)| hits.range().start);
        found.into_iter().map(|(_, spelled)| spelled).collect()
    }
}

/// One search.
pub(crate) struct Search<'a> {
    set: &'a KeySet,
    /// Overrules the costs, so that tests reach every route.
    forced: Option<Route>,
    /// The steps so far, if they are to be explained.
    notes: Option<RefCell<Vec<String>>>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(set: &'a KeySet) -> Self {
        Self { set, forced: None, notes: None }
    }

    /// At least the first `limit` keys that match.
    fn keys(&self, query: &Query, limit: usize) -> Spans {
        match &query.0 {
            Term::Plain(plain) => self.keys_of_plain(plain, limit),
            #[cfg(feature = "patterns")]
            _ => self.keys_by_plan(query, limit),
        }
    }

    fn costs(&self) -> Costs<'a> {
        Costs { set: self.set }
    }

    fn note(&self, sentence: impl FnOnce() -> String) {
        /// A query of very many patterns would have as many steps.
        const MOST: usize = 12;
        if let Some(notes) = &self.notes {
            let (sentence, mut notes) = (sentence(), notes.borrow_mut());
            if notes.len() == MOST {
                notes[MOST - 2] = "and so on".into();
                notes.pop();
            }
            notes.push(sentence);
        }
    }
}

/// Cuts `items` into shares for all threads if the work `is_large`, and else leaves them whole.
fn shares(items: Range<usize>, is_large: bool) -> Vec<Range<usize>> {
    let count = if is_large { SHARES_PER_THREAD * parallel::threads(true) } else { 1 };
    let len = items.len().div_ceil(count).max(1);
    items.clone().step_by(len).map(|start| start..items.end.min(start + len)).collect()
}
