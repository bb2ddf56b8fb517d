//! Handing a structure its fields back, as views of the file.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use crate::guard::{Guard, Origin};
use crate::pages::{self, Pieces};
use crate::{Error, Paged, Persist, Words, header};

/// When the checksums of the arrays are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Checking {
    Never,
    AtOpening,
    OnFirstRead,
}

/// Gives the fields of a structure in the order they were written, in [`Persist::read`].
#[derive(Debug)]
pub struct Reader {
    file: Words,
    /// The part of the directory that is still unread.
    directory: Range<usize>,
    /// The words that the remaining arrays lie in.
    arrays: Range<usize>,
    checking: Checking,
    /// Format 1 has no table, but a checksum for each array in the directory.
    table: Option<Table>,
    /// The names of the parts that are being read, each followed by a dot.
    place: String,
}

#[derive(Debug)]
struct Table {
    origin: Arc<Origin>,
    /// The checksums that belong to no array yet.
    unclaimed: Range<usize>,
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
        Ok(self.next_array(name, false).map_err(|error| error.within(name))?.words)
    }

    /// Takes an array without copying it and, if the file is opened lazily, without reading it.
    ///
    /// # Errors
    /// Those of [`words`](Self::words).
    pub fn paged(&mut self, name: &str) -> Result<Paged, Error> {
        let is_lazy = self.checking == Checking::OnFirstRead;
        self.next_array(name, is_lazy).map_err(|error| error.within(name))
    }

    /// Takes the fields of another structure.
    ///
    /// # Errors
    /// Those of its [`Persist::read`], within the part called `name`.
    pub fn part<T: Persist>(&mut self, name: &str) -> Result<T, Error> {
        self.group(name, T::read)
    }

    /// Lets `read` take the fields that [`Writer::group`](crate::Writer::group) was given.
    ///
    /// # Errors
    /// Those of `read`, within the part called `name`.
    pub fn group<T>(
        &mut self,
        name: &str,
        read: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let outer = self.place.len();
        self.place.extend([name, "."]);
        let outcome = read(self);
        self.place.truncate(outer);
        outcome.map_err(|error| error.within(name))
    }

    fn next_array(&mut self, name: &str, is_lazy: bool) -> Result<Paged, Error> {
        let (offset, len) = (self.arrays.start, self.number()?);
        let words = self.file.section(offset, len).filter(|_| len <= self.arrays.len());
        let words = words.ok_or_else(|| Error::damaged("it reaches past the end of the file"))?;
        self.arrays.start += words.padded().len();
        let is_checked = self.checking != Checking::Never;
        let Some(table) = &mut self.table else {
            let expected = self.number()? as u64;
            let is_sound = !is_checked || header::checksum(words.padded()) == expected;
            return Error::check(is_sound, "its checksum is wrong").map(|()| words.into());
        };
        let (pieces, first) = (Pieces::new(offset, words.padded().len()), table.unclaimed.start);
        Error::check(pieces.count() <= table.unclaimed.len(), "its checksums are missing")?;
        table.unclaimed.start += pieces.count();
        let part = format!("{}{name}", self.place);
        let guard = Guard::new(words.clone(), pieces, first, part, table.origin.clone());
        if is_lazy {
            return Ok(Paged { words, guard: Some(Arc::new(guard)) });
        }
        if is_checked {
            guard.check_all()?;
        }
        Ok(words.into())
    }

    /// Finds the table of checksums at the end of a file of format 2.
    fn read_table(&mut self, path: Option<&Path>) -> Result<(), Error> {
        let count = self.number_at_most("number of checksums", 2 * self.arrays.len())?;
        self.arrays.end -= pages::table_words(count);
        let table = self.file.section(self.arrays.end, pages::table_words(count));
        let table = table.expect("the arrays' room is whole lines, and holds the table");
        let origin = Origin::new(path.map(Path::to_owned), table.clone());
        let padding = &bytemuck::cast_slice::<_, u32>(&table)[count..];
        let is_sound = self.checking == Checking::Never || padding.iter().all(|&sum| sum == 0);
        self.table = Some(Table { origin, unclaimed: 0..count });
        Error::check(is_sound, "its padding is not zero")
    }

    /// Reads a whole file whose magic number, version and length are right.
    pub(crate) fn load<T: Persist>(
        file: Words,
        checking: Checking,
        path: Option<&Path>,
    ) -> Result<T, Error> {
        let layout = header::decode(&file, &T::file_kind(), checking != Checking::Never)?;
        let (directory, arrays) = (layout.directory, layout.arrays..file.len());
        let mut reader =
            Self { file, directory, arrays, checking, table: None, place: String::new() };
        if header::version(reader.file.as_bytes()) > 1 {
            reader.read_table(path).map_err(|error| error.within("checksums"))?;
        }
        let structure = T::read(&mut reader)?;
        let is_finished = reader.directory.is_empty()
            && reader.arrays.is_empty()
            && reader.table.is_none_or(|table| table.unclaimed.is_empty());
        Error::check(is_finished, "it has content that belongs to no part")?;
        Ok(structure)
    }
}
