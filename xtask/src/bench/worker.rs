//! Compiling, starting and talking to the workers. `benches/src/lib.rs` gives the protocol.

use std::collections::HashMap;
use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, bail};

use crate::process::{Run, built_program, cargo};
use crate::workspace_root;

/// The peers that are Rust crates.
const CRATES: &[&str] = &[
    "aho-corasick",
    "aho-corasick-dfa",
    "birank",
    "bitm",
    "genedex-fast",
    "genedex-small",
    "qwt-prefetch",
    "sux-small",
    "genedex",
    "fm-index",
    "fst",
    "fst-map",
    "qwt",
    "sux",
    "vers-vecs",
];

/// The peers that are C++ libraries or whole programs.
const OTHERS: &[&str] = &[
    "sdsl",
    "sdsl-127",
    "marisa",
    "marisa-fast",
    "plocate",
    "rg",
    "rg-z",
    "ugrep",
    "zstd",
    "grep",
    "mawk",
    "gawk",
    "bwa",
];

/// Whether `system` is someone else's.
pub(super) fn is_peer(system: &str) -> bool {
    CRATES.contains(&system) || OTHERS.contains(&system)
}

/// A program that the benchmarks run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Program {
    Locatrie,
    Ours,
    Peers,
    Sdsl,
    Marisa,
}

impl Program {
    /// The worker that holds `system`.
    pub(super) fn holding(system: &str) -> Self {
        match system {
            "sdsl" | "sdsl-127" => Self::Sdsl,
            "marisa" | "marisa-fast" => Self::Marisa,
            _ if CRATES.contains(&system) => Self::Peers,
            _ => Self::Ours,
        }
    }

    /// Brings the program up to date and returns its path, or `None` if its library is missing.
    pub(super) fn compile(self) -> Result<Option<PathBuf>> {
        let mut build = cargo("build");
        build.arg("--release");
        // This variable overrides every other source of flags, so ours is portable on any machine.
        // It repeats the one of `.cargo/config.toml`, which changes only the names in a profile.
        build.env("CARGO_ENCODED_RUSTFLAGS", "-C\x1fsymbol-mangling-version=v0");
        match self {
            Self::Locatrie => build.args(["--package=locatrie-cli", "--bin=locatrie"]),
            Self::Ours => build.args(["--package=locatrie-benches", "--bin=ours"]),
            Self::Peers => build
                .args(["--package=locatrie-benches", "--bin=peers", "--no-default-features"])
                .args(["--features=peers", "--target-dir=target/peers"])
                .env("CARGO_ENCODED_RUSTFLAGS", "-C\x1ftarget-cpu=native"),
            Self::Sdsl => return compile_cpp("sdsl", "sdsl/uintx_t.hpp", &["-fno-access-control"]),
            Self::Marisa => return compile_cpp("marisa", "marisa.h", &[]),
        };
        built_program(&mut build).map(Some)
    }
}

/// Compiles the worker for the C++ library `name`, if its `header` is there.
fn compile_cpp(name: &str, header: &str, flags: &[&str]) -> Result<Option<PathBuf>> {
    let source = workspace_root().join("benches").join(name).join("worker.cpp");
    let folder = workspace_root().join("target/peers");
    let program = folder.join(format!("{name}-worker"));
    let modified = |path: &Path| fs::metadata(path).and_then(|file| file.modified()).ok();
    if modified(&program) > modified(&source) {
        return Ok(Some(program));
    }
    let mut probe = Command::new("c++");
    probe.args(["-E", "-xc++", "-include", header, "-"]);
    if !probe.output().is_ok_and(|output| output.status.success()) {
        eprintln!(
            "skipping {name}: it needs a C++ compiler and the library (Debian: lib{name}-dev)"
        );
        return Ok(None);
    }
    eprintln!("compiling the {name} worker");
    fs::create_dir_all(folder)?;
    Command::new("c++")
        .args(["-std=c++14", "-O3", "-DNDEBUG", "-march=native"])
        .args(flags)
        .arg(source)
        .args([&format!("-l{name}"), "-o"])
        .arg(&program)
        .run()?;
    Ok(Some(program))
}

/// Queries of equal length, back to back.
pub(super) struct Queries {
    pub(super) width: usize,
    pub(super) bytes: Vec<u8>,
}

impl Queries {
    /// The queries, in order.
    pub(super) fn iter(&self) -> std::slice::Chunks<'_, u8> {
        self.bytes.chunks(self.width)
    }

    /// The number of queries.
    pub(super) fn len(&self) -> usize {
        self.bytes.len() / self.width
    }
}

/// What a worker did in one round.
#[derive(Clone, Copy)]
pub(super) struct Outcome {
    pub(super) elapsed: Duration,
    /// Queries, or for locate occurrences.
    pub(super) units: usize,
    pub(super) checksum: u64,
}

impl Outcome {
    /// The nanoseconds for each unit.
    pub(super) fn pace(self) -> f64 {
        self.elapsed.as_nanos() as f64 / self.units.max(1) as f64
    }
}

/// A process that holds one built structure. It ends when this is dropped.
pub(super) struct Worker {
    pub(super) system: &'static str,
    facts: HashMap<String, f64>,
    process: Child,
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
}

impl Worker {
    /// Starts `program` and waits for its build. Returns `None` if it declines the input.
    pub(super) fn start(
        program: &Path,
        suite: &str,
        system: &'static str,
        input: &Path,
    ) -> Result<Option<Self>> {
        let mut command = Command::new(program);
        command.args([suite, system]).arg(input).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = command.spawn().with_context(|| format!("cannot start {command:?}"))?;
        let requests = process.stdin.take().expect("the input is a pipe");
        let replies = BufReader::new(process.stdout.take().expect("the output is a pipe"));
        let mut worker = Self { system, facts: HashMap::new(), process, requests, replies };
        let line = worker.reply()?;
        if let Some(reason) = line.strip_prefix("skip ") {
            eprintln!("skipping {system}: {reason}");
            return Ok(None);
        }
        for (name, value) in line.split(' ').filter_map(|fact| fact.split_once('=')) {
            worker.facts.insert(name.to_owned(), value.parse()?);
        }
        Ok(Some(worker))
    }

    /// What the worker told of its structure under `name`.
    pub(super) fn fact(&self, name: &str) -> Option<f64> {
        self.facts.get(name).copied()
    }

    /// Has the first `quota` queries answered, or for locate about `quota` occurrences found.
    /// Returns `None` if the system lacks the operation.
    pub(super) fn run(
        &mut self,
        operation: &str,
        queries: &Queries,
        quota: usize,
    ) -> Result<Option<Outcome>> {
        let (count, width) = (queries.len().min(quota), queries.width);
        let header = format!("{operation} {count} {width} {quota}\n");
        [header.as_bytes(), &queries.bytes[..count * width]]
            .iter()
            .try_for_each(|part| self.requests.write_all(part))
            .with_context(|| format!("the worker of {} takes no queries", self.system))?;
        let line = self.reply()?;
        match Vec::from_iter(line.split(' '))[..] {
            ["unsupported"] => Ok(None),
            [nanoseconds, units, checksum] => Ok(Some(Outcome {
                elapsed: Duration::from_nanos(nanoseconds.parse()?),
                units: units.parse()?,
                checksum: checksum.parse()?,
            })),
            _ => bail!("the worker of {} replied `{line}`", self.system),
        }
    }

    fn reply(&mut self) -> Result<String> {
        match (&mut self.replies).lines().next() {
            Some(line) => Ok(line?),
            None => bail!("the worker of {} ended with {}", self.system, self.process.wait()?),
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        // Either fails only if the process has ended already.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
