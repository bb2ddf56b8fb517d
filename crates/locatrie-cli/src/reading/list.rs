//! A list in a named file: the reader of [`crate::reading::stream`] within a budget, with whole messages.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use anyhow::anyhow;

use crate::arguments::budget::{Budget, Need};
use crate::arguments::size::{Size, grouped};
use crate::reading::stream::{Encoding, Format, ListError, ListReader, Rules, Separator, Spaces};
use crate::system::file::{self, InputFile};
use crate::system::report;

/// Whether `--encoding` was given and no list has been opened since.
static ENCODING_IS_UNUSED: AtomicBool = AtomicBool::new(false);

/// Parses the value of `--encoding`, for a command that may turn out to read no list.
pub(crate) fn named_encoding(name: &str) -> Result<Encoding, &'static str> {
    ENCODING_IS_UNUSED.store(true, Ordering::Relaxed);
    name.parse()
}

/// Tells the user if a command has ended without any use for its `--encoding`.
pub(crate) fn warn_of_unused_encoding() {
    if ENCODING_IS_UNUSED.load(Ordering::Relaxed) {
        report::warning(
            "--encoding is ignored, since it converts only lists and pattern files; to convert \
             the keys of an index, pass it to `locatrie build`",
        );
    }
}

/// How the user's lists are to be read.
#[derive(Clone, Copy)]
pub(crate) struct ListOptions {
    pub(crate) separator: Separator,
    pub(crate) encoding: Option<Encoding>,
    pub(crate) spaces: Spaces,
    pub(crate) format: Option<Format>,
    pub(crate) is_dialogue: bool,
    pub(crate) budget: Budget,
    /// The memory that each byte of a long record will take in the end.
    pub(crate) cost_per_byte: usize,
}

pub(crate) struct List {
    pub(crate) name: String,
    pub(crate) reader: ListReader<'static>,
    options: ListOptions,
    size: Option<u64>,
    position: Arc<AtomicU64>,
}

impl List {
    pub(crate) fn new(file: InputFile, options: ListOptions) -> anyhow::Result<Self> {
        let (name, size, position) = (file.name.clone(), file.size, Arc::clone(&file.position));
        ENCODING_IS_UNUSED.store(false, Ordering::Relaxed);
        let rules = Rules {
            separator: options.separator,
            encoding: options.encoding,
            spaces: options.spaces,
            format: options.format,
            is_dialogue: options.is_dialogue,
            max_record: options.budget.bytes / options.cost_per_byte,
            max_window: options.budget.bytes / Budget::WINDOW_SHARE,
        };
        let reader = ListReader::new(file, rules).map_err(|error| options.explain(&name, error))?;
        Ok(Self { name, reader, options, size, position })
    }

    pub(crate) fn next_block(&mut self) -> anyhow::Result<Option<&[u8]>> {
        self.reader.next_block().map_err(|error| self.options.explain(&self.name, error))
    }

    /// Gives `visit` the header and the sequence of each record, and the [share](Self::share_read)
    /// that was read.
    pub(crate) fn for_each_sequence(
        &mut self,
        mut visit: impl FnMut(&[u8], &[u8], Option<f64>) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let share = || share(&self.position, self.size);
        let read = self.reader.for_each_sequence(|header, letters| visit(header, letters, share()));
        read.map_err(|error| self.options.explain(&self.name, error))?
    }

    /// How much of the file was read, from 0 to 1, if its length is known.
    pub(crate) fn share_read(&self) -> Option<f64> {
        share(&self.position, self.size)
    }

    /// Whether the reader's buffers may hold much of what was read, so that the share is too high.
    pub(crate) fn has_just_begun(&self) -> bool {
        self.position.load(Ordering::Relaxed) < 1 << 20
    }

    /// All that the user should know about the part read so far, in one sentence.
    pub(crate) fn warning(&self) -> Option<String> {
        let warnings: Vec<_> = self.reader.warnings().map(|it| it.to_string()).collect();
        (!warnings.is_empty()).then(|| format!("{} {}", self.name, warnings.join("; it also ")))
    }
}

fn share(position: &AtomicU64, size: Option<u64>) -> Option<f64> {
    let size = size.filter(|&size| size > 0)?;
    Some((position.load(Ordering::Relaxed) as f64 / size as f64).min(1.0))
}

impl ListOptions {
    fn explain(self, name: &str, error: ListError) -> anyhow::Error {
        match error {
            ListError::Io(error) => file::unreadable(name, &error),
            // The user has passed `-0` already.
            ListError::Nul { line } if self.separator == Separator::Detect => anyhow!(
                "{name} has a NUL byte in line {line}, but its start or --encoding makes it a list \
                 of lines; if its entries end in NUL, index it with `locatrie build -0`"
            ),
            ListError::LongRecord { line, bytes } => {
                let work = format!("line {line} of {name}, of {} bytes or more,", grouped(bytes));
                let need = Need::AtLeast(bytes.saturating_mul(self.cost_per_byte));
                self.budget.exceeded(work, need, "check that the file is a list")
            }
            ListError::LongSequence { line, bytes } => {
                let work = format!(
                    "the record in line {line} of {name}, of {} letters or more,",
                    grouped(bytes)
                );
                let need = Need::AtLeast(bytes.saturating_mul(self.cost_per_byte));
                self.budget.exceeded(work, need, "split the record")
            }
            ListError::Window { format, bytes } => {
                let allowed = self.budget.bytes / Budget::WINDOW_SHARE;
                let window = bytes.map_or(allowed, |bytes| bytes as usize);
                let over = if bytes.is_some() { "" } else { "over " };
                let work = format!("{name}, whose {format} window is {over}{},", Size(window));
                let need = window.saturating_mul(Budget::WINDOW_SHARE);
                let need = Need::AtLeast(need.max(self.budget.bytes.saturating_add(1)));
                self.budget.exceeded(work, need, "unpack it first")
            }
            other => anyhow!("{name} {other}"),
        }
    }
}
