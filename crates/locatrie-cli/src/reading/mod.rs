//! What comes in. The crate `locatrie-io` reads it. Here are the [`source`] of a query, its
//! [`patterns`], the options for the [`shape`] of an input, the bar and the warnings of [`indexing`],
//! and the [`advice`] that follows the library's errors and warnings.

pub(crate) mod advice;
pub(crate) mod indexing;
pub(crate) mod patterns;
pub(crate) mod shape;
pub(crate) mod source;
