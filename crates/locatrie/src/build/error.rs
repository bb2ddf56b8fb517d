//! What can stop a build.

use std::path::PathBuf;
use std::{fmt, io};

use locatrie_store::Scratch;
use locatrie_xbwt::TrieError;

/// Why a set could not be built.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BuildError {
    /// A key given to a [`KeySetBuilder`](crate::KeySetBuilder) sorts before the one before it.
    #[non_exhaustive]
    Unsorted {
        /// The key.
        key: Vec<u8>,
        /// The key before it.
        previous: Vec<u8>,
    },
    /// The build would pass [`BuildOptions::memory_limit`](crate::BuildOptions::memory_limit).
    #[non_exhaustive]
    MemoryLimit {
        /// A limit that is enough; from a builder's `push`, for the keys so far.
        needed: usize,
        /// The limit.
        limit: usize,
    },
    /// The keys have 2⁴⁰ or more distinct prefixes.
    TooManyNodes,
    /// [`BuildOptions::sample`](crate::BuildOptions::sample) is 0.
    ZeroSample,
    /// The temporary file could not be made, written or read, as when its disk is full.
    #[non_exhaustive]
    TempFile {
        /// Where it was to be.
        folder: PathBuf,
        /// The kind of the system's error.
        kind: io::ErrorKind,
        /// The system's words.
        message: String,
    },
    /// [`BuildOptions::cancel_when`](crate::BuildOptions::cancel_when) said so.
    Cancelled,
    /// The weights of a key add up to more than `u64::MAX`.
    #[non_exhaustive]
    WeightOverflow {
        /// The key.
        key: Vec<u8>,
    },
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = |key: &[u8]| {
            let more = if key.len() > 80 { "…" } else { "" };
            format!("{:?}{more}", String::from_utf8_lossy(&key[..key.len().min(80)]))
        };
        match self {
            Self::Unsorted { key, previous } => {
                write!(
                    f,
                    "keys must come in byte order, but {} follows {}",
                    shown(key),
                    shown(previous)
                )
            }
            Self::MemoryLimit { needed, limit } => {
                write!(
                    f,
                    "the build needs up to {needed} bytes of memory, and the limit is {limit}"
                )
            }
            Self::TempFile { folder, message, .. } => {
                write!(f, "cannot use a temporary file in {}: {message}", folder.display())
            }
            Self::Cancelled => f.write_str("the build was cancelled"),
            Self::WeightOverflow { key } => {
                write!(f, "the weights of {} add up to more than {}", shown(key), u64::MAX)
            }
            Self::TooManyNodes => TrieError::TooManyNodes.fmt(f),
            Self::ZeroSample => f.write_str("the sampling distance must be at least 1"),
        }
    }
}

impl std::error::Error for BuildError {}

impl BuildError {
    /// Whether the temporary file has failed, or has been stopped.
    #[inline]
    pub(crate) fn check(scratch: &Scratch) -> Result<(), Self> {
        scratch.check().in_file(scratch)
    }

    /// Of two refusals, the one whose limit is enough for both. Any other error comes first.
    pub(crate) fn or_larger(self, other: Self) -> Self {
        match (&self, &other) {
            (Self::MemoryLimit { needed, .. }, Self::MemoryLimit { needed: more, .. })
                if needed >= more =>
            {
                self
            }
            (Self::MemoryLimit { .. }, _) => other,
            _ => self,
        }
    }
}

/// The outcome of work that reads a temporary file.
pub(crate) trait InFile<T> {
    /// The same outcome, with an error that names the folder of `scratch`.
    fn in_file(self, scratch: &Scratch) -> Result<T, BuildError>;
}

impl<T> InFile<T> for io::Result<T> {
    #[inline]
    fn in_file(self, scratch: &Scratch) -> Result<T, BuildError> {
        self.map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => BuildError::Cancelled,
            kind => BuildError::TempFile {
                folder: scratch.folder().into(),
                kind,
                message: error.to_string(),
            },
        })
    }
}
