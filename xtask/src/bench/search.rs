//! The suite `search`: the whole `locatrie search` process against ripgrep.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use super::Suite;
use super::list::{List, Source};
use super::record::Unit;
use super::session::{Session, median};
use super::worker::Program;
use crate::process::Run;
use crate::synthetic::seeded;

/// How many patterns stand for each metric.
const PATTERNS: usize = 5;

/// A program, and the file that it searches.
struct Searcher {
    system: &'static str,
    program: PathBuf,
    file: PathBuf,
}

impl Searcher {
    fn command(&self, pattern: &str) -> Command {
        let mut command = Command::new(&self.program);
        if self.system == "locatrie" {
            command.arg("search").arg(&self.file).args(["--", pattern]);
        } else {
            let flags = if self.system == "rg-z" { "-zF" } else { "-F" };
            command.args(["--no-config", "--text", flags, "--", pattern]).arg(&self.file);
        }
        command.stdin(Stdio::null());
        command
    }
}

pub(super) fn run(session: &mut Session) -> Result<()> {
    for source in Source::all(session, &["words-pl", "xml-cldr"]) {
        if !session.args.wants_case(&source.name) {
            continue;
        }
        let list = source.load(session)?;
        let place = (Suite::Search, list.name.as_str());
        let searchers = searchers(session, &list.path)?;
        for searcher in &searchers {
            let bytes = fs::metadata(&searcher.file)?.len() as f64;
            session.record(place, searcher.system, ("bytes", Unit::Bytes), bytes);
        }
        for (metric, patterns) in choose_patterns(&list) {
            if patterns.is_empty() {
                eprintln!("skipping {metric} patterns: none was found in {}", list.name);
            } else if session.args.wants_metric(metric) {
                for (searcher, time) in searchers.iter().zip(time(session, &searchers, &patterns)?)
                {
                    session.record(place, searcher.system, (metric, Unit::Milliseconds), time);
                }
            }
        }
    }
    Ok(())
}

/// The wanted searchers that are installed, each with its file made.
fn searchers(session: &mut Session, list: &Path) -> Result<Vec<Searcher>> {
    let mut searchers = Vec::new();
    if session.args.wants_system("locatrie") {
        let program = session.program(Program::Locatrie)?.context("locatrie was not built")?;
        let file = session.scratch("search.ltr");
        Command::new(&program).arg("build").arg(list).arg("-o").arg(&file).read()?;
        searchers.push(Searcher { system: "locatrie", program, file });
    }
    if session.args.wants_system("rg") && installed("rg", "rg") {
        searchers.push(Searcher { system: "rg", program: "rg".into(), file: list.into() });
    }
    if session.args.wants_system("rg-z") && installed("rg", "rg-z") && installed("zstd", "rg-z") {
        let file = session.scratch("search.zst");
        Command::new("zstd").args(["--quiet", "--force", "-o"]).arg(&file).arg(list).read()?;
        searchers.push(Searcher { system: "rg-z", program: "rg".into(), file });
    }
    Ok(searchers)
}

fn installed(program: &str, system: &str) -> bool {
    let found = Command::new(program).arg("--version").output().is_ok();
    if !found {
        eprintln!("skipping {system}: {program} is not installed");
    }
    found
}

/// A pattern, and the number of keys that a scan finds it in.
type Pattern = (String, usize);

/// Of random patterns of several lengths: some in at most 100 keys, and those nearest to being in
/// 3% of the keys, if they are within a factor of two.
fn choose_patterns(list: &List) -> [(&'static str, Vec<Pattern>); 2] {
    let mean = list.mean_len();
    let widths: &[usize] = if mean < 32 { &[2, 3, 4, 8] } else { &[4, 8, 16, 32] };
    let mut candidates = Vec::new();
    for &width in widths {
        let patterns = list.patterns(width.min(mean), 100, &mut seeded(width as u64));
        for (pattern, found) in patterns.iter().zip(list.scan(&patterns)) {
            // ripgrep takes only UTF-8, and no argument can hold a NUL.
            if let Ok(pattern) = str::from_utf8(pattern)
                && !pattern.contains('\0')
                && !candidates.iter().any(|(known, _)| known == pattern)
            {
                candidates.push((pattern.to_owned(), found.keys));
            }
        }
    }
    let rare = candidates.iter().rev().filter(|(_, keys)| *keys <= 100).take(PATTERNS).cloned();
    let rare = rare.collect();
    let aim = 0.03 * list.keys().count() as f64;
    let distance = |(_, keys): &Pattern| (*keys as f64 / aim).log2().abs();
    candidates.retain(|pattern| distance(pattern) <= 1.0);
    candidates.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    candidates.truncate(PATTERNS);
    [("rare", rare), ("common", candidates)]
}

/// Each searcher's mean milliseconds for a pattern, from its start until its output is read.
fn time(session: &Session, searchers: &[Searcher], patterns: &[Pattern]) -> Result<Vec<f64>> {
    eprintln!("patterns, with their matching keys: {patterns:?}");
    let mut rounds = vec![vec![0.0; session.rounds()]; searchers.len()];
    for round in 0..session.rounds() {
        for (pattern, keys) in patterns {
            let mut agreed = None;
            for (searcher, times) in searchers.iter().zip(&mut rounds) {
                let mut command = searcher.command(pattern);
                let start = Instant::now();
                let output = command.read()?;
                times[round] += start.elapsed().as_secs_f64() * 1e3 / patterns.len() as f64;
                let lines = output.iter().filter(|&&byte| byte == b'\n').count();
                ensure!(lines == *keys, "{command:?} prints {lines} keys, but a scan finds {keys}");
                let first = agreed.get_or_insert_with(|| output.clone());
                ensure!(output == *first, "{command:?} and {} disagree", searchers[0].system);
            }
        }
    }
    Ok(rounds.into_iter().map(median).collect())
}
