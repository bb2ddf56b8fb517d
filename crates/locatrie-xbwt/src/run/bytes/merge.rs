//! Merging a part's trie into the runs of another.
//!
//! A walk gives each node of the part its place among the other trie's. Read in the part's own
//! co-lex order those places increase, and so they say how the two orders interleave. Each label's
//! runs are then moved to their new ranks, cut where foreign nodes came between, and united.
//!
//! This carries the merging of Burrows–Wheeler transforms by Sirén and by Ferragina, Gagie and
//! Manzini over to tries that share nodes. It takes O(m + r) time for a part of m nodes.

use std::cmp::Reverse;
use std::ops::Range;

use locatrie_bits::Cpu;

use super::{BYTES, Batch, ByteRuns, Lists};
use crate::ranked::Ranked;
use crate::run::list::Layout;
use crate::run::list::{List, ListBuilder};
use crate::run::runs::Runs;
use crate::sort::{Id, sort};
use crate::sorted::Order;
use crate::{Trie, TrieBuilder, parallel};

/// From so many runs and nodes on, threads share a merge.
const LARGE: usize = if cfg!(test) { 20 } else { 1 << 15 };

/// The trie of some consecutive keys, sorted and ready to be merged.
#[derive(Debug)]
pub struct Part {
    batches: Vec<Batch>,
    order: Order,
    runs: ByteRuns,
}

impl Part {
    /// Sorts the nodes of consecutive batches, on this thread.
    pub fn sort(batches: Vec<Batch>) -> Self {
        let trie = trie_of(&batches);
        let (order, runs) = match trie.node_count() < u32::MARK {
            true => sort_trie(&trie, Order::Narrow),
            false => sort_trie(&trie, Order::Wide),
        };
        Self { batches, order, runs }
    }

    /// The part whose runs are known already. A walk through them gives the order.
    pub(super) fn of_runs(batches: Vec<Batch>, runs: ByteRuns) -> Self {
        let mut order = locatrie_store::zeroed_vec(runs.node_count());
        runs.places(&batches)
            .into_iter()
            .zip(0..)
            .for_each(|(place, node)| order[place / 2] = node);
        Self { batches, order: Order::Wide(order), runs }
    }

    /// Its own runs.
    pub fn runs(&self) -> &ByteRuns {
        &self.runs
    }
}

fn trie_of(batches: &[Batch]) -> Trie<u8> {
    let mut builder = TrieBuilder::new();
    let mut push = |shared, tail| builder.push_tail(shared, tail).expect("the keys are in order");
    push(0, batches.first().map_or(&[][..], |batch| &batch.prefix));
    for batch in batches {
        for (&(shared, _), (nodes, _)) in batch.keys.iter().zip(batch.stretches()) {
            push(shared, &batch.labels[nodes]);
        }
    }
    builder.finish()
}

fn sort_trie<I: Id>(trie: &Trie<u8>, wrap: fn(Vec<I>) -> Order) -> (Order, ByteRuns) {
    let (order, mut lists) = (sort::<u8, I>(&trie.links, trie.symbols.len()), Lists::new());
    Cpu::dispatch(
        #[inline(always)]
        |_| {
            for (colex, node) in order.iter().enumerate() {
                trie.links.prefetch(|k| order.get(colex + k).map_or(0, |node| node.as_()));
                trie.links.for_each_child(
                    node.as_(),
                    #[inline(always)]
                    |code, _| lists.push(trie.symbols[usize::from(code)], colex..colex + 1),
                );
            }
        },
    );
    (wrap(order), lists.finish(trie.node_count()))
}

/// Where the nodes of both tries come to stand.
struct Interleaving {
    /// For each node that only the part has, the number of old nodes before it.
    inserted: Ranked,
    /// The new rank of each of the part's nodes, by its own rank.
    of_part: Vec<usize>,
}

