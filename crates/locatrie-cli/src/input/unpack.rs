//! Undoes gzip, zstd and xz, each of any number of members.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::MultiGzDecoder;
use lzma_rust2::XzReader;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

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

    /// The most history that the decoder keeps when it is allowed `max_window` bytes.
    pub(super) fn window(self, max_window: usize) -> usize {
        if self == Self::Gzip { 32 << 10 } else { max_window }
    }

    pub(super) fn unpack(self, packed: Stream<'_>, max_window: usize) -> Stream<'_> {
        let packed = BufReader::with_capacity(32 << 10, packed);
        let (format, decoder): (_, Stream) = match self {
            Self::Gzip => ("gzip", Box::new(MultiGzDecoder::new(packed))),
            Self::Zstd => ("zstd", Box::new(ZstdFrames::new(packed, max_window))),
            Self::Xz => {
                let kibibytes = u32::try_from(max_window >> 10).unwrap_or(u32::MAX);
                ("xz", Box::new(XzReader::new_mem_limit(packed, true, kibibytes)))
            }
        };
        Box::new(Explained { format, decoder })
    }
}

/// A decoder whose failures are [`ListError`]s.
struct Explained<'a> {
    format: &'static str,
    decoder: Stream<'a>,
}

impl Read for Explained<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let format = self.format;
        self.decoder.read(buffer).map_err(|error| match ListError::from(error) {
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

/// All frames of a zstd file. The decoder itself reads one, and leaves its checksum to the caller.
struct ZstdFrames<R> {
    packed: R,
    frame: FrameDecoder,
}

impl<R: BufRead> ZstdFrames<R> {
    fn new(packed: R, max_window: usize) -> Self {
        let mut frame = FrameDecoder::new();
        frame.set_max_window_size(max_window as u64);
        Self { packed, frame }
    }

    /// Moves to the next frame with content, and returns whether there is one.
    fn next_frame(&mut self) -> io::Result<bool> {
        let stored = self.frame.get_checksum_from_data();
        if stored.is_some() && stored != self.frame.get_calculated_checksum() {
            return Err(io::ErrorKind::InvalidData.into());
        }
        while !self.packed.fill_buf()?.is_empty() {
            match self.frame.reset(&mut self.packed) {
                Ok(()) => return Ok(true),
                Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                    length,
                    ..
                })) => {
                    let mut skipped = (&mut self.packed).take(length.into());
                    if io::copy(&mut skipped, &mut io::sink())? < length.into() {
                        return Err(io::ErrorKind::UnexpectedEof.into());
                    }
                }
                Err(error) => return Err(self.explain(error)),
            }
        }
        Ok(false)
    }

    fn explain(&mut self, error: FrameDecoderError) -> io::Error {
        if let FrameDecoderError::WindowSizeTooBig { requested, .. } = error {
            return ListError::Window { format: "zstd", bytes: Some(requested) }.into();
        }
        match self.packed.fill_buf() {
            Ok([]) => io::ErrorKind::UnexpectedEof.into(),
            Ok(_) => io::ErrorKind::InvalidData.into(),
            Err(error) => error,
        }
    }
}

impl<R: BufRead> Read for ZstdFrames<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.frame.can_collect() == 0 {
            if !self.frame.is_finished() {
                let one_block = BlockDecodingStrategy::UptoBlocks(1);
                let decoded = self.frame.decode_blocks(&mut self.packed, one_block);
                decoded.map_err(|error| self.explain(error))?;
            } else if !self.next_frame()? {
                return Ok(0);
            }
        }
        self.frame.read(buffer)
    }
}
