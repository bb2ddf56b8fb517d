//! Any saved index, opened by its content.

use std::fmt;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use locatrie::{
    BuildError, BuildOptions, KeyMap, KeySet, OpenOptions, Persist, Rows, SizeReport, WeightedSet,
};
use locatrie_seq::SequenceSet;

use crate::input::Bytes;
use crate::memory::Cost;
use crate::{Demand, Error, ErrorKind, Input, ReadOptions};

/// An index of at most so many bytes is checked at once in about the time that lazy checking takes.
pub(crate) const SMALL_INDEX: u64 = 1 << 20;

/// This much of a stream that is no index is enough to say what it is.
const FOREIGN_HEAD: usize = 4096;

/// An index, whatever it holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[expect(clippy::large_enum_variant, reason = "a program has only a few")]
pub enum Index {
    /// Keys alone.
    Keys(KeySet),
    /// Keys with values.
    Map(KeyMap),
    /// The records of FASTA or FASTQ.
    Sequences(SequenceSet),
    /// Lines or cells in their order, with repeats.
    Rows(Rows),
    /// Keys with weights.
    Weights(WeightedSet),
}

/// What an [`Index`] holds. It displays in words, such as "keys with values".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Contents {
    /// Keys alone.
    Keys,
    /// Keys with values.
    Map,
    /// The records of FASTA or FASTQ.
    Sequences,
    /// Lines or cells in their order, with repeats.
    Rows,
    /// Keys with weights.
    Weights,
}

impl fmt::Display for Contents {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Keys => "keys alone",
            Self::Map => "keys with values",
            Self::Sequences => "sequences",
            Self::Rows => "rows",
            Self::Weights => "keys with weights",
        })
    }
}

/// Evaluates `$body` with the structure that `$index` holds.
macro_rules! whichever {
    ($index:expr, $it:ident => $body:expr) => {
        match $index {
            Index::Keys($it) => $body,
            Index::Map($it) => $body,
            Index::Sequences($it) => $body,
            Index::Rows($it) => $body,
            Index::Weights($it) => $body,
        }
    };
}

impl Index {
    /// Opens the index saved at `path`, and checks its checksums. The file is mapped, so no program
    /// may write into it while it is open: see [`Persist::open`].
    ///
    /// # Errors
    /// If the file cannot be read, is damaged, or is no index.
    pub fn open(path: impl Into<PathBuf>) -> Result<Self, Error> {
        ReadOptions::new().open_index(&mut Input::file(path))
    }

    /// Opens the index saved at `path` as `options` say, such as from a copy in memory.
    ///
    /// # Errors
    /// Those of [`OpenOptions::open`].
    pub fn open_with(
        path: impl AsRef<Path>,
        options: OpenOptions,
    ) -> Result<Self, locatrie::Error> {
        Saved::File(path.as_ref()).open(options)
    }

    /// Loads a copy of a file's bytes, and checks their checksums.
    ///
    /// # Errors
    /// If the bytes are damaged, or are no index.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, locatrie::Error> {
        Saved::Bytes(bytes).open(OpenOptions::new())
    }

    /// What it holds.
    pub fn contents(&self) -> Contents {
        match self {
            Self::Keys(_) => Contents::Keys,
            Self::Map(_) => Contents::Map,
            Self::Sequences(_) => Contents::Sequences,
            Self::Rows(_) => Contents::Rows,
            Self::Weights(_) => Contents::Weights,
        }
    }

    /// Its keys. Those of rows are the distinct rows, and those of sequences the distinct ones in capitals.
    pub fn keys(&self) -> &KeySet {
        match self {
            Self::Keys(set) => set,
            Self::Map(map) => map,
            Self::Sequences(set) => set.sequences(),
            Self::Rows(rows) => rows.keys(),
            Self::Weights(set) => set.keys(),
        }
    }

    /// The map, if it holds keys with values.
    pub fn map(&self) -> Option<&KeyMap> {
        if let Self::Map(map) = self { Some(map) } else { None }
    }

    /// The weighted set, if it holds keys with weights.
    pub fn weights(&self) -> Option<&WeightedSet> {
        if let Self::Weights(set) = self { Some(set) } else { None }
    }

    /// The records, if it holds sequences.
    pub fn sequences(&self) -> Option<&SequenceSet> {
        if let Self::Sequences(set) = self { Some(set) } else { None }
    }

    /// The rows, if it holds rows.
    pub fn rows(&self) -> Option<&Rows> {
        if let Self::Rows(rows) = self { Some(rows) } else { None }
    }

    /// Whether it holds nothing.
    pub fn is_empty(&self) -> bool {
        self.rows().map_or(self.keys().is_empty(), Rows::is_empty)
    }

    /// The bytes of each of its parts.
    pub fn size_report(&self) -> SizeReport {
        whichever!(self, it => it.size_report())
    }

    /// Saves it, and replaces an old file all at once.
    ///
    /// # Errors
    /// If the file cannot be written. The old one is then still whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), locatrie::Error> {
        whichever!(self, it => it.save(path))
    }

    /// Writes the bytes of its file.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write_to(&self, out: impl Write) -> io::Result<()> {
        whichever!(self, it => it.write_to(out))
    }

    /// Checks every invariant, as [`KeySet::verify_with`] does.
    ///
    /// # Errors
    /// The outer one if the check could not be made, and the inner one if it found damage.
    pub fn verify_with(
        &self,
        options: &BuildOptions,
    ) -> Result<Result<(), locatrie::Error>, BuildError> {
        whichever!(self, it => it.verify_with(options))
    }

    pub(crate) fn rebuilding_memory(&self, options: &BuildOptions) -> usize {
        whichever!(self, it => it.rebuilding_memory(options))
    }
}

