//! The suite `records`: keys with values, and named sequences.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use memchr::memmem;
use rand::RngExt;

use super::Suite;
use super::record::Unit;
use super::search::stopwatch::Stopwatch;
use super::session::{Session, median};
use super::worker::{Program, Queries};
use crate::corpus::{self, BACTERIA, DEBIAN_PACKAGES};
use crate::process::Run;
use crate::synthetic::seeded;

const OURS: &str = "locatrie";
/// Our index of the same keys without their values.
const KEYS_ALONE: &str = "keys-alone";

/// The length of the patterns of a batch, and the letters of a region.
const K: usize = 31;
const REGION: usize = 1000;

/// A whole process: whose it is, its arguments, and what it must print.
type Contender = (&'static str, Vec<String>, Vec<u8>);

pub(super) fn run(session: &mut Session) -> Result<()> {
    let program = session.program(Program::Locatrie)?.context("the program was not built")?;
    let lists =
        [crate::lists::folder().join(format!("{DEBIAN_PACKAGES}.txt")), corpus::bacteria_fasta()];
    for (case, path) in [DEBIAN_PACKAGES, BACTERIA].into_iter().zip(lists) {
        if !session.args.wants_case(case) {
            continue;
        }
        let input = if session.args.tiny { tiny(session, case)? } else { path };
        if !input.is_file() {
            eprintln!("skipping {case}: `cargo xtask corpus {case}` makes it");
            continue;
        }
        let mut bench = Bench { session, case, program: program.clone(), input };
        if case == BACTERIA { bench.sequences() } else { bench.values() }?;
    }
    Ok(())
}

fn tiny(session: &Session, case: &str) -> Result<PathBuf> {
    let mut rng = seeded(1);
    let mut letters =
        |len| String::from_iter((0..len).map(|_| ['A', 'C', 'G', 'T'][rng.random_range(0..4)]));
    let text = match case {
        BACTERIA => format!(">one\n{}\n>two\n{}\n", letters(4000), letters(4000)),
        _ => (100..400).map(|it| format!("/{it}/{}\tp{}\n", letters(12), it / 10)).collect(),
    };
    let path = session.scratch(&format!("{case}.txt"));
    fs::write(&path, text)?;
    Ok(path)
}

struct Bench<'a> {
    session: &'a mut Session,
    case: &'static str,
    program: PathBuf,
    input: PathBuf,
}

impl Bench<'_> {
    fn record(&mut self, system: &'static str, metric: (&'static str, Unit), value: f64) {
        self.session.record((Suite::Records, self.case), system, metric, value);
    }

    /// Builds an index with the program, records its size, and returns its path.
    fn build(&mut self, system: &'static str, input: &Path, flags: &[&str]) -> Result<String> {
        let index = self.session.scratch(&format!("{}-{system}.ltr", self.case));
        let start = std::time::Instant::now();
        let mut build = Command::new(&self.program);
        build.arg("build").arg(input).args(flags).arg("-o").arg(&index).run()?;
        self.record(system, ("bytes", Unit::Bytes), index.metadata()?.len() as f64);
        self.record(system, ("build", Unit::Seconds), start.elapsed().as_secs_f64());
        Ok(index.display().to_string())
    }

    /// Times the contenders that are wanted and installed, in turns.
    fn race(&mut self, metric: &'static str, contenders: Vec<Contender>) -> Result<()> {
        let (mut stopwatch, mut sides) = (Stopwatch::default(), Vec::new());
        for contender @ (system, ..) in &contenders {
            let program = if *system == OURS { self.program.clone() } else { system.into() };
            if Command::new(&program).arg("--help").output().is_err() {
                eprintln!("skipping {system}: it is not installed");
            } else if self.session.args.wants_system(system)
                && self.session.args.wants_metric(metric)
            {
                sides.push((contender, program, Vec::new()));
            }
        }
        // The first round warms the files and does not count.
        for _ in 0..=self.session.rounds() {
            for ((_, arguments, expected), program, times) in &mut sides {
                let mut command = Command::new(program);
                command.args(arguments);
                times.push(stopwatch.time(command, expected)?);
            }
        }
        for ((system, ..), _, mut times) in sides {
            self.record(system, (metric, Unit::Milliseconds), median(times.split_off(1)));
        }
        Ok(())
    }

    fn values(&mut self) -> Result<()> {
        let text = fs::read(&self.input)?;
        let lines = || text.split_inclusive(|&byte| byte == b'\n');
        let key = |line| <[u8]>::split(line, |&byte| byte == b'\t').next().unwrap_or_default();
        let keys = self.session.scratch("keys.txt");
        fs::write(&keys, Vec::from_iter(lines().flat_map(|line| [key(line), b"\n"])).concat())?;
        self.build(KEYS_ALONE, &keys, &["--encoding=bytes"])?;
        let index = self.build(OURS, &self.input.clone(), &["--values", "--encoding=bytes"])?;

        // It has two slashes, and so is in no value, which ripgrep would search too.
        let middle = lines().nth(lines().count() / 2).context("the list is empty")?;
        let pattern = String::from_utf8(key(middle).to_vec())?;
        let finder = memmem::Finder::new(&pattern);
        let expected = Vec::from_iter(lines().filter(|line| finder.find(line).is_some())).concat();
        let list = self.input.display().to_string();
        let ours = (OURS, words(["search", &index, &pattern]), expected.clone());
        self.race("one-file", vec![ours, ("rg", words(["-aF", &pattern, &list]), expected)])
    }

    fn sequences(&mut self) -> Result<()> {
        // A copy, since samtools writes its index beside the file.
        let fasta = self.session.scratch("records.fa");
        fs::copy(&self.input, &fasta)?;
        let index = self.build(OURS, &fasta, &[])?;
        let (text, fasta) = (fs::read_to_string(&fasta)?, fasta.display().to_string());
        let records = Vec::from_iter(text[1..].split("\n>").map(|record| {
            let name = record.split_whitespace().next().unwrap_or_default();
            (name, String::from_iter(record.lines().skip(1)))
        }));

        let (name, last) = records.last().context("there are no records")?;
        let (middle, end) = (last.len() / 2, last.len() / 2 + REGION);
        let motif = last[middle..middle + 20].to_ascii_uppercase();
        let search = ["search", &index, &motif, "--positions", "--both-strands"];
        let locate = ["locate", "--bed", "-p", &motif, &fasta];
        let [by_start, by_strand] = bed(&records, &motif);
        self.race(
            "20-mer",
            vec![(OURS, words(search), by_start), ("seqkit", words(locate), by_strand)],
        )?;

        let region = format!("{name}:{}-{end}", middle + 1);
        let lines = last.as_bytes()[middle..end].chunks(60).flat_map(|line| [line, b"\n"]);
        let expected =
            [format!(">{region}\n").into_bytes(), Vec::from_iter(lines).concat()].concat();
        let ours = (OURS, words(["get", &index, &region]), expected.clone());
        self.race("region", vec![ours, ("samtools", words(["faidx", &fasta, &region]), expected)])?;

        if !self.session.args.wants_metric("31-mers") {
            return Ok(());
        }
        self.batch(&Vec::from_iter(records.iter().map(|record| record.1.to_ascii_uppercase())))
    }

    /// Times the positions of many patterns, from Rust and on one thread.
    fn batch(&mut self, sequences: &[String]) -> Result<()> {
        let list = self.session.scratch("sequences.txt");
        fs::write(&list, sequences.join("\n") + "\n")?;
        let (queries, expected) = draw(sequences, self.session.size(100_000));
        let mut workers = self.session.start(Suite::Records, &[OURS, "genedex"], &list)?;
        let mut paces = vec![Vec::new(); workers.len()];
        for _ in 0..self.session.rounds() {
            for (worker, paces) in workers.iter_mut().zip(&mut paces) {
                let done =
                    worker.run("positions", &queries, usize::MAX)?.context("it is unsupported")?;
                ensure!(
                    done.checksum == expected,
                    "{} finds other positions than a scan",
                    worker.system
                );
                paces.push(done.pace());
            }
        }
        for (worker, paces) in workers.iter().zip(paces) {
            if let Some(bytes) = worker.fact("bytes").filter(|_| worker.system != OURS) {
                self.record(worker.system, ("bytes", Unit::Bytes), bytes);
            }
            self.record(
                worker.system,
                ("31-mers", Unit::NanosecondsPer("a pattern")),
                median(paces),
            );
        }
        Ok(())
    }
}

