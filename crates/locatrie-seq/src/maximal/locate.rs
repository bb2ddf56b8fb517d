//! Maximal matches from seeds that are located in the XBWT.
//!
//! All seeds are searched first, in sorted order so that they share their first steps. That tells how
//! many nodes each has. Locating a node costs as much as dozens of steps, so it is spared where possible:
//! where a seed lies, the sequence is compared with the read far ahead, also across mismatches. Each
//! later seed that is met on this *diagonal* has one node less to find, and one with none left is not
//! located at all. A read so costs one located node for each place where it lies.

use std::ops::Range;

use locatrie::Raw;
use locatrie_locate::Hits;

use super::found::Found;
use super::seeds::{BASES, Lane, Seeds};
use super::text::Text;
use crate::SequenceSet;
use crate::costs::SeedCosts;

/// How far beyond a seed a diagonal is compared, unless a match goes on from there.
const REACH: usize = if cfg!(test) { 12 } else { 256 };
/// The seeds that are searched together, so that their hits stay in the cache.
const SEARCHED_SEEDS: usize = if cfg!(test) { 5 } else { 1 << 12 };

/// `found` with the matches of `seeds`, unless a scan would be quicker.
pub(super) fn search(
    set: &SequenceSet,
    seeds: &Seeds,
    costs: SeedCosts,
    found: Found,
) -> Option<Found> {
    // Half of the letters of a seed are shared with others, or come after it has ended nowhere.
    let steps = seeds.len() * seeds.spacing.seed_len / 2;
    let mut patience =
        costs.scan.checked_sub(steps * costs.step).filter(|_| set.map.kind().has_xbwt())?;
    let hits = hits_of(Raw(&set.map), seeds);
    let unseen = hits.iter().map(Hits::len).collect();
    let mut search = Search { set, seeds, found, unseen, text: Text::new(set) };
    let mut walks = Vec::from_iter(seeds.lanes.iter().map(Walk::new));
    loop {
        walks.retain_mut(|walk| walk.advance(&mut search));
        if walks.is_empty() {
            return Some(search.found);
        }
        let round =
            Vec::from_iter(walks.iter().map(|it| hits[it.lane.seeds.start + it.seed].clone()));
        let nodes: usize = round.iter().map(Hits::len).sum();
        patience = patience.checked_sub(nodes * costs.node)?;
        Raw(&set.map).locate_each(&round, &vec![&[][..]; round.len()], &mut |at, node| {
            let (walk, (keys, depth)) = (&mut walks[at], set.tails.place(node));
            for key in keys {
                if !search.found.wants(walk.lane.read) {
                    break;
                }
                search.follow(walk, key, depth - seeds.spacing.seed_len);
            }
        });
        walks.iter_mut().for_each(|walk| walk.seed += 1);
    }
}

/// The hits of each seed.
fn hits_of(index: Raw, seeds: &Seeds) -> Vec<Hits> {
    let numbered =
        seeds.coded().map(|(codes, lane, seed)| (codes, seeds.lanes[lane].seeds.start + seed));
    let (mut sorted, mut of_seeds) = (Vec::from_iter(numbered), vec![Hits::default(); seeds.len()]);
    sorted.sort_unstable_by_key(|&(codes, _)| codes);
    let (mut longer, mut longer_hits, mut letters) = (Vec::new(), Vec::new(), Vec::new());
    for sorted in sorted.chunks(SEARCHED_SEEDS) {
        // The seeds of a group agree in the letters so far, and those have the group's hits.
        let (mut groups, mut hits) = (vec![sorted], vec![index.start()]);
        for shift in (0..2 * seeds.spacing.seed_len).step_by(2).rev() {
            for (group, hits) in groups.drain(..).zip(hits.drain(..)).filter(|it| !it.1.is_empty())
            {
                for part in group.chunk_by(|one, next| one.0 >> shift == next.0 >> shift) {
                    longer.push(part);
                    longer_hits.push(hits.clone());
                    letters.push(BASES[(part[0].0 >> shift) as usize % BASES.len()]);
                }
            }
            index.extend_each(&mut longer_hits, &letters);
            letters.clear();
            std::mem::swap(&mut groups, &mut longer);
            std::mem::swap(&mut hits, &mut longer_hits);
        }
        for (group, hits) in groups.into_iter().zip(hits) {
            group.iter().for_each(|&(_, seed)| of_seeds[seed] = hits.clone());
        }
    }
    of_seeds
}

