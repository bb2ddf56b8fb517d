//! Writes sequences as FASTA.
//!
//! [`write()`] does so for whole records. The other functions fill a buffer, so that a caller can
//! write regions, or render pieces on several threads.

use std::io::{self, Write};

use locatrie_seq::Record;

use crate::bed::push_escaping;

/// The letters of a line, as samtools and seqkit have it.
pub const WIDTH: usize = 60;

/// Appends `>` and a header. A line end in it is written as `\n` or `\r`.
pub fn push_header(text: &mut Vec<u8>, header: &[u8]) {
    text.push(b'>');
    push_escaping(text, header, |byte| matches!(byte, b'\n' | b'\r'));
    text.push(b'\n');
}

/// Appends letters in lines of [`WIDTH`]. If a sequence comes in pieces, all but the last should
/// have a multiple of that many letters.
pub fn push_letters(text: &mut Vec<u8>, letters: &[u8]) {
    for line in letters.chunks(WIDTH) {
        text.extend_from_slice(line);
        text.push(b'\n');
    }
}

/// Writes records with their whole headers. It holds only a small piece of a sequence at a time.
///
/// ```
/// let set = locatrie_seq::SequenceSet::from_iter([("s1 first", "GATtaca"), ("empty", "")]);
/// let mut text = Vec::new();
/// locatrie_io::fasta::write(&mut text, set.records())?;
/// assert_eq!(text, b">s1 first\nGATtaca\n>empty\n");
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Errors
/// Those of `out`.
pub fn write<'a>(
    mut out: impl Write,
    records: impl IntoIterator<Item = Record<'a>>,
) -> io::Result<()> {
    const PIECE: usize = 1024 * WIDTH;

    let mut text = Vec::new();
    for record in records {
        push_header(&mut text, &record.header());
        for start in (0..record.len().max(1)).step_by(PIECE) {
            push_letters(&mut text, &record.region(start..start + PIECE));
            if text.len() >= PIECE {
                out.write_all(&text)?;
                text.clear();
            }
        }
    }
    out.write_all(&text)
}
