//! The queries beyond one plain pattern: how they are made, joined and tried on a key.

use std::collections::BTreeMap;
use std::ops::{Not, Range};
use std::sync::Arc;

use super::{Overlaps, Plain, Query, Term};
use crate::pattern::{PatternError, QueryOptions, Strings, Syntax};

/// # Other patterns, and several
///
/// [`QueryOptions`] has more ways to read a pattern.
impl Query {
    /// The keys in which a [regular expression](Syntax::Regex) matches.
    ///
    /// ```
    /// let set = locatrie::KeySet::from_iter(["bin/perl5.36", "bin/python3", "lib/python3/os.py"]);
    /// assert_eq!(set.search(&locatrie::Query::regex(r"(perl|python)[0-9.]*$")?).len(), 2);
    /// # Ok::<(), locatrie::PatternError>(())
    /// ```
    ///
    /// # Errors
    /// If it is malformed or too large.
    pub fn regex(pattern: impl AsRef<[u8]>) -> Result<Self, PatternError> {
        QueryOptions::new().syntax(Syntax::Regex).build(pattern)
    }

    /// The keys that a [glob](Syntax::Glob) matches as a whole.
    ///
    /// ```
    /// assert!(locatrie::Query::glob("*/bin/*grep")?.is_match("/usr/bin/zgrep"));
    /// # Ok::<(), locatrie::PatternError>(())
    /// ```
    ///
    /// # Errors
    /// If it is malformed or too large.
    pub fn glob(pattern: impl AsRef<[u8]>) -> Result<Self, PatternError> {
        QueryOptions::new().syntax(Syntax::Glob).build(pattern)
    }

    /// The keys with a part that is [within `edits` edits](Syntax::Fuzzy) of `pattern`.
    ///
    /// ```
    /// assert!(locatrie::Query::fuzzy("Lisboa", 1)?.is_match("Europe/Lisbon"));
    /// # Ok::<(), locatrie::PatternError>(())
    /// ```
    ///
    /// # Errors
    /// If the edits are too many or the pattern is too long.
    pub fn fuzzy(pattern: impl AsRef<[u8]>, edits: usize) -> Result<Self, PatternError> {
        QueryOptions::new().syntax(Syntax::Fuzzy(edits)).build(pattern)
    }

    /// The keys that match every one of `queries`, which is all keys if there are none. `!query`
    /// stands for the keys that do not match `query`.
    ///
    /// ```
    /// use locatrie::{KeySet, Query};
    ///
    /// let set = KeySet::from_iter(["src/lib.rs", "src/notes.md", "tests/lib.rs"]);
    /// let query = Query::all([Query::suffix(".rs"), !Query::prefix("tests/")]);
    /// assert!(set.search(&query).keys().eq([b"src/lib.rs"]));
    /// ```
    pub fn all(queries: impl IntoIterator<Item = Self>) -> Self {
        let flat = queries.into_iter().flat_map(|query| match query.0 {
            Term::All(inner) => inner,
            _ => vec![query],
        });
        Self::joined(flat.collect(), Term::All)
    }

    /// The keys that match at least one of `queries`. Plain patterns are searched together, and may
    /// be hundreds of thousands.
    ///
    /// ```
    /// use locatrie::Query;
    ///
    /// assert_eq!(Query::any(["a", "ab", "d"].map(Query::contains)).spans("abcd"), [0..2, 3..4]);
    /// ```
    pub fn any(queries: impl IntoIterator<Item = Self>) -> Self {
        let (mut pending, mut others) = (Vec::from_iter(queries), Vec::new());
        let mut groups = BTreeMap::<_, Vec<Plain>>::new();
        while let Some(query) = pending.pop() {
            match query.0 {
                Term::Any(inner) => pending.extend(inner),
                Term::Strings(strings) => pending.extend(members_of(&strings)),
                Term::Plain(plain) if Strings::admits(&plain) => {
                    groups.entry(Strings::group_of(&plain)).or_default().push(plain);
                }
                _ => others.push(query),
            }
        }
        for group in groups.values_mut() {
            group.sort_unstable_by(|a, b| a.pattern.cmp(&b.pattern));
            group.dedup();
        }
        let grouped = groups.into_values().map(|group| match <[_; 1]>::try_from(group) {
            Ok([plain]) => Self(Term::Plain(plain)),
            Err(group) => Self(Term::Strings(Arc::new(Strings::new(group)))),
        });
        Self::joined(grouped.chain(others.into_iter().rev()).collect(), Term::Any)
    }

    fn joined(queries: Vec<Self>, join: fn(Vec<Self>) -> Term) -> Self {
        <[_; 1]>::try_from(queries).map_or_else(|several| Self(join(several)), |[only]| only)
    }

    pub(super) fn with_case_of_parts(self, ignore: bool) -> Self {
        let with_case = |query: Self| query.ignore_case(ignore);
        match self.0 {
            Term::Plain(_) => with_case(self),
            Term::Strings(strings) => Self::any(members_of(&strings).map(with_case)),
            Term::Pattern(pattern) => Self(Term::Pattern(Arc::new(pattern.ignore_case(ignore)))),
            Term::All(queries) => Self::all(queries.into_iter().map(with_case)),
            Term::Any(queries) => Self::any(queries.into_iter().map(with_case)),
            Term::Not(query) => !with_case(*query),
        }
    }

    pub(super) fn parts_match(&self, key: &[u8]) -> bool {
        match &self.0 {
            Term::Plain(plain) => plain.is_match(key),
            Term::Strings(strings) => strings.is_match(key),
            Term::Pattern(pattern) => pattern.is_match(key),
            Term::All(queries) => queries.iter().all(|query| query.parts_match(key)),
            Term::Any(queries) => queries.iter().any(|query| query.parts_match(key)),
            Term::Not(query) => !query.parts_match(key),
        }
    }

    pub(super) fn find_parts_in(&self, key: &[u8], overlaps: Overlaps) -> Vec<Range<usize>> {
        match &self.0 {
            Term::Plain(plain) => plain.find_in(key, overlaps),
            Term::Strings(strings) => overlaps.arrange(strings.find_in(key)),
            Term::Pattern(pattern) => pattern.find_in(key, overlaps),
            Term::All(_) if !self.parts_match(key) => Vec::new(),
            Term::All(queries) | Term::Any(queries) => {
                let found = queries.iter().flat_map(|query| query.find_parts_in(key, overlaps));
                overlaps.arrange(found.collect())
            }
            Term::Not(_) => Vec::new(),
        }
    }
}

fn members_of(strings: &Strings) -> impl Iterator<Item = Query> {
    strings.members().iter().map(|plain| Query(Term::Plain(plain.clone())))
}

/// The keys that do not match.
impl Not for Query {
    type Output = Self;

    fn not(self) -> Self {
        match self.0 {
            Term::Not(query) => *query,
            _ => Self(Term::Not(Box::new(self))),
        }
    }
}
