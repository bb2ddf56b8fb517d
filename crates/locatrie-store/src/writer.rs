//! Collecting a structure's fields, from which come both its file and its size report.

use std::io::{self, Write};

use crate::header::{self, Layout};
use crate::{Persist, SizeReport, Words};

/// A file is written in whole huge pages, because Linux can then cache and map it in those.
const PAGE_WORDS: usize = (2 << 20) / 8;

/// Takes the fields of a structure in order, in [`Persist::write`]. Nothing is copied.
#[derive(Debug)]
pub struct Writer {
    directory: Vec<u64>,
    /// Each array, with the place of its checksum in the directory.
    arrays: Vec<(usize, Words)>,
    /// The finished parts of the structure that is being written.
    parts: Vec<SizeReport>,
}

impl Writer {
    /// Adds a number.
    pub fn number(&mut self, value: usize) {
        self.directory.push(value as u64);
    }

    /// Adds an array. The name shows in size reports, and is not stored.
    pub fn words(&mut self, name: &str, words: &Words) {
        self.directory.extend([words.len() as u64, 0]);
        self.arrays.push((self.directory.len() - 1, words.clone()));
        let bytes = size_of_val(words.padded());
        self.parts.push(SizeReport { name: name.to_owned(), bytes, parts: Vec::new() });
    }

    /// Adds the fields of another structure, as the part called `name`.
    pub fn part(&mut self, name: &str, part: &impl Persist) {
        self.group(name, |out| part.write(out));
    }

    /// Reports the fields that `write` adds as one part called `name`.
    pub fn group(&mut self, name: &str, write: impl FnOnce(&mut Self)) {
        let first = self.parts.len();
        write(self);
        let parts = self.parts.split_off(first);
        let bytes = parts.iter().map(SizeReport::bytes).sum();
        self.parts.push(SizeReport { name: name.to_owned(), bytes, parts });
    }

    pub(crate) fn collect(structure: &impl Persist) -> Self {
        let mut writer = Self { directory: Vec::new(), arrays: Vec::new(), parts: Vec::new() };
        structure.write(&mut writer);
        writer
    }

    pub(crate) fn into_report(mut self, kind: String) -> SizeReport {
        let bytes = 8 * Layout::new(kind.len(), self.directory.len()).arrays;
        self.parts.insert(0, SizeReport { name: "header".into(), bytes, parts: Vec::new() });
        let bytes = self.parts.iter().map(SizeReport::bytes).sum();
        SizeReport { name: kind, bytes, parts: self.parts }
    }

    pub(crate) fn into_file(mut self, kind: &str, out: &mut dyn Write) -> io::Result<()> {
        for (slot, words) in &self.arrays {
            self.directory[*slot] = header::checksum(words.padded());
        }
        let arrays = self.arrays.iter().map(|(_, words)| words.padded());
        let head = header::encode(kind, &self.directory, arrays.clone().map(<[u64]>::len).sum());
        let mut page = Vec::new();
        for mut words in std::iter::once(head.as_slice()).chain(arrays) {
            while !words.is_empty() {
                let taken;
                (taken, words) = words.split_at(words.len().min(PAGE_WORDS - page.len()));
                page.extend_from_slice(taken);
                if page.len() == PAGE_WORDS {
                    out.write_all(bytemuck::cast_slice(&page))?;
                    page.clear();
                }
            }
        }
        out.write_all(bytemuck::cast_slice(&page))?;
        out.flush()
    }
}
