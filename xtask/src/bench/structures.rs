//! The suites `bits`, `elias-fano`, `rrr`, `wavelet` and `bp`. All sides answer the same queries in
//! each round, and must agree.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::iter;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus as Rng;
use rand::seq::SliceRandom;

use super::Suite;
use super::list::{List, Source};
use super::record::Unit;
use super::session::{Session, median};
use super::worker::{Queries, Worker};
use crate::synthetic::seeded;

const CORPORA: [&str; 2] = ["words-pl", "xml-cldr"];

/// The most items that a round of iterating visits.
const ITEMS: usize = 1 << 22;

/// An operation's name, and a way to draw its two arguments.
type Operation<'a> = (&'static str, &'a dyn Fn(&mut Rng) -> [usize; 2]);

/// One input of a suite.
struct Case<'a> {
    place: (Suite, &'a str),
    input: &'a Path,
    /// How many elements it has, and what one is called.
    elements: (usize, &'static str),
    /// Each iterator's operation, how many of its items may be visited, and what one is called.
    iterators: &'a [(&'static str, usize, &'static str)],
}

pub(super) fn bits(session: &mut Session) -> Result<()> {
    for (log_len, percent) in [(20, 1), (20, 50), (30, 1), (30, 50)] {
        let systems = ["locatrie", "birank", "bitm", "qwt", "sux", "sux-small", "vers-vecs"];
        bitvectors(session, Suite::Bits, &systems, 1 << log_len, percent)?;
    }
    Ok(())
}

pub(super) fn elias_fano(session: &mut Session) -> Result<()> {
    for (log_len, percent) in [(24, 1), (30, 1), (28, 10)] {
        let systems = ["locatrie", "sux", "vers-vecs"];
        bitvectors(session, Suite::EliasFano, &systems, 1 << log_len, percent)?;
    }
    Ok(())
}

pub(super) fn rrr(session: &mut Session) -> Result<()> {
    for percent in [1, 5, 20, 50] {
        bitvectors(
            session,
            Suite::Rrr,
            &["locatrie", "sparse", "sdsl", "sdsl-127"],
            1 << 28,
            percent,
        )?;
    }
    Ok(())
}

fn bitvectors(
    session: &mut Session,
    suite: Suite,
    systems: &[&'static str],
    full_len: usize,
    percent: u64,
) -> Result<()> {
    let len = session.size(full_len);
    let name = format!("2^{}-{percent}%", len.ilog2());
    if !session.args.wants_case(&name) {
        return Ok(());
    }
    let rng = &mut seeded(percent);
    let words = Vec::from_iter((0..len / 64).map(|_| random_word(percent, rng)));
    let ones: usize = words.iter().map(|word| word.count_ones() as usize).sum();
    let input = write_bits(session, &words, len)?;
    let position = |rng: &mut Rng| [rng.random_range(0..len), 0];
    let rank = |rng: &mut Rng| [rng.random_range(0..ones), 0];
    let iterators = &[("ones", ones, "a one"), ("iterate", len, "a bit")];
    let case = Case { place: (suite, &name), input: &input, elements: (len, "a bit"), iterators };
    if suite != Suite::EliasFano {
        return case.run(
            session,
            systems,
            &[
                ("access", &position),
                ("rank", &position),
                ("select", &rank),
                ("access-batch", &position),
                ("rank-batch", &position),
                ("select-batch", &rank),
            ],
        );
    }
    // Between the first and the last word with ones, every position has both neighbours.
    let mut used = (0..words.len()).filter(|&index| words[index] != 0);
    let (first, last) = used.next().zip(used.next_back()).context("there are too few ones")?;
    let inside = |rng: &mut Rng| [rng.random_range(64 * first + 64..64 * last), 0];
    Case { elements: (ones, "a one"), ..case }.run(
        session,
        systems,
        &[
            ("select", &rank),
            ("successor", &inside),
            ("predecessor", &inside),
            ("select-batch", &rank),
        ],
    )
}

/// 64 independent bits, each set with a chance of `percent`. Each binary digit of the chance, from
/// the last, either halves the chance so far or halves its distance from 1.
fn random_word(percent: u64, rng: &mut Rng) -> u64 {
    let chance = (percent << 16) / 100;
    (chance.trailing_zeros()..16).fold(0, |word, digit| {
        let coins: u64 = rng.random();
        if chance >> digit & 1 == 1 { word | coins } else { word & coins }
    })
}

fn write_bits(session: &Session, words: &[u64], len: usize) -> Result<PathBuf> {
    let path = session.scratch("bits");
    let mut file = BufWriter::new(File::create(&path)?);
    for word in iter::once(&(len as u64)).chain(words) {
        file.write_all(&word.to_le_bytes())?;
    }
    file.flush()?;
    Ok(path)
}

pub(super) fn wavelet(session: &mut Session) -> Result<()> {
    for source in Source::all(session, &CORPORA) {
        if !session.args.wants_case(&source.name) {
            continue;
        }
        let List { name, path, text } = source.load(session)?;
        let mut counts = [0; 256];
        text.iter().for_each(|&symbol| counts[usize::from(symbol)] += 1);
        let position = |rng: &mut Rng| rng.random_range(0..text.len());
        let symbol = |rng: &mut Rng| usize::from(text[position(rng)]);
        let occurrence = |rng: &mut Rng| {
            let symbol = symbol(rng);
            [symbol, rng.random_range(0..counts[symbol])]
        };
        let access = |rng: &mut Rng| [position(rng), 0];
        let rank = |rng: &mut Rng| [symbol(rng), position(rng)];
        let (elements, iterators) =
            ((text.len(), "a symbol"), &[("iterate", text.len() / 64, "a symbol")]);
        Case { place: (Suite::Wavelet, &name), input: &path, elements, iterators }.run(
            session,
            &["locatrie", "matrix", "qwt", "qwt-prefetch", "sdsl"],
            &[
                ("access", &access),
                ("rank", &rank),
                ("select", &occurrence),
                ("access-batch", &access),
                ("rank-batch", &rank),
                ("select-batch", &occurrence),
            ],
        )?;
    }
    Ok(())
}

pub(super) fn bp(session: &mut Session) -> Result<()> {
    for source in Source::all(session, &CORPORA) {
        if session.args.wants_case(&source.name) {
            let depths = trie_depths(&source.load(session)?);
            trees(session, &source.name, &depths)?;
        }
    }
    if session.args.keys.is_none() && session.args.wants_case("random-tree") {
        trees(session, "random-tree", &random_depths(session.size(1 << 24)))?;
    }
    Ok(())
}

/// The depth of each node of the list's trie, in pre-order.
fn trie_depths(list: &List) -> Vec<u32> {
    let branches = list.branches().flat_map(|(key, shared)| shared as u32 + 1..=key.len() as u32);
    iter::once(0).chain(branches).collect()
}

/// The depths of a uniformly random ordered tree. Of the rotations of a random walk that ends one
/// step up, just one stays above its start: the one from its last lowest point.
fn random_depths(nodes: usize) -> Vec<u32> {
    let mut steps = [vec![1_i8; nodes], vec![-1; nodes - 1]].concat();
    steps.shuffle(&mut seeded(1));
    let (mut height, mut lowest) = (0_i64, (0, 0));
    for (index, &step) in steps.iter().enumerate() {
        if height <= lowest.0 {
            lowest = (height, index);
        }
        height += i64::from(step);
    }
    steps.rotate_left(lowest.1);
    let (mut depths, mut depth) = (Vec::with_capacity(nodes), 0_u32);
    for step in steps {
        depths.extend((step > 0).then_some(depth));
        depth = depth.wrapping_add_signed(step.into());
    }
    depths
}

fn trees(session: &mut Session, name: &str, depths: &[u32]) -> Result<()> {
    let nodes = depths.len();
    // All earlier nodes have been opened, and all but the ancestors closed.
    let opening = |node: usize| 2 * node - depths[node] as usize;
    let mut words = vec![0_u64; (2 * nodes).div_ceil(64)];
    (0..nodes).map(opening).for_each(|position| words[position / 64] |= 1 << (position % 64));
    let input = write_bits(session, &words, 2 * nodes)?;
    let node = |rng: &mut Rng| rng.random_range(1..nodes);
    let climb = |rng: &mut Rng| {
        let node = node(rng);
        [node, rng.random_range(1..=depths[node] as usize)]
    };
    Case { place: (Suite::Bp, name), input: &input, elements: (nodes, "a node"), iterators: &[] }
        .run(
            session,
            &["locatrie", "sdsl", "vers-vecs"],
            &[
                ("find_close", &|rng| [opening(node(rng)), 0]),
                ("parent", &|rng| [node(rng), 0]),
                ("level_ancestor", &climb),
                ("lca", &|rng| [node(rng), node(rng)]),
            ],
        )
}

impl Case<'_> {
    fn run(
        &self,
        session: &mut Session,
        systems: &[&'static str],
        operations: &[Operation],
    ) -> Result<()> {
        let ((suite, name), (elements, element)) = (self.place, self.elements);
        ensure!(elements < 1 << 31, "{name} is too large for queries of 32 bits");
        let mut workers = session.start(suite, systems, self.input)?;
        for worker in &workers {
            session.record_build(self.place, worker);
            let bits = worker.fact("bytes").context("no size")? * 8.0 / elements as f64;
            session.record(self.place, worker.system, ("size", Unit::BitsPer(element)), bits);
        }
        for &operation in operations {
            if session.args.wants_metric(operation.0) {
                self.time(session, &mut workers, operation)
                    .with_context(|| format!("{} on {name}", operation.0))?;
            }
        }
        for &(operation, items, item) in self.iterators {
            if session.args.wants_metric(operation) {
                let bytes = (items.min(ITEMS) as u64).to_le_bytes();
                let sides = workers.iter_mut().collect();
                let metric = (operation, Unit::NanosecondsPer(item));
                self.rounds(session, sides, metric, || Queries { width: 8, bytes: bytes.into() })
                    .with_context(|| format!("{operation} on {name}"))?;
            }
        }
        Ok(())
    }

    /// A round has as many new queries as the slowest side answers in its turn.
    fn time(
        &self,
        session: &mut Session,
        workers: &mut [Worker],
        operation: Operation,
    ) -> Result<()> {
        let (operation, draw) = operation;
        let rng = &mut seeded(2);
        let mut queries = |count: usize| {
            let numbers = iter::repeat_with(|| draw(rng)).take(count).flatten();
            Queries { width: 8, bytes: numbers.flat_map(|n| (n as u32).to_le_bytes()).collect() }
        };
        let trial = queries(session.size(1 << 16));
        let (mut sides, mut count) = (Vec::new(), session.size(1 << 21));
        for worker in workers {
            if let Some(quota) = session.quota(worker, operation, &trial)? {
                count = count.min(quota);
                sides.push(worker);
            }
        }
        self.rounds(session, sides, (operation, Unit::Nanoseconds), || queries(count))
    }

    /// Gives all `sides` the same `queries` in each round, and records those that can answer.
    fn rounds(
        &self,
        session: &mut Session,
        mut sides: Vec<&mut Worker>,
        metric: (&'static str, Unit),
        mut queries: impl FnMut() -> Queries,
    ) -> Result<()> {
        let mut paces = vec![Vec::new(); sides.len()];
        for _ in 0..session.rounds() {
            let (queries, mut agreed) = (queries(), None);
            for (worker, paces) in sides.iter_mut().zip(&mut paces) {
                let Some(done) = worker.run(metric.0, &queries, usize::MAX)? else { continue };
                let (first, checksum) = *agreed.get_or_insert((worker.system, done.checksum));
                ensure!(done.checksum == checksum, "{} and {first} disagree", worker.system);
                paces.push(done.pace());
            }
        }
        for (worker, paces) in sides.iter().zip(paces).filter(|(_, paces)| !paces.is_empty()) {
            session.record(self.place, worker.system, metric, median(paces));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn random_words_have_the_share_of_ones_asked_for() {
        for percent in [1, 5, 20, 50] {
            let rng = &mut seeded(1);
            let ones: u32 = (0..10_000).map(|_| random_word(percent, rng).count_ones()).sum();
            assert!((f64::from(ones) / 6400.0 / percent as f64 - 1.0).abs() < 0.05, "{ones}");
        }
    }

    #[test]
    fn random_depths_are_those_of_one_tree() {
        for nodes in 1..100 {
            let depths = random_depths(nodes);
            assert_eq!((depths.len(), depths[0]), (nodes, 0));
            assert!(depths.windows(2).all(|pair| (1..=pair[0] + 1).contains(&pair[1])));
        }
    }
}