impl Interleaving {
    fn new(old: &ByteRuns, batches: Vec<Batch>, order: Order) -> Self {
        let places = old.places(&batches);
        drop(batches);
        let mut of_part = order.gather(&places);
        drop(order);
        let (mut inserted, mut count) = (places, 0);
        for place in &mut of_part {
            let (before, is_new) = (*place / 2, *place % 2 == 0);
            (inserted[count], *place) = (before, before + count);
            count += usize::from(is_new);
        }
        inserted.truncate(count);
        Self { inserted: Ranked::new(inserted), of_part }
    }

    /// Shows `visit` the stretches of new ranks that the old `nodes` take.
    #[inline(always)]
    fn move_old(&self, mut nodes: Range<usize>, mut visit: impl FnMut(Range<usize>)) {
        while !nodes.is_empty() {
            let (shift, next) = self.inserted.count_through(nodes.start);
            visit(nodes.start + shift..nodes.end.min(next) + shift);
            nodes.start = next;
        }
    }

    /// The nodes of either trie that have `label`.
    #[inline(always)]
    fn unite(&self, label: u8, old: &ByteRuns, part: &ByteRuns) -> List {
        let mut list = ListBuilder::default();
        let mut added = part.runs_of(label).flatten().map(|node| self.of_part[node]);
        let mut next = added.next().unwrap_or(usize::MAX);
        for run in old.runs_of(label) {
            self.move_old(
                run,
                #[inline(always)]
                |nodes| {
                    while next < nodes.start {
                        list.push(next..next + 1);
                        next = added.next().unwrap_or(usize::MAX);
                    }
                    list.push(nodes);
                },
            );
        }
        let rest = (next < usize::MAX).then_some(next).into_iter().chain(added);
        rest.for_each(|node| list.push(node..node + 1));
        list.finish()
    }
}

impl ByteRuns {
    /// The union of this trie and the part's. At its peak it holds these runs twice.
    #[must_use]
    pub fn merge(self, Part { batches, order, runs: part }: Part) -> Self {
        if self.node_count() == 1 {
            return part;
        }
        let ranks = Interleaving::new(&self, batches, order);
        let node_count = self.node_count() + ranks.inserted.len();
        // The longest lists go first, so that the threads end together.
        let mut labels = Vec::from_iter(0..=u8::MAX);
        labels.sort_by_key(|&label| Reverse(self.0.chunks_of(label.into()).len()));
        let unite = |index: usize| {
            let label = labels[index];
            let list = Cpu::dispatch(
                #[inline(always)]
                |_| ranks.unite(label, &self, &part),
            );
            (label, list)
        };
        let mut lists =
            parallel::map_in_turn(self.run_count() + part.node_count() > LARGE, BYTES, unite);
        drop((self, part, ranks));
        lists.sort_by_key(|&(label, _)| label);
        let lists = lists.into_iter().map(|(_, list)| list).collect();
        Self(Runs::from_lists(node_count, lists, Layout::Chunks))
    }
}

#[cfg(test)]
mod tests {
    use locatrie_testkit::check;
    use locatrie_testkit::tries::Keys;

    use crate::{Persist, RunXbwt, Trie, Xbwt};

    #[test]
    fn a_merge_has_the_bytes_of_a_direct_build_however_the_tries_overlap() {
        fn property(Keys(ours): Keys, Keys(mut theirs): Keys, step: u8) {
            let of = |keys: &mut Vec<Vec<u8>>| {
                keys.sort();
                RunXbwt::<u8>::new(&Trie::from_sorted(&*keys).unwrap().into())
            };
            let borrowed = ours.iter().step_by(1 + usize::from(step % 5)).zip(0..);
            theirs.extend(borrowed.map(|(key, cut)| {
                [&key[..key.len() - cut % 2 * key.len() / 2], &b"ab"[..cut % 3]].concat()
            }));
            let merged = of(&mut ours.clone()).merge(&of(&mut theirs)).unwrap();
            assert!(merged.to_bytes() == of(&mut [ours, theirs].concat()).to_bytes());
        }
        check(400, 40, property as fn(Keys, Keys, u8));
    }
}
