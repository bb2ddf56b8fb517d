//! The suite `search`: the whole `locatrie` process against plocate, ripgrep and zstd.

mod cache;
mod near;
mod patterns;
pub(super) mod programs;
pub(super) mod queries;
pub(super) mod stopwatch;

use std::fs;

use anyhow::{Context, Result};

use self::patterns::{Pattern, Row};
use self::programs::{Searcher, Tool};
use self::stopwatch::Stopwatch;
use super::Suite;
use super::list::{List, Source};
use super::record::Unit;
use super::session::{Session, median};
use crate::corpus::DEBIAN;

/// The system under which a row's number of keys is recorded.
pub(super) const SCAN: &str = "scan";

const TOOLS: [Tool; 7] =
    [Tool::Locatrie, Tool::Grams, Tool::NoIndex, Tool::Plocate, Tool::Rg, Tool::RgZ, Tool::Zstd];

/// The rows that also run cold, each with the metrics of its time and of the bytes that it reads.
const COLD: [(&str, [&str; 2]); 6] = [
    ("rare", ["cold-rare", "read-rare"]),
    ("10-keys", ["cold-10-keys", "read-10-keys"]),
    ("0.01%", ["cold-0.01%", "read-0.01%"]),
    ("1%", ["cold-1%", "read-1%"]),
    ("33%", ["cold-33%", "read-33%"]),
    ("libzstd.so", ["cold-libzstd.so", "read-libzstd.so"]),
];

/// In every cold run ripgrep reads the whole list from the disk, so there are few.
const COLD_ROUNDS: usize = 3;

/// The title of the table that shows `metric`.
pub(super) fn table_of(metric: &str) -> &'static str {
    match metric {
        "bytes" | "build" | "dump" | "rare" | "common" => "",
        _ if metric.starts_with("cold-") => "cold, ms",
        _ if metric.starts_with("read-") => "cold, MB read",
        _ => "warm, ms",
    }
}

pub(super) fn run(session: &mut Session) -> Result<()> {
    for source in Source::all(session, &["words-pl", "xml-cldr", DEBIAN]) {
        if !session.args.wants_case(&source.name) {
            continue;
        }
        let list = source.load(session)?;
        let searchers = programs::prepare(session, &TOOLS, &list.path)?;
        if searchers.is_empty() {
            continue;
        }
        let wanted = |row: &str| session.args.wants_metric(row) || cold(session, row).is_some();
        let rows = patterns::choose(&list, wanted);
        let mut case = Case { session, list: &list, searchers, stopwatch: Stopwatch::default() };
        case.record_files()?;
        // A file that has been dropped comes back in pages of other sizes, which changes what it
        // costs to map. So everything warm comes first.
        case.record_dump()?;
        rows.iter().try_for_each(|row| case.record_warm(row))?;
        rows.iter().try_for_each(|row| case.record_cold(row))?;
    }
    Ok(())
}

/// The metrics of `row` when it runs cold, if it does and one of them is wanted.
fn cold(session: &Session, row: &str) -> Option<[&'static str; 2]> {
    let &(_, metrics) = COLD.iter().find(|(name, _)| *name == row)?;
    metrics.iter().any(|metric| session.args.wants_metric(metric)).then_some(metrics)
}

/// One list, and the programs that are ready to search it.
struct Case<'a> {
    session: &'a mut Session,
    list: &'a List,
    searchers: Vec<Searcher>,
    stopwatch: Stopwatch,
}

