//! The suites `index` and `tradeoff`: substring indexes on key lists.

use anyhow::{Context, Result, ensure};
use rand::rngs::Xoshiro256PlusPlus as Rng;

use super::Suite;
use super::frequency::Census;
use super::letters::Letters;
use super::list::{Found, List, Source, Tally};
use super::record::Unit;
use super::session::{Session, median};
use super::worker::{Queries, Worker, is_peer};
use crate::corpus::{BACTERIA, DEBIAN};
use crate::synthetic::seeded;

/// The limit of locate: the same ids, copied from a plain array.
pub(super) const ARRAY: &str = "array";

const INDEX: [&str; 12] = [
    "compact",
    "intervals",
    "anchors",
    "sampled",
    "sampled-1",
    "dictionary",
    "genedex",
    "genedex-fast",
    "genedex-small",
    "fm-index",
    "fst",
    ARRAY,
];

/// A number after a kind is its sampling rate.
const TRADEOFF: [&str; 13] = [
    "compact",
    "intervals",
    "intervals-16",
    "intervals-1024",
    "anchors",
    "sampled",
    "sampled-1",
    "sampled-4",
    "sampled-64",
    "sampled-256",
    "genedex",
    "fm-index",
    ARRAY,
];

/// Runs whichever of the two are among `suites`. A system in both is built and timed once.
pub(super) fn run(session: &mut Session, suites: &[Suite]) -> Result<()> {
    let (index, tradeoff) = (suites.contains(&Suite::Index), suites.contains(&Suite::Tradeoff));
    let mut systems = if index { INDEX.to_vec() } else { Vec::new() };
    let shared = systems.len();
    for system in TRADEOFF {
        if tradeoff && !systems.contains(&system) {
            systems.push(system);
        }
    }
    let mut corpora = vec!["words-en", "words-pl", "xml-cldr", "genomes"];
    corpora.extend(index.then_some(BACTERIA));
    // All systems are held at once, which on this one takes tens of gigabytes.
    if session.args.case.iter().any(|case| case == DEBIAN) {
        corpora.push(DEBIAN);
    }
    for source in Source::all(session, &corpora) {
        if !session.args.wants_case(&source.name) {
            continue;
        }
        let list = source.load(session)?;
        let place = (Suite::Index, list.name.as_str());
        let tradeoff = tradeoff && list.name != BACTERIA;
        let wanted = if tradeoff { &systems } else { &systems[..shared] };
        let mut workers = session.start(Suite::Index, wanted, &list.path)?;
        let in_index = workers.iter().filter(|w| systems[..shared].contains(&w.system)).count();
        let patterns = Patterns::of(&list);
        record_builds(session, place, &list, &workers[..in_index]);
        patterns.record_counts(session, place, &mut workers[..in_index])?;
        let paces = patterns.time(session, "locate", &mut workers)?;
        for (worker, pace) in workers.iter().zip(&paces).take(in_index) {
            pace.inspect(|&pace| session.record(place, worker.system, LOCATE, pace));
        }
        patterns.record_whole_locates(session, place, &mut workers[..in_index])?;
        for system in TRADEOFF.into_iter().filter(|_| tradeoff) {
            let Some(at) = workers.iter().position(|w| w.system == system) else { continue };
            let place = (Suite::Tradeoff, place.1);
            let bytes = workers[at].fact("bytes");
            bytes.inspect(|&bytes| session.record(place, system, ("bytes", Unit::Bytes), bytes));
            paces[at].inspect(|&pace| session.record(place, system, LOCATE, pace));
        }
    }
    Ok(())
}

pub(super) const LOCATE: (&str, Unit) = ("locate", Unit::NanosecondsPer("an occurrence"));

/// Records each index's size, build time and peak memory.
pub(super) fn record_builds(
    session: &mut Session,
    place: (Suite, &str),
    list: &List,
    workers: &[Worker],
) {
    let nodes = list.node_count() as f64;
    for worker in workers.iter().filter(|worker| worker.system != ARRAY) {
        session.record_build(place, worker);
        if let Some(peak) = worker.fact("peak") {
            session.record(place, worker.system, ("memory", Unit::BytesPerNode), peak / nodes);
        }
    }
}

/// The patterns of one list.
pub(super) struct Patterns<'a> {
    list: &'a List,
    letters: Letters,
    count_width: usize,
    locate_width: usize,
}

impl<'a> Patterns<'a> {
    pub(super) fn of(list: &'a List) -> Self {
        let mean = list.mean_len();
        let (count, locate) = if mean < 32 { (8, 4) } else { (32, 8) };
        let letters = Letters::of(&list.text);
        let [count_width, locate_width] =
            [count, locate].map(|it| letters.width(&list.text, mean.min(it)));
        Self { list, letters, count_width, locate_width }
    }

