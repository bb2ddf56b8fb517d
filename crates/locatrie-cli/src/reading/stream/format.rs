//! Tells FASTA and FASTQ from a list whose first key happens to begin with `>` or `@`.
//!
//! A header alone proves nothing, and many words are spelled with the codes of amino acids. So what
//! follows must be nucleotides, or have lines longer than words, or be laid out as only records are.

use std::str::FromStr;

/// Few words have so many letters.
const LONG_LINE: usize = 30;

/// What a text holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Lines,
    Fasta,
    Fastq,
}

impl Format {
    pub(crate) const NAMES: [&str; 3] = ["lines", "fasta", "fastq"];

    /// The format of a text that begins with `head`.
    pub(super) fn of(head: &[u8]) -> Self {
        let lines = Vec::from_iter(lines(head));
        match lines.split_first() {
            Some(([b'>', header @ ..], rest)) if is_fasta(header, rest) => Self::Fasta,
            Some(([b'@', header @ ..], rest)) if is_fastq(header, rest) => Self::Fastq,
            _ => Self::Lines,
        }
    }

    /// Whether a text that was taken for lines may be meant as FASTA all the same.
    pub(super) fn is_doubtful(head: &[u8]) -> bool {
        let mut lines = lines(head);
        lines
            .next()
            .is_some_and(|line| matches!(line, [b'>', first, ..] if first.is_ascii_alphanumeric()))
            && lines.next().is_some_and(|line| line.iter().all(u8::is_ascii_alphabetic))
    }
}

impl FromStr for Format {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let at = Self::NAMES.iter().position(|known| known.eq_ignore_ascii_case(name));
        at.map(|at| [Self::Lines, Self::Fasta, Self::Fastq][at]).ok_or("no such format")
    }
}

/// Whether a sequence may have this byte: a letter, or a sign for a stop, a gap or an unknown.
pub(crate) fn is_residue(byte: u8) -> bool {
    byte.is_ascii_alphabetic() | matches!(byte, b'*' | b'-' | b'.' | b'?' | b'~')
}

pub(super) fn is_comment(line: &[u8]) -> bool {
    matches!(line, [b';' | b'#', ..])
}

/// The lines that are neither blank nor comments, trimmed.
fn lines(head: &[u8]) -> impl Iterator<Item = &[u8]> {
    let lines = head.split(|byte| matches!(byte, b'\n' | b'\r')).map(<[u8]>::trim_ascii);
    lines.filter(|line| !line.is_empty() && !is_comment(line))
}

fn is_fasta(header: &[u8], rest: &[&[u8]]) -> bool {
    let records = Vec::from_iter(rest.split(|line| line[0] == b'>').filter(|it| !it.is_empty()));
    let lines = records.concat();
    let (body, is_named) = (Body::of(&lines), header.iter().any(u8::is_ascii_alphanumeric));
    let is_wrapped = |record: &&[&[u8]]| {
        let (width, last) = (record[0].len(), record.len() - 1);
        record[..last].iter().all(|line| line.len() == width) && record[last].len() <= width
    };
    let signs = [body.is_in_capitals(), records.iter().all(is_wrapped), records.len() > 1];
    let is_laid_out = body.is_clean() && signs.into_iter().filter(|&sign| sign).count() >= 2;
    body.has_long_lines()
        || (body.is_nucleotides() && (is_named || body.is_in_capitals()))
        || (is_named && is_laid_out)
}

fn is_fastq(header: &[u8], rest: &[&[u8]]) -> bool {
    let is_separator =
        |line: &[u8]| line.strip_prefix(b"+").is_some_and(|it| header.starts_with(it));
    let first = Body::of(rest.get(..1).unwrap_or_default());
    match rest {
        [plus, [b'@', ..], ..] | [plus] if is_separator(plus) => !header.is_empty(),
        [_, plus, ..] if is_separator(plus) && first.is_nucleotides() => true,
        [letters, [b'+', ..], scores, ..] if letters.len() == scores.len() => first.is_clean(),
        // The record is broken, or longer than the head.
        _ => {
            first.is_nucleotides()
                && first.letters >= if first.is_in_capitals() { 4 } else { LONG_LINE }
        }
    }
}

