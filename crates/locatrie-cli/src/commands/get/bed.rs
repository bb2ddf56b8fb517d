//! `get --bed`: the regions of the lines of BED, printed as they arrive.

use anyhow::{anyhow, ensure};
use locatrie_io::{Reader, bed};
use locatrie_seq::{Record, SequenceSet, Strand};

use super::regions;
use crate::printing::{Region, print_fasta};
use crate::reading::advice;

/// The regions that may wait to be printed. A name that many records have makes as many of one line.
const BATCH: usize = 1 << 14;

/// Prints the region of each of `lines`, and with `flips` its other strand. `source` is the set's name.
pub(super) fn print(
    set: &SequenceSet,
    source: &str,
    mut lines: Reader,
    flips: bool,
) -> anyhow::Result<()> {
    let (file, mut number) = (lines.name().to_owned(), 0_u64);
    let mut finder =
        Finder { set, source, flips, name: Vec::new(), records: Vec::new(), regions: Vec::new() };
    while let Some(block) = lines.next_lines()? {
        for line in block {
            number += 1;
            let found = finder.push(line);
            if found.is_err() || finder.regions.len() >= BATCH {
                print_fasta(finder.regions.drain(..))?;
            }
            found.map_err(|error| {
                anyhow!("cannot get the region in line {number} of {file}: {error}")
            })?;
        }
        print_fasta(finder.regions.drain(..))?;
    }
    advice::warn(&lines.warnings());
    Ok(())
}

struct Finder<'a> {
    set: &'a SequenceSet,
    source: &'a str,
    flips: bool,
    /// The name in the last line and its records, since the next line mostly has the same.
    name: Vec<u8>,
    records: Vec<Record<'a>>,
    regions: Vec<Region<'a>>,
}

impl Finder<'_> {
    fn push(&mut self, line: &[u8]) -> anyhow::Result<()> {
        let Some(bed::Region { record: name, positions, strand, .. }) = bed::parse_line(line)?
        else {
            return Ok(());
        };
        if self.records.is_empty() || self.name != name {
            // BED has no empty columns, so a dot stands for the empty name.
            let is_empty = name == b"." && self.set.named(name).len() == 0;
            self.records =
                regions::named(self.set, self.source, if is_empty { b"" } else { name })?;
            name.clone_into(&mut self.name);
        }
        let is_reversed = (strand == Strand::Reverse) != self.flips;
        ensure!(!(is_reversed && self.set.is_protein()), "proteins have no minus strand");
        let (start, end) = (positions.start, positions.end);
        let word = [name, format!(":{}-{end}", start as u128 + 1).as_bytes()].concat();
        let cut = |&record| regions::cut(record, &word, start, Some(end), is_reversed);
        self.regions.extend(self.records.iter().map(cut));
        Ok(())
    }
}
