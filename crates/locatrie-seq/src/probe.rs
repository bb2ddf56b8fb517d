//! A *probe* is a motif on one strand: the letters that a match has as the forward strand reads.

use std::borrow::Cow;

use crate::{Motif, Strand, letters};

pub(crate) struct Probe<'a> {
    /// The motif's place among those that are searched together.
    pub(crate) motif: usize,
    pub(crate) strand: Strand,
    pub(crate) letters: Cow<'a, [u8]>,
    pub(crate) mismatches: usize,
    pub(crate) reading: Reading,
}

/// Which letters of a sequence a letter of a probe stands for, beside itself.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Reading {
    iupac: bool,
    /// Whether a T stands for U as well. It is off where the sequences have no U.
    or_uracil: bool,
}

impl Reading {
    pub(crate) fn is_literal(self) -> bool {
        !self.iupac && !self.or_uracil
    }

    pub(crate) fn accepts(self, wanted: u8, letter: u8) -> bool {
        letter == wanted
            || (self.or_uracil && (letter, wanted) == (b'U', b'T'))
            || (self.iupac && letters::is_within(letter, wanted))
    }
}

impl Probe<'_> {
    pub(crate) fn accepts(&self, position: usize, letter: u8) -> bool {
        self.reading.accepts(self.letters[position], letter)
    }
}

/// The probes of `motifs` for sequences with this `alphabet`. They are sorted by their first letters, so
/// that neighbours share their first steps.
pub(crate) fn of<'a>(motifs: &'a [Motif], alphabet: &[u8]) -> Vec<Probe<'a>> {
    let has_uracil = alphabet.contains(&b'U');
    let mut probes = Vec::with_capacity(motifs.len());
    for (motif, it) in motifs.iter().enumerate().filter(|(_, it)| !it.letters.is_empty()) {
        let reading = Reading { iupac: it.iupac, or_uracil: has_uracil && it.both_strands };
        probes.extend(it.spellings().map(|(strand, letters)| Probe {
            motif,
            strand,
            letters,
            mismatches: it.mismatches,
            reading,
        }));
    }
    // Five bits tell the capitals apart, so twelve letters fit in a word.
    let key = |probe: &Probe| {
        probe.letters.iter().take(12).fold(0_u64, |key, &letter| key << 5 | u64::from(letter & 31))
    };
    probes.sort_by_cached_key(key);
    probes
}
