//! The one guard against input that never ends.
//!
//! What an input adds to an index takes memory, so the limit ends an endless supply of that. Repeats,
//! blank lines, comments and a compressor's padding add nothing. An input that is nearly all such is
//! *hollow*, and unless it is a plain file it may be only as long as the limit.
//!
//! Repeats are told by a sample of the distinct lines, in which a line's chance grows with its length.
//! This is the threshold sampling of Duffield, Lund and Thorup, with a hash in place of chance.

use std::collections::HashMap;
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use twox_hash::XxHash3_64;

use super::{Lines, Stream};
use crate::{Demand, ErrorKind, Input, MemoryLimit, Need};

/// An input is hollow if it has so many bytes for each one that is kept.
const HOLLOW_RATIO: usize = 1000;

/// A sample of so many lines is right to within a few hundredths.
const SAMPLE_LINES: usize = 2048;

/// So many bytes show the rate at which a file unpacks, and no sound one has more without any text.
const TELLING_BYTES: usize = 16 << 20;

/// The rest of a file may unpack at another rate. So it is refused in advance only once its text has filled
/// a 64th of the limit, and all of it would fill the limit eight times.
const SAMPLED_SHARE: usize = 64;
const FORECAST_MARGIN: usize = 8;

/// Until so much of a file is taken, the buffers hold too much of it for its share to be right.
const BUFFERED_BYTES: u64 = 1 << 20;

pub(super) struct Guard {
    limit: MemoryLimit,
    file_len: Option<u64>,
    is_compressed: bool,
    meter: Arc<Meter>,
    kept: usize,
    /// `None` if a line is kept even when it repeats.
    distinct: Option<Distinct>,
}

/// What the guard shares with the lowest layer of the reader, where bytes that unpack to nothing end.
#[derive(Default)]
struct Meter {
    taken: AtomicU64,
    /// The bytes that had been taken when the reader was last asked for text.
    renewed_at: AtomicU64,
}

struct Metered {
    input: Input,
    meter: Arc<Meter>,
    /// That of an input which is no regular file.
    limit: Option<MemoryLimit>,
}

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(buffer)?;
        let taken = self.meter.taken.fetch_add(len as u64, Relaxed);
        let idle = (taken - self.meter.renewed_at.load(Relaxed)) as usize;
        match self.limit.filter(|limit| idle > limit.bytes().max(TELLING_BYTES)) {
            Some(limit) => Err(limit.refusal(Demand::Repeats, Need::AtLeast(idle)).into_io()),
            None => Ok(len),
        }
    }
}

impl Guard {
    /// Opens `input`, and returns its guard and its bytes.
    pub(super) fn new(mut input: Input, limit: MemoryLimit) -> io::Result<(Self, Stream<'static>)> {
        let (file_len, meter) = (input.open()?, Arc::<Meter>::default());
        let source =
            Metered { input, meter: meter.clone(), limit: file_len.is_none().then_some(limit) };
        let guard = Self { limit, file_len, is_compressed: false, meter, kept: 0, distinct: None };
        Ok((guard, Box::new(source)))
    }

    pub(super) fn expect_unpacking(&mut self) {
        self.is_compressed = true;
    }

    /// Whether the input is a plain file, whose text cannot be longer than it is.
    pub(super) fn is_finite(&self) -> bool {
        self.file_len.is_some() && !self.is_compressed
    }

    pub(super) fn share_read(&self) -> Option<f64> {
        let len = self.file_len.filter(|&len| len > 0)?;
        Some((self.meter.taken.load(Relaxed) as f64 / len as f64).min(1.0))
    }

    /// Notes that the bytes so far have given text.
    pub(super) fn renew(&self) {
        self.meter.renewed_at.store(self.meter.taken.load(Relaxed), Relaxed);
    }

    /// Notes bytes that are kept even if they repeat.
    pub(super) fn keep(&mut self, bytes: usize) {
        self.kept += bytes;
    }

    pub(super) fn discount_repeats(&mut self) {
        self.distinct = (!self.is_finite()).then(Distinct::default);
    }

    /// Notes the lines of a list or a table.
    pub(super) fn keep_lines(&mut self, lines: Lines<'_>) {
        match &mut self.distinct {
            Some(distinct) => lines.keys().for_each(|line| distinct.add(line)),
            None => self.kept += lines.bytes(),
        }
    }

    /// Whether the input is hollow, and `read` bytes of its text are too many.
    pub(super) fn refuses(&self, read: usize) -> bool {
        let kept = self.kept + self.distinct.as_ref().map_or(0, |it| it.bytes);
        if self.is_finite() || read / HOLLOW_RATIO <= kept {
            return false;
        }
        let limit = self.limit.bytes();
        let shows_its_rate = read > (limit / SAMPLED_SHARE).max(TELLING_BYTES);
        read > limit || (shows_its_rate && self.whole(read) / FORECAST_MARGIN > limit)
    }

    /// The length of all of the text, at the rate so far.
    fn whole(&self, read: usize) -> usize {
        self.share_read().map_or(read, |share| (read as f64 / share) as usize)
    }

    pub(super) fn refusal(&self, read: usize) -> ErrorKind {
        let (whole, share) = (self.whole(read), self.share_read());
        let need = match share.is_some() && self.meter.taken.load(Relaxed) >= BUFFERED_BYTES {
            // An eighth more allows for the buffers and for an uneven rate.
            true => Need::About(whole.saturating_add(whole / 8)),
            false => Need::AtLeast(whole),
        };
        self.limit.refusal(Demand::Repeats, need)
    }
}

/// An estimate of the bytes of the distinct lines, which is exact while they are few.
#[derive(Default)]
struct Distinct {
    /// The length of each sampled line, by its hash.
    sample: HashMap<u64, usize>,
    /// A sampled line stands for at least 2 to the power of this many bytes.
    scale: u32,
    last_hash: u64,
    bytes: usize,
}

impl Distinct {
    #[inline]
    fn add(&mut self, line: &[u8]) {
        let (hash, len) = (XxHash3_64::oneshot(line), line.len() + 1);
        if std::mem::replace(&mut self.last_hash, hash) == hash
            || !is_sampled(hash, len, self.scale)
            || self.sample.insert(hash, len).is_some()
        {
            return;
        }
        self.bytes += len.max(1 << self.scale);
        while self.sample.len() > SAMPLE_LINES {
            self.scale += 1;
            self.sample.retain(|&hash, &mut len| is_sampled(hash, len, self.scale));
            self.bytes = self.sample.values().map(|&len| len.max(1 << self.scale)).sum();
        }
    }
}

/// True with a chance of `len` in 2 to the power of `scale`, and then also at every smaller scale.
#[inline]
fn is_sampled(hash: u64, len: usize, scale: u32) -> bool {
    hash & ((1 << scale) - 1) < len as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_estimate_is_near_the_distinct_bytes_however_often_lines_repeat() {
        for (count, error) in [(100, 0), (5000, 10), (100_000, 10)] {
            let mut lines = Vec::from_iter((0..count).map(|it| it.to_string().repeat(it % 7 + 1)));
            lines.push("one line as long as many".repeat(count / 10));
            let exact: usize = lines.iter().map(|line| line.len() + 1).sum();
            let mut distinct = Distinct::default();
            lines.iter().cycle().take(3 * lines.len()).for_each(|it| distinct.add(it.as_bytes()));
            assert!(distinct.bytes.abs_diff(exact) <= exact * error / 100, "{}", distinct.bytes);
        }
    }
}
