//! The memory limit, and the one account of how reading and indexing share it.
//!
//! While an input is read, a decompressor's window may take a quarter of the limit, the longest line
//! a few hundredths, and the builder sorts in at most half. The reader is gone before the index is
//! made, which then has all but the process's own bytes. Each [`Cost`] works both ways: it tells the
//! most that a limit allows, and the limit that a refusal names.

mod size;
mod system;

use std::fmt;

use locatrie::{BuildError, BuildOptions};

pub use self::size::Size;
use self::size::grouped;
use crate::ErrorKind;

/// What the process takes by itself: its code, its stacks, the reader's buffers and the allocator's
/// leftovers. A small limit sets only a sixth aside, so that small lists still fit in it.
const PROCESS_BYTES: usize = 10 << 20;

/// How much of a limit something takes that is read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    /// The bytes for each byte or record.
    each: usize,
    /// What else a limit must hold if it is to be enough for the whole work: for each, and in all.
    spare: usize,
    beside: usize,
}

impl Cost {
    /// The least that a build in parts takes, with the process's own bytes.
    const BUILD: usize = 24 << 20;

    /// A byte of a line that is only passed on. The reader's buffer doubles as it grows.
    pub(crate) const LINE: Self = Self { each: 2, spare: 0, beside: 0 };
    /// A byte of a text of a stream: in that buffer, in its batch, and twice in each of three pieces of
    /// answers, which are being made, waiting and being written.
    pub(crate) const TEXT: Self = Self { each: 10, spare: 0, beside: 0 };
    /// A byte of a row that is only passed on. It is copied twice, and each cell takes a word.
    pub(crate) const ROW: Self = Self { each: 16, spare: 0, beside: 0 };
    /// A byte of a key or of a sequence: a node to sort, and its place in that buffer. The spare
    /// bytes hold the runs of a few more sequences that are as long.
    pub(crate) const KEY: Self = Self { each: 26, spare: 6, beside: Self::BUILD };
    /// A byte of a decompressor's window, which leaves the rest to the builder's sorting.
    pub(crate) const WINDOW: Self = Self { each: 4, spare: 0, beside: 0 };
    /// A record at the end of a build, when no temporary file can hold it.
    pub(crate) const RECORD: Self = Self { each: 100, spare: 0, beside: Self::BUILD };
    /// A change between capitals and small letters. It takes 8 bytes beside the builder's sorting.
    pub(crate) const CASE_CHANGE: Self = Self { each: 32, spare: 0, beside: 0 };
    /// A byte of an index that cannot be mapped. Loading copies it once more.
    pub(crate) const PIPED_INDEX: Self = Self { each: 2, spare: 0, beside: 0 };

    /// The limit for so many.
    pub(crate) fn of(self, amount: usize) -> Need {
        Need::AtLeast(amount.saturating_mul(self.each + self.spare).saturating_add(self.beside))
    }

    /// How far to read on in an input that might never end, once it has passed `most` bytes. A
    /// refusal that has seen the rest can name a limit that is enough.
    pub(crate) fn look_ahead(most: usize) -> usize {
        most.saturating_mul(8).max(64 << 20)
    }
}

/// The memory that reading and indexing may take together.
///
/// It counts 10 MiB for buffers, stacks and code. An allocator that keeps freed memory can make the
/// process larger than the limit.
///
/// ```
/// use locatrie_io::{MemoryLimit, Need, Size};
///
/// let limit = MemoryLimit::new("64M".parse::<Size>()?.0);
/// let shortage = limit.check(Need::About(1 << 30)).unwrap_err();
/// assert_eq!(shortage.to_string(), "needs about 1 GiB of memory, but the limit is 64 MiB");
/// # Ok::<(), locatrie_io::ParseError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MemoryLimit {
    bytes: usize,
    is_given: bool,
}

impl MemoryLimit {
    /// A limit of so many bytes.
    pub fn new(bytes: usize) -> Self {
        Self { bytes, is_given: true }
    }

    /// Nine tenths of what the process can still take. On Linux that is the least that the machine,
    /// the control groups, `ulimit -v` and `ulimit -d` leave. Other Unix systems tell only the
    /// machine's size and the two resource limits. On Windows it is the free memory, or what the process
    /// may still commit if that is less.
    pub fn available() -> Self {
        let bytes = system::available().map_or(usize::MAX, |bytes| bytes - bytes / 10);
        Self { bytes, is_given: false }
    }

    /// The limit in bytes.
    pub fn bytes(self) -> usize {
        self.bytes
    }

    /// Whether it was chosen with [`new`](Self::new), and not asked of the system.
    pub fn is_given(self) -> bool {
        self.is_given
    }

    /// Holds a caller's own work against the limit.
    ///
    /// # Errors
    /// If it needs more.
    pub fn check(self, need: Need) -> Result<(), Shortage> {
        if need.bytes() <= self.bytes { Ok(()) } else { Err(Shortage { need, limit: self }) }
    }

    /// The most that fit of something with this cost.
    pub(crate) fn most(self, cost: Cost) -> usize {
        self.bytes / cost.each
    }

