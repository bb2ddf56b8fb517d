//! What to search for.

use std::borrow::Cow;
use std::fmt;

use crate::letters;

/// A pattern of letters, and how it may match. Case never matters.
///
/// ```
/// use locatrie_seq::{Motif, SequenceSet};
///
/// let set = SequenceSet::from_iter([("s", "GATTACA")]);
/// assert_eq!(set.count(&Motif::new("gatcaca"))?, 0);
/// assert_eq!(set.count(&Motif::new("gatcaca").mismatches(1))?, 1);
/// assert_eq!(set.count(&Motif::new("TGTNA").iupac(true).both_strands(true))?, 1);
/// # Ok::<(), locatrie_seq::MotifError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Motif {
    pub(crate) letters: Vec<u8>,
    pub(crate) both_strands: bool,
    pub(crate) iupac: bool,
    pub(crate) mismatches: usize,
}

impl Motif {
    /// The most mismatches that a search allows.
    pub const MAX_MISMATCHES: usize = 3;

    /// Exactly these letters, on the forward strand. An empty motif occurs nowhere.
    pub fn new(letters: impl AsRef<[u8]>) -> Self {
        let letters = letters.as_ref().to_ascii_uppercase();
        Self { letters, both_strands: false, iupac: false, mismatches: 0 }
    }

    /// Whether to find the reverse complement too. T and U are then one letter, since both pair with
    /// A, so a motif and its reverse complement find the same places in DNA and in RNA. A motif that is
    /// its own reverse complement occurs on both strands.
    #[must_use]
    pub fn both_strands(self, both_strands: bool) -> Self {
        Self { both_strands, ..self }
    }

    /// Whether to read ambiguity codes, and U as T. A code matches a letter of the sequence that
    /// stands only for bases that it allows: R matches A, G and R, but no N.
    #[must_use]
    pub fn iupac(self, iupac: bool) -> Self {
        Self { iupac, ..self }
    }

    /// How many letters may be replaced, up to [`MAX_MISMATCHES`](Self::MAX_MISMATCHES). Each
    /// makes a search ten to thirty times slower.
    #[must_use]
    pub fn mismatches(self, mismatches: usize) -> Self {
        Self { mismatches, ..self }
    }

    pub(crate) fn check(&self, is_protein: bool) -> Result<(), MotifError> {
        if self.mismatches > Self::MAX_MISMATCHES {
            return Err(MotifError::TooManyMismatches);
        }
        if !self.both_strands && !self.iupac {
            return Ok(());
        }
        match self.letters.iter().find(|&&letter| !letters::is_code(letter)) {
            _ if is_protein => Err(MotifError::Protein),
            Some(&letter) => Err(MotifError::NoNucleotide(letter)),
            None => Ok(()),
        }
    }

    /// What a match on each strand has, as the forward strand reads. On both strands it is DNA.
    pub(crate) fn spellings(&self) -> impl Iterator<Item = (Strand, Cow<'_, [u8]>)> {
        let reverse = || self.letters.iter().rev().map(|&it| letters::complement(it)).collect();
        let mut forward = Cow::from(&self.letters);
        if self.both_strands && forward.contains(&b'U') {
            forward.to_mut().iter_mut().filter(|it| **it == b'U').for_each(|it| *it = b'T');
        }
        std::iter::once((Strand::Forward, forward))
            .chain(self.both_strands.then(|| (Strand::Reverse, reverse())))
    }
}

/// The strand that a motif lies on. It displays as `+` or `-`.
///
/// ```
/// assert_eq!(locatrie_seq::Strand::Reverse.to_string(), "-");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Strand {
    /// The sequence has the motif.
    Forward,
    /// The sequence has its reverse complement.
    Reverse,
}

impl fmt::Display for Strand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Forward { "+" } else { "-" })
    }
}

/// Why a motif cannot be searched for.
///
/// ```
/// use locatrie_seq::{Motif, MotifError, SequenceSet};
///
/// let proteins = SequenceSet::from_iter([("insulin A", "GIVEQCCTSICSLYQLENYCN")]);
/// assert_eq!(proteins.count(&Motif::new("CC").both_strands(true)), Err(MotifError::Protein));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MotifError {
    /// It asks for strands or ambiguity codes, and the sequences are proteins.
    Protein,
    /// It asks for strands or ambiguity codes, and has this byte, which is no nucleotide.
    NoNucleotide(u8),
    /// It allows more than [`Motif::MAX_MISMATCHES`].
    TooManyMismatches,
    /// It is a pattern whose automaton is too large, once it is compiled alone for its positions.
    TooLarge,
}

impl fmt::Display for MotifError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Protein => {
                f.write_str("the sequences are proteins, which have no strands or ambiguity codes")
            }
            Self::NoNucleotide(letter) => {
                write!(f, "'{}' is no nucleotide or ambiguity code", letter.escape_ascii())
            }
            Self::TooLarge => f.write_str("a pattern is too large to find its positions"),
            Self::TooManyMismatches => {
                write!(f, "at most {} mismatches are allowed", Motif::MAX_MISMATCHES)
            }
        }
    }
}

impl std::error::Error for MotifError {}
