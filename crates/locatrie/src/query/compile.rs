//! From patterns and their options to a query.

use std::sync::Arc;

use super::{Query, Term};
use crate::pattern::{Pattern, PatternError, Place, QueryOptions, Syntax, has_folder};

/// # Making a query
impl QueryOptions {
    /// The query for the keys that match `pattern`.
    ///
    /// # Errors
    /// If the pattern is malformed, or past the limits of its [`Syntax`].
    pub fn build(self, pattern: impl AsRef<[u8]>) -> Result<Query, PatternError> {
        self.build_any([pattern])
    }

    /// The query for the keys that match at least one of `patterns`. It is quicker than
    /// [`Query::any`] of each, since they share one automaton.
    ///
    /// # Errors
    /// If a pattern is malformed, or they are past the limits of their [`Syntax`].
    pub fn build_any(
        self,
        patterns: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> Result<Query, PatternError> {
        let (patterns, place) = (patterns.into_iter(), self.place);
        let is_for_index = self.syntax == Syntax::Plain
            && place != Place::Word
            && !self.is_in_basename
            && !self.ignores_accents;
        if is_for_index {
            return Ok(Query::any(patterns.map(|pattern| {
                let query = Query::plain(pattern.as_ref(), place.is_at_start(), place.is_at_end());
                if self.ignores_case_of(pattern.as_ref()) { query.ignore_case(true) } else { query }
            })));
        }
        let mut texts = Vec::from_iter(patterns.map(|pattern| pattern.as_ref().to_vec()));
        // The patterns that share an automaton, by their places among all.
        let places = 0..texts.len();
        let groups = match self.syntax {
            Syntax::Fuzzy(_) | Syntax::PrefixesOf => places.map(|at| (self, vec![at])).collect(),
            Syntax::PathGlob => {
                let (paths, names) = places.partition(|&at| has_folder(&texts[at], self));
                vec![(self, paths), (self.basename(true), names)]
            }
            _ => vec![(self, places.collect())],
        };
        let each =
            groups.into_iter().filter(|group| !group.1.is_empty()).map(|(options, places)| {
                let texts = places.iter().map(|&at| std::mem::take(&mut texts[at])).collect();
                let pattern =
                    Pattern::new(options, texts, true).map_err(|error| error.among(&places))?;
                Ok(Query(Term::Pattern(Arc::new(pattern))))
            });
        each.collect::<Result<Vec<_>, _>>().map(Query::any)
    }
}