    /// Whether so many of each of two things fit together.
    pub(crate) fn holds(self, amounts: [(Cost, usize); 2]) -> bool {
        amounts.iter().map(|(cost, amount)| cost.each * amount).sum::<usize>() <= self.bytes
    }

    pub(crate) fn refusal(self, demand: Demand, need: Need) -> ErrorKind {
        ErrorKind::Memory { demand, shortage: Shortage { need, limit: self } }
    }

    /// `options` with what this limit leaves to a builder.
    pub(crate) fn applied_to(self, options: BuildOptions) -> BuildOptions {
        options.memory_limit(self.for_builder())
    }

    fn for_builder(self) -> usize {
        self.bytes - PROCESS_BYTES.min(self.bytes / 6)
    }

    /// Whether files of so many bytes can be read through a mapping, which makes all of them resident.
    pub(crate) fn can_map(self, bytes: usize) -> bool {
        bytes <= self.for_builder()
    }

    /// The limit that leaves `room` to a builder with these options.
    pub(crate) fn leaving(room: usize, options: &BuildOptions) -> usize {
        options.limit_for(room).saturating_add(PROCESS_BYTES)
    }

    /// Why a builder has given up under such options. `need` says whether it had seen all keys.
    pub(crate) fn explain(
        self,
        error: BuildError,
        demand: Demand,
        need: fn(usize) -> Need,
    ) -> ErrorKind {
        match error {
            BuildError::MemoryLimit { needed, .. } => {
                self.refusal(demand, need(needed.saturating_add(PROCESS_BYTES)))
            }
            other => ErrorKind::Build(other),
        }
    }
}

/// The limit that some work needs, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// An estimate for all of the work.
    About(usize),
    /// What is enough for the part of the input that was seen. The rest may need more.
    AtLeast(usize),
}

impl Need {
    /// The number of bytes.
    pub fn bytes(self) -> usize {
        let (Self::About(bytes) | Self::AtLeast(bytes)) = self;
        bytes
    }
}

/// A need that a limit does not meet. It displays as the rest of a sentence that the work begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shortage {
    need: Need,
    limit: MemoryLimit,
}

impl Shortage {
    /// What the work needs.
    pub fn need(self) -> Need {
        self.need
    }

    /// What it was given.
    pub fn limit(self) -> MemoryLimit {
        self.limit
    }
}

impl fmt::Display for Shortage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [need, limit] = [self.need.bytes(), self.limit.bytes].map(|it| Size(it).to_string());
        match self.need {
            _ if need == limit => f.write_str("needs more memory")?,
            Need::About(_) => write!(f, "needs about {need} of memory")?,
            Need::AtLeast(_) => write!(f, "needs at least {need} of memory")?,
        }
        match self.limit.is_given {
            true => write!(f, ", but the limit is {limit}"),
            false => write!(f, ", but {limit} is available"),
        }
    }
}

impl std::error::Error for Shortage {}

/// What takes more memory than the limit allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Demand {
    /// One long line.
    #[non_exhaustive]
    Line {
        /// Its number, from 1.
        line: u64,
        /// How many of its bytes were read.
        bytes: usize,
    },
    /// One long sequence.
    #[non_exhaustive]
    Sequence {
        /// The line of its header, from 1.
        line: u64,
        /// How many of its letters were read.
        letters: usize,
    },
    /// The history that a decompressor must keep.
    #[non_exhaustive]
    Window {
        /// The name of the compression.
        format: &'static str,
        /// The size that the input declares.
        bytes: usize,
    },
    /// A pipe or a compressed file that is nearly all repeats, blank lines, comments or padding.
    /// Those take no memory, so they count in full: nothing else would end an endless one.
    Repeats,
    /// Many sequences.
    #[non_exhaustive]
    Records {
        /// How many were read.
        count: usize,
        /// How often their letters change between capitals and small ones.
        case_changes: usize,
    },
    /// An index that is no regular file, and so cannot be mapped.
    PipedIndex,
    /// Building or merging.
    Indexing,
    /// Verifying.
    Verifying,
}

impl Demand {
    /// The subject of a sentence about the input called `name`.
    pub(crate) fn of(self, name: &str) -> String {
        match self {
            Self::Line { line, bytes } => {
                format!("line {line} of {name}, of {} bytes or more,", grouped(bytes))
            }
            Self::Sequence { line, letters } => format!(
                "the record in line {line} of {name}, of {} letters or more,",
                grouped(letters)
            ),
            Self::Window { format, bytes } => {
                format!("{name}, whose {format} window is {},", Size(bytes))
            }
            Self::Repeats => {
                format!("{name}, which is nearly all repeats or blank lines and so counts in full,")
            }
            Self::Records { count, case_changes } if case_changes > count => {
                format!("{name}, whose letters change case {} times,", grouped(case_changes))
            }
            Self::Records { count, .. } => format!("indexing {} records of {name}", grouped(count)),
            Self::PipedIndex => format!("the index in {name}"),
            Self::Indexing => format!("indexing {name}"),
            Self::Verifying => format!("verifying {name}"),
        }
    }
}
