//! How rows are printed: as grep prints lines, after their file's name and their number.

use locatrie_io::{Excerpt, ExcerptBatch, ExcerptRow};

use super::output::push_number;
use super::terminal::{NAME, NUMBER, RESET, SEPARATOR};
use super::{FULL, KeyStyle, Shown, json, print_in_order};

/// A batch of fewer rows is printed before threads could start.
const LONG_BATCH: usize = 4096;

pub(crate) struct RowStyle<'a> {
    keys: KeyStyle<'a>,
    /// The style of the rows around the matches, if any were asked for.
    context: Option<KeyStyle<'a>>,
    shows_names: bool,
    shows_numbers: bool,
    has_printed: bool,
}

impl<'a> RowStyle<'a> {
    /// Rows alone, each printed as `keys` prints a key.
    pub(crate) fn new(keys: KeyStyle<'a>) -> Self {
        let (shows_numbers, keys) = (keys.is_json, keys.for_text());
        Self { keys, context: None, shows_names: false, shows_numbers, has_printed: false }
    }

    pub(crate) fn names(self, shows_names: bool) -> Self {
        Self { shows_names, ..self }
    }

    /// JSON has the numbers in any case.
    pub(crate) fn numbers(self, shows: bool) -> Self {
        Self { shows_numbers: self.shows_numbers || shows, ..self }
    }

    /// Prints context in this style, and `--` between the groups of rows.
    pub(crate) fn context(self, style: Option<KeyStyle<'a>>) -> Self {
        Self { context: style.map(KeyStyle::for_text), ..self }
    }

    pub(crate) fn hint_at_cuts(&self) {
        self.keys.hint_at_cuts();
    }

    /// Prints rows of the index called `index`, which is also the name of a section that has none.
    pub(crate) fn print(&mut self, index: &str, mut excerpt: Excerpt) -> anyhow::Result<()> {
        let mut next = excerpt.next();
        while let Some(batch) = next {
            let print = || self.print_batch(index, &batch);
            // While a long batch waits for the reader of the output, the next is decoded.
            next = if batch.len() >= LONG_BATCH {
                let (printed, next) = rayon::join(print, || excerpt.next());
                printed.map(|()| next)?
            } else {
                print().map(|()| excerpt.next())?
            };
            self.has_printed = true;
        }
        Ok(())
    }

    fn print_batch(&self, index: &str, batch: &ExcerptBatch) -> anyhow::Result<()> {
        let has_head = self.shows_names || self.shows_numbers;
        let is_bare = self.keys.is_bare() && self.context.is_none() && !has_head;
        print_in_order(batch.len(), |places, text| {
            let mut rendered = 0;
            for row in batch.slice(places.clone()) {
                if is_bare {
                    text.extend_from_slice(row.bytes.unwrap_or_default());
                    text.push(self.keys.terminator());
                } else {
                    let is_first = !self.has_printed && places.start + rendered == 0;
                    self.push_row(index, row, is_first, text);
                }
                rendered += 1;
                if text.len() >= FULL {
                    break;
                }
            }
            rendered
        })
    }

    fn push_row(&self, index: &str, row: ExcerptRow, is_first: bool, text: &mut Vec<u8>) {
        let style = self.context.as_ref().filter(|_| row.is_context).unwrap_or(&self.keys);
        let name = name_or(index, row.section);
        if style.is_json {
            let head = |text: &mut Vec<u8>| {
                self.shows_names.then(|| json::push_bytes(text, "file", name));
                json::push_plain(text, "row", row.number);
                row.is_context.then(|| json::push_plain(text, "context", true));
            };
            if row.bytes.is_some() || style.shown == Shown::Keys {
                style.push_objects(head, row.id, row.bytes, text);
            }
            return;
        }
        if self.context.is_some() && row.starts_group && !is_first {
            self.push_coloured(SEPARATOR, b"--", text);
            text.push(b'\n');
        }
        let sign = if row.is_context { b"-" } else { b":" };
        let head = |text: &mut Vec<u8>| {
            if self.shows_names {
                self.push_name(name, text);
                self.push_coloured(SEPARATOR, sign, text);
            }
            if self.shows_numbers {
                self.push_coloured(NUMBER, itoa::Buffer::new().format(row.number).as_bytes(), text);
                self.push_coloured(SEPARATOR, sign, text);
            }
        };
        style.push_after(head, row.id, row.bytes.unwrap_or_default(), text);
    }

    /// Appends the line with the number of matches in a section.
    pub(crate) fn push_count(&self, index: &str, section: &[u8], count: usize, text: &mut Vec<u8>) {
        let name = Some(name_or(index, section)).filter(|_| self.shows_names);
        if self.keys.is_json {
            return json::push_object(text, |text| {
                name.inspect(|name| json::push_bytes(text, "file", name));
                json::push_plain(text, "count", count);
            });
        }
        if let Some(name) = name {
            self.push_name(name, text);
            self.push_coloured(SEPARATOR, b":", text);
        }
        push_number(text, count, b'\n');
    }

    /// Appends the line that only names a section.
    pub(crate) fn push_section(&self, index: &str, section: &[u8], text: &mut Vec<u8>) {
        let name = name_or(index, section);
        if self.keys.is_json {
            return json::push_object(text, |text| json::push_bytes(text, "file", name));
        }
        self.push_name(name, text);
        text.push(self.keys.terminator());
    }

    #[inline]
    fn push_name(&self, name: &[u8], text: &mut Vec<u8>) {
        self.push_coloured(NAME, &self.keys.escaped(name), text);
    }

    #[inline]
    fn push_coloured(&self, colour: &[u8], bytes: &[u8], text: &mut Vec<u8>) {
        match self.keys.colours {
            true => [colour, bytes, RESET].iter().for_each(|part| text.extend_from_slice(part)),
            false => text.extend_from_slice(bytes),
        }
    }
}

fn name_or<'a>(index: &'a str, section: &'a [u8]) -> &'a [u8] {
    if section.is_empty() { index.as_bytes() } else { section }
}
