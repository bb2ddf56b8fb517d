//! The first bytes of a stream, and what they say about it.

use std::io::{self, Cursor, Read};

use super::Stream;
use super::unpack::Compression;
use crate::ErrorKind;
use crate::input::read_some;

pub(super) const HEAD_BYTES: usize = 64 << 10;

/// A stream whose first bytes can be inspected before they are read.
pub(super) struct Peeked<'a> {
    pub(super) head: Vec<u8>,
    rest: Stream<'a>,
}

impl<'a> Peeked<'a> {
    /// Reads the head, or only as much of it as `is_enough`.
    pub(super) fn new(mut rest: Stream<'a>, is_enough: impl Fn(&[u8]) -> bool) -> io::Result<Self> {
        let mut head = vec![0; HEAD_BYTES];
        let mut len = 0;
        while len < HEAD_BYTES && !is_enough(&head[..len]) {
            match read_some(&mut rest, &mut head[len..])? {
                0 => {
                    // A terminal reports its end only once.
                    rest = Box::new(io::empty());
                    break;
                }
                read => len += read,
            }
        }
        head.truncate(len);
        // A build may hold thousands of blank inputs until another shows their format.
        head.shrink_to_fit();
        Ok(Self { head, rest })
    }

    /// The whole stream but its first `skip` bytes.
    pub(super) fn into_stream(mut self, skip: usize) -> Stream<'a> {
        self.head.drain(..skip);
        Box::new(Cursor::new(self.head).chain(self.rest))
    }
}

/// Refuses the formats that are most often mistaken for a list.
pub(super) fn refuse_foreign(head: &[u8], was_compressed: bool) -> Result<(), ErrorKind> {
    let (unpack, export) = ("unpack it first", "save its keys as plain text");
    let column = "export the column of keys as text, for example with DuckDB";
    let has = |at: usize, magic: &[u8]| head.get(at..).is_some_and(|rest| rest.starts_with(magic));
    // A list may well begin with a word such as PAR1 or ORC, but no control byte follows it there.
    let is_binary = |magic: &[u8]| {
        let is_control = |byte: &u8| byte.is_ascii_control() && !b"\0\t\n\r".contains(byte);
        has(0, magic) && head[magic.len()..].iter().take(16).any(is_control)
    };
    let (what, way_out) = match head {
        [0x89, b'L', b'T', b'R', ..] if was_compressed => ("a compressed index", unpack),
        [0x89, b'L', b'T', b'R', ..] => return Err(ErrorKind::IsIndex),
        _ if Compression::detect(head).is_some() => ("a file that is compressed twice", unpack),
        [b'P', b'K', 3, 4, ..] => ("a zip archive or an office document", "extract the list first"),
        [0x04, 0x22, 0x4d, 0x18, ..] => ("an lz4 file", unpack),
        [b'7', b'z', 0xbc, 0xaf, ..] => ("a 7z archive", unpack),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => ("an office document", export),
        _ if has(0, b"%PDF-1.") || has(0, b"%PDF-2.") => ("a PDF document", export),
        _ if has(257, b"ustar\x0000") || has(257, b"ustar  \0") => ("a tar archive", unpack),
        _ if is_binary(b"PAR1") => ("a Parquet file", column),
        _ if has(0, b"ARROW1\0\0") || has(0, b"FEA1\0\0\0\0") => ("an Arrow file", column),
        [0xff, 0xff, 0xff, 0xff, _, _, _, 0, _, 0, 0, 0, ..] => ("an Arrow stream", column),
        _ if is_binary(b"ORC") => ("an ORC file", "export the column of keys as text"),
        _ if has(0, b"Obj\x01") => ("an Avro file", column),
        _ if has(8, b"DUCK") && has(13, b"\0\0\0") => ("a DuckDB database", column),
        _ if has(0, b"SQLite format 3\0") && has(21, b"@  ") => {
            ("an SQLite database", "print its keys with `sqlite3 FILE 'SELECT ...'`")
        }
        _ if has(0, b"BAM\x01") || has(0, b"CRAM\x02") || has(0, b"CRAM\x03") => {
            ("a BAM or CRAM file", "convert it with `samtools fasta`")
        }
        _ => return Ok(()),
    };
    Err(ErrorKind::Foreign { what, way_out })
}

/// Whether `head` is not UTF-8 and has more control bytes than text in any code page has.
pub(super) fn looks_binary(head: &[u8]) -> bool {
    let is_unusual = |byte: &&u8| matches!(byte, 0x01..=0x08 | 0x0e..=0x1a | 0x1c..=0x1f);
    str::from_utf8(head).is_err_and(|error| error.error_len().is_some())
        && head.iter().filter(is_unusual).count() > head.len() / 32
}
