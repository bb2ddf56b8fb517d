//! One stream of xz, within a limit on its window.
//!
//! Each block has a window of its own, which grows with its text up to the size that its header
//! declares. The decoder does not tell where a block begins, so [`Watched`] follows the framing of the
//! bytes on their way to it, as "The .xz File Format" lays it out. Whatever is malformed it leaves to
//! the decoder.

use std::io::{self, Read};

use lzma_rust2::XzReader;

use super::{Packed, window_refusal};
use crate::MemoryLimit;
use crate::memory::Cost;

/// The decoder's first window. Reads of no more than this make it double, and never jump.
const FIRST_WINDOW: usize = 64 << 10;

const STREAM_HEADER: usize = 12;
const LZMA2: u64 = 0x21;

pub(super) struct Xz<'a>(XzReader<Watched<'a>>);

impl<'a> Xz<'a> {
    pub(super) fn new(packed: Packed<'a>, limit: MemoryLimit) -> Self {
        let [left, check_len, window, packed_len, text_len] = [0; 5];
        let next = Part::StreamHeader;
        let watched =
            Watched { packed, limit, next, left, check_len, window, packed_len, text_len };
        Self(XzReader::new(watched, false))
    }

    pub(super) fn into_inner(self) -> Packed<'a> {
        self.0.into_inner().packed
    }
}

impl Read for Xz<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = buffer.len().min(FIRST_WINDOW);
        self.0.read(&mut buffer[..len])
    }
}

#[derive(Clone, Copy)]
enum Part {
    StreamHeader,
    BlockHeader,
    Chunk,
}

struct Watched<'a> {
    packed: Packed<'a>,
    limit: MemoryLimit,
    /// The part that comes after so many more bytes.
    next: Part,
    left: usize,
    /// The length of the checksum behind each block.
    check_len: usize,
    /// What the block declares, and the lengths of its chunks and of their text so far.
    window: usize,
    packed_len: usize,
    text_len: usize,
}

impl Watched<'_> {
    /// The length of the part that begins here. The index and the footer count as endless.
    fn enter(&mut self) -> io::Result<usize> {
        let number = |high: u8, low: u8| usize::from(u16::from_be_bytes([high, low])) + 1;
        let (packed_len, text_len) = match (self.next, self.packed.peek(STREAM_HEADER)?) {
            (Part::StreamHeader, &[_, _, _, _, _, _, _, check, ..]) => {
                self.check_len = if check == 0 { 0 } else { 4 << (((check - 1) & 15) / 3) };
                self.next = Part::BlockHeader;
                return Ok(STREAM_HEADER);
            }
            (Part::BlockHeader, &[words @ 1..=255, ..]) => {
                let len = 4 * (usize::from(words) + 1);
                self.window = declared_window(self.packed.peek(len)?).unwrap_or(0);
                (self.next, self.packed_len, self.text_len) = (Part::Chunk, 0, 0);
                return Ok(len);
            }
            (Part::Chunk, [0, ..]) => {
                self.next = Part::BlockHeader;
                let padded = (self.packed_len + 1).next_multiple_of(4);
                return Ok(padded - self.packed_len + self.check_len);
            }
            (Part::Chunk, &[1 | 2, high, low, ..]) => (3 + number(high, low), number(high, low)),
            (Part::Chunk, &[control @ 0x80..=0xff, a, b, c, d, ..]) => {
                let header = if control >= 0xc0 { 6 } else { 5 };
                (header + number(c, d), (usize::from(control & 0x1f) << 16) + number(a, b))
            }
            _ => return Ok(usize::MAX),
        };
        self.packed_len += packed_len;
        self.text_len += text_len;
        let held = self.window.min(self.text_len.next_power_of_two());
        if held > self.limit.most(Cost::WINDOW).max(FIRST_WINDOW) {
            return Err(window_refusal(self.limit, "xz", self.window));
        }
        Ok(packed_len)
    }
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.left == 0 {
            self.left = self.enter()?;
        }
        let most = buffer.len().min(self.left);
        let len = self.packed.read(&mut buffer[..most])?;
        self.left -= len;
        Ok(len)
    }
}

/// The size of the dictionary in the header of a block.
fn declared_window(header: &[u8]) -> Option<usize> {
    let (&[_, flags], mut rest) = header.split_first_chunk()?;
    // The two upper flags each announce a size.
    for _ in 0..(flags >> 6).count_ones() {
        take_number(&mut rest)?;
    }
    for _ in 0..=flags & 3 {
        let (filter, len) = (take_number(&mut rest)?, take_number(&mut rest)?);
        let properties = rest.split_off(..usize::try_from(len).ok()?)?;
        if let (LZMA2, &[bits @ 0..=40]) = (filter, properties) {
            return Some(usize::from(2 | bits & 1) << (bits / 2 + 11));
        }
    }
    None
}

/// A number of seven bits a byte, the lowest first.
fn take_number(bytes: &mut &[u8]) -> Option<u64> {
    let len = bytes.iter().take(9).position(|&byte| byte < 0x80)? + 1;
    let digits = bytes.split_off(..len)?;
    Some(digits.iter().rev().fold(0, |number, &byte| number << 7 | u64::from(byte & 0x7f)))
}
