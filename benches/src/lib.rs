//! What the workers of `cargo xtask bench` share.
//!
//! A worker is a process that holds one structure and times the queries that it is sent. There are
//! four, so that each side is compiled in its own way: `ours`, `peers`, `sdsl/worker.cpp` and
//! `marisa/worker.cpp`.
//!
//! # Protocol
//!
//! A worker is started as `WORKER SUITE SYSTEM INPUT`. The input is a sorted key list for the
//! suites `index`, `lookup`, `lookups` and `wavelet`, and otherwise bits: their number, then their words, all
//! 64 bits wide and little-endian. It builds its structure and prints one line:
//!
//! - `ready NAME=NUMBER...`, with `bytes`, `build` (nanoseconds) and what else it knows; or
//! - `skip REASON`, if the system cannot take this input.
//!
//! Then, until its standard input ends, it reads a line `OPERATION QUERIES WIDTH QUOTA` followed by
//! that many queries of `WIDTH` bytes each. A query is a pattern, or two 32-bit little-endian
//! numbers. Whole keys differ in length, and so come as the bytes of a key list, at a `WIDTH` of
//! one. `QUOTA` bounds the occurrences that `locate` reports. The reply is one line:
//!
//! - `NANOSECONDS UNITS CHECKSUM`: the time, the queries or occurrences done, and the wrapping sum
//!   of the answers; or
//! - `unsupported`.

mod index;
mod lookup;
mod occurrences;
mod records;
mod worker;

pub use index::{Index, keys, serve_index, within_quota};
pub use lookup::{Dictionary, serve_dictionary};
pub use occurrences::{Occurrences, serve_occurrences};
pub use records::serve_positions;
pub use worker::{Facts, Job, Outcome, Request, serve, skip};
