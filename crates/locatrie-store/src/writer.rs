//! Collecting a structure's fields, from which come both its file and its size report.

use std::io::{self, Write};

use crate::header::{self, Layout};
use crate::pages::{self, Pieces};
use crate::{Error, Paged, Persist, SizeReport, Words};

/// A file is written in whole huge pages, because Linux can then cache and map it in those.
const HUGE_PAGE_WORDS: usize = (2 << 20) / 8;

/// Takes the fields of a structure in order, in [`Persist::write`]. Nothing is copied.
#[derive(Debug)]
pub struct Writer {
    /// Its first word is kept for the number of checksums.
    directory: Vec<u64>,
    arrays: Vec<Paged>,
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
        self.paged(name, &words.clone().into());
    }

    /// Adds an array, which is saved exactly as by [`words`](Self::words).
    pub fn paged(&mut self, name: &str, array: &Paged) {
        self.number(array.len());
        self.arrays.push(array.clone());
        self.parts.push(SizeReport::of_array(name, array.words.padded().len()));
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
        let mut writer = Self { directory: vec![0], arrays: Vec::new(), parts: Vec::new() };
        structure.write(&mut writer);
        writer
    }

    /// Checks the pages that no query has read yet. The error names the part from the file's root.
    pub(crate) fn check_pages(&self) -> Result<(), Error> {
        let mut guards = self.arrays.iter().filter_map(|array| array.guard.as_deref());
        guards.try_for_each(|guard| guard.check_all().map_err(|error| guard.named(error)))
    }

    /// Each array with its padding, and how the file's pages cut it.
    fn placed(&self, kind: &str) -> impl Iterator<Item = (&[u64], Pieces)> + Clone {
        let first = Layout::new(kind.len(), self.directory.len()).arrays;
        self.arrays.iter().map(|array| array.words.padded()).scan(first, |offset, words| {
            let pieces = Pieces::new(*offset, words.len());
            *offset += words.len();
            Some((words, pieces))
        })
    }

    pub(crate) fn into_report(mut self, kind: String) -> SizeReport {
        let head = Layout::new(kind.len(), self.directory.len()).arrays;
        let checksums = self.placed(&kind).map(|(_, pieces)| pieces.count()).sum();
        self.parts.insert(0, SizeReport::of_array("header", head));
        self.parts.push(SizeReport::of_array("checksums", pages::table_words(checksums)));
        let bytes = self.parts.iter().map(SizeReport::bytes).sum();
        SizeReport { name: kind, bytes, parts: self.parts }
    }

    pub(crate) fn into_file(mut self, kind: &str, out: &mut dyn Write) -> io::Result<()> {
        // Fresh checksums would otherwise vouch for damaged pages.
        self.check_pages().map_err(|error| io::Error::new(io::ErrorKind::InvalidData, error))?;
        let sums = Vec::from_iter(self.placed(kind).flat_map(|(words, cut)| cut.checksums(words)));
        let table = Words::filled_by(sums.len().div_ceil(2), |table| {
            bytemuck::cast_slice_mut(table)[..sums.len()].copy_from_slice(&sums);
        });
        self.directory[0] = sums.len() as u64;
        let arrays =
            Vec::from_iter(self.placed(kind).map(|(words, _)| words).chain([table.padded()]));
        let head =
            header::encode(kind, &self.directory, arrays.iter().map(|words| words.len()).sum());
        let mut page = Vec::new();
        for mut words in std::iter::once(head.as_slice()).chain(arrays) {
            while !words.is_empty() {
                let taken;
                (taken, words) = words.split_at(words.len().min(HUGE_PAGE_WORDS - page.len()));
                page.extend_from_slice(taken);
                if page.len() == HUGE_PAGE_WORDS {
                    out.write_all(bytemuck::cast_slice(&page))?;
                    page.clear();
                }
            }
        }
        out.write_all(bytemuck::cast_slice(&page))?;
        out.flush()
    }
}
