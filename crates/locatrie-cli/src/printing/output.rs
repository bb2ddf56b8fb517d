//! Standard output. Callers fill buffers of their own, and each goes out in one write.

use std::io::{self, Write};
use std::{error, fmt};

use anyhow::anyhow;

use super::json;
use crate::system::report;

/// The reader of the output has gone, which ends the program without a message.
#[derive(Debug)]
pub(crate) struct ClosedPipe;

impl fmt::Display for ClosedPipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the pipe is closed")
    }
}

impl error::Error for ClosedPipe {}

pub(crate) fn print(bytes: impl AsRef<[u8]>) -> anyhow::Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(bytes.as_ref()).and_then(|()| out.flush()).map_err(explain)
}

pub(crate) fn print_count(count: usize, as_json: bool) -> anyhow::Result<()> {
    let mut text = Vec::new();
    match as_json {
        true => json::push_object(&mut text, |text| json::push_plain(text, "count", count)),
        false => push_number(&mut text, count, b'\n'),
    }
    print(text)
}

pub(crate) fn explain(error: io::Error) -> anyhow::Error {
    if error.kind() == io::ErrorKind::BrokenPipe {
        return ClosedPipe.into();
    }
    anyhow!("cannot write to standard output: {}; send it elsewhere", report::cause(&error))
}

/// Appends `number` in decimal, and then `end`.
#[inline]
pub(crate) fn push_number(text: &mut Vec<u8>, number: usize, end: u8) {
    text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    text.push(end);
}