/// Counts of the bytes in lines that may be sequences, without their spaces.
#[derive(Default)]
struct Body {
    bytes: usize,
    residues: usize,
    letters: usize,
    capitals: usize,
    nucleotides: usize,
    /// The bytes of long lines that have only residues.
    in_long_lines: usize,
}

impl Body {
    fn of(lines: &[&[u8]]) -> Self {
        let mut body = Self::default();
        for line in lines {
            let count = |is_one: fn(&u8) -> bool| line.iter().filter(|byte| is_one(byte)).count();
            let (letters, residues) = (count(u8::is_ascii_alphabetic), count(|&it| is_residue(it)));
            body.bytes += count(|byte| !byte.is_ascii_whitespace());
            body.residues += residues;
            body.letters += letters;
            body.capitals += count(u8::is_ascii_uppercase);
            body.nucleotides += count(|byte| b"ACGTUN".contains(&byte.to_ascii_uppercase()));
            let is_long = residues == line.len() && residues >= LONG_LINE;
            body.in_long_lines += if is_long { residues } else { 0 };
        }
        body
    }

    fn is_clean(&self) -> bool {
        self.letters > 0 && self.residues == self.bytes
    }

    fn is_in_capitals(&self) -> bool {
        self.capitals == self.letters
    }

    fn is_nucleotides(&self) -> bool {
        self.letters > 0
            && 2 * self.residues > self.bytes
            && 10 * self.nucleotides >= 9 * self.letters
    }

    fn has_long_lines(&self) -> bool {
        2 * self.in_long_lines > self.bytes
    }
}

#[cfg(test)]
mod tests {
    use super::Format::{self, Fasta, Fastq, Lines};

    #[test]
    fn records_are_told_from_words() {
        let protein = "malwmrllpllallalwgpdpaaafvnqhlcgshlvealylvcgergffytpktrreaed";
        for (text, format) in [
            (">s1\nTTTTGATT\nACATTTTT\n", Fasta),
            ("\n; old\n>s1 x\r\nacgt\r\nacgtac", Fasta),
            (">\nACGT\n", Fasta),
            (">e\n>s\nAC--GT\n", Fasta),
            (">s\n1 acgtacgtac gtacgtacgt\n", Fasta),
            (">s\nGATWACR\n", Fasta),
            (">p\nMKV*\n>q\nMEEPQSDPSV\n", Fasta),
            (">p\nmkv\n>q\nmeep\n", Fasta),
            (&format!(">p\n{protein}\nlq\n"), Fasta),
            ("@r\nTTTTTTTT\n+\n@GGCCIII\n", Fastq),
            ("@r\nacgt\n+r\n####\n", Fastq),
            ("@r\n\n+\n\n@s\nAC\n+\nII\n", Fastq),
            ("@r\nMKVL\n+\nIIII\n", Fastq),
            ("@r\nACGT\n", Fastq),
            (">\nand\ncat\n", Lines),
            (">=\nat\ncat\n", Lines),
            (">a\n>b\n", Lines),
            (">50\nAPPLE\nBANANA\n", Lines),
            (">quote\napple\nberry\n", Lines),
            (
                "> well, that is a long line of a mail\nand here is the answer to it, as long\n",
                Lines,
            ),
            ("@alice\n@bob\n", Lines),
            ("@home\ncat\ndog\n", Lines),
            ("@\n+\n-\n", Lines),
            ("ACGT\n>s\nACGT\n", Lines),
            ("", Lines),
        ] {
            assert_eq!(Format::of(text.as_bytes()), format, "{text}");
        }
    }
}
