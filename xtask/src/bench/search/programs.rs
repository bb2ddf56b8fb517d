//! The programs of the suite: how each makes its file, and the commands that are timed.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::patterns::Pattern;
use crate::bench::session::Session;
use crate::bench::worker::Program;
use crate::process::Run;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::bench) enum Tool {
    Locatrie,
    /// The same program on an index of the kind `grams`, and on the plain list.
    Grams,
    NoIndex,
    Plocate,
    /// ripgrep on the plain list.
    Rg,
    /// ripgrep on the compressed list.
    RgZ,
    Zstd,
    Ugrep,
}

impl Tool {
    /// Its name as a system.
    pub(in crate::bench) fn name(self) -> &'static str {
        match self {
            Self::Locatrie => "locatrie",
            Self::Grams => "grams",
            Self::NoIndex => "no-index",
            Self::Plocate => "plocate",
            Self::Rg => "rg",
            Self::RgZ => "rg-z",
            Self::Zstd => "zstd",
            Self::Ugrep => "ugrep",
        }
    }

    /// The program that is timed and the one that makes its file, if they are installed.
    pub(in crate::bench) fn programs(
        self,
        session: &mut Session,
    ) -> Result<Option<(PathBuf, PathBuf)>> {
        let (program, builder) = match self {
            Self::Locatrie | Self::Grams | Self::NoIndex => {
                let ours = session.program(Program::Locatrie)?.context("locatrie was not built")?;
                return Ok(Some((ours.clone(), ours)));
            }
            Self::Plocate => ("plocate", "plocate-build"),
            Self::Rg => ("rg", "rg"),
            Self::RgZ => ("rg", "zstd"),
            Self::Zstd => ("zstd", "zstd"),
            Self::Ugrep => ("ugrep", "ugrep"),
        };
        Ok(self.find(program).and_then(|program| Some((program, self.find(builder)?))))
    }

    fn find(self, program: &str) -> Option<PathBuf> {
        // Debian keeps plocate-build in a folder that only root has in its path.
        let places = [program.into(), Path::new("/usr/sbin").join(program)];
        let starts = |place: &PathBuf| Command::new(place).arg("--version").output().is_ok();
        let found = places.into_iter().find(starts);
        if found.is_none() {
            eprintln!("skipping {}: {program} is not installed", self.name());
        }
        found
    }

    /// The command that makes `file` from `list`, unless it searches the list itself.
    pub(in crate::bench) fn build(
        self,
        builder: &Path,
        list: &Path,
        file: &Path,
    ) -> Option<Command> {
        let mut command = Command::new(builder);
        match self {
            Self::Locatrie => command.arg("build").arg(list).arg("-o").arg(file),
            Self::Grams => command.args(["build", "--kind=grams"]).arg(list).arg("-o").arg(file),
            // With `-l no`, a search does not ask the file system whether each path may be seen.
            Self::Plocate => command.args(["-p", "-l", "no"]).arg(list).arg(file),
            Self::NoIndex | Self::Rg | Self::Ugrep => return None,
            Self::RgZ | Self::Zstd => command.args(["--quiet", "-T0", "-o"]).arg(file).arg(list),
        };
        Some(command)
    }
}

/// A program, and the file that it searches.
#[derive(Clone)]
pub(super) struct Searcher {
    pub(super) tool: Tool,
    program: PathBuf,
    pub(super) file: PathBuf,
    /// How long the file took to make.
    pub(super) build: Option<Duration>,
}

impl Searcher {
    /// The command that prints the keys with `pattern` in them.
    pub(super) fn search(&self, pattern: &Pattern) -> Command {
        let is_grep = matches!(self.tool, Tool::Rg | Tool::RgZ);
        let flags = [is_grep.then_some("-F"), pattern.ignore_case.then_some("-i")];
        self.with(flags.into_iter().flatten().chain(["--", &pattern.text]))
    }

    /// The command that searches its file with these flags and patterns.
    pub(super) fn with(&self, words: impl Iterator<Item: AsRef<OsStr>>) -> Command {
        let (mut command, file) = (Command::new(&self.program), &self.file);
        match self.tool {
            Tool::Locatrie | Tool::Grams | Tool::NoIndex => {
                command.arg("search").arg(file).args(words)
            }
            // The variable would add further databases.
            Tool::Plocate => command.env_remove("LOCATE_PATH").arg("-d").arg(file).args(words),
            Tool::Rg => command.args(["--no-config", "--text"]).args(words).arg(file),
            Tool::RgZ => command.args(["--no-config", "--text", "-z"]).args(words).arg(file),
            Tool::Ugrep => command.arg("--text").args(words).arg(file),
            Tool::Zstd => unreachable!("zstd takes part in no search"),
        };
        command
    }

    /// The command that prints the whole list.
    pub(super) fn dump(&self) -> Option<Command> {
        let argument = match self.tool {
            Tool::Locatrie | Tool::Grams => "dump",
            Tool::Zstd => "-dc",
            _ => return None,
        };
        let mut command = Command::new(&self.program);
        command.arg(argument).arg(&self.file);
        Some(command)
    }
}

/// The wanted ones of `tools` that are installed, each with its file made.
pub(super) fn prepare(session: &mut Session, tools: &[Tool], list: &Path) -> Result<Vec<Searcher>> {
    let mut searchers = Vec::new();
    for &tool in tools {
        if !session.args.wants_system(tool.name()) {
            continue;
        }
        let Some((program, builder)) = tool.programs(session)? else { continue };
        // ripgrep knows a compressed file by its extension.
        let extension = if tool == Tool::RgZ { "zst" } else { "db" };
        let file = session.scratch(&format!("{}.{extension}", tool.name()));
        searchers.push(match tool.build(&builder, list, &file) {
            Some(command) => {
                Searcher { tool, program, build: Some(time_build(command, &file)?), file }
            }
            None => Searcher { tool, program, build: None, file: list.into() },
        });
    }
    Ok(searchers)
}

/// As in the workers, a quick build is repeated and its least time counts.
fn time_build(mut command: Command, file: &Path) -> Result<Duration> {
    const LONG_ENOUGH: Duration = Duration::from_secs(3);
    let (first, mut least) = (Instant::now(), Duration::MAX);
    for _ in (0..3).take_while(|_| first.elapsed() < LONG_ENOUGH) {
        if file.exists() {
            fs::remove_file(file)?;
        }
        let start = Instant::now();
        command.read()?;
        least = least.min(start.elapsed());
    }
    Ok(least)
}
