//! Named stretches of rows, such as the files that they came from.

use std::ops::Range;

use locatrie_bits::Table;
use locatrie_store::{Error, Paged, Reader, Writer};

/// The columns: where a section's rows start, and where its name does.
const ROW: usize = 0;
const NAME: usize = 1;

/// A named stretch of [`Rows`](super::Rows). It may be empty, and names may repeat.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Section<'a> {
    name: &'a [u8],
    rows: Range<usize>,
}

impl<'a> Section<'a> {
    /// The name that it was started with.
    pub fn name(&self) -> &'a [u8] {
        self.name
    }

    /// The ids of its rows.
    pub fn rows(&self) -> Range<usize> {
        self.rows.clone()
    }
}

#[derive(Clone, Debug)]
pub(super) struct Sections {
    /// A line for each, and one for the end of the last.
    starts: Table<2>,
    names: Paged,
}

impl Sections {
    pub(super) fn new(starts: &[[usize; 2]], names: &[u8]) -> Self {
        Self { starts: Table::new(starts), names: Paged::from_bytes(names, 0) }
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn get(&self, index: usize) -> Section<'_> {
        let (start, end) = (self.starts.row(index), self.starts.row(index + 1));
        Section {
            name: self.names.view().slice(start[NAME]..end[NAME]),
            rows: start[ROW]..end[ROW],
        }
    }

    pub(super) fn holding(&self, row: usize) -> Section<'_> {
        self.get(self.starts.last_at_most(0..self.len(), ROW, row))
    }

    pub(super) fn verify(&self, row_count: usize) -> Result<(), Error> {
        let column = |column| (0..=self.len()).map(move |index| self.starts.at(index, column));
        let [rows, name_bytes] = self.starts.row(self.len());
        let covers = column(ROW).is_sorted()
            && column(NAME).is_sorted()
            && self.starts.row(0) == [0; 2]
            && (rows, name_bytes.div_ceil(8)) == (row_count, self.names.len());
        Error::check(covers, "they do not cover the rows and the names")
    }

    pub(super) fn write(&self, out: &mut Writer) {
        self.starts.write(out, "starts");
        out.paged("names", &self.names);
    }

    pub(super) fn read(input: &mut Reader) -> Result<Self, Error> {
        let sections = Self { starts: Table::read(input, "starts")?, names: input.paged("names")? };
        Error::check(!sections.starts.is_empty(), "they have no end").map(|()| sections)
    }
}
