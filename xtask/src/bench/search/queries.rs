//! The suite `queries`: regular expressions, globs, several patterns and near misses.

use std::ffi::OsString;
use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use rand::RngExt;

use super::programs::{self, Searcher, Tool};
use super::stopwatch::Stopwatch;
use super::{SCAN, near};
use crate::bench::Suite;
use crate::bench::list::{List, Source};
use crate::bench::record::Unit;
use crate::bench::session::{Session, median};
use crate::corpus::DEBIAN;
use crate::process::Run;
use crate::synthetic::seeded;

/// A program that has taken this many milliseconds on a row runs no further round of it.
const LONG_ENOUGH: f64 = 1500.0;
const FILE_PATTERNS: usize = 100_000;

/// A query, in each program's words. `FILE` stands for the row's file of patterns.
struct Row {
    name: &'static str,
    ours: &'static [&'static str],
    peers: &'static [(Tool, &'static [&'static str])],
}

macro_rules! expression {
    ($name:literal, $text:literal) => {
        Row {
            name: $name,
            ours: &["-E", $text],
            peers: &[(Tool::Rg, &[$text]), (Tool::Plocate, &["--regex", $text])],
        }
    };
}

macro_rules! near_miss {
    ($edits:literal, $text:literal) => {
        Row {
            name: concat!("fuzzy-", $edits, " ", $text),
            ours: &["--fuzzy", $edits, $text],
            peers: &[(Tool::Ugrep, &["-F", concat!("-Z", $edits), $text])],
        }
    };
}

#[rustfmt::skip]
const ROWS: [Row; 13] = [
    expression!("regex-rare", "bin/(python|perl)[0-9.]*$"),
    expression!("regex-capitals", "[A-Z]{6}_[0-9]+"),
    expression!("regex-hex", "[0-9a-f]{32}"),
    Row { name: "glob-rare", ours: &["--glob", "*/bin/*grep"], peers: &[(Tool::Plocate, &["*/bin/*grep"])] },
    Row { name: "glob-common", ours: &["--glob", "*.pdf"], peers: &[(Tool::Plocate, &["*.pdf"])] },
    Row { name: "ignore-case", ours: &["-i", "readme.rst"], peers: &[(Tool::Plocate, &["-i", "readme.rst"]), (Tool::Rg, &["-iF", "readme.rst"])] },
    Row { name: "several", ours: &["python3", "numpy", "linalg"], peers: &[(Tool::Plocate, &["python3", "numpy", "linalg"])] },
    Row { name: "word", ours: &["-w", "grep"], peers: &[(Tool::Rg, &["-wF", "grep"])] },
    Row { name: "file-ends", ours: &["-f", "FILE"], peers: &[(Tool::Rg, &["-Ff", "FILE"])] },
    Row { name: "file-pieces", ours: &["-f", "FILE"], peers: &[(Tool::Rg, &["-Ff", "FILE"])] },
    near_miss!("1", "libreofice"),
    near_miss!("2", "postgersql"),
    near_miss!("2", "configuraton.xml"),
];

pub(in crate::bench) fn run(session: &mut Session) -> Result<()> {
    let list_name = if session.args.tiny { "xml-cldr" } else { DEBIAN };
    for source in Source::all(session, &[list_name]) {
        if session.args.wants_case(&source.name) {
            run_programs(session, &source.load(session)?)?;
        }
    }
    near::run(session)
}

fn run_programs(session: &mut Session, list: &List) -> Result<()> {
    let tools = [Tool::Locatrie, Tool::Grams, Tool::Plocate, Tool::Rg, Tool::Ugrep];
    let (searchers, mut stopwatch) =
        (programs::prepare(session, &tools, &list.path)?, Stopwatch::default());
    let Some(ours) = searchers.first().filter(|first| first.tool == Tool::Locatrie) else {
        return Ok(());
    };
    let place = (Suite::Queries, list.name.as_str());
    for row in &ROWS {
        if !session.args.wants_metric(row.name) {
            continue;
        }
        let file = session.scratch("patterns.txt");
        if row.ours.contains(&"FILE") {
            fs::write(&file, pattern_file(list, row.name, session.size(FILE_PATTERNS)))?;
        }
        let command = |searcher: &Searcher, words: &[&str]| {
            searcher.with(words.iter().map(|&word| {
                if word == "FILE" { file.clone().into() } else { OsString::from(word) }
            }))
        };
        // Each peer must then print the same, which checks us too.
        let expected = output_of(command(ours, row.ours))?;
        if let ["--fuzzy", edits, pattern] = row.ours {
            let scanned = near::lines_with(list, pattern, edits.parse()?);
            ensure!(expected == scanned, "{} differs from a scan", row.name);
        }
        let keys = memchr::memchr_iter(b'\n', &expected).count();
        session.record(place, SCAN, (row.name, Unit::Keys), keys as f64);
        for &(tool, words) in
            [(Tool::Locatrie, row.ours), (Tool::Grams, row.ours)].iter().chain(row.peers)
        {
            let Some(searcher) = searchers.iter().find(|one| one.tool == tool) else { continue };
            // ugrep never edits a pattern's first character, and so may find fewer keys.
            let own =
                (tool == Tool::Ugrep).then(|| output_of(command(searcher, words))).transpose()?;
            let mut times = Vec::new();
            while times.len() < session.rounds() && times.iter().sum::<f64>() < LONG_ENOUGH {
                let time =
                    stopwatch.time(command(searcher, words), own.as_ref().unwrap_or(&expected));
                times.push(time.with_context(|| format!("{} on {}", row.name, list.name))?);
            }
            session.record(place, tool.name(), (row.name, Unit::Milliseconds), median(times));
        }
    }
    Ok(())
}

/// What a search prints, also if that is nothing.
fn output_of(mut command: Command) -> Result<Vec<u8>> {
    command.read().or_else(|_| command.read_expecting(1))
}

/// The last 20 bytes of random keys, which few others have, or any 12, which may be in very many.
fn pattern_file(list: &List, row: &str, count: usize) -> Vec<u8> {
    let (keys, rng) = (Vec::from_iter(list.keys().filter(|key| key.is_ascii())), &mut seeded(1));
    let mut text = Vec::new();
    for _ in (0..count).take_while(|_| !keys.is_empty()) {
        let key = keys[rng.random_range(0..keys.len())];
        let len = key.len().min(if row == "file-ends" { 20 } else { 12 });
        let start = if row == "file-ends" {
            key.len() - len
        } else {
            rng.random_range(0..=key.len() - len)
        };
        text.extend([&key[start..start + len], b"\n"].concat());
    }
    text
}
