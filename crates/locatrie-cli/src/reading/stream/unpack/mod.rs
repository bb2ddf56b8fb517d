//! Undoes gzip, zstd and xz, each of any number of members.
//!
//! A member may declare a window far larger than it uses, so only what it uses is held against the
//! limit. Zero bytes may pad a member; anything else behind the last one is an error.

mod packed;
mod zstd;

use std::io::{self, BufRead, Read};

use flate2::bufread::GzDecoder;
use lzma_rust2::XzReader;

use self::packed::Packed;
use super::{ListError, Stream};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Compression {
    Gzip,
    Zstd,
    Xz,
}

impl Compression {
    pub(super) fn detect(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, 8, ..] => Some(Self::Gzip),
            // The second is a skippable frame, with which parallel compressors begin.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(Self::Xz),
            _ => None,
        }
    }

    pub(super) fn unpack(self, packed: Stream<'_>, max_window: usize) -> Stream<'_> {
        let member = Some(Member::None(Packed::new(packed)));
        Box::new(Members { compression: self, max_window, member, len: 0, lacks_end_block: false })
    }

    fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Xz => "xz",
        }
    }

    fn magic(self) -> &'static [u8] {
        match self {
            Self::Gzip => b"\x1f\x8b\x08",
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
    /// With the most that it may unpack, since its window grows with its output.
    Xz(Box<XzReader<Packed<'a>>>, usize),
}

struct Members<'a> {
    compression: Compression,
    max_window: usize,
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
                Some(Member::Xz(_, most)) if self.len > *most => {
                    return Err(io::ErrorKind::OutOfMemory.into());
                }
                Some(Member::Xz(decoder, _)) => decoder.read(buffer)?,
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
            Member::Xz(decoder, _) => decoder.into_inner(),
        }
    }

    /// The next member, unless the input has ended.
    fn open(&self, mut packed: Packed<'a>) -> io::Result<Option<Member<'a>>> {
        while let zeros @ 1.. = packed.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
            packed.consume(zeros);
        }
        let head = packed.peek(ListError::TRAILING_BYTES)?;
        if head.is_empty() {
            return if self.lacks_end_block { Err(ListError::NoEndBlock.into()) } else { Ok(None) };
        }
        if Compression::detect(head) != Some(self.compression) {
            return Err(if self.compression.magic().starts_with(head) {
                io::ErrorKind::UnexpectedEof.into()
            } else {
                ListError::Trailing { format: self.compression.name(), start: head.to_vec() }.into()
            });
        }
        Ok(Some(match self.compression {
            Compression::Gzip => Member::Gzip(Box::new(GzDecoder::new(packed))),
            Compression::Zstd if zstd::skip_frame(&mut packed)? => Member::None(packed),
            Compression::Zstd => Member::Zstd(Box::new(zstd::Frame::new(packed, self.max_window)?)),
            Compression::Xz => open_xz(packed, self.max_window)?,
        }))
    }
}

fn open_xz(mut packed: Packed<'_>, max_window: usize) -> io::Result<Member<'_>> {
    /// The headers of a stream and of its first block, which declares the window.
    const HEADERS: usize = 12 + 1024;

    let kibibytes = u32::try_from(max_window >> 10).unwrap_or(u32::MAX);
    let trial = XzReader::new_mem_limit(packed.peek(HEADERS)?, false, kibibytes).read(&mut [0]);
    Ok(if trial.is_err_and(|error| error.kind() == io::ErrorKind::OutOfMemory) {
        // The decoder doubles its window whenever the output has filled it.
        Member::Xz(Box::new(XzReader::new(packed, false)), 1 << max_window.max(1).ilog2())
    } else {
        Member::Xz(Box::new(XzReader::new_mem_limit(packed, false, kibibytes)), usize::MAX)
    })
}

impl Read for Members<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let format = self.compression.name();
        self.unpack(buffer).map_err(|error| match ListError::from(error) {
            ListError::Io(error) if error.raw_os_error().is_some() => error,
            ListError::Io(error) if error.kind() == io::ErrorKind::OutOfMemory => {
                ListError::Window { format, bytes: None }.into()
            }
            ListError::Io(error) => {
                let cut_short = error.kind() == io::ErrorKind::UnexpectedEof;
                ListError::Corrupt { format, cut_short }.into()
            }
            explained => explained.into(),
        })
    }
}
