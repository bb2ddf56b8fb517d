//! Writes occurrences as BED, which genome browsers and bedtools read, and reads regions from it.

use std::ops::Range;

use locatrie_seq::Strand;

use crate::ParseError;

/// The region of a line of BED, from [`parse_line`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Region<'a> {
    /// The name of the record.
    pub record: &'a [u8],
    /// The positions in it, from 0.
    pub positions: Range<usize>,
    /// The strand, which is the forward one unless the line names the other.
    pub strand: Strand,
}

/// The region of a line without its end, or `None` for a blank line, a comment, or a `track` or `browser`
/// line. Tabs part the columns, or spaces in a line that has no tab.
///
/// ```
/// use locatrie_io::bed::parse_line;
///
/// let region = parse_line(b"chrM\t4\t11\tleft primer\t0\t-")?.unwrap();
/// assert_eq!((region.record, region.positions), (&b"chrM"[..], 4..11));
/// assert_eq!(parse_line(b"track name=primers")?, None);
/// # Ok::<(), locatrie_io::ParseError>(())
/// ```
///
/// # Errors
/// If it has fewer than three columns, or malformed positions, or a malformed strand.
pub fn parse_line(line: &[u8]) -> Result<Option<Region<'_>>, ParseError> {
    let separator = if line.trim_ascii().contains(&b'\t') { b'\t' } else { b' ' };
    let cells = line.split(|&byte| byte == separator).map(<[u8]>::trim_ascii);
    let mut cells = cells.filter(|cell| separator == b'\t' || !cell.is_empty());
    let Some(record) = cells.next().filter(|cell| !cell.starts_with(b"#")) else { return Ok(None) };
    let mut number = || str::from_utf8(cells.next()?).ok()?.parse::<usize>().ok();
    let positions = match (number(), number()) {
        (Some(start), Some(end)) if start <= end => start..end,
        (Some(_), Some(_)) => return Err(ParseError("its start is after its end")),
        _ if matches!(crate::reader::name_in(record), b"track" | b"browser") => return Ok(None),
        _ => return Err(ParseError("it needs a name, a start from 0 and an end")),
    };
    let strand = match cells.nth(2) {
        None | Some(b"+" | b"." | b"") => Strand::Forward,
        Some(b"-") => Strand::Reverse,
        Some(_) => return Err(ParseError("its sixth column is no strand: +, - or a dot")),
    };
    Ok(Some(Region { record, positions, strand }))
}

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
