//! The suite `growth`: what happens when the number of nodes grows tenfold.

use anyhow::{Result, ensure};

use super::Suite;
use super::index::{LOCATE, Patterns, record_builds};
use super::list::{List, Source};
use super::record::Unit;
use super::session::Session;
use super::worker::Worker;
use crate::synthetic;

/// How the name of a tenfold case ends.
pub(super) const TENFOLD: &str = "-x10";

pub(super) fn run(session: &mut Session) -> Result<()> {
    for source in Source::all(session, &["words-pl"]) {
        let larger = format!("{}{TENFOLD}", source.name);
        if session.args.wants_case(&larger) {
            let list = source.load(session)?;
            time_and_memory(session, &list)?;
            time_and_memory(session, &tenfold(session, &list, &larger)?)?;
        }
    }
    if session.args.keys.is_none() && session.args.wants_case(&format!("mutants{TENFOLD}")) {
        // The runs come from the ancestor and the mutations, and neither grows.
        for (suffix, keys, mutations) in [("", 100, 50), (TENFOLD, 1200, 4)] {
            let keys = synthetic::repetitive(keys, session.size(20_000), mutations, 1);
            sizes(session, &List::of_keys(session, &format!("mutants{suffix}"), keys)?)?;
        }
    }
    Ok(())
}

/// Ten copies of `list`, each under its own first byte and in its own shifted alphabet, so that
/// the runs grow with the nodes. The shifts keep the order of the keys.
fn tenfold(session: &Session, list: &List, name: &str) -> Result<List> {
    let mut present = [false; 256];
    list.keys().flatten().for_each(|&byte| present[usize::from(byte)] = true);
    let (mut codes, mut next) = ([0; 256], usize::from(b' '));
    for byte in (0..256).filter(|&byte| present[byte]) {
        codes[byte] = next as u8;
        next += 1;
    }
    ensure!(next + 9 <= 256, "{} has too many distinct bytes for ten alphabets", list.name);
    let copies = (0..10).flat_map(|copy| {
        list.keys().map(move |key| {
            let shifted = key.iter().map(|&byte| codes[usize::from(byte)] + copy);
            Vec::from_iter([b'0' + copy].into_iter().chain(shifted))
        })
    });
    List::of_keys(session, name, copies)
}

fn time_and_memory(session: &mut Session, list: &List) -> Result<()> {
    let place = (Suite::Growth, list.name.as_str());
    let mut workers = session.start(Suite::Index, &["intervals"], &list.path)?;
    workers.iter().for_each(|worker| record_shape(session, place, worker));
    record_builds(session, place, list, &workers);
    let patterns = Patterns::of(list);
    patterns.record_counts(session, place, &mut workers)?;
    for pace in patterns.time(session, "locate", &mut workers)?.into_iter().flatten() {
        session.record(place, "intervals", LOCATE, pace);
    }
    Ok(())
}

fn sizes(session: &mut Session, list: &List) -> Result<()> {
    let place = (Suite::Growth, list.name.as_str());
    let systems = ["intervals", "anchors", "sampled", "sampled-1"];
    for worker in session.start(Suite::Index, &systems, &list.path)? {
        record_shape(session, place, &worker);
        if let Some(bytes) = worker.fact("bytes") {
            session.record(place, worker.system, ("bytes", Unit::Bytes), bytes);
        }
    }
    Ok(())
}

fn record_shape(session: &mut Session, place: (Suite, &str), worker: &Worker) {
    for metric in ["nodes", "runs"] {
        if let Some(count) = worker.fact(metric) {
            session.record(place, worker.system, (metric, Unit::Count), count);
        }
    }
}
