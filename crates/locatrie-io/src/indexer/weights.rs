//! Keys with weights: the same pairs as for [values](super::values), where each value is a whole number.

use locatrie::{WeightedSet, WeightedSetBuilder};

use super::Job;
use crate::{Error, ErrorKind, Format, Reader};

/// A message shows so much of what should have been a weight.
const SHOWN_BYTES: usize = 40;

impl Job<'_> {
    pub(super) fn weighted(mut self, first: Option<Reader>) -> Result<WeightedSet, Error> {
        let mut builder = WeightedSetBuilder::with_options(&self.building);
        self.for_each_reader(first, |job, reader| {
            let name = reader.name().to_owned();
            // A bad weight is an error whether or not its key is wanted.
            let insert = |key: &[u8], text: &[u8], line| {
                let weight = parse(text, line).map_err(|kind| Error::new(&name, kind))?;
                match job.wants(key) {
                    true => builder.insert(key, weight).map_err(|error| job.early(error)),
                    false => Ok(()),
                }
            };
            match reader.format() {
                Format::Lines => job.read_pairs(reader, insert),
                format if format.is_table() && job.reading.columns.value.is_some() => {
                    job.read_cells(reader, insert)
                }
                format if format.is_table() => Err(reader.error(ErrorKind::NoWeightColumn)),
                format => Err(reader.error(ErrorKind::Unexpected(format))),
            }
        })?;
        builder.finish().map_err(|error| self.late(error))
    }
}

/// Only digits are taken, since `1.000` and `1,000` mean other numbers in other countries.
fn parse(text: &[u8], line: u64) -> Result<u64, ErrorKind> {
    let digits = text.trim_ascii();
    let is_number = !digits.is_empty() && digits.iter().all(u8::is_ascii_digit);
    let append = |sum: u64, digit: &u8| sum.checked_mul(10)?.checked_add((digit - b'0').into());
    let weight = is_number.then(|| digits.iter().try_fold(0, append)).flatten();
    weight.ok_or_else(|| {
        let text = digits[..digits.len().min(SHOWN_BYTES)].into();
        ErrorKind::Weight { line, text, is_too_large: is_number }
    })
}
