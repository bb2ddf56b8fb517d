//! The suite `rows`: an index of lines in their order, against zstd and ripgrep as whole processes.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use memchr::memchr_iter;

use super::Suite;
use super::record::Unit;
use super::search::SCAN;
use super::search::programs::Tool;
use super::search::stopwatch::Stopwatch;
use super::session::{Session, median};
use crate::lists::available;
use crate::process::Run;
use crate::row_corpora::RowCorpus;
use crate::row_patterns::{Band, numbered, parts};
use crate::usage::Usage;

const TOOLS: [Tool; 4] = [Tool::Locatrie, Tool::Rg, Tool::RgZ, Tool::Zstd];

/// The metric of the rare patterns in [`PARTS`] indexes, which together have the rows of one.
pub(super) const IN_PARTS: &str = "rare-in-100";
const PARTS: usize = 100;

/// `rg -z` unpacks everything for each pattern, so there are fewer rounds than in other suites.
const MOST_ROUNDS: usize = 5;
/// Rare patterns differ the most in what they cost, so there are more of them.
const RARE_PATTERNS: usize = 5;
const OTHER_PATTERNS: usize = 2;
/// A build runs up to so many times, until so much time has passed.
const BUILDS: (usize, Duration) = (3, Duration::from_secs(3));

/// The title of the table that shows `metric`.
pub(super) fn table_of(metric: &str) -> &'static str {
    if ["bytes", "build", "peak", "dump"].contains(&metric) { "" } else { "ms" }
}

pub(super) fn run(session: &mut Session) -> Result<()> {
    if let Some(path) = session.args.keys.clone() {
        let text = fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
        let name = path.file_stem().unwrap_or(path.as_os_str()).display().to_string();
        return Case::new(session, &name, with_line_feeds(&text))?.measure();
    }
    for corpus in RowCorpus::ALL {
        let (name, title) = (corpus.name(), corpus.title());
        let text = match available(name) {
            _ if !session.args.wants_case(title) => continue,
            _ if session.args.tiny => corpus.miniature()?,
            Some(path) => fs::read(path)?,
            None => {
                eprintln!("skipping {title}: `cargo xtask corpus {name}` makes it");
                continue;
            }
        };
        Case::new(session, title, text)?.measure().with_context(|| format!("on {title}"))?;
    }
    Ok(())
}

/// The rows of `text` as an index gives them back, so that all programs print the same.
fn with_line_feeds(text: &[u8]) -> Vec<u8> {
    let rows = text.split_inclusive(|&byte| byte == b'\n');
    let rows = rows.map(|row| row.strip_suffix(b"\r\n").or(row.strip_suffix(b"\n")).unwrap_or(row));
    rows.flat_map(|row| row.iter().chain(b"\n")).copied().collect()
}

/// A program, and the file or the folder that it reads.
#[derive(Clone)]
struct Side {
    tool: Tool,
    program: PathBuf,
    builder: PathBuf,
    file: PathBuf,
}

impl Side {
    /// The command that makes its file of `rows`, unless it reads those as they are.
    fn build(&self, rows: &Path) -> Option<Command> {
        let words: &[&str] = match self.tool {
            Tool::Locatrie => &["build", "--rows"],
            Tool::RgZ | Tool::Zstd => &["--quiet", "-T1"],
            _ => return None,
        };
        let mut command = Command::new(&self.builder);
        command.args(words).arg(rows).arg("-o").arg(&self.file);
        Some(command)
    }

    /// The command that prints the rows with `pattern` and their numbers, or without one all rows.
    fn print(&self, pattern: Option<&str>) -> Option<Command> {
        let words: &[&str] = match (self.tool, pattern) {
            (Tool::Locatrie, Some(_)) => &["search", "-n"],
            (Tool::Rg, Some(_)) => &["--no-config", "--text", "-F", "-n"],
            (Tool::RgZ, Some(_)) => &["--no-config", "--text", "-F", "-n", "-z"],
            (Tool::Locatrie, None) => &["dump"],
            (Tool::Zstd, None) => &["-dc"],
            _ => return None,
        };
        let mut command = Command::new(&self.program);
        command.args(words).arg(&self.file).args(pattern.into_iter().flat_map(|it| ["-e", it]));
        Some(command)
    }
}

/// A pattern, or none for all rows, and what must be printed.
type Task<'a> = (Option<&'a str>, Vec<u8>);

/// One text of rows, and the programs that are wanted and installed.
struct Case<'a> {
    session: &'a mut Session,
    name: &'a str,
    text: Vec<u8>,
    path: PathBuf,
    sides: Vec<Side>,
    stopwatch: Stopwatch,
}

impl<'a> Case<'a> {
    fn new(session: &'a mut Session, name: &'a str, text: Vec<u8>) -> Result<Self> {
        let (path, mut sides) = (session.scratch("rows.txt"), Vec::new());
        fs::write(&path, &text)?;
        for tool in TOOLS {
            if session.args.wants_system(tool.name())
                && let Some((program, builder)) = tool.programs(session)?
            {
                let file = match tool {
                    Tool::Rg => path.clone(),
                    Tool::Locatrie => session.scratch("rows.ltr"),
                    // ripgrep knows a compressed file by its extension.
                    _ => session.scratch(&format!("rows-{}.zst", tool.name())),
                };
                sides.push(Side { tool, program, builder, file });
            }
        }
        Ok(Self { session, name, text, path, sides, stopwatch: Stopwatch::default() })
    }