/// Where a lane lies along a sequence: the key, and the position there less that in the lane.
type Diagonal = (usize, usize);

/// A lane on its way through its seeds.
struct Walk<'a> {
    lane: &'a Lane,
    seed: usize,
    /// The diagonals on which a seed from this one on has been met, each with the first that has not
    /// been compared. The first `known` are sorted, and the others are of this seed.
    open: Vec<(Diagonal, usize)>,
    known: usize,
}

impl<'a> Walk<'a> {
    fn new(lane: &'a Lane) -> Self {
        Self { lane, seed: 0, open: Vec::new(), known: 0 }
    }

    /// Goes on to the next seed that has a node to find, and tells whether there is one.
    fn advance(&mut self, search: &mut Search) -> bool {
        let unseen = &search.unseen[self.lane.seeds.clone()];
        self.seed += unseen[self.seed..].iter().take_while(|&&nodes| nodes == 0).count();
        let before = self.open.len();
        self.open.retain(|&(_, until)| until > self.seed);
        self.open.sort_unstable();
        self.known = self.open.len();
        search.found.release(self.lane.read, before - self.known);
        self.seed < unseen.len() && search.found.wants(self.lane.read)
    }
}

struct Search<'a> {
    set: &'a SequenceSet,
    seeds: &'a Seeds,
    found: Found,
    /// For each seed, its nodes that have not been met on a diagonal.
    unseen: Vec<usize>,
    text: Text<'a>,
}

impl Search<'_> {
    /// Compares the lane of `walk` with the sequence `key`, which has its seed at `position`.
    fn follow(&mut self, walk: &mut Walk, key: usize, position: usize) {
        let (spacing, letters) = (self.seeds.spacing, self.seeds.letters_of(walk.lane));
        let seed_start = spacing.start_of(walk.seed);
        let diagonal = (key, position.wrapping_sub(seed_start));
        if walk.open[..walk.known].binary_search_by_key(&diagonal, |it| it.0).is_ok() {
            return;
        }
        // A match that reached back to the seed before would have been met from there.
        let reach = (letters.len() - seed_start).min(spacing.seed_len + REACH);
        self.text.load(key, position.saturating_sub(spacing.stride - 1)..position + reach);
        let last = seed_start + reach.min(self.text.len - position);
        let in_key = |at: usize| at.wrapping_add(diagonal.1);
        // A node that other keys share has more diagonals than this one, and so must be located.
        let shared = self.set.tails.shared_len(key);
        let (mut start, mut until) =
            (seed_start - self.text.common_before(position, &letters[..seed_start]), 0);
        while start < last {
            let run = start..start + self.text.common_from(in_key(start), &letters[start..]);
            start = run.end + 1;
            if run.len() < spacing.seed_len {
                continue;
            }
            for seed in spacing.seeds_within(run.clone()) {
                let is_own = in_key(spacing.start_of(seed)) + spacing.seed_len > shared;
                self.unseen[walk.lane.seeds.start + seed] -= usize::from(is_own);
                until = seed + 1;
            }
            if run.len() >= spacing.min_len {
                self.report(walk.lane, &run, key, in_key(run.start));
            }
        }
        if until > walk.seed + 1 {
            walk.open.push((diagonal, until));
            self.found.hold(walk.lane.read);
        }
    }

    fn report(&mut self, lane: &Lane, run: &Range<usize>, key: usize, position: usize) {
        for record in self.set.records_of(key) {
            self.found.push(lane.read, lane.matched(run.clone(), record, position));
        }
    }
}
