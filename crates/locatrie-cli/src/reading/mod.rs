//! What comes in. [`stream`] turns bytes into entries, and [`list`] does so for a named file. From
//! lists come [`patterns`] and, through [`indexing`], the [`source`] of a query, which is an [`index`].

pub(crate) mod index;
pub(crate) mod indexing;
pub(crate) mod list;
pub(crate) mod patterns;
pub(crate) mod shape;
pub(crate) mod source;
pub(crate) mod stream;
