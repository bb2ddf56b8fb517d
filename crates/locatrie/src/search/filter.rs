//! The strings that a match must hold, counted in the XBWT.
//!
//! A [`Need`] says which strings those are. Here each gets its exact count and so its cost, and
//! nothing is located until the planner asks for it.

use std::borrow::Cow;
use std::cell::OnceCell;

use locatrie_locate::Hits;

use super::costs::{self, FEW};
use super::plain::count;
use super::{Search, shares};
use crate::matches::Spans;
use crate::parallel;
use crate::pattern::Need;
use crate::query::{Piece, Plain};

/// More alternatives than this are located together, and never sifted for one by one.
const BATCH_FROM: usize = 8;
/// The spellings that are followed at once. A string with more is cut there, and still required.
const MAX_SPELLINGS: usize = 256;
/// The letters of a near miss among which its parts are chosen, and the most in one part.
const MAX_LETTERS: usize = 48;
const MAX_PART: usize = 16;
/// Counting one pattern of a batch.
const COUNTING: usize = 2000;
/// The patterns of a large batch that are counted first.
const SAMPLE: usize = 256;

pub(super) enum Filter<'q> {
    Lookup {
        lookup: Lookup<'q>,
        cost: usize,
        found: OnceCell<Spans>,
    },
    /// The cheapest first.
    All(Vec<Filter<'q>>),
    Any(Vec<Filter<'q>>),
}

pub(super) enum Lookup<'q> {
    Rooted(&'q Plain),
    Counted(Cow<'q, Plain>, Vec<Hits>),
    /// Many patterns: the keys of those at the start, and the hits of those anywhere and at the end.
    Batch {
        patterns: usize,
        rooted: Spans,
        hits: [Vec<Hits>; 2],
    },
}

impl<'q> Filter<'q> {
    /// The filter that rules nothing out.
    pub(super) const NONE: Self = Self::All(Vec::new());

    fn of(lookup: Lookup<'q>, cost: usize) -> Self {
        Self::Lookup { lookup, cost, found: OnceCell::new() }
    }

    /// The least that applying it still costs, or `usize::MAX` if that is of no use.
    pub(super) fn cost(&self) -> usize {
        match self {
            Self::Lookup { cost, found, .. } => found.get().map_or(*cost, |_| 0),
            Self::All(filters) => filters.first().map_or(usize::MAX, Self::cost),
            Self::Any(filters) => filters.iter().map(Self::cost).fold(0, usize::saturating_add),
        }
    }
}

impl Search<'_> {
    pub(super) fn filter<'q>(&self, need: &'q Need) -> Filter<'q> {
        match need {
            Need::String(plain) if plain.is_rooted() => Filter::of(Lookup::Rooted(plain), 0),
            Need::String(plain) => self.filter_of_start(plain),
            Need::All(needs) => {
                let mut filters = Vec::from_iter(needs.iter().map(|need| self.filter(need)));
                filters.sort_by_key(Filter::cost);
                Filter::All(filters)
            }
            Need::Any(needs) => {
                let (mut strings, mut filters) = (Vec::new(), Vec::new());
                for need in needs {
                    match need {
                        Need::String(plain) if needs.len() > BATCH_FROM => strings.push(plain),
                        _ => filters.push(self.filter(need)),
                    }
                }
                filters.push(self.filter_of_any(strings));
                Filter::Any(filters)
            }
            Need::OnePart { letters, parts } => self.filter_of_parts(letters, *parts),
        }
    }

    /// The filter that finds exactly the keys with one of `strings`.
    pub(super) fn filter_of_any<'q>(&self, strings: Vec<&'q Plain>) -> Filter<'q> {
        if strings.len() > 16 * SAMPLE && self.forced.is_none() && self.are_too_common(&strings) {
            return Filter::NONE;
        } else if strings.len() > BATCH_FROM {
            return self.filter_of_batch(&strings);
        }
        let filter = |plain: &'q Plain| match plain.is_rooted() {
            true => Filter::of(Lookup::Rooted(plain), 0),
            false => self.counted(Cow::Borrowed(plain), self.set.hits(&plain.pieces)),
        };
        Filter::Any(strings.into_iter().map(filter).collect())
    }

    fn counted<'q>(&self, plain: Cow<'q, Plain>, hits: Vec<Hits>) -> Filter<'q> {
        let (_, cost) = self.route(&plain, count(&hits), usize::MAX);
        Filter::of(Lookup::Counted(plain, hits), cost)
    }

    /// The hits of each longer start of `pieces`, for as long as its spellings are few.
    fn hits_of_starts(&self, pieces: &[Piece]) -> impl Iterator<Item = Vec<Hits>> {
        pieces.iter().scan(self.set.hits(&[]), |hits, piece| {
            (hits.len() <= MAX_SPELLINGS).then(|| {
                *hits = self.set.extend_all(hits, piece);
                hits.clone()
            })
        })
    }

    /// The filter of as much of `plain` as can be counted quickly.
    fn filter_of_start<'q>(&self, plain: &'q Plain) -> Filter<'q> {
        match (1..).zip(self.hits_of_starts(&plain.pieces)).last() {
            Some((len, hits)) if len == plain.pieces.len() => {
                self.counted(Cow::Borrowed(plain), hits)
            }
            Some((len, hits)) => self.counted(Cow::Owned(anywhere(&plain.pieces[..len])), hits),
            None => Filter::NONE,
        }
    }

    /// Cuts `letters` into `parts` strings with the fewest hits in all, by dynamic programming, as
    /// Navarro and Baeza-Yates do for a q-gram index.
    fn filter_of_parts<'q>(&self, letters: &[Piece], parts: usize) -> Filter<'q> {
        let letters = &letters[..letters.len().min(MAX_LETTERS)];
        // For each first letter, the hits of the strings from there until one is rare.
        let starting = Vec::from_iter((0..letters.len()).map(|first| {
            let mut is_rare = false;
            let hits = self.hits_of_starts(&letters[first..]).take(MAX_PART);
            Vec::from_iter(
                hits.take_while(|hits| !std::mem::replace(&mut is_rare, count(hits) == 0)),
            )
        }));
        // For each number of letters, the best cut of them so far: its hits, and its parts.
        let mut best = vec![Some((0, Vec::new())); letters.len() + 1];
        for _ in 0..parts {
            let ending_at = |end: usize| {
                let cuts = (0..end).filter_map(|first| {
                    let (before, chosen) = best[first].as_ref()?;
                    let len = (end - first).min(starting[first].len());
                    Some((before + count(&starting[first][len - 1]), chosen, (first, len)))
                });
                let (hits, chosen, last) = cuts.min_by_key(|cut| cut.0)?;
                Some((hits, [&chosen[..], &[last]].concat()))
            };
            best = (0..=letters.len()).map(ending_at).collect();
        }
        let Some((_, chosen)) = best.pop().flatten() else { return Filter::NONE };
        let filter = |(first, len): (usize, usize)| {
            let part = anywhere(&letters[first..first + len]);
            self.counted(Cow::Owned(part), starting[first][len - 1].clone())
        };
        Filter::Any(chosen.into_iter().map(filter).collect())
    }

    /// Whether a sample shows that it is of no use to count all of `strings`.
    fn are_too_common(&self, strings: &[&Plain]) -> bool {
        let stride = strings.len() / SAMPLE;
        // The commonest tenth says little of the rest, and their hits may be shared with many.
        let mut hits =
            Vec::from_iter(strings.iter().step_by(stride).map(|plain| match plain.is_rooted() {
                true => 0,
                false => count(&self.set.hits(&plain.pieces)),
            }));
        hits.sort_unstable();
        let hits = stride * hits[..SAMPLE * 9 / 10].iter().sum::<usize>();
        let all_keys = (0..self.set.len()).into();
        self.costs().of_nodes(hits)
            > self.costs().of_testing_for(strings.iter().copied(), false, &all_keys)
    }

    fn filter_of_batch<'q>(&self, strings: &[&Plain]) -> Filter<'q> {
        let (set, is_large) = (self.set, costs::is_large(COUNTING * strings.len()));
        // Patterns that start alike take the same steps, which then come from the cache.
        let mut strings = strings.to_vec();
        strings.sort_unstable_by_key(|plain| &plain.pattern);
        strings.dedup();
        let counted = parallel::map(is_large, &shares(0..strings.len(), is_large), |share| {
            let (mut rooted, mut hits) = (Vec::new(), [Vec::new(), Vec::new()]);
            for plain in &strings[share.clone()] {
                match plain.is_rooted() {
                    true => rooted.extend(set.keys_from_root(plain).ranges()),
                    false => hits[usize::from(plain.at_end)].extend(set.hits(&plain.pieces)),
                }
            }
            (rooted, hits)
        });
        let mut rooted = Vec::from_iter(counted.iter().flat_map(|(rooted, _)| rooted).cloned());
        rooted.sort_unstable_by_key(|ids| ids.start);
        let hits = [0, 1].map(|place| {
            outermost(counted.iter().flat_map(|(_, hits)| &hits[place]).cloned().collect())
        });
        // A range that is short shares no steps of its walk with its neighbours.
        let work = |hits: &Vec<Hits>| self.costs().of_nodes(count(hits) + hits.len());
        let (cost, rooted) = (hits.iter().map(work).sum(), rooted.into_iter().collect());
        Filter::of(Lookup::Batch { patterns: strings.len(), rooted, hits }, cost)
    }

    /// Those of `keys` that may pass. `filter` must be of some use.
    pub(super) fn narrow(&self, filter: &Filter, keys: Spans) -> Spans {
        match filter {
            Filter::Lookup { lookup, found, .. } => {
                keys.and(found.get_or_init(|| self.look_up(lookup)))
            }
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

    fn look_up(&self, lookup: &Lookup) -> Spans {
        match lookup {
            Lookup::Rooted(plain) => self.keys_of_plain(plain, usize::MAX),
            Lookup::Counted(plain, hits) => self.keys_of_hits(plain, hits, usize::MAX),
            Lookup::Batch { patterns, rooted, hits: [anywhere, at_end] } => {
                self.note(|| {
                    let nodes = count(anywhere) + count(at_end);
                    format!(
                        "look {patterns} strings up in a batch and locate their {nodes} nodes, which \
                         is less work than reading the keys"
                    )
                });
                rooted
                    .or(&self.keys_of_nodes(anywhere, false))
                    .or(&self.keys_of_nodes(at_end, true))
            }
        }
    }
}

fn anywhere(pieces: &[Piece]) -> Plain {
    Plain::of_pieces(pieces.to_vec(), false, false)
}

/// Leaves out the hits of each pattern that ends in another, as those lie within the other's.
fn outermost(mut hits: Vec<Hits>) -> Vec<Hits> {
    hits.retain(|hits| !hits.is_empty());
    hits.sort_unstable_by_key(|hits| (hits.range().start, std::cmp::Reverse(hits.len())));
    hits.dedup_by(|next, kept| next.range().end <= kept.range().end);
    hits
}
