//! Handing a structure its fields back, as views of the file.

use std::ops::Range;

use crate::{Error, Persist, Words, header};

/// Gives the fields of a structure in the order they were written, in [`Persist::read`].
#[derive(Debug)]
pub struct Reader {
    file: Words,
    /// The part of the directory that is still unread.
    directory: Range<usize>,
    /// Where the next array starts, in words.
    offset: usize,
    checksums: bool,
}

impl Reader {
    /// Takes a number. It comes from the file, so it can be anything.
    ///
    /// # Errors
    /// If the file has no more fields.
    pub fn number(&mut self) -> Result<usize, Error> {
        let place = self.directory.next().ok_or_else(|| Error::damaged("a field is missing"))?;
        Ok(self.file[place] as usize)
    }

    /// Takes a number and checks its range.
    ///
    /// # Errors
    /// If the file has no more fields, or the number is above `max`. The error calls it `name`.
    pub fn number_at_most(&mut self, name: &str, max: usize) -> Result<usize, Error> {
        match self.number()? {
            value if value <= max => Ok(value),
            value => Err(Error::damaged(format!("its {name} is {value}, above the limit {max}"))),
        }
    }

    /// Takes an array without copying it.
    ///
    /// # Errors
    /// If the array does not fit in the file or fails its checksum. The error calls it `name`.
    pub fn words(&mut self, name: &str) -> Result<Words, Error> {
        self.next_array().map_err(|error| error.within(name))
    }

    /// Takes the fields of another structure.
    ///
    /// # Errors
    /// Those of its [`Persist::read`], within the part called `name`.
    pub fn part<T: Persist>(&mut self, name: &str) -> Result<T, Error> {
        T::read(self).map_err(|error| error.within(name))
    }

    fn next_array(&mut self) -> Result<Words, Error> {
        let (len, checksum) = (self.number()?, self.number()? as u64);
        let words = self.file.section(self.offset, len);
        let words = words.ok_or_else(|| Error::damaged("it reaches past the end of the file"))?;
        let intact = !self.checksums || header::checksum(words.padded()) == checksum;
        Error::check(intact, "its checksum is wrong")?;
        self.offset += words.padded().len();
        Ok(words)
    }

    /// Reads a whole file whose magic number, version and length are right.
    pub(crate) fn load<T: Persist>(file: Words, checksums: bool) -> Result<T, Error> {
        let layout = header::decode(&file, &T::file_kind(), checksums)?;
        let mut reader =
            Self { file, directory: layout.directory, offset: layout.arrays, checksums };
        let structure = T::read(&mut reader)?;
        let finished = reader.directory.is_empty() && reader.offset == reader.file.len();
        Error::check(finished, "it has content that belongs to no part")?;
        Ok(structure)
    }
}