/// What a program takes for one pattern of a row.
#[derive(Clone, Copy, Default)]
struct Cost {
    milliseconds: f64,
    /// The bytes that came from the disk in a cold run.
    read: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Cache {
    Warm,
    Cold,
}

impl Case<'_> {
    fn record(&mut self, system: &'static str, metric: (&'static str, Unit), value: f64) {
        self.session.record((Suite::Search, &self.list.name), system, metric, value);
    }

    fn record_files(&mut self) -> Result<()> {
        for Searcher { tool, file, build, .. } in self.searchers.clone() {
            self.record(tool.name(), ("bytes", Unit::Bytes), fs::metadata(file)?.len() as f64);
            if let Some(build) = build {
                self.record(tool.name(), ("build", Unit::Seconds), build.as_secs_f64());
            }
        }
        Ok(())
    }

    fn record_dump(&mut self) -> Result<()> {
        if !self.session.args.wants_metric("dump") {
            return Ok(());
        }
        let mut times = vec![Vec::new(); self.searchers.len()];
        for _ in 0..self.session.rounds() {
            for (searcher, times) in self.searchers.iter().zip(&mut times) {
                if let Some(command) = searcher.dump() {
                    times.push(self.stopwatch.time(command, &self.list.text)?);
                }
            }
        }
        for (at, times) in times.into_iter().enumerate().filter(|(_, times)| !times.is_empty()) {
            self.record(
                self.searchers[at].tool.name(),
                ("dump", Unit::Milliseconds),
                median(times),
            );
        }
        Ok(())
    }

    fn record_warm(&mut self, row: &Row) -> Result<()> {
        if !self.session.args.wants_metric(row.name) {
            return Ok(());
        }
        self.record(SCAN, (row.name, Unit::Keys), row.mean_keys());
        for (tool, cost) in self.measure(row, Cache::Warm)? {
            self.record(tool.name(), (row.name, Unit::Milliseconds), cost.milliseconds);
        }
        Ok(())
    }

    fn record_cold(&mut self, row: &Row) -> Result<()> {
        let Some([time, read]) = cold(self.session, row.name) else { return Ok(()) };
        if let Err(error) = self.searchers.iter().try_for_each(|one| cache::probe(&one.file)) {
            eprintln!("skipping {time}: {error:#}");
            return Ok(());
        }
        self.record(SCAN, (time, Unit::Keys), row.mean_keys());
        for (tool, cost) in self.measure(row, Cache::Cold)? {
            self.record(tool.name(), (time, Unit::Milliseconds), cost.milliseconds);
            self.record(tool.name(), (read, Unit::Bytes), cost.read);
        }
        // The list outlives this run, and the next should not find it as a cold search left it.
        cache::evict(&self.list.path)
    }

    /// The median over the rounds of each program's mean over the patterns.
    fn measure(&mut self, row: &Row, cache: Cache) -> Result<Vec<(Tool, Cost)>> {
        let rounds = if cache == Cache::Cold { COLD_ROUNDS } else { self.session.rounds() };
        let outputs = Vec::from_iter(row.patterns.iter().map(|pattern| pattern.grep(self.list)));
        let searchers = self.searchers.iter().filter(|one| takes_part(one.tool, row, cache));
        let mut sides = Vec::from_iter(searchers.map(|one| (one, vec![Cost::default(); rounds])));
        let count = row.patterns.len() as f64;
        for round in 0..rounds {
            for (pattern, output) in row.patterns.iter().zip(&outputs) {
                for (searcher, means) in &mut sides {
                    let cost = search(&mut self.stopwatch, searcher, pattern, output, cache)
                        .with_context(|| format!("{} on {}", row.name, self.list.name))?;
                    means[round].milliseconds += cost.milliseconds / count;
                    means[round].read += cost.read / count;
                }
            }
        }
        let medians = sides.into_iter().map(|(searcher, means)| {
            let milliseconds = median(means.iter().map(|mean| mean.milliseconds).collect());
            let read = median(means.iter().map(|mean| mean.read).collect());
            (searcher.tool, Cost { milliseconds, read })
        });
        Ok(medians.collect())
    }
}

fn takes_part(tool: Tool, row: &Row, cache: Cache) -> bool {
    match tool {
        Tool::Locatrie | Tool::Grams | Tool::Rg => true,
        Tool::NoIndex => cache == Cache::Warm,
        Tool::Plocate => !row.patterns.iter().any(|pattern| patterns::is_glob(&pattern.text)),
        // It decompresses the whole list whatever the pattern, so more rows would tell nothing.
        Tool::RgZ => cache == Cache::Warm && ["rare", "common"].contains(&row.name),
        Tool::Zstd | Tool::Ugrep => false,
    }
}

fn search(
    stopwatch: &mut Stopwatch,
    searcher: &Searcher,
    pattern: &Pattern,
    output: &[u8],
    cache: Cache,
) -> Result<Cost> {
    let command = searcher.search(pattern);
    if cache == Cache::Warm {
        return Ok(Cost { milliseconds: stopwatch.time(command, output)?, read: 0.0 });
    }
    cache::evict(&searcher.file)?;
    let before = cache::bytes_read()?;
    let milliseconds = stopwatch.time(command, output)?;
    Ok(Cost { milliseconds, read: (cache::bytes_read()? - before) as f64 })
}
