//! The heaviest matches of several weighted sets, where a key weighs the sum of its weights in all.
//!
//! This is the threshold algorithm of Fagin, Lotem and Naor. Each set gives its matches by falling
//! weight, and each new key is looked up in all sets. No unseen key can outweigh the sum of the sets' next
//! weights, so the search ends once enough keys do. Where weights are too even for that to happen soon,
//! one pass over the union is quicker.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use locatrie::{Heaviest, Query, WeightedSet};
use locatrie_store::parallel;

use super::{Indexes, Union};

/// A pass reads about so many matches in the time of one lookup.
const LOOKUP_MATCHES: usize = if cfg!(test) { 1 } else { 8 };

/// The best keys so far, the best first.
struct Ranking {
    best: BTreeSet<(Reverse<u128>, Vec<u8>)>,
    count: usize,
}

impl Ranking {
    /// Whether it is full of keys that all come before this one.
    fn shuts_out(&self, weight: u128, key: &[u8]) -> bool {
        self.best.len() == self.count
            && self.best.last().is_none_or(|last| (last.0, &last.1[..]) < (Reverse(weight), key))
    }

    fn offer(&mut self, weight: u128, key: &[u8]) {
        if !self.shuts_out(weight, key) {
            self.best.insert((Reverse(weight), key.into()));
            if self.best.len() > self.count {
                self.best.pop_last();
            }
        }
    }
}

/// The matches of one set that have not been seen there.
struct Queue<'a> {
    set: &'a WeightedSet,
    key: Vec<u8>,
    weight: u64,
    rest: Heaviest<'a>,
}

impl<'a> Queue<'a> {
    fn new(set: &'a WeightedSet, mut rest: Heaviest<'a>) -> Option<Self> {
        let (id, weight) = rest.next()?;
        Some(Self { set, key: set.keys().get(id)?, weight, rest })
    }
}

impl Indexes {
    /// The `count` heaviest keys that match `query`, with their weights, and equal ones in byte order.
    /// A key weighs the sum of its weights in all indexes, as it would if they were merged. Indexes that
    /// hold no weights give nothing.
    ///
    /// ```
    /// use locatrie::{Query, WeightedSet};
    /// use locatrie_io::{Index, Indexes};
    ///
    /// let day = |pairs: [_; 2]| (String::new(), Index::Weights(WeightedSet::from_iter(pairs)));
    /// let week = Indexes::new([day([("fig", 5), ("pear", 4)]), day([("apple", 6), ("pear", 3)])])?;
    /// assert_eq!(week.top(&Query::prefix(""), 1), [(b"pear".to_vec(), 7)]);
    /// # Ok::<(), locatrie_io::Error>(())
    /// ```
    pub fn top(&self, query: &Query, count: usize) -> Vec<(Vec<u8>, u128)> {
        let weighted = self.iter().map(|(_, index)| index).filter(|it| it.weights().is_some());
        let union = Union::new(weighted.collect(), query, None);
        let queues = Vec::from_iter(union.matches().filter_map(|(index, matches)| {
            let set = index.weights()?;
            Queue::new(set, set.heaviest(matches.ids()))
        }));
        if let [only] = &queues[..] {
            let rest =
                only.rest.clone().filter_map(|(id, it)| Some((only.set.keys().get(id)?, it)));
            let all = [(only.key.clone(), only.weight)].into_iter().chain(rest);
            return all.take(count).map(|(key, weight)| (key, weight.into())).collect();
        }
        let ranking = by_threshold(queues, count).unwrap_or_else(|| by_a_pass(&union, count));
        ranking.best.into_iter().map(|(weight, key)| (key, weight.0)).collect()
    }
}

/// It gives up when it has taken as long as a pass would.
fn by_threshold(mut queues: Vec<Queue>, count: usize) -> Option<Ranking> {
    let sets = Vec::from_iter(queues.iter().map(|queue| queue.set));
    let mut patience: usize = queues.iter().map(|queue| queue.rest.len() + 1).sum();
    let mut ranking = Ranking { best: BTreeSet::new(), count };
    while let Some(at) = (0..queues.len()).max_by_key(|&at| queues[at].weight) {
        let threshold = queues.iter().map(|queue| u128::from(queue.weight)).sum();
        // An unseen key of just that weight has the next weight of each queue in which that is not 0,
        // and so is not before the next key there.
        let keys = queues.iter().map(|queue| (&queue.key, queue.weight));
        let last = keys.clone().filter(|it| it.1 > 0).max().or_else(|| keys.min())?;
        if ranking.shuts_out(threshold, last.0) {
            break;
        }
        patience = patience.checked_sub(LOOKUP_MATCHES * sets.len())?;
        let Queue { set, key, rest, .. } = queues.remove(at);
        ranking.offer(sets.iter().filter_map(|it| it.weight_of(&key)).map(u128::from).sum(), &key);
        // Among equals the last is taken, so at the front it lets the others have their turn.
        queues.splice(0..0, Queue::new(set, rest));
    }
    Some(ranking)
}

fn by_a_pass(union: &Union, count: usize) -> Ranking {
    let empty = || Ranking { best: BTreeSet::new(), count };
    let mut all = empty();
    // A few parts at a time, so that their rankings together stay small.
    for parts in union.parts().chunks(4 * parallel::threads(true)) {
        let rankings = parallel::map_each(parts.iter().collect(), |part| {
            let (mut keys, mut ranking) = (part.keys(), empty());
            while let Some(entry) = keys.next_entry() {
                ranking.offer(entry.weight().unwrap_or(0), entry.key());
            }
            ranking.best
        });
        rankings.into_iter().flatten().for_each(|(weight, key)| all.offer(weight.0, &key));
    }
    all
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use locatrie::{BuildOptions, Kind, WeightedSetBuilder};
    use locatrie_testkit::check;

    use super::*;
    use crate::Index;

    #[test]
    fn the_top_of_several_is_that_of_their_sums() {
        fn property(sets: [Vec<(u8, u8)>; 3], count: u8, spread: u8) {
            let (mut sums, query) = (BTreeMap::<Vec<u8>, u128>::new(), Query::contains("1"));
            let indexes = sets.map(|pairs| {
                let mut builder =
                    WeightedSetBuilder::with_options(&BuildOptions::new().kind(Kind::Grams));
                for (key, weight) in pairs {
                    let (key, weight) =
                        (format!("{:o}", key % 32), 1 << (weight % (spread % 40 + 1)));
                    builder.insert(&key, weight / 2).unwrap();
                    *sums.entry(key.into()).or_default() += u128::from(weight / 2);
                }
                (String::new(), Index::Weights(builder.finish().unwrap()))
            });
            let mut top = Vec::from_iter(sums.into_iter().filter(|it| query.is_match(&it.0)));
            top.sort_by_key(|it| Reverse(it.1));
            top.truncate(usize::from(count % 5));
            assert_eq!(Indexes::new(indexes).unwrap().top(&query, usize::from(count % 5)), top);
        }
        check(400, 40, property as fn(_, _, _));
    }
}
