//! Why a structure could not be saved, opened or verified.

use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::{fmt, io};

use crate::FORMAT_VERSION;

/// A failure to save, open or verify. It displays as one sentence with the file and the cause.
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    path: Option<PathBuf>,
}

/// The cause of an [`Error`].
#[derive(Debug)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system refused to read or write.
    Io(io::Error),
    /// The file does not begin with [`MAGIC`](crate::MAGIC).
    #[non_exhaustive]
    ForeignFile {
        /// What it looks like instead, such as "a text file".
        found: &'static str,
    },
    /// The file is in a format version after [`FORMAT_VERSION`].
    #[non_exhaustive]
    NewerVersion {
        /// The file's version.
        found: u32,
    },
    /// The file holds another structure.
    #[non_exhaustive]
    WrongKind {
        /// The kind that was asked for.
        expected: String,
        /// The kind in the file.
        found: String,
    },
    /// A checksum, a length or an invariant does not hold.
    #[non_exhaustive]
    Damaged {
        /// The names from the whole structure down to the damaged part, joined by dots.
        part: String,
        /// What is wrong with it.
        reason: String,
    },
}

impl Error {
    /// Reports damage to the structure that is being read or verified.
    pub fn damaged(reason: impl Into<String>) -> Self {
        ErrorKind::Damaged { part: String::new(), reason: reason.into() }.into()
    }

    /// Tests one invariant.
    ///
    /// # Errors
    /// [`Error::damaged`] with `reason`, unless `holds`.
    #[inline]
    pub fn check(holds: bool, reason: &str) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(Self::damaged(reason)) }
    }

    /// Runs `query`, and returns the damage that it meets in a file opened with
    /// [`OpenOptions::lazy`](crate::OpenOptions::lazy). Outside this call such a query panics with
    /// the same message. The panic hook runs in both cases, and other panics pass through.
    ///
    /// The structure stays usable: queries that read no damaged page go on answering rightly.
    ///
    /// This needs unwinding. In a program built with `panic = "abort"`, damage ends the process after
    /// its message, so check the whole file at opening there.
    ///
    /// # Errors
    /// Names the file and the part whose checksum is wrong.
    pub fn catch<T>(query: impl FnOnce() -> T) -> Result<T, Self> {
        panic::catch_unwind(AssertUnwindSafe(query)).map_err(|payload| {
            payload.downcast().map_or_else(|other| panic::resume_unwind(other), |error| *error)
        })
    }

    /// Ends a query. The hook is shown the message, and [`catch`](Self::catch) gets the error.
    #[cold]
    pub(crate) fn raise(self) -> ! {
        let message = self.to_string();
        let _shown = panic::catch_unwind(|| panic!("{message}"));
        panic::resume_unwind(Box::new(self))
    }

    /// Says that the damage lies inside the part called `name`.
    #[must_use]
    pub fn within(mut self, name: &str) -> Self {
        if let ErrorKind::Damaged { part, .. } = &mut self.kind {
            *part = if part.is_empty() { name.to_owned() } else { format!("{name}.{part}") };
        }
        self
    }

    /// Says which file the error is about.
    #[must_use]
    pub fn in_file(self, path: impl Into<PathBuf>) -> Self {
        Self { path: Some(path.into()), ..self }
    }

    /// The cause.
    pub fn kind(&self) -> &ErrorKind {
        &self.kind
    }

    /// The file, if the error is about one.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }
}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Self {
        Self { kind, path: None }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        ErrorKind::Io(error).into()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = self.path.as_ref().map_or("the data".into(), |path| path.to_string_lossy());
        match &self.kind {
            ErrorKind::Io(error) if self.path.is_none() => error.fmt(f),
            ErrorKind::Io(error) => write!(f, "{file}: {error}"),
            ErrorKind::ForeignFile { found } => {
                write!(f, "{file} is {found}, not a locatrie index")
            }
            ErrorKind::NewerVersion { found } => write!(
                f,
                "{file} has format version {found}, newer than version {FORMAT_VERSION} that \
                 this release reads; upgrade locatrie"
            ),
            ErrorKind::WrongKind { expected, found } => {
                write!(f, "{file} holds another structure: {found:?}, not {expected:?}")
            }
            ErrorKind::Damaged { part, reason } if part.is_empty() => {
                write!(f, "{file} is damaged: {reason}")
            }
            ErrorKind::Damaged { part, reason } => {
                write!(f, "{file} is damaged in part {part}: {reason}")
            }
        }
    }
}

// The message already includes an I/O error's own, so it is not also given as the source.
impl std::error::Error for Error {}
