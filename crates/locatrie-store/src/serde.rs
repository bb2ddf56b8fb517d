//! Serde's traits for a [`Persist`](crate::Persist) type, whose form is the bytes of its file.

/// Implements `Serialize` and `Deserialize` for a saved type, with any generic parameters in square
/// brackets before it. Without the feature `serde` it does nothing.
#[doc(hidden)]
#[macro_export]
macro_rules! impl_serde {
    ([$($generics:tt)*] $type:ty) => {
        $crate::if_serde! {
            impl<$($generics)*> $crate::serde::Serialize for $type {
                fn serialize<To: $crate::serde::Serializer>(&self, to: To) -> Result<To::Ok, To::Error> {
                    $crate::serde::serialize(self, to)
                }
            }

            impl<'de, $($generics)*> $crate::serde::Deserialize<'de> for $type {
                fn deserialize<D: $crate::serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                    $crate::serde::deserialize(from)
                }
            }
        }
    };
    ($type:ty) => {
        $crate::impl_serde!([] $type);
    };
}

/// Keeps its items if this crate, rather than the one that calls it, has the feature `serde`.
#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! if_serde {
    ($($item:item)*) => { $($item)* };
}

#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! if_serde {
    ($($item:item)*) => {};
}

if_serde! {
    use std::fmt;
    use std::marker::PhantomData;

    pub use serde_core::{Deserialize, Deserializer, Serialize, Serializer};
    use serde_core::{de, ser};

    use crate::Persist;

    /// # Errors
    /// Those of `to`, and if `value` was opened lazily and is damaged.
    pub fn serialize<To: Serializer>(value: &impl Persist, to: To) -> Result<To::Ok, To::Error> {
        value.verify_checksums().map_err(ser::Error::custom)?;
        to.serialize_bytes(&value.to_bytes())
    }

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
}