fn words<const N: usize>(words: [&str; N]) -> Vec<String> {
    words.map(String::from).into()
}

/// The BED lines of `motif` on both strands: each record's by their starts, and as seqkit has them,
/// along one strand and then along the other.
fn bed(records: &[(&str, String)], motif: &str) -> [Vec<u8>; 2] {
    let complement = |base| "ACGT".find(base).map_or(base, |at| ['T', 'G', 'C', 'A'][at]);
    let reverse = String::from_iter(motif.chars().rev().map(complement));
    let mut texts = [String::new(), String::new()];
    for (name, sequence) in records {
        let starts = |wanted: &str| {
            let windows = sequence.as_bytes().windows(wanted.len()).enumerate();
            Vec::from_iter(windows.filter(|it| it.1 == wanted.as_bytes()).map(|it| it.0))
        };
        let mut found = Vec::from_iter(starts(motif).into_iter().map(|start| (start, '+')));
        found.extend(starts(&reverse).into_iter().rev().map(|start| (start, '-')));
        for text in texts.iter_mut().rev() {
            text.extend(found.iter().map(|(start, strand)| {
                format!("{name}\t{start}\t{}\t{motif}\t0\t{strand}\n", start + motif.len())
            }));
            found.sort_unstable();
        }
    }
    texts.map(String::into_bytes)
}

/// Patterns from uniformly random places, and the checksum of all their occurrences.
fn draw(sequences: &[String], count: usize) -> (Queries, u64) {
    let (joined, mut rng) = (sequences.join("\n").into_bytes(), seeded(K as u64));
    let places = std::iter::repeat_with(|| &joined[rng.random_range(0..=joined.len() - K)..][..K]);
    let plain = places.filter(|pattern| pattern.iter().all(|base| b"ACGT".contains(base)));
    let patterns = Vec::from_iter(plain.take(count));
    let mut times = HashMap::<&[u8], u64>::new();
    patterns.iter().for_each(|pattern| *times.entry(pattern).or_default() += 1);
    let mut checksum = 0_u64;
    for (number, sequence) in (0_u64..).zip(sequences) {
        for (start, window) in (0..).zip(sequence.as_bytes().windows(K)) {
            let times = times.get(window).copied().unwrap_or(0);
            checksum = checksum.wrapping_add(times * (number << 32 | start));
        }
    }
    (Queries { width: K, bytes: patterns.concat() }, checksum)
}
