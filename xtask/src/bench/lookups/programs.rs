//! `locatrie lookup` beside awk, ripgrep and grep, as whole processes.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use super::MOST_ROUNDS;
use super::inputs::{Corpora, Data};
use crate::bench::Suite;
use crate::bench::record::Unit;
use crate::bench::search::stopwatch::Stopwatch;
use crate::bench::session::{Session, median};
use crate::bench::worker::Program;
use crate::process::Run;
use crate::usage::Usage;

const OURS: &str = "locatrie";
/// A side that has run for so long gets no further round.
const ENOUGH_MS: f64 = 10e3;

/// The first rule of every script, which loads the keys. The second form notes the longest.
const LOAD: &str = "NR == FNR { keys[$0]; next }";
const LOAD_LENGTHS: &str = "NR == FNR { keys[$0]; n = length($0); if (n > most) most = n; next }";

/// The peers of a case, and what they are told.
#[derive(Clone, Copy)]
enum Peers {
    /// The two rules of a script.
    Awk(&'static str, &'static str),
    /// The programs, and their flags beside `-F -f`.
    Grep(&'static [&'static str], &'static [&'static str]),
}

struct Case {
    name: &'static str,
    data: Data,
    flags: &'static str,
    peers: Peers,
}

#[rustfmt::skip]
const CASES: [Case; 8] = [
    Case { name: "exact", data: Data::Names, flags: "",
        peers: Peers::Awk(LOAD, r#"$0 in keys { print $0 "\t" $0 }"#) },
    Case { name: "prefix", data: Data::Names, flags: "--prefixes-of --best",
        peers: Peers::Awk(LOAD_LENGTHS, r#"{ n = length($0); for (n = n < most ? n : most; n; n--)
            if ((key = substr($0, 1, n)) in keys) { print $0 "\t" key; next } }"#) },
    Case { name: "suffix", data: Data::Domains, flags: "--suffixes-of --at . --best",
        peers: Peers::Awk(LOAD, r#"{ for (key = $0; !(key in keys); key = substr(key, dot + 1))
            if (!(dot = index(key, "."))) next; print $0 "\t" key }"#) },
    Case { name: "any-case", data: Data::Domains, flags: "-i --lines",
        peers: Peers::Awk(LOAD, "tolower($0) in keys") },
    Case { name: "lines", data: Data::LongWords, flags: "--inside --lines",
        peers: Peers::Grep(&["rg", "grep"], &[]) },
    Case { name: "lines-any-case", data: Data::LongWords, flags: "--inside --lines -i",
        peers: Peers::Grep(&["grep"], &["-i"]) },
    Case { name: "lines-all-words", data: Data::AllWords, flags: "--inside --lines",
        peers: Peers::Grep(&["rg", "grep"], &[]) },
    Case { name: "lines-repeats", data: Data::Repeats, flags: "--inside --lines",
        peers: Peers::Grep(&["rg", "grep"], &[]) },
];

struct Files {
    program: PathBuf,
    keys: PathBuf,
    index: PathBuf,
    texts: PathBuf,
}

pub(super) fn run(session: &mut Session, corpora: &Corpora) -> Result<()> {
    for case in &CASES {
        if session.args.wants_case(case.name)
            && let Some(inputs) = corpora.inputs(case.name, case.data)?
        {
            let program = session.program(Program::Locatrie)?.context("locatrie was not built")?;
            let [keys, index, texts] =
                ["keys.txt", "keys.ltr", "texts.txt"].map(|it| session.scratch(it));
            fs::write(&keys, inputs.keys)?;
            fs::write(&texts, inputs.texts)?;
            Command::new(&program)
                .arg("build")
                .arg(&keys)
                .arg("-o")
                .arg(&index)
                .stderr(Stdio::null())
                .read()?;
            let files = Files { program, keys, index, texts };
            case.measure(session, &files).with_context(|| format!("in the case {}", case.name))?;
        }
    }
    Ok(())
}

impl Case {
    fn command(&self, system: &str, files: &Files) -> Command {
        let mut command =
            Command::new(if system == OURS { &files.program } else { Path::new(system) });
        match self.peers {
            _ if system == OURS => {
                command.arg("lookup").args(self.flags.split_whitespace()).arg(&files.index)
            }
            Peers::Awk(load, answer) => command.arg(format!("{load}\n{answer}")).arg(&files.keys),
            Peers::Grep(_, flags) => command.args(flags).args(["-a", "-F", "-f"]).arg(&files.keys),
        };
        // In a locale of UTF-8, grep and gawk would be slower.
        command.arg(&files.texts).env("LC_ALL", "C").env_remove("RIPGREP_CONFIG_PATH");
        command
    }

    fn measure(&self, session: &mut Session, files: &Files) -> Result<()> {
        let (place, printed) = ((Suite::Lookups, self.name), session.scratch("printed.txt"));
        let peers = if let Peers::Grep(peers, _) = self.peers { peers } else { &["mawk", "gawk"] };
        let (mut sides, mut expected) = (Vec::new(), None);
        for &system in [OURS].iter().chain(peers) {
            if system != OURS && !session.args.wants_system(system) {
                continue;
            }
            let usage = match Usage::of(self.command(system, files).stdout(File::create(&printed)?))
            {
                Err(error) if system != OURS => {
                    eprintln!("skipping {system}: {}", error.root_cause());
                    continue;
                }
                usage => usage?,
            };
            let output = fs::read(&printed)?;
            ensure!(
                *expected.get_or_insert_with(|| output.clone()) == output,
                "{system} prints other lines than we do"
            );
            let file = if system == OURS { &files.index } else { &files.keys };
            session.record(place, system, ("bytes", Unit::Bytes), file.metadata()?.len() as f64);
            usage
                .peak
                .inspect(|&peak| session.record(place, system, ("peak", Unit::Bytes), peak as f64));
            sides.push((system, Vec::<f64>::new()));
        }
        if sides.len() == 1 {
            eprintln!("no peer has checked the answers of {}", self.name);
        }
        let (mut stopwatch, expected) = (Stopwatch::default(), expected.unwrap_or_default());
        for _ in 0..session.rounds().min(MOST_ROUNDS) {
            for (system, times) in
                sides.iter_mut().filter(|side| side.1.iter().sum::<f64>() < ENOUGH_MS)
            {
                times.push(stopwatch.time(self.command(system, files), &expected)?);
            }
        }
        for (system, times) in sides {
            session.record(place, system, ("time", Unit::Milliseconds), median(times));
        }
        Ok(())
    }
}
