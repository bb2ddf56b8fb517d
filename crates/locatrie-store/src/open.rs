//! From a path or a byte slice to the words of a file.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::header::{self, PREFIX_BYTES};
use crate::reader::Checking;
use crate::{Error, Persist, Reader, Words};

/// How to open a saved structure, where [`Persist::open`] is not what you want.
///
/// ```
/// use locatrie_store::OpenOptions;
///
/// let trusting = OpenOptions::new().checksums(false);
/// assert_ne!(trusting, OpenOptions::default());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OpenOptions {
    checksums: bool,
    lazy: bool,
    map: bool,
}

impl OpenOptions {
    /// The defaults: check the checksums, and map the file.
    pub fn new() -> Self {
        Self { checksums: true, lazy: false, map: true }
    }

    /// Whether to check the checksums, which reads the whole file once. Without them a mapped file
    /// opens in constant time, and damage shows as wrong answers or panics.
    #[must_use]
    pub fn checksums(self, checksums: bool) -> Self {
        Self { checksums, ..self }
    }

    /// Whether to check each page when a query first reads it, and not all at opening. A small query
    /// on a large file then takes microseconds, and reads little from a cold disk.
    ///
    /// No answer rests on an unchecked byte, so **a query that meets damage panics**. Run your queries
    /// inside [`Error::catch`] to get an error instead. Iterators read as they go, so consume them
    /// there too.
    ///
    /// ```
    /// use locatrie_store::{Error, OpenOptions, Persist};
    ///
    /// fn ask<T: Persist, A>(path: &str, query: impl FnOnce(&T) -> A) -> Result<A, Error> {
    ///     let structure = OpenOptions::new().lazy(true).open(path)?;
    ///     Error::catch(|| query(&structure))
    /// }
    /// ```
    ///
    /// With `panic = "abort"` nothing can be caught: such a query prints the error and ends the process.
    /// If yours must outlive a damaged file, leave this option off, or call
    /// [`Persist::verify_checksums`] before the first query. Both return the damage as an error.
    ///
    /// It applies to the [`Paged`](crate::Paged) arrays in a file of format 2. All else is checked
    /// at opening.
    #[must_use]
    pub fn lazy(self, lazy: bool) -> Self {
        Self { lazy, ..self }
    }

    fn checking(self) -> Checking {
        match self {
            Self { checksums: false, .. } => Checking::Never,
            Self { lazy: true, .. } => Checking::OnFirstRead,
            _ => Checking::AtOpening,
        }
    }

    /// Whether to map the file rather than copy it into memory. Pipes are always copied, and so
    /// is everything without the `mmap` feature. A copy is safe whatever happens to the file later.
    #[must_use]
    pub fn map(self, map: bool) -> Self {
        Self { map, ..self }
    }

    /// Opens the file at `path`, which **no program may write into or cut** while the structure or a
    /// clone of it lives, unless [`map`](Self::map) is off.
    ///
    /// A change to a mapped file is undefined behaviour. Deleting it is safe, and so is replacing it as
    /// [`Persist::save`] and `mv` do.
    ///
    /// # Errors
    /// If the file cannot be read, is damaged, or holds anything but a `T`.
    pub fn open<T: Persist>(self, path: impl AsRef<Path>) -> Result<T, Error> {
        let path = path.as_ref();
        let loaded =
            self.file_words(path).and_then(|file| Reader::load(file, self.checking(), Some(path)));
        loaded.map_err(|error| error.in_file(path))
    }

    /// Loads a structure from a copy of its file's bytes.
    ///
    /// # Errors
    /// If the bytes are damaged, or hold anything but a `T`.
    pub fn load<T: Persist>(self, bytes: &[u8]) -> Result<T, Error> {
        Reader::load(copy_words(bytes)?, self.checking(), None)
    }

    fn file_words(self, path: &Path) -> Result<Words, Error> {
        let mut file = File::open(path)?;
        let mut bytes = Vec::with_capacity(PREFIX_BYTES);
        (&mut file).take(PREFIX_BYTES as u64).read_to_end(&mut bytes)?;
        let declared = header::recognise(&bytes)?;
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            // The buffer grows with what arrives, so a forged length allocates nothing.
            file.take(declared).read_to_end(&mut bytes)?;
            return copy_words(&bytes);
        }
        header::check_length(metadata.len(), declared)?;
        let len = declared as usize / 8;
        #[cfg(feature = "mmap")]
        if self.map
            && let Ok(words) = Words::map(&file, len)
        {
            match self.checking() {
                Checking::OnFirstRead if header::version(&bytes) > 1 => {
                    crate::os::read_little(&words)
                }
                checking => crate::os::read_much(&words, checking != Checking::Never),
            }
            return Ok(words);
        }
        let mut outcome = Ok(());
        let words = Words::filled_by(len, |words| {
            outcome = bytes.as_slice().chain(file).read_exact(bytemuck::cast_slice_mut(words));
        });
        Ok(outcome.map(|()| words)?)
    }
}

fn copy_words(bytes: &[u8]) -> Result<Words, Error> {
    let declared = header::recognise(&bytes[..bytes.len().min(PREFIX_BYTES)])?;
    header::check_length(bytes.len() as u64, declared)?;
    Ok(Words::filled_by(bytes.len() / 8, |words| {
        bytemuck::cast_slice_mut(words).copy_from_slice(bytes);
    }))
}

impl Default for OpenOptions {
    fn default() -> Self {
        Self::new()
    }
}
