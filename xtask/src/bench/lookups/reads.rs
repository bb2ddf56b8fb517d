//! The maximal exact matches of reads beside `bwa fastmap`, as whole processes on one thread.

use std::fs::{self, File};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use rand::RngExt;

use super::MOST_ROUNDS;
use crate::bench::Suite;
use crate::bench::record::Unit;
use crate::bench::search::stopwatch::Stopwatch;
use crate::bench::session::{Session, median};
use crate::bench::worker::Program;
use crate::corpus::{BACTERIA, bacteria_fasta};
use crate::reads::{MIN_LENGTH, Reads, is_installed};
use crate::synthetic::seeded;
use crate::usage::Usage;

const CASE: &str = "reads";
const BWA: &str = "bwa";
/// Each system with the flags of its build.
const SYSTEMS: [(&str, &[&str]); 3] = [("locatrie", &[]), ("grams", &["--kind=grams"]), (BWA, &[])];
/// A scan checks the answers of so many reads. Our two kinds must agree on all.
const SCANNED_READS: usize = 3000;

pub(super) fn run(session: &mut Session) -> Result<()> {
    if !session.args.wants_case(CASE) {
        return Ok(());
    }
    let Some(genomes) = genomes(session)? else {
        eprintln!("skipping {CASE}: `cargo xtask corpus {BACTERIA}` makes its corpus");
        return Ok(());
    };
    let program = session.program(Program::Locatrie)?.context("locatrie was not built")?;
    let [fasta, file, printed] =
        ["genomes.fa", "reads.fa", "printed.txt"].map(|it| session.scratch(it));
    let (place, reads) = ((Suite::Lookups, CASE), Reads::simulate(&genomes, session.size(100_000)));
    fs::write(&fasta, genomes)?;
    reads.save(&file)?;
    let (scanned, folder) = (reads.by_scan(SCANNED_READS), session.scratch("indexes"));
    let search = |system: &str| {
        let mut command = Reads::lookup(&program, &folder.join(system).join("index"), &file);
        command.arg("--threads=1");
        if system == BWA {
            command = Command::new(BWA);
            command.args(["fastmap", "-l", &MIN_LENGTH.to_string()]).stderr(Stdio::null());
            command.arg(folder.join(BWA).join("index")).arg(&file);
        }
        command
    };

    let mut sides = Vec::<(&'static str, Vec<u8>, Vec<f64>)>::new();
    for (system, flags) in SYSTEMS {
        if !session.args.wants_system(system) {
            continue;
        } else if system == BWA && !is_installed(BWA) {
            eprintln!("skipping {BWA}: it is not installed");
            continue;
        }
        let (own, mut build) = (
            folder.join(system),
            Command::new(if system == BWA { BWA.as_ref() } else { &*program }),
        );
        fs::create_dir_all(&own)?;
        build.args(if system == BWA { ["index", "-p"] } else { ["build", "-o"] });
        let built = Usage::of(
            build
                .arg(own.join("index"))
                .args(flags)
                .arg(&fasta)
                .stdout(Stdio::null())
                .stderr(Stdio::null()),
        )?;
        let bytes =
            fs::read_dir(own)?.map(|file| Ok(file?.metadata()?.len())).sum::<Result<u64>>()?;
        session.record(place, system, ("bytes", Unit::Bytes), bytes as f64);
        session.record(place, system, ("build", Unit::Seconds), built.elapsed.as_secs_f64());
        let first = Usage::of(search(system).stdout(File::create(&printed)?))?;
        first
            .peak
            .inspect(|&peak| session.record(place, system, ("peak", Unit::Bytes), peak as f64));

        let output = fs::read_to_string(&printed)?;
        if system != BWA {
            let is_scanned = |line: &&str| {
                line.split('\t').next().and_then(|it| it.parse().ok()) < Some(SCANNED_READS)
            };
            ensure!(
                output.lines().take_while(is_scanned).eq(scanned.lines()),
                "{system} prints other matches than a scan"
            );
            ensure!(
                sides.iter().all(|side| side.1 == output.as_bytes()),
                "our kinds print different matches"
            );
        }
        sides.push((system, output.into(), Vec::new()));
    }
    let mut stopwatch = Stopwatch::default();
    for _ in 0..session.rounds().min(MOST_ROUNDS) {
        for (system, expected, times) in &mut sides {
            times.push(stopwatch.time(search(system), expected)?);
        }
    }
    for (system, _, times) in sides {
        session.record(place, system, ("time", Unit::Milliseconds), median(times));
    }
    Ok(())
}

/// The text of their FASTA file, if it is there.
fn genomes(session: &Session) -> Result<Option<String>> {
    if !session.args.tiny {
        return Ok(bacteria_fasta()
            .is_file()
            .then(|| fs::read_to_string(bacteria_fasta()))
            .transpose()?);
    }
    let mut rng = seeded(1);
    let letters =
        String::from_iter((0..9000).map(|_| ['A', 'C', 'G', 'T'][rng.random_range(0..4)]));
    Ok(Some(format!(">one\n{}\n>two\n{}\n", &letters[..6000], &letters[3000..])))
}