    fn record(&mut self, system: &'static str, metric: (&'static str, Unit), value: f64) {
        self.session.record((Suite::Rows, self.name), system, metric, value);
    }

    fn measure(mut self) -> Result<()> {
        let sides = self.sides.clone();
        sides.iter().try_for_each(|side| self.record_file(side))?;
        if self.session.args.wants_metric("dump") {
            self.race("dump", &sides, &[(None, self.text.clone())])?;
        }
        for band in Band::ALL {
            if self.session.args.wants_metric(band.name()) {
                let patterns = self.patterns(band);
                let tasks = patterns.iter().map(|it| (Some(&it[..]), numbered(&self.text, it, "")));
                self.race(band.name(), &sides, &Vec::from_iter(tasks))?;
            }
        }
        let ours = sides.into_iter().find(|side| side.tool == Tool::Locatrie);
        match ours.filter(|_| self.session.args.wants_metric(IN_PARTS)) {
            Some(ours) => self.record_parts(ours),
            None => Ok(()),
        }
    }

    fn patterns(&self, band: Band) -> Vec<String> {
        let count = if band == Band::Rare { RARE_PATTERNS } else { OTHER_PATTERNS };
        let patterns = band.draw(&self.text, count);
        if patterns.is_empty() {
            eprintln!("skipping {} on {}: no such pattern was found", band.name(), self.name);
        }
        patterns
    }

    /// Makes the file of `side`. The least time counts, and the highest peak.
    fn record_file(&mut self, side: &Side) -> Result<()> {
        let (system, start, mut usages) = (side.tool.name(), Instant::now(), Vec::new());
        while let Some(mut build) = side.build(&self.path)
            && usages.len() < BUILDS.0
            && start.elapsed() < BUILDS.1
        {
            if side.file.exists() {
                fs::remove_file(&side.file)?;
            }
            usages.push(Usage::of(&mut build)?);
        }
        self.record(system, ("bytes", Unit::Bytes), side.file.metadata()?.len() as f64);
        // The file of `rg -z` is that of zstd once more.
        usages.retain(|_| side.tool != Tool::RgZ);
        if let Some(least) = usages.iter().map(|usage| usage.elapsed).min() {
            self.record(system, ("build", Unit::Seconds), least.as_secs_f64());
        }
        if let Some(peak) = usages.iter().filter_map(|usage| usage.peak).max() {
            self.record(system, ("peak", Unit::Bytes), peak as f64);
        }
        Ok(())
    }

    /// Searches a folder with an index for each part of the rows. A row then has its file's name.
    fn record_parts(&mut self, ours: Side) -> Result<()> {
        let patterns = self.patterns(Band::Rare);
        let mut tasks = Vec::from_iter(patterns.iter().map(|it| (Some(&it[..]), Vec::new())));
        let folder = tempfile::tempdir_in(self.session.scratch(""))?;
        for (number, part) in parts(&self.text, PARTS).enumerate() {
            let name = format!("part-{number:03}");
            fs::write(folder.path().join(&name), part)?;
            let side = Side { file: format!("{name}.ltr").into(), ..ours.clone() };
            side.build(name.as_ref()).context("ours is built")?.current_dir(&folder).run()?;
            fs::remove_file(folder.path().join(&name))?;
            for (pattern, (_, expected)) in patterns.iter().zip(&mut tasks) {
                expected.extend(numbered(part, pattern, &format!("{name}:")));
            }
        }
        self.race(IN_PARTS, &[Side { file: folder.path().into(), ..ours }], &tasks)
    }

    /// Records the median over the rounds of each side's mean over the tasks. The sides take turns.
    fn race(&mut self, metric: &'static str, sides: &[Side], tasks: &[Task]) -> Result<()> {
        let Some(&(first, _)) = tasks.first() else { return Ok(()) };
        let (rounds, count) = (self.session.rounds().min(MOST_ROUNDS), tasks.len() as f64);
        let sides = sides.iter().filter(|side| side.print(first).is_some());
        let mut sides = Vec::from_iter(sides.map(|side| (side, vec![0.0; rounds])));
        for round in 0..rounds {
            for (pattern, expected) in tasks {
                for (side, means) in &mut sides {
                    let command = side.print(*pattern).context("the tasks are of one sort")?;
                    means[round] += self.stopwatch.time(command, expected)? / count;
                }
            }
        }
        if first.is_some() && !sides.is_empty() {
            let rows: usize = tasks.iter().map(|task| memchr_iter(b'\n', &task.1).count()).sum();
            self.record(SCAN, (metric, Unit::Rows), rows as f64 / count);
        }
        for (side, means) in sides {
            self.record(side.tool.name(), (metric, Unit::Milliseconds), median(means));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_of_a_users_file_ends_in_a_line_feed_and_keeps_a_lone_cr() {
        assert_eq!(with_line_feeds(b"a\r\n\nb\rc\nd"), b"a\n\nb\rc\nd\n");
    }
}
