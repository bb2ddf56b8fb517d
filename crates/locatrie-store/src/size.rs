//! The size of a structure, part by part.

use std::fmt;

/// The bytes that a structure or one of its parts takes, in a file and in memory alike.
///
/// It displays as an indented table. A precision limits the depth: `{:.1}` shows the direct parts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SizeReport {
    pub(crate) name: String,
    pub(crate) bytes: usize,
    pub(crate) parts: Vec<SizeReport>,
}

impl SizeReport {
    pub(crate) fn of_array(name: &str, words: usize) -> Self {
        Self { name: name.to_owned(), bytes: 8 * words, parts: Vec::new() }
    }

    /// The part's name, or the kind of a whole structure.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The size, parts included. For a whole structure it is the length of the file that it saves.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The parts in file order. Their sizes add up to [`bytes`](Self::bytes), if there are any.
    pub fn parts(&self) -> &[SizeReport] {
        &self.parts
    }

    /// Makes the report of a whole structure fit the file of `len` bytes that it was opened from.
    ///
    /// A report describes the file that this release would save. One of format 1 has another length,
    /// because its checksums are in its header, and the result counts them there.
    #[must_use]
    pub fn of_file(mut self, len: usize) -> Self {
        if len != self.bytes {
            self.parts.retain(|part| part.name != "checksums");
            let arrays: usize = self.parts.iter().skip(1).map(|part| part.bytes).sum();
            (self.bytes, self.parts[0].bytes) = (len, len.saturating_sub(arrays));
        }
        self
    }

    fn print(&self, f: &mut fmt::Formatter<'_>, depth: usize) -> fmt::Result {
        writeln!(f, "{:>14}  {}{}", self.bytes, "  ".repeat(depth), self.name)?;
        if f.precision().is_some_and(|limit| depth >= limit) {
            return Ok(());
        }
        self.parts.iter().try_for_each(|part| part.print(f, depth + 1))
    }
}

impl fmt::Display for SizeReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.print(f, 0)
    }
}
