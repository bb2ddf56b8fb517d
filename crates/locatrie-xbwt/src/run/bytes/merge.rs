//! Merging a part's trie into the runs of another.
//!
//! A walk gives each node of the part its place among the other trie's. Read in the part's own
//! co-lex order those places increase, and so they say how the two orders interleave. Each label's
//! runs are then moved to their new ranks, cut where foreign nodes came between, and united.
//!
//! This carries the merging of Burrows–Wheeler transforms by Sirén and by Ferragina, Gagie and
//! Manzini over to tries that share nodes. It takes O(m + r) time for a part of m nodes.

use std::cmp::Reverse;
use std::io;
use std::ops::Range;

use locatrie_bits::{BitBuffer, Cpu, prefetch};
use locatrie_store::Scratch;

use super::{Batch, ByteRuns, Lists, check};
use crate::blocks::scans;
use crate::ranked::Ranked;
use crate::run::list::{Layout, List, ListBuilder};
use crate::run::runs::Runs;
use crate::run::symbol_runs::SymbolRuns;
use crate::sort::{Id, sort};
use crate::sorted::Order;
use crate::{Trie, TrieBuilder, parallel};

/// From so many runs and nodes on, threads share a merge.
const LARGE: usize = if cfg!(test) { 20 } else { 1 << 15 };

/// All labels pass so many of the part's nodes before any goes on, so that their ranks are cached.
const WINDOW: usize = if cfg!(test) { 3 } else { 1 << 13 };

/// The nodes among which one task looks for marks, and how many ahead their bits start loading.
const MARKING_NODES: usize = 1 << 15;
const MARKS_AHEAD: usize = 128;

/// Some nodes as their co-lex ranks, which increase, each with its id.
type Marked = Vec<(usize, usize)>;

/// The trie of some consecutive keys, sorted and ready to be merged.
#[derive(Debug)]
pub struct Part {
    batches: Vec<Batch>,
    order: Order,
    runs: ByteRuns,
    marked: Marked,
}

impl Part {
    /// Sorts the nodes of consecutive batches, on this thread.
    pub fn sort(batches: Vec<Batch>) -> Self {
        let trie = trie_of(&batches);
        let (order, runs) = match trie.node_count() < u32::MARK {
            true => sort_trie(&trie, Order::Narrow),
            false => sort_trie(&trie, Order::Wide),
        };
        Self { batches, order, runs, marked: Vec::new() }
    }

    /// The part whose runs are known already. A walk through them gives the order.
    pub(super) fn of_runs(batches: Vec<Batch>, runs: ByteRuns) -> Self {
        let mut order = locatrie_store::zeroed_vec(runs.node_count());
        runs.places(&batches)
            .into_iter()
            .zip(0..)
            .for_each(|(place, node)| order[place / 2] = node);
        Self { batches, order: Order::Wide(order), runs, marked: Vec::new() }
    }

