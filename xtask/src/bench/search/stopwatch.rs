//! Timing a whole process that writes into a pipe, and checking what it wrote.

use std::io::{self, Read};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

/// Keeps one buffer for all outputs, so that draining a pipe neither allocates nor faults.
#[derive(Default)]
pub(crate) struct Stopwatch {
    buffer: Vec<u8>,
}

impl Stopwatch {
    /// The milliseconds from the start of `command` until it has ended and its output is read. That
    /// must be `expected`, and if it is empty the exit status must be 1, as that of grep is.
    pub(crate) fn time(&mut self, mut command: Command, expected: &[u8]) -> Result<f64> {
        let name = format!("{command:?}");
        if self.buffer.len() < expected.len() {
            // Ones, because the pages of a zeroed vector would first be touched while it is timed.
            self.buffer.resize(expected.len(), 1);
        }
        let output = &mut self.buffer[..expected.len()];
        let (mut reader, writer) = io::pipe()?;
        // The default 64 KiB would make a quick writer wait for the reader to be woken. A system
        // that allows no more leaves all programs with that.
        #[cfg(target_os = "linux")]
        let _ = rustix::pipe::fcntl_setpipe_size(&writer, 1 << 20);
        command.stdin(Stdio::null()).stdout(writer);

        let start = Instant::now();
        let mut child = command.spawn().with_context(|| format!("cannot start {name}"))?;
        // It holds the pipe's other end, which would keep the output from ending.
        drop(command);
        let filled = reader.read_exact(output);
        let surplus = io::copy(&mut reader, &mut io::sink());
        let status = child.wait()?;
        let elapsed = start.elapsed();

        ensure!(status.code() == Some(expected.is_empty().into()), "{name} ended with {status}");
        filled.with_context(|| format!("{name} prints less than a scan"))?;
        ensure!(surplus? == 0, "{name} prints more than a scan");
        ensure!(output == expected, "{name} prints other bytes than a scan");
        Ok(elapsed.as_secs_f64() * 1e3)
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn only_the_expected_bytes_pass_whatever_the_buffer_held() {
        let mut stopwatch = Stopwatch::default();
        let passes = ["ab", "a", "abc", "ax"].map(|printed| {
            let mut command = Command::new("printf");
            command.arg(printed);
            stopwatch.time(command, b"ab").is_ok()
        });
        assert_eq!(passes, [true, false, false, false]);
    }
}
