//! Narrowing down the keys with the [sieve](crate::sieve): it rules out most blocks of the dictionary,
//! and the others are searched.

use std::borrow::Cow;
use std::ops::Range;

use super::{Narrow, Offer, Proposal};
use crate::grams::Grams;
#[cfg(feature = "patterns")]
use crate::plain::Piece;
use crate::plain::Plain;
use crate::search::blocks::search_blocks;
use crate::search::plan::{Route, Step};
use crate::search::state::{Search, subject};
use crate::spans::Spans;

impl Narrow for Grams {
    fn offer<'a>(&'a self, search: &'a Search, string: Cow<'a, Plain>) -> Offer<'a> {
        Box::new(Sifted::new(self, search, string))
    }

    /// Each string has a search of its own, so this serves for up to a few hundred.
    #[cfg(feature = "patterns")]
    fn offer_any<'a>(
        &'a self,
        search: &'a Search,
        strings: Vec<&'a Plain>,
        most: Option<usize>,
    ) -> Option<Offer<'a>> {
        let mut cost = 0;
        let each = strings.into_iter().map(|string| {
            let sifted = Sifted::new(self, search, Cow::Borrowed(string));
            cost += sifted.cost();
            most.is_none_or(|most| cost <= most).then_some(sifted)
        });
        Some(Box::new(each.collect::<Option<Vec<_>>>()?))
    }

    /// The unit is a group. A string too short to have a gram is in all, and counts for more the
    /// shorter it is.
    #[cfg(feature = "patterns")]
    fn frequencies(&self, pieces: &[Piece]) -> Vec<usize> {
        let mut reading = self.sieve.reading();
        let frequency = |(len, piece): (usize, &Piece)| {
            reading.push(piece);
            reading.groups().len() << crate::sieve::GRAM_LEN.saturating_sub(len)
        };
        (1..).zip(pieces).map(frequency).collect()
    }
}

/// A string, and the stretches of blocks that the sieve has left for it.
struct Sifted<'a> {
    grams: &'a Grams,
    search: &'a Search<'a>,
    string: Cow<'a, Plain>,
    stretches: Vec<Range<usize>>,
}

impl<'a> Sifted<'a> {
    fn new(grams: &'a Grams, search: &'a Search, string: Cow<'a, Plain>) -> Self {
        let pieces = if search.forced == Some(Route::Scan) { &[][..] } else { &string.pieces };
        Self { grams, search, stretches: grams.sieve.blocks_for(pieces), string }
    }

    fn block_count(&self) -> usize {
        self.stretches.iter().map(Range::len).sum()
    }
}

impl Proposal for Sifted<'_> {
    #[cfg(feature = "patterns")]
    fn cost(&self) -> usize {
        let Grams { sieve, dictionary, .. } = self.grams;
        let last_labels = self.string.last_bytes().map(|byte| sieve.label_count(byte)).sum();
        crate::search::costs::of_stretches(dictionary, &self.stretches, last_labels)
    }

    fn keys(&self, limit: Option<usize>) -> Spans {
        let Self { grams: Grams { dictionary, .. }, search, string, stretches } = self;
        if string.pieces.is_empty() {
            return (0..dictionary.len()).into();
        }
        let (blocks, all_blocks) = (self.block_count(), dictionary.block_count());
        search.note(|| Step::Sift { subject: subject(string), blocks, all_blocks });
        search_blocks(dictionary, string, stretches, limit)
    }
}

#[cfg(feature = "patterns")]
impl Proposal for Vec<Sifted<'_>> {
    fn cost(&self) -> usize {
        self.iter().map(Proposal::cost).sum()
    }

    fn keys(&self, _: Option<usize>) -> Spans {
        self.iter().fold(Spans::default(), |found, sifted| found.or(&sifted.keys(None)))
    }
}
