//! One frame of zstd (RFC 8878), within a limit on its window.
//!
//! A frame that declares a larger window is decoded as if it had declared the limit. It then fails
//! only if it really refers to bytes that lie further back.

use std::io::{self, BufRead, Read};

use ruzstd::decoding::errors::{
    DecodeBlockContentError, DecompressBlockError, ExecuteSequencesError, FrameDecoderError,
};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::{Packed, window_refusal};
use crate::memory::Cost;
use crate::{ErrorKind, MemoryLimit};

/// Where the header has its flags, and the flag of one that gives its content's size for a window.
const FLAGS: usize = 4;
const SINGLE_SEGMENT: u8 = 0x20;
/// The flags that say in how many bytes that size is given.
const SIZE_LENGTH: u8 = 0xc0;

/// A window has at least the size of a block, and its descriptor counts from 1 KiB.
const LEAST_WINDOW: usize = 128 << 10;
const WINDOW_LOG_BASE: u32 = 10;

/// Passes the next frame if it is a skippable one, and tells whether it was.
pub(super) fn skip_frame(packed: &mut Packed<'_>) -> io::Result<bool> {
    if packed.peek(1)? == [0x28] {
        return Ok(false);
    }
    let mut header = [0; 8];
    packed.read_exact(&mut header)?;
    let len = u64::from_le_bytes(header) >> 32;
    if io::copy(&mut packed.take(len), &mut io::sink())? < len {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    Ok(true)
}

pub(super) struct Frame<'a> {
    packed: Packed<'a>,
    decoder: FrameDecoder,
    /// The window that the frame declares, if it was given a smaller one.
    wanted_window: Option<u64>,
    limit: MemoryLimit,
    /// How much more text the header promises, if it gives a size. The decoder does not check that.
    promised: Option<u64>,
}

impl<'a> Frame<'a> {
    pub(super) fn new(mut packed: Packed<'a>, limit: MemoryLimit) -> io::Result<Self> {
        let mut header = read_header(&mut packed)?;
        let max_window = limit.most(Cost::WINDOW).max(LEAST_WINDOW);
        let has_size = header[FLAGS] & (SIZE_LENGTH | SINGLE_SEGMENT) != 0;
        let mut decoder = FrameDecoder::new();
        decoder.set_max_window_size(max_window as u64);
        let (mut outcome, mut wanted_window) = (decoder.reset(&header[..]), None);
        if let Err(FrameDecoderError::WindowSizeTooBig { requested, .. }) = outcome {
            declare_window(&mut header, max_window);
            (outcome, wanted_window) = (decoder.reset(&header[..]), Some(requested));
        }
        let promised = has_size.then(|| decoder.content_size());
        let mut frame = Self { packed, decoder, wanted_window, limit, promised };
        outcome.map_err(|error| frame.explain(error))?;
        Ok(frame)
    }

    pub(super) fn into_inner(self) -> Packed<'a> {
        self.packed
    }

    fn explain(&mut self, error: FrameDecoderError) -> io::Error {
        use DecodeBlockContentError::DecompressBlockError as Block;
        use DecompressBlockError::ExecuteSequencesError as Sequences;
        use ExecuteSequencesError::DecodebufferError as OutOfReach;

        match (error, self.wanted_window) {
            (FrameDecoderError::DictNotProvided { .. }, _) => {
                ErrorKind::Dictionary { is_declared: true }.into_io()
            }
            (FrameDecoderError::FailedToReadBlockBody(Block(Sequences(OutOfReach(_)))), bytes) => {
                match bytes {
                    Some(bytes) => window_refusal(self.limit, "zstd", bytes as usize),
                    // Plain text can serve as a dictionary, and no header tells of that.
                    None => ErrorKind::Dictionary { is_declared: false }.into_io(),
                }
            }
            _ => match self.packed.fill_buf() {
                Ok([]) => io::ErrorKind::UnexpectedEof.into(),
                Ok(_) => io::ErrorKind::InvalidData.into(),
                Err(error) => error,
            },
        }
    }
}

fn read_header(packed: &mut Packed<'_>) -> io::Result<Vec<u8>> {
    let flags = usize::from(packed.peek(FLAGS + 1)?.get(FLAGS).copied().unwrap_or(0));
    let is_single = flags & usize::from(SINGLE_SEGMENT) != 0;
    let (id_len, size_len) =
        ([0, 1, 2, 4][flags & 3], [usize::from(is_single), 2, 4, 8][flags >> 6]);
    let mut header = vec![0; FLAGS + 1 + usize::from(!is_single) + id_len + size_len];
    packed.read_exact(&mut header)?;
    Ok(header)
}

/// Makes `header` declare the largest window that is at most `max_window`: a power of two and
/// some eighths of it.
fn declare_window(header: &mut Vec<u8>, max_window: usize) {
    if header[FLAGS] & SINGLE_SEGMENT != 0 {
        header[FLAGS] &= !SINGLE_SEGMENT;
        header.insert(FLAGS + 1, 0);
    }
    let log = max_window.ilog2();
    let eighths = (max_window >> (log - 3) & 7) as u32;
    header[FLAGS + 1] = ((log - WINDOW_LOG_BASE) << 3 | eighths).min(255) as u8;
}

impl Read for Frame<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoder.can_collect() == 0 {
            if self.decoder.is_finished() {
                // The decoder leaves the checksum to its caller.
                let stored = self.decoder.get_checksum_from_data();
                let is_wrong = stored.is_some() && stored != self.decoder.get_calculated_checksum()
                    || self.promised.is_some_and(|left| left > 0);
                return if is_wrong { Err(io::ErrorKind::InvalidData.into()) } else { Ok(0) };
            }
            let one_block = BlockDecodingStrategy::UptoBlocks(1);
            let decoded = self.decoder.decode_blocks(&mut self.packed, one_block);
            decoded.map_err(|error| self.explain(error))?;
        }
        let len = self.decoder.read(buffer)?;
        if let Some(left) = &mut self.promised {
            *left = left.checked_sub(len as u64).ok_or(io::ErrorKind::InvalidData)?;
        }
        Ok(len)
    }
}