    /// Records the times of count, one pattern at a time and in a batch.
    pub(super) fn record_counts(
        &self,
        session: &mut Session,
        place: (Suite, &str),
        workers: &mut [Worker],
    ) -> Result<()> {
        for operation in ["count", "count-batch"] {
            let paces = self.time(session, operation, workers)?;
            for (worker, pace) in workers.iter().zip(paces) {
                let Some(pace) = pace else { continue };
                let metric = (operation, Unit::NanosecondsPer("a symbol"));
                session.record(place, worker.system, metric, pace / self.count_width as f64);
            }
        }
        Ok(())
    }

    /// Records the time of a whole locate, for patterns that occur a few times and some more.
    fn record_whole_locates(
        &self,
        session: &mut Session,
        place: (Suite, &str),
        workers: &mut [Worker],
    ) -> Result<()> {
        let mut census = None;
        for (metric, times) in [("locate-rare", 1..=3), ("locate-medium", 10..=100)] {
            if !session.args.wants_metric(metric) {
                continue;
            }
            let census = census.get_or_insert_with(|| Census::of(self.list, self.count_width));
            let Some(pool) = census.pool(times, self.letters) else { continue };
            let draw = |count, rng: &mut Rng| pool.draw(count, rng);
            let paces =
                self.rounds(session, "whole-locate", workers, session.size(1 << 15), draw)?;
            for (worker, pace) in workers.iter().zip(paces) {
                let metric = (metric, Unit::NanosecondsPer("a query"));
                pace.inspect(|&pace| session.record(place, worker.system, metric, pace));
            }
        }
        Ok(())
    }

    /// [`rounds`](Self::rounds) of `operation` on random pieces of the list, if it is wanted.
    pub(super) fn time(
        &self,
        session: &Session,
        operation: &str,
        workers: &mut [Worker],
    ) -> Result<Vec<Option<f64>>> {
        if workers.is_empty() || !session.args.wants_metric(operation) {
            return Ok(vec![None; workers.len()]);
        }
        let (width, most) = match operation {
            "locate" => (self.locate_width, session.size(1 << 15)),
            _ => (self.count_width, session.size(1 << 18)),
        };
        self.rounds(session, operation, workers, most, |count, rng| {
            self.list.patterns_of(self.letters, width, count, rng)
        })
    }

    /// Checks `operation`, and returns each worker's nanoseconds for a query or an occurrence. In a
    /// round all get the same new patterns, at `most` so many, and each does as many as fit in its turn.
    fn rounds(
        &self,
        session: &Session,
        operation: &str,
        workers: &mut [Worker],
        most: usize,
        draw: impl Fn(usize, &mut Rng) -> Queries,
    ) -> Result<Vec<Option<f64>>> {
        let rng = &mut seeded(1);
        let (trial, scanned) = (draw(most / 4, rng), draw(200, rng));
        let found = self.list.scan(&scanned);
        let mut sides = Vec::new();
        for worker in workers {
            let quota = session.quota(worker, operation, &trial)?;
            if let Some(quota) = quota {
                check(worker, operation, quota, &scanned, &found).with_context(|| {
                    format!("{operation} of {} on {}", worker.system, self.list.name)
                })?;
            }
            sides.push((worker, quota, Vec::new()));
        }
        for _ in 0..session.rounds() {
            let patterns = draw(most, rng);
            for (worker, quota, paces) in &mut sides {
                let Some(quota) = *quota else { continue };
                paces.extend(worker.run(operation, &patterns, quota)?.map(|done| done.pace()));
            }
        }
        Ok(sides.into_iter().map(|(_, quota, paces)| quota.map(|_| median(paces))).collect())
    }
}

/// Compares `worker`'s answers with what a scan has `found`. It locates the patterns that fit in a
/// few of its turns.
fn check(
    worker: &mut Worker,
    operation: &str,
    quota: usize,
    patterns: &Queries,
    found: &[Found],
) -> Result<()> {
    let mut chosen = Queries { width: patterns.width, bytes: Vec::new() };
    let mut expected = Tally::default();
    for (pattern, found) in patterns.iter().zip(found) {
        let occurrences = if is_peer(worker.system) { found.positions } else { found.nodes };
        if operation == "whole-locate" {
            expected.add(1, occurrences.sum);
        } else if operation != "locate" {
            expected.add(1, occurrences.count as u64);
        } else if expected.count + occurrences.count <= (4 * quota).max(2000) {
            expected.add(occurrences.count, occurrences.sum);
        } else {
            continue;
        }
        chosen.bytes.extend(pattern);
    }
    if expected.count == 0 {
        eprintln!("not checking locate of {}: every pattern is too common", worker.system);
        return Ok(());
    }
    let operation = if operation == "locate" { "locate-checked" } else { operation };
    let done = worker.run(operation, &chosen, usize::MAX)?.context("it is not supported")?;
    let answered = Tally { count: done.units, sum: done.checksum };
    ensure!(answered == expected, "wrong answers: {answered:?}, but a scan gives {expected:?}");
    Ok(())
}
