//! Undoes gzip, bzip2, zstd and xz, each of any number of members.
//!
//! A member may declare a window far larger than it uses, so only what it uses is held against the
//! limit. Zero bytes may pad a member; anything else behind the last one is an error.

mod packed;
mod xz;
mod zstd;

use std::io::{self, BufRead, Read};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;

use self::packed::Packed;
use super::Stream;
use crate::memory::Cost;
use crate::{Demand, ErrorKind, MemoryLimit};

/// So many of the bytes behind compressed data are shown.
const TRAILING_BYTES: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Compression {
    Gzip,
    Bzip2,
    Zstd,
    Xz,
}

impl Compression {
    pub(super) fn detect(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, 8, ..] => Some(Self::Gzip),
            // A block follows, or the end of an empty stream.
            [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..]
                if rest.starts_with(b"1AY&SY") || rest.starts_with(b"\x17rE8P\x90") =>
            {
                Some(Self::Bzip2)
            }
            // The second is a skippable frame, with which parallel compressors begin.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(Self::Xz),
            _ => None,
        }
    }

    pub(super) fn unpack(self, packed: Stream<'_>, limit: MemoryLimit) -> Stream<'_> {
        let member = Some(Member::None(Packed::new(packed)));
        Box::new(Members { compression: self, limit, member, len: 0, lacks_end_block: false })
    }

    fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Bzip2 => "bzip2",
            Self::Zstd => "zstd",
            Self::Xz => "xz",
        }
    }

    fn magic(self) -> &'static [u8] {
        match self {
            Self::Gzip => b"\x1f\x8b\x08",
            Self::Bzip2 => b"BZh",
            Self::Zstd => b"\x28\xb5\x2f\xfd",
            Self::Xz => b"\xfd7zXZ",
        }
    }
}

/// The decoder of one member, which holds the input meanwhile.
enum Member<'a> {
    None(Packed<'a>),
    Gzip(Box<GzDecoder<Packed<'a>>>),
    Zstd(Box<zstd::Frame<'a>>),
    Bzip2(Box<BzDecoder<Packed<'a>>>),
    Xz(Box<xz::Xz<'a>>),
}

struct Members<'a> {
    compression: Compression,
    limit: MemoryLimit,
    /// `None` after the end.
    member: Option<Member<'a>>,
    /// How much the member has unpacked.
    len: usize,
    /// Whether the last member was a block of bgzip with content. A whole file has an empty one.
    lacks_end_block: bool,
}

impl<'a> Members<'a> {
    fn unpack(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let len = match &mut self.member {
                None => return Ok(0),
                Some(Member::None(_)) => 0,
                Some(Member::Gzip(decoder)) => decoder.read(buffer)?,
                Some(Member::Zstd(frame)) => frame.read(buffer)?,
                Some(Member::Bzip2(decoder)) => decoder.read(buffer)?,
                Some(Member::Xz(decoder)) => decoder.read(buffer)?,
            };
            self.len += len;
            if len > 0 || buffer.is_empty() {
                return Ok(len);
            }
            if let Some(member) = self.member.take() {
                let packed = self.close(member);
                self.member = self.open(packed)?;
            }
        }
    }

    fn close(&mut self, member: Member<'a>) -> Packed<'a> {
        let len = std::mem::take(&mut self.len);
        match member {
            Member::None(packed) => packed,
            Member::Gzip(decoder) => {
                let extra = decoder.header().and_then(|header| header.extra());
                self.lacks_end_block =
                    len > 0 && extra.is_some_and(|it| it.starts_with(b"BC\x02\0"));
                decoder.into_inner()
            }
            Member::Zstd(frame) => frame.into_inner(),
            Member::Bzip2(decoder) => decoder.into_inner(),
            Member::Xz(decoder) => decoder.into_inner(),
        }
    }

    /// The next member, unless the input has ended.
    fn open(&self, mut packed: Packed<'a>) -> io::Result<Option<Member<'a>>> {
        while let zeros @ 1.. = packed.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
            packed.consume(zeros);
        }
        let head = packed.peek(TRAILING_BYTES)?;
        if head.is_empty() {
            return if self.lacks_end_block {
                Err(ErrorKind::NoEndBlock.into_io())
            } else {
                Ok(None)
            };
        }
        if Compression::detect(head) != Some(self.compression) {
            return Err(if self.compression.magic().starts_with(head) {
                io::ErrorKind::UnexpectedEof.into()
            } else {
                ErrorKind::Trailing { format: self.compression.name(), start: head.to_vec() }
                    .into_io()
            });
        }
        Ok(Some(match self.compression {
            Compression::Gzip => Member::Gzip(Box::new(GzDecoder::new(packed))),
            Compression::Zstd if zstd::skip_frame(&mut packed)? => Member::None(packed),
            Compression::Zstd => Member::Zstd(Box::new(zstd::Frame::new(packed, self.limit)?)),
            Compression::Bzip2 => Member::Bzip2(Box::new(BzDecoder::new(packed))),
            Compression::Xz => Member::Xz(Box::new(xz::Xz::new(packed, self.limit))),
        }))
    }
}

/// The error for a window of `bytes` that is used beyond its share of `limit`.
fn window_refusal(limit: MemoryLimit, format: &'static str, bytes: usize) -> io::Error {
    limit.refusal(Demand::Window { format, bytes }, Cost::WINDOW.of(bytes)).into_io()
}

impl Read for Members<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let format = self.compression.name();
        self.unpack(buffer).map_err(|error| match ErrorKind::from(error) {
            ErrorKind::Io(error) if error.raw_os_error().is_some() => error,
            ErrorKind::Io(error) => {
                let cut_short = error.kind() == io::ErrorKind::UnexpectedEof;
                ErrorKind::Corrupt { format, cut_short }.into_io()
            }
            explained => explained.into_io(),
        })
    }
}
