//! Serde for any [`Persist`] type, whose form is the bytes of its file.
//!
//! Mark a field with `#[serde(with = "locatrie_store::serde")]`, or give a type of your own both traits
//! with [`impl_serde`](crate::impl_serde). The types of the `locatrie` crates have them already.

use std::fmt;
use std::marker::PhantomData;

use serde_core::{Deserializer, Serializer, de, ser};

use crate::Persist;

/// Writes `value` as one byte string.
///
/// # Errors
/// Those of `to`, and if `value` was opened lazily and is damaged.
pub fn serialize<To: Serializer>(value: &impl Persist, to: To) -> Result<To::Ok, To::Error> {
    value.verify_checksums().map_err(ser::Error::custom)?;
    to.serialize_bytes(&value.to_bytes())
}

/// Reads a value from a byte string or a list of bytes, and checks its checksums.
///
/// # Errors
/// Those of `from` and of [`Persist::from_bytes`].
pub fn deserialize<'de, T: Persist, D: Deserializer<'de>>(from: D) -> Result<T, D::Error> {
    // Some formats lend only short byte strings, but all can give a buffer.
    from.deserialize_byte_buf(File(PhantomData))
}

struct File<T>(PhantomData<T>);

impl<'de, T: Persist> de::Visitor<'de> for File<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the bytes of a saved {}", T::file_kind())
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<T, E> {
        T::from_bytes(bytes).map_err(E::custom)
    }

    /// A format without byte strings, such as JSON, has a list of numbers.
    fn visit_seq<A: de::SeqAccess<'de>>(self, mut numbers: A) -> Result<T, A::Error> {
        let bytes = std::iter::from_fn(|| numbers.next_element().transpose());
        self.visit_bytes(&bytes.collect::<Result<Vec<u8>, _>>()?)
    }
}
