//! `cargo xtask check-scale`: one build past 2³¹ nodes, and its answers against a scan.
//!
//! The keys are numbered copies of one random sequence, each with one letter replaced. They are made
//! as they are needed, once for a pipe into the program and once for the scan, and never stored.

use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::{fs, thread};

use anyhow::{Context, Result, ensure};
use memchr::memmem::Finder;
use rand::RngExt;
use serde_json::Value;

use crate::process::{Run, built_program, cargo};
use crate::synthetic::seeded;
use crate::usage::Usage;

const LETTERS: usize = 10_000;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The least number of nodes; the default is 2% more than 2³¹
    #[arg(long, default_value_t = 2_190_000_000)]
    nodes: usize,
    /// The kind of index
    #[arg(long, default_value = "auto", value_parser = ["auto", "compact", "intervals"])]
    kind: String,
    /// The memory limit of the build
    #[arg(long, value_name = "SIZE", default_value = "256M")]
    memory_limit: String,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let program = built_program(cargo("build").args(["--release", "--package", "locatrie-cli"]))?;
    let (list, folder) = (List::new(args.nodes.div_ceil(LETTERS)), tempfile::tempdir()?);
    let file = folder.path().join("scale.ltr");
    let mut build = Command::new(&program);
    build.args(["build", "-", "--kind", &args.kind, "--memory-limit", &args.memory_limit]);
    let usage = list.feed(build.arg("-o").arg(&file))?;

    let index = Index { program: &program, file: &file };
    let stats: Value = serde_json::from_slice(&index.ask("stats", &["--json"], 0)?)?;
    let (nodes, runs, bytes) = (&stats["nodes"], &stats["runs"], fs::metadata(&file)?.len());
    println!("{nodes} nodes and {runs} runs in {bytes} bytes of the kind {}", stats["kind"]);
    println!("built in {:.0} s", usage.elapsed.as_secs_f64());
    if let Some((cpu, peak)) = usage.cpu.zip(usage.peak) {
        println!("{:.0} s of CPU time, and a peak of {} MiB", cpu.as_secs_f64(), peak >> 20);
    }

    let (node_count, found) = list.scan();
    ensure!(*nodes == node_count && stats["keys"] == list.len, "a scan has {node_count} nodes");
    found.iter().try_for_each(|found| index.check(&list, found))?;
    let ids = found.iter().flat_map(|found| &found.nodes);
    let (patterns, count, last) = (found.len(), ids.clone().count(), ids.max().unwrap_or(&0));
    println!("right on {patterns} patterns with {count} occurrences, up to node {last}");
    Ok(())
}

struct List {
    len: usize,
    sequence: Vec<u8>,
}

/// The ids that a scan finds for one pattern, in increasing order.
struct Found {
    pattern: String,
    keys: Vec<usize>,
    nodes: Vec<usize>,
}

impl List {
    fn new(len: usize) -> Self {
        let rng = &mut seeded(0);
        Self { len, sequence: (0..LETTERS).map(|_| b"ACGT"[rng.random_range(0..4)]).collect() }
    }

    fn key(&self, id: usize) -> Vec<u8> {
        let mut key = [format!("{id:09}:").as_bytes(), &self.sequence].concat();
        let replaced = key.len() - 1 - seeded(id as u64).random_range(0..LETTERS);
        key[replaced] = b'N';
        key
    }

    /// Runs `build` with the keys as its input.
    fn feed(&self, build: &mut Command) -> Result<Usage> {
        let mut child = build.stdin(Stdio::piped()).spawn()?;
        let mut pipe = BufWriter::with_capacity(1 << 16, child.stdin.take().context("no pipe")?);
        thread::scope(|scope| {
            // If the program gives up, its own message says why.
            scope.spawn(move || {
                (0..self.len).try_for_each(|id| pipe.write_all(&self.key(id)).and(writeln!(pipe)))
            });
            Usage::watch(child).context("the build failed")
        })
    }

    /// Pieces that nearly all keys have, that a few have, that one has, and that none has.
    fn patterns(&self) -> Vec<String> {
        let mut pieces = vec![self.sequence[LETTERS - 20..].to_vec(), b"NN".to_vec()];
        pieces.extend([self.sequence[100..120].to_vec(), b"N".to_vec(), b"77:".to_vec()]);
        for key in [0, self.len / 2, self.len - 1].map(|id| self.key(id)) {
            let replaced = memchr::memchr(b'N', &key).unwrap_or(0);
            pieces
                .extend([key[..30].to_vec(), key[replaced.saturating_sub(12)..=replaced].to_vec()]);
        }
        pieces.iter().map(|piece| String::from_utf8_lossy(piece).into()).collect()
    }

    /// The number of nodes, and what each pattern matches.
    fn scan(&self) -> (usize, Vec<Found>) {
        let patterns = self.patterns();
        let finders = Vec::from_iter(patterns.iter().map(Finder::new));
        let nothing = |pattern| Found { pattern, keys: Vec::new(), nodes: Vec::new() };
        let mut all = Vec::from_iter(patterns.iter().cloned().map(nothing));
        let (mut previous, mut last_node) = (Vec::new(), 0);
        for id in 0..self.len {
            let key = self.key(id);
            let shared = key.iter().zip(&previous).take_while(|(new, old)| new == old).count();
            for (finder, found) in finders.iter().zip(&mut all) {
                let mut from = 0;
                while let Some(offset) = finder.find(&key[from..]) {
                    let end = from + offset + finder.needle().len();
                    found.keys.extend((from == 0).then_some(id));
                    found.nodes.extend((end > shared).then(|| last_node + end - shared));
                    from += offset + 1;
                }
            }
            last_node += key.len() - shared;
            previous = key;
        }
        (last_node + 1, all)
    }
}

/// The saved index, and the program that reads it.
struct Index<'a> {
    program: &'a Path,
    file: &'a Path,
}

impl Index<'_> {
    fn ask(&self, command: &str, words: &[&str], status: i32) -> Result<Vec<u8>> {
        Command::new(self.program).arg(command).arg(self.file).args(words).read_expecting(status)
    }

    fn check(&self, list: &List, Found { pattern, keys, nodes }: &Found) -> Result<()> {
        let status = i32::from(keys.is_empty());
        let numbers = |command, words: &[&str]| -> Result<Vec<usize>> {
            let text = String::from_utf8(self.ask(command, words, status)?)?;
            Ok(text.lines().map(str::parse).collect::<Result<_, _>>()?)
        };
        let mut located = numbers("locate", &[pattern])?;
        located.sort_unstable();
        let first_keys = keys.iter().take(50).flat_map(|&id| [list.key(id), vec![b'\n']].concat());
        let checks = [
            ("locate", located == *nodes),
            ("count", numbers("count", &[pattern])? == [nodes.len()]),
            ("search -c", numbers("search", &["-c", pattern])? == [keys.len()]),
            ("search", first_keys.eq(self.ask("search", &["--limit=50", pattern], status)?)),
        ];
        for (command, is_right) in checks {
            ensure!(is_right, "`{command}` of {pattern:?} differs from a scan");
        }
        if let Some(node) = nodes.last() {
            let prefix = self.ask("get", &["--node", &node.to_string()], 0)?;
            let is_right = prefix.trim_ascii_end().ends_with(pattern.as_bytes());
            ensure!(is_right, "node {node} does not end in {pattern:?}");
        }
        Ok(())
    }
}
