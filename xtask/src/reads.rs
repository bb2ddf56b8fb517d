//! Simulated reads of some genomes, and two oracles of their maximal exact matches: a scan, and MUMmer.

use std::collections::HashMap;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use rand::RngExt;

use crate::process::Run;
use crate::synthetic::seeded;

pub(crate) const MIN_LENGTH: usize = 31;
const READ_LEN: usize = 150;
const CHANGES: usize = 2;

/// A match in the order in which the program prints them: the read, the record, the start in the record,
/// the start and the end in the read, and whether the strand is the reverse one.
type Match = (usize, usize, usize, usize, usize, bool);

pub(crate) struct Reads {
    /// The name of each record, and its letters as capitals.
    records: Vec<(String, Vec<u8>)>,
    reads: Vec<Vec<u8>>,
}

fn reverse_complement(letters: &[u8]) -> Vec<u8> {
    let complement =
        |base: &u8| b"ACGT".iter().position(|it| it == base).map_or(*base, |at| b"TGCA"[at]);
    letters.iter().rev().map(complement).collect()
}

impl Reads {
    /// So many reads from uniformly random places and strands of `fasta`, each with some changed letters.
    pub(crate) fn simulate(fasta: &str, count: usize) -> Self {
        let records = Vec::from_iter(fasta[1..].split("\n>").map(|record| {
            let name = record.split_whitespace().next().unwrap_or_default();
            (name.to_owned(), String::from_iter(record.lines().skip(1)).to_uppercase().into_bytes())
        }));
        let joined = Vec::from_iter(records.iter().map(|record| &record.1[..])).join(&b'\n');
        let rng = &mut seeded(READ_LEN as u64);
        let draw = || {
            let mut read =
                joined[rng.random_range(0..=joined.len() - READ_LEN)..][..READ_LEN].to_vec();
            for at in rand::seq::index::sample(rng, READ_LEN, CHANGES) {
                let base = b"ACGT".iter().position(|&base| base == read[at])?;
                read[at] = b"ACGT"[(base + rng.random_range(1..4)) % 4];
            }
            (!read.contains(&b'\n'))
                .then(|| if rng.random() { reverse_complement(&read) } else { read })
        };
        Self { reads: std::iter::repeat_with(draw).flatten().take(count).collect(), records }
    }

    /// Saves them as FASTA, with their numbers as names.
    pub(crate) fn save(&self, path: &Path) -> Result<()> {
        let record = |(number, read)| format!(">{number}\n{}\n", String::from_utf8_lossy(read));
        Ok(fs::write(
            path,
            String::from_iter(self.reads.iter().map(Vec::as_slice).enumerate().map(record)),
        )?)
    }

    /// The program's command for the reads in a file.
    pub(crate) fn lookup(program: &Path, index: &Path, reads: &Path) -> Command {
        let mut command = Command::new(program);
        command.arg("lookup").args([index, reads]);
        command.args(["--both-strands", "--min-length", &MIN_LENGTH.to_string()]);
        command
    }

    fn printed(&self, mut matches: Vec<Match>) -> String {
        matches.sort_unstable();
        let line = |(read, record, at, start, end, is_reverse): Match| {
            let (name, strand) = (&self.records[record].0, if is_reverse { '-' } else { '+' });
            format!("{read}\t{start}\t{end}\t{name}\t{at}\t{strand}\n")
        };
        matches.into_iter().map(line).collect()
    }

    /// What the program must print for the first `count` reads. Each place of the records is looked up
    /// among all stretches of the least length in those.
    pub(crate) fn by_scan(&self, count: usize) -> String {
        let strands =
            self.reads.iter().take(count).flat_map(|it| [it.clone(), reverse_complement(it)]);
        let (strands, mut starts) = (Vec::from_iter(strands), HashMap::<&[u8], Vec<_>>::new());
        for (number, letters) in strands.iter().enumerate() {
            for (start, window) in letters.windows(MIN_LENGTH).enumerate() {
                starts.entry(window).or_default().push((number, start));
            }
        }
        let (mut matches, same) = (Vec::new(), |(a, b): &(&u8, &u8)| a == b && b"ACGT".contains(a));
        for (record, (_, text)) in self.records.iter().enumerate() {
            for (at, window) in text.windows(MIN_LENGTH).enumerate() {
                for &(number, start) in starts.get(window).into_iter().flatten() {
                    let (read, is_reverse) = (&strands[number], number % 2 == 1);
                    if read[..start].last().zip(text[..at].last()).is_some_and(|it| same(&it)) {
                        continue;
                    }
                    let len = read[start..].iter().zip(&text[at..]).take_while(same).count();
                    let start = if is_reverse { READ_LEN - start - len } else { start };
                    matches.extend((len >= MIN_LENGTH).then_some((
                        number / 2,
                        record,
                        at,
                        start,
                        start + len,
                        is_reverse,
                    )));
                }
            }
        }
        self.printed(matches)
    }

    /// What the program must print by MUMmer, for the files of the genomes and of the reads.
    pub(crate) fn by_mummer(&self, fasta: &Path, reads: &Path) -> Result<String> {
        let mut mummer = Command::new("mummer");
        mummer.args(["-maxmatch", "-n", "-b", "-c", "-F", "-l", &MIN_LENGTH.to_string()]);
        let (text, mut matches) = (mummer.args([fasta, reads]).read()?, Vec::new());
        let (mut read, mut is_reverse) = (0, false);
        for line in str::from_utf8(&text)?.lines() {
            match Vec::from_iter(line.split_whitespace())[..] {
                [">", name, ref rest @ ..] => {
                    (read, is_reverse) = (name.parse()?, rest == ["Reverse"])
                }
                [name, at, first, len] => {
                    let record = self.records.iter().position(|record| record.0 == name);
                    let (at, first, len): (usize, usize, usize) =
                        (at.parse()?, first.parse()?, len.parse()?);
                    // It counts from 1, and names the letter of the read that pairs with the record's first.
                    let start = if is_reverse { first - len } else { first - 1 };
                    matches.push((
                        read,
                        record.context("mummer names no record")?,
                        at - 1,
                        start,
                        start + len,
                        is_reverse,
                    ));
                }
                _ => anyhow::bail!("mummer prints the line {line:?}"),
            }
        }
        Ok(self.printed(matches))
    }
}

/// Whether a peer can be started.
pub(crate) fn is_installed(program: &str) -> bool {
    Command::new(program).stdin(Stdio::null()).output().is_ok()
}
