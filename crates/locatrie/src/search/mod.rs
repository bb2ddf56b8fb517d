//! From a query to key ids.
//!
//! A plain pattern goes straight to the index, through [one interface](narrow) for every kind. Any
//! other query goes through the planner, which asks the index for the rarest strings that a match must
//! hold, and runs an automaton over the keys that are left. Each step can be recorded in a [`Plan`].

pub(crate) mod blocks;
mod costs;
#[cfg(feature = "patterns")]
mod filter;
mod narrow;
mod plan;
#[cfg(feature = "patterns")]
mod planner;
#[cfg(feature = "patterns")]
mod scan;
mod state;

use std::borrow::Cow;
use std::cell::RefCell;
use std::ops::Range;

pub use self::plan::{Plan, Reason, Route, Step, Subject};
use self::state::Search;
use crate::grams::Grams;
use crate::plain::Plain;
use crate::query::Term;
use crate::{KeySet, Matches, Query, parallel};

/// # Searching
impl KeySet {
    /// The keys that match `query`. The index rules out the keys that it can, unless reading all of them
    /// in their coded form is less work. A large search runs on all threads.
    pub fn search(&self, query: &Query) -> Matches<'_> {
        Search::new(self).matches(query, None)
    }

    /// The first `limit` keys that match `query`. A search for a common pattern stops there.
    ///
    /// ```
    /// let set = locatrie::KeySet::from_iter(["bar", "baz", "foo", "foobar"]);
    /// assert!(set.search_first(&locatrie::Query::contains("ba"), 2).ids().eq([0, 1]));
    /// ```
    pub fn search_first(&self, query: &Query, limit: usize) -> Matches<'_> {
        Search::new(self).matches(query, Some(limit))
    }

    /// [`search`](Self::search) for each query, on all threads.
    pub fn search_batch(&self, queries: &[Query]) -> Vec<Matches<'_>> {
        parallel::map(true, queries, |query| self.search(query))
    }

    /// [`search_first`](Self::search_first) by `route`, where the set has it, so that tests reach
    /// every route.
    #[doc(hidden)]
    pub fn search_by(&self, query: &Query, limit: usize, route: Option<Route>) -> Matches<'_> {
        Search { forced: route, ..Search::new(self) }.matches(query, Some(limit))
    }

    /// Each of the [occurrences](Query::occurrences) of `query` in each key that matches, after the
    /// key's id. The keys are decoded as they are asked for. The iterator does not borrow `query`.
    ///
    /// ```
    /// let set = locatrie::KeySet::from_iter(["banana", "cab", "nan"]);
    /// let query = locatrie::Query::contains("na");
    /// assert!(set.positions(&query).eq([(0, 2..4), (0, 4..6), (2, 0..2)]));
    /// ```
    pub fn positions(
        &self,
        query: &Query,
    ) -> impl Iterator<Item = (usize, Range<usize>)> + use<'_> {
        let (mut keys, query) = (self.search(query).keys(), query.clone());
        let of_next_key = move || {
            let (id, key) = keys.next_entry()?;
            Some(query.occurrences(key).into_iter().map(move |span| (id, span)))
        };
        std::iter::from_fn(of_next_key).flatten()
    }

    /// The keys that match `query`, or the first `limit` of them, and the steps that found them.
    pub fn search_with_plan(&self, query: &Query, limit: Option<usize>) -> (Matches<'_>, Plan) {
        let search = Search { steps: Some(RefCell::default()), ..Search::new(self) };
        let matches = search.matches(query, limit);
        let plan = Plan {
            steps: search.steps.unwrap_or_default().into_inner(),
            matches: matches.len(),
            has_reached_limit: limit == Some(matches.len()),
            key_count: self.len(),
            node_count: self.node_count(),
        };
        (matches, plan)
    }

    /// Searches as [`search_first`](Self::search_first) does, and returns the
    /// [sentences](Plan::sentences) of its plan.
    ///
    /// ```
    /// let set = locatrie::KeySet::from_iter(["banana", "cab", "nan"]);
    /// assert!(set.explain(&locatrie::Query::contains("na"), usize::MAX)[0].contains("3 of 13 nodes"));
    /// ```
    pub fn explain(&self, query: &Query, limit: usize) -> Vec<String> {
        self.search_with_plan(query, Some(limit)).1.sentences()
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
        match self.xbwt() {
            Some(index) => index.spellings(&plain.pieces),
            None => Grams::spellings(self, &plain.pattern),
        }
    }
}

impl<'a> Search<'a> {
    fn matches(&self, query: &Query, limit: Option<usize>) -> Matches<'a> {
        let limit = limit.filter(|&limit| limit < self.set.len());
        let keys = match &query.0 {
            Term::Plain(plain) => self.offer(Cow::Borrowed(plain)).keys(limit),
            #[cfg(feature = "patterns")]
            _ => self.keys_by_tasks(query, limit),
        };
        Matches::new(self.set, keys, limit)
    }
}
