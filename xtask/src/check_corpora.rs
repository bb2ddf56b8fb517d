//! `cargo xtask check-corpora`: the release program against a plain scan, on the full corpora.
//! [`crate::check_rows`] does that for the corpora of rows. Reads of `bacteria` are checked against MUMmer.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::builder::PossibleValuesParser;
use rand::RngExt;
use serde_json::Value;

use crate::check_rows;
use crate::corpus::{
    BACTERIA, CORPORA, Corpus, DEBIAN, DEBIAN_PACKAGES, available, bacteria_fasta, downloaded_names,
};
use crate::process::{Run, built_program, cargo};
use crate::reads::{Reads, is_installed};
use crate::row_corpora::RowCorpus;
use crate::synthetic::seeded;

const KINDS: [&str; 5] = ["compact", "intervals", "anchors", "sampled", "grams"];

/// The other kinds are not meant for a list of this size and shape, and take minutes on it.
const DEBIAN_KINDS: [&str; 3] = ["compact", "intervals", "grams"];

/// The lengths of the patterns, in characters: from common ones to those of a single key.
const PATTERN_LENGTHS: [usize; 6] = [2, 4, 6, 8, 12, 40];

/// So many reads of `bacteria` are looked up.
const READS: usize = 10_000;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The corpora to check [default: all that `cargo xtask corpus` has written]
    #[arg(value_name = "NAME", value_parser = PossibleValuesParser::new(downloaded_names()))]
    names: Vec<String>,
    /// Check only this kind of index [default: all, and on rows grams]
    #[arg(long, value_parser = KINDS)]
    kind: Option<String>,
}

impl Args {
    /// The file of the corpus `name`, if it is to be checked.
    fn file_of(&self, name: &str, title: &str) -> Result<Option<PathBuf>> {
        let (named, file) = (self.names.iter().any(|other| other == name), available(name));
        ensure!(file.is_some() || !named, "run `cargo xtask corpus {name}`");
        if file.is_none() && self.names.is_empty() {
            println!("{title}: not downloaded, skipped");
        }
        Ok(file.filter(|_| named || self.names.is_empty()))
    }
}

/// Checks each corpus in each kind, and stops at the first wrong answer.
pub(crate) fn run(args: Args) -> Result<()> {
    let (mut lists, mut rows) = (Vec::new(), Vec::new());
    for corpus in &CORPORA {
        lists.extend(args.file_of(corpus.name, corpus.name)?.map(|list| (corpus, list)));
    }
    for corpus in RowCorpus::ALL {
        rows.extend(args.file_of(corpus.name(), corpus.title())?.map(|file| (corpus, file)));
    }
    ensure!(lists.len() + rows.len() > 0, "there is no corpus to check: run `cargo xtask corpus`");

    let program = built_program(cargo("build").args(["--release", "--package", "locatrie-cli"]))?;
    let scratch = tempfile::tempdir()?;
    for (corpus, list) in lists {
        let large = [DEBIAN, DEBIAN_PACKAGES].contains(&corpus.name);
        let mut kinds = if large { DEBIAN_KINDS.to_vec() } else { KINDS.to_vec() };
        kinds.retain(|kind| args.kind.as_ref().is_none_or(|only| only == kind));
        if kinds.is_empty() {
            println!("{}: not checked in this kind, skipped", corpus.name);
            continue;
        }
        let text = fs::read_to_string(&list)?;
        let expected = Expected::new(corpus, &text);
        for &kind in &kinds {
            let file = scratch.path().join(format!("{}-{kind}.ltr", corpus.name));
            let mut build = Command::new(&program);
            build.arg("build").arg(&list).args(["--kind", kind, "-o"]).arg(&file).read()?;
            let summary = expected.check(&Index { program: &program, file: &file });
            let case = format!("{}, {kind}", corpus.name);
            println!("{case}: {}", summary.context(case.clone())?);
        }
        if corpus.name == BACTERIA {
            check_reads(&program, &kinds, scratch.path())?;
        }
    }
    for (corpus, file) in rows {
        let kind = args.kind.as_deref().unwrap_or("grams");
        let summary = check_rows::check(&program, &fs::read(file)?, &["--kind", kind]);
        let case = format!("{}, {kind}", corpus.title());
        println!("{case}: {}", summary.context(case.clone())?);
    }
    Ok(())
}

/// Compares the maximal exact matches of simulated reads with MUMmer's, or else with those of a scan.
fn check_reads(program: &Path, kinds: &[&str], scratch: &Path) -> Result<()> {
    let (fasta, file, index) =
        (bacteria_fasta(), scratch.join("reads.fa"), scratch.join("reads.ltr"));
    let reads = Reads::simulate(&fs::read_to_string(&fasta)?, READS);
    reads.save(&file)?;
    let (oracle, expected) = match is_installed("mummer") {
        true => ("mummer", reads.by_mummer(&fasta, &file)?),
        false => ("a scan (mummer is not installed)", reads.by_scan(READS)),
    };
    for kind in kinds {
        Command::new(program)
            .arg("build")
            .arg(&fasta)
            .args(["--kind", kind, "-o"])
            .arg(&index)
            .read()?;
        let printed = Reads::lookup(program, &index, &file).read()?;
        ensure!(
            printed == expected.as_bytes(),
            "{BACTERIA}, {kind}: the matches of reads differ from those of {oracle}"
        );
        println!(
            "{BACTERIA}, {kind}: {} matches of {READS} reads agree with {oracle}",
            expected.lines().count()
        );
    }
    Ok(())
}

/// A saved index, and the program that reads it.
struct Index<'a> {
    program: &'a Path,
    file: &'a Path,
}

