//! Patterns by how often they occur in a list.
//!
//! One pass counts every piece of the list in a table of bytes, under its hash. Pieces that share a
//! byte add up, so none counts as rarer than it is.

use std::ops::RangeInclusive;

use rand::RngExt;

use super::letters::Letters;
use super::list::List;
use super::worker::Queries;

/// About the most places that are looked at for patterns.
const PLACES: usize = 1 << 23;

/// How often each piece of some width occurs, up to 255.
pub(super) struct Census<'a> {
    list: &'a List,
    width: usize,
    counts: Vec<u8>,
}

impl<'a> Census<'a> {
    pub(super) fn of(list: &'a List, width: usize) -> Self {
        let mut census = Self { list, width, counts: vec![0; 4 * list.text.len()] };
        for piece in list.keys().flat_map(|key| key.windows(width)) {
            let slot = census.slot(piece);
            census.counts[slot] = census.counts[slot].saturating_add(1);
        }
        census
    }

    fn slot(&self, piece: &[u8]) -> usize {
        let mix = |hash: u64, word: u64| {
            (hash.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let (words, rest) = piece.as_chunks();
        let words = words.iter().map(|&word| u64::from_le_bytes(word));
        let hash = words.chain(rest.iter().map(|&byte| byte.into())).fold(0, mix);
        ((u128::from(hash) * self.counts.len() as u128) >> 64) as usize
    }

    /// The pieces that occur so many `times` and have only these `letters`, if there are any.
    pub(super) fn pool(&self, times: RangeInclusive<u8>, letters: Letters) -> Option<Pool<'a>> {
        let text = &self.list.text;
        let pieces = text.windows(self.width).step_by(text.len().div_ceil(PLACES));
        let wanted =
            |piece: &&[u8]| times.contains(&self.counts[self.slot(piece)]) && letters.spell(piece);
        let pieces = Vec::from_iter(pieces.filter(wanted));
        (!pieces.is_empty()).then_some(Pool(pieces))
    }
}

/// Some pieces of one width, at least one.
pub(super) struct Pool<'a>(Vec<&'a [u8]>);

impl Pool<'_> {
    pub(super) fn draw(&self, count: usize, rng: &mut impl RngExt) -> Queries {
        let pieces = Vec::from_iter((0..count).map(|_| self.0[rng.random_range(0..self.0.len())]));
        Queries { width: self.0[0].len(), bytes: pieces.concat() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pool_has_only_pieces_of_keys_that_are_as_rare_as_asked() {
        let list = List { name: "".into(), path: "".into(), text: b"aaaaaaab\nab\nxy\n".into() };
        let census = Census::of(&list, 2);
        assert_eq!(census.pool(1..=3, Letters::Any).unwrap().0, [b"ab", b"ab", b"xy"]);
        assert!(census.pool(50..=100, Letters::Any).is_none());
    }
}
