//! Lists in which a line is a key, a tab and a value. The value is all that follows the first tab.

use locatrie::{KeyMap, KeyMapBuilder};

use super::Job;
use crate::reader::trimmed;
use crate::{Error, ErrorKind, Format, Reader, WarningKind};

impl Job<'_> {
    pub(super) fn map(mut self, first: Option<Reader>) -> Result<KeyMap, Error> {
        let mut builder = KeyMapBuilder::with_options(&self.building);
        self.for_each_reader(first, |job, list| job.read_pairs(list, &mut builder))?;
        builder.finish().map_err(|error| self.late(error))
    }

    /// Returns a warning, if the lines may be meant otherwise.
    fn read_pairs(
        &self,
        list: &mut Reader,
        builder: &mut KeyMapBuilder,
    ) -> Result<Option<WarningKind>, Error> {
        if list.format() != Format::Lines {
            return Err(list.error(ErrorKind::NoValues));
        }
        let (name, ends_in_nul) = (list.name().to_owned(), list.ends_in_nul());
        let (trims, mut line, mut doubts) = (self.reading.trims, 0, Doubts::default());
        self.read_lines(list, |lines| {
            for text in lines {
                line += 1;
                // A spreadsheet saves an empty row as tabs.
                if !ends_in_nul && trimmed(text).is_empty() {
                    continue;
                }
                let Some(tab) = memchr::memchr(b'\t', text) else {
                    return Err(Error::new(&name, ErrorKind::NoTab { line, ends_in_nul }));
                };
                let (key, value) = (&text[..tab], &text[tab + 1..]);
                let (key, value) =
                    if trims { (trimmed(key), trimmed(value)) } else { (key, value) };
                builder.insert(key, value).map_err(|error| self.early(error))?;
                if !ends_in_nul && doubts.first.is_none() {
                    doubts.inspect(key, value, line);
                }
            }
            Ok(())
        })?;
        Ok(doubts.first)
    }
}

/// Signs that the lines are those of a table with a title or with quotes.
#[derive(Default)]
struct Doubts {
    may_have_title: bool,
    first: Option<WarningKind>,
}

impl Doubts {
    fn inspect(&mut self, key: &[u8], value: &[u8], line: u64) {
        let has_space = |field: &[u8]| field.starts_with(b" ") || field.ends_with(b" ");
        let is_quoted = |field: &[u8]| matches!(field, [b'"', .., b'"']);
        let is_half = key.is_empty() || trimmed(value).is_empty();
        self.may_have_title |= line == 1 && is_half;
        self.first = if self.may_have_title && !is_half {
            Some(WarningKind::LikeTitle)
        } else if has_space(key) || has_space(value) {
            Some(WarningKind::SpacedField { line })
        } else {
            (is_quoted(key) || is_quoted(value)).then_some(WarningKind::QuotedField { line })
        };
    }
}
