//! One frame of zstd (RFC 8878), within a limit on its window.
//!
//! A frame that declares a larger window is decoded as if it had declared the limit. It then fails
//! only if it really refers to bytes that lie further back.

use std::io::{self, BufRead, Read};

use ruzstd::decoding::errors::{
    DecodeBlockContentError, DecompressBlockError, ExecuteSequencesError, FrameDecoderError,
};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::super::ListError;
use super::Packed;

/// Where the header has its flags, and the flag of one that gives its content's size for a window.
const FLAGS: usize = 4;
const SINGLE_SEGMENT: u8 = 0x20;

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
}

impl<'a> Frame<'a> {
    pub(super) fn new(mut packed: Packed<'a>, max_window: usize) -> io::Result<Self> {
        let mut header = read_header(&mut packed)?;
        let max_window = max_window.max(LEAST_WINDOW);
        let mut decoder = FrameDecoder::new();
        decoder.set_max_window_size(max_window as u64);
        let (mut outcome, mut wanted_window) = (decoder.reset(&header[..]), None);
        if let Err(FrameDecoderError::WindowSizeTooBig { requested, .. }) = outcome {
            declare_window(&mut header, max_window);
            (outcome, wanted_window) = (decoder.reset(&header[..]), Some(requested));
        }
        let mut frame = Self { packed, decoder, wanted_window };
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
            (FrameDecoderError::DictNotProvided { .. }, _) => ListError::Dictionary.into(),
            (FrameDecoderError::FailedToReadBlockBody(Block(Sequences(OutOfReach(_)))), bytes) => {
                // Plain text can serve as a dictionary, and no header tells of that.
                let window = ListError::Window { format: "zstd", bytes };
                if bytes.is_some() { window } else { ListError::DamagedOrDictionary }.into()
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

/// Makes `header` declare the largest power of two that is at most `max_window`.
fn declare_window(header: &mut Vec<u8>, max_window: usize) {
    if header[FLAGS] & SINGLE_SEGMENT != 0 {
        header[FLAGS] &= !SINGLE_SEGMENT;
        header.insert(FLAGS + 1, 0);
    }
    header[FLAGS + 1] = ((max_window.ilog2() - WINDOW_LOG_BASE).min(31) << 3) as u8;
}

impl Read for Frame<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoder.can_collect() == 0 {
            if self.decoder.is_finished() {
                // The decoder leaves the checksum to its caller.
                let stored = self.decoder.get_checksum_from_data();
                let is_wrong = stored.is_some() && stored != self.decoder.get_calculated_checksum();
                return if is_wrong { Err(io::ErrorKind::InvalidData.into()) } else { Ok(0) };
            }
            let one_block = BlockDecodingStrategy::UptoBlocks(1);
            let decoded = self.decoder.decode_blocks(&mut self.packed, one_block);
            decoded.map_err(|error| self.explain(error))?;
        }
        self.decoder.read(buffer)
    }
}