impl ReadOptions {
    /// Opens `input` as a saved index. A regular file is mapped as by [`Index::open`], and anything
    /// else is read whole, within the memory limit.
    ///
    /// # Errors
    /// If it cannot be read, is damaged, is no index, or lacks the [values](Self::values), the
    /// [weights](Self::weights) or the [rows](Self::rows) that the options ask for.
    pub fn open_index(&self, input: &mut Input) -> Result<Index, Error> {
        self.open_lazily_above(SMALL_INDEX, input)
    }

    /// The same, where a file of at most `small` bytes is checked at once whatever the options say.
    pub(crate) fn open_lazily_above(&self, small: u64, input: &mut Input) -> Result<Index, Error> {
        input.open().map_err(|error| Error::new(input.name(), error))?;
        let options = OpenOptions::new().checksums(!self.skips_checksums);
        let index = match input.as_file() {
            Some((path, len)) => Saved::File(path).open(options.lazy(self.is_lazy && len > small)),
            None => Saved::Bytes(&self.read_whole(input)?).open(options),
        };
        match index.map_err(|error| damage(input.name(), error))? {
            index if self.has_weights && index.weights().is_none() => {
                Err(Error::new(input.name(), ErrorKind::NoWeights(index.contents())))
            }
            index if self.wants_values() && index.map().is_none() => {
                Err(Error::new(input.name(), ErrorKind::NoValues))
            }
            index if self.keeps_rows && index.rows().is_none() => {
                Err(Error::new(input.name(), ErrorKind::NoRows(index.contents())))
            }
            index => Ok(index),
        }
    }

    /// The same with every page checked at once, so that an error names the index that is damaged.
    pub(crate) fn open_checked(&self, input: &mut Input) -> Result<Index, Error> {
        // Checked lazily and then in full, it is mapped as a query maps it.
        let index = self.clone().lazy(true).open_index(input)?;
        whichever!(&index, it => it.verify_checksums())
            .map_err(|error| damage(input.name(), error))?;
        Ok(index)
    }

    /// Opens an index only to tell what it would need. Unlike checking, that reads next to nothing.
    pub(crate) fn open_unread(&self, input: &mut Input) -> Result<Index, Error> {
        self.clone().checksums(false).open_index(input)
    }

    fn read_whole(&self, input: &mut Input) -> Result<Vec<u8>, Error> {
        let (limit, is_index, mut bytes) = (self.limit(), input.begins_as_index()?, Vec::new());
        let most = if is_index { limit.most(Cost::PIPED_INDEX) } else { FOREIGN_HEAD };
        let read = Bytes(input).take(most as u64 + 1).read_to_end(&mut bytes);
        read.map_err(|error| Error::new(input.name(), error))?;
        if is_index && bytes.len() > most {
            let ahead = Cost::look_ahead(most) as u64;
            let rest = io::copy(&mut Bytes(input).take(ahead), &mut io::sink()).unwrap_or(0);
            let len = bytes.len() + rest as usize;
            let refusal = limit.refusal(Demand::PipedIndex, Cost::PIPED_INDEX.of(len));
            return Err(Error::new(input.name(), refusal));
        }
        bytes.shrink_to_fit();
        Ok(bytes)
    }
}

/// The error for what is wrong with the index called `name`.
pub(crate) fn damage(name: &str, error: locatrie::Error) -> Error {
    Error::new(name, ErrorKind::Index(error.in_file(name)))
}

/// Where a saved index is.
enum Saved<'a> {
    File(&'a Path),
    Bytes(&'a [u8]),
}

impl Saved<'_> {
    fn open(&self, options: OpenOptions) -> Result<Index, locatrie::Error> {
        use locatrie::ErrorKind::WrongKind;

        self.open_as(options).map(Index::Keys).or_else(|error| match error.kind() {
            WrongKind { found, .. } if *found == KeyMap::file_kind() => {
                self.open_as(options).map(Index::Map)
            }
            WrongKind { found, .. } if *found == SequenceSet::file_kind() => {
                self.open_as(options).map(Index::Sequences)
            }
            WrongKind { found, .. } if *found == Rows::file_kind() => {
                self.open_as(options).map(Index::Rows)
            }
            WrongKind { found, .. } if *found == WeightedSet::file_kind() => {
                self.open_as(options).map(Index::Weights)
            }
            _ => Err(error),
        })
    }

    fn open_as<T: Persist>(&self, options: OpenOptions) -> Result<T, locatrie::Error> {
        match self {
            Self::File(path) => options.open(path),
            Self::Bytes(bytes) => options.load(bytes),
        }
    }
}
