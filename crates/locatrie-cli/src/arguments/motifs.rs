//! The options of a search in sequences.

use anyhow::{anyhow, bail};
use locatrie_seq::{Motif, MotifError};

#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Sequences")]
pub(crate) struct Motifs {
    /// Also search the reverse strand
    #[arg(long)]
    pub(crate) both_strands: bool,
    /// Read the pattern's ambiguity codes, such as N and R, and U as T
    #[arg(long)]
    pub(crate) iupac: bool,
    /// Allow up to K other letters, at most 3
    #[arg(long, value_name = "K", value_parser = mismatches, allow_negative_numbers = true)]
    mismatches: Option<usize>,
}

fn mismatches(text: &str) -> Result<usize, &'static str> {
    let number = text.parse().ok().filter(|&number| number <= Motif::MAX_MISMATCHES);
    number.ok_or("give the number of mismatches, from 0 to 3")
}

impl Motifs {
    pub(crate) fn motif(self, letters: &[u8]) -> Motif {
        let motif = Motif::new(letters).both_strands(self.both_strands).iupac(self.iupac);
        motif.mismatches(self.mismatches.unwrap_or(0))
    }

    /// The answer to a `question` about the motifs of `patterns`. An error names the pattern.
    pub(crate) fn ask<T>(
        self,
        patterns: &[impl AsRef<[u8]>],
        question: impl FnOnce(&[Motif]) -> Result<T, MotifError>,
    ) -> anyhow::Result<T> {
        let patterns = || patterns.iter().map(AsRef::as_ref);
        let motifs = Vec::from_iter(patterns().map(|it| self.motif(it)));
        question(&motifs).map_err(|error| Self::explain(error, patterns()))
    }

    /// `error`, with the one of `patterns` that caused it or with the way out.
    pub(crate) fn explain<'a>(
        error: MotifError,
        mut patterns: impl Iterator<Item = &'a [u8]>,
    ) -> anyhow::Error {
        match error {
            MotifError::NoNucleotide(letter) => {
                let pattern = patterns.find(|it| it.to_ascii_uppercase().contains(&letter));
                let pattern = String::from_utf8_lossy(pattern.unwrap_or_default());
                anyhow!("cannot search for {pattern}: {error}")
            }
            MotifError::Protein => anyhow!("{error}; drop --both-strands and --iupac"),
            _ => error.into(),
        }
    }

    /// The first of these flags that was given.
    pub(crate) fn given(self) -> Option<&'static str> {
        first_given([
            (self.both_strands, "--both-strands"),
            (self.iupac, "--iupac"),
            (self.mismatches.is_some(), "--mismatches"),
        ])
    }

    /// Refuses each of these flags, since the source called `name` has no sequences.
    pub(crate) fn refuse(self, name: &str) -> anyhow::Result<()> {
        let Some(flag) = self.given() else { return Ok(()) };
        let other = if self.mismatches.is_some() { ", or use `search --fuzzy`" } else { "" };
        bail!("{flag} is for sequences, but {name} has none; index FASTA or FASTQ{other}")
    }
}

/// The name of the first flag that is set.
pub(crate) fn first_given<const N: usize>(
    flags: [(bool, &'static str); N],
) -> Option<&'static str> {
    flags.into_iter().find_map(|(is_set, name)| is_set.then_some(name))
}
