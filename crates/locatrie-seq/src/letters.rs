//! The IUPAC codes of nucleotides, as capitals.

/// Each code at the index whose bits are its bases: 1 for A, 2 for C, 4 for G and 8 for T.
const CODES: &[u8; 16] = b"-ACMGRSVTWYHKDBN";

const BASES: [u8; 256] = {
    let (mut bases, mut index) = ([0; 256], 0);
    while index < CODES.len() {
        bases[CODES[index] as usize] = index as u8;
        index += 1;
    }
    bases[b'U' as usize] = bases[b'T' as usize];
    bases
};

/// Whether `letter` is a nucleotide or an ambiguity code.
pub(crate) fn is_code(letter: u8) -> bool {
    BASES[usize::from(letter)] != 0
}

/// Whether `letter` is a code, and stands only for bases that `code` allows.
pub(crate) fn is_within(letter: u8, code: u8) -> bool {
    is_code(letter) && BASES[usize::from(letter)] & !BASES[usize::from(code)] == 0
}

/// The code on the other strand, in DNA.
pub(crate) fn complement(code: u8) -> u8 {
    CODES[usize::from(BASES[usize::from(code)].reverse_bits() >> 4)]
}

/// The letters of the other strand, as `samtools faidx -i` writes them. Ambiguity codes are complemented
/// too, U gives A, each letter keeps its case, and any other byte stays as it is.
///
/// ```
/// assert_eq!(locatrie_seq::reverse_complement("GATtr-N"), b"N-yaATC");
/// ```
pub fn reverse_complement(letters: impl AsRef<[u8]>) -> Vec<u8> {
    let opposite = |&letter: &u8| match letter.to_ascii_uppercase() {
        capital if !is_code(capital) => letter,
        capital if capital == letter => complement(capital),
        capital => complement(capital).to_ascii_lowercase(),
    };
    letters.as_ref().iter().rev().map(opposite).collect()
}

/// Tells proteins from nucleotides by the share of letters that are no code. That is about a third
/// in proteins, so a few stray letters in a genome do not count, and neither does a masking X.
#[derive(Default)]
pub(crate) struct Census {
    letters: usize,
    amino_acids: usize,
}

impl Census {
    pub(crate) fn add(&mut self, letters: &[u8]) {
        let is_amino_acid = |&&it: &&u8| it.is_ascii_uppercase() && !is_code(it) && it != b'X';
        self.letters += letters.len();
        self.amino_acids += letters.iter().filter(is_amino_acid).count();
    }

    pub(crate) fn is_protein(&self) -> bool {
        self.amino_acids > self.letters / 20
    }
}
