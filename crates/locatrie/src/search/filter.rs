//! From the strings that a match must hold to offers of the index.
//!
//! A [`Need`] says which strings those are. Here each gets an offer and so its cost, and no key is
//! found until the planner asks for it. Where the index cannot help there is no filter.

use std::borrow::Cow;
use std::cell::OnceCell;

use super::costs::FEW;
use super::narrow::Offer;
use super::plan::Route;
use super::state::Search;
use crate::pattern::Need;
use crate::plain::{Piece, Plain};
use crate::spans::Spans;

/// More alternatives than this go to the index together, and not one by one.
const BATCH_FROM: usize = 8;
/// The letters of a near miss among which its parts are chosen, and the most in one part.
const MAX_LETTERS: usize = 48;
const MAX_PART: usize = 16;

pub(super) enum Filter<'a> {
    Offer {
        offer: Offer<'a>,
        cost: usize,
        found: OnceCell<Spans>,
    },
    /// At least one, the cheapest first.
    All(Vec<Filter<'a>>),
    Any(Vec<Filter<'a>>),
}

impl<'a> From<Offer<'a>> for Filter<'a> {
    fn from(offer: Offer<'a>) -> Self {
        Self::Offer { cost: offer.cost(), offer, found: OnceCell::new() }
    }
}

impl Filter<'_> {
    /// The least that applying it still costs.
    pub(super) fn cost(&self) -> usize {
        match self {
            Self::Offer { cost, found, .. } => found.get().map_or(*cost, |_| 0),
            Self::All(filters) => filters[0].cost(),
            Self::Any(filters) => filters.iter().map(Self::cost).sum(),
        }
    }
}

impl Search<'_> {
    pub(super) fn filter<'a>(&'a self, need: &'a Need) -> Option<Filter<'a>> {
        match need {
            Need::String(string) => self.filter_of_start(string),
            Need::All(needs) => {
                let mut filters = Vec::from_iter(needs.iter().filter_map(|need| self.filter(need)));
                filters.sort_by_key(Filter::cost);
                (!filters.is_empty()).then_some(Filter::All(filters))
            }
            Need::Any(needs) => {
                let (mut strings, mut filters) = (Vec::new(), Vec::new());
                for need in needs {
                    match need {
                        Need::String(string) if needs.len() > BATCH_FROM => strings.push(string),
                        _ => filters.push(self.filter(need)?),
                    }
                }
                filters.push(self.filter_of_any(strings)?);
                Some(Filter::Any(filters))
            }
            Need::OnePart { letters, parts, gap } => self.filter_of_parts(letters, *parts, *gap),
        }
    }

    /// The filter that finds exactly the keys with one of `strings`.
    pub(super) fn filter_of_any<'a>(&'a self, strings: Vec<&'a Plain>) -> Option<Filter<'a>> {
        let offers = if strings.len() > BATCH_FROM {
            let all_keys = (0..self.set.len()).into();
            let testing = self.costs().of_testing_for(strings.iter().copied(), false, &all_keys);
            self.offers(strings, self.forced.is_none().then_some(testing))?
        } else {
            strings.into_iter().map(|string| self.offer(Cow::Borrowed(string))).collect()
        };
        Some(Filter::Any(offers.into_iter().map(Filter::from).collect()))
    }

    /// The filter of `string`, or of its start if the whole has too many spellings to follow.
    fn filter_of_start<'a>(&'a self, string: &'a Plain) -> Option<Filter<'a>> {
        if string.branches() && !string.is_rooted() {
            let len = self.index().frequencies(&string.pieces).len();
            if len < string.pieces.len() {
                return (len > 0).then(|| self.filter_of_part(&string.pieces[..len]));
            }
        }
        Some(self.offer(Cow::Borrowed(string)).into())
    }

    fn filter_of_part(&self, pieces: &[Piece]) -> Filter<'_> {
        self.offer(Cow::Owned(Plain::of_pieces(pieces.to_vec(), false, false))).into()
    }

    /// Picks `parts` strings of `letters`, at least `gap` letters apart, that are the rarest together.
    /// It does so by dynamic programming, as Navarro and Baeza-Yates do for a q-gram index.
    fn filter_of_parts(&self, letters: &[Piece], parts: usize, gap: usize) -> Option<Filter<'_>> {
        let letters = &letters[..letters.len().min(MAX_LETTERS)];
        let starting = Vec::from_iter((0..letters.len()).map(|first| {
            self.index().frequencies(&letters[first..letters.len().min(first + MAX_PART)])
        }));
        // For each number of letters, the best choice among them so far: its frequency, and its parts.
        let mut best = vec![Some((0, Vec::new())); letters.len() + 1];
        for part in 0..parts {
            let ending_at = |end: usize| {
                let choices = (0..end).filter_map(|first| {
                    let free = if part == 0 { first } else { first.checked_sub(gap)? };
                    let (before, chosen) = best[free].as_ref()?;
                    let len = (end - first).min(starting[first].len());
                    Some((before + starting[first][..len].last()?, chosen, first..first + len))
                });
                let (frequency, chosen, last) = choices.min_by_key(|choice| choice.0)?;
                Some((frequency, [&chosen[..], &[last]].concat()))
            };
            best = (0..=letters.len()).map(ending_at).collect();
        }
        let (_, chosen) = best.pop().flatten()?;
        let filters = chosen.into_iter().map(|part| self.filter_of_part(&letters[part]));
        Some(Filter::Any(filters.collect()))
    }

    /// Those of `keys` that may pass.
    pub(super) fn narrow(&self, filter: &Filter, keys: Spans) -> Spans {
        match filter {
            Filter::Offer { offer, found, .. } => keys.and(found.get_or_init(|| offer.keys(None))),
            Filter::All(filters) => {
                filters[1..].iter().fold(self.narrow(&filters[0], keys), |keys, filter| {
                    let is_worth = keys.len() > FEW && self.is_worth_narrowing(filter, &keys);
                    if is_worth { self.narrow(filter, keys) } else { keys }
                })
            }
            Filter::Any(filters) => filters.iter().fold(Spans::default(), |found, filter| {
                found.or(&self.narrow(filter, keys.clone()))
            }),
        }
    }

    /// Whether to apply `filter` before `keys` are tested. It is taken to rule half of them out.
    pub(super) fn is_worth_narrowing(&self, filter: &Filter, keys: &Spans) -> bool {
        self.prefers(filter, self.costs().of_sweeping(keys) / 2)
    }

    pub(super) fn prefers(&self, filter: &Filter, other_cost: usize) -> bool {
        self.forced.map_or(filter.cost() <= other_cost, |route| route != Route::Scan)
    }
}
