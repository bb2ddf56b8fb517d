//! Tells FASTA and FASTQ from a list whose first key happens to begin with `>` or `@`.
//!
//! A header alone proves nothing, and many words are spelled with the codes of amino acids. So what
//! follows must be nucleotides, or have lines longer than words, or be laid out as only records are.

use std::str::FromStr;

use crate::ParseError;

/// Few words have so many letters.
const LONG_LINE: usize = 30;

/// A title above the first record has at most so many lines.
const TITLE_LINES: usize = 8;

/// Below a title, so many nucleotides show that a record follows. Few words have more.
const TELLING_NUCLEOTIDES: usize = 12;

/// What a text holds. It parses from its [`name`](Self::name), in any case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A list with an entry in each line.
    #[default]
    Lines,
    /// Named sequences, each below a header that begins with `>`.
    Fasta,
    /// Named sequences with qualities, each below a header that begins with `@`.
    Fastq,
    /// A table whose cells are parted by commas, semicolons or `|`, and may be quoted.
    Csv,
    /// A table whose cells are parted by tabs, and may be quoted.
    Tsv,
    /// A table with an object of JSON in each line.
    JsonLines,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] =
        &[Self::Lines, Self::Fasta, Self::Fastq, Self::Csv, Self::Tsv, Self::JsonLines];

    /// Its name in small letters.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lines => "lines",
            Self::Fasta => "fasta",
            Self::Fastq => "fastq",
            Self::Csv => "csv",
            Self::Tsv => "tsv",
            Self::JsonLines => "jsonl",
        }
    }

    /// Whether it is FASTA or FASTQ.
    pub fn has_sequences(self) -> bool {
        matches!(self, Self::Fasta | Self::Fastq)
    }

    /// Whether it is CSV, TSV or JSON Lines.
    pub fn is_table(self) -> bool {
        matches!(self, Self::Csv | Self::Tsv | Self::JsonLines)
    }
}

impl FromStr for Format {
    type Err = ParseError;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let known = Self::ALL.iter().find(|it| it.name().eq_ignore_ascii_case(name));
        known.copied().ok_or(ParseError("use lines, fasta, fastq, csv, tsv or jsonl"))
    }
}

/// What the start of a text shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Told {
    pub(super) format: Format,
    /// The lines before the first record that are neither blank nor comments.
    pub(super) title_lines: usize,
    /// Whether a text that is taken for lines may be meant as FASTA all the same.
    pub(super) is_doubtful: bool,
}

impl Told {
    pub(super) fn of(format: Format) -> Self {
        Self { format, ..Self::default() }
    }
}

/// The format of a text that begins with `head`.
pub(super) fn tell(head: &[u8]) -> Told {
    let is_header = |line: &[u8]| matches!(line, [b'>' | b'@', ..]);
    let Some(title_lines) = lines(head).take(TITLE_LINES + 1).position(is_header) else {
        return Told::default();
    };
    let lines = Vec::from_iter(lines(head));
    let (title, header, rest) =
        (&lines[..title_lines], lines[title_lines], &lines[title_lines + 1..]);
    let format = match header {
        [b'>', header @ ..] if is_fasta(header, rest) => Format::Fasta,
        [b'@', header @ ..] if is_fastq(header, rest) => Format::Fastq,
        _ => Format::Lines,
    };
    if format != Format::Lines && (title.is_empty() || is_title(title, format, rest)) {
        return Told { format, title_lines, is_doubtful: false };
    }
    let is_named = matches!(header, [b'>', first, ..] if first.is_ascii_alphanumeric());
    let is_doubtful = match rest.first() {
        Some(next) if title.is_empty() => is_named && next.iter().all(|&byte| is_residue(byte)),
        _ => is_named && format == Format::Fasta,
    };
    Told { is_doubtful, ..Told::default() }
}

/// Whether `head` begins records that have NULs only where [`tidied`] drops them.
pub(super) fn is_nul_ended(head: &[u8]) -> bool {
    lines(head).all(|line| !line.contains(&0)) && tell(head).format != Format::Lines
}

/// Whether FASTA may have this byte in a sequence: a letter, or a sign for a stop (`*`), a gap (`-`,
/// `.`, `~`), an unknown (`?`), a frameshift (`!`) or a break between chains (`:`, `/`).
#[inline]
pub fn is_residue(byte: u8) -> bool {
    is_read_letter(byte) | matches!(byte, b'!' | b':' | b'/')
}

