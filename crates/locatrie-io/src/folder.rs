//! The inputs that a folder stands for: its indexes for a search, or its other files for a build of rows.

use std::io;
use std::path::Path;

use walkdir::{DirEntry, WalkDir};

use crate::{Error, ErrorKind, Input};

impl Input {
    /// The files named `.ltr` anywhere under `folder`, in the byte order of their paths. A symbolic
    /// link to a file counts, and one to a folder is not followed.
    ///
    /// # Errors
    /// If a folder cannot be read, or there is no such file.
    pub fn indexes_in(folder: impl AsRef<Path>) -> Result<Vec<Self>, Error> {
        let mut files = files_in(folder.as_ref(), |_| true)?;
        files.retain(Self::is_named_as_index);
        if files.is_empty() {
            return Err(Error::new(&folder.as_ref().display().to_string(), ErrorKind::NoIndexes));
        }
        Ok(files)
    }

    /// The other files under `folder` in that order, without hidden files and folders such as `.git`.
    /// A build of [rows](crate::ReadOptions::rows) skips those that hold no text, with one warning.
    ///
    /// # Errors
    /// If a folder cannot be read.
    pub fn texts_in(folder: impl AsRef<Path>) -> Result<Vec<Self>, Error> {
        let is_visible = |it: &DirEntry| !it.file_name().as_encoded_bytes().starts_with(b".");
        let mut files = files_in(folder.as_ref(), is_visible)?;
        files.retain(|file| !file.is_named_as_index());
        files.iter_mut().for_each(|file| file.may_be_skipped = true);
        Ok(files)
    }
}

fn files_in(folder: &Path, enters: fn(&DirEntry) -> bool) -> Result<Vec<Input>, Error> {
    let mut paths = Vec::new();
    for entry in WalkDir::new(folder).min_depth(1).into_iter().filter_entry(enters) {
        let entry = entry.map_err(|error| {
            let name = error.path().unwrap_or(folder).display().to_string();
            Error::new(&name, error.into_io_error().unwrap_or(io::ErrorKind::Other.into()))
        })?;
        // A link to an index that is gone stays, so that the search fails and does not just find less.
        let counts =
            |link: &Path| link.is_file() || !link.exists() && Input::file(link).is_named_as_index();
        if entry.file_type().is_file() || entry.path_is_symlink() && counts(entry.path()) {
            paths.push(entry.into_path().into_os_string());
        }
    }
    paths.sort_unstable();
    Ok(paths.into_iter().map(Input::file).collect())
}
