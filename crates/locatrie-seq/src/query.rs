//! Which records are wanted: motifs and patterns, combined as queries on keys are.

use std::ops::Not;
use std::sync::Arc;

use locatrie::{Case, PatternError, Query, QueryOptions, Syntax};

use crate::Motif;

/// From so many exact motifs on, searching them as one batch is quicker than planning a query.
const MANY_MOTIFS: usize = 256;

/// A condition on a record's sequence, for [`SequenceSet::search`](crate::SequenceSet::search). Case
/// never matters. `!query` holds for the other records, and a clone shares the memory.
///
/// ```
/// use locatrie_seq::{Motif, QueryOptions, SequenceQuery, SequenceSet, Syntax};
///
/// let set = SequenceSet::from_iter([("a", "GATTACA"), ("b", "TGTAATCNNN"), ("c", "TGTAATC")]);
/// let primer = SequenceQuery::from(Motif::new("GATTAC").both_strands(true));
/// let gap = SequenceQuery::any_pattern(QueryOptions::new().syntax(Syntax::Regex), ["N{3,}"])?;
/// assert_eq!(set.search(&SequenceQuery::all([primer, !gap]))?.indices(), [0, 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct SequenceQuery(pub(crate) Arc<Term>);

#[derive(Debug)]
pub(crate) enum Term {
    Motifs(Vec<Motif>),
    Patterns(Patterns),
    All(Vec<SequenceQuery>),
    Any(Vec<SequenceQuery>),
    Not(SequenceQuery),
}

/// Patterns as they are put to the keys, which are in capitals.
#[derive(Debug)]
pub(crate) struct Patterns {
    /// The query for any of them.
    any: Query,
    options: QueryOptions,
    texts: Vec<Vec<u8>>,
    /// Whether they are expressions, such as `N+`, and not letters.
    pub(crate) are_expressions: bool,
}

impl Patterns {
    /// The query for each alone.
    pub(crate) fn each(&self) -> impl Iterator<Item = Result<Query, PatternError>> {
        self.texts.iter().map(|text| self.options.build(text))
    }
}

impl SequenceQuery {
    /// The records in which at least one of `motifs` occurs. An empty motif holds for every record, as
    /// an empty pattern does for every key.
    pub fn any_motif(motifs: impl IntoIterator<Item = Motif>) -> Self {
        Self(Term::Motifs(motifs.into_iter().collect()).into())
    }

    /// The records whose forward strand matches at least one of `patterns`, which are read as `options`
    /// say: as regular expressions, globs or near misses, or at one end.
    ///
    /// # Errors
    /// Those of [`QueryOptions::build_any`].
    pub fn any_pattern(
        options: QueryOptions,
        patterns: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> Result<Self, PatternError> {
        let edits = (0..=3).map(Syntax::Fuzzy);
        let mut of_letters = [Syntax::Plain, Syntax::PrefixesOf].into_iter().chain(edits);
        let are_expressions = of_letters.all(|syntax| options.syntax(syntax) != options);
        let mut texts = Vec::from_iter(patterns.into_iter().map(|it| it.as_ref().to_vec()));
        // Capitals are quicker than ignoring case, but would change what `\w` or `\d` means.
        if !are_expressions {
            texts.iter_mut().for_each(|text| text.make_ascii_uppercase());
        }
        let options = options.case(if are_expressions { Case::Ignore } else { Case::Sensitive });
        let any = options.build_any(&texts)?;
        Ok(Self(Term::Patterns(Patterns { any, options, texts, are_expressions }).into()))
    }

    /// The records for which all of `queries` hold. With none, that is every record.
    pub fn all(queries: impl IntoIterator<Item = Self>) -> Self {
        let mut queries = Vec::from_iter(queries);
        if queries.len() == 1 { queries.remove(0) } else { Self(Term::All(queries).into()) }
    }

    /// The records for which at least one of `queries` holds.
    ///
    /// ```
    /// use locatrie_seq::{Motif, SequenceQuery, SequenceSet};
    ///
    /// let set = SequenceSet::from_iter([("a", "GGGA"), ("b", "ATAT"), ("c", "ACCC")]);
    /// let either = [Motif::new("CCC").both_strands(true), Motif::new("GA")].map(SequenceQuery::from);
    /// assert_eq!(set.search(&SequenceQuery::any(either))?.indices(), [0, 2]);
    /// # Ok::<(), locatrie_seq::MotifError>(())
    /// ```
    pub fn any(queries: impl IntoIterator<Item = Self>) -> Self {
        Self(Term::Any(queries.into_iter().collect()).into())
    }

    /// The same condition on the keys, if their planner can answer all of it and is the quicker way.
    pub(crate) fn on_keys(&self) -> Option<Query> {
        let is_exact = |it: &Motif| !it.both_strands && !it.iupac && it.mismatches == 0;
        match &*self.0 {
            Term::Motifs(motifs) => (motifs.len() < MANY_MOTIFS && motifs.iter().all(is_exact))
                .then(|| Query::any(motifs.iter().map(|motif| Query::contains(&motif.letters)))),
            Term::Patterns(patterns) => Some(patterns.any.clone()),
            Term::All(parts) => {
                parts.iter().map(Self::on_keys).collect::<Option<Vec<_>>>().map(Query::all)
            }
            Term::Any(parts) => {
                parts.iter().map(Self::on_keys).collect::<Option<Vec<_>>>().map(Query::any)
            }
            Term::Not(part) => part.on_keys().map(Query::not),
        }
    }

    /// The motifs and the patterns that are under no `!`, in order.
    pub(crate) fn wanted(&self) -> Vec<&Term> {
        match &*self.0 {
            Term::All(parts) | Term::Any(parts) => parts.iter().flat_map(Self::wanted).collect(),
            Term::Not(_) => Vec::new(),
            term => vec![term],
        }
    }
}

impl From<Motif> for SequenceQuery {
    fn from(motif: Motif) -> Self {
        Self::any_motif([motif])
    }
}

impl Not for SequenceQuery {
    type Output = Self;

    fn not(self) -> Self {
        Self(Term::Not(self).into())
    }
}
