//! The memory that reading and indexing may take.

use std::fmt::Display;

use anyhow::anyhow;
use locatrie::{BuildError, BuildOptions};

use crate::arguments::size::Size;
use crate::system;

/// What the process takes by itself: its code, its stacks, the reader's buffers and the allocator's
/// leftovers. A small budget sets only a sixth aside, so that small lists still fit in it.
const PROCESS_BYTES: usize = 10 << 20;

#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub(crate) bytes: usize,
    is_given: bool,
}

/// How many bytes some work would take.
#[derive(Clone, Copy)]
pub(crate) enum Need {
    About(usize),
    AtLeast(usize),
}

impl Budget {
    /// The share of the budget that a decompressor's window may take is one in this many.
    pub(crate) const WINDOW_SHARE: usize = 4;

    pub(crate) fn given(Size(bytes): Size) -> Self {
        Self { bytes, is_given: true }
    }

    /// What is free now, less a tenth for stacks, buffers and the allocator's own use.
    pub(crate) fn available() -> Self {
        let bytes = system::memory::available().map_or(usize::MAX, |bytes| bytes - bytes / 10);
        Self { bytes, is_given: false }
    }

    /// `options` with what this budget leaves to the library.
    pub(crate) fn applied_to(self, options: BuildOptions) -> BuildOptions {
        system::return_large_blocks();
        options.memory_limit(self.bytes - PROCESS_BYTES.min(self.bytes / 6))
    }

    /// The error for `work` that the library has given up under such options.
    pub(crate) fn explain(
        self,
        work: &str,
        error: BuildError,
        need: fn(usize) -> Need,
        way_out: &str,
    ) -> anyhow::Error {
        match error {
            BuildError::MemoryLimit { needed, .. } => {
                self.exceeded(work, need(needed.saturating_add(PROCESS_BYTES)), way_out)
            }
            BuildError::TempFile { folder, message, .. } => anyhow!(
                "{work} cannot use a temporary file in {}: {}; choose another directory with \
                 --temp-dir or TMPDIR, or allow more memory",
                folder.display(),
                system::report::cause(&std::io::Error::other(message))
            ),
            other => anyhow!("{work} failed: {other}"),
        }
    }

    /// The error for `work` that does not fit. `way_out` is what helps beside more memory.
    pub(crate) fn exceeded(self, work: impl Display, need: Need, way_out: &str) -> anyhow::Error {
        let limit = Size(self.bytes).to_string();
        let need = match need {
            Need::About(bytes) | Need::AtLeast(bytes) if Size(bytes).to_string() == limit => {
                "more".into()
            }
            Need::About(bytes) => format!("about {} of", Size(bytes)),
            Need::AtLeast(bytes) => format!("at least {} of", Size(bytes)),
        };
        let (limit, more) = if self.is_given {
            (format!("the limit is {limit}"), "raise --memory-limit")
        } else {
            (format!("{limit} is available"), "free some, overrule that with --memory-limit")
        };
        anyhow!("{work} needs {need} memory, but {limit}; {more} or {way_out}")
    }
}
