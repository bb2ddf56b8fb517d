//! Writes occurrences as BED, which genome browsers and bedtools read.

use std::ops::Range;

use locatrie_seq::Strand;

/// Appends a line of six columns: the name of the record, the start and the end, the name of the
/// feature, a score of 0, and the strand.
///
/// BED has no quoting and no empty columns. So a tab or a line end in a name is written as `\t`, `\n`
/// or `\r`, and an empty name as a dot.
///
/// ```
/// use locatrie_seq::Strand;
///
/// let mut text = Vec::new();
/// locatrie_io::bed::push_line(&mut text, b"chrM", 4..11, b"primer", Strand::Reverse);
/// locatrie_io::bed::push_line(&mut text, b"", 0..1, b"A|\t", Strand::Forward);
/// assert_eq!(text, b"chrM\t4\t11\tprimer\t0\t-\n.\t0\t1\tA|\\t\t0\t+\n");
/// ```
#[inline]
pub fn push_line(
    text: &mut Vec<u8>,
    record: &[u8],
    positions: Range<usize>,
    feature: &[u8],
    strand: Strand,
) {
    push_name(text, record);
    for number in [positions.start, positions.end] {
        text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
        text.push(b'\t');
    }
    push_name(text, feature);
    text.extend_from_slice(if strand == Strand::Forward { b"0\t+\n" } else { b"0\t-\n" });
}

#[inline]
fn push_name(text: &mut Vec<u8>, name: &[u8]) {
    let name = if name.is_empty() { b"." } else { name };
    push_escaping(text, name, |byte| matches!(byte, b'\t' | b'\n' | b'\r'));
    text.push(b'\t');
}

/// Appends `field`, with an escape in place of each byte that would end it.
#[inline]
pub(crate) fn push_escaping(text: &mut Vec<u8>, field: &[u8], ends_it: impl Fn(u8) -> bool) {
    // Without an early exit the compiler vectorises the pass that nearly every field ends with.
    if !field.iter().fold(false, |found, &byte| found | ends_it(byte)) {
        return text.extend_from_slice(field);
    }
    for &byte in field {
        if ends_it(byte) { text.extend(byte.escape_ascii()) } else { text.push(byte) }
    }
}
