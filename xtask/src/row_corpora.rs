//! The corpora of rows. Unlike a key list, each keeps its order, its repeats and its empty lines.
//!
//! They have three shapes: a table's column of short values that come again far apart, source code in
//! which a few lines fill a third of the rows, and a simulated log whose lines nearly increase.

use std::f64::consts::TAU;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::contents::Contents;
use crate::lists::{save_text, scratch};
use crate::process::{Run, unpack_package};
use crate::synthetic::{Family, seeded};
use crate::workspace_root;

/// The package of Linux's sources, and the folders of it that make the corpus `code`.
const LINUX: &str = "linux-source-6.1";
const LINUX_FOLDERS: [&str; 4] = ["fs", "kernel", "mm", "net"];

/// The simulated log has so many requests, from so many clients, for so many of Debian's files.
const REQUESTS: usize = 1_000_000;
const CLIENTS: usize = 20_000;
const SERVED_FILES: usize = 50_000;
/// Two requests are less than so many milliseconds apart, so that a million fill a day.
const LONGEST_PAUSE: usize = 170;
/// Each status of an answer, and how many of a thousand have it.
const STATUSES: [(u32, u32); 4] = [(200, 900), (304, 70), (404, 25), (FAILURE, 5)];
const FAILURE: u32 = 500;

/// A corpus of rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum RowCorpus {
    /// The base name of each file in Debian's archive, in the order of the paths.
    FileNames,
    /// The lines of the C files in four folders of Linux.
    Code,
    /// A simulated log of a web server.
    Log,
}

impl RowCorpus {
    pub(crate) const ALL: [Self; 3] = [Self::FileNames, Self::Code, Self::Log];

    /// Its name on the command line, and that of its file.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::FileNames => "file-names",
            Self::Code => "code",
            Self::Log => "log",
        }
    }

    /// Its name in results, which must not pass a simulation off as real data.
    pub(crate) fn title(self) -> &'static str {
        if self == Self::Log { "log (simulated)" } else { self.name() }
    }

    /// Makes it, and returns its file.
    pub(crate) fn write(self, contents: &mut Contents) -> Result<PathBuf> {
        let text = match self {
            Self::FileNames => base_names(&contents.keys(|path, _| path.into())?),
            Self::Code => linux_code(scratch()?.path())?,
            Self::Log => simulated_log(&contents.keys(|path, _| [b"/", path].concat())?, REQUESTS),
        };
        save_text(self.name(), [text])
    }

    /// A small text of the same shape that needs no download, to try the tasks themselves.
    pub(crate) fn miniature(self) -> Result<Vec<u8>> {
        let paths = Family::Paths.keys(200_000, 1);
        Ok(match self {
            Self::FileNames => base_names(&paths),
            Self::Code => sources(&workspace_root().join("xtask/src"), &["rs"])?,
            Self::Log => simulated_log(&paths, REQUESTS >> 8),
        })
    }
}

/// A line for each path, with what follows its last slash.
fn base_names(paths: &[Vec<u8>]) -> Vec<u8> {
    let mut text = Vec::new();
    for path in paths {
        text.extend(&path[memchr::memrchr(b'/', path).map_or(0, |slash| slash + 1)..]);
        text.push(b'\n');
    }
    text
}

fn linux_code(scratch: &Path) -> Result<Vec<u8>> {
    let archive = unpack_package(LINUX, scratch)?.join(format!("usr/src/{LINUX}.tar.xz"));
    (Command::new("tar").arg("--extract").arg("--file").arg(archive))
        .args(LINUX_FOLDERS.map(|folder| format!("{LINUX}/{folder}")))
        .current_dir(scratch)
        .run()
        .context("this needs tar and xz")?;
    sources(&scratch.join(LINUX), &["c", "h"])
}

/// The lines of the files under `root` that have one of `extensions`, in the byte order of their paths.
fn sources(root: &Path, extensions: &[&str]) -> Result<Vec<u8>> {
    let (mut folders, mut files) = (vec![root.to_owned()], Vec::new());
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let (path, kind) = (entry.path(), entry.file_type()?);
            let is_wanted = extensions.iter().any(|it| path.extension() == Some(it.as_ref()));
            if kind.is_dir() {
                folders.push(path);
            } else if kind.is_file() && is_wanted {
                files.push(path.into_os_string());
            }
        }
    }
    files.sort_unstable();
    let mut text = Vec::new();
    for file in files {
        text.extend(fs::read(file)?);
        if text.last().is_some_and(|&byte| byte != b'\n') {
            text.push(b'\n');
        }
    }
    Ok(text)
}

