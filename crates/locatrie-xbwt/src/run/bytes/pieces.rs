//! Walking a few long keys, such as chromosomes, in pieces that advance together and on all threads.
//!
//! A piece does not know the place that it starts from, so it starts from the least. Search steps bring
//! places together: that guess meets the true walk once the labels so far end no node between the two,
//! and from then on they are one. So each piece is walked from its guess, and then mended from where the
//! piece before it has ended, up to the first node that is right already. That takes a few dozen steps
//! on most text. A repeat that is longer than a piece is mended last, and one step at a time.

use super::ByteRuns;
use super::walk::Chain;
use crate::parallel;
use crate::run::probes::LANES;

const PIECE_NODES: usize = if cfg!(test) { 3 } else { 1 << 13 };
/// The pieces of one thread's task.
const TASK_PIECES: usize = if cfg!(test) { 2 } else { 4 * LANES };
/// The place of an absent node just after the root, which no other node comes before.
const GUESS: usize = 2;

/// Whether one chain is so long that most lanes would wait for it.
pub(super) fn are_better(chains: &[Chain]) -> bool {
    let lens = || chains.iter().map(|chain| chain.end - chain.start);
    let longest = lens().max().unwrap_or(0);
    longest > 4 * PIECE_NODES && longest * LANES / 2 > lens().sum()
}

impl ByteRuns {
    /// What [`walk_chains`](Self::walk_chains) does.
    pub(super) fn walk_pieces(
        &self,
        mut chains: Vec<Chain>,
        labels: &[u8],
        above: &[usize],
        own: &mut [usize],
    ) {
        chains.sort_unstable_by_key(|chain| chain.start);
        let pieces = Vec::from_iter(chains.iter().flat_map(|&Chain { parent, start, end }| {
            (start..end).step_by(PIECE_NODES).map(move |from| Chain {
                parent: if from == start { parent } else { above.len() + from - 1 },
                start: from,
                end: end.min(from + PIECE_NODES),
            })
        }));
        let before = |piece: &Chain, own: &[usize]| {
            above.get(piece.parent).copied().unwrap_or_else(|| own[piece.parent - above.len()])
        };
        self.walk_from::<false>(&pieces, &vec![GUESS; pieces.len()], labels, own);
        let starts = Vec::from_iter(pieces.iter().map(|piece| before(piece, own)));
        self.walk_from::<true>(&pieces, &starts, labels, own);
        for (piece, start) in pieces.iter().zip(starts) {
            if before(piece, own) != start {
                self.walk_chains::<true>(&[*piece], labels, above, own);
            }
        }
    }

    /// Walks each of the consecutive `pieces` from its place among `starts`.
    fn walk_from<const MENDS: bool>(
        &self,
        pieces: &[Chain],
        starts: &[usize],
        labels: &[u8],
        mut own: &mut [usize],
    ) {
        let tasks = pieces.chunks(TASK_PIECES).zip(starts.chunks(TASK_PIECES));
        let tasks = tasks.map(|(pieces, starts)| {
            let len = pieces[pieces.len() - 1].end - pieces[0].start;
            (pieces, starts, own.split_off_mut(..len).unwrap_or_default())
        });
        parallel::map_each(tasks.collect(), |(pieces, starts, own)| {
            let first = pieces[0].start;
            let chains = Vec::from_iter(pieces.iter().enumerate().map(|(parent, piece)| Chain {
                parent,
                start: piece.start - first,
                end: piece.end - first,
            }));
            self.walk_chains::<MENDS>(&chains, &labels[first..], starts, own);
        });
    }
}

#[cfg(test)]
mod tests {
    use locatrie_testkit::check;
    use locatrie_testkit::tries::Keys;

    use super::super::{Batch, ByteRuns};
    use crate::{SortedTrie, Trie};

    /// Each key as a long one that repeats itself, and every prefix of those read backwards.
    fn lengthened(keys: Vec<Vec<u8>>, times: u8) -> (Vec<Vec<u8>>, Vec<Vec<u8>>) {
        let long = |at: usize| keys[at..].concat().repeat(1 + usize::from(times % 3));
        let mut keys = Vec::from_iter((0..keys.len()).take(4).map(long));
        keys.sort();
        let prefixes = keys.iter().flat_map(|key| (1..=key.len()).map(|len| key[..len].to_vec()));
        let mut prefixes = Vec::from_iter(prefixes.chain([Vec::new()]));
        prefixes.sort();
        prefixes.dedup();
        prefixes.iter_mut().for_each(|prefix| prefix.reverse());
        (keys, prefixes)
    }

    fn batch_of(keys: &[Vec<u8>]) -> Batch {
        let (mut batch, mut last) = (Batch::new(&[], 0), &[][..]);
        for key in keys {
            let shared = crate::trie::common_prefix(last, key);
            batch.push(shared, &key[shared..]);
            last = key;
        }
        batch
    }

    #[test]
    fn long_keys_get_the_places_that_sorting_their_prefixes_gives() {
        fn property(Keys(ours): Keys, Keys(theirs): Keys, times: u8) {
            let ((keys, nodes), others) = (lengthened(ours, times), lengthened(theirs, times));
            let runs = ByteRuns::from(&SortedTrie::from(Trie::from_sorted(&keys).unwrap()));
            let mut sorted = nodes.clone();
            sorted.sort();
            let place = |node| sorted.binary_search(node).map_or_else(|at| 2 * at, |at| 2 * at + 1);
            let places = runs.places(&[batch_of(&others.0)]);
            assert_eq!(places, Vec::from_iter(others.1.iter().map(place)));
            let ranks = runs.ranks(&batch_of(&keys));
            assert_eq!(ranks, Vec::from_iter(nodes.iter().map(|node| place(node) / 2)));
        }
        check(200, 30, property as fn(Keys, Keys, u8));
    }
}
