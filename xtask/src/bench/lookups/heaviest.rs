//! The ten heaviest completions of one letter, from Rust, beside passes over the matches.

use std::cmp::Reverse;
use std::fs;

use anyhow::{Context, Result, ensure};
use rand::seq::SliceRandom;

use crate::bench::Suite;
use crate::bench::record::Unit;
use crate::bench::session::{Session, median};
use crate::bench::worker::{Program, Queries, Worker};
use crate::lists::available;
use crate::synthetic::seeded;

const CASE: &str = "top";
/// Each is an operation of one worker.
const SYSTEMS: [&str; 3] = ["locatrie", "pass", "pass-weights"];
const COUNT: usize = 10;
/// The weight of the heaviest word. By Zipf's law, that of the next is a half, then a third, and so on.
const HEAVIEST: u64 = 100_000_000;

pub(super) fn run(session: &mut Session) -> Result<()> {
    if !session.args.wants_case(CASE) {
        return Ok(());
    }
    let list = match available("words-pl") {
        _ if session.args.tiny => {
            (0..5000).map(|it| format!("{}{it}\n", ['a', 'b', 'ż'][it % 3])).collect()
        }
        Some(path) => fs::read_to_string(path)?,
        None => {
            eprintln!("skipping {CASE}: `cargo xtask corpus words-pl` makes its corpus");
            return Ok(());
        }
    };
    let mut words = Vec::from_iter(list.lines().filter(|word| !word.is_empty()));
    words.shuffle(&mut seeded(1));
    let mut pairs = Vec::from_iter(words.into_iter().zip((1..).map(|rank| HEAVIEST / rank)));
    pairs.sort_unstable();
    let (input, (queries, expected)) =
        (session.scratch("weights.tsv"), completions(&mut pairs.clone()));
    fs::write(&input, String::from_iter(pairs.iter().map(|(word, it)| format!("{word}\t{it}\n"))))?;

    let program = session.program(Program::Ours)?.context("our worker was not built")?;
    let worker = Worker::start(&program, Suite::Lookups.name(), "weights", &input)?;
    let (mut worker, mut paces) =
        (worker.context("it does not start")?, SYSTEMS.map(|_| Vec::new()));
    for _ in 0..session.rounds() {
        for (system, paces) in SYSTEMS.iter().zip(&mut paces) {
            let done = worker.run(system, &queries, queries.len())?.context("it is unsupported")?;
            ensure!(done.checksum == expected, "{system} gives other completions than a sort");
            paces.push(done.pace());
        }
    }
    let place = (Suite::Lookups, CASE);
    for (system, fact) in [(SYSTEMS[0], "bytes"), ("keys-alone", "keys-alone")] {
        worker.fact(fact).inspect(|&it| session.record(place, system, ("bytes", Unit::Bytes), it));
    }
    for (system, paces) in SYSTEMS.into_iter().zip(paces) {
        session.record(place, system, ("time", Unit::NanosecondsPer("a letter")), median(paces));
    }
    Ok(())
}

/// Each small letter that begins one of the sorted words, and the checksum of their completions.
fn completions(pairs: &mut [(&str, u64)]) -> (Queries, u64) {
    let (mut bytes, mut checksum) = (Vec::new(), 0);
    for group in pairs.chunk_by_mut(|one, next| one.0.chars().next() == next.0.chars().next()) {
        let Some(letter) = group[0].0.chars().next().filter(|it| it.is_lowercase()) else {
            continue;
        };
        let mut query = [0; 4];
        letter.encode_utf8(&mut query);
        bytes.extend(query);
        group.sort_by_key(|&(_, weight)| Reverse(weight));
        for ((word, weight), place) in group.iter().take(COUNT).zip(1..) {
            checksum += place * (weight + u64::from(word.as_bytes()[word.len() - 1]));
        }
    }
    (Queries { width: 4, bytes }, checksum)
}