/// The log of a made-up server that answers `requests` for some of `paths`. A line has a time, a level,
/// a random id, a client, a path, a status and a duration, and a stack trace follows each failure.
fn simulated_log(paths: &[Vec<u8>], requests: usize) -> Vec<u8> {
    let rng = &mut seeded(1);
    let served = Vec::from_iter(paths.sample(rng, SERVED_FILES));
    let mut address = || [(); 4].map(|()| rng.random_range(1..255).to_string()).join(".");
    let clients = Vec::from_iter((0..CLIENTS).map(|_| address()));
    let (mut text, mut now) = (Vec::new(), 0);
    for _ in 0..requests {
        now += rng.random_range(0..LONGEST_PAUSE);
        let status = STATUSES.choose_weighted(rng, |it| it.1).expect("the weights are positive").0;
        let level = if status == FAILURE { "ERROR" } else { "INFO" };
        let (id, client) = (rng.random::<u64>(), popular(&clients, rng));
        let _ = write!(text, "{} {level} req={id:016x} {client} GET ", timestamp(now));
        text.extend(*popular(&served, rng));
        let _ = writeln!(text, " {status} {}ms", duration(rng));
        if status == FAILURE {
            for line in [88, rng.random_range(200..210), 412] {
                let _ = writeln!(text, "\tat storage.Pool.take(Pool.java:{line})");
            }
        }
    }
    text
}

fn timestamp(milliseconds: usize) -> String {
    let [hour, minute, second] = [3_600_000, 60_000, 1000].map(|unit| milliseconds / unit % 60);
    format!("2026-03-01T{hour:02}:{minute:02}:{second:02}.{:03}Z", milliseconds % 1000)
}

/// One of `all` by Zipf's law: the one at place `n` is drawn about `n` times as seldom as the first.
fn popular<'a, T>(all: &'a [T], rng: &mut impl RngExt) -> &'a T {
    &all[(all.len() as f64).powf(rng.random()) as usize - 1]
}

/// Log-normal milliseconds with a median of 20, by the transform of Box and Muller.
fn duration(rng: &mut impl RngExt) -> u64 {
    let radius = (-2.0 * (1.0 - rng.random::<f64>()).ln()).sqrt();
    (3.0 + radius * (TAU * rng.random::<f64>()).cos()).exp() as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn base_names_keep_their_order_and_their_repeats() {
        let paths = ["usr/z", "a", "opt/b/z"].map(Vec::from);
        assert_eq!(base_names(&paths), b"z\na\nz\n");
    }

    #[test]
    fn sources_keep_empty_lines_and_each_file_ends_its_last() {
        let root = tempfile::tempdir().unwrap();
        fs::create_dir(root.path().join("a")).unwrap();
        for (name, text) in [("b.c", "}\n"), ("a/x.h", "}\n\n}"), ("a.c", "{\n"), ("c.o", "no")] {
            fs::write(root.path().join(name), text).unwrap();
        }
        assert_eq!(sources(root.path(), &["c", "h"]).unwrap(), b"{\n}\n\n}\n}\n");
    }

    #[test]
    fn the_simulated_log_goes_on_in_time_and_traces_each_failure() {
        let log = simulated_log(&["/a", "/b", "/c"].map(Vec::from), 5000);
        let log = String::from_utf8(log).unwrap();
        let (traces, requests): (Vec<_>, Vec<_>) = log.lines().partition(|it| it.starts_with('\t'));
        assert_eq!(requests.len(), 5000);
        assert!(requests.is_sorted_by_key(|line| line.split(' ').next()));
        let failures = requests.iter().filter(|line| line.contains(" ERROR ")).count();
        assert!(failures > 0 && traces.len() == 3 * failures);
        assert_eq!(timestamp(86_399_999), "2026-03-01T23:59:59.999Z");
    }
}
