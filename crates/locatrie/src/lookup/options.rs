//! What a lookup asks of each text.

use super::Lookup;
use crate::{KeySet, PatternError};

/// The keys that answer a text, and their order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// The key that equals it.
    #[default]
    Exact,
    /// The keys that begin it, longest first.
    PrefixesOf,
    /// The keys that end it, longest first.
    SuffixesOf,
    /// The keys that occur anywhere in it, each once, by their first start and then longest first.
    Inside,
    /// The keys within this many insertions, deletions and substitutions of characters, at most 15.
    /// They come nearest first, and then in byte order. A byte that is not UTF-8 is one character.
    Fuzzy(usize),
}

/// How to make a [`Lookup`].
///
/// ```
/// use locatrie::{KeySet, LookupOptions, Relation};
///
/// let blocked = KeySet::from_iter(["ads.example", "tracker.test"]);
/// let options = LookupOptions::new().relation(Relation::SuffixesOf).at(".").ignore_case(true);
/// let mut lookup = options.build(&blocked)?;
/// assert!(lookup.has_answer("eu.ADS.example") && !lookup.has_answer("roads.example"));
/// # Ok::<(), locatrie::PatternError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct LookupOptions {
    pub(super) relation: Relation,
    pub(super) borders: Option<Vec<u8>>,
    pub(super) wants_words: bool,
    pub(super) ignores_case: bool,
    pub(super) allows_swaps: bool,
    pub(super) wants_best: bool,
    pub(super) wants_occurrences: bool,
}

impl LookupOptions {
    /// The defaults: the key that equals a text, byte for byte.
    pub fn new() -> Self {
        Self::default()
    }

    /// Which keys answer a text.
    #[must_use]
    pub fn relation(self, relation: Relation) -> Self {
        Self { relation, ..self }
    }

    /// Asks that each end of a key be an end of the text, or have one of these characters just outside
    /// it. `.` serves for domains, and `/` for paths.
    #[must_use]
    pub fn at(self, characters: impl AsRef<[u8]>) -> Self {
        Self { borders: Some(characters.as_ref().to_vec()), ..self }
    }

    /// Whether a key must stand as [a word](crate::Place::Word) does. Together with
    /// [`at`](Self::at), either kind of border will do.
    #[must_use]
    pub fn words(self, wants_words: bool) -> Self {
        Self { wants_words, ..self }
    }

    /// Whether whole characters are compared, by Unicode simple case folding. Keys that differ only in
    /// case then answer together, in byte order.
    #[must_use]
    pub fn ignore_case(self, ignores_case: bool) -> Self {
        Self { ignores_case, ..self }
    }

    /// Whether swapping two neighbouring characters is one edit of [`Relation::Fuzzy`], and not two.
    /// Nothing is inserted between two that were swapped.
    #[must_use]
    pub fn swaps(self, allows_swaps: bool) -> Self {
        Self { allows_swaps, ..self }
    }

    /// Whether a text gets only its first answer. For [`Relation::Inside`] that is the first of those
    /// that cover most of it.
    #[must_use]
    pub fn best(self, wants_best: bool) -> Self {
        Self { wants_best, ..self }
    }

    /// Whether a key answers [`Relation::Inside`] at every place where it occurs, overlapping or not.
    #[must_use]
    pub fn every_occurrence(self, wants_occurrences: bool) -> Self {
        Self { wants_occurrences, ..self }
    }

    /// The lookup in `set`, with which it shares the memory. That takes constant time.
    ///
    /// # Errors
    /// If [`Relation::Fuzzy`] has too many edits, or is asked for together with borders.
    pub fn build(&self, set: &KeySet) -> Result<Lookup, PatternError> {
        self.build_all([set])
    }

    /// The lookup in the union of `sets`, which may be of different kinds. Each is asked in turn, so a
    /// text takes the sum of their times.
    ///
    /// # Errors
    /// Those of [`build`](Self::build).
    pub fn build_all<'a>(
        &self,
        sets: impl IntoIterator<Item = &'a KeySet>,
    ) -> Result<Lookup, PatternError> {
        const MOST: usize = super::near::MAX_EDITS;
        match self.relation {
            Relation::Fuzzy(edits) if edits > MOST => {
                Err(PatternError::new(format!("a lookup allows at most {MOST} edits, not {edits}")))
            }
            Relation::Fuzzy(_) if self.wants_words || self.borders.is_some() => {
                Err(PatternError::new(
                    "a fuzzy lookup compares whole texts, so it has no borders".into(),
                ))
            }
            _ => Ok(Lookup::new(self.clone(), sets)),
        }
    }
}