impl Index<'_> {
    fn command(&self, name: &str) -> Command {
        let mut command = Command::new(self.program);
        command.arg(name).arg(self.file);
        command
    }

    /// Checks the lines and the exit status of a query.
    fn check_query<T: ToString>(&self, name: &str, pattern: &str, lines: &[T]) -> Result<()> {
        let status = i32::from(lines.is_empty());
        let printed = self.command(name).args(["--", pattern]).read_expecting(status)?;
        let expected: String = lines.iter().map(|line| line.to_string() + "\n").collect();
        ensure!(printed == expected.as_bytes(), "`{name}` of {pattern:?} differs from a scan");
        Ok(())
    }
}

/// The right answers for one corpus.
struct Expected<'a> {
    text: &'a str,
    key_count: usize,
    node_count: usize,
    /// The nodes and the runs, known only for the packages of Debian 12.
    published: Option<[usize; 2]>,
    queries: Vec<Query<'a>>,
}

struct Query<'a> {
    pattern: String,
    keys: Vec<&'a str>,
    nodes: Vec<usize>,
}

impl<'a> Expected<'a> {
    fn new(corpus: &Corpus, text: &'a str) -> Self {
        let keys: Vec<&str> = text.lines().collect();
        let query = |pattern: String| Query {
            keys: keys.iter().copied().filter(|key| key.contains(&pattern)).collect(),
            nodes: locate(&keys, &pattern),
            pattern,
        };
        let counts = corpus.debian_12.as_ref().filter(|counts| counts.bytes == text.len());
        Self {
            text,
            key_count: keys.len(),
            node_count: prefixes(&keys).count(),
            published: counts.map(|counts| [counts.nodes, counts.runs]),
            queries: patterns(&keys).into_iter().map(query).collect(),
        }
    }

    /// Checks every answer of `index`, and says what was checked.
    fn check(&self, index: &Index<'_>) -> Result<String> {
        let stats: Value = serde_json::from_slice(&index.command("stats").arg("--json").read()?)?;
        let mut counts = vec![("keys", self.key_count), ("nodes", self.node_count)];
        counts.extend(["nodes", "runs"].into_iter().zip(self.published.into_iter().flatten()));
        counts.retain(|&(name, _)| name != "runs" || stats["kind"] != "grams");
        // The kind `grams` has no XBWT, and so no runs.
        let has_runs = stats["kind"] != "grams";
        let is_unchecked = has_runs && self.published.is_none();
        counts.retain(|&(name, _)| has_runs || name != "runs");
        for (name, count) in counts {
            ensure!(stats[name] == count, "the index has {} {name}, not {count}", stats[name]);
        }
        index.command("verify").read()?;
        ensure!(index.command("dump").read()? == self.text.as_bytes(), "`dump` is not the input");
        for query in &self.queries {
            index.check_query("search", &query.pattern, &query.keys)?;
            index.check_query("locate", &query.pattern, &query.nodes)?;
        }
        let most = self.queries.iter().map(|query| query.nodes.len()).max().unwrap_or(0);
        Ok(format!(
            "{} nodes, {} runs{}; right on {} patterns with up to {most} occurrences",
            stats["nodes"],
            if has_runs { stats["runs"].to_string() } else { "no".into() },
            if is_unchecked { " (runs unchecked: none are on record)" } else { "" },
            self.queries.len(),
        ))
    }
}

/// Pieces of random keys, the end of the last key, and a pattern that no key has.
fn patterns(keys: &[&str]) -> Vec<String> {
    let rng = &mut seeded(1);
    let mut patterns = vec!["no such key\t".to_owned()];
    let Some(last) = keys.last() else { return patterns };
    patterns.push(last[last.floor_char_boundary(last.len().saturating_sub(8))..].to_owned());
    for len in PATTERN_LENGTHS.repeat(2) {
        let key: Vec<char> = keys[rng.random_range(0..keys.len())].chars().collect();
        // Sorting the millions of long, nearly equal prefixes that a very short pattern reaches in
        // the genomes would take the scan hours.
        if len > 4 || key.len() < 1000 {
            let start = rng.random_range(0..=key.len().saturating_sub(len));
            patterns.push(key[start..].iter().take(len).collect());
        }
    }
    patterns
}

/// The distinct prefixes of sorted keys, in order. A prefix's place in it is its node id.
fn prefixes<'a>(keys: &[&'a str]) -> impl Iterator<Item = &'a [u8]> {
    let mut previous: &[u8] = &[];
    let below_root = keys.iter().map(|key| key.as_bytes()).flat_map(move |key| {
        let shared = key.iter().zip(previous).take_while(|(a, b)| a == b).count();
        previous = key;
        (shared + 1..=key.len()).map(move |len| &key[..len])
    });
    [&[][..]].into_iter().chain(below_root)
}

/// The nodes whose prefix ends in `pattern`, in co-lex order.
fn locate(keys: &[&str], pattern: &str) -> Vec<usize> {
    let mut found: Vec<_> =
        prefixes(keys).enumerate().filter(|node| node.1.ends_with(pattern.as_bytes())).collect();
    found.sort_unstable_by(|a, b| a.1.iter().rev().cmp(b.1.iter().rev()));
    found.into_iter().map(|(node, _)| node).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_scan_numbers_prefixes_in_order_and_lists_them_backwards() {
        let keys = ["ab", "abb", "b"];
        assert!(prefixes(&keys).eq(["", "a", "ab", "abb", "b"].map(str::as_bytes)));
        assert_eq!(locate(&keys, "b"), [4, 2, 3]);
    }
}
