//! Many queries on the matrix, and many symbols in a row, one level at a time.

use std::ops::Range;

use locatrie_bits::RankSelect;

use super::{WaveletMatrix, descend};
use crate::Symbol;

/// Symbols that have the same bits so far, and so stand together on a level.
struct Group {
    code: usize,
    positions: Range<usize>,
}

impl<S: Symbol, B: RankSelect> WaveletMatrix<S, B> {
    /// Each level, with the place of its bit in a code.
    fn shifts(&self) -> impl DoubleEndedIterator<Item = (&B, usize)> {
        self.levels.iter().zip((0..self.levels.len()).rev())
    }

    pub(super) fn get_each(&self, queries: &[usize]) -> Vec<Option<S>> {
        let (mut positions, mut codes) = (queries.to_vec(), vec![0; queries.len()]);
        for level in &self.levels {
            let probes = level.get_with_rank1_batch(&positions);
            for ((position, code), probe) in positions.iter_mut().zip(&mut codes).zip(probes) {
                let (bit, ones) = probe.unwrap_or_default();
                (*code, *position) =
                    (2 * *code + usize::from(bit), descend(level, bit, *position, ones));
            }
        }
        let symbol = |(&position, code)| self.alphabet.symbol(code).filter(|_| position < self.len);
        queries.iter().zip(codes).map(symbol).collect()
    }

    pub(super) fn rank_each(&self, queries: &[(S, usize)]) -> Vec<usize> {
        let codes = Vec::from_iter(queries.iter().map(|&(symbol, _)| self.alphabet.code(symbol)));
        let mut positions = Vec::from_iter(queries.iter().map(|&(_, position)| position));
        for (level, shift) in self.shifts() {
            let ranks = level.rank1_batch(&positions);
            for ((position, code), ones) in positions.iter_mut().zip(&codes).zip(ranks) {
                *position = descend(level, code.unwrap_or(0) >> shift & 1 == 1, *position, ones);
            }
        }
        let rank = |(code, position): (Option<_>, usize)| {
            code.map_or(0, |code| position - self.starts.at(code))
        };
        codes.into_iter().zip(positions).map(rank).collect()
    }

    pub(super) fn select_each(&self, queries: &[(S, usize)]) -> Vec<Option<usize>> {
        // The queries that have an answer, each with its code and its position on the level below.
        let start = |(query, &(symbol, rank)): (usize, &(S, usize))| {
            let code = self.alphabet.code(symbol).filter(|&code| rank < self.counts.at(code))?;
            Some((query, code, self.starts.at(code) + rank))
        };
        let mut climbers = Vec::from_iter(queries.iter().enumerate().filter_map(start));
        for (level, shift) in self.shifts().rev() {
            let zeros = partition(&mut climbers, |&(_, code, _)| code >> shift & 1 == 1);
            let mut ranks = Vec::from_iter(climbers.iter().map(|&(_, _, position)| position));
            ranks[zeros..].iter_mut().for_each(|rank| *rank -= level.count_zeros());
            let found =
                [level.select0_batch(&ranks[..zeros]), level.select1_batch(&ranks[zeros..])];
            for (climber, found) in climbers.iter_mut().zip(found.concat()) {
                climber.2 = found.expect("every position comes from the level above");
            }
        }
        let mut answers = vec![None; queries.len()];
        climbers.into_iter().for_each(|(query, _, position)| answers[query] = Some(position));
        answers
    }

    /// Sorts the places in `out` as the levels sort their symbols, reading each group's bits in a row.
    pub(super) fn decode_range(&self, positions: Range<usize>, out: &mut Vec<u32>) {
        let first = out.len();
        let mut places = Vec::from_iter(0..positions.len() as u32);
        let (mut groups, mut words) = (vec![Group { code: 0, positions }], Vec::new());
        let mut with_one = places.clone();
        for level in &self.levels {
            let (mut children, mut read, mut zeros) = ([Vec::new(), Vec::new()], 0, 0);
            for Group { code, positions: Range { start, end } } in groups {
                words.clear();
                level.decode_words(start / 64..end.div_ceil(64), &mut words);
                let zeros_before = zeros;
                for at in start % 64..start % 64 + (end - start) {
                    let place = places[read];
                    (places[zeros], with_one[read - zeros]) = (place, place);
                    zeros += usize::from(words[at / 64] >> (at % 64) & 1 == 0);
                    read += 1;
                }
                let (ones, new_zeros) = (level.rank1(start), zeros - zeros_before);
                for (bit, len) in [new_zeros, end - start - new_zeros].into_iter().enumerate() {
                    let (code, start) = (2 * code + bit, descend(level, bit == 1, start, ones));
                    children[bit]
                        .extend((len > 0).then_some(Group { code, positions: start..start + len }));
                }
            }
            places[zeros..].copy_from_slice(&with_one[..read - zeros]);
            groups = children.into_iter().flatten().collect();
        }
        out.resize(first + places.len(), 0);
        let mut places = places.into_iter();
        for Group { code, positions } in groups {
            let symbol = self.alphabet.symbol(code).unwrap_or_default().index() as u32;
            places
                .by_ref()
                .take(positions.len())
                .for_each(|place| out[first + place as usize] = symbol);
        }
    }
}

/// Moves the items that fail `test` to the front, without a branch on it, and counts them.
fn partition<T>(items: &mut [T], test: impl Fn(&T) -> bool) -> usize {
    let mut failed = 0;
    for index in 0..items.len() {
        let fails = !test(&items[index]);
        items.swap(failed, index);
        failed += usize::from(fails);
    }
    failed
}