/// The same for FASTQ, where the last three would be qualities that are out of place.
#[inline]
pub(super) fn is_read_letter(byte: u8) -> bool {
    byte.is_ascii_alphabetic() | matches!(byte, b'*' | b'-' | b'.' | b'?' | b'~')
}

pub(super) fn is_comment(line: &[u8]) -> bool {
    matches!(line, [b';' | b'#', ..])
}

/// `line` without the spaces at its ends, and the NULs with which alignment servers end their records.
#[inline]
pub(super) fn tidied(line: &[u8]) -> &[u8] {
    let is_kept = |byte: &u8| *byte != 0 && !byte.is_ascii_whitespace();
    let end = line.iter().rposition(is_kept).map_or(0, |last| last + 1);
    &line[line[..end].iter().position(is_kept).unwrap_or(end)..end]
}

/// The lines that are neither blank nor comments, tidied.
fn lines(head: &[u8]) -> impl Iterator<Item = &[u8]> {
    let lines = head.split(|byte| matches!(byte, b'\n' | b'\r')).map(tidied);
    lines.filter(|line| !line.is_empty() && !is_comment(line))
}

/// Whether the lines above what looks like a record may be skipped. They must not be a sequence that
/// has lost its header, and the record must be beyond doubt.
fn is_title(title: &[&[u8]], format: Format, rest: &[&[u8]]) -> bool {
    let is_letters = |line: &&&[u8]| !matches!(line, [b'>' | b'+', ..]);
    let first = Vec::from_iter(rest.iter().take_while(is_letters).copied());
    let (title, body) = (Body::of(title), Body::of(&first));
    let is_sure = match format {
        Format::Fastq => has_qualities(rest),
        _ => {
            let is_many = body.is_nucleotides() && body.letters >= TELLING_NUCLEOTIDES;
            body.has_long_lines() || (body.is_clean() && is_many)
        }
    };
    is_sure && !title.has_long_lines() && !(title.is_clean() && title.is_nucleotides())
}

/// Whether lines of letters come first, then a `+`, and then just as many qualities.
fn has_qualities(rest: &[&[u8]]) -> bool {
    let Some(plus) = rest.iter().position(|line| line[0] == b'+') else { return false };
    let body = Body::of(&rest[..plus]);
    let mut counts = rest[plus + 1..].iter().scan(0, |count, line| {
        *count += line.len();
        Some(*count)
    });
    body.is_clean() && counts.any(|count| count == body.bytes)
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
        _ if has_qualities(rest) && rest[0].iter().all(|it| !it.is_ascii_lowercase()) => true,
        _ if has_qualities(rest) && (first.is_nucleotides() || first.has_long_lines()) => true,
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
            let (letters, capitals) =
                (count(u8::is_ascii_alphabetic), count(u8::is_ascii_uppercase));
            // Paths and URLs are full of the signs for chain breaks, but not of capitals.
            let may_have_breaks = 2 * capitals > letters && line[0] != b'/';
            let residues = count(if may_have_breaks {
                |&it| is_residue(it)
            } else {
                |&it| is_read_letter(it)
            });
            body.bytes += count(|byte| !byte.is_ascii_whitespace());
            body.residues += residues;
            body.letters += letters;
            body.capitals += capitals;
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
    use super::Format::{Fasta, Fastq, Lines};
    use super::tell;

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
            (">d\nMKTAYIAKQRQISFVKSHFSRQLEERLGLIEVQ:GSHMLE\n", Fasta),
            (">d\nMKTAY/GSHMLE\n", Fasta),
            (">q\nMKTAYIAKQR\n>h\nMKT-YIAKQR\n\0", Fasta),
            ("Run 4\n>s\nACGTACGTAC\nGGTTAACC\n", Fasta),
            ("@r\nacgt\nggtt\n+\nIIII\n@III\n", Fastq),
            ("@r\nMKVL\nEE\n+\nIIII\nII\n", Fastq),
            ("Run 4\n@r\nACGT\n+\nIIII\n", Fastq),
            (">x\n/usr/share/doc/some-package/changelog.gz\n", Lines),
            (">x\nhttps://example.org/a-long-way/down/index.html\n", Lines),
            ("100\n>50\nCAT\nTAG\n", Lines),
            ("me\n@home\nCATTAG\n", Lines),
            ("ACGTACGT\n>s\nACGTACGTACGTACGT\n", Lines),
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
            assert_eq!(tell(text.as_bytes()).format, format, "{text}");
        }
    }
}