    /// Notes which of its own nodes `marks` has a one for. Their ids start at `first`.
    pub fn mark(&mut self, marks: &BitBuffer, first: usize) {
        let above = 1 + self.batches.first().map_or(0, |batch| batch.prefix.len());
        let id = |colex| (first + self.order.node(colex)).wrapping_sub(above);
        let nodes = self.runs.node_count();
        let tasks = Vec::from_iter((0..nodes).step_by(MARKING_NODES));
        let found = parallel::map_each(tasks, |start| {
            let is_marked = |&colex: &usize| {
                prefetch(marks.words(), id((colex + MARKS_AHEAD).min(nodes - 1)) / 64);
                marks.get(id(colex)) == Some(true) && self.order.node(colex) >= above
            };
            let ranks = (start..nodes.min(start + MARKING_NODES)).filter(is_marked);
            Vec::from_iter(ranks.map(|colex| (colex, id(colex))))
        });
        self.marked = Vec::with_capacity(found.iter().map(Vec::len).sum());
        self.marked.extend(found.into_iter().flatten());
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

fn sort_trie<I: Id + Sync>(trie: &Trie<u8>, wrap: fn(Vec<I>) -> Order) -> (Order, ByteRuns) {
    let (order, mut lists) = (sort::<u8, I>(&trie.links), Lists::new());
    for scan in scans::<u8, I>(trie.links.view(), &order) {
        Cpu::dispatch(
            #[inline(always)]
            |_| {
                scan.for_each(
                    #[inline(always)]
                    |nodes, codes| {
                        for &code in codes {
                            lists.push(trie.symbols[usize::from(code)], nodes.clone());
                        }
                    },
                );
            },
        );
    }
    (wrap(order), lists.finish(trie.node_count()))
}

/// Where the nodes of both tries come to stand.
struct Interleaving {
    /// For each node that only the part has, the number of old nodes before it.
    inserted: Ranked,
    /// The new rank of each of the part's nodes, by its own rank.
    of_part: Vec<usize>,
    /// The number of old nodes before the end of each window.
    window_ends: Vec<usize>,
}

impl Interleaving {
    fn new(old: &ByteRuns, batches: Vec<Batch>, order: Order) -> Self {
        let places = old.places(&batches);
        drop(batches);
        let mut of_part = order.gather(&places);
        drop(order);
        let later_windows = of_part.iter().step_by(WINDOW).skip(1);
        let window_ends = later_windows.map(|place| place / 2).chain([old.node_count()]).collect();
        let (mut inserted, mut count) = (places, 0);
        for place in &mut of_part {
            let (before, is_new) = (*place / 2, *place % 2 == 0);
            (inserted[count], *place) = (before, before + count);
            count += usize::from(is_new);
        }
        inserted.truncate(count);
        Self { inserted: Ranked::new(inserted), of_part, window_ends }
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

    /// Appends the stretches of new ranks that the part's `nodes` take.
    #[inline(always)]
    fn move_part(&self, nodes: Range<usize>, out: &mut Vec<Range<usize>>) {
        let ranks = &self.of_part[nodes];
        match *ranks {
            [first, .., last] if last - first == ranks.len() - 1 => out.push(first..last + 1),
            _ => out.extend(ranks.iter().map(|&rank| rank..rank + 1)),
        }
    }

    /// Moves the marked nodes of both tries to their new ranks.
    fn move_marked(&self, old: &mut Marked, part: Marked) {
        old.iter_mut().for_each(|(colex, _)| *colex += self.inserted.count_through(*colex).0);
        // A merge from the end, in place.
        let mut old_left = old.len();
        old.resize(old_left + part.len(), (0, 0));
        for (before, (colex, id)) in part.into_iter().enumerate().rev() {
            while old_left > 0 && old[old_left - 1].0 > self.of_part[colex] {
                old_left -= 1;
                old[old_left + before + 1] = old[old_left];
            }
            old[old_left + before] = (self.of_part[colex], id);
        }
    }

    /// For each of `labels`, the nodes of either trie that have it.
    #[inline(always)]
    fn unite(
        &self,
        labels: &[u8],
        tries: [&ByteRuns; 2],
        spill: Option<&Scratch>,
    ) -> Vec<(u8, List)> {
        let sources = |label| tries.map(|trie| Pieces { runs: trie.runs_of(label), rest: 0..0 });
        let mut lists = Vec::from_iter(
            labels.iter().map(|&label| (label, sources(label), ListBuilder::new(spill))),
        );
        let mut added = Vec::new();
        for (window, &old_end) in self.window_ends.iter().enumerate() {
            for (_, [old, part], list) in &mut lists {
                added.clear();
                while let Some(nodes) = part.next_before((window + 1) * WINDOW) {
                    self.move_part(nodes, &mut added);
                }
                let mut added = added.iter().peekable();
                while let Some(run) = old.next_before(old_end) {
                    self.move_old(
                        run,
                        #[inline(always)]
                        |nodes| {
                            while let Some(before) = added.next_if(|it| it.start < nodes.start) {
                                list.push(before.clone());
                            }
                            list.push(nodes);
                        },
                    );
                }
                added.for_each(|nodes| list.push(nodes.clone()));
            }
        }
        lists.into_iter().map(|(label, _, list)| (label, list.finish())).collect()
    }
}

/// The runs of one label, cut at the ends of windows.
struct Pieces<'a> {
    runs: SymbolRuns<'a>,
    rest: Range<usize>,
}

impl Pieces<'_> {
    #[inline(always)]
    fn next_before(&mut self, end: usize) -> Option<Range<usize>> {
        if self.rest.is_empty() {
            self.rest = self.runs.next()?;
        }
        let piece = self.rest.start..self.rest.end.min(end);
        (piece.start < end).then(|| std::mem::replace(&mut self.rest.start, piece.end)..piece.end)
    }
}

/// All labels in `count` groups with about as many chunks each.
fn label_groups(tries: [&ByteRuns; 2], count: usize) -> Vec<Vec<u8>> {
    let chunks = |label: u8| tries.iter().map(|trie| trie.0.chunks_of(label.into()).len()).sum();
    let mut labels =
        Vec::from_iter((0..=u8::MAX).map(|label| (Reverse::<usize>(chunks(label)), label)));
    labels.sort_unstable();
    let mut groups = vec![(0, Vec::new()); count];
    for (Reverse(chunks), label) in labels {
        let lightest = groups.iter_mut().min_by_key(|group| group.0).expect("there is a thread");
        lightest.0 += chunks;
        lightest.1.push(label);
    }
    groups.into_iter().map(|(_, labels)| labels).collect()
}

impl ByteRuns {
    /// The union of this trie and the part's. Without `spill` it holds these runs twice at its peak.
    /// The `marked` nodes of this trie get their new ranks, and those of the part join them.
    ///
    /// # Errors
    /// If `spill` fails.
    pub fn merge(
        self,
        part: Part,
        marked: &mut Marked,
        spill: Option<&Scratch>,
    ) -> io::Result<Self> {
        let Part { batches, order, runs: part, marked: part_marked } = part;
        if self.node_count() == 1 {
            marked.extend(part_marked);
            return Ok(part);
        }
        let ranks = Interleaving::new(&self, batches, order);
        let node_count = self.node_count() + ranks.inserted.len();
        let threads = parallel::threads(self.run_count() + part.node_count() > LARGE);
        let unite = |labels: Vec<u8>| {
            Cpu::dispatch(
                #[inline(always)]
                |_| ranks.unite(&labels, [&self, &part], spill),
            )
        };
        let (groups, ()) = parallel::join(
            threads > 1,
            || parallel::map_each(label_groups([&self, &part], threads), unite),
            || ranks.move_marked(marked, part_marked),
        );
        let mut lists = Vec::from_iter(groups.into_iter().flatten());
        drop((self, part, ranks));
        lists.sort_by_key(|&(label, _)| label);
        let lists = lists.into_iter().map(|(_, list)| list).collect();
        let runs = Runs::from_lists(node_count, lists, Layout::Chunks);
        check(spill).map(|()| Self(runs))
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
