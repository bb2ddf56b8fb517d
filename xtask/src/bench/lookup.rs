//! The suite `lookup`: whole keys, beside dictionaries that have no substring search.

use std::iter;

use anyhow::{Context, Result, ensure};
use rand::RngExt;

use super::Suite;
use super::list::{Source, Tally};
use super::record::Unit;
use super::session::{Session, median};
use super::worker::{Outcome, Queries, Worker};
use crate::corpus::DEBIAN;
use crate::synthetic::seeded;

const SYSTEMS: [&str; 7] =
    ["compact", "intervals", "dictionary", "fst", "fst-map", "marisa", "marisa-fast"];

/// Each metric, and what makes its requests.
const METRICS: [(&str, Draw); 5] =
    [("contains", contains), ("absent", absent), ("id", id), ("get", get), ("iterate", iterate)];

/// The queries that tell how many fit in a system's turn.
const TRIAL: usize = 2048;

/// A round of `iterate` covers every key, and can take seconds.
const ITERATE_ROUNDS: usize = 3;

type Draw = fn(&Sample<'_>) -> Request;

pub(super) fn run(session: &mut Session) -> Result<()> {
    for source in Source::all(session, &["words-en", "words-pl", "xml-cldr", DEBIAN]) {
        if !session.args.wants_case(&source.name) {
            continue;
        }
        let list = source.load(session)?;
        let (place, keys) = ((Suite::Lookup, list.name.as_str()), Vec::from_iter(list.keys()));
        let mut workers = session.start(Suite::Lookup, &SYSTEMS, &list.path)?;
        workers.iter().for_each(|worker| session.record_build(place, worker));
        for (metric, draw) in METRICS {
            if !session.args.wants_metric(metric) {
                continue;
            }
            let mut rounds = session.rounds();
            if metric == "iterate" {
                rounds = rounds.min(ITERATE_ROUNDS);
            }
            let paces = time(session, rounds, &keys, draw, &mut workers)
                .with_context(|| format!("{metric} on {}", list.name))?;
            for (system, pace) in paces {
                session.record(place, system, (metric, Unit::NanosecondsPer("a key")), pace);
            }
        }
    }
    Ok(())
}

/// The nanoseconds a key of each worker that has the operation. In a round all get the same new
/// queries, and each does as many as fit in its turn.
fn time(
    session: &Session,
    rounds: usize,
    keys: &[&[u8]],
    draw: Draw,
    workers: &mut [Worker],
) -> Result<Vec<(&'static str, f64)>> {
    let trial = draw(&Sample { keys, count: TRIAL, seed: 0, hashed: true });
    let mut sides = Vec::new();
    for worker in workers {
        if let Some(done) = trial.ask(worker)? {
            let fitting = (session.turn().as_nanos() as f64 / done.pace().max(1.0)) as usize;
            sides.push((worker, fitting.clamp(64, session.size(1 << 18)), Vec::new()));
        }
    }
    for seed in 1..=rounds as u64 {
        for (worker, count, paces) in &mut sides {
            let request = draw(&Sample { keys, count: *count, seed, hashed: false });
            paces.push(request.ask(worker)?.context("it is not supported")?.pace());
        }
    }
    Ok(sides.into_iter().map(|(worker, _, paces)| (worker.system, median(paces))).collect())
}

/// Some random keys of a list. Under one seed, a smaller sample is the start of a larger one.
struct Sample<'a> {
    keys: &'a [&'a [u8]],
    count: usize,
    seed: u64,
    /// Whether keys that come back are checked by their hashes, which would cost a timed round too
    /// much, and not only by their lengths.
    hashed: bool,
}

impl Sample<'_> {
    fn ids(&self) -> impl Iterator<Item = usize> {
        let mut rng = seeded(self.seed);
        iter::repeat_with(move || rng.random_range(0..self.keys.len())).take(self.count)
    }

    fn present(&self) -> Queries {
        lines(self.ids().map(|id| self.keys[id]))
    }

    /// The right answer of an operation that returns the keys with these `ids`.
    fn digest(&self, ids: impl Iterator<Item = usize>) -> Tally {
        let keys = ids.map(|id| self.keys[id]);
        tally(keys.map(|key| if self.hashed { hash(key) } else { key.len() as u64 }))
    }
}

/// What a worker is asked, and what it must answer.
struct Request {
    operation: &'static str,
    queries: Queries,
    expected: Tally,
}

impl Request {
    fn ask(&self, worker: &mut Worker) -> Result<Option<Outcome>> {
        let Some(done) = worker.run(self.operation, &self.queries, usize::MAX)? else {
            return Ok(None);
        };
        let (answered, expected) = (Tally { count: done.units, sum: done.checksum }, self.expected);
        let system = worker.system;
        ensure!(
            answered == expected,
            "{system} answers {answered:?}, but the list has {expected:?}"
        );
        Ok(Some(done))
    }
}

fn contains(sample: &Sample<'_>) -> Request {
    let expected = Tally { count: sample.count, sum: sample.count as u64 };
    Request { operation: "contains", queries: sample.present(), expected }
}

fn absent(sample: &Sample<'_>) -> Request {
    let rng = &mut seeded(!sample.seed);
    let queries = lines(sample.ids().map(|id| near_miss(sample.keys, id, rng)));
    Request { operation: "contains", queries, expected: Tally { count: sample.count, sum: 0 } }
}

fn id(sample: &Sample<'_>) -> Request {
    let expected = tally(sample.ids().map(|id| id as u64));
    Request { operation: "id", queries: sample.present(), expected }
}

fn get(sample: &Sample<'_>) -> Request {
    let bytes = sample.ids().flat_map(|id| (id as u64).to_le_bytes()).collect();
    Request {
        operation: if sample.hashed { "get-checked" } else { "get" },
        queries: Queries { width: 8, bytes },
        expected: sample.digest(sample.ids()),
    }
}

fn iterate(sample: &Sample<'_>) -> Request {
    Request {
        operation: if sample.hashed { "iterate-checked" } else { "iterate" },
        queries: Queries { width: 1, bytes: Vec::new() },
        expected: sample.digest(0..sample.keys.len()),
    }
}

/// A key with a byte of some other key put in at a random place, again until the list lacks it.
/// Random text would be refused at its first bytes.
fn near_miss(keys: &[&[u8]], id: usize, rng: &mut impl RngExt) -> Vec<u8> {
    let mut key = keys[id].to_vec();
    while keys.binary_search(&key.as_slice()).is_ok() {
        let other = keys[rng.random_range(0..keys.len())];
        key.insert(rng.random_range(0..=key.len()), other[rng.random_range(0..other.len())]);
    }
    key
}

fn lines(keys: impl Iterator<Item: AsRef<[u8]>>) -> Queries {
    let mut bytes = Vec::new();
    for key in keys {
        bytes.extend_from_slice(key.as_ref());
        bytes.push(b'\n');
    }
    Queries { width: 1, bytes }
}

fn tally(answers: impl Iterator<Item = u64>) -> Tally {
    let mut tally = Tally::default();
    answers.for_each(|answer| tally.add(1, answer));
    tally
}

/// FNV-1a of 64 bits, as the workers compute it.
fn hash(key: &[u8]) -> u64 {
    let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    key.iter().fold(0xcbf2_9ce4_8422_2325, step)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_near_miss_is_absent_even_where_every_neighbour_is_a_key() {
        let keys = ["a", "aa", "aaa"].map(str::as_bytes);
        assert_eq!(near_miss(&keys, 0, &mut seeded(1)), b"aaaa");
    }
}
