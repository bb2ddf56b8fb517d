//! From key lists to a key set. The library's builder sorts, spills and keeps to the budget; this
//! module feeds it, shows the progress and words its refusals.

mod records;
mod values;

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anyhow::bail;
use locatrie::{BuildError, BuildOptions, KeySet, UnsortedBuilder};

use crate::arguments::budget::{Budget, Need};
use crate::printing::progress::Progress;
use crate::reading::list::{List, ListOptions};
use crate::reading::shape::Shape;
use crate::reading::stream::{Encoding, Format, Records, Separator, Spaces};
use crate::system::file::{self, InputFile};

/// Each byte of a long key is a node to sort, and lies in the reader's growing buffer too.
const LONG_KEY_COST: usize = 26;
/// An input is hollow if it has so many bytes of repeats and blank lines for each other byte.
const HOLLOW_RATIO: usize = 1000;

/// One build.
pub(crate) struct Indexing<'a> {
    paths: &'a [PathBuf],
    /// What is being indexed, for messages.
    name: String,
    build: BuildOptions,
    lists: ListOptions,
    has_values: bool,
    trims: bool,
    progress: Progress,
    /// The first list, if the caller had to open it.
    opened: Option<List>,
}

impl<'a> Indexing<'a> {
    pub(crate) fn new(
        paths: &'a [PathBuf],
        build: BuildOptions,
        separator: Separator,
        encoding: Option<Encoding>,
        budget: Budget,
    ) -> Self {
        let (spaces, cost_per_byte) = (Spaces::Report, LONG_KEY_COST);
        let lists = ListOptions {
            separator,
            encoding,
            spaces,
            format: None,
            is_dialogue: false,
            budget,
            cost_per_byte,
        };
        let progress = Progress::new();
        let build = progress.following(budget.applied_to(build));
        Self {
            paths,
            name: file::name_of_all(paths, "lists"),
            build,
            lists,
            has_values: false,
            trims: false,
            progress,
            opened: None,
        }
    }

    /// Drops the spaces and tabs at the ends of lines if `trim` is set.
    pub(crate) fn trim(mut self, trim: bool) -> Self {
        self.lists.spaces = if trim { Spaces::Trim } else { Spaces::Report };
        Self { trims: trim, ..self }
    }

    /// Reads the inputs as the user says. It comes after [`trim`](Self::trim).
    pub(crate) fn shape(mut self, shape: Shape) -> anyhow::Result<Self> {
        (self.has_values, self.lists.format) = (shape.values, shape.format()?);
        if shape.values {
            // The tab at the end of a line comes before an empty value.
            self.lists.spaces = Spaces::Keep;
        }
        Ok(self)
    }

    /// Takes the first list from a file that is open already, and shows it.
    pub(crate) fn start_with(&mut self, file: InputFile) -> anyhow::Result<&List> {
        Ok(self.opened.insert(List::new(file, self.lists)?))
    }

    /// The set of the lists' keys.
    fn keys(mut self) -> anyhow::Result<KeySet> {
        let mut builder = self.build.unsorted_builder();
        self.read(&mut builder, |builder, key| builder.push(key))?;
        builder.finish().map_err(|error| self.explain(error, Need::About))
    }

    /// Lets messages call the work by this name.
    pub(crate) fn of(self, name: String) -> Self {
        Self { name, ..self }
    }

    /// The union of `sets` without `removed` and the lists' keys. Each set is unmapped as soon as the
    /// build has no more use for it.
    pub(crate) fn merge(
        mut self,
        sets: Vec<KeySet>,
        removed: Vec<KeySet>,
    ) -> anyhow::Result<KeySet> {
        let mut builder = self.build.unsorted_builder();
        sets.into_iter().for_each(|set| builder.push_set(&set));
        removed.into_iter().for_each(|set| builder.remove_set(&set));
        self.read(&mut builder, |builder, key| builder.remove(key))?;
        builder.finish().map_err(|error| self.explain(error, Need::About))
    }

    /// Hands each key of each list to `take`.
    fn read(
        &mut self,
        builder: &mut UnsortedBuilder,
        take: impl Fn(&mut UnsortedBuilder, &[u8]) -> Result<(), BuildError>,
    ) -> anyhow::Result<()> {
        self.start_progress();
        for number in 0..self.paths.len() {
            let mut list = self.open(number)?;
            if list.reader.format() != Format::Lines {
                bail!(
                    "{} holds sequences, where a list is expected; index it by itself, or pass \
                     --format lines if it is a list",
                    list.name
                );
            }
            let (terminator, before) =
                (list.reader.terminator(), builder.distinct_and_repeated_bytes());
            let mut key_bytes = 0;
            while let Some(block) = list.next_block()? {
                for key in Records::new(block, terminator).keys() {
                    take(builder, key).map_err(|error| self.explain(error, Need::AtLeast))?;
                    key_bytes += key.len() + 1;
                }
                let (distinct, repeated) = builder.distinct_and_repeated_bytes();
                let blank =
                    list.reader.bytes_read().saturating_sub(key_bytes + list.reader.waiting());
                if (blank + repeated - before.1) / HOLLOW_RATIO > distinct.saturating_sub(before.0)
                {
                    self.check_hollow(&list)?;
                }
                self.show_progress(number, list.share_read());
            }
            list.warning().inspect(|warning| self.progress.warn(warning));
        }
        Ok(())
    }

    fn start_progress(&mut self) {
        // A bar would overwrite keys that are being typed.
        if !(self.paths.iter().any(|path| file::is_dash(path)) && io::stdin().is_terminal()) {
            self.progress.start();
        }
    }

    /// Shows that `share` of the input with this number is read.
    fn show_progress(&self, number: usize, share: Option<f64>) {
        self.progress.reading(share.map(|share| (share + number as f64) / self.paths.len() as f64));
    }

    fn open(&mut self, number: usize) -> anyhow::Result<List> {
        if let Some(list) = self.opened.take() {
            return Ok(list);
        }
        let path = &self.paths[number];
        let list = List::new(InputFile::open(path)?, self.lists)?;
        if file::is_named_as_index(path) {
            bail!("{} is named like an index; if it is a key list, rename it", list.name);
        }
        Ok(list)
    }

    /// Repeats take no memory, so nothing else would end a decompression bomb or an endless pipe of
    /// them. Unless it is a plain file, a hollow list may be only as long as the budget.
    fn check_hollow(&self, list: &List) -> anyhow::Result<()> {
        let (budget, read, share) =
            (self.lists.budget, list.reader.bytes_read(), list.share_read());
        if share.is_some() && !list.reader.is_compressed() {
            return Ok(());
        }
        let whole = share.map_or(read, |share| (read as f64 / share) as usize);
        // The rest may unpack at another rate, so only a long and a wide miss counts in advance.
        let is_hopeless = read > (budget.bytes / 64).max(16 << 20) && whole / 8 > budget.bytes;
        if read <= budget.bytes && !is_hopeless {
            return Ok(());
        }
        let work = format!(
            "{}, which is nearly all repeats or blank lines and so counts in full,",
            list.name
        );
        let need =
            if share.is_none() || list.has_just_begun() { Need::AtLeast } else { Need::About };
        Err(budget.exceeded(work, need(whole), "save it as a plain file first"))
    }

    /// `need` says whether a refusal has seen all keys.
    fn explain(&self, error: BuildError, need: fn(usize) -> Need) -> anyhow::Error {
        let (work, way_out) =
            (format!("indexing {}", self.name), "split the keys among several indexes");
        self.lists.budget.explain(&work, error, need, way_out)
    }
}
