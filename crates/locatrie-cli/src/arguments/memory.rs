//! What to say when `--memory-limit`, or the memory that is available, is too little.

use std::fmt::Display;

use anyhow::anyhow;
use locatrie_io::Shortage;

/// The error for `work` that does not fit. `way_out` is what helps beside more memory.
pub(crate) fn exceeded(work: impl Display, shortage: Shortage, way_out: &str) -> anyhow::Error {
    anyhow!("{work} {shortage}; {} or {way_out}", more(shortage))
}

/// How to get more memory.
pub(crate) fn more(shortage: Shortage) -> &'static str {
    match shortage.limit().is_given() {
        true => "raise --memory-limit",
        false => "free some, overrule that with --memory-limit",
    }
}
