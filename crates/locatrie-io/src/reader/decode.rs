//! Turns a stream in another encoding into UTF-8, and fails where it is malformed.

use std::io::{self, Cursor, Read};

use encoding_rs::DecoderResult;

use super::Stream;
use super::encoding::{Charset, utf32_char};
use crate::ErrorKind;
use crate::input::read_some;

const CHUNK_BYTES: usize = 64 << 10;

/// `encoded` as UTF-8. All text before a malformed sequence is delivered before the error is, so
/// that the reader above can fill in the line.
pub(super) fn to_utf8(encoded: Stream<'_>, charset: Option<Charset>) -> Stream<'_> {
    let decoder = match charset.unwrap_or(Charset::Bytes) {
        Charset::Bytes => return encoded,
        Charset::Standard(it) => Decoder::Standard(it.new_decoder_without_bom_handling()),
        Charset::Utf32 { big_endian } => Decoder::Utf32 { big_endian, partial: Vec::new() },
    };
    let chunk = vec![0; CHUNK_BYTES];
    Box::new(Decoded { encoded, decoder, chunk, text: Cursor::default(), state: State::Reading })
}

enum Decoder {
    Standard(encoding_rs::Decoder),
    Utf32 { big_endian: bool, partial: Vec<u8> },
}

impl Decoder {
    fn name(&self) -> &'static str {
        match self {
            Self::Standard(decoder) => decoder.encoding().name(),
            Self::Utf32 { .. } => "UTF-32",
        }
    }

    /// Puts the text of `chunk` into the empty `text`, and returns whether it was well formed. An
    /// empty chunk is the end of the stream.
    fn decode(&mut self, chunk: &[u8], text: &mut Vec<u8>) -> bool {
        let is_last = chunk.is_empty();
        match self {
            Self::Standard(decoder) => {
                let room = decoder.max_utf8_buffer_length_without_replacement(chunk.len());
                text.resize(room.expect("a chunk is small"), 0);
                let (result, _, written) =
                    decoder.decode_to_utf8_without_replacement(chunk, text, is_last);
                text.truncate(written);
                result == DecoderResult::InputEmpty
            }
            Self::Utf32 { big_endian, partial } => {
                partial.extend_from_slice(chunk);
                let (units, rest) = partial.as_chunks();
                for &unit in units {
                    let Some(symbol) = utf32_char(unit, *big_endian) else { return false };
                    text.extend_from_slice(symbol.encode_utf8(&mut [0; 4]).as_bytes());
                }
                partial.drain(..partial.len() - rest.len());
                !is_last || partial.is_empty()
            }
        }
    }
}

enum State {
    Reading,
    Ended,
    Malformed,
}

struct Decoded<'a> {
    encoded: Stream<'a>,
    decoder: Decoder,
    chunk: Vec<u8>,
    text: Cursor<Vec<u8>>,
    state: State,
}

impl Read for Decoded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.text.position() == self.text.get_ref().len() as u64 {
            match self.state {
                State::Reading => {}
                State::Ended => break,
                State::Malformed => {
                    let encoding = self.decoder.name();
                    return Err(ErrorKind::Malformed { encoding, line: 0 }.into_io());
                }
            }
            let len = read_some(&mut self.encoded, &mut self.chunk)?;
            self.text.set_position(0);
            self.text.get_mut().clear();
            if !self.decoder.decode(&self.chunk[..len], self.text.get_mut()) {
                self.state = State::Malformed;
            } else if len == 0 {
                self.state = State::Ended;
            }
        }
        self.text.read(buffer)
    }
}
