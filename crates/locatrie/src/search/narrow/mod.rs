//! The one interface through which a search asks an index to narrow down the keys.
//!
//! An index first makes an [`Offer`], which knows what it would cost and has found no key
//! yet. The planner compares it with other offers and with testing the keys, and may never take it.

mod grams;
mod root;
mod xbwt;

use std::borrow::Cow;

use self::root::Walk;
use super::state::Search;
#[cfg(feature = "patterns")]
use crate::plain::Piece;
use crate::plain::Plain;
use crate::set::Narrower;
use crate::spans::Spans;

/// An offer to find exactly the keys that have one of some strings.
pub(super) trait Proposal {
    /// What finding all of those keys [costs](super::costs).
    #[cfg(feature = "patterns")]
    fn cost(&self) -> usize;

    /// At least the first `limit` of those keys. It adds its step to the search's plan.
    fn keys(&self, limit: Option<usize>) -> Spans;
}

pub(super) type Offer<'a> = Box<dyn Proposal + 'a>;

/// What a kind of index must answer. All else in a search is the same for every kind.
pub(super) trait Narrow {
    /// The offer for a string that is not [rooted](Plain::is_rooted).
    fn offer<'a>(&'a self, search: &'a Search, string: Cow<'a, Plain>) -> Offer<'a>;

    /// The offer for any of many strings, of which none is rooted. There may be none if it is plain
    /// that it would cost more than `most`.
    #[cfg(feature = "patterns")]
    fn offer_any<'a>(
        &'a self,
        search: &'a Search,
        strings: Vec<&'a Plain>,
        most: Option<usize>,
    ) -> Option<Offer<'a>>;

    /// How common each longer start of `pieces` is, in a unit of the index's own in which 0 means
    /// absent. The list may stop at a start that is absent, or that has too many spellings.
    #[cfg(feature = "patterns")]
    fn frequencies(&self, pieces: &[Piece]) -> Vec<usize>;
}

impl Search<'_> {
    pub(super) fn index(&self) -> &dyn Narrow {
        match &self.set.narrower {
            Narrower::Xbwt { index, .. } => index,
            Narrower::Grams(grams) => grams,
        }
    }

    /// The offer for any string.
    pub(super) fn offer<'a>(&'a self, string: Cow<'a, Plain>) -> Offer<'a> {
        match string.is_rooted() {
            true => Box::new(Walk { search: self, string }),
            false => self.index().offer(self, string),
        }
    }

    /// The offers that together find the keys with any of many `strings`.
    #[cfg(feature = "patterns")]
    pub(super) fn offers<'a>(
        &'a self,
        strings: Vec<&'a Plain>,
        most: Option<usize>,
    ) -> Option<Vec<Offer<'a>>> {
        let (rooted, others): (Vec<_>, Vec<_>) = strings.into_iter().partition(|it| it.is_rooted());
        let mut offers: Vec<Offer> = Vec::new();
        if !others.is_empty() {
            offers.push(self.index().offer_any(self, others, most)?);
        }
        if !rooted.is_empty() {
            offers.push(Box::new(root::Walks { search: self, strings: rooted }));
        }
        Some(offers)
    }
}
