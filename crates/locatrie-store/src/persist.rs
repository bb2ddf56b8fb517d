//! The trait by which every structure saves, opens, checks and measures itself.

use std::io::{self, Write};
use std::path::Path;

use crate::{Error, OpenOptions, Reader, SizeReport, StagedFile, Writer};

/// A structure that can be saved to a file and used from it in place.
///
/// Users call the provided methods. An implementation lists its fields in [`write`](Self::write)
/// and takes them back in the same order in [`read`](Self::read); the
/// [crate's example](crate) shows one.
pub trait Persist: Sized {
    /// The name under which the type is saved, with those of its type parameters.
    fn file_kind() -> String;

    /// Gives `out` every field.
    fn write(&self, out: &mut Writer);

    /// Takes every field from `input`, in time that does not grow with the arrays.
    ///
    /// # Errors
    /// If the numbers and the arrays' lengths do not fit together. No content makes it panic.
    fn read(input: &mut Reader) -> Result<Self, Error>;

    /// Checks every invariant, in about the time and memory of a build. A structure that passes
    /// answers all queries consistently, whoever wrote its file. A file is judged by the parameters
    /// that it stores, and not by those that this release would choose.
    ///
    /// # Errors
    /// Names the first part that is damaged. No content makes it panic.
    fn verify(&self) -> Result<(), Error>;

    /// [`verify`](Self::verify), for a structure that is the part called `name` of another.
    ///
    /// # Errors
    /// Those of `verify`, within that part.
    fn verify_as(&self, name: &str) -> Result<(), Error> {
        self.verify().map_err(|error| error.within(name))
    }

    /// Checks every page that [lazy](OpenOptions::lazy) opening has left unchecked. A structure with
    /// [`Paged`](crate::Paged) arrays starts its [`verify`](Self::verify) with this.
    ///
    /// # Errors
    /// Names the first part whose checksum is wrong.
    fn verify_checksums(&self) -> Result<(), Error> {
        Writer::collect(self).check_pages()
    }

    /// Saves to `path` through a [`StagedFile`]: a file that is there stays whole until the new
    /// one is, and whoever has it open keeps the old content.
    ///
    /// # Errors
    /// If the file cannot be written.
    fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let saved = StagedFile::create(path).and_then(|mut file| {
            self.write_to(&mut file)?;
            file.commit()
        });
        saved.map_err(|error| Error::from(error).in_file(path))
    }

    /// Maps the file at `path`, which **no program may write into or cut** while the structure or a
    /// clone of it lives.
    ///
    /// Rust cannot check that, and a change is undefined behaviour. Deleting the file is safe, and so is
    /// replacing it as [`save`](Self::save) and `mv` do. Where you cannot rule out a write, such as that
    /// of `cp`, open a copy in memory with [`OpenOptions::map`].
    ///
    /// Opening checks the checksums of the whole file. [`OpenOptions`] has other ways.
    ///
    /// # Errors
    /// If the file cannot be read, is damaged, or holds something else.
    fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        OpenOptions::new().open(path)
    }

    /// Writes the bytes of the file to `out`.
    ///
    /// # Errors
    /// Those of `out`, and `InvalidData` if the structure was opened lazily and is damaged.
    fn write_to(&self, mut out: impl Write) -> io::Result<()> {
        Writer::collect(self).into_file(&Self::file_kind(), &mut out)
    }

    /// The bytes of the file.
    ///
    /// # Panics
    /// As a query does, if the structure was opened lazily and is damaged.
    fn to_bytes(&self) -> Vec<u8> {
        self.verify_checksums().unwrap_or_else(|error| error.raise());
        let mut bytes = Vec::with_capacity(self.size_report().bytes());
        self.write_to(&mut bytes).expect("writing to a vector cannot fail");
        bytes
    }

    /// Loads a copy of a file's bytes, and checks their checksums.
    ///
    /// # Errors
    /// If the bytes are damaged, or hold something else.
    fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        OpenOptions::new().load(bytes)
    }

    /// The size of the structure and of each part, without reading the arrays.
    fn size_report(&self) -> SizeReport {
        Writer::collect(self).into_report(Self::file_kind())
    }
}

/// Implements `Serialize` and `Deserialize` for a [`Persist`] type, as the bytes of its file. Generic
/// parameters go in square brackets before it, as in `impl_serde!([S: Symbol] Alphabet<S>)`.
///
/// It does nothing unless this crate has the feature `serde`, whatever the features of the caller.
#[macro_export]
#[cfg(feature = "serde")]
macro_rules! impl_serde {
    ([$($generics:tt)*] $type:ty) => {
        const _: () = {
            use $crate::serde_core::{Deserialize, Deserializer, Serialize, Serializer};

            impl<$($generics)*> Serialize for $type {
                fn serialize<To: Serializer>(&self, to: To) -> Result<To::Ok, To::Error> {
                    $crate::serde::serialize(self, to)
                }
            }

            impl<'de, $($generics)*> Deserialize<'de> for $type {
                fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                    $crate::serde::deserialize(from)
                }
            }
        };
    };
    ($type:ty) => {
        $crate::impl_serde!([] $type);
    };
}

/// With the feature `serde`, this implements `Serialize` and `Deserialize` for a [`Persist`] type.
/// That feature is off, so it does nothing.
#[macro_export]
#[cfg(not(feature = "serde"))]
macro_rules! impl_serde {
    ($($type:tt)*) => {};
}
