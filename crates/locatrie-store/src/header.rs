//! The head of a file: what it is, and the directory of its content.
//!
//! | bytes | field |
//! |---|---|
//! | 0..8 | [`MAGIC`] |
//! | 8..16 | checksum of the rest of the head, padding included |
//! | 16..20 | format version |
//! | 20..24 | length of the kind, in bytes |
//! | 24..32 | length of the directory, in words |
//! | 32..40 | length of the file, in bytes |
//! | 40.. | the kind, padded to a word; the directory, padded to a line |

use std::ops::Range;

use crate::words::LINE_WORDS;
use crate::{Error, ErrorKind};

/// The first eight bytes of every saved structure.
pub const MAGIC: [u8; 8] = *b"\x89LTR\r\n\x1a\n";

/// The format version that this release writes, and the newest that it reads.
pub const FORMAT_VERSION: u32 = 2;

const FIXED_WORDS: usize = 5;
const MAX_KIND_BYTES: usize = 1024;

pub(crate) fn checksum(words: &[u64]) -> u64 {
    twox_hash::XxHash3_64::oneshot(bytemuck::cast_slice(words))
}

/// Where the directory lies in a file, and where its first array begins, in words.
pub(crate) struct Layout {
    pub(crate) directory: Range<usize>,
    pub(crate) arrays: usize,
}

impl Layout {
    pub(crate) fn new(kind_bytes: usize, directory_words: usize) -> Self {
        let start = FIXED_WORDS + kind_bytes.div_ceil(8);
        let end = start + directory_words;
        Self { directory: start..end, arrays: end.next_multiple_of(LINE_WORDS) }
    }
}

/// The head of a file in which `array_words` words follow it.
pub(crate) fn encode(kind: &str, directory: &[u64], array_words: usize) -> Vec<u64> {
    let layout = Layout::new(kind.len(), directory.len());
    let mut head = vec![0; layout.arrays];
    head[0] = u64::from_le_bytes(MAGIC);
    head[2] = u64::from(FORMAT_VERSION) | (kind.len() as u64) << 32;
    head[3] = directory.len() as u64;
    head[4] = 8 * (layout.arrays + array_words) as u64;
    bytemuck::cast_slice_mut(&mut head[FIXED_WORDS..])[..kind.len()]
        .copy_from_slice(kind.as_bytes());
    head[layout.directory].copy_from_slice(directory);
    head[1] = checksum(&head[2..]);
    head
}

/// How many bytes [`recognise`] wants to see.
pub(crate) const PREFIX_BYTES: usize = 64;

/// Checks the magic number and the version, and returns the length that the file should have.
pub(crate) fn recognise(prefix: &[u8]) -> Result<u64, Error> {
    if prefix.is_empty() || !MAGIC.starts_with(&prefix[..prefix.len().min(MAGIC.len())]) {
        return Err(ErrorKind::ForeignFile { found: describe(prefix) }.into());
    }
    let fixed = prefix.get(..8 * FIXED_WORDS);
    let fixed = fixed.ok_or_else(|| Error::damaged("it is cut short").within("header"))?;
    let fixed: [u64; FIXED_WORDS] = bytemuck::pod_read_unaligned(fixed);
    match version(prefix) {
        0 => Err(Error::damaged("there is no format version 0").within("header")),
        found if found > FORMAT_VERSION => Err(ErrorKind::NewerVersion { found }.into()),
        _ => Ok(fixed[4]),
    }
}

/// The format version of a file that begins with a whole head.
pub(crate) fn version(prefix: &[u8]) -> u32 {
    bytemuck::pod_read_unaligned(&prefix[16..20])
}

pub(crate) fn check_length(actual: u64, declared: u64) -> Result<(), Error> {
    if actual != declared {
        let how = if actual < declared { "cut short" } else { "too long" };
        let reason = format!("it is {how}, with {actual} bytes where its header says {declared}");
        return Err(Error::damaged(reason));
    }
    Error::check(actual.is_multiple_of(8 * LINE_WORDS as u64), "its length is impossible")
}

/// Checks the head of a whole file that passed [`recognise`] and [`check_length`].
pub(crate) fn decode(file: &[u64], kind: &str, checksums: bool) -> Result<Layout, Error> {
    let check = |holds, reason| Error::check(holds, reason).map_err(|e| e.within("header"));
    let (kind_bytes, directory_words) = ((file[2] >> 32) as usize, file[3] as usize);
    let too_long = "a length field is too large";
    check(kind_bytes <= MAX_KIND_BYTES && directory_words <= file.len(), too_long)?;
    let layout = Layout::new(kind_bytes, directory_words);
    check(layout.arrays <= file.len(), too_long)?;
    check(!checksums || checksum(&file[2..layout.arrays]) == file[1], "its checksum is wrong")?;
    let found: &[u8] = &bytemuck::cast_slice(&file[FIXED_WORDS..])[..kind_bytes];
    if found != kind.as_bytes() {
        let found = String::from_utf8_lossy(found).into_owned();
        return Err(ErrorKind::WrongKind { expected: kind.to_owned(), found }.into());
    }
    Ok(layout)
}

fn describe(prefix: &[u8]) -> &'static str {
    match prefix {
        [] => "an empty file",
        [0x1f, 0x8b, ..] => "a gzip file",
        [0x28, 0xb5, 0x2f, 0xfd, ..] => "a zstd file",
        [0xfd, b'7', b'z', b'X', b'Z', ..] => "an xz file",
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => "a text file",
        _ if prefix.iter().all(|&b| b >= b' ' || b.is_ascii_whitespace()) => "a text file",
        _ => "some other binary file",
    }
}
