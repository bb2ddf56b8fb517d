//! The three things that an index can hold.

use std::io::{self, Write};

use locatrie::{Error, ErrorKind, KeyMap, KeySet, OpenOptions, Persist, SizeReport};
use locatrie_seq::SequenceSet;

use crate::arguments::size::counted;

#[expect(clippy::large_enum_variant, reason = "a command has only a few")]
pub(crate) enum Index {
    Keys(KeySet),
    Map(KeyMap),
    Sequences(SequenceSet),
}

/// Evaluates `$body` with the structure that `$index` holds.
macro_rules! whichever {
    ($index:expr, $it:ident => $body:expr) => {
        match $index {
            Index::Keys($it) => $body,
            Index::Map($it) => $body,
            Index::Sequences($it) => $body,
        }
    };
}

/// Where a saved index is.
pub(super) enum Saved<'a> {
    File(&'a std::path::Path),
    Bytes(Vec<u8>),
}

impl Saved<'_> {
    pub(super) fn open(&self, options: OpenOptions) -> Result<Index, Error> {
        self.open_as(options).map(Index::Keys).or_else(|error| match error.kind() {
            ErrorKind::WrongKind { found, .. } if *found == KeyMap::file_kind() => {
                self.open_as(options).map(Index::Map)
            }
            ErrorKind::WrongKind { found, .. } if *found == SequenceSet::file_kind() => {
                self.open_as(options).map(Index::Sequences)
            }
            _ => Err(error),
        })
    }

    fn open_as<T: Persist>(&self, options: OpenOptions) -> Result<T, Error> {
        match self {
            Self::File(path) => options.open(path),
            Self::Bytes(bytes) => options.load(bytes),
        }
    }
}

impl Index {
    /// Its keys. Those of sequences are the distinct ones, in capitals.
    pub(crate) fn keys(&self) -> &KeySet {
        match self {
            Self::Keys(set) => set,
            Self::Map(map) => map,
            Self::Sequences(set) => set.sequences(),
        }
    }

    pub(crate) fn map(&self) -> Option<&KeyMap> {
        if let Self::Map(map) = self { Some(map) } else { None }
    }

    pub(crate) fn sequences(&self) -> Option<&SequenceSet> {
        if let Self::Sequences(set) = self { Some(set) } else { None }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.keys().is_empty()
    }

    /// What it holds, in words.
    pub(crate) fn contents(&self) -> &'static str {
        match self {
            Self::Keys(_) => "keys alone",
            Self::Map(_) => "keys with values",
            Self::Sequences(_) => "sequences",
        }
    }

    /// How much it holds, such as "3 keys".
    pub(crate) fn summary(&self) -> String {
        match self {
            Self::Keys(set) => counted(set.len(), "key"),
            Self::Map(map) => {
                format!(
                    "{} with {}",
                    counted(map.len(), "key"),
                    counted(map.value_count(), "value")
                )
            }
            Self::Sequences(set) => counted(set.len(), "record"),
        }
    }

    pub(crate) fn size_report(&self) -> SizeReport {
        whichever!(self, it => it.size_report())
    }

    pub(crate) fn write_to(&self, out: &mut dyn Write) -> io::Result<()> {
        whichever!(self, it => it.write_to(out))
    }

    pub(crate) fn verify_checksums(&self) -> Result<(), Error> {
        whichever!(self, it => it.verify_checksums())
    }

    /// Checks all that it has beside its keys, which must be sound.
    pub(crate) fn verify_beside_keys(&self) -> Result<(), Error> {
        match self {
            Self::Keys(_) => Ok(()),
            Self::Map(map) => map.verify_beside_keys(),
            Self::Sequences(set) => set.verify_beside_keys(),
        }
    }
}
