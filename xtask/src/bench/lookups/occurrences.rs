//! Every occurrence of every key in a text, from Rust and on one thread, beside `aho-corasick`.

use std::fs;

use anyhow::{Context, Result, ensure};

use super::MOST_ROUNDS;
use super::inputs::{Corpora, Data, Inputs};
use crate::bench::Suite;
use crate::bench::record::Unit;
use crate::bench::session::{Session, median};
use crate::bench::worker::Queries;

const SYSTEMS: [&str; 4] = ["compact", "grams", "aho-corasick", "aho-corasick-dfa"];
const CASES: [(&str, Data); 2] =
    [("occurrences", Data::LongWords), ("occurrences-all-words", Data::AllWords)];

pub(super) fn run(session: &mut Session, corpora: &Corpora) -> Result<()> {
    for (name, data) in CASES {
        if session.args.wants_case(name)
            && let Some(inputs) = corpora.inputs(name, data)?
        {
            measure(session, name, inputs).with_context(|| format!("in the case {name}"))?;
        }
    }
    Ok(())
}

fn measure(session: &mut Session, name: &str, Inputs { keys, texts }: Inputs) -> Result<()> {
    let (place, list) = ((Suite::Lookups, name), session.scratch("keys.txt"));
    fs::write(&list, keys)?;
    let (text, mut first) = (Queries { width: 1, bytes: texts }, None);
    let workers = session.start(Suite::Lookups, &SYSTEMS, &list)?;
    let mut sides = Vec::from_iter(workers.into_iter().map(|worker| (worker, Vec::new())));
    for _ in 0..session.rounds().min(MOST_ROUNDS) {
        for (worker, times) in &mut sides {
            let done = worker.run("occurrences", &text, text.len())?.context("it finds none")?;
            let (other, found) = *first.get_or_insert((worker.system, (done.units, done.checksum)));
            ensure!(found == (done.units, done.checksum), "{} and {other} disagree", worker.system);
            times.push(done.elapsed.as_secs_f64() * 1e3);
        }
    }
    for (mut worker, times) in sides {
        let tables = worker.run("tables", &text, 0)?.map_or(0, |done| done.units);
        let fact = |name| worker.fact(name).with_context(|| format!("a worker tells no {name}"));
        let figures = [
            (("bytes", Unit::Bytes), fact("bytes")? + tables as f64),
            (("build", Unit::Seconds), fact("build")? / 1e9),
            (("time", Unit::Milliseconds), median(times)),
        ];
        figures
            .into_iter()
            .for_each(|(metric, value)| session.record(place, worker.system, metric, value));
    }
    Ok(())
}
